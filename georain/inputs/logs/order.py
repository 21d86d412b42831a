"""Put a log's rows in order of time, without merging the samples of different links."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from georain.core.arrays import Ints
from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.inputs.logs.samples import Samples

MAX_CELLS = 200_000_000
_SEPARATE_LINKS = (
    "Give each link or gauge a column of its own, or name the column that identifies it with "
    "--column link_id=NAME."
)


def check_overlaps(
    files: Mapping[str, slice],
    time_ms: Ints,
    link: Ints | None,
    values: Sequence[Samples],
    notes: Notes,
) -> None:
    """Files may repeat samples, but different samples at the same time suggest different links."""
    names = [name for name, rows in files.items() if rows.stop > rows.start]
    start, end = (np.array([f(time_ms[files[name]]) for name in names]) for f in (np.min, np.max))

    def within(index: int, low: int, high: int) -> Any:
        rows = files[names[index]]
        inside = rows.start + np.flatnonzero((time_ms[rows] >= low) & (time_ms[rows] <= high))
        link_number = np.zeros(len(inside)) if link is None else link[inside]
        return np.column_stack(
            [link_number, time_ms[inside], *(np.nan_to_num(v[inside], nan=1e9) for v in values)]
        )

    for one in range(len(names)):
        for other in np.flatnonzero((start[:one] < end[one]) & (end[:one] > start[one])).tolist():
            window = max(start[one], start[other]), min(end[one], end[other])
            a, b = within(one, *window), within(other, *window)
            a, b = (np.unique(x[np.isin(x[:, 0], y[:, 0])], axis=0) for x, y in ((a, b), (b, a)))
            unmatched = len(np.unique(np.vstack([a, b]), axis=0)) - max(len(a), len(b))
            shorter = min(files[names[n]].stop - files[names[n]].start for n in (one, other))
            problem = f"{names[other]} and {names[one]} cover the same time with different samples"
            if unmatched > 1 and (unmatched > shorter / 20 or min(len(a), len(b)) > shorter / 2):
                raise InputError(
                    f"{problem}. If they are from different links, give each link its own folder, "
                    "or name the link in a column link_id. Otherwise remove one of the files."
                )
            if unmatched > 1:
                notes.warnings.append(f"{problem}: {unmatched:,}.")


def sort_by_time(
    time_ms: Ints, samples: dict[Any, Any], compared: Sequence[Any], notes: Notes
) -> Ints:
    """Sort one link's `samples`, keep the first of those that share a time, and return the times.

    The series named in `compared` should have equal values wherever a time repeats.
    """

    def keep(rows: Any) -> Ints:
        for name in samples:
            samples[name] = samples[name][rows]
        return time_ms[rows]

    if (time_ms[1:] < time_ms[:-1]).any():
        time_ms = keep(np.argsort(time_ms, kind="stable"))
    repeats = np.flatnonzero(time_ms[1:] == time_ms[:-1])
    if not repeats.size:
        return time_ms
    same = [
        np.isclose(samples[n][repeats], samples[n][repeats + 1], equal_nan=True) for n in compared
    ]
    conflicts = np.count_nonzero(~np.all(same, axis=0))
    # Two links have equal values in dry weather, so even a few conflicts are significant.
    looks_like_two_links = conflicts > 1 and len(repeats) > len(time_ms) / 4
    if looks_like_two_links or conflicts > len(time_ms) / 10 or len(time_ms) - len(repeats) < 2:
        raise InputError(
            f"{len(repeats):,} rows repeat a time. {_SEPARATE_LINKS} The times must be precise "
            "enough to give each sample of a link a different time."
        )
    if conflicts:
        notes.warnings.append(
            f"Rows that repeat a time with another value, left out: {conflicts:,}. "
            "This happens when daylight saving time ends. Log in UTC to avoid it."
        )
    return keep(np.append(True, time_ms[1:] != time_ms[:-1]))


def check_one_link(samples: Samples, name: str) -> None:
    """Refuse a column in which several links alternate. Rain never makes a level jump like that."""
    head = samples[:20_000]
    head = head[~np.isnan(head)]
    lags = range(1, min(len(head) // 8, 32))
    change_db = [np.median(np.abs(head[lag:] - head[:-lag])) for lag in lags]
    if len(change_db) > 1 and change_db[0] > max(1.5, 5 * min(change_db)):
        raise InputError(
            f"{name} jumps back and forth, as if several links took turns. {_SEPARATE_LINKS}"
        )


def align_times(links: Sequence[tuple[Ints, dict[Any, Samples]]]) -> Ints:
    """Put all links on one time axis, with NaN where a link has no sample, and return that axis."""
    time_ms = np.unique(np.concatenate([own_ms for own_ms, _ in links]))
    if len(time_ms) * len(links) > MAX_CELLS:
        raise InputError(
            f"{len(links):,} links at {len(time_ms):,} times are too many at once. Choose some "
            "with --link."
        )
    for own_ms, samples in links:
        rows = np.searchsorted(time_ms, own_ms)
        for name, own in samples.items():
            samples[name] = np.full(len(time_ms), np.nan, np.float32)
            samples[name][rows] = own
    return time_ms
