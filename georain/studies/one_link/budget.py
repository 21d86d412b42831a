"""The budget of one link, term by term, in each direction."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from georain.core.arrays import Floats, fill_nan
from georain.core.flags import Flag
from georain.core.names import percent_column, percent_text, split_percent_column
from georain.models.budget import free_space_loss_db
from georain.propagation.clear_sky import Budget, clear_air_db_km
from georain.studies.network.steps import Paths

#: What the other terms leave unexplained. In an unchanged result, it is due to antenna patterns.
REMAINDER = "Antenna pointing and other terms"
# A term that is smaller than this would be shown as 0.0.
_NEGLIGIBLE_DB = 0.05

#: A name, a unit, the values of the two directions, and whether it is the sum of those above it.
_Term = tuple[str, str, Floats, bool]


def budget_terms(row: Mapping[str, Any], link: Paths | None = None) -> list[dict[str, Any]]:
    """Each term with its `unit` and its values `ab` and `ba`, which are None where unknown.

    `row` holds the link's results, and `link` its input fields. A loss is negative, so that
    the terms add up to each line that `is_sum`. The levels and the margins are those of `row`.
    """
    field: Callable[[str], Floats] = link.field if link else lambda name: np.full(1, np.nan)
    level_dbm = _both(row, "rx_level_dbm", "rx_level_ba_dbm")
    threshold_dbm = level_dbm[:1] - _both(row, "budget_margin_db", "")[0]
    threshold_dbm = np.append(threshold_dbm, fill_nan(field("threshold_a_dbm"), threshold_dbm))
    budget_db = level_dbm - threshold_dbm
    margin_db = _both(row, "fade_margin_db", "fade_margin_db")
    if "margin_ab_db" in row:
        margin_db = _both(row, "margin_ab_db", "margin_ba_db")
    is_given = np.abs(fill_nan(budget_db, np.inf) - margin_db) > _NEGLIGIBLE_DB

    ab_ghz = np.array([row["frequency_ghz"]])
    frequency_ghz = np.concatenate([ab_ghz, fill_nan(field("frequency_b_ghz"), ab_ghz)])

    terms: list[_Term] = [("Frequency", "GHz", frequency_ghz, False)]
    if not np.isnan(level_dbm).all():
        terms += _up_to_the_receiver(field, frequency_ghz, row["length_km"], level_dbm)
    terms += [
        ("Receiver threshold", "dBm", threshold_dbm, False),
        ("Margin of the budget" if is_given.any() else "Fade margin", "dB", budget_db, True),
    ]
    if is_given.any():
        terms.append(("Fade margin, as given", "dB", margin_db, True))
    terms += _against_the_margin(row, field)
    # The first release has no such column, and computed only direction ab.
    sent = np.array([True, not row.get("one_way", True)])
    return [
        {"term": term, "unit": unit, "is_sum": is_sum}
        | {
            way: None if np.isnan(v) else float(v)
            for way, v in zip(("ab", "ba"), shown, strict=True)
        }
        for term, unit, values, is_sum in terms
        if not np.isnan(shown := np.where(sent, values, np.nan)).all()
    ]


def _up_to_the_receiver(
    field: Callable[[str], Floats], frequency_ghz: Floats, length_km: float, level_dbm: Floats
) -> list[_Term]:
    budget = Budget.of(field)
    # Each is that of the transmitting end. Reversed, it is that of the receiving end.
    gain_dbi = np.concatenate([budget.gain_a_dbi, budget.gain_b_dbi])
    loss_db = np.concatenate([budget.loss_a_db, budget.loss_b_db])
    other_db = np.tile(fill_nan(field("losses_db") - loss_db.sum(), 0), 2)
    launch_dbm = np.concatenate([budget.launch_dbm, budget.launch_ba_dbm])
    eirp_dbm = launch_dbm - gain_dbi[::-1] + loss_db[::-1] + other_db

    free_space_db = free_space_loss_db(frequency_ghz=frequency_ghz, length_km=length_km)
    gas_db = clear_air_db_km(frequency_ghz) * length_km
    rest_db = level_dbm - (launch_dbm - free_space_db - gas_db)
    power_dbm = eirp_dbm - gain_dbi + loss_db
    return [
        ("Transmit power", "dBm", power_dbm, False),
        ("Losses at the transmitter", "dB", _if_any(-loss_db + 0 * power_dbm), False),
        ("Transmit antenna gain", "dBi", gain_dbi + 0 * power_dbm, False),
        ("EIRP", "dBm", eirp_dbm, True),
        ("Free space", "dB", -free_space_db, False),
        ("Gases", "dB", -gas_db, False),
        ("Receive antenna gain", "dBi", gain_dbi[::-1], False),
        ("Losses at the receiver", "dB", _if_any(-loss_db[::-1]), False),
        ("Other losses", "dB", _if_any(-other_db), False),
        (REMAINDER, "dB", _if_any(rest_db), False),
        ("Received level in clear sky", "dBm", level_dbm, True),
    ]


def _against_the_margin(row: Mapping[str, Any], field: Callable[[str], Floats]) -> list[_Term]:
    """What the margin must cover."""
    diffraction_db = _both(row, "diffraction_db", "diffraction_ba_db")
    is_assumed = Flag.HEIGHTS_ASSUMED.label in row["flags"].split(",")
    terms: list[_Term] = [
        ("Diffraction" + ", not counted" * is_assumed, "dB", _if_any(-diffraction_db), False),
        ("Wet antennas, in rain", "dB", _if_any(-np.tile(field("wet_antenna_db"), 2)), False),
    ]
    for name in row:
        stem, percent = split_percent_column(name)
        if stem == "att_db" and percent:
            rain_db = _both(row, name, percent_column("att_ba_db", percent))
            terms.append((f"Rain at {percent_text(percent)} %", "dB", -rain_db, False))
    ci_db = _both(row, "ci_clear_ab_db", "ci_clear_ba_db")
    return [*terms, ("C/I in clear sky", "dB", ci_db, False)]


def _both(row: Mapping[str, Any], ab: str, ba: str) -> Floats:
    """A result without a column for direction ba is the same in both directions."""
    return np.array([row.get(ab), row.get(ba, row.get(ab))], dtype=float)


def _if_any(values_db: Floats) -> Floats:
    return np.where((np.abs(values_db) >= _NEGLIGIBLE_DB).any(), values_db, np.nan)
