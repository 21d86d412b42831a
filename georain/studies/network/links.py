"""The steps for terrestrial links."""

import numpy as np

from georain.core.arrays import fill_nan
from georain.core.fields import POWER_FIELDS, THRESHOLD_FIELDS
from georain.inputs.diagnostics.misread_warnings import warn_of_high_levels, warn_of_two_margins
from georain.propagation.clear_sky import Budget, rx_level_dbm
from georain.studies.network import directions
from georain.studies.network import rain_columns as rain
from georain.studies.network.antennas import pointing_loss_db
from georain.studies.network.steps import Columns, Context, Paths, Step
from georain.studies.network.terrain_columns import antenna_heights, clearance
from georain.studies.verdict import alone, modes


def midpoint(links: Paths, context: Context) -> Columns:
    """The climate of a link is that of its geodesic midpoint."""
    return {"longitude_deg": links["middle"][:, 0], "latitude_deg": links["middle"][:, 1]}


def one_way(links: Paths, context: Context) -> Columns:
    """From the row alone. A row whose reverse is listed is marked once the sites are known."""
    return {"one_way": ~directions.is_two_way(links)}


def link_budget(links: Paths, context: Context) -> Columns:
    """The received level in clear sky, and the margin that it leaves, in each direction."""
    if links.fields.keys().isdisjoint(POWER_FIELDS):
        return {}
    budget, length_km = Budget.of(links.field), links["length_km"]
    pointing_db = pointing_loss_db(links).reshape(2, -1).sum(axis=0)
    level_dbm = rx_level_dbm(budget.launch_dbm - pointing_db, links["frequency_ghz"], length_km)
    levels = {"rx_level_dbm": level_dbm}
    margins = {"budget_margin_db": level_dbm - budget.threshold_dbm}
    given_db = [links.field("fade_margin_db")]
    if directions.has_reverse_fields(links):
        frequency_ghz = directions.reverse_frequency_ghz(links)
        level_dbm = rx_level_dbm(budget.launch_ba_dbm - pointing_db, frequency_ghz, length_km)
        levels["rx_level_ba_dbm"] = np.where(directions.is_two_way(links), level_dbm, np.nan)
        margins["budget_margin_ba_db"] = levels["rx_level_ba_dbm"] - budget.threshold_a_dbm
        given_db.append(fill_nan(links.field("fade_margin_a_db"), given_db[0]))

    warn_of_high_levels(context.notes, np.fmax.reduce(list(levels.values())))
    if links.fields.keys().isdisjoint(THRESHOLD_FIELDS):
        return levels
    warn_of_two_margins(context.notes, np.array(given_db), np.array(list(margins.values())))
    return levels | margins


#: The steps that depend on the masts or on the polarization. A trial of a remedy runs them again.
PATH_STEPS: tuple[Step, ...] = (
    antenna_heights,
    clearance,
    link_budget,
    rain.fade_margin,
    directions.margin_each_way,
    rain.rain_model,
)
LINK_STEPS: tuple[Step, ...] = (
    midpoint,
    one_way,
    rain.rain_climate,
    rain.rain_height,
    *PATH_STEPS,
    rain.rain_attenuation,
    directions.worse_direction,
    rain.itu_reference,
    rain.availability,
    alone.itu_outage,
    alone.verdict,
    modes.capacity,
)
