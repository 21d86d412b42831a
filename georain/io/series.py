"""Time series of received levels, sky temperatures or attenuations: a file, or a folder of them.

A year of samples is read in parts, and only its numbers are kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from georain.core.arrays import Ints
from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.core.progress import Progress
from georain.core.series import SERIES_KINDS
from georain.io.columns import Columns
from georain.io.headers import Header
from georain.io.numbers import parse_numbers
from georain.io.reader import SHEET_SUFFIXES, TEXT_SUFFIXES, read_in_parts
from georain.io.times import Calendar, Stamps

Samples = NDArray[np.float32]

# Beyond these, a value is a logger's code for "none", such as -9999.
_PLAUSIBLE = {"level": (-250, 250), "temperature": (0, 400), "attenuation": (-50, 300)}
_CARRIED = ("rain_mmh", "elevation_deg")


@dataclass
class Series:
    kind: str = ""
    #: Rising, with no repeats.
    time_ms: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    #: By column name, with NaN for a missing sample.
    values: dict[str, Samples] = field(default_factory=dict)
    #: Any rain rate and elevation that were logged beside them.
    carried: dict[str, Samples] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)


def series_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    suffixes = {*TEXT_SUFFIXES, *SHEET_SUFFIXES, ".parquet"} - {""}
    files = sorted(
        f for f in path.rglob("*") if f.suffix.lower() in suffixes and f.name[0] not in ".~"
    )
    if not files:
        raise InputError(f"The folder {path} holds no table. Give one with CSV or XLSX files.")
    return files


def read_series(
    path: Path,
    *,
    kind: str | None,
    names: Sequence[str],
    chosen: Mapping[str, str] | None,
    date_order: str | None,
    layer: str | None,
    encoding: str | None,
    progress: Progress,
) -> Series:
    """`names` are the columns of samples; by default, those whose headers say what they hold."""
    series, calendar = Series(kind or ""), Calendar(date_order)
    stamps: list[Stamps] = []
    parts: dict[str, list[Samples]] = {}
    dropped = 0
    for file, columns in _parts(path, chosen, layer, encoding, series.notes, progress):
        if not parts:
            series.kind, names = _choose(columns, kind, names)
            series.notes.mapping |= {f"{series.kind} {n}": name for n, name in enumerate(names, 1)}
            parts = {name: [] for name in (*names, *filter(columns.has, _CARRIED))}
        stamps.append(_read_times(columns, calendar, file))
        whole = columns.rejections.accepted
        for name, pieces in parts.items():
            if name in names:
                numbers = parse_numbers(
                    columns.table.column(columns.named(name).index), columns.decimal
                )
                low, high = _PLAUSIBLE[series.kind]
                wrong = numbers.unreadable | (numbers.value < low) | (numbers.value > high) | ~whole
                value, dropped = np.where(wrong, np.nan, numbers.value), dropped + wrong.sum()
            else:
                value = columns.numbers(name)
            pieces.append(value.astype(np.float32))
        series.notes.mapping |= {f: c for f, c in columns.notes.mapping.items() if f != "layer"}
    if dropped:
        series.notes.warnings.append(
            f"Unreadable or impossible samples, taken as missing: {dropped:,}."
        )
    pa.default_memory_pool().release_unused()

    series.time_ms, known = _settle(stamps, calendar, series.notes, path)
    for name in list(parts):
        pieces = [piece[rows] for piece, rows in zip(parts.pop(name), known, strict=True)]
        (series.values if name in names else series.carried)[name] = np.concatenate(pieces)
    _put_in_order(series, path)
    return series


def _parts(
    path: Path,
    chosen: Mapping[str, str] | None,
    layer: str | None,
    encoding: str | None,
    notes: Notes,
    progress: Progress,
) -> Iterator[tuple[Path, Columns]]:
    files = series_files(path)
    for index, file in enumerate(files):
        progress("Reading", index / len(files))
        if len(files) > 1 and not file.stat().st_size:
            notes.warnings.append(f"{file.name} is empty.")
            continue
        for source in read_in_parts(file, layer, encoding):
            if len(source.source_row):
                yield file, Columns.of_measurements(source, chosen)
    progress("Reading", 1)


def _choose(columns: Columns, kind: str | None, names: Sequence[str]) -> tuple[str, list[str]]:
    """What the samples are, and the names of their columns."""

    def kind_of(header: Header) -> str:
        found = [each for each in SERIES_KINDS if header.has(each)]
        return found[-1] if found else "temperature" if "k" in header.words else ""

    if names:
        headers = [columns.named(name) for name in names]
    else:
        taken = {h for name in ("time", "date", *_CARRIED) for h in columns.candidates(name)}
        # A transmitter's own level says nothing of the path.
        free = [
            h
            for h in columns.headers
            if h not in taken and (h.has("receive") or not h.has("transmit"))
        ]
        headers = [h for h in free if kind_of(h) and kind in (None, kind_of(h))]
        headers = headers or [h for h in free if not h.name.startswith("column_")]
    kinds = {kind} if kind else set(map(kind_of, headers))
    if len(kinds) != 1 or "" in kinds or not headers:
        raise InputError(
            "Cannot tell which columns hold the samples, and of what. The columns are: "
            f"{columns.listing()}. Name them with --series, and give --kind "
            f"{', '.join(SERIES_KINDS[:-1])} or attenuation."
        )
    if kinds == {"temperature"} and any({"c", "celsius"} & set(h.words) for h in headers):
        raise InputError(
            "A radiometer's temperatures must be in kelvin. Convert them, or give --series."
        )
    return kinds.pop(), [header.name for header in headers]


def _read_times(columns: Columns, calendar: Calendar, file: Path) -> Stamps:
    if (time := columns.find("time")) is None:
        raise InputError(f"{file}: {columns.missing('time')}")
    date = columns.find("date") if time not in columns.candidates("date") else None
    dates = None if date is None or time.has("date") else columns.table.column(date.index)
    return calendar.read(columns.table.column(time.index), dates, time, file.name)


def _settle(
    stamps: list[Stamps], calendar: Calendar, notes: Notes, path: Path
) -> tuple[Ints, list[Any]]:
    """All the times; and, for each part, which of its rows have one."""
    days_ms, total = calendar.days_ms(), sum(len(stamp.ms) for stamp in stamps)
    time_ms, known, count = np.empty(total, np.int64), [], 0
    while stamps:
        ms, date = stamps.pop(0)
        ms = ms if date is None else ms + days_ms[date]
        known.append(slice(None) if np.isfinite(ms).all() else np.isfinite(ms))
        ms = ms[known[-1]]
        time_ms[count : count + len(ms)], count = ms, count + len(ms)
    if count < max(total / 2, 2):
        raise InputError(
            f"{path} has {count:,} readable times in {total:,} rows. Write them as "
            "2024-03-25 14:05:00, or name their column with --column time=NAME."
        )
    if count < total:
        notes.warnings.append(f"Rows with no readable time, left out: {total - count:,}.")
    return time_ms[:count], known


def _put_in_order(series: Series, path: Path) -> None:
    """Sort by time, and keep the first of the samples that share one."""

    def keep(rows: Any) -> None:
        series.time_ms = series.time_ms[rows]
        for columns in (series.values, series.carried):
            for name in columns:
                columns[name] = columns[name][rows]

    if (series.time_ms[1:] < series.time_ms[:-1]).any():
        keep(np.argsort(series.time_ms, kind="stable"))
    repeats = np.flatnonzero(series.time_ms[1:] == series.time_ms[:-1])
    if not repeats.size:
        return
    same = [np.isclose(v[repeats], v[repeats + 1], equal_nan=True) for v in series.values.values()]
    conflicts = np.count_nonzero(~np.all(same, axis=0))
    if conflicts > len(series.time_ms) / 10 or len(series.time_ms) - len(repeats) < 2:
        raise InputError(
            f"In {path}, {len(repeats):,} rows repeat a time. Give each link a column of its own, "
            "and times fine enough to tell the samples apart."
        )
    if conflicts:
        series.notes.warnings.append(
            f"Rows that repeat a time with another value, left out: {conflicts:,}. "
            "A clock that is put back in autumn does that; UTC does not."
        )
    keep(np.append(True, series.time_ms[1:] != series.time_ms[:-1]))
