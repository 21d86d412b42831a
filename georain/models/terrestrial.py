"""Rain attenuation on terrestrial paths, in dB, exceeded for `percent` of an average year.

`rain_mmh` is the one-minute rain rate that is exceeded for the same percentage, and `rain_001_mmh`
is the rate exceeded for 0.01 %. In the equations they are R and R001, d is the path length, and log
is base 10. `k` and `alpha` come from `georain.models.specific`.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.dry import split_dry

__all__ = [
    "CRANE_LONGEST_KM",
    "SOUZA1_CONSTANTS",
    "SOUZA2_CONSTANTS",
    "SOUZA_LENGTH_KM",
    "SOUZA_PERCENT",
    "Souza1Constants",
    "Souza2Constants",
    "australian",
    "cetuc98",
    "crane",
    "crane_percent",
    "horizontal_factor",
    "p530_10",
    "p530_17",
    "p530_19",
    "silva_mello",
    "souza1",
    "souza2",
]

SOUZA_LENGTH_KM = (1.0, 60.0)
SOUZA_PERCENT = (0.001, 0.1)
CRANE_LONGEST_KM = 22.5


class Souza2Constants(NamedTuple):
    """The constants in the equation of `horizontal_factor`."""

    a1: float
    a2: float
    a3: float
    a4: float
    a5: float
    a6: float
    a7: float
    a8: float
    a9: float = 0.0


class Souza1Constants(NamedTuple):
    """The constants in the equation of `souza1`."""

    a1: float
    a2: float
    a3: float
    a4: float
    a5: float


SOUZA2_CONSTANTS = {
    "map": Souza2Constants(
        33.31, -0.1182, 0.02587, -0.00640, -0.813, -6.554, 0.00382, -0.00575, -0.211
    ),
    "gauge": Souza2Constants(44.21, -0.248, 0.153, -0.00385, -0.7162, -5.318, 0.002156, -0.00700),
    "map-plain": Souza2Constants(
        81.40, -0.195, 0.0280, -0.00616, -0.8213, -6.571, 0.00369, -0.00916
    ),
}
SOUZA1_CONSTANTS = {
    "map": Souza1Constants(2.544, -0.365, 0.542, 16.37, 0.394),
    "gauge": Souza1Constants(2.591, -0.391, 0.607, 20.57, 0.324),
}


@takes_lists
def horizontal_factor(
    *,
    rain_mmh: Values,
    length_km: Values,
    latitude_deg: Values,
    percent: Values,
    constants: Souza2Constants,
) -> Floats:
    """Compute Souza's ratio of the effective rain rate on a path to the point rain rate.

        r_h = a1 R^(a2 + a3/x + a4 x + a9/log p) x^(a5 + a6/x + a7 x) (1 + a8 |lat|),  x = d + 1

    The thesis prints the base of the second power as d instead of x, which gives over 1,000 dB on a
    500 m hop. d is limited to 1–60 km. p is limited to at most 0.1 %, because the a9 term is
    singular at 1 %.

    Parameters
    ----------
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for `percent`, in mm/h. It must be positive.
    length_km : float or ndarray
        The path length d, in km.
    latitude_deg : float or ndarray
        The latitude, in degrees. Its sign is ignored.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).
    constants : Souza2Constants
        A set from `SOUZA2_CONSTANTS`.

    Returns
    -------
    factor : ndarray
        The ratio r_h.

    References
    ----------
    R. M. de Souza, doctoral thesis, PUC-Rio, 2006, eqs 5.10–5.13.

    Examples
    --------
    >>> path = {"length_km": 5, "latitude_deg": 50, "constants": SOUZA2_CONSTANTS["map"]}
    >>> factor = horizontal_factor(**path, rain_mmh=35, percent=0.01)
    >>> print(f"{factor:.3f}")
    0.689
    """
    a1, a2, a3, a4, a5, a6, a7, a8, a9 = constants
    x = np.clip(length_km, *SOUZA_LENGTH_KM) + 1
    log_p = np.log10(np.minimum(percent, SOUZA_PERCENT[1]))
    rain_term = rain_mmh ** (a2 + a3 / x + a4 * x + a9 / log_p)
    return a1 * rain_term * x ** (a5 + a6 / x + a7 * x) * (1 + a8 * np.abs(latitude_deg))


@takes_lists
def souza2(
    *,
    k: Values,
    alpha: Values,
    rain_mmh: Values,
    length_km: Values,
    latitude_deg: Values,
    percent: Values,
    constants: Souza2Constants = SOUZA2_CONSTANTS["map"],
) -> Floats:
    """Compute the rain attenuation of a terrestrial path with Souza's second model.

        A = k (r_h R)^α d

    r_h is given by `horizontal_factor`. The model is valid for 0.001–0.1 % and 1–60 km.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for the percentage of interest, in mm/h.
    length_km : float or ndarray
        The path length d, in km.
    latitude_deg : float or ndarray
        The latitude, in degrees. Its sign is ignored.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).
    constants : Souza2Constants, optional
        A set from `SOUZA2_CONSTANTS`: "map" (the default) or "map-plain" for rain rates from a map,
        or "gauge" for measured rain rates.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for `percent` of the year, in dB.

    References
    ----------
    R. M. de Souza, doctoral thesis, PUC-Rio, 2006, eqs 5.10–5.13.

    Examples
    --------
    >>> path = {"k": 0.12836, "alpha": 0.963, "length_km": 5, "latitude_deg": 50}
    >>> att_db = souza2(**path, rain_mmh=35, percent=0.01)
    >>> print(f"{att_db:.2f}")
    13.76
    """
    dry, rain = split_dry(rain_mmh)
    factor = horizontal_factor(
        rain_mmh=rain,
        length_km=length_km,
        latitude_deg=latitude_deg,
        percent=percent,
        constants=constants,
    )
    return np.where(dry, 0.0, k * (factor * rain) ** alpha * length_km)


@takes_lists
def souza1(
    *,
    k: Values,
    alpha: Values,
    rain_mmh: Values,
    length_km: Values,
    constants: Souza1Constants = SOUZA1_CONSTANTS["map"],
) -> Floats:
    """Compute the rain attenuation of a terrestrial path with Souza's first model.

    The model applies an effective rain rate over an effective path length:

        A = k (a1 R^(1 + a2 + a3/(d + 1)))^α d / (1 + 2d / (π a4 R^a5))

    The thesis prints the exponent without the "1 +", which gives one hundredth of the attenuation.
    The model is valid for 0.001–0.1 % and 1–60 km.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for the percentage of interest, in mm/h.
    length_km : float or ndarray
        The path length d, in km.
    constants : Souza1Constants, optional
        A set from `SOUZA1_CONSTANTS`: "map" (the default) for rain rates from a map, or "gauge" for
        measured rain rates.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for the same percentage as `rain_mmh`, in dB.

    References
    ----------
    R. M. de Souza, doctoral thesis, PUC-Rio, 2006, eqs 5.5–5.8.

    Examples
    --------
    >>> print(f"{souza1(k=0.128, alpha=0.963, rain_mmh=35, length_km=5):.2f}")
    17.98
    """
    a1, a2, a3, a4, a5 = constants
    dry, rain = split_dry(rain_mmh)
    effective_mmh = a1 * rain ** (1 + a2 + a3 / (length_km + 1))
    effective_km = length_km / (1 + 2 * length_km / (np.pi * a4 * rain**a5))
    return np.where(dry, 0.0, k * effective_mmh**alpha * effective_km)


@takes_lists
def p530_17(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    length_km: Values,
    frequency_ghz: Values,
    percent: Values,
) -> Floats:
    """Compute the rain attenuation of a terrestrial path with ITU-R P.530-17.

        A = k R001^α d r · C1 p^-(C2 + C3 log p)
        1/r = max(0.477 d^0.633 R001^(0.073 α) f^0.123 - 10.579 (1 - exp(-0.024 d)), 0.4)

    C1, C2 and C3 depend on the frequency. The limit is applied to 1/r, because an upper limit on r
    itself would give negative attenuation on long paths with little rain. The method is valid for
    0.001–1 %, up to 60 km and 100 GHz.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_001_mmh : float or ndarray
        The one-minute rain rate R001 that is exceeded for 0.01 % of the year, in mm/h.
    length_km : float or ndarray
        The path length d, in km.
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
    Recommendation ITU-R P.530-17, section 2.4.1.

    Examples
    --------
    >>> path = {"k": 0.128, "alpha": 0.963, "length_km": 5, "frequency_ghz": 23}
    >>> p530_17(**path, rain_001_mmh=35, percent=np.array([0.1, 0.01, 0.001])).round(2).tolist()
    [5.7, 15.1, 28.78]
    """
    divisor = np.maximum(_p530_divisor(alpha, rain_001_mmh, length_km, frequency_ghz), 0.4)
    return k * rain_001_mmh**alpha * length_km / divisor * _p530_scale(frequency_ghz, percent)


@takes_lists
def p530_19(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    length_km: Values,
    frequency_ghz: Values,
    percent: Values,
) -> Floats:
    """Compute the rain attenuation of a terrestrial path with ITU-R P.530-19.

    The method is that of `p530_17`, with different limits in the distance factor r:

        1/r = 0.477 d^0.633 R001^(0.073 α) f^0.123 - 10.579 (1 - exp(-0.024 d))

    1/r has no lower limit. In this equation only, f is taken as at least 6 GHz, d as at most 30 km,
    and R001 as at least 3 mm/h.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_001_mmh : float or ndarray
        The one-minute rain rate R001 that is exceeded for 0.01 % of the year, in mm/h.
    length_km : float or ndarray
        The path length d, in km.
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
    Recommendation ITU-R P.530-19, as two other implementations give it. We have not seen the text
    of the Recommendation.

    Examples
    --------
    >>> path = {"k": 0.128, "alpha": 0.963, "length_km": 5, "frequency_ghz": 23}
    >>> print(f"{p530_19(**path, rain_001_mmh=35, percent=0.01):.2f}")
    15.10
    """
    divisor = _p530_divisor(
        alpha, np.maximum(rain_001_mmh, 3), np.minimum(length_km, 30), np.maximum(frequency_ghz, 6)
    )
    return k * rain_001_mmh**alpha * length_km / divisor * _p530_scale(frequency_ghz, percent)


@takes_lists
def p530_10(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    length_km: Values,
    latitude_deg: Values,
    percent: Values,
) -> Floats:
    """Compute the rain attenuation of a terrestrial path with ITU-R P.530-10.

        A = k R001^α d / (1 + d/L0) · s(p)
        L0 = 35 exp(-0.015 min(R001, 100)) km
        s(p) = 0.12 p^-(0.546 + 0.043 log p)    from 30° of latitude
        s(p) = 0.07 p^-(0.855 + 0.139 log p)    below 30° of latitude

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_001_mmh : float or ndarray
        The one-minute rain rate R001 that is exceeded for 0.01 % of the year, in mm/h.
    length_km : float or ndarray
        The path length d, in km.
    latitude_deg : float or ndarray
        The latitude, in degrees. Its sign is ignored.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for `percent` of the year, in dB.

    References
    ----------
    Recommendation ITU-R P.530-10.

    Examples
    --------
    >>> path = {"k": 0.128, "alpha": 0.963, "length_km": 5, "latitude_deg": 50}
    >>> print(f"{p530_10(**path, rain_001_mmh=35, percent=0.01):.2f}")
    15.79
    """
    cell_km = 35 * np.exp(-0.015 * np.minimum(rain_001_mmh, 100))
    scale = _percent_scale(percent, tropical=np.where(np.abs(latitude_deg) < 30, 1.0, 0.0))
    return k * rain_001_mmh**alpha * length_km / (1 + length_km / cell_km) * scale


@takes_lists
def australian(
    *, k: Values, alpha: Values, rain_001_mmh: Values, length_km: Values, percent: Values
) -> Floats:
    """Compute the rain attenuation of a terrestrial path with the Australian method.

    It is `p530_10` with a larger rain cell, and with the same percentage law at all latitudes:

        A = k R001^α d / (1 + d/L0) · 0.12 p^-(0.546 + 0.043 log p)
        L0 = 67 exp(-0.0111 min(R001, 100)) km

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_001_mmh : float or ndarray
        The one-minute rain rate R001 that is exceeded for 0.01 % of the year, in mm/h.
    length_km : float or ndarray
        The path length d, in km.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for `percent` of the year, in dB.

    References
    ----------
    The Australian method, as given in R. M. de Souza, doctoral thesis, PUC-Rio, 2006.

    Examples
    --------
    >>> att_db = australian(k=0.128, alpha=0.963, rain_001_mmh=35, length_km=5, percent=0.01)
    >>> print(f"{att_db:.2f}")
    17.66
    """
    cell_km = 67 * np.exp(-0.0111 * np.minimum(rain_001_mmh, 100))
    scale = _percent_scale(percent, tropical=0.0)
    return k * rain_001_mmh**alpha * length_km / (1 + length_km / cell_km) * scale


@takes_lists
def cetuc98(*, k: Values, alpha: Values, rain_mmh: Values, length_km: Values) -> Floats:
    """Compute the rain attenuation of a terrestrial path with CETUC's model of 1998.

        A = k R^α d · 5 R^(-0.182 - 0.284 log d)

    In the logarithm, d is taken as at least 1 km.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for the percentage of interest, in mm/h.
    length_km : float or ndarray
        The path length d, in km.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for the same percentage as `rain_mmh`, in dB.

    References
    ----------
    CETUC, 1998, as given in R. M. de Souza, doctoral thesis, PUC-Rio, 2006.

    Examples
    --------
    >>> print(f"{cetuc98(k=0.128, alpha=0.963, rain_mmh=35, length_km=5):.2f}")
    25.38
    """
    dry, rain = split_dry(rain_mmh)
    reduction = 5 * rain ** (-0.182 - 0.284 * np.log10(np.maximum(length_km, 1)))
    return np.where(dry, 0.0, k * rain**alpha * length_km * reduction)


@takes_lists
def silva_mello(*, k: Values, alpha: Values, rain_mmh: Values, length_km: Values) -> Floats:
    """Compute the rain attenuation of a terrestrial path with the model of Silva Mello et al.

        A = k (1.763 R^(0.753 + 0.197/d))^α d / (1 + d / (119 R^-0.244))

    In the exponent, d is taken as at least 1 km.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for the percentage of interest, in mm/h.
    length_km : float or ndarray
        The path length d, in km.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for the same percentage as `rain_mmh`, in dB.

    References
    ----------
    Silva Mello et al., 2007.

    Examples
    --------
    >>> print(f"{silva_mello(k=0.128, alpha=0.963, rain_mmh=35, length_km=5):.2f}")
    15.14
    """
    effective_mmh = 1.763 * rain_mmh ** (0.753 + 0.197 / np.maximum(length_km, 1))
    return k * effective_mmh**alpha * length_km / (1 + length_km * rain_mmh**0.244 / 119)


@takes_lists
def crane(*, k: Values, alpha: Values, rain_mmh: Values, length_km: Values) -> Floats:
    """Compute the rain attenuation of a terrestrial path with Crane's global model.

    The specific attenuation is integrated along the path. At a distance x, the rain rate is R
    e^(ux) up to x = δ, and R b e^(cx) beyond it, where

        b = 2.3 R^-0.17,  c = 0.026 - 0.03 ln R,  δ = 3.8 - 0.6 ln R,  u = ln(b e^(cδ)) / δ

    A path longer than 22.5 km is computed as a path of 22.5 km.

    Parameters
    ----------
    k : float or ndarray
        The coefficient of the specific attenuation γ = k R^α, for γ in dB/km and R in mm/h.
    alpha : float or ndarray
        The exponent α of the specific attenuation.
    rain_mmh : float or ndarray
        The one-minute rain rate R that is exceeded for `crane_percent`, in mm/h.
    length_km : float or ndarray
        The path length d, in km.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for the percentage given to `crane_percent`, in dB.

    References
    ----------
    Crane, 1980.

    Examples
    --------
    >>> print(f"{crane(k=0.128, alpha=0.963, rain_mmh=35, length_km=5):.2f}")
    19.48
    """
    dry, rain = split_dry(rain_mmh)
    ln_b = np.log(2.3) - 0.17 * np.log(rain)
    c = 0.026 - 0.03 * np.log(rain)
    # δ would reach 0 at 563 mm/h, where the first exponential vanishes.
    delta_km = np.maximum(3.8 - 0.6 * np.log(rain), 1e-9)
    u = ln_b / delta_km + c
    near_km = np.minimum(length_km, delta_km)
    far_km = np.minimum(length_km, CRANE_LONGEST_KM) - near_km
    # exprel(x) is (e^x - 1) / x, and stays exact where u or c is 0.
    near = near_km * exprel(u * alpha * near_km)
    far = far_km * np.exp(alpha * (ln_b + c * delta_km)) * exprel(c * alpha * far_km)
    return np.where(dry, 0.0, k * rain**alpha * (near + far))


@takes_lists
def crane_percent(*, percent: Values, length_km: Values) -> Floats:
    """Return the percentage at which `crane` needs the rain rate.

    It is `percent` for paths up to 22.5 km, and `percent` · 22.5 / d for longer paths.
    """
    return percent * CRANE_LONGEST_KM / np.maximum(length_km, CRANE_LONGEST_KM)


def _p530_divisor(
    alpha: Values, rain_001_mmh: Values, length_km: Values, frequency_ghz: Values
) -> Floats:
    growth = 0.477 * length_km**0.633 * rain_001_mmh ** (0.073 * alpha) * frequency_ghz**0.123
    return growth + 10.579 * np.expm1(-0.024 * length_km)


def _p530_scale(frequency_ghz: Values, percent: Values) -> Floats:
    c0 = 0.12 + 0.4 * np.log10(np.maximum(frequency_ghz, 10) / 10) ** 0.8
    return _percent_scale(percent, tropical=c0)


def _percent_scale(percent: Values, tropical: Values) -> Floats:
    """Return A(p) / A(0.01 %), from P.530's temperate (`tropical` = 0) to its tropical law (1)."""
    temperate = 1 - tropical
    c1 = 0.07**tropical * 0.12**temperate
    c2 = 0.855 * tropical + 0.546 * temperate
    c3 = 0.139 * tropical + 0.043 * temperate
    return c1 * percent ** -(c2 + c3 * np.log10(percent))
