"""Give each subscriber the best hub that meets its target and has room for it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import Transformer

from georain.core import names
from georain.core.arrays import Bools, Ints, Texts, fill_nan
from georain.core.checks import number
from georain.core.fields import DEFAULT_TARGET_PERCENT, Applies, local_rain_percent, value_fields
from georain.core.flags import flag_names
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.geometry.geodesics import the_short_way
from georain.inputs.location.locate import SHORTEST_KM
from georain.inputs.polarization import format_polarization
from georain.inputs.register import Register
from georain.io import wkb
from georain.io.layer import Layer
from georain.io.parsing.numbers import as_text
from georain.options import Options
from georain.propagation.model_constants import check_fitted
from georain.studies.network.steps import FLAG_BITS
from georain.studies.network.study import rejected_layer
from georain.studies.network.terrain_doubts import distant_dem_error, misses_the_dem, note_terrain
from georain.studies.planning.assignment import assign
from georain.studies.planning.candidates import (
    RESULTS,
    Candidates,
    Stage,
    Standing,
    Weighing,
)
from georain.studies.planning.diversity import second_links
from georain.studies.planning.hops import ending_at, planning_context, prepared
from georain.studies.planning.max_range import LONGEST_KM, target_percentages

DEFAULT_MAX_KM = 60.0

# Why a subscriber is not served, by the furthest stage that any hub reached.
_REASONS = {
    Stage.TOO_FAR: "no hub within {:g} km",
    Stage.OUTSIDE_SECTOR: "outside the sector of every hub within {:g} km",
    Stage.NO_MODE: "no mode of a hub's radio gives required_mbps",
    Stage.NO_GAIN: "no subscriber gain: gain_b_dbi is missing",
    Stage.NO_MARGIN: "no hub's budget reaches it, even in clear sky",
    Stage.NO_RAIN_DATA: "no rain data on the path to any hub",
    Stage.JUDGED: "its best hub misses the target",
}
_FULL = "every sector that could serve it is full"
_HIDDEN = "no line of sight to its best hub"
_BETTER_HIDDEN = "no line of sight to a hub that is strong enough"
_UNKNOWN = "its target is outside 99–99.999 %, and its best hub may miss it"
_OF_RUNNER_UP = ("availability_percent", "outage_bound", "verdict", "total_availability_percent")


def study_connections(
    hubs: Register,
    subscribers: Register,
    target: float | None,
    max_km: float,
    options: Options,
    notes: Notes,
    progress: Progress = silent,
    diversity: bool = False,
) -> dict[str, Layer]:
    """The links that meet their target, the subscribers left without, and the unusable hubs.

    The target is `target`, or else the subscriber's own, its hub's, or 99.99 %. `notes` receives
    the study's warnings. With `diversity`, the second links follow the first ones.
    """
    max_km = number("--max-km", max_km, SHORTEST_KM, LONGEST_KM)
    count = len(subscribers)
    target_percent = subscribers.field("target_percent", np.arange(count))
    if target is not None:
        target_percent = np.full(count, target_percentages([target])[0])
    if options.correlation_km is not None and not diversity:
        notes.warnings.append("--correlation-km has no effect without --diversity.")
    context = planning_context(options, notes, progress)
    weighing = Weighing(hubs, subscribers, target_percent, context, diversity)
    candidates = weighing.within(max_km)
    is_served, chosen = _choose(candidates.links, hubs, count)
    best, runner_up = (candidates.links.take(pa.array(rows, mask=rows < 0)) for rows in chosen)
    served, left = np.flatnonzero(is_served), np.flatnonzero(~is_served)
    seconds = second_links(candidates.links, chosen[0], served, weighing) if diversity else None

    _note(best.filter(best["hub"].is_valid()), weighing)
    subscribers.rejections.absorb(_reasons(candidates, best, max_km), ~is_served)

    def results(rows: Ints, first: pa.Table, second: pa.Table, other: pa.Table) -> dict[str, Any]:
        own_percent = fill_nan(target_percent[rows], DEFAULT_TARGET_PERCENT)
        flags = first[FLAG_BITS].fill_null(0).to_numpy() | subscribers.flags[rows]
        columns = {
            **subscribers.identify(rows),
            "hub_id": hubs.identity["hub_id"].take(first["hub"]),
            **{name: first[name] for name in RESULTS if name in first.column_names},
            "target_percent": fill_nan(first["target_percent"].to_numpy(), own_percent),
            "runner_up_hub_id": hubs.identity["hub_id"].take(second["hub"]),
            **{f"runner_up_{name}": second[name] for name in _OF_RUNNER_UP},
        }
        if seconds is not None:
            columns["diversity_hub_id"] = hubs.identity["hub_id"].take(other["hub"])
            columns |= seconds.columns(rows)
        return columns | {"flags": flag_names(flags)}

    # For each subscriber: its own link, the next best, and its other link.
    tables = best, runner_up, best if seconds is None else seconds.links
    home, own = served, [table.take(served) for table in tables]
    names_of_links = {"link_id": subscribers.identity["subscriber_id"].take(served)}
    if seconds is not None:
        twice = served[~np.isnan(seconds.outage[served])]
        home, nothing = np.append(served, twice), best.take(pa.nulls(len(twice), pa.int64()))
        more = seconds.links.take(twice), nothing, best.take(twice)
        own = [pa.concat_tables(parts) for parts in zip(own, more, strict=True)]
        names_of_links = _with_second_links(subscribers, home, len(served))
    hub = own[0]["hub"].to_numpy()
    links = replace(subscribers.layer.take(home), wkb=_lines(hubs, hub, subscribers, home))
    of_links = names_of_links | _link_fields(weighing, hub, home) | results(home, *own)
    of_left = results(left, *(table.take(left) for table in tables))
    return {
        names.CONNECTED: links.with_results(of_links),
        names.UNSERVED: subscribers.layer.take(left).with_results(
            {"reason": subscribers.rejections.reasons[left], **of_left}
        ),
        names.REJECTED: rejected_layer(hubs),
    }


def _with_second_links(subscribers: Register, home: Ints, first_count: int) -> dict[str, Any]:
    is_second = np.arange(len(home)) >= first_count
    name = as_text(subscribers.identity["subscriber_id"].take(home)).cast(pa.string())
    link_id = pc.binary_join_element_wise(name, pc.if_else(is_second, " (second)", ""), "")
    return {"link_id": link_id, "is_second_link": is_second}


def _choose(links: pa.Table, hubs: Register, count: int) -> tuple[Bools, tuple[Ints, Ints]]:
    """For each subscriber: whether it is served, its link or else its best one, and the next."""
    hub, home = links["hub"].to_numpy(), links["home"].to_numpy()
    serving = np.flatnonzero(links["standing"].to_numpy() < Standing.FALLS_SHORT)
    room = fill_nan(hubs.field("max_subscribers", np.arange(len(hubs))), np.inf)
    chosen = serving[assign(home[serving], hub[serving], room)]

    def first_of_each(rows: Ints) -> Ints:
        first = np.full(count, -1)
        homes, index = np.unique(home[rows], return_index=True)
        first[homes] = rows[index]
        return first

    every = np.arange(len(links))
    best = first_of_each(np.concatenate([chosen, every]))
    runner_up = first_of_each(np.setdiff1d(every, best))
    return np.isin(best, chosen), (best, runner_up)


def _reasons(candidates: Candidates, best: pa.Table, max_km: float) -> Texts:
    """Why each subscriber would be unserved."""
    standing = best["standing"].fill_null(Standing.FALLS_SHORT).to_numpy()
    is_undecided, is_assumed = (
        best[name].fill_null(False).to_numpy() for name in ("is_undecided", "heights_assumed")
    )
    by_stage = np.array([_REASONS[stage].format(max_km) for stage in Stage], dtype=object)
    reasons = by_stage[candidates.stage]
    reasons[is_undecided] = _UNKNOWN
    reasons[candidates.has_hidden] = _BETTER_HIDDEN
    reasons[standing == Standing.HIDDEN] = _HIDDEN
    reasons[np.isin(reasons, [_HIDDEN, _BETTER_HIDDEN]) & is_assumed] += ", at the assumed heights"
    reasons[standing < Standing.FALLS_SHORT] = _FULL
    return reasons


def _note(best: pa.Table, weighing: Weighing) -> None:
    """Warn of what `run` would warn of, for the best link of each subscriber that has one."""
    context, subscribers = weighing.context, weighing.subscribers
    hub, home = best["hub"].to_numpy(), best["home"].to_numpy()
    hops = ending_at(weighing.equipment(hub, home)[0], subscribers.locations.a[home])
    links = prepared(hops, context)
    if misses_the_dem(links):
        places = np.concatenate([links["a"], links["b"]])
        raise distant_dem_error(context.options, (*places.min(axis=0), *places.max(axis=0)))
    note_terrain(links, context)
    warnings = check_fitted(context.options, ["terrestrial"], links["climate"].measured)
    warnings += [*context.rain.warnings, *_overridden(weighing.hubs, subscribers)]
    context.notes.warnings += warnings


def _overridden(hubs: Register, subscribers: Register) -> list[str]:
    """Warnings about the subscribers' own fields that the hubs make void."""

    def is_given(field: str) -> bool:
        return not np.isnan(subscribers.values.get(field, np.nan)).all()

    if hubs.text("radio").null_count < len(hubs):
        return [
            f"The subscribers' {field} is not used with a hub that has a radio. The radio's judged "
            "mode gives it."
            for field in filter(is_given, ("threshold_dbm", "required_si_db"))
        ]
    if is_given("required_mbps"):
        return ["The subscribers' required_mbps was not checked. Give the hubs the field radio."]
    return []


