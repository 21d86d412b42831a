"""Quantiles of a mixture of unit normal distributions with similar means (P.837-7's months).

A Taylor series in each mean δ turns the mixture's tail into one normal tail and one polynomial:

    Σ w Q(x - δ) = Q(x) + φ(x) P(x),    P(x) = Σ_k≥1 (Σ w δ^k / k!) He_(k-1)(x)

Each iteration then needs one error function instead of twelve, and one iteration is usually enough.
"""

from math import factorial

import numpy as np
from numpy.polynomial.hermite_e import herme2poly
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from georain.core.arrays import Floats

# Gives an accuracy of 1e-9 where the seasons differ most, for tail probabilities down to 1e-8.
_TERMS = 22
#: From the moments Σ w δ^k to the coefficients of P, lowest first.
_TO_POLYNOMIAL = csr_array(
    np.column_stack(
        [
            np.pad(herme2poly([0] * k + [1]), (0, _TERMS - 1 - k)) / factorial(k + 1)
            for k in range(_TERMS)
        ]
    )
)
_CUMULANTS = 4
#: The number of rows of a summary.
SUMMARY_SIZE = _CUMULANTS + _TERMS


def summarise(weight: Floats, delta: Floats) -> Floats:
    """Summarise each mixture for `quantile`. Components are in rows, and weights sum to 1."""
    summary, moments, term = (
        np.empty((SUMMARY_SIZE, weight.shape[1])),
        np.empty((_TERMS, weight.shape[1])),
        weight.copy(),
    )
    for moment in moments:
        term *= delta
        term.sum(axis=0, out=moment)
    m1, m2, m3, m4 = moments[:_CUMULANTS]
    variance = m2 - m1**2
    third = m3 - m1 * (3 * variance + m1**2)
    fourth = m4 - m1 * (4 * third + m1 * (6 * variance + m1**2)) - 3 * variance**2
    spread = np.sqrt(1 + variance)
    summary[:_CUMULANTS] = m1, spread, third / (spread**2 * spread), fourth / (spread**2) ** 2
    summary[_CUMULANTS:] = _TO_POLYNOMIAL @ moments
    return summary


def quantile(summary: Floats, tail: Floats) -> Floats:
    """The x that is exceeded with probability `tail`. Both arrays have one column per mixture."""
    (mean, spread, skew, kurtosis), polynomial = summary[:_CUMULANTS], summary[_CUMULANTS:]
    target = -ndtri(tail)
    # The Cornish-Fisher expansion gives a first estimate that is within 0.01 nearly everywhere.
    square = target**2
    odd = 1 + kurtosis / 24 * (square - 3) - skew**2 / 36 * (2 * square - 5)
    x = mean + spread * (target * odd + skew / 6 * (square - 1))

    step = _halley_step(polynomial, x, target)
    x -= step
    unconverged = np.nonzero(np.abs(step) > 0.004)
    for _ in range(2 if unconverged[0].size else 0):
        x[unconverged] -= _halley_step(
            polynomial[:, unconverged[1]], x[unconverged], target[unconverged]
        )
    return x


def _halley_step(polynomial: Floats, x: Floats, target: Floats) -> Floats:
    """One step of Halley's method on the probit of the tail, which is nearly linear in x."""
    value, slope, half_second_derivative = np.zeros((3, *x.shape))
    for coefficient in polynomial[::-1]:
        half_second_derivative *= x
        half_second_derivative += slope
        slope *= x
        slope += value
        value *= x
        value += coefficient
    probit = -ndtri(ndtr(-x) + np.exp(-0.5 * x**2) / np.sqrt(2 * np.pi) * value)
    density = 1 + x * value - slope
    probit_slope = density * np.exp(0.5 * (probit**2 - x**2))
    curvature = (
        (value + x * slope - 2 * half_second_derivative) / density - x + probit * probit_slope
    )
    newton = (probit - target) / probit_slope
    return newton / (1 - 0.5 * newton * curvature)
