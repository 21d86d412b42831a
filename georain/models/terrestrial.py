"""Rain attenuation on terrestrial paths, in dB, exceeded for `percent` of an average year.

`rain_mmh` is the one-minute rain rate exceeded for that same percentage, and `rain_001_mmh`
the one for 0.01 %. In the equations they are R and R001, d is the length, and log is base 10.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from georain.core.arrays import Floats, Values
from georain.models.dry import split_dry

SOUZA_LENGTH_KM = (1.0, 60.0)
SOUZA_PERCENT = (0.001, 0.1)
CRANE_LONGEST_KM = 22.5


class Souza2Constants(NamedTuple):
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


def horizontal_factor(
    *,
    rain_mmh: Values,
    length_km: Values,
    latitude_deg: Values,
    percent: Values,
    constants: Souza2Constants,
) -> Floats:
    """Souza's ratio of the effective rain rate along a path to the rate at a point, for R > 0.

        r_h = a1 R^(a2 + a3/x + a4 x + a9/log p) x^(a5 + a6/x + a7 x) (1 + a8 |lat|),  x = d + 1

    The thesis prints the second base as d, which gives over 1,000 dB on a 500 m hop. d is held
    to 1–60 km, and p to at most 0.1 %, since the a9 term is singular at 1 %.
    """
    a1, a2, a3, a4, a5, a6, a7, a8, a9 = constants
    x = np.clip(length_km, *SOUZA_LENGTH_KM) + 1
    log_p = np.log10(np.minimum(percent, SOUZA_PERCENT[1]))
    rain_term = rain_mmh ** (a2 + a3 / x + a4 * x + a9 / log_p)
    return a1 * rain_term * x ** (a5 + a6 / x + a7 * x) * (1 + a8 * np.abs(latitude_deg))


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
    """Souza (2006), eqs 5.10–5.13: A = k (r_h R)^α d, with r_h from `horizontal_factor`.

    >>> att_db = souza2(
    ...     k=0.12836, alpha=0.96300, rain_mmh=35, length_km=5, latitude_deg=50, percent=0.01
    ... )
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


def souza1(
    *,
    k: Values,
    alpha: Values,
    rain_mmh: Values,
    length_km: Values,
    constants: Souza1Constants = SOUZA1_CONSTANTS["map"],
) -> Floats:
    """Souza (2006), eqs 5.5–5.8: an effective rain rate over an effective length.

        A = k (a1 R^(1 + a2 + a3/(d + 1)))^α d / (1 + 2d / (π a4 R^a5))

    The thesis prints the exponent without its "1 +", which gives a hundredth of the attenuation.
    """
    a1, a2, a3, a4, a5 = constants
    dry, rain = split_dry(rain_mmh)
    effective_mmh = a1 * rain ** (1 + a2 + a3 / (length_km + 1))
    effective_km = length_km / (1 + 2 * length_km / (np.pi * a4 * rain**a5))
    return np.where(dry, 0.0, k * effective_mmh**alpha * effective_km)


def p530_17(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    length_km: Values,
    frequency_ghz: Values,
    percent: Values,
) -> Floats:
    """Recommendation ITU-R P.530-17, section 2.4.1: A = k R001^α d r · C1 p^-(C2 + C3 log p).

        1/r = max(0.477 d^0.633 R001^(0.073 α) f^0.123 - 10.579 (1 - exp(-0.024 d)), 0.4)

    The floor is on 1/r: a cap on r itself would let long, dry paths go negative.
    """
    divisor = np.maximum(_p530_divisor(alpha, rain_001_mmh, length_km, frequency_ghz), 0.4)
    return k * rain_001_mmh**alpha * length_km / divisor * _p530_scale(frequency_ghz, percent)


