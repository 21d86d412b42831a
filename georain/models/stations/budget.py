"""The carrier and the noise of an Earth-space path."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.budget import free_space_loss_db

__all__ = ["BOLTZMANN_DBW", "carrier_to_noise_db", "noise_rise_db", "sky_noise_k"]

_MEDIUM_K, _COSMIC_K = 275.0, 2.7
BOLTZMANN_DBW = -228.6


@takes_lists
def sky_noise_k(*, absorption_db: Values) -> Floats:
    """Compute the noise temperature of the sky, by section 3 of Recommendation ITU-R P.618-14.

    The absorption is the sum of gas, cloud and rain. Scintillation adds no noise.

    >>> print(f"{sky_noise_k(absorption_db=3):.4f}")
    138.5267
    """
    return _MEDIUM_K - (_MEDIUM_K - _COSMIC_K) * np.power(10.0, -absorption_db / 10)


@takes_lists
def noise_rise_db(
    *, absorption_db: Values, clear_db: Values, system_temperature_k: Values
) -> Floats:
    """Compute how much G/T a receiving station loses as the absorption rises from `clear_db`.

    The system temperature is that in clear sky, at the point where G/T is quoted.

    >>> print(f"{noise_rise_db(absorption_db=6.5, clear_db=0.5, system_temperature_k=150):.4f}")
    3.4469
    """
    added_k = sky_noise_k(absorption_db=absorption_db) - sky_noise_k(absorption_db=clear_db)
    return 10 * np.log10(1 + np.maximum(added_k, 0) / system_temperature_k)


@takes_lists
def carrier_to_noise_db(
    *,
    eirp_dbw: Values,
    g_over_t_dbk: Values,
    frequency_ghz: Values,
    range_km: Values,
    losses_db: Values,
    bandwidth_mhz: Values,
) -> Floats:
    """Compute C/N. `losses_db` holds every loss but that of free space.

    >>> path = {"frequency_ghz": 12, "range_km": 38_000, "losses_db": 0, "bandwidth_mhz": 36}
    >>> print(f"{carrier_to_noise_db(eirp_dbw=50, g_over_t_dbk=15, **path):.1f}")
    12.4
    """
    path_db = free_space_loss_db(frequency_ghz=frequency_ghz, length_km=range_km) + losses_db
    return eirp_dbw + g_over_t_dbk - path_db - BOLTZMANN_DBW - 10 * np.log10(1e6 * bandwidth_mhz)
