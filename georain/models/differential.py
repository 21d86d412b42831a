"""Empirical differential attenuation of two links that converge on a hub.

A12(p) is the value of A1 - A2 exceeded for p % of the time, where link 1 is wanted and link 2
interferes. It is not A1(p) - A2(p), and it lies between 0 and A1(p).
"""

from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Ints, Values
from georain.core.flags import Flag

LEAST_DELTA_D_KM = 0.1


class Differential(NamedTuple):
    """What every differential model returns: A12, and the guards that it met."""

    diff_db: Floats
    flags: Ints


class EmpiricalConstants(NamedTuple):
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


def empirical(
    *,
    wanted_att_db: Values,
    interferer_att_db: Values,
    angle_deg: Values,
    delta_d_km: Values,
    frequency_ghz: Values,
    constants: EmpiricalConstants = EMPIRICAL_CONSTANTS["souza"],
) -> Differential:
    """Souza (2006), eq. 5.40: A12 = (A1 - a1 A2)(a2 θ^a3 + a4 |Δd|^a5) f^a6, θ in radians.

    |Δd| is at least 0.1 km, or equal lengths would be promised about 0 dB. The result is
    clipped to 0…A1, and flagged where it was.

    >>> pair = empirical(
    ...     wanted_att_db=30, interferer_att_db=25, angle_deg=45, delta_d_km=1.2, frequency_ghz=23
    ... )
    >>> print(f"{pair.diff_db:.2f}")
    14.87
    """
    a1, a2, a3, a4, a5, a6 = constants
    apart_km = np.maximum(np.abs(delta_d_km), LEAST_DELTA_D_KM)
    geometry = a2 * np.radians(angle_deg) ** a3 + a4 * apart_km**a5
    diff_db = (wanted_att_db - a1 * interferer_att_db) * geometry * frequency_ghz**a6
    clipped = (diff_db < 0) | (diff_db > wanted_att_db)
    return Differential(np.clip(diff_db, 0, wanted_att_db), Flag.CLIPPED.where(clipped))
