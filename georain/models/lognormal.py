"""Differential attenuation of two jointly lognormal links (Panagopoulos and Kanellopoulos)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit, ndtr, ndtri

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
_ORDER = 24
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
    # u = u0 + u1 softplus(t), and w = w0 + w1 t - w2 u.
    line = (
        (ln_z - mu_1) / sigma_1,
        1 / sigma_1,
        (ln_z - mu_2) / sigma_2 / scatter,
        1 / (sigma_2 * scatter),
        rho / scatter,
    )

    def t_at(u: float) -> Floats:
        ln_ratio = np.maximum(mu_1 + sigma_1 * u - ln_z, 1e-12)
        return ln_ratio + np.log(-np.expm1(-ln_ratio))

    first, last = t_at(-_TAIL), t_at(_TAIL)
    peak = np.clip(logit(np.minimum(sigma_1 / (rho * sigma_2), 1)), first, last)
    rise, top = (_crossing(line, level, first, peak) for level in (-_TAIL, _TAIL))
    foot, edge = (_crossing(line, level, last, peak) for level in (-_TAIL, _TAIL))
    plateau = ndtr(-_deviates(top, *line)[0]) - ndtr(-_deviates(edge, *line)[0])
    steps = (integrate(_density, *span, _ORDER, *line) for span in ((rise, top), (edge, foot)))
    return plateau + sum(steps)


def _deviates(
    t: Floats, u0: Floats, u1: Floats, w0: Floats, w1: Floats, w2: Floats
) -> tuple[Floats, Floats, Floats]:
    """u, w and du/dt."""
    growth = np.exp(np.minimum(t, 700))
    u = u0 + u1 * np.log(1 + growth)
    return u, w0 + w1 * t - w2 * u, u1 * growth / (1 + growth)


def _density(t: Floats, *line: Floats) -> Floats:
    u, w, slope = _deviates(t, *line)
    return np.exp(-0.5 * u**2) / np.sqrt(2 * np.pi) * ndtr(w) * slope


def _crossing(line: tuple[Floats, ...], level: float, start: Floats, peak: Floats) -> Floats:
    """Where w passes `level` on its way from `start` up to `peak`; else the nearer of the two.

    On a concave function, Newton's steps from below never pass the root.
    """
    t, (low, high) = start, np.sort([start, peak], axis=0)
    for _ in range(5):
        _, w, slope = _deviates(t, *line)
        rise = np.maximum(np.abs(line[3] - line[4] * slope), 1e-9)
        t = np.clip(t + np.sign(peak - start) * np.maximum(level - w, 0) / rise, low, high)
    return np.where(_deviates(peak, *line)[1] < level, peak, t)
