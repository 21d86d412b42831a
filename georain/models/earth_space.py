"""Rain attenuation on Earth-space paths, in dB, exceeded for `percent` of an average year.

`height_km`, h, is the rain height less the station's altitude, and θ is the elevation.
A station at or above the rain height has 0 dB.
"""

from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models.dry import split_dry
from georain.models.terrestrial import SOUZA2_CONSTANTS, Souza2Constants, horizontal_factor

SOUZA_ELEVATION_DEG = (5.0, 55.0)
SOUZA_LEAST_LATITUDE_DEG = 1.45
_EFFECTIVE_EARTH_RADIUS_KM = 8500


class VerticalConstants(NamedTuple):
    """r_v = scale R^(rain + rain_beta β + rain_per_beta/β) h^(height + height_per_beta/β)
    |lat|^latitude β^beta, where β = 90 - θ in degrees."""

    scale: float
    rain: float
    rain_beta: float
    rain_per_beta: float
    height: float
    height_per_beta: float
    latitude: float
    beta: float


class SlantConstants(NamedTuple):
    horizontal: Souza2Constants
    vertical: VerticalConstants


SOUZA2_SLANT_CONSTANTS = {
    "map": SlantConstants(
        SOUZA2_CONSTANTS["map"],
        # The thesis prints 0.3970·β for 0.3970/β, which gives 1e-37 dB at 45°.
        VerticalConstants(133.8, -0.340, 0, -0.3970, 0.0478, -15.66, 0.1371, -0.95),
    ),
    "gauge": SlantConstants(
        SOUZA2_CONSTANTS["gauge"],
        VerticalConstants(0.942, -0.00445, -0.000969, 0, -0.409, -1.710, 0.2146, 0),
    ),
}


def slant_km(*, height_km: Values, elevation_deg: Values) -> Floats:
    """The length of the path below the rain height; under 5°, over a curved Earth."""
    dry, height = split_dry(height_km)
    sine = np.sin(np.radians(elevation_deg))
    bulge = np.where(np.less(elevation_deg, 5), 2 * height / _EFFECTIVE_EARTH_RADIUS_KM, 0.0)
    return np.where(dry, 0.0, 2 * height / (np.sqrt(sine**2 + bulge) + sine))


def souza2_ground_km(*, height_km: Values, elevation_deg: Values) -> Floats:
    """The length at which `souza2` takes its horizontal factor. NaN above the rain."""
    held_deg = np.clip(elevation_deg, *SOUZA_ELEVATION_DEG)
    return np.where(np.greater(height_km, 0), height_km / np.tan(np.radians(held_deg)), np.nan)


def souza2(
    *,
    k: Values,
    alpha: Values,
    rain_mmh: Values,
    height_km: Values,
    elevation_deg: Values,
    latitude_deg: Values,
    percent: Values,
    constants: SlantConstants = SOUZA2_SLANT_CONSTANTS["map"],
) -> Floats:
    """Souza (2006), eqs 5.14–5.18: A = k (r_v r_h R)^α L_s.

    r_h is the terrestrial factor over the path's ground projection, and r_v is given with
    `VerticalConstants`. θ is held to 5–55°, since the fit is singular at the zenith, and the
    latitude in r_v to at least 1.45°, since it would give 0 dB on the equator.
    """
    dry, rain = split_dry(rain_mmh)
    above, height = split_dry(height_km)
    held_deg = np.clip(elevation_deg, *SOUZA_ELEVATION_DEG)
    horizontal = horizontal_factor(
        rain_mmh=rain,
        length_km=souza2_ground_km(height_km=height, elevation_deg=held_deg),
        latitude_deg=latitude_deg,
        percent=percent,
        constants=constants.horizontal,
    )
    c, beta = constants.vertical, 90 - held_deg
    vertical = (
        c.scale
        * rain ** (c.rain + c.rain_beta * beta + c.rain_per_beta / beta)
        * height ** (c.height + c.height_per_beta / beta)
        * np.maximum(np.abs(latitude_deg), SOUZA_LEAST_LATITUDE_DEG) ** c.latitude
        * beta**c.beta
    )
    path_km = slant_km(height_km=height, elevation_deg=held_deg)
    return np.where(dry | above, 0.0, k * (vertical * horizontal * rain) ** alpha * path_km)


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
    """Recommendation ITU-R P.618, section 2.2.1.1, whose steps are the same in -8 to -14.

    A001 = γ L_R v, from a horizontal reduction r and a vertical adjustment v, and then

        A = A001 (p/0.01)^-(0.655 + 0.033 ln p - 0.045 ln A001 - b (1 - p) sin θ)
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
