"""What rain does to terrestrial links."""

from dataclasses import replace

import numpy as np

from georain.core.arrays import Floats
from georain.core.progress import Progress
from georain.inputs.misread_warnings import warn_of_two_margins
from georain.inputs.register import Survey
from georain.options import Options
from georain.propagation.clear_sky import Budget
from georain.propagation.local_climate import Weather
from georain.propagation.rain import Fading
from georain.studies.network.rain_columns import Paths, study_paths


def study_links(
    survey: Survey, weather: Weather, rain_height_km: Floats, options: Options, progress: Progress
) -> Paths:
    """The climate of a link is that of its geodesic midpoint."""
    rows = np.flatnonzero(survey.rejections.accepted & ~survey.places.is_point)
    path = survey.places.path
    frequency_ghz, length_km = survey.field("frequency_ghz", rows), path.length_km[rows]
    longitude_deg, latitude_deg = path.middle[rows].T
    fading = Fading.of(
        "terrestrial",
        options,
        weather if len(rows) == len(survey) else weather.take(rows),
        frequency_ghz=frequency_ghz,
        tilt_deg=survey.field("tilt_deg", rows),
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
    budget = Budget.of(lambda name: survey.field(name, rows))
    level_dbm = budget.rx_level_dbm(frequency_ghz, length_km)
    margin_db = level_dbm - budget.threshold_dbm
    warn_of_two_margins(survey.notes, survey.field("fade_margin_db", rows), margin_db)
    links = study_paths(survey, rows, "terrestrial", fading, geometry, margin_db, options, progress)
    if not survey.values.keys() & {"tx_power_dbm", "eirp_dbm"}:
        return links
    columns = {**links.columns, "rx_level_dbm": level_dbm}
    if "threshold_dbm" in survey.values:
        columns["budget_margin_db"] = margin_db
    return replace(links, columns=columns)
