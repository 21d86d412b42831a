"""The verdict on each station, from the whole loss that its margin must cover."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Floats, Ints, Texts, blocks
from georain.core.flags import Flag
from georain.core.verdicts import Limit, Verdict
from georain.models.outage import OUTAGE_PERCENT, Outage, meets_target
from georain.propagation.stations.losses import OUTAGE_SPAN_PERCENT, FixedLosses
from georain.propagation.stations.passes import MovingFades
from georain.studies.network.steps import FLAG_BITS, Columns, Context, Paths
from georain.studies.stations.budget import is_downlink
from georain.studies.stations.orbits import moving_fades, within
from georain.studies.verdict.figures import rounded_up

_STATIONS_AT_ONCE = 16_384


class _Figures(NamedTuple):
    total_percent: Floats
    total_bound: Texts
    #: The margin that would just meet the target; the same by ITU-R's model; and without any rain.
    needed_db: Floats
    itu_needed_db: Floats
    rainless_db: Floats
    #: What the longer path to a moving satellite costs at its lowest elevation.
    farther_db: Floats
    itu_percent: Floats
    itu_bound: Texts
    flag_bits: Ints


def verdict(stations: Paths, context: Context) -> Columns:
    if "fade_margin_db" not in stations:
        return {}
    figures, margin_db = _all_figures(stations, context), stations["fade_margin_db"]
    total = Outage(figures.total_percent, figures.total_bound)
    meets = meets_target(total, stations["target_percent"])
    is_judged, misses = ~np.isnan(meets), meets == 0
    is_doubtful = (meets == 1) & (figures.itu_needed_db > margin_db * (1 + 1e-8))
    verdicts = [Verdict.MISSES, Verdict.DOUBTFUL, Verdict.MEETS, Verdict.UNKNOWN]
    found = np.select([misses, is_doubtful, is_judged], [0, 1, 2], 3)

    # The losses of different elevations cannot be split, so there it must miss without any rain.
    notable_db = np.where(stations["is_moving"], margin_db, figures.needed_db / 2)
    is_dry_loss = figures.rainless_db > notable_db
    by_budget = margin_db <= figures.farther_db
    limits = ["", Limit.BUDGET, Limit.ATMOSPHERE, Limit.RAIN]
    limit = np.select([~is_judged, by_budget, is_dry_loss], [0, 1, 2], 3)

    is_beyond = np.round(100 - stations["target_percent"], 10) < OUTAGE_PERCENT[0]
    power_db = np.where(misses, figures.needed_db, figures.itu_needed_db) - margin_db
    return {
        "verdict": np.array(verdicts, dtype=object)[found],
        "limited_by": np.array(limits, dtype=object)[limit],
        "shortfall_db": np.where(is_judged, figures.needed_db - margin_db, np.nan),
        "total_outage_percent": total.percent,
        "total_outage_bound": total.bound,
        "total_availability_percent": 100 - total.percent,
        "itu_outage_percent": figures.itu_percent,
        "itu_outage_bound": figures.itu_bound,
        "not_checked": _not_checked(stations, context),
        "remedy": _remedy(power_db, misses, is_doubtful),
        FLAG_BITS: figures.flag_bits
        | Flag.EXTRAPOLATED_OUTAGE.where(is_beyond & ~np.isnan(margin_db)),
    }


def _all_figures(stations: Paths, context: Context) -> _Figures:
    count = len(stations)
    total, needed, itu_needed, rainless, farther, itu = np.full((6, count), np.nan)
    bound, itu_bound = np.full((2, count), "", dtype=object)
    flags = np.zeros(count, dtype=np.int64)
    figures = _Figures(total, bound, needed, itu_needed, rainless, farther, itu, itu_bound, flags)

    def put(rows: Ints, found: _Figures) -> None:
        for values, new in zip(figures, found, strict=True):
            values[rows] = new

    fixed = np.flatnonzero(~stations["is_moving"] & ~np.isnan(stations["fade_margin_db"]))
    for part in blocks(len(fixed), _STATIONS_AT_ONCE) if fixed.size else ():
        put(fixed[part], _of_fixed(stations.take(fixed[part])))
        context.progress("Verdicts", part.stop / len(fixed))
    for rows, fades in moving_fades(stations, context):
        put(rows, _of_moving(stations.take(rows), fades))
    return figures


def _of_fixed(stations: Paths) -> _Figures:
    rain, sky, margin_db = stations["attenuation"], stations["sky"], stations["fade_margin_db"]
    losses, allowed = FixedLosses.of(rain, sky), _allowed_percent(stations)
    total, itu_rain = losses.outage(margin_db), rain.by_itu()
    by_itu = losses if itu_rain.model is rain.model else FixedLosses.of(itu_rain, sky)
    rainless_db = sky.loss_db(
        np.zeros((len(stations), 1)), stations["elevation_deg"], allowed[:, None]
    )
    itu = itu_rain.outage(margin_db)
    # The target decides the verdict, so the model must be valid there. A deeper one has its flag.
    flags = rain.flags(np.maximum(allowed, OUTAGE_PERCENT[0])[:, None])
    return _Figures(
        *total,
        losses.loss_db(allowed),
        by_itu.loss_db(allowed),
        rainless_db[:, 0],
        np.zeros(len(stations)),
        itu.percent,
        itu.bound,
        flags,
    )


def _of_moving(stations: Paths, fades: MovingFades) -> _Figures:
    losses, allowed = fades.losses(stations["sky"]), _allowed_percent(stations)
    needed_db = losses.level_db(allowed)
    return _Figures(
        *within(losses.percent(stations["fade_margin_db"]), OUTAGE_SPAN_PERCENT),
        needed_db,
        needed_db,
        fades.losses(stations["sky"], with_rain=False).level_db(allowed),
        np.where(fades.weight > 0, fades.farther_db.reshape(fades.weight.shape), 0).max(axis=1),
        stations["outage_percent"],
        stations["outage_bound"],
        np.zeros(len(stations), dtype=np.int64),
    )


def _allowed_percent(stations: Paths) -> Floats:
    return np.clip(np.round(100 - stations["target_percent"], 10), *OUTAGE_SPAN_PERCENT)


def _not_checked(stations: Paths, context: Context) -> Texts:
    lacks_noise = is_downlink(stations) & np.isinf(stations["sky"].system_temperature_k)
    texts = (
        ["atmosphere", "atmosphere,sky_noise"] if context.options.rain_only else ["", "sky_noise"]
    )
    return np.array(texts, dtype=object)[lacks_noise.astype(int)]


def _remedy(power_db: Floats, misses: np.ndarray, is_doubtful: np.ndarray) -> pa.Array:
    amount = pa.array(np.maximum(rounded_up(power_db), 0.1), mask=~(misses | is_doubtful))
    why = pc.if_else(is_doubtful, " to pass with ITU-R's rain model too.", ".")
    words = "Add ", amount.cast(pa.string()), " dB of power or antenna gain", why
    return pc.binary_join_element_wise(*words, "")
