"""Rain attenuation on Earth-space paths, in dB, exceeded for `percent` of an average year.

In the equations, h is `height_km`, the rain height minus the altitude of the station, and θ is the
elevation angle. A station at or above the rain height has no rain attenuation.
"""

from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.dry import split_dry
from georain.models.terrestrial import SOUZA2_CONSTANTS, Souza2Constants, horizontal_factor

__all__ = [
    "SOUZA2_SLANT_CONSTANTS",
    "SOUZA_ELEVATION_DEG",
    "SOUZA_LEAST_LATITUDE_DEG",
    "SlantConstants",
    "VerticalConstants",
    "p618",
    "slant_km",
    "souza2",
    "souza2_ground_km",
]

SOUZA_ELEVATION_DEG = (5.0, 55.0)
SOUZA_LEAST_LATITUDE_DEG = 1.45
_EFFECTIVE_EARTH_RADIUS_KM = 8500


class VerticalConstants(NamedTuple):
    """The constants of Souza's vertical factor, in which β = 90 - θ, in degrees.

    r_v = scale · R^(rain + rain_beta β + rain_per_beta/β) · h^(height + height_per_beta/β)
          · |lat|^latitude · β^beta
    """

    scale: float
    rain: float
    rain_beta: float
    rain_per_beta: float
    height: float
    height_per_beta: float
    latitude: float
    beta: float


class SlantConstants(NamedTuple):
    """The constants of `souza2`: those of its horizontal factor and of its vertical factor."""

    horizontal: Souza2Constants
    vertical: VerticalConstants


SOUZA2_SLANT_CONSTANTS = {
    "map": SlantConstants(
        SOUZA2_CONSTANTS["map"],
        # The thesis prints 0.3970·β instead of 0.3970/β, which gives 1e-37 dB at 45°. This reading
        # is a guess, and matches P.618 only at 0.01 %.
        VerticalConstants(133.8, -0.340, 0, -0.3970, 0.0478, -15.66, 0.1371, -0.95),
    ),
    "gauge": SlantConstants(
        SOUZA2_CONSTANTS["gauge"],
        VerticalConstants(0.942, -0.00445, -0.000969, 0, -0.409, -1.710, 0.2146, 0),
    ),
}


@takes_lists
def slant_km(*, height_km: Values, elevation_deg: Values) -> Floats:
    """Compute the length of the slant path below the rain height.

        L_s = h / sin θ                               from 5° of elevation
        L_s = 2h / (sqrt(sin²θ + 2h/8500) + sin θ)    below 5°, for the curvature of the Earth

    Parameters
    ----------
    height_km : float or ndarray
        The rain height minus the altitude of the station, h, in km.
    elevation_deg : float or ndarray
        The elevation angle θ of the path, in degrees.

    Returns
    -------
    slant_km : ndarray
        L_s, in km. It is 0 for a station at or above the rain height.

    References
    ----------
    Recommendation ITU-R P.618, section 2.2.1.1.

    Examples
    --------
    >>> print(f"{slant_km(height_km=4, elevation_deg=30):.2f}")
    8.00
    """
    dry, height = split_dry(height_km)
    sine = np.sin(np.radians(elevation_deg))
    bulge = np.where(np.less(elevation_deg, 5), 2 * height / _EFFECTIVE_EARTH_RADIUS_KM, 0.0)
    return np.where(dry, 0.0, 2 * height / (np.sqrt(sine**2 + bulge) + sine))


@takes_lists
def souza2_ground_km(*, height_km: Values, elevation_deg: Values) -> Floats:
    """Return the horizontal projection of the path, in km, as `souza2` uses it.

    The elevation is limited to 5–55°. The result is NaN at or above the rain height.
    """
    limited_deg = np.clip(elevation_deg, *SOUZA_ELEVATION_DEG)
    return np.where(np.greater(height_km, 0), height_km / np.tan(np.radians(limited_deg)), np.nan)


