"""What to call each result column in front of a person, with its unit."""

from georain.core.names import percent_text, split_percent_column

_LABELS = {
    "link_id": "Link",
    "source_file": "Source file",
    "source_row": "Source row",
    "frequency_ghz": "Frequency (GHz)",
    "tilt_deg": "Polarization tilt (°)",
    "length_km": "Length (km)",
    "azimuth_deg": "Azimuth (°)",
    "latitude_deg": "Latitude (°)",
    "longitude_deg": "Longitude (°)",
    "elevation_deg": "Elevation (°)",
    "satellite_elevation_deg": "Elevation of the satellite (°)",
    "altitude_m": "Altitude (m)",
    "itu_altitude_m": "Altitude from ITU-R's map (m)",
    "slant_km": "Path in rain (km)",
    "rain_height_km": "Rain height (km)",
    "k": "k",
    "alpha": "α",
    "constants": "Constants",
    "flags": "Flags",
    "rx_level_dbm": "Clear-sky level (dBm)",
    "budget_margin_db": "Fade margin from the budget (dB)",
    "fade_margin_db": "Fade margin (dB)",
    "target_percent": "Target availability (%)",
    "outage_percent": "Outage (% of the year)",
    "outage_bound": "Outage is beyond the figure",
    "outage_min_year": "Outage (minutes a year)",
    "availability_percent": "Availability (%)",
    "worst_month_percent": "Outage in the worst month (%)",
    "events_year": "Outage events a year",
    "meets_target": "Meets its target",
    "worst_wanted_id": "Worst pair: wanted link",
    "worst_wanted_row": "Worst pair: wanted link, source row",
    "worst_interferer_id": "Worst interferer",
    "worst_interferer_row": "Worst interferer, source row",
    "worst_wanted_file": "Worst pair: wanted link, file",
    "worst_interferer_file": "Worst interferer, file",
    "hub_id": "Hub",
    "wanted_id": "Wanted link",
    "wanted_row": "Wanted link, source row",
    "interferer_id": "Interferer",
    "interferer_row": "Interferer, source row",
    "angle_deg": "Angle at the hub (°)",
    "delta_d_km": "Length difference Δd (km)",
    "si_clear_db": "Clear-sky S/I (dB)",
    "required_si_db": "Required S/I (dB)",
    "si_outage_percent": "Time below the required S/I (%)",
    "si_outage_bound": "That time is beyond the figure",
    "si_meets_target": "Keeps its S/I for the target's share of the year",
    "link_count": "Links",
    "pair_count": "Pairs",
    "failing_links": "Links that miss their target",
    "worst_availability_percent": "Lowest availability (%)",
    "worst_outage_bound": "That link's outage is beyond the figure",
    "reason": "Reason",
    "range_km": "Range, the least over the azimuths (km)",
    "max_range_km": "Range, the most over the azimuths (km)",
    "clear_sky_range_km": "Range in clear sky (km)",
    "area_km2": "Area (km²)",
    "subscriber_id": "Subscriber",
    "runner_up_hub_id": "Runner-up hub",
    "runner_up_availability_percent": "Runner-up's availability (%)",
    "runner_up_outage_bound": "Runner-up's outage is beyond the figure",
    "free_space_db": "Free-space loss (dB)",
    "gas_db": "Gas absorption (dB)",
}
_LABELS_AT_PERCENT = {
    "rain_mmh": "Rain rate at {} % (mm/h)",
    "specific_db_km": "Specific attenuation at {} % (dB/km)",
    "att_db": "Attenuation at {} % (dB)",
    "itu_att_db": "ITU-R attenuation at {} % (dB)",
    "diff_db": "Differential attenuation at {} % (dB)",
    "si_rain_db": "S/I in rain at {} % (dB)",
    "worst_att_db": "Worst attenuation at {} % (dB)",
    "worst_diff_db": "Worst differential attenuation at {} % (dB)",
    "worst_si_rain_db": "Worst S/I in rain at {} % (dB)",
}


def column_label(column: str) -> str | None:
    """
    >>> column_label("att_db_p0_01")
    'Attenuation at 0.01 % (dB)'
    """
    stem, percent = split_percent_column(column)
    if percent is not None and stem in _LABELS_AT_PERCENT:
        return _LABELS_AT_PERCENT[stem].format(percent_text(percent))
    return _LABELS.get(column)
