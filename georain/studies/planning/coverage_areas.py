"""How far each hub reaches, if nothing is in the way."""

from typing import Any

import numpy as np
import shapely

from georain.core import names
from georain.core.arrays import Floats, Ints, Texts, any_in_row, blocks
from georain.core.errors import Rejections
from georain.core.flags import flag_names
from georain.core.progress import Progress, silent
from georain.geometry.sectors import fan_area_km2, fan_polygons
from georain.inputs.hubs_and_subscribers import sector_deg
from georain.inputs.register import Register
from georain.io import wkb
from georain.io.layer import Layer
from georain.options import Options
from georain.propagation.clear_sky import Budget, clear_air_db_km, clear_sky_range_km
from georain.propagation.local_climate import sample_rain
from georain.propagation.model_constants import check_fitted
from georain.studies.network.steps import Context, Paths
from georain.studies.network.study import rejected_layer
from georain.studies.planning.hops import (
    hops_of,
    judged,
    planning_context,
    prepared,
    towards,
    with_fields,
    without_terrain,
)
from georain.studies.planning.max_range import (
    Ranges,
    all_not_checked,
    longest_hop_km,
    target_percentages,
)

DEFAULT_TARGETS = (99.9, 99.99, 99.999)
# At most 1° apart, so that a chord shortens the range by only 0.004 %. That matters, because the
# outage can change a hundred times as much as the range.
_SPOKES = np.linspace(0, 1, 361)
_POLYGONS_AT_ONCE = 45


def study_coverage(
    hubs: Register, target: Any, options: Options, progress: Progress = silent
) -> dict[str, Layer]:
    """A polygon for each hub and target, the lowest target first; and the hubs that have none."""
    targets = target_percentages(target)
    context = without_terrain(planning_context(options, hubs.notes, progress))
    usable = np.flatnonzero(hubs.rejections.accepted)
    rows, target_percent = np.repeat(usable, len(targets)), np.tile(targets, len(usable))
    hops = with_fields(hops_of(hubs, rows), target_percent=target_percent)
    start_deg, width_deg = sector_deg(hubs, rows)
    azimuth_deg = start_deg[:, None] + width_deg[:, None] * _SPOKES
    centre = hubs.locations.a[rows]

    reach_km, flags = np.empty(azimuth_deg.shape), hubs.flags[rows]
    left_out = np.empty(len(rows), dtype=object)
    for part in blocks(len(rows), _POLYGONS_AT_ONCE):
        polygon = np.repeat(np.arange(len(rows))[part], len(_SPOKES))
        ranges = ranges_towards(hops.take(polygon), azimuth_deg[part].ravel(), context)
        spoke_km, spoke_flags, texts = (each.reshape(-1, len(_SPOKES)) for each in ranges)
        reach_km[part] = spoke_km
        flags[part] |= np.bitwise_or.reduce(spoke_flags, axis=1)
        left_out[part] = [",".join(all_not_checked(of_polygon)) for of_polygon in texts]
        progress("Coverage", part.stop / max(len(rows), 1))

    reasons = np.full(len(hubs), "", dtype=object)
    reasons[rows[any_in_row(reach_km == 0)]] = "no usable budget: no margin at any distance"
    reasons[rows[any_in_row(np.isnan(reach_km))]] = "the rain data ends before the coverage does"
    at_hub = Rejections(len(rows))
    climate = sample_rain(context.rain, centre, hops.fields, at_hub)
    reasons[rows[~at_hub.accepted]] = at_hub.reasons[~at_hub.accepted]
    hubs.rejections.absorb(reasons)

    kept = hubs.rejections.accepted[rows]
    hubs.notes.warnings += check_fitted(options, ["terrestrial"], climate.measured[kept])
    hubs.notes.warnings += context.rain.warnings
    fan = centre[kept], azimuth_deg[kept], reach_km[kept]
    assert hubs.layer.crs is not None
    polygons = fan_polygons(*fan, hubs.layer.crs)
    if (shapely.get_type_id(polygons) != shapely.GeometryType.POLYGON).any():
        parts, owner = shapely.get_parts(polygons, return_index=True)
        polygons = shapely.multipolygons(parts, indices=owner)
    results = {
        **hubs.identify(rows[kept]),
        "target_percent": target_percent[kept],
        "range_km": reach_km[kept].min(axis=1),
        "max_range_km": reach_km[kept].max(axis=1),
        "clear_sky_range_km": _clear_sky_range_km(hops)[kept],
        "area_km2": fan_area_km2(*fan),
        "limited_by": _limited_by(hops.take(np.flatnonzero(kept)), *fan[1:], context),
        "not_checked": left_out[kept],
        "flags": flag_names(flags[kept]),
    }
    layer = Layer(hubs.layer.take(rows[kept]).table, wkb.from_shapely(polygons), hubs.layer.crs)
    return {names.COVERAGE: layer.with_results(results), names.REJECTED: rejected_layer(hubs)}


def ranges_towards(hops: Paths, azimuth_deg: Floats, context: Context) -> Ranges:
    """The range along each spoke, with the climate of that hop's own midpoint."""

    def hops_at(length_km: Floats, spokes: Ints) -> Paths:
        return prepared(towards(hops.take(spokes), azimuth_deg[spokes], length_km), context)

    return longest_hop_km(hops_at, len(hops), context.options, context.rain.grain_km)


def _limited_by(hops: Paths, azimuth_deg: Floats, reach_km: Floats, context: Context) -> Texts:
    """What limits a link that ends just beyond the shortest range of each polygon."""
    shortest = np.arange(len(hops)), reach_km.argmin(axis=1)
    links = judged(towards(hops, azimuth_deg[shortest], reach_km[shortest] * (1 + 1e-6)), context)
    limited_by = np.full(len(hops), "", dtype=object)
    if len(links):
        limited_by[links.rows] = links["limited_by"]
    return limited_by


def _clear_sky_range_km(hops: Paths) -> Floats:
    """Where the antenna has its full gain."""
    frequency_ghz = hops["frequency_ghz"]
    return clear_sky_range_km(
        spare_db=Budget.of(hops.field).spare_db,
        frequency_ghz=frequency_ghz,
        gas_db_km=clear_air_db_km(frequency_ghz),
    )
