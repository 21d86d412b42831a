"""A logged series as attenuation, with the time that each of its samples stands for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from georain.core.arrays import Bools, Ints, blocks
from georain.core.checks import number, one_of
from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.core.series import DATE_ORDERS, DAY_MS, SERIES_KINDS
from georain.io.series import Samples, read_series
from georain.models.measurements import radiometer_att_db
from georain.studies.files import PathLike
from georain.studies.options import Options

SAMPLES_AT_ONCE = 1_000_000
_BASELINE_STEP_DB = 0.1
_ODD_BASELINE_DB = 3


@dataclass(frozen=True)
class AttenuationSeries:
    #: What was logged: "level", "temperature" or "attenuation".
    kind: str
    time_ms: Ints
    #: By column name. NaN is a missing sample, and infinity a saturated radiometer.
    att_db: dict[str, Samples]
    carried: dict[str, Samples]
    #: The usual time between samples.
    step_ms: int
    #: The time that each sample stands for, and whether a gap follows it.
    span_ms: NDArray[np.int32]
    before_gap: Bools
    notes: Notes

    def blocks(self) -> Iterator[slice]:
        return blocks(len(self.time_ms), SAMPLES_AT_ONCE)

    def observed_s(self, name: str) -> float:
        return float(self.span_ms.sum(where=~np.isnan(self.att_db[name]), dtype=np.int64)) / 1000

    @property
    def elapsed_s(self) -> float:
        return float(self.time_ms[-1] - self.time_ms[0] + self.step_ms) / 1000


def load_series(
    source: PathLike,
    *,
    kind: str | None = None,
    series: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    max_gap_s: float | None = None,
    medium_k: float = 285.0,
    clear_k: float = 30.0,
    layer: str | None = None,
    encoding: str | None = None,
    progress: Progress = silent,
) -> AttenuationSeries:
    """Read a file or a folder of files. Each keyword is the flag of the same name.

    A sample stands for the time until the next. Where that is over `max_gap_s`, by default one
    and a half steps, it stands for one step, and the rest is missing time.
    """
    logged = read_series(
        Path(source),
        kind=kind and one_of("--kind", kind, SERIES_KINDS),
        names=[series] if isinstance(series, str) else series,
        chosen=columns,
        date_order=date_order and one_of("--date-order", date_order, DATE_ORDERS),
        layer=layer,
        encoding=Options(encoding=encoding).encoding,
        progress=progress,
    )
    clear_k = number("--clear-k", clear_k, 0, 200)
    medium_k = number("--medium-k", medium_k, clear_k + 1, 330)
    for name, samples in logged.values.items():
        if np.isnan(samples).all():
            raise InputError(
                f"The column {name!r} holds no {logged.kind}. Choose others with --series."
            )
        if logged.kind == "level":
            _subtract_from_daily_mode(logged.time_ms, samples, name, logged.notes)
        for part in blocks(len(samples), SAMPLES_AT_ONCE):
            value = samples[part].astype(float)
            if logged.kind == "temperature":
                value = radiometer_att_db(sky_k=value, medium_k=medium_k, clear_k=clear_k)
            # Rounding removes what single precision adds, so that 5 dB is not over 5 dB.
            samples[part] = value.round(3)
        if saturated := np.count_nonzero(np.isinf(samples)):
            logged.notes.warnings.append(
                f"{name}: {saturated:,} samples are as warm as the rain itself. They count as "
                "deeper than any figure, and a saved series leaves them empty."
            )

    span_ms = np.empty(len(logged.time_ms), np.int32)
    for part in blocks(len(span_ms) - 1, SAMPLES_AT_ONCE):
        span_ms[part] = np.minimum(np.diff(logged.time_ms[part.start : part.stop + 1]), 2**31 - 1)
    step_ms = int(np.quantile(span_ms[:-1], 0.5, method="lower"))
    most_ms = (
        1.5 * step_ms
        if max_gap_s is None
        else 1000 * number("--max-gap-s", max_gap_s, step_ms / 1000, 1e6)
    )
    before_gap = span_ms > most_ms
    before_gap[-1] = True
    span_ms[before_gap] = step_ms
    if np.count_nonzero(before_gap) > 1 + len(span_ms) / 100:
        logged.notes.warnings.append(
            f"{np.count_nonzero(before_gap) - 1:,} intervals are over {most_ms / 1000:g} s, and "
            "count as gaps. If the logger only samples more slowly at times, give --max-gap-s."
        )
    return AttenuationSeries(
        logged.kind,
        logged.time_ms,
        logged.values,
        logged.carried,
        step_ms,
        span_ms,
        before_gap,
        logged.notes,
    )


def day_starts(time_ms: Ints) -> tuple[Ints, Ints]:
    """Each day of the record, from 1970; and the index of its first sample, then of the end."""
    days = np.arange(time_ms[0] // DAY_MS, time_ms[-1] // DAY_MS + 2)
    return days[:-1], np.searchsorted(time_ms, days * DAY_MS)


def _subtract_from_daily_mode(time_ms: Ints, samples: Samples, name: str, notes: Notes) -> None:
    """A = the day's most frequent level, to 0.1 dB, less the level. Of equals, the highest."""
    days, starts = day_starts(time_ms)
    baselines = {}
    for index in np.flatnonzero(np.diff(starts)):
        day = samples[starts[index] : starts[index + 1]]
        if (known := day[~np.isnan(day)].astype(float)).size:
            bins = np.round(known / _BASELINE_STEP_DB)
            levels, counts = np.unique(-bins, return_counts=True)
            baselines[days[index]] = np.median(known[bins == -levels[counts.argmax()]])
            day[:] = baselines[days[index]] - day

    typical = np.median(list(baselines.values()))
    odd = [day for day, level in baselines.items() if abs(level - typical) > _ODD_BASELINE_DB]
    if odd:
        notes.warnings.append(
            f"{name}: on {len(odd):,} of {len(baselines):,} days, from "
            f"{np.datetime64(int(odd[0]), 'D')}, the most frequent level is over "
            f"{_ODD_BASELINE_DB} dB from the usual. If it rained for most of such a day, its "
            "attenuation is understated."
        )
