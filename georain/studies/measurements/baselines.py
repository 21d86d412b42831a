"""The clear-sky level of each day, from which a received level's attenuation is counted."""

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.log_words import DAY_MS
from georain.core.notes import Notes
from georain.inputs.logs.samples import Samples

_STEP_DB = 0.1
_UNUSUAL_DB = 3
# A level this far under the day's high ones is in a fade, however long it lasts.
_FADED_DB = 6
_FLOOR_DEPTH_DB = 10


def day_starts(time_ms: Ints) -> tuple[Ints, Ints]:
    """Each day of the record, from 1970; and the index of its first sample, then of the end."""
    days = np.arange(time_ms[0] // DAY_MS, time_ms[-1] // DAY_MS + 2)
    return days[:-1], np.searchsorted(time_ms, days * DAY_MS)


def subtract_from_baseline(time_ms: Ints, samples: Samples, name: str, notes: Notes) -> None:
    """Replace each level by its attenuation: the day's most frequent level minus the level.

    A receiver at its noise floor repeats one level, which may then be the most frequent. So levels
    far below the day's highest do not count, and a whole day at the floor takes the clear-sky level
    of the nearest normal day.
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
    at_floor = (mode_db <= low_db.min() + _UNUSUAL_DB) & (
        mode_db < baseline_db.max() - _FLOOR_DEPTH_DB
    )
    no_clear_sky = at_floor & (baseline_db < baseline_db.max() - _FLOOR_DEPTH_DB)
    if not at_floor.all():
        no_clear_sky |= at_floor & (baseline_db < np.median(baseline_db[~at_floor]) - _UNUSUAL_DB)
        no_clear_sky[baseline_db.argmax()] = False
    normal = np.flatnonzero(~no_clear_sky)
    nearest = normal[np.abs(dates[no_clear_sky, None] - dates[normal]).argmin(axis=1)]
    baseline_db[no_clear_sky] = baseline_db[nearest]

    if (stuck := baseline_db != mode_db).any():
        notes.warnings.append(
            f"{name}: on {stuck.sum():,} of {len(dates):,} days, from {dates[stuck][0]}, the level "
            f"stays for a long time at about {mode_db[stuck][0]:g}, while the clear-sky level is "
            f"{baseline_db[stuck][0]:g}. That counts as a fade, which may have been deeper. If "
            "either level is a fault, leave it out with --valid LOW,HIGH. If the equipment was "
            "changed, measure each period separately."
        )
    elif floor_count := _count_at_floor(samples, np.median(baseline_db)):
        notes.warnings.append(
            f"{name}: {floor_count:,} samples are at its lowest level, as at a receiver's floor. "
            "Those fades may have been deeper."
        )
    if (odd := np.abs(baseline_db - np.median(baseline_db)) > _UNUSUAL_DB).any():
        notes.warnings.append(
            f"{name}: on {odd.sum():,} of {len(dates):,} days, from {dates[odd][0]}, the most "
            f"frequent level is over {_UNUSUAL_DB} dB from the usual. If it rained for most of "
            "such a day, its attenuation is understated."
        )
    for index, level_db in zip(rows, baseline_db, strict=True):
        day = samples[starts[index] : starts[index + 1]]
        day[:] = level_db - day


def _mode(level_db: Floats) -> float:
    """The most frequent level, to 0.1 dB. Of equally frequent levels, the highest."""
    bins = np.round(level_db / _STEP_DB)
    levels, counts = np.unique(-bins, return_counts=True)
    return float(np.median(level_db[bins == -levels[counts.argmax()]]))


def _count_at_floor(samples: Samples, clear_db: float) -> int:
    """The number of samples at the lowest level, if there are many. Rain alone gives few there."""
    lowest = np.fmin.reduce(samples)
    count = int(np.count_nonzero(samples <= lowest + 0.5))
    above = int(np.count_nonzero(samples <= lowest + 3.5)) - count
    return count if lowest < clear_db - _FLOOR_DEPTH_DB and count >= max(10, 2 * above) else 0
