"""What rain does to terrestrial links."""

from dataclasses import replace

import numpy as np

from georain.core.arrays import Floats
from georain.core.progress import Progress
from georain.inputs.misread_warnings import warn_of_two_margins
from georain.inputs.register import Register
from georain.options import Options
from georain.propagation.clear_sky import Budget
from georain.propagation.local_climate import LocalClimate
from georain.propagation.rain import RainAttenuation
from georain.studies.network.rain_columns import PathResults, rain_columns


def study_links(
    register: Register,
    climate: LocalClimate,
    rain_height_km: Floats,
    options: Options,
    progress: Progress,
) -> PathResults:
    """The climate of a link is that of its geodesic midpoint."""
    rows = np.flatnonzero(register.rejections.accepted & ~register.locations.is_point)
    path = register.locations.path
    frequency_ghz, length_km = register.field("frequency_ghz", rows), path.length_km[rows]
    longitude_deg, latitude_deg = path.middle[rows].T
    attenuation = RainAttenuation.of(
        "terrestrial",
        options,
        climate if len(rows) == len(register) else climate.take(rows),
        frequency_ghz=frequency_ghz,
        tilt_deg=register.field("tilt_deg", rows),
        length_km=length_km,
        latitude_deg=latitude_deg,
    )
    geometry = {
        "length_km": length_km,
        "azimuth_deg": path.azimuth_deg[rows],
        "latitude_deg": latitude_deg,
        "longitude_deg": longitude_deg,
        "rain_height_km": rain_height_km[rows],
    }
    budget = Budget.of(lambda name: register.field(name, rows))
    level_dbm = budget.rx_level_dbm(frequency_ghz, length_km)
    margin_db = level_dbm - budget.threshold_dbm
    warn_of_two_margins(register.notes, register.field("fade_margin_db", rows), margin_db)
    links = rain_columns(
        register, rows, "terrestrial", attenuation, geometry, margin_db, options, progress
    )
    if not register.values.keys() & {"tx_power_dbm", "eirp_dbm"}:
        return links
    columns = {**links.columns, "rx_level_dbm": level_dbm}
    if "threshold_dbm" in register.values:
        columns["budget_margin_db"] = margin_db
    return replace(links, columns=columns)
