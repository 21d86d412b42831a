"""What each hub can really see and reach over an elevation model.

The range in rain alone bounds the search, since terrain and multipath can only shorten it. Inside
it, a pixel is covered if a link to its centre has its clearance and meets the target.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from georain.core import names
from georain.core.arrays import Floats, Ints
from georain.core.checks import number
from georain.core.errors import InputError
from georain.core.fields import DEFAULT_HEIGHT_M, DEFAULT_SUBSCRIBER_HEIGHT_M
from georain.core.flags import Flag, flag_names
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.inputs.hubs_and_subscribers import sector_deg
from georain.inputs.register import Register
from georain.io import wkb
from georain.io.layer import Layer
from georain.options import Options
from georain.propagation.obstruction import NEAR_END_KM
from georain.studies.network.steps import Context
from georain.studies.network.terrain_doubts import note_terrain
from georain.studies.planning.connections import DEFAULT_MAX_KM
from georain.studies.planning.coverage_areas import study_coverage
from georain.studies.planning.hops import (
    hops_of,
    planning_context,
    prepared,
    towards,
)
from georain.studies.planning.max_range import LONGEST_KM, target_percentages
from georain.studies.planning.terrain_coverage.pixels import Sight, judge_pixels
from georain.studies.planning.terrain_coverage.planes import choose_planes, search_areas
from georain.studies.planning.terrain_coverage.polygons import Covered, covered
from georain.studies.planning.terrain_coverage.raster import AvailabilityRaster

_NOT_IN_RAIN = ("dem", "clutter", "clearance", "clearance_rule", "multipath_maps")
# Where in its sector each trial link lies.
_TRIAL_SHARES = np.arange(0.5, 12) / 12


class Coverage(NamedTuple):
    layers: dict[str, Layer]
    raster: AvailabilityRaster | None


def has_terrain(options: Options) -> bool:
    return bool(options.dem) and not options.rain_only


def study_any_coverage(
    hubs: Register,
    target: Any,
    resolution_m: float | None,
    max_km: float | None,
    options: Options,
    progress: Progress = silent,
) -> Coverage:
    """The coverage over the elevation model if there is one, and otherwise that in the open."""
    if has_terrain(options):
        if resolution_m is not None:
            resolution_m = number("--resolution-m", resolution_m, 0.1, 10_000)
        max_km = number("--max-km", DEFAULT_MAX_KM if max_km is None else max_km, 0.01, LONGEST_KM)

        def report(stage: str, share: float) -> None:
            # That stage would start again for each block of pixels.
            if stage != "Terrain":
                progress(stage, share)

        context = planning_context(options, hubs.notes, report)
        return _over_terrain(hubs, target_percentages(target), resolution_m, max_km, context)
    for flag, value in (("--resolution-m", resolution_m), ("--max-km", max_km)):
        if value is not None:
            remedy = "Leave it out" if options.dem else "Give --dem, or leave it out"
            raise InputError(f"{flag} has no effect on a coverage without terrain. {remedy}.")
    return Coverage(study_coverage(hubs, target, options, progress), None)


def _over_terrain(
    hubs: Register, targets: Floats, resolution_m: float | None, max_km: float, context: Context
) -> Coverage:
    terrain, crs = context.terrain, hubs.layer.crs
    assert terrain is not None
    assert crs is not None
    placed = np.where(hubs.rejections.accepted[:, None], hubs.locations.a, np.nan)
    is_off = np.isnan(terrain.ground_m(placed))
    hubs.rejections.add(is_off, "the elevation model has no ground here")
    unset = {name: getattr(Options(), name) for name in _NOT_IN_RAIN}
    in_rain = replace(context.options, multipath="none", **unset)
    layers = study_coverage(hubs, targets, in_rain)
    usable, in_open = np.flatnonzero(hubs.rejections.accepted), layers[names.COVERAGE]
    assert in_open.wkb is not None
    fans = wkb.to_shapely(in_open.wkb).reshape(-1, len(targets))
    positions = hubs.locations.a[usable]
    _doubt_the_model(
        hubs, usable, in_open.table["range_km"].to_numpy()[:: len(targets)].clip(0, max_km), context
    )
    planes, raster = choose_planes(
        terrain, positions, fans[:, 0], crs, max_km, resolution_m, hubs.notes
    )

    found: list[Covered] = []
    for index, (row, plane) in enumerate(zip(usable, planes, strict=True)):

        def progress(stage: str, share: float, index: int = index) -> None:
            context.progress(stage, (index + share) / len(usable))

        progress("Coverage", 0)
        hub = hops_of(hubs, usable[index : index + 1])
        areas = search_areas(plane, positions[index], fans[index], crs, max_km)
        pixels = judge_pixels(hub, plane, areas[0], context, progress)
        if raster is not None:
            raster.add(pixels, areas[0], hubs.identity["source_row"][row].as_py())
        found += covered(hub, pixels, areas, targets, crs, context)
    context.progress("Coverage", 1)

    figures = {
        name: np.array([getattr(each, name) for each in found], dtype)
        for name, dtype in Covered.dtypes().items()
    }
    polygons, flags = wkb.from_shapely(figures.pop("polygon")), figures.pop("flags")
    labels = [text.split(",") for text in in_open.table["flags"].to_pylist()]
    for flag in set(Flag) - {Flag.RANGE_CAPPED}:
        flags |= flag.where(np.array([flag.label in each for each in labels], dtype=bool))
    hubs.notes.warnings += _warnings(figures, flags, figures.pop("near_clutter"), max_km)
    in_rain_km = in_open.table["range_km"].to_numpy()
    is_rain = in_rain_km <= np.minimum(figures["range_km"], max_km)
    rows = np.repeat(usable, len(targets))
    results = {
        **hubs.identify(rows),
        "target_percent": np.tile(targets, len(usable)),
        **figures,
        "range_km": np.minimum(np.minimum(figures["range_km"], in_rain_km), max_km),
        "limited_by": np.where(is_rain, in_open.table["limited_by"], figures["limited_by"]),
        "clear_sky_range_km": in_open.table["clear_sky_range_km"].to_numpy(),
        "flags": flag_names(flags),
    }
    layer = Layer(hubs.layer.take(rows).table, polygons, crs)
    layers[names.COVERAGE] = layer.with_results({n: results[n] for n in _in_order(results)})
    return Coverage(layers, raster)


def _doubt_the_model(hubs: Register, usable: Ints, range_km: Floats, context: Context) -> None:
    """Warn as `run` would, of heights in feet and the like."""
    rows = np.repeat(usable, len(_TRIAL_SHARES))
    start_deg, width_deg = sector_deg(hubs, rows)
    azimuth_deg = start_deg + width_deg * np.tile(_TRIAL_SHARES, len(usable))
    trials = towards(hops_of(hubs, rows), azimuth_deg, np.repeat(range_km, len(_TRIAL_SHARES)))
    notes = Notes()
    note_terrain(prepared(trials, context), replace(context, notes=notes))
    hubs.notes.warnings += [f"From trial links around the hubs: {text}" for text in notes.warnings]


def _in_order(results: dict[str, Any]) -> list[str]:
    """As in a coverage without terrain."""
    last = "clear_sky_range_km area_km2 shadow_km2 unknown_km2 limited_by not_checked flags".split()
    return [name for name in results if name not in last] + last


def _warnings(
    figures: dict[str, Any], flags: Ints, near_clutter: Floats, max_km: float
) -> list[str]:
    found = []
    if (flags & Flag.HEIGHTS_ASSUMED).any():
        found.append(
            f"An antenna height is missing, so the coverage assumes {DEFAULT_HEIGHT_M:g} m for a "
            f"hub and {DEFAULT_SUBSCRIBER_HEIGHT_M:g} m for its subscribers. Give the hubs "
            "height_m and height_b_m, in columns or with --set."
        )
    if near_clutter.any():
        found.append(
            f"In up to {np.ceil(100 * near_clutter.max()):.0f} % of a coverage, a building or a "
            f"tree within {1000 * NEAR_END_KM:g} m of an end reaches the path. Those places count "
            "as covered, but the antenna must be placed above or beside that obstacle. They have "
            f"the value {Sight.NEAR_CLUTTER:d} in band 2 of the raster."
        )
    if figures["unknown_km2"].any():
        found.append(
            "The elevation model or the rain data does not cover all that the hubs could reach. Up "
            f"to {figures['unknown_km2'].max():,.2f} km² of a hub's range is unknown, and was left "
            "out of its coverage."
        )
    if (figures["max_range_km"] > 0.995 * max_km).any():
        found.append(
            f"A coverage was cut at {max_km:g} km from its hub, and may go on beyond that. To see "
            "the rest, give a larger --max-km."
        )
    return found
