"""How far each hub reaches in rain. Terrain and line of sight are not considered."""

from typing import Any

import numpy as np
import shapely

from georain.climate.rain_sources import RainSource
from georain.core import names
from georain.core.arrays import Floats, Ints, any_in_row, blocks
from georain.core.flags import flag_names
from georain.core.progress import Progress, silent
from georain.geometry.geodesics import destination
from georain.geometry.sectors import fan_area_km2, fan_polygons
from georain.inputs.hubs_and_subscribers import sector_deg
from georain.inputs.register import Register
from georain.io import wkb
from georain.io.layer import Layer
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.propagation.model_constants import check_fitted
from georain.propagation.rain import RainAttenuation
from georain.studies.network.study import rejected_layer
from georain.studies.planning.max_range import Radios, longest_hop_km, target_percentages

DEFAULT_TARGETS = (99.9, 99.99, 99.999)
# At most 1° apart, so that a chord shortens the range by only 0.004 %. That matters, because the
# outage can change a hundred times as much as the range.
_SPOKES = np.linspace(0, 1, 361)
_POLYGONS_AT_ONCE = 45


def study_coverage(
    hubs: Register, target: Any, options: Options, progress: Progress = silent
) -> dict[str, Layer]:
    """A polygon for each hub and target, the lowest target first; and the hubs that have none."""
    targets, rain = target_percentages(target), rain_source(options)
    usable = np.flatnonzero(hubs.rejections.accepted)
    rows, target_percent = np.repeat(usable, len(targets)), np.tile(targets, len(usable))
    radios = Radios.of({name: values[rows] for name, values in hubs.values.items()})
    start_deg, width_deg = sector_deg(hubs, rows)
    azimuth_deg = start_deg[:, None] + width_deg[:, None] * _SPOKES
    centre = hubs.locations.a[rows]

    reach_km, flags = np.empty(azimuth_deg.shape), hubs.flags[rows]
    for part in blocks(len(rows), _POLYGONS_AT_ONCE):
        polygon = np.repeat(np.arange(len(rows))[part], len(_SPOKES))
        spoke_km, spoke_flags = _reach_km(
            radios.take(polygon),
            centre[polygon],
            azimuth_deg[part].ravel(),
            target_percent[polygon],
            rain,
            options,
        )
        reach_km[part] = spoke_km.reshape(-1, len(_SPOKES))
        flags[part] |= np.bitwise_or.reduce(spoke_flags.reshape(-1, len(_SPOKES)), axis=1)
        progress("Coverage", part.stop / max(len(rows), 1))

    reasons = np.full(len(hubs), "", dtype=object)
    reasons[rows[any_in_row(reach_km == 0)]] = "no usable budget: no margin at any distance"
    reasons[rows[any_in_row(np.isnan(reach_km))]] = "the rain data ends before the coverage does"
    climate, at_hub = radios.climate(rain, centre)
    reasons[rows[at_hub != ""]] = at_hub[at_hub != ""]
    hubs.rejections.absorb(reasons)

    kept = hubs.rejections.accepted[rows]
    hubs.notes.warnings += check_fitted(options, ["terrestrial"], climate.measured[kept])
    hubs.notes.warnings += rain.warnings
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
        "clear_sky_range_km": radios.clear_sky_range_km()[kept],
        "area_km2": fan_area_km2(*fan),
        "flags": flag_names(flags[kept]),
    }
    layer = Layer(hubs.layer.take(rows[kept]).table, wkb.from_shapely(polygons), hubs.layer.crs)
    return {names.COVERAGE: layer.with_results(results), names.REJECTED: rejected_layer(hubs)}


def _reach_km(
    radios: Radios,
    centre: Floats,
    azimuth_deg: Floats,
    target_percent: Floats,
    rain: RainSource,
    options: Options,
) -> tuple[Floats, Ints]:
    """The range along each spoke, with the climate of that hop's own midpoint."""

    def attenuation_at(length_km: Floats, spokes: Ints) -> RainAttenuation:
        middle = destination(centre[spokes], azimuth_deg[spokes], length_km / 2)
        hops = radios.take(spokes)
        climate, reasons = hops.climate(rain, middle)
        return hops.attenuation(
            options, climate, middle[:, 1], np.where(reasons == "", length_km, np.nan)
        )

    return longest_hop_km(radios, attenuation_at, target_percent, rain.grain_km)