def p530_19(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    length_km: Values,
    frequency_ghz: Values,
    percent: Values,
) -> Floats:
    """Recommendation ITU-R P.530-19: `p530_17` with other bounds on the distance factor.

    1/r has no floor. Inside it alone, f is at least 6 GHz, d at most 30 km and R001 at least
    3 mm/h.
    """
    divisor = _p530_divisor(
        alpha, np.maximum(rain_001_mmh, 3), np.minimum(length_km, 30), np.maximum(frequency_ghz, 6)
    )
    return k * rain_001_mmh**alpha * length_km / divisor * _p530_scale(frequency_ghz, percent)


def p530_10(
    *,
    k: Values,
    alpha: Values,
    rain_001_mmh: Values,
    length_km: Values,
    latitude_deg: Values,
    percent: Values,
) -> Floats:
    """Recommendation ITU-R P.530-10: A = k R001^α d / (1 + d/L0) · s(p).

    L0 = 35 exp(-0.015 min(R001, 100)) km. s(p) is one law below 30° of latitude, another from 30°.
    """
    cell_km = 35 * np.exp(-0.015 * np.minimum(rain_001_mmh, 100))
    scale = _percent_scale(percent, tropical=np.where(np.abs(latitude_deg) < 30, 1.0, 0.0))
    return k * rain_001_mmh**alpha * length_km / (1 + length_km / cell_km) * scale


def australian(
    *, k: Values, alpha: Values, rain_001_mmh: Values, length_km: Values, percent: Values
) -> Floats:
    """`p530_10` with L0 = 67 exp(-0.0111 min(R001, 100)) km, and the temperate s(p) everywhere."""
    cell_km = 67 * np.exp(-0.0111 * np.minimum(rain_001_mmh, 100))
    scale = _percent_scale(percent, tropical=0.0)
    return k * rain_001_mmh**alpha * length_km / (1 + length_km / cell_km) * scale


def cetuc98(*, k: Values, alpha: Values, rain_mmh: Values, length_km: Values) -> Floats:
    """CETUC (1998): A = k R^α d · 5 R^(-0.182 - 0.284 log d), with d at least 1 km in the log."""
    dry, rain = split_dry(rain_mmh)
    reduction = 5 * rain ** (-0.182 - 0.284 * np.log10(np.maximum(length_km, 1)))
    return np.where(dry, 0.0, k * rain**alpha * length_km * reduction)


def silva_mello(*, k: Values, alpha: Values, rain_mmh: Values, length_km: Values) -> Floats:
    """Silva Mello et al. (2007): A = k (1.763 R^(0.753 + 0.197/d))^α d / (1 + d / (119 R^-0.244)).

    d is at least 1 km in the exponent.
    """
    effective_mmh = 1.763 * rain_mmh ** (0.753 + 0.197 / np.maximum(length_km, 1))
    return k * effective_mmh**alpha * length_km / (1 + length_km * rain_mmh**0.244 / 119)


def crane(*, k: Values, alpha: Values, rain_mmh: Values, length_km: Values) -> Floats:
    """Crane's global model (1980): the path integral of a rain profile of two exponentials.

        b = 2.3 R^-0.17,  c = 0.026 - 0.03 ln R,  δ = 3.8 - 0.6 ln R,  u = ln(b e^(cδ)) / δ

    The rate is R e^(ux) up to x = δ, and R b e^(cx) beyond. A path is cut at 22.5 km, and
    `rain_mmh` must be the rate exceeded for `crane_percent`.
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


def crane_percent(*, percent: Values, length_km: Values) -> Floats:
    """The percentage whose rain rate `crane` takes: p, and p · 22.5/d past 22.5 km."""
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
    """A(p) / A(0.01 %): P.530's temperate law at `tropical` = 0, its tropical one at 1."""
    temperate = 1 - tropical
    c1 = 0.07**tropical * 0.12**temperate
    c2 = 0.855 * tropical + 0.546 * temperate
    c3 = 0.139 * tropical + 0.043 * temperate
    return c1 * percent ** -(c2 + c3 * np.log10(percent))
