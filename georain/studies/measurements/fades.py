"""Fades: the runs of samples above a threshold, how often they come, and how long they last."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from georain.core.arrays import Bools, Floats
from georain.core.checks import numbers
from georain.core.declared_options import NumberList, PathLike
from georain.core.keywords import option_keywords
from georain.core.log_words import DAY_MS
from georain.core.progress import Progress, silent
from georain.inputs.logs.files import series_files
from georain.inputs.logs.options import LogOptions
from georain.models.durations import LEAST_DURATIONS, LEAST_EVENTS, fit_durations
from georain.models.measurements import RADIOMETER_MOST_DB
from georain.studies.files import TableOutput
from georain.studies.measurements.baselines import day_starts
from georain.studies.measurements.output_checks import check_outputs
from georain.studies.measurements.series import AttenuationSeries, load_series

_TABLES = ("events", "totals", "counts", "fits")
_FIT_COLUMNS = [
    "link_id",
    "threshold_db",
    "law",
    "shape",
    "scale_s",
    "location_s",
    "ks_distance",
    "aic",
]


@dataclass(frozen=True)
class Fades:
    """What `fades` returns. Every table has `link_id` and `threshold_db`."""

    #: `start`, `duration_s`, `depth_db`, and `cut` where a gap or the record's end touches it;
    #: `start_seen` is false where one comes just before it.
    events: pd.DataFrame
    #: The number of events, in all and per day, month and year of observed time.
    totals: pd.DataFrame
    #: The events that start in each calendar `period`, and the `observed_days` in it.
    counts: pd.DataFrame
    #: Distributions fitted to the durations. A better fit has a smaller `ks_distance` and `aic`.
    fits: pd.DataFrame
    series: AttenuationSeries
    outputs: tuple[Path, ...]


@option_keywords("fades")
def fades(
    source: PathLike,
    output: PathLike | None = None,
    *,
    threshold: NumberList = (5, 10, 20),
    overwrite: bool = False,
    progress: Progress = silent,
    options: LogOptions,
) -> Fades:
    """Find the fades in a logged series, count them, and fit distributions to their durations.

    Parameters
    ----------
    source : path
        A table, or a folder of daily tables, with a time and with received levels in dBm,
        radiometer temperatures in kelvin, or attenuations in dB.
    output : path, optional
        A .csv, .xlsx or .parquet file for the events, totals, counts and fits.
    threshold : float or a sequence of floats
        The attenuations above which there is a fade, in dB.
    overwrite : bool
        Whether to replace an existing output.
    progress : callable, optional
        Called with the name of a stage, and the fraction of that stage that is done.

    Returns
    -------
    Fades
        The four tables, the series, and the files that were written.

    Examples
    --------
    >>> import georain
    >>> events = georain.fades("examples/levels.csv", threshold=10).events
    >>> bool((events["depth_db"] > 10).all())
    True
    """
    inputs = series_files(Path(source))
    check_outputs({"-o": output}, [Path(source), *inputs], overwrite)
    file = TableOutput(output, inputs, overwrite, _TABLES)
    thresholds = numbers("--threshold", threshold, 0.01, 300)
    series = load_series(source, progress=progress, **vars(options))
    if series.kind == "temperature" and thresholds[-1] > RADIOMETER_MOST_DB:
        series.notes.warnings.append(
            "A radiometer is unreliable above 12 dB, and so are fades that deep."
        )

    events, totals, counts, fits = [], [], [], []
    for name in series.att_db:
        observed_days = _observed_days(series, name)
        for threshold_db in thresholds:
            key = {"link_id": name, "threshold_db": threshold_db}
            found = _events(series, name, threshold_db)
            duration_s, ended = timed_durations(found)
            laws = fit_durations(duration_s, series.step_ms / 1000, ended)
            events.append(_keyed(key, found))
            totals.append(key | _totals(found, observed_days.sum()))
            counts.append(_keyed(key, _counts(found, observed_days)))
            fits += [key | asdict(law) | {"ks_distance": ks, "aic": aic} for law, ks, aic in laws]
            cut = int(found["cut"].sum())
            if not laws:
                whole = f", of which {cut} are cut by a gap or an end of the record" if cut else ""
                series.notes.remarks.append(
                    f"{name} at {threshold_db:g} dB: too few events to fit ({len(found)}){whole}. "
                    f"A fit needs {LEAST_EVENTS} complete events, with {LEAST_DURATIONS} different "
                    "durations."
                )
            if cut > max(len(found) / 5, 2):
                series.notes.warnings.append(
                    f"{name} at {threshold_db:g} dB: gaps cut {cut:,} of {len(found):,} events. A "
                    "fade with a gap in it counts as two, so the totals give more and shorter "
                    "fades than there were."
                )
    tables = (
        pd.concat(events, ignore_index=True),
        pd.DataFrame(totals),
        pd.concat(counts, ignore_index=True),
        pd.DataFrame(fits, columns=_FIT_COLUMNS),
    )
    return Fades(*tables, series, file.write_frames(**dict(zip(_TABLES, tables, strict=True))))


def timed_durations(events: pd.DataFrame) -> tuple[Floats, Bools]:
    """The durations of the fades whose start was seen, and whether each one's end was too.

    The others are of unknown age, and many are the rest of a fade that is already counted.
    """
    timed = events[events["start_seen"]]
    return timed["duration_s"].to_numpy(), ~timed["cut"].to_numpy()


def _events(series: AttenuationSeries, name: str, threshold_db: float) -> pd.DataFrame:
    att_db = series.att_db[name]
    above = att_db > np.float32(threshold_db)
    goes_on = above[:-1] & above[1:] & ~series.before_gap[:-1]
    first = np.flatnonzero(above & ~np.append(False, goes_on))
    last = np.flatnonzero(above & ~np.append(goes_on, False))
    # Between two events all is lower, or missing, so it cannot raise the earlier one's depth.
    depth_db = np.fmax.reduceat(att_db, first).astype(float).round(3)
    # The last sample is before a gap, which also marks an event that starts the record.
    start_seen = ~(series.before_gap[first - 1] | np.isnan(att_db[first - 1]))
    end_seen = ~(series.before_gap[last] | np.isnan(att_db[(last + 1) % len(att_db)]))
    return pd.DataFrame(
        {
            "start": series.time_ms[first].astype("datetime64[ms]"),
            "duration_s": (series.time_ms[last] - series.time_ms[first] + series.span_ms[last])
            / 1000,
            "depth_db": np.where(np.isinf(depth_db), np.nan, depth_db),
            "cut": ~(start_seen & end_seen),
            "start_seen": start_seen,
        }
    )


def _observed_days(series: AttenuationSeries, name: str) -> pd.Series:
    """The observed share of each calendar day."""
    days, starts = day_starts(series.time_ms)
    observed_ms = np.zeros(len(days))
    for part in series.blocks():
        day = np.searchsorted(starts, np.arange(part.start, part.stop), "right") - 1
        observed_ms += np.bincount(
            day, series.span_ms[part] * ~np.isnan(series.att_db[name][part]), len(days)
        )
    return pd.Series(observed_ms / DAY_MS, pd.DatetimeIndex(days.astype("datetime64[D]")))


def _totals(events: pd.DataFrame, observed_days: float) -> dict[str, Any]:
    per_day = len(events) / observed_days
    return {
        "events": len(events),
        "per_day": per_day,
        "per_month": per_day * 365.25 / 12,
        "per_year": per_day * 365.25,
        "median_s": events["duration_s"].median(),
        "longest_s": events["duration_s"].max(),
        "deepest_db": events["depth_db"].max(),
    }


def _counts(events: pd.DataFrame, observed_days: pd.Series) -> pd.DataFrame:
    """A period that was never observed has no count, rather than 0."""
    daily = events["start"].dt.normalize().value_counts().reindex(observed_days.index, fill_value=0)
    days = pd.DataFrame({"events": daily, "observed_days": observed_days})
    tables = [
        days.groupby(days.index.strftime(pattern).rename("period"))
        .sum()
        .reset_index()
        .assign(unit=unit)
        for unit, pattern in (("year", "%Y"), ("month", "%Y-%m"), ("day", "%Y-%m-%d"))
    ]
    table = pd.concat(tables)[["unit", "period", "events", "observed_days"]]
    return table.assign(events=table["events"].astype("Int64").where(table["observed_days"] > 0))


def _keyed(key: dict[str, Any], table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**key)[[*key, *table.columns]]
