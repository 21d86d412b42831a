"""Bracketed roots of many equations at once.

SciPy's `find_root` does the same job. This takes the values at the bracket's ends, which callers
already have, and spends far less between evaluations.
"""

from collections.abc import Callable

import numpy as np

from georain.core.arrays import Floats, Ints

_SECANT_STEPS = 8
_MOST_STEPS = 120


def find_roots(
    function: Callable[[Floats, Ints], Floats],
    bracket: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
    tolerance: float,
) -> Floats:
    """The x in each bracket where `function(x, rows)` is within `tolerance` of 0, or jumps past 0.

    `values` are the function at the two ends, and differ in sign. The method is Anderson and
    Björck's; a row that is slow to converge is bisected at every other step.

    >>> ends = np.zeros(2), np.full(2, 4.0)
    >>> squares = np.array([2.0, 9.0])
    >>> find_roots(lambda x, rows: x**2 - squares[rows], ends, (-squares, 16 - squares), 1e-12)
    array([1.41421356, 3.        ])
    """
    (a, b), (fa, fb) = bracket, values
    roots, rows = np.empty(len(a)), np.arange(len(a))
    for step in range(_MOST_STEPS):
        if not rows.size:
            break
        bisect = step >= _SECANT_STEPS and step % 2 == 0
        x = (a + b) / 2 if bisect else b - fb * (b - a) / (fb - fa)
        roots[rows], fx = x, function(x, rows)
        # While one end stays, its value is scaled down, so that the secant swings past the root.
        stays = (fx > 0) == (fb > 0)
        scale = 1 - fx / np.where(fb == 0, np.inf, fb)
        a, fa = np.where(stays, a, b), np.where(stays, fa * np.where(scale > 0.01, scale, 0.5), fb)
        open_ = (np.abs(fx) > tolerance) & (np.abs(x - a) > 1e-12 * (1 + np.abs(x)))
        rows, a, fa, b, fb = (each[open_] for each in (rows, a, fa, x, fx))
    return roots
