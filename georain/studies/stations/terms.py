"""The budget of one station, term by term, and what its margin must cover."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from georain.core.names import split_percent_column
from georain.models.budget import free_space_loss_db
from georain.models.stations.budget import BOLTZMANN_DBW
from georain.studies.network.steps import Paths

# A term that is smaller than this would be shown as 0.0.
_NEGLIGIBLE_DB = 0.05
#: What the other terms leave unexplained. It is there only if a result was edited after its run.
REMAINDER = "Other terms"
_FADES = (
    "gas_db",
    "cloud_db",
    "att_db",
    "scintillation_db",
    "total_att_db",
    "noise_rise_db",
    "xpd_db",
)


def budget_terms(row: Mapping[str, Any], station: Paths | None = None) -> list[dict[str, Any]]:
    """Each term with its `unit` and its `value`. A loss is negative, so that the terms add up.

    `row` holds the station's results, and `station` its input fields.
    """

    def given(name: str) -> float:
        return np.nan if station is None else float(station.field(name)[0])

    def result(name: str) -> float:
        return np.nan if row.get(name) is None else row[name]

    terms: list[tuple[str, str, float, bool]] = []
    cn_db, budget_db, margin_db = map(result, ("clear_cn_db", "budget_margin_db", "fade_margin_db"))
    if not np.isnan(cn_db):
        away_km = row["satellite_range_km"]
        path_db = free_space_loss_db(frequency_ghz=row["frequency_ghz"], length_km=away_km)
        parts = [
            ("EIRP", "dBW", given("satellite_eirp_dbw")),
            (f"Free space, {away_km:,.0f} km", "dB", -float(path_db)),
            ("Gases in clear sky", "dB", -row["clear_sky_db"]),
            ("Other losses", "dB", -given("losses_db")),
            ("G/T", "dB/K", given("g_over_t_dbk")),
            ("Boltzmann's constant", "dB", -BOLTZMANN_DBW),
            ("Noise bandwidth", "dB", -10 * np.log10(1e6 * given("bandwidth_mhz"))),
        ]
        if abs(rest_db := cn_db - np.nansum([value for *_, value in parts])) > _NEGLIGIBLE_DB:
            parts.append((REMAINDER, "dB", rest_db))
        terms += [(*part, False) for part in parts]
        terms.append(("C/N in clear sky", "dB", cn_db, True))
        terms.append(("Required C/N", "dB", cn_db - budget_db, False))
    if abs(budget_db - margin_db) <= _NEGLIGIBLE_DB:
        terms.append(("Fade margin", "dB", margin_db, True))
    else:
        terms.append(("Margin of the budget", "dB", budget_db, True))
        terms.append(("Fade margin, as given", "dB", margin_db, True))
    return [
        {"term": term, "unit": unit, "value": float(value), "is_sum": is_sum}
        for term, unit, value, is_sum in terms
        if not np.isnan(value)
    ]


def fade_table(row: Mapping[str, Any]) -> tuple[list[float], dict[str, list[float | None]]]:
    """The percentages of a result, and by its stem each of the station's curves at them."""
    curves: dict[str, dict[float, float | None]] = {stem: {} for stem in _FADES}
    for name, value in row.items():
        stem, percent = split_percent_column(name)
        if percent is not None and stem in curves:
            curves[stem][percent] = value
    known = {stem: [*curve.values()] for stem, curve in curves.items()}
    filled = {stem: found for stem, found in known.items() if any(v is not None for v in found)}
    return [*curves["att_db"]], filled
