"""From the record of a rain gauge to the table that `--rain` reads."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.core.flags import Flag, flag_names
from georain.core.log_words import MINUTE_MS
from georain.core.names import REFERENCE_PERCENT
from georain.inputs.logs.gauges.intervals import JITTER
from georain.inputs.logs.gauges.read import Gauge, RainSeries
from georain.io.layer import Layer

_DAY_S = 86_400
_YEAR_DAYS = 365.25
# A year with a few days missing is still a year.
_LEAST_DAYS = 350
# The wettest places on Earth get about this much.
_MOST_MM_A_YEAR = 12_000
_COARSE_MMH = 5


def gauge_curves(series: RainSeries, percent: Floats, *, is_default: bool) -> pd.DataFrame:
    """The rate that each gauge reaches for each percentage, from the largest percentage down."""
    curves = []
    for name, gauge in series.gauges.items():
        series.notes.warnings += [f"{name}: {doubt}" for doubt in _doubts(gauge)]
        count = 1000 * gauge.observed_s / gauge.step_ms
        own = percent[count * percent / 100 >= 1 - 1e-9]
        if is_default and len(own) < 2:
            # The record is too short for the usual percentages, so each interval gives a point.
            own = (100 * np.arange(min(int(count + 1e-9), 10), 0, -1) / count).round(6)
        elif not is_default and len(own) < len(percent):
            series.notes.warnings.append(
                f"{name}: percentages under {100 / count:.3g} are less than one interval, and are "
                "left out."
            )
        flags = Flag.FEW_SAMPLES.where(count * own / 100 < 10 - 1e-9)
        columns = {"percent": own, "rain_mmh": _reached_mmh(gauge, own), "flags": flag_names(flags)}
        curves.append(pd.DataFrame({"gauge_id": name, **columns}))
    if not any(map(len, curves)):
        raise InputError("The record is too short for these percentages. Leave out --percent.")
    return pd.concat(curves)


def rate_parts(series: RainSeries) -> Iterator[Layer]:
    """The rate in each interval, with names that `measure` reads back."""
    has_ms = any((gauge.time_ms % 1000).any() for gauge in series.gauges.values())
    for name, gauge in series.gauges.items():
        time = pa.array(gauge.time_ms, pa.timestamp("ms"))
        columns = {"time": time if has_ms else time.cast(pa.timestamp("s"))}
        if len(series.gauges) > 1:
            columns["gauge_id"] = pa.repeat(name, len(time))
        yield Layer(pa.table({**columns, "rain_mmh": pa.array(gauge.rain_mmh, from_pandas=True)}))


def _reached_mmh(gauge: Gauge, percent: Floats) -> Floats:
    """The highest rate that is reached or exceeded for at least each percentage of the time."""
    wet = np.flatnonzero(gauge.rain_mmh > 0)
    wet = wet[np.argsort(-gauge.rain_mmh[wet])]
    # The tolerance allows for percentages that were rounded.
    needed_ms = 1000 * gauge.observed_s * percent / 100 * (1 - 1e-6)
    return np.append(gauge.rain_mmh[wet], 0)[
        np.searchsorted(gauge.span_ms[wet].cumsum(), needed_ms)
    ]


def _doubts(gauge: Gauge) -> Iterator[str]:
    """The reasons for which the curve may not be that of one-minute rates in an average year."""
    days, wet = gauge.observed_s / _DAY_S, gauge.rain_mmh > 0
    years = gauge.elapsed_s / _DAY_S / _YEAR_DAYS
    if days < _LEAST_DAYS:
        yield (
            f"the record covers {days:.3g} days, which is under a year. Its curve is that of the "
            "observed time, and not that of an average year. Use several whole years for planning."
        )
    elif years < 4 and abs(years - round(years)) > 0.1:
        yield (
            f"the record spans {years:.1f} years, so some seasons count more than others. Use "
            "whole years for planning."
        )
    if gauge.observed_s * REFERENCE_PERCENT / 100 < gauge.step_ms / 1000:
        yield (
            f"the record is too short to give the rate at {REFERENCE_PERCENT} %. With --rain, that "
            "rate would be extrapolated, and could be far from the truth."
        )
    if gauge.observed_s < 0.9 * gauge.elapsed_s and days >= 1:
        yield (
            f"{100 - 100 * gauge.observed_s / gauge.elapsed_s:.0f} % of the time is missing. The "
            "curve assumes that it rained in that time as in the rest."
        )
    if not wet.any():
        yield "no rain was recorded. Check that the gauge was working."
        return

    rain_mmh, span_ms = gauge.rain_mmh[wet], gauge.span_ms[wet]
    slow = span_ms > (1 + 2 * JITTER) * MINUTE_MS
    if (rain_mmh * span_ms)[slow].sum() > 0.1 * (rain_mmh * span_ms).sum():
        yield (
            f"the step is {np.median(span_ms[slow]) / MINUTE_MS:.3g} minutes, but the models need "
            "one-minute rates. A longer step smooths the peaks, so the rates, and any attenuation "
            "computed from them, are too low. Use a one-minute record if there is one."
        )
    multiples = rain_mmh / rain_mmh.min()
    if (
        rain_mmh.min() >= _COARSE_MMH
        and np.mean(np.abs(multiples - multiples.round()) < 0.01) > 0.9
    ):
        yield (
            f"the rates are multiples of {rain_mmh.min():g} mm/h, so each point of the curve may "
            "be wrong by about half of that. The time of each tip gives a finer curve."
        )
    if days >= 30 and (yearly_mm := gauge.total_mm * _YEAR_DAYS / days) > _MOST_MM_A_YEAR:
        yield (
            f"the rain adds up to {yearly_mm:,.0f} mm a year, which is hardly possible. Check the "
            "unit, --kind and --gaps, and that the column is not a moving sum."
        )
