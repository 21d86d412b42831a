"""The intervals of a gauge's record: their length, the gaps between them, and one-minute means."""

from typing import NamedTuple

import numpy as np

from georain.core.arrays import Bools, Floats, Ints
from georain.core.log_words import HOUR_MS, MINUTE_MS

# A step this close to another is the same step, apart from the logger's jitter.
JITTER = 0.1
_LONGEST_TIP_MS = HOUR_MS


class Intervals(NamedTuple):
    #: The end of each interval, in ascending order.
    time_ms: Ints
    span_ms: Ints
    #: NaN where it is missing.
    rain_mmh: Floats

    def gap_ms(self) -> Ints:
        """The time before each interval that no interval covers."""
        return np.append(0, np.diff(self.time_ms) - self.span_ms[1:])


def usual_step_ms(time_ms: Ints, wet: Bools) -> int:
    """The shortest interval that is common. Many loggers write less often while it is dry."""

    def shortest_common(interval_ms: Ints) -> int:
        low_ms = np.quantile(interval_ms, 0.1, method="lower")
        near = interval_ms[(interval_ms >= low_ms) & (interval_ms <= 1.25 * low_ms)]
        return int(np.quantile(near, 0.5, method="lower"))

    interval_ms = np.diff(time_ms)
    wet_ms = interval_ms[wet[1:] & (interval_ms > 0)]
    if not (interval_ms := interval_ms[interval_ms > 0]).size:
        return MINUTE_MS
    step_ms = shortest_common(interval_ms)
    if len(wet_ms) >= 20:
        step_ms = min(step_ms, shortest_common(wet_ms))
    # In a list of wet intervals, few may be neighbours, but all lie on the logger's grid.
    grid_ms = int(np.gcd.reduce(interval_ms))
    is_sparse = np.mean(interval_ms > 1.5 * step_ms) >= 0.5
    return grid_ms if is_sparse and grid_ms >= MINUTE_MS else step_ms


def with_dry_gaps(intervals: Intervals, step_ms: int) -> Intervals:
    """Fill each gap with dry intervals of at most one step."""
    gap_ms = intervals.gap_ms()
    pieces = -(-gap_ms // step_ms)
    row = np.repeat(np.arange(len(gap_ms)), pieces + 1)
    # 0 is the row's own interval, 1 the dry one just before it, and so on.
    back = np.cumsum(pieces + 1)[row] - 1 - np.arange(len(row))
    time_ms, span_ms = intervals.time_ms[row], intervals.span_ms[row]
    time_ms = np.where(back > 0, time_ms - span_ms - (back - 1) * step_ms, time_ms)
    span_ms = np.diff(time_ms, prepend=time_ms[0] - span_ms[0])
    return Intervals(time_ms, span_ms, np.where(back > 0, 0, intervals.rain_mmh[row]))


def minute_means(intervals: Intervals) -> Intervals:
    """The mean rate in each minute of the clock. One that is mostly unobserved is missing."""
    time_ms, span_ms, rain_mmh = intervals
    start_ms = (time_ms[0] - span_ms[0]) // MINUTE_MS * MINUTE_MS
    edges_ms = np.arange(start_ms, time_ms[-1] + MINUTE_MS, MINUTE_MS)
    corners_ms = np.column_stack([time_ms - span_ms, time_ms]).ravel()

    def in_each_minute(amount: Floats | Ints) -> Floats:
        running = np.repeat(np.append(0, np.cumsum(amount)), 2)[1:-1]
        return np.diff(np.interp(edges_ms, corners_ms, running))

    observed_ms = in_each_minute(span_ms * np.isfinite(rain_mmh))
    mean_mmh = in_each_minute(span_ms * np.nan_to_num(rain_mmh)) / np.maximum(observed_ms, 1)
    mean_mmh[observed_ms < MINUTE_MS / 2] = np.nan
    return Intervals(edges_ms[1:], np.diff(edges_ms), mean_mmh)


def from_tips(time_ms: Ints, depth_mm: Floats) -> Intervals:
    """One-minute rates from the time of each tip.

    The bucket filled since the tip before, so its depth is spread over that time, up to an hour.
    Times in whole minutes cannot show that, and their tips are only counted.
    """
    time_ms, row = np.unique(time_ms, return_inverse=True)
    depth_mm = np.bincount(row, depth_mm).astype(float)
    if not (time_ms % MINUTE_MS).any():
        step_ms = int(np.gcd.reduce(np.diff(time_ms))) if len(time_ms) >= 20 else MINUTE_MS
        span_ms = np.full(len(time_ms), step_ms)
        return with_dry_gaps(Intervals(time_ms, span_ms, depth_mm * HOUR_MS / step_ms), step_ms)
    span_ms = np.minimum(np.diff(time_ms, prepend=time_ms[0] - _LONGEST_TIP_MS), _LONGEST_TIP_MS)
    # A dry instant at each end makes the first and the last minute complete.
    first_ms = (time_ms[0] - span_ms[0] - 1) // MINUTE_MS * MINUTE_MS + 1
    last_ms = (time_ms[-1] // MINUTE_MS + 1) * MINUTE_MS
    padded = Intervals(
        np.r_[first_ms, time_ms, last_ms],
        np.r_[1, span_ms, 1],
        np.r_[0, depth_mm * HOUR_MS / span_ms, 0],
    )
    return minute_means(with_dry_gaps(padded, _LONGEST_TIP_MS))
