"""Differential attenuation of two jointly lognormal links (Panagopoulos and Kanellopoulos)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit, ndtr, ndtri

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.correlation import (
    MAX_CORRELATION,
    customary_distance_km,
    lognormal_correlation,
)
from georain.models.differential import Differential
from georain.models.physical import FIT_PERCENT, LogCurves, rescale, solve_exceeded
from georain.models.quadrature import integrate

__all__ = ["fit_lognormal", "lognormal", "lognormal_difference"]

# Beyond this many standard deviations, the tail of the normal distribution is below 1e-11.
_TAIL = 6.7
_ORDER = 24
_LEAST_SIGMA = 0.01


@takes_lists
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
    """Compute the differential attenuation of two links with jointly lognormal attenuations.

    A lognormal distribution is fitted to each curve (`fit_lognormal`), and the correlation of the
    paths comes from `lognormal_correlation`. `lognormal_difference` then gives the fitted A12,
    which is scaled so that the error of the fit cancels:

        A12(p) = fitted A12(p) · A1(p) / fitted A1(p)

    Parameters
    ----------
    wanted_att_db : ndarray
        The attenuation A1 of the wanted link at `percent`, in dB. One row for each pair.
    wanted_curve_db : ndarray
        The attenuation of the wanted link, in dB. One row for each pair, and one column for each of
        `fit_percent`.
    interferer_curve_db : ndarray
        The attenuation of the interfering link, in dB, in the same layout.
    wanted_length_km : ndarray
        The length of the wanted link, in km. One row for each pair.
    interferer_length_km : ndarray
        The length of the interfering link, in km. One row for each pair.
    angle_deg : ndarray
        The angle θ between the two paths at the hub, in degrees (0–180).
    latitude_deg : ndarray
        The latitude, in degrees. Its sign is ignored.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).
    fit_percent : sequence of float, optional
        The percentages of the year at which the curves are given.
    correlation_km : float, optional
        The correlation distance G, in km. By default it depends on the latitude: see
        `customary_distance_km`.

    Returns
    -------
    Differential
        `diff_db` is A12 in dB. Where a curve cannot be fitted, it is A1, the upper bound, and
        `flags` has `Flag.UNFITTED` unless A1 is 0.

    References
    ----------
    Panagopoulos and Kanellopoulos.

    Examples
    --------
    >>> pair = lognormal(
    ...     wanted_att_db=np.array([[28.0]]),
    ...     wanted_curve_db=np.array([[10.0, 18, 28, 41, 54]]),
    ...     interferer_curve_db=np.array([[8.0, 15, 23, 34, 45]]),
    ...     wanted_length_km=np.array([[5.0]]),
    ...     interferer_length_km=np.array([[4.0]]),
    ...     angle_deg=np.array([[30.0]]),
    ...     latitude_deg=np.array([[-23.5]]),
    ...     percent=0.01,
    ... )
    >>> pair.diff_db.round(1).tolist()
    [[13.9]]
    """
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


@takes_lists
def fit_lognormal(curve_db: Floats, fit_percent: Sequence[float]) -> tuple[Floats, Floats]:
    """Fit a lognormal distribution to each attenuation curve, by least squares in ln A.

        ln A = ln Am + S Q⁻¹(p/100)

    Q is the upper tail of the normal distribution.

    Parameters
    ----------
    curve_db : ndarray
        The attenuation, in dB. One row for each link, and one column for each of `fit_percent`.
        Points of 0 dB are ignored.
    fit_percent : sequence of float
        The percentages of the year at which the curves are given.

    Returns
    -------
    median_db : ndarray
        The median Am, in dB, as a column with one row for each link.
    sigma : ndarray
        The standard deviation S of ln A, in the same layout.

    References
    ----------
    Panagopoulos and Kanellopoulos.

    Examples
    --------
    >>> median_db, sigma = fit_lognormal(np.array([[10.0, 18, 28, 41, 54]]), FIT_PERCENT)
    >>> print(f"{median_db.item():.2f} {sigma.item():.2f}")
    0.12 1.44
    """
    curves = LogCurves(curve_db)
    deviate = -ndtri(np.asarray(fit_percent) / 100)
    sigma = curves.slope(deviate)
    return np.exp(curves.mean(curves.ln_att - sigma * deviate)), sigma


@takes_lists
def lognormal_difference(
    *,
    median_1_db: Values,
    sigma_1: Values,
    median_2_db: Values,
    sigma_2: Values,
    rho: Values,
    percent: Values,
) -> Floats:
    """Compute the value of A1 - A2 that is exceeded for `percent`, for lognormal attenuations.

    It is the z at which P(A1 - A2 > z) equals p / 100, where

        P(A1 - A2 > z) = ∫ φ(u) Φ((ux - ρn u) / sqrt(1 - ρn²)) du,    from u = ln(z / Am1) / S1
        ux = ln((Am1 e^(S1 u) - z) / Am2) / S2
        ρn = ln(1 + ρ sqrt((e^(S1²) - 1) (e^(S2²) - 1))) / (S1 S2)

    φ and Φ are the normal density and distribution functions.

    Parameters
    ----------
    median_1_db : float or ndarray
        The median attenuation Am1 of the wanted link, in dB.
    sigma_1 : float or ndarray
        The standard deviation S1 of ln A1.
    median_2_db : float or ndarray
        The median attenuation Am2 of the interfering link, in dB.
    sigma_2 : float or ndarray
        The standard deviation S2 of ln A2.
    rho : float or ndarray
        The correlation coefficient ρ of the attenuations themselves, not of their logarithms.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).

    Returns
    -------
    diff_db : ndarray
        A12, in dB. It is 0 where A1 exceeds A2 for less than `percent` of the time.

    References
    ----------
    Panagopoulos and Kanellopoulos.

    Examples
    --------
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
    """Compute P(A1 - A2 > z) = ∫ φ(u) Φ(w) du, with w = (ux - ρ u) / sqrt(1 - ρ²).

    The variable of integration is t = ln(A1/z - 1), in which w is concave. As ρ approaches 1, Φ(w)
    becomes a sharp step up, which may be followed by a step down. Each step has its own quadrature
    nodes, and the plateau between the steps is integrated exactly.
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
    """Return u, w and du/dt at t."""
    growth = np.exp(np.minimum(t, 700))
    u = u0 + u1 * np.log(1 + growth)
    return u, w0 + w1 * t - w2 * u, u1 * growth / (1 + growth)


def _density(t: Floats, *line: Floats) -> Floats:
    u, w, slope = _deviates(t, *line)
    return np.exp(-0.5 * u**2) / np.sqrt(2 * np.pi) * ndtr(w) * slope


def _crossing(line: tuple[Floats, ...], level: float, start: Floats, peak: Floats) -> Floats:
    """Find the t between `start` and `peak` at which w reaches `level`.

    If there is no such t, return the end at which w is closer to `level`. Because w is concave,
    Newton's method approaches the root from below and never overshoots it.
    """
    t, (low, high) = start, np.sort([start, peak], axis=0)
    for _ in range(5):
        _, w, slope = _deviates(t, *line)
        rise = np.maximum(np.abs(line[3] - line[4] * slope), 1e-9)
        t = np.clip(t + np.sign(peak - start) * np.maximum(level - w, 0) / rise, low, high)
    return np.where(_deviates(peak, *line)[1] < level, peak, t)
