"""Maximum-likelihood laws for the durations of fades.

A fade seen in n samples lasted between n - ½ and n + ½ steps, so the likelihood is that of
intervals. With exact durations, a three-parameter Weibull of shape under 1 would have none.
A fade whose end was not seen is censored: it lasted at least n - ½ steps.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, ndtr

from georain.core.arrays import Bools, Floats

LEAST_EVENTS = 20
LEAST_DURATIONS = 4


@dataclass(frozen=True)
class DurationLaw:
    #: "weibull2", "weibull3" or "lognormal".
    law: str
    #: Weibull's shape, or the deviation of ln(duration).
    shape: float
    #: Weibull's scale, or the lognormal's median.
    scale_s: float
    location_s: float = 0.0

    def survival(self, duration_s: Floats) -> Floats:
        """The share of fades that last longer."""
        with np.errstate(divide="ignore", over="ignore"):
            ln_ratio = np.log(np.maximum(duration_s - self.location_s, 0) / self.scale_s)
            if self.law == "lognormal":
                return ndtr(-ln_ratio / self.shape)
            return np.exp(-np.exp(self.shape * ln_ratio))


def share_lasting(duration_s: Floats, ended: Bools) -> tuple[Floats, Floats]:
    """Kaplan and Meier's estimate: each duration, and the share of fades that last longer.

    >>> share_lasting(np.array([1.0, 2, 3, 4]), np.array([True, False, True, True]))[1]
    array([0.75 , 0.375, 0.   ])
    """
    whole_s, counts = np.unique(duration_s[ended], return_counts=True)
    # Of a fade cut in its nth sample, it is not known whether it ended there.
    cut = np.count_nonzero(~ended) - np.searchsorted(np.sort(duration_s[~ended]), whole_s, "right")
    return whole_s, np.cumprod(1 - counts / (counts[::-1].cumsum()[::-1] + cut))


def fit_durations(
    duration_s: Floats, step_s: float, ended: Bools | None = None
) -> list[tuple[DurationLaw, float, float]]:
    """Each law, its Kolmogorov-Smirnov distance and its AIC. None at all, with too few fades.

    `ended` marks the fades whose end was seen; by default, all.
    """
    ended = np.ones(len(duration_s), dtype=bool) if ended is None else ended
    every = np.maximum(np.round(duration_s / step_s), 1)
    steps, counts = np.unique(every[ended], return_counts=True)
    if counts.sum() < LEAST_EVENTS or len(steps) < LEAST_DURATIONS:
        return []
    cut_steps, cut_counts = np.unique(every[~ended], return_counts=True)
    low_s, least_s = (np.where(n > 1, n - 0.5, 0) * step_s for n in (steps, cut_steps))
    high_s, longer = (steps + 0.5) * step_s, share_lasting(every, ended)[1]

    def cost(law: DurationLaw) -> float:
        share = np.append(law.survival(low_s) - law.survival(high_s), law.survival(least_s))
        return -float(np.append(counts, cut_counts) @ np.log(np.maximum(share, 1e-300)))

    def best(
        build: Callable[[Floats], DurationLaw], *starts: Sequence[float]
    ) -> tuple[DurationLaw, float, float]:
        options = {"xatol": 1e-6, "fatol": 1e-8, "maxiter": 2000}
        fits = [
            minimize(lambda x: cost(build(x)), s, method="Nelder-Mead", options=options)
            for s in starts
        ]
        law = build(min(fits, key=lambda fit: fit.fun).x)
        distance = np.abs(
            [law.survival(high_s) - longer, law.survival(low_s) - np.append(1, longer[:-1])]
        ).max()
        return law, float(distance), 2 * len(starts[0]) + 2 * cost(law)

    # Shapes and scales are searched by their logarithms, from the moments of ln(duration).
    mean, spread = np.log(duration_s).mean(), np.log(duration_s).std()
    weibull2 = best(
        lambda x: DurationLaw("weibull2", *np.exp(x)), [-np.log(spread), mean + spread / 2]
    )
    start = np.log([weibull2[0].shape, weibull2[0].scale_s])
    return [
        weibull2,
        best(
            lambda x: DurationLaw("weibull3", np.exp(x[0]), np.exp(x[1]), high_s[0] * expit(x[2])),
            *([*start, location] for location in (-6.0, 1.0)),
        ),
        best(lambda x: DurationLaw("lognormal", *np.exp(x)), [np.log(spread), mean]),
    ]
