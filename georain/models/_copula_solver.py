"""The difference of two attenuations whose deviates are jointly normal."""

import numpy as np
from scipy.special import ndtr

from georain.core.arrays import Floats, blocks
from georain.models._curves import Curves


def difference_db(
    wanted: Curves, interferer: Curves, rho: Floats, deviate: Floats, least_db: Floats
) -> Floats:
    """Find the z, at least `least_db`, that A1 - A2 exceeds as often as `deviate` is exceeded."""
    found_db = np.empty(len(rho))
    for rows in blocks(len(rho), 256):
        one, two, r = wanted.take(rows), interferer.take(rows), rho[rows]
        u = np.linspace(-5, 7, 241)[:, None]
        weight, second_db = 0.05 * np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi), two.att_db(u)
        low, high = least_db[rows], np.maximum(one.att_db(deviate[rows]), least_db[rows])
        for _ in range(14):
            z = (low + high) / 2
            share = weight * ndtr((r * u - one.deviate(z + second_db)) / np.sqrt(1 - r**2))
            above = share.sum(axis=0) > ndtr(-deviate[rows])
            low, high = np.where(above, z, low), np.where(above, high, z)
        found_db[rows] = low
    return found_db
