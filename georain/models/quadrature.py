"""Fixed Gauss-Legendre quadrature, for whole arrays of integrals at once."""

from collections.abc import Callable
from functools import cache

import numpy as np

from georain.core.arrays import Floats


def integrate(
    integrand: Callable[..., Floats], low: Floats, high: Floats, order: int, *parameters: Floats
) -> Floats:
    """Integrate `integrand(x, *parameters)` from each `low` to each `high`; all have one shape.

    The nodes come along a new first axis. Empty intervals cost nothing.

    >>> integrate(np.power, np.zeros(2), np.array([3.0, 2.0]), 2, np.array([2, 3])).round(9)
    array([9., 4.])
    """
    nodes, weights = _unit_rule(order)
    total, open_ = np.zeros(low.shape), low != high
    start, width = low[open_], (high - low)[open_]
    x = start + np.multiply.outer(nodes, width)
    total[open_] = width * np.einsum(
        "k,kn->n", weights, integrand(x, *(p[open_] for p in parameters))
    )
    return total


@cache
def _unit_rule(order: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
