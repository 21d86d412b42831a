"""A rain gauge's table: the rate exceeded for each percentage of the year."""

from pathlib import Path

import numpy as np

from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.inputs.curve_columns import CurveColumns
from georain.io.read import read_source


def read_gauge(path: Path, encoding: str | None = None) -> tuple[Floats, Floats]:
    """The percentages in ascending order, and their rain rates in mm/h. Any bad row is an error."""
    source = read_source(
        path, encoding=encoding, option="a file with only the sheet", prefer=("table",)
    )
    columns = CurveColumns.of_measurements(source, {})
    if (
        not (columns.has_percent() and columns.count)
        or len(columns.candidates("percent")) > 1
        or len(columns.candidates("rain_mmh")) != 1
    ):
        hint = ""
        if columns.has("time") and not columns.has_percent():
            hint = " If it is a gauge's record, first make that table with `georain measure`."
        raise InputError(
            f"{path} needs one column of percentages and one of rain rates in mm/h, such as "
            f"percent and rain_mmh, and at least one row. Its columns are: {columns.listing()}."
            f"{hint}"
        )
    if "gauge_id" in columns.table.column_names:
        names = columns.table.column("gauge_id").drop_null().unique()
        if len(names) > 1:
            raise InputError(
                f"{path} has the curves of {len(names):,} gauges, but --rain reads one. Keep only "
                "the rows of one gauge_id."
            )
    try:
        percent, rain_mmh = columns.percent(flags=False), columns.rain_mmh("")
        columns.check_rain(np.zeros(columns.count, np.int64), percent, rain_mmh, "")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    columns.rejections.add(np.isnan(percent) | np.isnan(rain_mmh), "a value is missing")
    if (wrong := np.flatnonzero(~columns.rejections.accepted)).size:
        row, reason = source.source_row[wrong[0]], columns.rejections.reasons[wrong[0]]
        raise InputError(f"{path}, row {row}: {reason}. Correct or remove that row.")

    kept = np.flatnonzero(~columns.flat_steps(np.zeros(columns.count, np.int64), percent, rain_mmh))
    order = kept[np.argsort(percent[kept])]
    percent, rain_mmh = percent[order], rain_mmh[order]
    if (wrong := np.flatnonzero((np.diff(percent) == 0) | (np.diff(rain_mmh) > 0))).size:
        first, second = (
            f"{rain_mmh[i]:g} mm/h at {percent[i]:g} %" for i in wrong[0] + np.arange(2)
        )
        raise InputError(
            f"{path} has {first} and {second}. Give each percentage once. It is the percentage of "
            "the year for which the rate is exceeded, so the rate falls as the percentage rises."
        )
    return percent, rain_mmh
