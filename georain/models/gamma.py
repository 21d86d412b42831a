"""Differential attenuation of two jointly gamma-distributed links (Morita and Higuti)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammainccinv, gammaln, kve

from georain.core.arrays import Floats, Values
from georain.models.correlation import DEFAULT_DECAY, gamma_correlation
from georain.models.differential import Differential
from georain.models.physical import FIT_PERCENT, LogCurves, rescale, solve_exceeded
from georain.models.quadrature import integrate

# The shapes that a fit may take, from a desert's steep curve to an almost flat one.
_LN_SHAPES = np.linspace(np.log(1e-4), np.log(20), 257)
_ORDER = 10
_LEAST_QUANTILE = 1e-100


def gamma(
    *,
    wanted_att_db: Floats,
    wanted_curve_db: Floats,
    interferer_curve_db: Floats,
    wanted_length_km: Floats,
    interferer_length_km: Floats,
    angle_deg: Floats,
    percent: Values,
    fit_percent: Sequence[float] = FIT_PERCENT,
    correlation_decay: float = DEFAULT_DECAY,
) -> Differential:
    """A12 where both links are gamma with one shape ν. See `physical` for the arrays' shapes."""
    nu, beta_1, beta_2 = fit_gamma(wanted_curve_db, interferer_curve_db, fit_percent)
    rarity = -np.log(fit_percent)
    rising_1, rising_2 = (
        LogCurves(curve).slope(rarity) > 0 for curve in (wanted_curve_db, interferer_curve_db)
    )
    rho = gamma_correlation(
        length_1_km=wanted_length_km,
        length_2_km=interferer_length_km,
        angle_deg=angle_deg,
        decay=correlation_decay,
    )
    diff_db = gamma_difference(nu=nu, beta_1=beta_1, beta_2=beta_2, rho=rho, percent=percent)
    return rescale(diff_db * beta_1 / _quantile(nu, percent), wanted_att_db, rising_1 & rising_2)


def fit_gamma(
    curve_1_db: Floats, curve_2_db: Floats, fit_percent: Sequence[float]
) -> tuple[Floats, Floats, Floats]:
    """The shape ν and the rates β1 and β2, per dB, that fit ln A of both curves best, as columns.

    For a given ν the rates have a closed form. ν is the best of a grid, refined by a parabola.
    """
    percent = np.asarray(fit_percent)
    both = LogCurves(curve_1_db), LogCurves(curve_2_db)
    ln_quantiles = np.log(_quantile(np.exp(_LN_SHAPES), percent[:, None]))
    misfit = _misfit(both[0], ln_quantiles) + _misfit(both[1], ln_quantiles)

    best = np.clip(misfit.argmin(axis=-1, keepdims=True), 1, len(_LN_SHAPES) - 2)
    before, at, after = (np.take_along_axis(misfit, best + step, axis=-1) for step in (-1, 0, 1))
    shift = (before - after) / np.maximum(2 * (before - 2 * at + after), 1e-12)
    nu = np.exp(_LN_SHAPES[best] + np.clip(shift, -1, 1) * (_LN_SHAPES[1] - _LN_SHAPES[0]))

    ln_quantile = np.log(_quantile(nu, percent))
    beta_1, beta_2 = (np.exp(curves.mean(ln_quantile - curves.ln_att)) for curves in both)
    return nu, beta_1, beta_2


def gamma_difference(
    *, nu: Values, beta_1: Values, beta_2: Values, rho: Values, percent: Values
) -> Floats:
    """The A1 - A2 exceeded for `percent`.

    It is the difference of two independent gammas of shape ν and rates q + t and q - t, where
    t = (β1 - β2) / (2(1 - ρ)) and q = sqrt((β1 + β2)² - 4ρ β1 β2) / (2(1 - ρ)).

    >>> diff_db = gamma_difference(nu=0.01, beta_1=0.06, beta_2=0.2, rho=0.7, percent=0.01)
    >>> print(f"{diff_db:.2f}")
    43.59
    """
    # (q + t)(q - t) = β1 β2 / (1 - ρ) gives the smaller rate without cancellation.
    product = beta_1 * beta_2 / (1 - rho)
    t = (beta_1 - beta_2) / (2 * (1 - rho))
    larger = np.sqrt(t**2 + product) + np.abs(t)
    rate_1 = np.where(t > 0, larger, product / larger)
    return solve_exceeded(
        _survival,
        np.divide(percent, 100),
        _quantile(nu, percent) / beta_1,
        np.asarray(nu),
        rate_1,
        product / rate_1**2,
    )


def _quantile(nu: Values, percent: Values) -> Floats:
    return np.maximum(gammainccinv(nu, percent / 100), _LEAST_QUANTILE)


def _misfit(curves: LogCurves, ln_quantiles: Floats) -> Floats:
    """Each curve's sum of squares against each shape, less a term that no shape changes."""
    wet = curves.wet.astype(float)
    count = np.maximum(wet.sum(axis=-1, keepdims=True), 1)
    spread = wet @ ln_quantiles**2 - (wet @ ln_quantiles) ** 2 / count
    return spread - 2 * curves.centred(curves.ln_att) @ ln_quantiles


def _survival(z_db: Floats, nu: Floats, rate_1: Floats, rate_ratio: Floats) -> Floats:
    """P(A1 - A2 > z): the integral of c e^(-tz) z^(ν-½) K_(ν-½)(qz), over ln x, x = (q + t) z."""
    q = (1 + rate_ratio) / 2
    ln_c = nu * np.log(rate_ratio) - np.log(np.pi) / 2 - gammaln(nu) - (nu - 0.5) * np.log(2 * q)

    x = rate_1 * z_db
    start, end = np.log(x), np.log(x + 20 + 3 * nu)
    # Three panels: the power law near 0, the knee of K, and the exponential tail.
    tail = np.maximum(start, np.log(np.maximum(nu / 2, 1)))
    knee = np.clip(-np.log(q) - 3, start, tail)
    panels = (start, knee), (knee, tail), (tail, end)
    return np.sum(
        [integrate(_density, low, high, _ORDER, nu, q, ln_c) for low, high in panels], axis=0
    )


def _density(ln_x: Floats, nu: Floats, q: Floats, ln_c: Floats) -> Floats:
    x = np.exp(ln_x)
    # kve gives up past 1e9, where it has long been sqrt(π / 2y).
    y = np.minimum(q * x, 1e8)
    return np.exp(ln_c + (nu + 0.5) * ln_x - x) * kve(nu - 0.5, y) * np.sqrt(y / (q * x))
