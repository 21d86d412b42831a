"""Link budgets in clear sky."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import wrightomega

from georain.climate.itu_maps import spectral_lines
from georain.core.arrays import Floats, blocks, fill_nan
from georain.models.budget import free_space_loss_db
from georain.models.gas import gas_db_km

_DB_PER_NEPER = 20 / np.log(10)


@dataclass(frozen=True)
class Budget:
    """Each link's equipment, with NaN for what is not given."""

    #: From the transmitter to the receiver, without the path: power, both gains and the losses.
    launch_dbm: Floats
    threshold_dbm: Floats
    #: The same for the direction from end b to end a.
    launch_ba_dbm: Floats
    threshold_a_dbm: Floats
    gain_a_dbi: Floats
    gain_b_dbi: Floats
    #: 0 where only a total is given.
    loss_a_db: Floats
    loss_b_db: Floats

    @classmethod
    def of(cls, field: Callable[[str], Floats]) -> "Budget":
        """A power overrides an EIRP, and a total of losses overrides those of the two ends.

        An end without a power or a threshold of its own has the same as the other end. That is the
        same transmitter power, and not the same EIRP.
        """
        gain_a, gain_b = (fill_nan(field(f"gain_{end}_dbi"), field("gain_dbi")) for end in "ab")
        loss_a, loss_b = (fill_nan(field(f"losses_{end}_db"), 0) for end in "ab")
        other_db = fill_nan(field("losses_db") - loss_a - loss_b, 0)

        power_a, eirp_a = field("tx_power_dbm"), field("eirp_dbm")
        power_b, eirp_b = field("tx_power_b_dbm"), field("eirp_b_dbm")
        ab_dbm = fill_nan(power_a + gain_a - loss_a, eirp_a) + gain_b - loss_b - other_db
        ba_dbm = fill_nan(power_b + gain_b - loss_b, eirp_b) + gain_a - loss_a - other_db
        threshold_b, threshold_a = field("threshold_dbm"), field("threshold_a_dbm")
        backoff_a_db, backoff_b_db = power_backoffs_db(field)
        return cls(
            np.where(np.isnan(power_a) & np.isnan(eirp_a), ba_dbm, ab_dbm) - backoff_a_db,
            fill_nan(threshold_b, threshold_a),
            np.where(np.isnan(power_b) & np.isnan(eirp_b), ab_dbm, ba_dbm) - backoff_b_db,
            fill_nan(threshold_a, threshold_b),
            gain_a,
            gain_b,
            loss_a,
            loss_b,
        )

    @property
    def spare_db(self) -> Floats:
        """The margin that the worse direction would have with no path at all."""
        return np.minimum(
            self.launch_dbm - self.threshold_dbm, self.launch_ba_dbm - self.threshold_a_dbm
        )


def power_backoffs_db(field: Callable[[str], Floats]) -> tuple[Floats, Floats]:
    """How far below its full power end a, and end b, transmits in the judged mode."""
    at_a_db = fill_nan(field("power_backoff_db"), 0)
    return at_a_db, fill_nan(field("power_backoff_b_db"), at_a_db)


def rx_level_dbm(launch_dbm: Floats, frequency_ghz: Floats, length_km: Floats) -> Floats:
    """The level in clear sky, after free space and gas."""
    known = ~np.isnan(launch_dbm)
    gas = np.zeros_like(frequency_ghz)
    gas[known] = clear_air_db_km(frequency_ghz[known])
    free_space_db = free_space_loss_db(frequency_ghz=frequency_ghz, length_km=length_km)
    return launch_dbm - free_space_db - gas * length_km


def clear_sky_range_km(*, spare_db: Floats, frequency_ghz: Floats, gas_db_km: Floats) -> Floats:
    """The length at which free space and gas use up `spare_db`: d = W(c d₀) / c."""
    ln_vacuum_km = (
        spare_db - free_space_loss_db(frequency_ghz=frequency_ghz, length_km=1.0)
    ) / _DB_PER_NEPER
    per_km = gas_db_km / _DB_PER_NEPER
    return wrightomega(np.log(per_km) + ln_vacuum_km) / per_km


def clear_air_db_km(frequency_ghz: Floats) -> Floats:
    distinct, index = np.unique(frequency_ghz, return_inverse=True)
    oxygen, vapour = spectral_lines("oxygen"), spectral_lines("water_vapour")
    parts = [
        gas_db_km(frequency_ghz=distinct[rows], oxygen_lines=oxygen, vapour_lines=vapour)
        for rows in blocks(len(distinct), 2000)
    ]
    return np.concatenate(parts)[index]
