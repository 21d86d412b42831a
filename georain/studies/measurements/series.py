"""A logged series as attenuation, with the time that each of its samples stands for."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np
from numpy.typing import NDArray

from georain.core.arrays import Bools, Ints, blocks
from georain.core.checks import number
from georain.core.declared_options import PathLike
from georain.core.errors import InputError
from georain.core.keywords import option_keywords
from georain.core.log_words import HOUR_MS
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.core.timing import timed
from georain.inputs.logs.gauges.read import RainSeries
from georain.inputs.logs.options import LogOptions
from georain.inputs.logs.read import read_series
from georain.inputs.logs.samples import Samples
from georain.models.measurements import radiometer_att_db
from georain.studies.measurements.baselines import subtract_from_baseline

SAMPLES_AT_ONCE = 1_000_000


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


@option_keywords("measure")
def load_series(
    source: PathLike, *, progress: Progress = silent, options: LogOptions
) -> AttenuationSeries:
    """Read a log, or a folder of logs, as attenuation."""
    return cast(AttenuationSeries, load_log(source, options, progress, wants_rain=False))


def load_log(
    source: PathLike, options: LogOptions, progress: Progress, *, wants_rain: bool
) -> AttenuationSeries | RainSeries:
    """Read a log as attenuation, or as rain if it is that of a gauge and the caller wants rain.

    A sample stands for the time until the next one. If that time is longer than `max_gap_s`, the
    sample stands for one usual interval, and the rest counts as missing.
    """
    clear_k = options.clear_k
    medium_k = number("--medium-k", options.medium_k, clear_k + 1, 330)
    with timed("reading the log"):
        logged = read_series(Path(source), options, progress, wants_rain=wants_rain)
    if isinstance(logged, RainSeries):
        return logged
    for name in [name for name, samples in logged.values.items() if np.isnan(samples).all()]:
        del logged.values[name]
        if name in options.series or not logged.values:
            raise InputError(
                f"{source}: {name!r} holds no {logged.kind}: its cells are empty, not plain "
                "numbers, or out of range. Write them as -45.2, in dB or kelvin, or choose another "
                "column with --series."
            )
        logged.notes.warnings.append(f"{name} has no samples, and is left out.")
    if len(logged.time_ms) < 2:
        raise InputError(f"{source} has one sample of that link. A series needs at least two.")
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
                f"{name}: {saturated:,} samples reach the temperature of the medium. They "
                "count as deeper than any threshold, and are empty in a saved series."
            )

    span_ms = np.empty(len(logged.time_ms), np.int32)
    for part in blocks(len(span_ms) - 1, SAMPLES_AT_ONCE):
        span_ms[part] = np.minimum(np.diff(logged.time_ms[part.start : part.stop + 1]), 2**31 - 1)
    step_ms = int(np.quantile(span_ms[:-1], 0.5, method="lower"))
    most_ms = (
        1.5 * step_ms
        if options.max_gap_s is None
        else 1000 * number("--max-gap-s", options.max_gap_s, step_ms / 1000, 1e6)
    )
    if logged.kind == "level" and step_ms > HOUR_MS:
        logged.notes.warnings.append(
            f"Samples {step_ms / HOUR_MS:g} h apart are too few for a daily clear-sky level."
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
