"""The correlation of rain attenuation on two paths that share an end.

ρ = H12 / sqrt(H11 H22), where Hij is the mean of the point correlation ρ0 over all pairs of
points, one on path i and one on path j.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainc

from georain.core.arrays import Floats, Values
from georain.models.quadrature import integrate

MAX_CORRELATION = 0.9999
DEFAULT_DECAY = 0.25
_ORDER = 12


def customary_distance_km(latitude_deg: Values) -> Floats:
    """The G of `lognormal_correlation`: 1 km to 23° of latitude, 1.5 km to 50°, then 1.75 km."""
    latitude = np.abs(latitude_deg)
    return np.select([latitude <= 23, latitude <= 50], [1.0, 1.5], 1.75)


def lognormal_correlation(
    *, length_1_km: Values, length_2_km: Values, angle_deg: Values, distance_km: Values
) -> Floats:
    """ρ for ρ0 = G / sqrt(G² + x²), where G is `distance_km`."""
    lengths = length_1_km / distance_km, length_2_km / distance_km
    return _path_correlation(lambda x: 1 / (np.sqrt(1 + x**2) + 1), *lengths, angle_deg)


def gamma_correlation(
    *, length_1_km: Values, length_2_km: Values, angle_deg: Values, decay: Values = DEFAULT_DECAY
) -> Floats:
    """ρ for ρ0 = exp(-decay · sqrt(x)), with x in km."""

    def moment(x: Floats) -> Floats:
        c = np.maximum(np.sqrt(x), 1e-12)
        return 12 * gammainc(4, c) / (c**2) ** 2

    return _path_correlation(moment, length_1_km * decay**2, length_2_km * decay**2, angle_deg)


def _path_correlation(
    moment: Callable[[Floats], Floats], length_1: Values, length_2: Values, angle_deg: Values
) -> Floats:
    """`moment(x)` is ∫ r ρ0(r x) dr from 0 to 1, with lengths in the unit of ρ0's own scale.

    The diagonal cuts the rectangle of point pairs into two triangles. In each, distances scale
    along rays from the hub, so `moment` does one integral exactly and leaves a smooth second one.
    """
    d1, d2, theta = np.broadcast_arrays(length_1, length_2, np.radians(angle_deg))
    h12 = _triangle(moment, d1, d2, theta) + _triangle(moment, d2, d1, theta)
    h11, h22 = (2 * _triangle(moment, d, d, np.zeros_like(theta)) for d in (d1, d2))
    return np.minimum(h12 / np.sqrt(h11 * h22), MAX_CORRELATION)


def _triangle(
    moment: Callable[[Floats], Floats], tip: Floats, along: Floats, theta: Floats
) -> Floats:
    """The mean of `moment` over the distances from one path's tip to the other path's points."""
    foot, offset = tip * np.cos(theta), tip * np.sin(theta)
    nearest = np.clip(foot, 0, along)

    def integrand(y: Floats, start: Floats, away: Floats) -> Floats:
        # Stepping by y² gathers the nodes at the nearest point, where the integrand peaks.
        return 2 * y * moment(np.sqrt((start + y**2) ** 2 + away**2))

    def side(span: Floats) -> Floats:
        return integrate(
            integrand, np.zeros_like(span), np.sqrt(span), _ORDER, np.abs(nearest - foot), offset
        )

    return (side(nearest) + side(along - nearest)) / along
