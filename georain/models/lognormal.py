"""Differential attenuation of two jointly lognormal links (Panagopoulos and Kanellopoulos)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from georain.core.arrays import Floats, Values
from georain.models.correlation import (
    MAX_CORRELATION,
    customary_distance_km,
    lognormal_correlation,
)
from georain.models.differential import Differential
from georain.models.physical import FIT_PERCENT, LogCurves, rescale, solve_exceeded
from georain.models.quadrature import integrate

# Beyond this many standard deviations a normal tail is under 1e-11.
_TAIL = 6.7
_ORDER = 32
_LEAST_SIGMA = 0.01


def lognormal(
    *,
    wanted_att_db: Floats,
    wanted_curve_db: Floats,
    interferer_curve_db: Floats,
    wanted_length_km: Floats,
    interferer_length_km: Floats,
    angle_deg: Floats,
    latitude_deg: Floats,
    percent: Values,
    fit_percent: Sequence[float] = FIT_PERCENT,
    correlation_km: float | None = None,
) -> Differential:
    """A12 where each link follows ln A = ln Am + S Q⁻¹(p/100). See `physical` for the shapes."""
    median_1_db, sigma_1 = fit_lognormal(wanted_curve_db, fit_percent)
    median_2_db, sigma_2 = fit_lognormal(interferer_curve_db, fit_percent)
    fitted = (sigma_1 > _LEAST_SIGMA) & (sigma_2 > _LEAST_SIGMA)
    sigma_1, sigma_2 = np.where(fitted, sigma_1, 1.0), np.where(fitted, sigma_2, 1.0)
    rho = lognormal_correlation(
        length_1_km=wanted_length_km,
        length_2_km=interferer_length_km,
        angle_deg=angle_deg,
        distance_km=correlation_km or customary_distance_km(latitude_deg),
    )
    diff_db = lognormal_difference(
        median_1_db=median_1_db,
        sigma_1=sigma_1,
        median_2_db=median_2_db,
        sigma_2=sigma_2,
        rho=rho,
        percent=percent,
    )
    return rescale(diff_db / _exceeded_db(median_1_db, sigma_1, percent), wanted_att_db, fitted)


def fit_lognormal(curve_db: Floats, fit_percent: Sequence[float]) -> tuple[Floats, Floats]:
    """Least-squares Am and S of each row, as columns."""
    curves = LogCurves(curve_db)
    deviate = -ndtri(np.asarray(fit_percent) / 100)
    sigma = curves.slope(deviate)
    return np.exp(curves.mean(curves.ln_att - sigma * deviate)), sigma


def lognormal_difference(
    *,
    median_1_db: Values,
    sigma_1: Values,
    median_2_db: Values,
    sigma_2: Values,
    rho: Values,
    percent: Values,
) -> Floats:
    """The A1 - A2 exceeded for `percent`, where `rho` correlates the attenuations themselves.

    >>> diff_db = lognormal_difference(
    ...     median_1_db=0.2, sigma_1=1.3, median_2_db=0.2, sigma_2=1.3, rho=0.8, percent=0.01
    ... )
    >>> print(f"{diff_db:.2f}")
    12.55
    """
    # ln(1 + ρ sqrt((e^S1² - 1)(e^S2² - 1))), in logarithms so that steep curves do not overflow.
    ln_spread = sum(np.square(s) + np.log(-np.expm1(-np.square(s))) for s in (sigma_1, sigma_2))
    rho_n = np.logaddexp(0, np.log(np.maximum(rho, 1e-12)) + ln_spread / 2) / (sigma_1 * sigma_2)
    return solve_exceeded(
        _survival,
        np.divide(percent, 100),
        _exceeded_db(median_1_db, sigma_1, percent),
        np.log(median_1_db),
        np.asarray(sigma_1),
        np.log(median_2_db),
        np.asarray(sigma_2),
        np.minimum(rho_n, MAX_CORRELATION),
    )


def _exceeded_db(median_db: Values, sigma: Values, percent: Values) -> Floats:
    return median_db * np.exp(-sigma * ndtri(percent / 100))


def _survival(
    z_db: Floats, mu_1: Floats, sigma_1: Floats, mu_2: Floats, sigma_2: Floats, rho: Floats
) -> Floats:
    """P(A1 - A2 > z) = ∫ φ(u) Φ(w) du, with w = (ux - ρ u) / sqrt(1 - ρ²).

    The variable is t = ln(A1/z - 1), in which w is concave. As ρ nears 1, Φ(w) becomes a sharp
    step up and perhaps one down. Each step gets its own nodes, and the plateau between is exact.
    """
    ln_z, scatter = np.log(z_db), np.sqrt(1 - rho**2)

    def u(t: Floats) -> Floats:
        return (ln_z + np.logaddexp(0, t) - mu_1) / sigma_1

    def w(t: Floats) -> Floats:
        return ((ln_z + t - mu_2) / sigma_2 - rho * u(t)) / scatter

    def integrand(t: Floats) -> Floats:
        return np.exp(-(u(t) ** 2) / 2) / np.sqrt(2 * np.pi) * ndtr(w(t)) * expit(t) / sigma_1

    def t_at(u_value: float) -> Floats:
        ln_ratio = np.maximum(mu_1 + sigma_1 * u_value - ln_z, 1e-12)
        return ln_ratio + np.log(-np.expm1(-ln_ratio))

    first, last = t_at(-_TAIL), t_at(_TAIL)
    peak = np.clip(logit(np.minimum(sigma_1 / (rho * sigma_2), 1)), first, last)
    rise, top = (_crossing(w, level, first, peak) for level in (-_TAIL, _TAIL))
    foot, edge = (_crossing(w, level, last, peak) for level in (-_TAIL, _TAIL))
    plateau = ndtr(-u(top)) - ndtr(-u(edge))
    return (
        integrate(integrand, rise, top, _ORDER) + plateau + integrate(integrand, edge, foot, _ORDER)
    )


def _crossing(
    function: Callable[[Floats], Floats], level: float, low: Floats, high: Floats
) -> Floats:
    """Roughly where `function`, rising from `low` to `high`, passes `level`; else `high`."""
    for _ in range(14):
        middle = (low + high) / 2
        below = function(middle) < level
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high
