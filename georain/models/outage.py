"""From a curve of attenuation against time to the share of time that a margin is exceeded."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from georain.core.arrays import Bools, Floats, Ints, Texts, Values, any_in_row
from georain.models.roots import find_roots

OUTAGE_PERCENT = (0.001, 1.0)
MINUTES_A_YEAR = 365.25 * 24 * 60

_LADDER = (1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_FINE_LADDER = np.geomspace(1, 0.001, 121).round(9)
# Far above rounding and far below any figure: it keeps a margin of exactly A(p) at p.
_SLACK = 1e-12
_BOUNDS = np.array(["", "<", ">"], dtype=object)


class Outage(NamedTuple):
    percent: Floats
    #: "<" or ">" where the outage lies beyond `percent`, an end of the range; else "".
    bound: Texts


def scan_percent(corners: Iterable[float] = (), *, fine: bool = False) -> Floats:
    """The falling percentages at which to evaluate a curve so as to see all of its turns.

    Curves turn over at the ends of the range, or just under a corner: 0.1 %, where Souza's
    percentage term starts, and the given `corners` of a rain table. Each gets a close neighbour.
    A curve that does turn takes a `fine` scan to find its top.
    """
    low, high = OUTAGE_PERCENT
    inner = np.array([high, 0.1, *(p for p in corners if low < p < high)])
    probes = np.maximum(inner * 0.999, low)
    return np.unique([*(_FINE_LADDER if fine else _LADDER), *inner, *probes, low * 1.001])[::-1]


def turns_over(att_db: Floats) -> Bools:
    """Which rows, given at falling percentages, fail to rise somewhere after rain has begun."""
    return any_in_row((np.diff(att_db, axis=-1) <= 0) & (att_db[..., :-1] > 0))


def solve_outage(
    att_db_at: Callable[[Floats, Ints], Floats],
    *,
    percent: Floats,
    att_db: Floats,
    margin_db: Floats,
    dry: Bools,
) -> Outage:
    """The largest percentage, within 0.001–1 %, at which each curve reaches its margin.

    `att_db` holds the curves at `percent`, from `scan_percent`, and brackets the answer.
    `att_db_at(percent, rows)`, the forward function at one percentage for each of those rows,
    then pins it down. A `dry` row has 0 %, a margin of 0 dB or less 100 %, and a NaN margin NaN.
    """
    reached = att_db >= margin_db[:, None] * (1 - _SLACK)
    first = reached.argmax(axis=1)
    never = ~reached.any(axis=1)
    overshoot = att_db[np.arange(len(first)), first] > margin_db * (1 + _SLACK)
    outage_percent = np.where(never, percent[-1], percent[first])

    rows = np.flatnonzero(overshoot & (first > 0) & (margin_db > 0))

    def excess(reached_db: Floats, open_: Ints) -> Floats:
        # Nearly linear in ln p, as ln A is, and finite where A is 0.
        return (reached_db - margin_db[open_]) / (reached_db + margin_db[open_])

    beyond, within = first[rows] - 1, first[rows]
    ln_percent = find_roots(
        lambda x, open_: excess(att_db_at(np.exp(x), rows[open_]), rows[open_]),
        (np.log(percent[beyond]), np.log(percent[within])),
        (excess(att_db[rows, beyond], rows), excess(att_db[rows, within], rows)),
        tolerance=1e-11,
    )
    outage_percent[rows] = np.exp(ln_percent)

    settled = [np.isnan(margin_db), margin_db <= 0, dry]
    bound = np.select([np.any(settled, axis=0), never, overshoot & (first == 0)], [0, 1, 2], 0)
    return Outage(np.select(settled, [np.nan, 100.0, 0.0], outage_percent), _BOUNDS[bound])


def meets_target(outage: Outage, target_percent: Values) -> Floats:
    """1 where the availability meets its target, 0 where not, NaN where a bound cannot tell."""
    allowed_percent = np.round(100 - target_percent, 10)
    within = outage.percent <= allowed_percent * (1 + 1e-8)
    unknown = np.isnan(outage.percent) | ((outage.bound == "<") & ~within)
    beyond = outage.bound == ">"
    unknown |= beyond & (allowed_percent > outage.percent)
    return np.where(unknown, np.nan, within & ~beyond)


def worst_month_percent(outage_percent: Values) -> Floats:
    """Recommendation ITU-R P.841, global constants: min(2.85 p^-0.13, 12) p, for p below 3 %.

    >>> worst_month_percent(np.array([0, 0.01, 100])).round(4)
    array([0.00e+00, 5.19e-02, 1.00e+02])
    """
    return np.minimum(np.minimum(2.85 * outage_percent**0.87, 12 * outage_percent), 100)


def events_year(outage_percent: Values) -> Floats:
    """Fades of 10 s or more in a year, after ITU-R P.530: 1 + 1313 p^0.945.

    No outage has no events, and a link that is always down has no count.
    """
    return np.select(
        [np.equal(outage_percent, 0), np.equal(outage_percent, 100)],
        [0.0, np.nan],
        1 + 1313 * outage_percent**0.945,
    )
