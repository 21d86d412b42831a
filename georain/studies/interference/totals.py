"""The columns that interference adds to the links, from the results at their two ends."""

import numpy as np
import pyarrow as pa

from georain.core.arrays import Floats, fill_nan
from georain.core.flags import Flag
from georain.io.parsing.numbers import floats
from georain.models.outage import OUTAGE_PERCENT, Outage, meets_target
from georain.options import Options
from georain.studies.network.steps import FLAG_BITS, Columns, Paths


def has_interference(links: Paths, options: Options) -> bool:
    return options.interference != "none" and "rx_level_dbm" in links


def interference_columns(links: Paths, at_ends: pa.Table) -> Columns:
    """`at_ends` has the rows of `InterferenceStudy.at_ends`: every end a, then every end b."""

    def by_side(name: str) -> np.ndarray:
        return at_ends[name].to_numpy().reshape(2, len(links))

    ci_db, flags = by_side("ci_db"), np.bitwise_or(*by_side("flag_bits"))
    left_out = [np.isnan(links["rx_level_dbm"]), by_side("lacks_channel")[0]]
    not_checked = np.array(["", "interference", "interference_ba"], dtype=object)
    columns = {
        "ci_clear_ab_db": ci_db[1],
        "ci_clear_ba_db": ci_db[0],
        "not_checked": not_checked[np.select(left_out, [1, 2], 0)],
    }
    if "outage_percent" not in links:
        return columns | {FLAG_BITS: flags}

    # Under 0.001 %, the ends have a figure from the extended curve in place of rain's limit.
    rain_percent = np.where(links["outage_bound"] == "<", np.nan, links["outage_percent"])
    percent = np.vstack([rain_percent, by_side("outage_percent")])
    bound = np.vstack([links["outage_bound"], by_side("outage_bound")])
    worst = _badness(percent, bound).argmax(axis=0), np.arange(len(links))
    total = Outage(percent[worst], bound[worst])

    # Rain alone has no verdict on a target beyond its range. Within that range it is not the cause.
    in_rain = floats(links["meets_target"])
    passes_in_rain = (in_rain == 1) | (
        (links["outage_bound"] == "<") & (total.percent > OUTAGE_PERCENT[0])
    )
    misses = meets_target(total, links["target_percent"]) == 0
    is_beyond = np.round(100 - links["target_percent"], 10) < OUTAGE_PERCENT[0]
    flags |= Flag.MISSES_WITH_INTERFERENCE.where(passes_in_rain & misses)
    flags |= Flag.EXTRAPOLATED_OUTAGE.where(is_beyond & ~np.isnan(total.percent))
    return columns | {
        "total_outage_percent": total.percent,
        "total_outage_bound": total.bound,
        "total_availability_percent": 100 - total.percent,
        FLAG_BITS: flags,
    }


def _badness(percent: Floats, bound: np.ndarray) -> Floats:
    return fill_nan(percent * np.select([bound == ">", bound == "<"], [1.001, 0.999], 1), -1)
