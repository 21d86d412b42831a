"""The steps for terrestrial links."""

from georain.inputs.misread_warnings import warn_of_two_margins
from georain.propagation.clear_sky import Budget
from georain.studies.network import rain_columns as rain
from georain.studies.network.steps import Columns, Context, Paths, Step


def midpoint(links: Paths, context: Context) -> Columns:
    """The climate of a link is that of its geodesic midpoint."""
    return {"longitude_deg": links["middle"][:, 0], "latitude_deg": links["middle"][:, 1]}


def link_budget(links: Paths, context: Context) -> Columns:
    """The received level in clear sky, and the margin that it leaves."""
    if not links.fields.keys() & {"tx_power_dbm", "eirp_dbm"}:
        return {}
    budget = Budget.of(links.field)
    level_dbm = budget.rx_level_dbm(links["frequency_ghz"], links["length_km"])
    if "threshold_dbm" not in links.fields:
        return {"rx_level_dbm": level_dbm}
    margin_db = level_dbm - budget.threshold_dbm
    warn_of_two_margins(context.notes, links.field("fade_margin_db"), margin_db)
    return {"rx_level_dbm": level_dbm, "budget_margin_db": margin_db}


LINK_STEPS: tuple[Step, ...] = (
    midpoint,
    rain.rain_climate,
    rain.rain_height,
    link_budget,
    rain.fade_margin,
    rain.rain_model,
    rain.rain_attenuation,
    rain.itu_reference,
    rain.availability,
)
