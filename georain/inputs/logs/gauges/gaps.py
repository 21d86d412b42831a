"""The time for which a gauge's record has no value. It may be missing, or it may be dry."""

import numpy as np

from georain.core.arrays import Bools, Floats, Ints
from georain.core.errors import InputError
from georain.core.log_words import DAY_MS, MINUTE_MS, RAIN_TIPS
from georain.core.notes import Notes
from georain.inputs.logs.gauges.intervals import Intervals, usual_step_ms, with_dry_gaps


def settle_empty_cells(
    time_ms: Ints,
    value: Floats,
    step_ms: int,
    meaning: str | None,
    name: str,
    notes: Notes,
    *,
    is_total: bool,
) -> tuple[Ints, Floats, int]:
    """Remove the empty cells that may not be missing values, so that they count as gaps.

    Returns the remaining times and values, and the time from the record's first row to its last.
    """
    empty, length_ms = np.isnan(value), int(time_ms[-1] - time_ms[0])
    if not empty.any():
        return time_ms, value, length_ms
    if step_ms > 1.5 * usual_step_ms(time_ms, value > 0):
        # The empty cells are in the rows of other sensors.
        return time_ms[~empty], value[~empty], int(np.ptp(time_ms[~empty]))
    if is_total or empty.sum() < (value == 0).sum():
        notes.warnings.append(f"{name}: empty cells, taken as missing: {empty.sum():,}.")
        return time_ms, value, length_ms
    if meaning == "dry":
        # This keeps the start and the end of the record.
        value[[0, -1]] = np.where(empty[[0, -1]], 0, value[[0, -1]])
    return time_ms[~np.isnan(value)], value[~np.isnan(value)], length_ms


def settle_gaps(
    intervals: Intervals,
    step_ms: int,
    elapsed_ms: int,
    meaning: str | None,
    name: str,
    notes: Notes,
) -> Intervals:
    """Fill the gaps if `meaning` is "dry". Without a meaning, refuse gaps that may well be dry."""
    gap_ms = intervals.gap_ms()
    unlisted_ms = elapsed_ms - intervals.span_ms.sum()
    if unlisted_ms < step_ms / 2:
        return intervals
    share = f"{100 * unlisted_ms / elapsed_ms:.3g} % of the time"
    if meaning == "dry":
        notes.remarks.append(f"{name} has no value for {share}, which counts as dry.")
        _warn_about_slower_rows(intervals, gap_ms > 0, name, notes)
        return with_dry_gaps(intervals, max(step_ms, MINUTE_MS))
    if meaning is None and (unlisted_ms > elapsed_ms / 2 or not (intervals.rain_mmh == 0).any()):
        raise InputError(
            f"{name} has no value for {share}. Its usual step is {step_ms / 1000:g} s. If the "
            f"record leaves out dry time, give --gaps dry, or --kind {RAIN_TIPS} if each row is "
            "one tip. If the gauge was not working, give --gaps missing. If each row covers the "
            "time since the row before, give --max-gap-s with the longest such time."
        )
    if meaning is None:
        notes.warnings.append(
            f"{name} has no value for {share}, which counts as missing. If the record leaves out "
            "dry time, give --gaps dry."
        )
    return intervals


def drop_lone_depths(intervals: Intervals, name: str, notes: Notes) -> Intervals:
    """A depth between two gaps covers an unknown time, so it gives no rate."""
    after_gap = intervals.gap_ms() > 0
    lone = after_gap & np.append(after_gap[1:], intervals.rain_mmh[-1] > 0)
    if lone.any():
        notes.warnings.append(
            f"{name}: single rows between two gaps: {lone.sum():,}. They are not used, because the "
            "time that they cover is unknown. If the logger sometimes has a longer step, give that "
            "step with --max-gap-s."
        )
    if wet := np.count_nonzero(after_gap & ~lone & (intervals.rain_mmh > 0)):
        notes.warnings.append(
            f"{name}: rows with rain just after a gap: {wet:,}. Each is taken as the rain of one "
            "step. If they hold the rain of the whole gap, remove them."
        )
    return intervals._replace(rain_mmh=np.where(lone, np.nan, intervals.rain_mmh))


def describe_dry_time(intervals: Intervals, name: str, notes: Notes) -> None:
    """Say what is assumed of a record that does not show when the gauge was working."""
    wet_ms = intervals.time_ms[intervals.rain_mmh > 0]
    notes.warnings.append(
        f"{name} is assumed to have worked from its first row to its last. Its longest time "
        f"between rains is {np.diff(wet_ms).max(initial=0) / DAY_MS:.1f} days. If it worked for a "
        "longer or a shorter time, give --record-days."
    )


def _warn_about_slower_rows(
    intervals: Intervals, after_gap: Bools, name: str, notes: Notes
) -> None:
    """Many wet rows after gaps of one length suggest that the logger had a longer step then."""
    wet = (after_gap & (intervals.rain_mmh > 0))[1:]
    interval_ms, counts = np.unique(np.diff(intervals.time_ms)[wet], return_counts=True)
    if wet.sum() >= 10 and counts.max() > 0.6 * wet.sum():
        seconds = interval_ms[counts.argmax()] / 1000
        notes.warnings.append(
            f"{name}: {counts.max():,} rows with rain come {seconds:g} s after the row before. If "
            f"they hold the rain of all that time, give --max-gap-s {seconds:g}."
        )
