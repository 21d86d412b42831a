"""Empirical models of the differential attenuation of two links that converge on a hub.

Link 1 is the wanted link and link 2 is the interferer. A12(p) is the value of A1 - A2 that is
exceeded for p % of the time. It is not equal to A1(p) - A2(p), and it lies between 0 and A1(p).
"""

from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Ints, Values
from georain.core.flags import Flag
from georain.models._lists import takes_lists

__all__ = [
    "EMPIRICAL_CONSTANTS",
    "LEAST_DELTA_D_KM",
    "Differential",
    "EmpiricalConstants",
    "empirical",
]

LEAST_DELTA_D_KM = 0.1


class Differential(NamedTuple):
    """The result of every differential model: A12 in dB, and the flags that were raised."""

    diff_db: Floats
    flags: Ints


class EmpiricalConstants(NamedTuple):
    """The constants in the equation of `empirical`."""

    a1: float
    a2: float
    a3: float
    a4: float
    a5: float
    a6: float


EMPIRICAL_CONSTANTS = {
    "souza": EmpiricalConstants(0.16, 0.03, 2.33, 0.68, 0.12, -0.07),
    "perez-garcia": EmpiricalConstants(0.34, 2.65, 0.23, 0.004, 2.25, -0.4),
}


@takes_lists
def empirical(
    *,
    wanted_att_db: Values,
    interferer_att_db: Values,
    angle_deg: Values,
    delta_d_km: Values,
    frequency_ghz: Values,
    constants: EmpiricalConstants = EMPIRICAL_CONSTANTS["souza"],
) -> Differential:
    """Compute the differential attenuation with Souza's or Perez Garcia's empirical model.

        A12 = (A1 - a1 A2) (a2 θ^a3 + a4 |Δd|^a5) f^a6,    with θ in radians

    |Δd| is taken as at least 0.1 km. Otherwise Souza's constants would predict about 0 dB for links
    of equal length. The constants were fitted at 15–38 GHz.

    Parameters
    ----------
    wanted_att_db : float or ndarray
        The attenuation A1 of the wanted link at the percentage of interest, in dB.
    interferer_att_db : float or ndarray
        The attenuation A2 of the interfering link at the same percentage, in dB.
    angle_deg : float or ndarray
        The angle θ between the two paths at the hub, in degrees (0–180).
    delta_d_km : float or ndarray
        The difference Δd between the two path lengths, in km.
    frequency_ghz : float or ndarray
        The mean frequency f of the two links, in GHz.
    constants : EmpiricalConstants, optional
        A set from `EMPIRICAL_CONSTANTS`: "souza" (the default) or "perez-garcia".

    Returns
    -------
    Differential
        `diff_db` is A12 in dB, limited to the range from 0 to A1. `flags` has `Flag.CLIPPED` where
        that limit was applied.

    References
    ----------
    R. M. de Souza, doctoral thesis, PUC-Rio, 2006, eq. 5.40.
    Perez Garcia et al., 2004.

    Examples
    --------
    >>> pair = empirical(
    ...     wanted_att_db=30, interferer_att_db=25, angle_deg=45, delta_d_km=1.2, frequency_ghz=23
    ... )
    >>> print(f"{pair.diff_db:.2f}")
    14.87
    """
    a1, a2, a3, a4, a5, a6 = constants
    difference_km = np.maximum(np.abs(delta_d_km), LEAST_DELTA_D_KM)
    geometry = a2 * np.radians(angle_deg) ** a3 + a4 * difference_km**a5
    diff_db = (wanted_att_db - a1 * interferer_att_db) * geometry * frequency_ghz**a6
    clipped = (diff_db < 0) | (diff_db > wanted_att_db)
    return Differential(np.clip(diff_db, 0, wanted_att_db), Flag.CLIPPED.where(clipped))
