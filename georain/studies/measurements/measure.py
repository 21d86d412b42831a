"""From a logged series to its exceedance curves."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from georain.core.arrays import Floats, Ints
from georain.core.checks import numbers
from georain.core.declared_options import NumberList, PathLike
from georain.core.errors import InputError
from georain.core.flags import Flag, flag_names
from georain.core.keywords import option_keywords
from georain.core.progress import Progress, silent
from georain.inputs.logs.files import series_files
from georain.inputs.logs.gauges.read import RainSeries
from georain.inputs.logs.options import LogOptions
from georain.io.files.changes import all_or_nothing
from georain.io.layer import Layer
from georain.models.measurements import RADIOMETER_MOST_DB
from georain.studies.files import TableOutput
from georain.studies.measurements.gauge_curves import gauge_curves, rate_parts
from georain.studies.measurements.output_checks import check_outputs
from georain.studies.measurements.series import AttenuationSeries, load_log

_PERCENT = "10,5,3,2,1,.5,.3,.2,.1,.05,.03,.02,.01,.005,.003,.002,.001"
# Samples are counted in bins of a thousandth of a dB, so a year needs no sorting.
_BINS_PER_DB = 1000
_MOST_DB = 600


@dataclass(frozen=True)
class Measurement:
    """What `measure` returns."""

    #: `percent` and `att_db` for each `link_id`. For two links, in the form that `score` reads:
    #: `wanted_att_db`, `interferer_att_db` and `diff_db` for each `pair_id`. For rain gauges,
    #: `percent` and `rain_mmh` for each `gauge_id`, with its `step_minutes` and `record_days`.
    curves: pd.DataFrame
    series: AttenuationSeries | RainSeries
    outputs: tuple[Path, ...]

    def series_frame(self) -> pd.DataFrame:
        """The attenuation, or the rain rate, at each time."""
        return pa.concat_tables(part.table for part in _series_parts(self.series)).to_pandas()


@option_keywords("measure")
def measure(
    source: PathLike,
    output: PathLike | None = None,
    *,
    save_series: PathLike | None = None,
    percent: NumberList = _PERCENT,
    overwrite: bool = False,
    progress: Progress = silent,
    options: LogOptions,
) -> Measurement:
    """Find the attenuation or rain rate that a log exceeds for each percentage of its time.

    Two links are compared over the time in which both were observed. The curve of a rain gauge is
    the table that the option `rain` of `run` reads.

    Parameters
    ----------
    source : path
        A table, or a folder of daily tables, with a time and with received levels in dBm,
        radiometer temperatures in kelvin, attenuations in dB, or a gauge's rain. It may also be a
        NetCDF file of such series.
    output : path, optional
        A .csv, .xlsx or .parquet file for the curves.
    save_series : path, optional
        A file for the attenuation, or the rain rate, at each time.
    percent : float or a sequence of floats
        The percentages of time. Those for which the record is too short are left out.
    overwrite : bool
        Whether to replace an existing output.
    progress : callable, optional
        Called with the name of a stage, and the fraction of that stage that is done.

    Returns
    -------
    Measurement
        The curves, the series, and the files that were written.

    Examples
    --------
    >>> import georain
    >>> list(georain.measure("examples/levels.csv", percent=1).curves)
    ['pair_id', 'percent', 'wanted_att_db', 'interferer_att_db', 'diff_db', 'flags']
    >>> list(georain.measure("examples/gauge.csv", gaps="dry").curves)
    ['gauge_id', 'percent', 'rain_mmh', 'flags', 'step_minutes', 'record_days']
    """
    inputs = series_files(Path(source))
    check_outputs({"-o": output, "--save-series": save_series}, [Path(source), *inputs], overwrite)
    curve_file, series_file = (TableOutput(p, inputs, overwrite) for p in (output, save_series))
    percentages = np.array(numbers("--percent", percent, 1e-7, 99)[::-1])
    series = load_log(source, options, progress, wants_rain=True)
    if isinstance(series, RainSeries):
        curves = gauge_curves(series, percentages, is_default=percent is _PERCENT)
        if output is not None and len(series.gauges) > 1:
            series.notes.warnings.append(
                f"{output} has the curves of {len(series.gauges):,} gauges, but --rain reads one. "
                "For that, measure one gauge, chosen with --series or --link."
            )
    elif len(series.att_db) == 2 and _observed_together(series):
        curves = _pair_curves(series, percentages)
    else:
        curves = pd.concat(_link_curve(series, name, percentages) for name in series.att_db)
    if isinstance(series, AttenuationSeries):
        _warn_about_left_out(series, percentages, curves, is_default=percent is _PERCENT)
    curves = curves.reset_index(drop=True)
    with all_or_nothing():
        written = curve_file.write_frames(curves=curves) + series_file.write(
            ("series", part) for part in _series_parts(series)
        )
    return Measurement(curves, series, written)


def _warn_about_left_out(
    series: AttenuationSeries, percent: Floats, curves: pd.DataFrame, *, is_default: bool
) -> None:
    left_out = np.setdiff1d(percent, curves["percent"])
    if left_out.size and (curves.empty or not is_default):
        series.notes.warnings.append(
            f"The record has too few samples for {left_out.max():g} % and below, so those "
            "percentages are left out. Give a longer record, or larger values of --percent."
        )


def _observed_together(series: AttenuationSeries) -> bool:
    first, second = series.att_db.values()
    if all((np.isnan(first[part]) | np.isnan(second[part])).all() for part in series.blocks()):
        series.notes.warnings.append(
            "The two links were never observed at the same time, so they have no A12 or A21."
        )
        return False
    return True


def _link_curve(series: AttenuationSeries, name: str, percent: Floats) -> pd.DataFrame:
    att_db, samples = _exceeded(
        ((series.att_db[name][p], series.span_ms[p]) for p in series.blocks()), percent
    )
    columns = {"link_id": name, "percent": percent, "att_db": att_db}
    return _curve(series, columns, samples, att_db)


def _pair_curves(series: AttenuationSeries, percent: Floats) -> pd.DataFrame:
    names, (first, second) = list(series.att_db), series.att_db.values()

    def exceeded(weight_1: int, weight_2: int) -> tuple[Floats, Floats]:
        def combined(part: slice) -> Floats:
            both = np.minimum([first[part], second[part]], _MOST_DB)
            value = weight_1 * both[0] + weight_2 * both[1]
            # Where a radiometer is saturated, a difference is unknown.
            return np.where(
                (both.max(axis=0) == _MOST_DB) & bool(weight_1 * weight_2), np.nan, value
            )

        return _exceeded(
            ((combined(part), series.span_ms[part]) for part in series.blocks()), percent
        )

    (att_1, samples), (att_2, _) = exceeded(1, 0), exceeded(0, 1)
    curves = []
    for order, sign, wanted, interferer in (
        (names, 1, att_1, att_2),
        (names[::-1], -1, att_2, att_1),
    ):
        columns = {
            "pair_id": " / ".join(order),
            "percent": percent,
            "wanted_att_db": wanted,
            "interferer_att_db": interferer,
            "diff_db": exceeded(sign, -sign)[0],
        }
        curves.append(_curve(series, columns, samples, np.maximum(wanted, interferer)))
    return pd.concat(curves)


def _curve(
    series: AttenuationSeries, columns: dict[str, Any], samples: Floats, deepest_db: Floats
) -> pd.DataFrame:
    unreliable = ~(deepest_db <= RADIOMETER_MOST_DB) & (series.kind == "temperature")
    flags = Flag.FEW_SAMPLES.where(samples < 10 - 1e-9) | Flag.RADIOMETER_RANGE.where(unreliable)
    return pd.DataFrame({**columns, "flags": flag_names(flags)})[samples >= 1 - 1e-9]


def _exceeded(parts: Iterable[tuple[Any, Any]], percent: Floats) -> tuple[Floats, Floats]:
    """The least value that is exceeded for no more than each percentage of the time, NaN where
    that is a saturated one; and the number of samples in each percentage."""
    half = _MOST_DB * _BINS_PER_DB
    time_ms, count = np.zeros(2 * half + 1), 0
    for value_db, span_ms in parts:
        known = ~np.isnan(value_db)
        bins: Ints = np.clip(np.round(value_db[known] * _BINS_PER_DB), -half, half).astype(np.int64)
        time_ms += np.bincount(half - bins, span_ms[known], len(time_ms))
        count += len(bins)
    if not count:
        raise InputError(
            "One radiometer is saturated whenever both are observed. Give one --series."
        )
    from_top = np.searchsorted(
        np.cumsum(time_ms), time_ms.sum() * percent / 100 * (1 + 1e-12), "right"
    )
    return np.where(from_top == 0, np.nan, (half - from_top) / _BINS_PER_DB), count * percent / 100


def _series_parts(series: AttenuationSeries | RainSeries) -> Iterator[Layer]:
    """Columns named so that `fades` and `convert` read them back as attenuation."""
    if isinstance(series, RainSeries):
        yield from rate_parts(series)
        return
    names = (
        ["att_db"]
        if len(series.att_db) == 1
        else [f"att_{n}_db" for n in range(1, len(series.att_db) + 1)]
    )
    unit = "ms" if (series.time_ms[:1000] % 1000).any() else "s"
    for part in series.blocks():
        time = pa.array(series.time_ms[part], pa.timestamp("ms"))
        samples = dict(zip(names, series.att_db.values(), strict=True)) | series.carried
        columns = {
            name: pa.array(v[part], mask=~np.isfinite(v[part])) for name, v in samples.items()
        }
        yield Layer(pa.table({"time": time.cast(pa.timestamp(unit), safe=False), **columns}))
