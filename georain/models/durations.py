"""Maximum-likelihood fits of distributions to fade durations.

A fade that is seen in n samples lasted between n - ½ and n + ½ sampling steps, so the likelihood is
computed for these intervals. With exact durations, the likelihood of a three-parameter Weibull
distribution would have no maximum when its shape is below 1.

A fade whose end was not observed is censored: it lasted at least n - ½ steps.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, ndtr

from georain.core.arrays import Bools, Floats
from georain.models._lists import takes_lists

__all__ = ["LEAST_DURATIONS", "LEAST_EVENTS", "DurationLaw", "fit_durations", "share_lasting"]

LEAST_EVENTS = 20
LEAST_DURATIONS = 4


@dataclass(frozen=True)
class DurationLaw:
    """A distribution of fade durations, with its parameters."""

    #: "weibull2", "weibull3" or "lognormal".
    law: str
    #: The Weibull shape, or the standard deviation of ln(duration) for the lognormal.
    shape: float
    #: The Weibull scale, or the median for the lognormal.
    scale_s: float
    location_s: float = 0.0

    @takes_lists
    def survival(self, duration_s: Floats) -> Floats:
        """Return the fraction of fades that last longer than `duration_s` seconds."""
        with np.errstate(divide="ignore", over="ignore"):
            ln_ratio = np.log(np.maximum(duration_s - self.location_s, 0) / self.scale_s)
            if self.law == "lognormal":
                return ndtr(-ln_ratio / self.shape)
            return np.exp(-np.exp(self.shape * ln_ratio))


@takes_lists
def share_lasting(duration_s: Floats, ended: Bools) -> tuple[Floats, Floats]:
    """Estimate the fraction of fades that last longer than each duration (Kaplan–Meier).

        S(t) = Π (1 - e_i / n_i),    over the durations t_i ≤ t

    e_i fades ended at t_i. n_i counts these, and all the fades that were seen to last longer.

    Parameters
    ----------
    duration_s : ndarray
        The duration of each fade, in seconds.
    ended : ndarray of bool
        True for each fade whose end was observed. The other fades are censored.

    Returns
    -------
    duration_s : ndarray
        The distinct durations of the fades that ended, in seconds, in increasing order.
    fraction : ndarray
        S at each of those durations.

    Examples
    --------
    >>> ended = np.array([True, False, True, True])
    >>> share_lasting(np.array([1.0, 2, 3, 4]), ended)[1].round(3).tolist()
    [0.75, 0.375, 0.0]
    """
    distinct_s, counts = np.unique(duration_s[ended], return_counts=True)
    # A fade censored at t may or may not have ended at t, so it is not counted at t.
    censored_s = np.sort(duration_s[~ended])
    censored_later = len(censored_s) - np.searchsorted(censored_s, distinct_s, "right")
    at_risk = counts[::-1].cumsum()[::-1] + censored_later
    return distinct_s, np.cumprod(1 - counts / at_risk)


@takes_lists
def fit_durations(
    duration_s: Floats, step_s: float, ended: Bools | None = None
) -> list[tuple[DurationLaw, float, float]]:
    """Fit two Weibull distributions and a lognormal one to fade durations.

    The fit is by maximum likelihood. The fraction of fades that last longer than t is

        Weibull:    S(t) = exp(-((t - location) / scale)^shape)
        lognormal:  S(t) = Q(ln(t / scale) / shape)

    where Q is the upper tail of the normal distribution. The location is 0 in "weibull2", and is
    fitted in "weibull3".

    Parameters
    ----------
    duration_s : ndarray
        The duration of each fade, in seconds.
    step_s : float
        The sampling interval, in seconds.
    ended : ndarray of bool, optional
        True for each fade whose end was observed. By default, all ends were observed.

    Returns
    -------
    list of (DurationLaw, float, float)
        Each fitted distribution, with its Kolmogorov–Smirnov distance and its Akaike information
        criterion (AIC). The list is empty if there are fewer than 20 fades that ended, or fewer
        than 4 different durations among them.

    Examples
    --------
    >>> duration_s = np.repeat([10.0, 20, 30, 60, 120, 300], [12, 9, 6, 4, 2, 1])
    >>> for law, distance, aic in fit_durations(duration_s, step_s=10):
    ...     print(f"{law.law}: shape {law.shape:.1f}, AIC {aic:.0f}")
    weibull2: shape 0.8, AIC 147
    weibull3: shape 0.5, AIC 143
    lognormal: shape 1.0, AIC 143
    """
    ended = np.ones(len(duration_s), dtype=bool) if ended is None else ended
    sample_counts = np.maximum(np.round(duration_s / step_s), 1)
    steps, counts = np.unique(sample_counts[ended], return_counts=True)
    if counts.sum() < LEAST_EVENTS or len(steps) < LEAST_DURATIONS:
        return []
    censored_steps, censored_counts = np.unique(sample_counts[~ended], return_counts=True)
    low_s, least_s = (np.where(n > 1, n - 0.5, 0) * step_s for n in (steps, censored_steps))
    high_s, longer = (steps + 0.5) * step_s, share_lasting(sample_counts, ended)[1]

    def cost(law: DurationLaw) -> float:
        share = np.append(law.survival(low_s) - law.survival(high_s), law.survival(least_s))
        return -float(np.append(counts, censored_counts) @ np.log(np.maximum(share, 1e-300)))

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

    # The search is over ln(shape) and ln(scale), and starts from the moments of ln(duration).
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