@takes_lists
def souza2(
    *,
    k: Values,
    alpha: Values,
    rain_mmh: Values,
    height_km: Values,
    elevation_deg: Values,
    latitude_deg: Values,
    percent: Values,
    constants: SlantConstants = SOUZA2_SLANT_CONSTANTS["gauge"],
) -> Floats:
    """Compute the rain attenuation of an Earth-space path with Souza's second model.

        A = k (r_v r_h R)^α L_s

    r_h is `terrestrial.horizontal_factor` for the horizontal projection of the path. r_v is the
    vertical factor given in `VerticalConstants`, and L_s is `slant_km`. The model was fitted for
    0.001–0.1 %.

    θ is limited to 5–55°, because the formula is singular at the zenith. In r_v, the latitude is
    taken as at least 1.45°, because the formula would give 0 dB on the equator.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for the percentage of interest, in mm/h.
    height_km : float or ndarray
        The rain height minus the altitude of the station, h, in km.
    elevation_deg : float or ndarray
        The elevation angle θ of the path, in degrees.
    latitude_deg : float or ndarray
        The latitude, in degrees. Its sign is ignored.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).
    constants : SlantConstants, optional
        A set from `SOUZA2_SLANT_CONSTANTS`: "gauge" (the default) for any rain rates, or "map",
        which rests on a guess at a misprint.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for `percent` of the year, in dB.

    References
    ----------
    R. M. de Souza, doctoral thesis, PUC-Rio, 2006, eqs 5.14–5.18.

    Examples
    --------
    >>> path = {"height_km": 4, "elevation_deg": 40, "latitude_deg": -23}
    >>> print(f"{souza2(k=0.094, alpha=1.02, rain_mmh=60, percent=0.01, **path):.2f}")
    24.05
    """
    dry, rain = split_dry(rain_mmh)
    above, height = split_dry(height_km)
    limited_deg = np.clip(elevation_deg, *SOUZA_ELEVATION_DEG)
    horizontal = horizontal_factor(
        rain_mmh=rain,
        length_km=souza2_ground_km(height_km=height, elevation_deg=limited_deg),
        latitude_deg=latitude_deg,
        percent=percent,
        constants=constants.horizontal,
    )
    c, beta = constants.vertical, 90 - limited_deg
    vertical = (
        c.scale
        * rain ** (c.rain + c.rain_beta * beta + c.rain_per_beta / beta)
        * height ** (c.height + c.height_per_beta / beta)
        * np.maximum(np.abs(latitude_deg), SOUZA_LEAST_LATITUDE_DEG) ** c.latitude
        * beta**c.beta
    )
    path_km = slant_km(height_km=height, elevation_deg=limited_deg)
    return np.where(dry | above, 0.0, k * (vertical * horizontal * rain) ** alpha * path_km)


@takes_lists
def p618(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    height_km: Values,
    elevation_deg: Values,
    latitude_deg: Values,
    frequency_ghz: Values,
    percent: Values,
) -> Floats:
    """Compute the rain attenuation of an Earth-space path with ITU-R P.618.

        A001 = k R001^α L_R v
        A = A001 (p/0.01)^-(0.655 + 0.033 ln p - 0.045 ln A001 - b (1 - p) sin θ)

    L_R is the path length in rain after the horizontal reduction factor r, and v is the vertical
    adjustment factor. b depends on the latitude and the elevation, and is 0 from 1 % or from 36° of
    latitude. The method is valid for 0.001–5 %, up to 55 GHz.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_001_mmh : float or ndarray
        The one-minute rain rate R001 that is exceeded for 0.01 % of the year, in mm/h.
    height_km : float or ndarray
        The rain height minus the altitude of the station, h, in km.
    elevation_deg : float or ndarray
        The elevation angle θ of the path, in degrees.
    latitude_deg : float or ndarray
        The latitude, in degrees. Its sign is ignored.
    frequency_ghz : float or ndarray
        The frequency f, in GHz.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for `percent` of the year, in dB.

    References
    ----------
    Recommendation ITU-R P.618, section 2.2.1.1. The steps are the same in P.618-8 to -14.

    Examples
    --------
    >>> path = {"height_km": 4, "elevation_deg": 40, "latitude_deg": -23, "frequency_ghz": 20}
    >>> print(f"{p618(k=0.094, alpha=1.02, rain_001_mmh=60, percent=0.01, **path):.2f}")
    26.26
    """
    dry, rain = split_dry(rain_001_mmh)
    above, height = split_dry(height_km)
    theta = np.radians(elevation_deg)
    sine, cosine = np.sin(theta), np.cos(theta)
    gamma_db_km = k * rain**alpha
    path_km = slant_km(height_km=height, elevation_deg=elevation_deg)
    ground_km = path_km * cosine

    r = 1 / (
        1
        + 0.78 * np.sqrt(ground_km * gamma_db_km / frequency_ghz)
        + 0.38 * np.expm1(-2 * ground_km)
    )
    in_rain_km = np.where(np.arctan2(height, ground_km * r) > theta, path_km * r, height / sine)
    chi = np.maximum(36 - np.abs(latitude_deg), 0)
    depth = -31 * np.expm1(-elevation_deg / (1 + chi)) * np.sqrt(in_rain_km * gamma_db_km)
    v = 1 / (1 + np.sqrt(sine) * (depth / np.square(frequency_ghz) - 0.45))
    att_001_db = gamma_db_km * in_rain_km * v

    b = 0.005 * chi + np.where(np.less(elevation_deg, 25), 1.8 - 4.25 * sine, 0.0)
    b = np.where(np.greater_equal(percent, 1) | (chi == 0), 0.0, b)
    slope = 0.655 + 0.033 * np.log(percent) - 0.045 * np.log(att_001_db) - b * (1 - percent) * sine
    return np.where(dry | above, 0.0, att_001_db * (percent / 0.01) ** -slope)
