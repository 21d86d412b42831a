"""The clear-sky level of each day, from which a received level's attenuation is counted."""

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.log_words import DAY_MS
from georain.core.notes import Notes
from georain.inputs.logs.samples import Samples

_STEP_DB = 0.1
_ODD_DB = 3
# A level this far under the day's high ones is in a fade, however long it lasts.
_FADED_DB = 6
_SUNK_DB = 10


def day_starts(time_ms: Ints) -> tuple[Ints, Ints]:
    """Each day of the record, from 1970; and the index of its first sample, then of the end."""
    days = np.arange(time_ms[0] // DAY_MS, time_ms[-1] // DAY_MS + 2)
    return days[:-1], np.searchsorted(time_ms, days * DAY_MS)


def subtract_from_baseline(time_ms: Ints, samples: Samples, name: str, notes: Notes) -> None:
    """A = the day's most frequent level, less the level.

    A receiver at its floor repeats one level, which is then the most frequent. So levels far
    under the day's high ones do not count, and a whole day down there takes its neighbour's.
    """
    days, starts = day_starts(time_ms)
    rows, figures = [], []
    for index in np.flatnonzero(np.diff(starts)):
        day = samples[starts[index] : starts[index + 1]]
        if (known := day[~np.isnan(day)].astype(float)).size:
            low, high = np.quantile(known, [0.05, 0.98], method="lower")
            mode = _mode(known)
            clear = mode if mode >= high - _FADED_DB else _mode(known[known >= high - _FADED_DB])
            rows.append(index)
            figures.append((low, mode, clear))
    low_db, mode_db, baseline_db = np.array(figures).T
    dates = days[rows].astype("datetime64[D]")

    # A day that only starts or ends its long fade has no clear sky either.
    at_floor = (mode_db <= low_db.min() + _ODD_DB) & (mode_db < baseline_db.max() - _SUNK_DB)
    sunk = at_floor & (baseline_db < baseline_db.max() - _SUNK_DB)
    if not at_floor.all():
        sunk |= at_floor & (baseline_db < np.median(baseline_db[~at_floor]) - _ODD_DB)
        sunk[baseline_db.argmax()] = False
    sound = np.flatnonzero(~sunk)
    nearest = sound[np.abs(dates[sunk, None] - dates[sound]).argmin(axis=1)]
    baseline_db[sunk] = baseline_db[nearest]

    if (stuck := baseline_db != mode_db).any():
        notes.warnings.append(
            f"{name}: on {stuck.sum():,} of {len(dates):,} days, from {dates[stuck][0]}, the level "
            f"stays long at about {mode_db[stuck][0]:g}, under a clear sky of "
            f"{baseline_db[stuck][0]:g}. That counts as a fade, which may have been deeper. If "
            "either level is a fault, leave it "
            "out with --valid LOW,HIGH; if it was changed, measure each period apart."
        )
    elif pinned := _pinned(samples, np.median(baseline_db)):
        notes.warnings.append(
            f"{name}: {pinned:,} samples are at its lowest level, as at a receiver's floor. Those "
            "fades may have been deeper."
        )
    if (odd := np.abs(baseline_db - np.median(baseline_db)) > _ODD_DB).any():
        notes.warnings.append(
            f"{name}: on {odd.sum():,} of {len(dates):,} days, from {dates[odd][0]}, the most "
            f"frequent level is over {_ODD_DB} dB from the usual. If it rained for most of such a "
            "day, its attenuation is understated."
        )
    for index, level_db in zip(rows, baseline_db, strict=True):
        day = samples[starts[index] : starts[index + 1]]
        day[:] = level_db - day


def _mode(level_db: Floats) -> float:
    """To 0.1 dB. Of equals, the highest."""
    bins = np.round(level_db / _STEP_DB)
    levels, counts = np.unique(-bins, return_counts=True)
    return float(np.median(level_db[bins == -levels[counts.argmax()]]))


def _pinned(samples: Samples, clear_db: float) -> int:
    """The samples at the lowest level, where they pile up. Rain has the fewest there."""
    lowest = np.fmin.reduce(samples)
    count = int(np.count_nonzero(samples <= lowest + 0.5))
    above = int(np.count_nonzero(samples <= lowest + 3.5)) - count
    return count if lowest < clear_db - _SUNK_DB and count >= max(10, 2 * above) else 0
