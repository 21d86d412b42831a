"""Rain at two places at once: along one path, and at two Earth stations."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from georain.core.arrays import Floats, Ints, Rows, Values
from georain.models._lists import takes_lists
from georain.models.quadrature import integrate
from georain.models.roots import find_roots

__all__ = [
    "FIT_PERCENT",
    "RainLaw",
    "differential_db",
    "differential_percent",
    "fit_law",
    "joint_percent",
    "rain_probability_percent",
]

#: A station's law is fitted to its rain attenuation at these percentages.
FIT_PERCENT = (0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0)

_FEWEST_POINTS = 3
_MOST_CORRELATION = 0.9999
_LEAST_DB = 1e-3
_NODES = 32


class RainLaw(NamedTuple):
    """It rains for `wet_percent` of the year. Then ln A is normal, with this mean and sigma."""

    wet_percent: Floats
    mean: Floats
    sigma: Floats

    def take(self, rows: Rows) -> "RainLaw":
        """Return the laws of some of the stations."""
        return RainLaw(*(values[rows] for values in self))


@takes_lists
def rain_probability_percent(*, wet_percent: Values, ground_km: Values) -> Floats:
    """Compute the percentage of the year for which there is any rain on a slant path.

    It rains at the station for `wet_percent`, and the path in rain is `ground_km` long over the
    ground. This is section 2.2.1.2 of Recommendation ITU-R P.618-14.

    >>> print(f"{rain_probability_percent(wet_percent=5.3615, ground_km=4.0176):.2f}")
    7.34
    """
    dry = np.less(wet_percent, 1e-12)
    x = np.where(dry, 0.5, np.divide(wet_percent, 100))
    correlation = 0.59 * np.exp(-ground_km / 31) + 0.41 * np.exp(-ground_km / 800)
    both = _both_exceed(-ndtri(x), -ndtri(x), correlation)
    return np.where(dry, 0.0, 100 * (1 - (1 - x) * ((both - x**2) / (x * (1 - x))) ** x))


@takes_lists
def fit_law(*, att_db: Floats, wet_percent: Floats) -> RainLaw:
    """Fit a lognormal law to each row of `att_db`, which has a column for each of `FIT_PERCENT`.

    The mean and the sigma are NaN where fewer than three of the points have rain.
    """
    wet = np.asarray(wet_percent, dtype=float)[..., None]
    used = (np.array(FIT_PERCENT) < wet) & (att_db > 0)
    x = -ndtri(np.where(used, FIT_PERCENT / np.where(used, wet, 1), 0.5))
    y = np.log(np.where(used, att_db, 1))
    count = np.where(used.sum(axis=-1) < _FEWEST_POINTS, np.nan, used.sum(axis=-1))
    mean_x, mean_y = x.sum(axis=-1) / count, y.sum(axis=-1) / count
    spread = used * (x - mean_x[..., None])
    sigma = (spread * y).sum(axis=-1) / (spread**2).sum(axis=-1)
    sigma = np.where(sigma > 0, sigma, np.nan)
    return RainLaw(wet[..., 0], mean_y - sigma * mean_x, sigma)


@takes_lists
def joint_percent(
    first: RainLaw, second: RainLaw, *, distance_km: Values, first_db: Values, second_db: Values
) -> Floats:
    """Compute the percentage of the year for which rain exceeds a margin at both stations at once.

    The margins are `first_db` and `second_db`, and must be positive. This is site diversity, by
    section 2.2.4.1 of Recommendation ITU-R P.618-14.
    """
    deviates = _deviate(first, first_db), _deviate(second, second_db)
    in_rain = _both_exceed(*deviates, _correlation_of_fades(distance_km))
    return _both_wet_percent(first, second, distance_km) * in_rain


@takes_lists
def differential_percent(
    first: RainLaw, second: RainLaw, *, distance_km: Values, diff_db: Values
) -> Floats:
    """Compute the percentage of the year for which A1 - A2 exceeds `diff_db`, which is positive.

    This is the model of Recommendation ITU-R P.1815-1, with the fitted law at both stations.
    """
    start, correlation = _deviate(first, diff_db), _correlation_of_fades(distance_km)
    start, *parameters = np.broadcast_arrays(
        start, diff_db, first.sigma, second.mean, second.sigma, correlation
    )
    span = np.sqrt(np.maximum(7 - start, 2))
    keeps_up = integrate(_keeps_up, np.zeros(start.shape), span, 2 * _NODES, start, *parameters)
    both_wet = _both_wet_percent(first, second, distance_km)
    return np.maximum(first.wet_percent * ndtr(-start) - both_wet * keeps_up, 0)


@takes_lists
def differential_db(
    first: RainLaw, second: RainLaw, *, distance_km: Floats, percent: float, first_db: Floats
) -> Floats:
    """Find the A1 - A2 that is exceeded for `percent` of the year, for each pair of stations.

    It is limited to between 0 and `first_db`, the first station's own attenuation.
    """

    def excess(ln_db: Floats, rows: Ints) -> Floats:
        pair = first.take(rows), second.take(rows)
        found = differential_percent(*pair, distance_km=distance_km[rows], diff_db=np.exp(ln_db))
        return np.log(np.maximum(found, 1e-30) / percent)

    low, high = np.full(len(first_db), np.log(_LEAST_DB)), np.log(np.maximum(first_db, _LEAST_DB))
    at_low, at_high = (excess(end, np.arange(len(end))) for end in (low, high))
    diff_db = np.where(at_low <= 0, 0.0, first_db)
    rows = np.flatnonzero((at_low > 0) & (at_high < 0))
    bracket, values = (low[rows], high[rows]), (at_low[rows], at_high[rows])
    diff_db[rows] = np.exp(find_roots(lambda x, some: excess(x, rows[some]), bracket, values, 1e-7))
    return diff_db


def _keeps_up(
    t: Floats,
    start: Floats,
    diff_db: Floats,
    first_sigma: Floats,
    second_mean: Floats,
    second_sigma: Floats,
    correlation: Floats,
) -> Floats:
    """The density of A1 at the deviate start + t², times the chance that A2 > A1 - diff_db."""
    u = start + t**2
    needed = (np.log(diff_db * np.expm1(first_sigma * t**2)) - second_mean) / second_sigma
    chance = ndtr((correlation * u - needed) / np.sqrt(1 - correlation**2))
    return 2 * t * np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi) * chance


def _deviate(law: RainLaw, att_db: Values) -> Floats:
    return (np.log(att_db) - law.mean) / law.sigma


def _correlation_of_fades(distance_km: Values) -> Floats:
    correlation = 0.94 * np.exp(-distance_km / 30) + 0.06 * np.exp(-((distance_km / 500) ** 2))
    return np.minimum(correlation, _MOST_CORRELATION)


def _both_wet_percent(first: RainLaw, second: RainLaw, distance_km: Values) -> Floats:
    correlation = 0.7 * np.exp(-distance_km / 60) + 0.3 * np.exp(-((distance_km / 700) ** 2))
    h, k = (-ndtri(law.wet_percent / 100) for law in (first, second))
    return 100 * _both_exceed(h, k, np.minimum(correlation, _MOST_CORRELATION))


def _both_exceed(h: Values, k: Values, correlation: Values) -> Floats:
    """The chance that two standard normal variables exceed h and k."""

    def density(t: Floats, h: Floats, k: Floats) -> Floats:
        return np.exp(-(h**2 + k**2 - 2 * h * k * np.sin(t)) / (2 * np.cos(t) ** 2))

    x, y, end = np.broadcast_arrays(h, k, np.arcsin(np.minimum(correlation, 1)))
    shared = integrate(density, np.zeros(end.shape), end, _NODES, x, y)
    return ndtr(-x) * ndtr(-y) + shared / (2 * np.pi)
