"""A logged series as attenuation, with the time that each of its samples stands for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from georain.core.arrays import Bools, Ints, blocks
from georain.core.checks import number, numbers, one_of
from georain.core.errors import InputError
from georain.core.log_words import DATE_ORDERS, SERIES_KINDS, SIGNS
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.inputs.logs.options import LogOptions
from georain.inputs.logs.read import read_series
from georain.inputs.logs.samples import Samples
from georain.models.measurements import radiometer_att_db
from georain.options import Options
from georain.studies.files import PathLike
from georain.studies.measurements.baselines import subtract_from_baseline

SAMPLES_AT_ONCE = 1_000_000
_HOUR_MS = 3_600_000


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


def _names(given: Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def load_series(
    source: PathLike,
    *,
    kind: str | None = None,
    series: Sequence[str] = (),
    transmit: Sequence[str] = (),
    link: Sequence[str] = (),
    sign: str | None = None,
    valid: Any = None,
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
    bounds = None if valid is None else numbers("--valid", valid, -1e6, 1e6)
    if bounds is not None and len(bounds) != 2:
        raise InputError("--valid takes the lowest and the highest sample, as in --valid=-89,0.")
    request = LogOptions(
        kind=kind and one_of("--kind", kind, SERIES_KINDS),
        series=_names(series),
        transmit=_names(transmit),
        link=_names(link),
        sign=sign and one_of("--sign", sign, SIGNS),
        valid=None if bounds is None else (min(bounds), max(bounds)),
        columns=columns,
        date_order=date_order and one_of("--date-order", date_order, DATE_ORDERS),
        layer=layer,
        encoding=Options(encoding=encoding).encoding,
    )
    logged = read_series(Path(source), request, progress)
    clear_k = number("--clear-k", clear_k, 0, 200)
    medium_k = number("--medium-k", medium_k, clear_k + 1, 330)
    for name in [name for name, samples in logged.values.items() if np.isnan(samples).all()]:
        del logged.values[name]
        if name in request.series or not logged.values:
            raise InputError(
                f"{source}: {name!r} holds no {logged.kind}: its cells are empty, no plain "
                "numbers, or out of range. Write them as -45.2, in dB or kelvin; or choose another "
                "column with --series."
            )
        logged.notes.warnings.append(f"{name} has no samples, and is left out.")
    if len(logged.time_ms) < 2:
        raise InputError(f"{source} has one sample of that link. A series takes two or more.")
    for name, samples in logged.values.items():
        if logged.kind == "level":
            subtract_from_baseline(logged.time_ms, samples, name, logged.notes)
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
    if logged.kind == "level" and step_ms > _HOUR_MS:
        logged.notes.warnings.append(
            f"Samples {step_ms / _HOUR_MS:g} h apart are too few to tell a day's clear-sky level."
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