def _link_fields(weighing: Weighing, hub: Ints, home: Ints) -> dict[str, Any]:
    """The fields that `run` needs to give the same verdict."""
    hubs, hops = weighing.hubs, weighing.equipment(hub, home)[0]
    # The target is written with the verdict.
    fields = [f for f in value_fields(Applies.LINK | Applies.PAIR) if f != "target_percent"]
    fields += filter(local_rain_percent, hops.fields)
    texts = [*hubs.texts, *weighing.subscribers.texts]
    return {
        "frequency_ghz": hops["frequency_ghz"],
        "polarization": format_polarization(hops["tilt_deg"], hubs.flags[hub]),
        **{name: hops.fields[name] for name in fields if name in hops.fields},
        **{name: hops.text(name) for name in texts},
        "sector_id": hubs.identity["hub_id"].take(hub),
        "sector_azimuth_deg": hops.field("sector_azimuth_deg"),
    }


def _lines(hubs: Register, hub: Ints, subscribers: Register, home: Ints) -> pa.Array:
    """From hub to subscriber, in the subscribers' CRS."""
    to_crs = Transformer.from_crs(hubs.layer.crs, subscribers.layer.crs, always_xy=True)
    hub_xy = np.column_stack(to_crs.transform(hubs.locations.a_xy[:, 0], hubs.locations.a_xy[:, 1]))
    hub_xy, home_xy = hub_xy[hub], subscribers.locations.a_xy[home]
    return wkb.lines(hub_xy, the_short_way(home_xy, hub_xy, subscribers.layer.crs))
