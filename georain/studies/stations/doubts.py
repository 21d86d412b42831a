"""What a run says of the inputs of stations that had no effect."""

import numpy as np

from georain.core.arrays import Bools
from georain.core.notes import Notes
from georain.io.parsing.numbers import present
from georain.options import Options
from georain.studies.network.doubts import unused_options
from georain.studies.network.steps import Paths
from georain.studies.stations.pairs import GROUP

_MARGIN_SLACK_DB = 3


def unused_station_options(options: Options, *, has_stations: bool, has_orbits: bool) -> list[str]:
    uses = {
        "total": (has_stations and not options.rain_only, "Earth stations, without --rain-only"),
        "elevations": (has_orbits, "stations that have orbit_km, and no elevation or longitude"),
    }
    return unused_options(options, uses)


def note_stations(stations: Paths, options: Options, notes: Notes) -> None:
    is_moving = stations["is_moving"]

    def given(field: str) -> Bools:
        return ~np.isnan(stations.field(field))

    def warn(rows: Bools, what: str, why: str) -> None:
        if count := np.count_nonzero(rows):
            notes.warnings.append(f"Stations whose {what}: {count:,}. {why}")

    budget_db = stations.columns.get("budget_margin_db", np.nan)
    warn(
        np.abs(stations.field("fade_margin_db") - budget_db) > _MARGIN_SLACK_DB,
        f"given fade margin differs from that of the budget by more than {_MARGIN_SLACK_DB} dB",
        'The given margin was used. To use the budget, add --column "fade_margin_db=".',
    )
    warn(
        given("inclination_deg") & ~is_moving,
        "inclination_deg was not used",
        "They have an elevation or a satellite longitude, so their satellite does not move.",
    )
    warn(
        given("inclination_deg") & is_moving & bool(options.elevations),
        "inclination_deg was replaced by --elevations",
        "To use their orbits, leave that option out.",
    )
    warn(
        given("system_temperature_k") & ("fade_margin_db" not in stations),
        "system_temperature_k was not used",
        "It needs a fade margin or a budget.",
    )
    warn(
        present(stations.text(GROUP)) & is_moving,
        f"{GROUP} was not used",
        "The model of diversity does not apply to a moving satellite.",
    )
    warn(given("efficiency") & ~given("dish_m"), "efficiency was not used", "It needs dish_m.")
