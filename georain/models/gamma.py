"""Differential attenuation of two jointly gamma-distributed links (Morita and Higuti)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammainccinv, gammaln, kve

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.correlation import DEFAULT_DECAY, gamma_correlation
from georain.models.differential import Differential
from georain.models.physical import FIT_PERCENT, LogCurves, rescale, solve_exceeded
from georain.models.quadrature import integrate

__all__ = ["fit_gamma", "gamma", "gamma_difference"]

# The shapes that the fit tries, from the steep curve of a desert to an almost flat curve.
_LN_SHAPES = np.linspace(np.log(1e-4), np.log(20), 257)
_ORDER = 10
_LEAST_QUANTILE = 1e-100


@takes_lists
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
    """Compute the differential attenuation of two links with jointly gamma attenuations.

    Gamma distributions with a common shape are fitted to the two curves (`fit_gamma`), and the
    correlation of the paths comes from `gamma_correlation`. `gamma_difference` then gives the
    fitted A12, which is scaled so that the error of the fit cancels:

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
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).
    fit_percent : sequence of float, optional
        The percentages of the year at which the curves are given.
    correlation_decay : float, optional
        The decay constant of `gamma_correlation`, in km^-½. The default is 0.25.

    Returns
    -------
    Differential
        `diff_db` is A12 in dB. Where a curve cannot be fitted, it is A1, the upper bound, and
        `flags` has `Flag.UNFITTED` unless A1 is 0.

    References
    ----------
    Morita and Higuti.

    Examples
    --------
    >>> pair = gamma(
    ...     wanted_att_db=np.array([[28.0]]),
    ...     wanted_curve_db=np.array([[10.0, 18, 28, 41, 54]]),
    ...     interferer_curve_db=np.array([[8.0, 15, 23, 34, 45]]),
    ...     wanted_length_km=np.array([[5.0]]),
    ...     interferer_length_km=np.array([[4.0]]),
    ...     angle_deg=np.array([[30.0]]),
    ...     percent=0.01,
    ... )
    >>> pair.diff_db.round(1).tolist()
    [[9.4]]
    """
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


@takes_lists
def fit_gamma(
    curve_1_db: Floats, curve_2_db: Floats, fit_percent: Sequence[float]
) -> tuple[Floats, Floats, Floats]:
    """Fit gamma distributions with a common shape to two attenuation curves.

        p / 100 = Γ(ν, β A) / Γ(ν)

    The fit is by least squares in ln A. For a given shape ν, the rates β have a closed form. ν is
    the best value on a grid, refined by parabolic interpolation.

    Parameters
    ----------
    curve_1_db : ndarray
        The attenuation of link 1, in dB. One row for each pair, and one column for each of
        `fit_percent`. Points of 0 dB are ignored.
    curve_2_db : ndarray
        The attenuation of link 2, in dB, in the same layout.
    fit_percent : sequence of float
        The percentages of the year at which the curves are given.

    Returns
    -------
    nu : ndarray
        The shape ν, as a column with one row for each pair.
    beta_1, beta_2 : ndarray
        The rates β1 and β2, in 1/dB, in the same layout.

    References
    ----------
    Morita and Higuti.

    Examples
    --------
    >>> curve_db = np.array([[10.0, 18, 28, 41, 54]])
    >>> [f"{value.item():.2g}" for value in fit_gamma(curve_db, curve_db / 2, FIT_PERCENT)]
    ['0.003', '0.08', '0.16']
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


@takes_lists
def gamma_difference(
    *, nu: Values, beta_1: Values, beta_2: Values, rho: Values, percent: Values
) -> Floats:
    """Compute the value of A1 - A2 that is exceeded for `percent`, for gamma attenuations.

    A1 - A2 is distributed as the difference of two independent gamma variables with shape ν and
    rates q + t and q - t, where

        t = (β1 - β2) / (2 (1 - ρ))
        q = sqrt((β1 + β2)² - 4ρ β1 β2) / (2 (1 - ρ))

    Parameters
    ----------
    nu : float or ndarray
        The shape ν, which is common to both links.
    beta_1 : float or ndarray
        The rate β1 of the wanted link, in 1/dB.
    beta_2 : float or ndarray
        The rate β2 of the interfering link, in 1/dB.
    rho : float or ndarray
        The correlation coefficient ρ of the two attenuations, from 0 to less than 1.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).

    Returns
    -------
    diff_db : ndarray
        A12, in dB. It is 0 where A1 exceeds A2 for less than `percent` of the time.

    References
    ----------
    Morita and Higuti.

    Examples
    --------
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
    """Return the sum of squared errors of each curve for each shape, apart from a constant."""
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
    # Three intervals: the power law near 0, the knee of the Bessel function K, and the tail.
    tail = np.maximum(start, np.log(np.maximum(nu / 2, 1)))
    knee = np.clip(-np.log(q) - 3, start, tail)
    panels = (start, knee), (knee, tail), (tail, end)
    return np.sum(
        [integrate(_density, low, high, _ORDER, nu, q, ln_c) for low, high in panels], axis=0
    )


def _density(ln_x: Floats, nu: Floats, q: Floats, ln_c: Floats) -> Floats:
    x = np.exp(ln_x)
    # kve fails above 1e9. Long before that, it equals its asymptote sqrt(π / 2y).
    y = np.minimum(q * x, 1e8)
    return np.exp(ln_c + (nu + 0.5) * ln_x - x) * kve(nu - 0.5, y) * np.sqrt(y / (q * x))
