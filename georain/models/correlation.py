"""The correlation of the rain attenuation on two paths that share an end.

    ρ = H12 / sqrt(H11 H22)

Hij is the mean of the point correlation ρ0 over all pairs of points, with one point on path i and
the other on path j.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainc

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.quadrature import integrate

__all__ = [
    "DEFAULT_DECAY",
    "MAX_CORRELATION",
    "customary_distance_km",
    "gamma_correlation",
    "lognormal_correlation",
]

MAX_CORRELATION = 0.9999
DEFAULT_DECAY = 0.25
_ORDER = 12


@takes_lists
def customary_distance_km(latitude_deg: Values) -> Floats:
    """Return the customary correlation distance G of `lognormal_correlation`, in km.

    G is 1 km up to 23° of latitude, 1.5 km up to 50°, and 1.75 km at higher latitudes.
    """
    latitude = np.abs(latitude_deg)
    return np.select([latitude <= 23, latitude <= 50], [1.0, 1.5], 1.75)


@takes_lists
def lognormal_correlation(
    *, length_1_km: Values, length_2_km: Values, angle_deg: Values, distance_km: Values
) -> Floats:
    """Compute the correlation of two converging paths, for the lognormal model.

        ρ = H12 / sqrt(H11 H22),    ρ0(x) = G / sqrt(G² + x²)

    Hij is the mean of ρ0 over all pairs of points, with one point on path i and the other on path
    j. x is the distance between the two points.

    Parameters
    ----------
    length_1_km : float or ndarray
        The length of path 1, in km.
    length_2_km : float or ndarray
        The length of path 2, in km.
    angle_deg : float or ndarray
        The angle θ between the two paths at the hub, in degrees (0–180).
    distance_km : float or ndarray
        The correlation distance G, in km. See `customary_distance_km`.

    Returns
    -------
    rho : ndarray
        The correlation coefficient of the two attenuations, limited to 0.9999.

    References
    ----------
    Panagopoulos and Kanellopoulos.

    Examples
    --------
    >>> rho = lognormal_correlation(length_1_km=5, length_2_km=4, angle_deg=30, distance_km=1.5)
    >>> print(f"{rho:.3f}")
    0.850
    """
    lengths = length_1_km / distance_km, length_2_km / distance_km
    return _path_correlation(lambda x: 1 / (np.sqrt(1 + x**2) + 1), *lengths, angle_deg)


@takes_lists
def gamma_correlation(
    *, length_1_km: Values, length_2_km: Values, angle_deg: Values, decay: Values = DEFAULT_DECAY
) -> Floats:
    """Compute the correlation of two converging paths, for the gamma model.

        ρ = H12 / sqrt(H11 H22),    ρ0(x) = exp(-c sqrt(x))

    Hij is the mean of ρ0 over all pairs of points, with one point on path i and the other on path
    j. x is the distance between the two points, in km.

    Parameters
    ----------
    length_1_km : float or ndarray
        The length of path 1, in km.
    length_2_km : float or ndarray
        The length of path 2, in km.
    angle_deg : float or ndarray
        The angle θ between the two paths at the hub, in degrees (0–180).
    decay : float or ndarray, optional
        The decay constant c, in km^-½. The default, 0.25, is a customary value.

    Returns
    -------
    rho : ndarray
        The correlation coefficient of the two attenuations, limited to 0.9999.

    References
    ----------
    Morita and Higuti.

    Examples
    --------
    >>> print(f"{gamma_correlation(length_1_km=5, length_2_km=4, angle_deg=30):.3f}")
    0.935
    """

    def moment(x: Floats) -> Floats:
        c = np.maximum(np.sqrt(x), 1e-12)
        return 12 * gammainc(4, c) / (c**2) ** 2

    return _path_correlation(moment, length_1_km * decay**2, length_2_km * decay**2, angle_deg)


def _path_correlation(
    moment: Callable[[Floats], Floats], length_1: Values, length_2: Values, angle_deg: Values
) -> Floats:
    """Compute ρ, with the lengths expressed in units of the scale length of ρ0.

    `moment(x)` is ∫ r ρ0(r x) dr from 0 to 1. The pairs of points form a rectangle, which its
    diagonal divides into two triangles. In each triangle, the distance between the two points grows
    linearly along any ray from the hub. So `moment` gives the integral along the ray exactly, and
    only a smooth integral is left to compute numerically.
    """
    d1, d2, theta = np.broadcast_arrays(length_1, length_2, np.radians(angle_deg))
    h12 = _triangle(moment, d1, d2, theta) + _triangle(moment, d2, d1, theta)
    h11, h22 = (2 * _triangle(moment, d, d, np.zeros_like(theta)) for d in (d1, d2))
    return np.minimum(h12 / np.sqrt(h11 * h22), MAX_CORRELATION)


def _triangle(
    moment: Callable[[Floats], Floats], tip: Floats, along: Floats, theta: Floats
) -> Floats:
    """Average `moment` over the distances from the far end of one path to the other path."""
    foot, offset = tip * np.cos(theta), tip * np.sin(theta)
    nearest = np.clip(foot, 0, along)

    def integrand(y: Floats, start: Floats, away: Floats) -> Floats:
        # The substitution y² puts more nodes near the closest point, where the integrand peaks.
        return 2 * y * moment(np.sqrt((start + y**2) ** 2 + away**2))

    def side(span: Floats) -> Floats:
        return integrate(
            integrand, np.zeros_like(span), np.sqrt(span), _ORDER, np.abs(nearest - foot), offset
        )

    return (side(nearest) + side(along - nearest)) / along
