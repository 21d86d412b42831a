"""What the modes of a link's radio make of its budget.

The judged mode gives the threshold and the required S/I. The link's own power stays the highest
that it sends, and a mode that cannot reach that power has a back-off.
"""

from collections.abc import Callable

import numpy as np

from georain.core.arrays import Floats, fill_nan
from georain.inputs.radios.modes import Modes

Lookup = Callable[[str], Floats]

_POWERS = {"a": ("tx_power_dbm", "eirp_dbm"), "b": ("tx_power_b_dbm", "eirp_b_dbm")}


def judged_fields(modes: Modes, field: Lookup) -> dict[str, Floats]:
    """The fields that the judged mode replaces, with NaN where a link's radio has no figure."""
    judged = modes.judged(field("required_mbps"))
    backoff_a_db, backoff_b_db = backoffs_db(modes, field)
    return {
        "threshold_dbm": modes.threshold_dbm[judged],
        "threshold_a_dbm": modes.threshold_dbm[judged],
        "required_si_db": modes.required_si_db[judged],
        "power_backoff_db": backoff_a_db[judged],
        "power_backoff_b_db": backoff_b_db[judged],
    }


def missing_fields(modes: Modes, field: Lookup) -> dict[str, Floats]:
    """The fields that the radio gives only to the links that have none."""
    has_power = ~np.isnan([field(name) for names in _POWERS.values() for name in names]).all(axis=0)
    return {
        "tx_power_dbm": np.where(has_power, np.nan, modes.highest_power_dbm),
        "channel_width_mhz": modes.channel_width_mhz[:, 0],
    }


def backoffs_db(modes: Modes, field: Lookup) -> Floats:
    """At end a and at end b, in each mode. It is NaN for a radio that lists no powers."""
    return np.maximum(full_power_dbm(modes, field)[:, :, None] - modes.tx_power_dbm, 0)


def full_power_dbm(modes: Modes, field: Lookup) -> Floats:
    """At end a and at end b: the end's own power, or the other end's, or the radio's highest.

    An EIRP gives the power if the gain is known. Otherwise it is taken as the radio's highest.
    """
    own_dbm = []
    for end, (power, eirp) in _POWERS.items():
        gain_dbi = fill_nan(field(f"gain_{end}_dbi"), field("gain_dbi"))
        from_eirp_dbm = field(eirp) - gain_dbi + fill_nan(field(f"losses_{end}_db"), 0)
        own_dbm.append(fill_nan(field(power), from_eirp_dbm))
    power_dbm = np.array(own_dbm)
    return fill_nan(fill_nan(power_dbm, power_dbm[::-1]), modes.highest_power_dbm)
