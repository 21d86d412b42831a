"""Which hub gives each subscriber the best availability."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import Transformer
from scipy.spatial import KDTree

from georain.climate.rain_sources import RainSource
from georain.core import names
from georain.core.arrays import Bools, Floats, Ints, blocks, fill_nan, rank_in_group
from georain.core.checks import number
from georain.core.fields import BUDGET_FIELDS, DEFAULT_TARGET_PERCENT, Applies, local_rain_percent
from georain.core.flags import flag_names
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.geometry.geodesics import between, geocentric_m, the_short_way
from georain.inputs.hubs_and_subscribers import sector_deg
from georain.inputs.location.locate import SHORTEST_KM
from georain.inputs.polarization import format_polarization
from georain.inputs.register import Register, plain_fields
from georain.io import wkb
from georain.io.layer import Layer
from georain.models.outage import OUTAGE_PERCENT, Outage, meets_target
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.propagation.model_constants import check_fitted
from georain.propagation.rain import RainAttenuation, evaluate
from georain.studies.network.study import rejected_layer
from georain.studies.planning.max_range import LONGEST_KM, Radios, target_percentages

DEFAULT_MAX_KM = 60.0
_CANDIDATES_AT_ONCE = 50_000


class _Stage(IntEnum):
    """How far the evaluation of a candidate hub got."""

    TOO_FAR = 0
    OUTSIDE_SECTOR = 1
    NO_GAIN = 2
    NO_MARGIN = 3
    NO_RAIN_DATA = 4
    COMPUTED = 5


# Why a subscriber is not served, for each stage that its best candidate may have reached.
_REASONS = (
    "no hub within {:g} km",
    "outside the sector of every hub within {:g} km",
    "no subscriber gain: gain_b_dbi is missing",
    "no hub's budget reaches it, even in clear sky",
    "no rain data on the path to any hub",
    "its best hub misses the target",
)
_UNKNOWN = "its target is outside 99–99.999 %, and its best hub may miss it"


@dataclass(frozen=True)
class _Choices:
    """For each subscriber, a column for its best hub and one for the runner-up; -1 for none."""

    hub: Ints
    length_km: Floats
    outage: Outage
    flags: Ints
    #: Whether the rain on the path to the best hub was measured, not mapped.
    measured: Bools
    #: The furthest `_Stage` of any candidate.
    stage: Ints


def study_connections(
    hubs: Register,
    subscribers: Register,
    target: float | None,
    max_km: float,
    options: Options,
    notes: Notes,
    progress: Progress = silent,
) -> dict[str, Layer]:
    """The links that meet their target, the subscribers left without, and the unusable hubs.

    The target is `target`, or else the subscriber's own, its hub's, or 99.99 %. `notes` receives
    the study's warnings.
    """
    max_km = number("--max-km", max_km, SHORTEST_KM, LONGEST_KM)
    every = np.arange(len(subscribers))
    target_percent = subscribers.field("target_percent", every)
    if target is not None:
        target_percent = np.full(len(every), target_percentages([target])[0])
    choices = _choose(hubs, subscribers, max_km, options, progress)

    hub = choices.hub[:, 0]
    found = hub >= 0
    notes.warnings += check_fitted(options, ["terrestrial"], choices.measured[found])
    notes.warnings += rain_source(options).warnings
    target_percent[found] = fill_nan(
        target_percent[found], hubs.field("target_percent", hub[found])
    )
    target_percent = fill_nan(target_percent, DEFAULT_TARGET_PERCENT)
    best = Outage(choices.outage.percent[:, 0], choices.outage.bound[:, 0])
    reasons = np.array([reason.format(max_km) for reason in _REASONS], dtype=object)
    met = meets_target(best, target_percent)
    subscribers.rejections.absorb(reasons[choices.stage], ~found | (met == 0))
    subscribers.rejections.add(np.isnan(met), _UNKNOWN)

    def verdict(rows: Ints) -> dict[str, Any]:
        first, second = (
            hubs.identity["hub_id"].take(pa.array(h, mask=h < 0)) for h in choices.hub[rows].T
        )
        return {
            **subscribers.identify(rows),
            "hub_id": first,
            "length_km": choices.length_km[rows],
            "target_percent": target_percent[rows],
            "availability_percent": 100 - best.percent[rows],
            "outage_bound": best.bound[rows],
            "runner_up_hub_id": second,
            "runner_up_availability_percent": 100 - choices.outage.percent[rows, 1],
            "runner_up_outage_bound": choices.outage.bound[rows, 1],
            "flags": flag_names(choices.flags[rows]),
        }

    served, left = (
        np.flatnonzero(subscribers.rejections.accepted == kept) for kept in (True, False)
    )
    links = replace(
        subscribers.layer.take(served), wkb=_lines(hubs, hub[served], subscribers, served)
    )
    link_id = subscribers.identity["subscriber_id"].take(served)
    equipment = _link_fields(hubs, hub[served], subscribers, served)
    return {
        names.CONNECTED: links.with_results({"link_id": link_id, **equipment, **verdict(served)}),
        names.UNSERVED: subscribers.layer.take(left).with_results(
            {"reason": subscribers.rejections.reasons[left], **verdict(left)}
        ),
        names.REJECTED: rejected_layer(hubs),
    }


def _choose(
    hubs: Register, subscribers: Register, max_km: float, options: Options, progress: Progress
) -> _Choices:
    count, rain = len(subscribers), rain_source(options)
    choices = _Choices(
        np.full((count, 2), -1),
        np.full(count, np.nan),
        Outage(np.full((count, 2), np.nan), np.full((count, 2), "", dtype=object)),
        subscribers.flags.copy(),
        np.zeros(count, dtype=bool),
        np.full(count, _Stage.TOO_FAR),
    )
    usable, homes = (
        np.flatnonzero(register.rejections.accepted) for register in (hubs, subscribers)
    )
    hub_tree, home_m = (
        KDTree(geocentric_m(hubs.locations.a[usable])),
        geocentric_m(subscribers.locations.a[homes]),
    )
    busiest = hub_tree.query_ball_point(home_m, max_km * 1000, return_length=True).max(initial=1)
    for part in blocks(len(homes), max(_CANDIDATES_AT_ONCE // busiest, 1)):
        near = KDTree(home_m[part]).sparse_distance_matrix(
            hub_tree, max_km * 1000, output_type="ndarray"
        )
        _rank(choices, hubs, usable[near["j"]], subscribers, homes[part][near["i"]], rain, options)
        progress("Connecting", part.stop / max(len(homes), 1))
    return choices


def _rank(
    choices: _Choices,
    hubs: Register,
    hub: Ints,
    subscribers: Register,
    home: Ints,
    rain: RainSource,
    options: Options,
) -> None:
    """Fill in `choices` for some subscribers, from all their candidate hops."""
    path = between(hubs.locations.a[hub], subscribers.locations.a[home])
    radios = Radios.of(_equipment(hubs, hub, subscribers, home))
    margin_db = radios.margin_db(np.maximum(path.length_km, SHORTEST_KM))
    start_deg, width_deg = sector_deg(hubs, hub)
    facing = ((path.azimuth_deg - start_deg + 1e-6) % 360 <= width_deg + 2e-6) & (
        path.length_km >= SHORTEST_KM
    )
    stage = np.select(
        [~facing, np.isnan(margin_db), margin_db <= 0],
        [_Stage.OUTSIDE_SECTOR, _Stage.NO_GAIN, _Stage.NO_MARGIN],
        _Stage.NO_RAIN_DATA,
    )

    hops = np.flatnonzero(stage == _Stage.NO_RAIN_DATA)
    radios, middle = radios.take(hops), path.middle[hops]
    climate, reasons = radios.climate(rain, middle)
    attenuation = radios.attenuation(options, climate, middle[:, 1], path.length_km[hops]).take(
        reasons == ""
    )
    hops = hops[reasons == ""]
    stage[hops] = _Stage.COMPUTED
    np.maximum.at(choices.stage, home, stage)

    possible = _may_be_best(attenuation, home[hops], margin_db[hops])
    hops, attenuation = hops[possible], attenuation.take(possible)
    figures = evaluate(attenuation, np.array([0.01]), margin_db[hops])
    # If two outages are beyond the same end of the solved range, the spare margin there decides.
    at_end_db = attenuation.att_db(np.clip(figures.outage.percent, *OUTAGE_PERCENT)[:, None])[:, 0]
    spare_db = np.round(margin_db[hops] - at_end_db, 6)
    tie_breaks = _tie_breaks(hubs, hub[hops], path.azimuth_deg[hops])
    outage_percent = np.round(figures.outage.percent, 10)
    order = np.lexsort((*tie_breaks[::-1], -spare_db, outage_percent, home[hops]))
    place = rank_in_group(home[hops][order])
    order, place = order[place < 2], place[place < 2]

    cell = home[hops][order], place
    choices.hub[cell] = hub[hops][order]
    choices.outage.percent[cell] = figures.outage.percent[order]
    choices.outage.bound[cell] = figures.outage.bound[order]
    winners = order[place == 0]
    choices.length_km[home[hops][winners]] = path.length_km[hops][winners]
    choices.measured[home[hops][winners]] = attenuation.climate.measured[winners]
    choices.flags[home[hops][winners]] |= figures.flags[winners] | hubs.flags[hub[hops][winners]]


def _tie_breaks(hubs: Register, hub: Ints, azimuth_deg: Floats) -> list[np.ndarray]:
    """Sort keys for hubs that are equally good. The nearest boresight wins.

    The other keys only keep the choice independent of the order of the file.
    """
    start_deg, width_deg = sector_deg(hubs, hub)
    boresight_deg = (start_deg + width_deg / 2) % 360
    off_deg = np.where(width_deg < 360, np.abs((azimuth_deg - boresight_deg + 180) % 360 - 180), 0)
    id_rank = pc.rank(hubs.identity["hub_id"].take(hub), tiebreaker="dense").to_numpy()
    return [np.round(off_deg, 4), width_deg, boresight_deg, *hubs.locations.a[hub].T, id_rank]


def _may_be_best(attenuation: RainAttenuation, home: Ints, margin_db: Floats) -> np.ndarray:
    """Quickly exclude the hops that cannot be a subscriber's best or second best.

    The outage is solved for the two hops with the most margin. Any hop whose attenuation exceeds
    its margin at the larger of those two outages is worse than both.
    """
    order = np.lexsort((-margin_db, home))
    likely = order[rank_in_group(home[order]) < 2]
    limit_percent = np.full(home.max(initial=0) + 1, OUTAGE_PERCENT[0])
    np.maximum.at(
        limit_percent, home[likely], attenuation.take(likely).outage(margin_db[likely]).percent
    )
    limit_percent = limit_percent[home]
    possible = attenuation.att_db(limit_percent[:, None])[:, 0] <= margin_db + 1e-6
    possible[likely] = True
    return possible | (limit_percent == OUTAGE_PERCENT[1])


def _equipment(hubs: Register, hub: Ints, subscribers: Register, home: Ints) -> dict[str, Floats]:
    """The hub's fields, with the subscriber's own in their place where it has them."""
    values = {name: hubs.field(name, hub) for name in (*hubs.values, *subscribers.values)}
    own = {name: subscribers.field(name, home) for name in subscribers.values}
    if "losses_b_db" in own and "losses_db" in values:
        values["losses_db"] += fill_nan(own["losses_b_db"] - fill_nan(values["losses_b_db"], 0), 0)
    # The rain rates of a row form one curve, so those of hub and subscriber are never mixed.
    rain = list(filter(local_rain_percent, own))
    has_rain = np.any([~np.isnan(own[name]) for name in rain], axis=0)
    for name in filter(local_rain_percent, values):
        values[name] = np.where(has_rain, np.nan, values[name])
    return values | {name: fill_nan(column, values[name]) for name, column in own.items()}


def _link_fields(hubs: Register, hub: Ints, subscribers: Register, home: Ints) -> dict[str, Any]:
    """The fields that `run` needs to find the same availability."""
    values = _equipment(hubs, hub, subscribers, home)
    # The target is written with the verdict.
    others = [f for f in plain_fields(Applies.LINK | Applies.PAIR) if f != "target_percent"]
    others += ["channel_width_mhz", "noise_figure_db"]
    kept = [*BUDGET_FIELDS, *others, *filter(local_rain_percent, values)]
    return {
        "frequency_ghz": values["frequency_ghz"],
        "polarization": format_polarization(values["tilt_deg"], hubs.flags[hub]),
        **{name: values[name] for name in kept if name in values},
        **{name: text.take(home) for name, text in subscribers.texts.items()},
        **{name: text.take(hub) for name, text in hubs.texts.items()},
        "sector_id": hubs.identity["hub_id"].take(hub),
        "sector_azimuth_deg": hubs.field("azimuth_deg", hub),
        "sector_width_deg": sector_deg(hubs, hub)[1],
    }


def _lines(hubs: Register, hub: Ints, subscribers: Register, home: Ints) -> pa.Array:
    """From hub to subscriber, in the subscribers' CRS."""
    to_crs = Transformer.from_crs(hubs.layer.crs, subscribers.layer.crs, always_xy=True)
    hub_xy = np.column_stack(to_crs.transform(hubs.locations.a_xy[:, 0], hubs.locations.a_xy[:, 1]))
    hub_xy, home_xy = hub_xy[hub], subscribers.locations.a_xy[home]
    return wkb.lines(hub_xy, the_short_way(home_xy, hub_xy, subscribers.layer.crs))
