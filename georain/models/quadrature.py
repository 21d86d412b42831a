"""Fixed Gauss-Legendre quadrature, for whole arrays of integrals at once."""

from collections.abc import Callable
from functools import cache

import numpy as np

from georain.core.arrays import Floats
from georain.models._lists import takes_lists

__all__ = ["integrate"]


@takes_lists
def integrate(
    integrand: Callable[..., Floats], low: Floats, high: Floats, order: int, *parameters: Floats
) -> Floats:
    """Integrate `integrand(x, *parameters)` from each `low` to each `high`, with `order` nodes.

    The limits and the parameters must all have the same shape. The integrand receives the nodes
    along a new first axis. It is not evaluated for empty intervals.

    >>> integrate(np.power, np.zeros(2), np.array([3.0, 2.0]), 2, np.array([2, 3])).round(9)
    array([9., 4.])
    """
    nodes, weights = _unit_rule(order)
    total, nonempty = np.zeros(low.shape), low != high
    start, width = low[nonempty], (high - low)[nonempty]
    x = start + np.multiply.outer(nodes, width)
    total[nonempty] = width * np.einsum(
        "k,kn->n", weights, integrand(x, *(p[nonempty] for p in parameters))
    )
    return total


@cache
def _unit_rule(order: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
