"""A NetCDF file of time series, such as those of OpenSense, as the rows of a log."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core.errors import InputError
from georain.inputs.logs.order import MAX_CELLS
from georain.io.layer import Layer, Source

NETCDF_SUFFIXES = (".nc", ".nc4")
_ROWS_AT_ONCE = 1_000_000


def read_netcdf(path: Path, links: Sequence[str]) -> Iterator[Source]:
    """The variables over time, with a `link_id` made of their other dimensions.

    If `links` are given, the others are not read.
    """
    try:
        import netCDF4
    except ImportError as error:
        raise InputError(
            "Reading a NetCDF log needs the netCDF4 library. Install georain with its extra: "
            "georain[netcdf]."
        ) from error
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the name and the folder.")
    try:
        with netCDF4.Dataset(path.absolute()) as dataset:
            yield from _parts(dataset, links, path.stem)
    except (OSError, RuntimeError) as error:
        raise InputError(f"Cannot read {path} as NetCDF ({error}). Save it again.") from error


def _parts(dataset: Any, links: Sequence[str], stem: str) -> Iterator[Source]:
    clock = _time_variable(dataset)
    (time,) = clock.dimensions
    timed = [
        variable
        for variable in dataset.variables.values()
        if time in variable.dimensions and variable is not clock and _is_numeric(variable)
    ]
    if not timed or not clock.size:
        raise InputError("It has no variable over time. Give a file with rsl, or with rain.")
    keys = [name for name in max(timed, key=lambda v: v.ndim).dimensions if name != time]
    timed = [variable for variable in timed if {*variable.dimensions} <= {*keys, time}]
    count = len(links) or math.prod(len(dataset.dimensions[key]) for key in keys)
    if count * clock.size > MAX_CELLS:
        example = next(iter(_places(dataset, keys, ())))
        raise InputError(
            f"{count:,} series at {clock.size:,} times are over the limit of {MAX_CELLS:,} "
            f'samples. Choose some with --link, as in --link "{example}".'
        )
    places, times = list(_places(dataset, keys, links).items()), _times(clock)
    at_once = max(_ROWS_AT_ONCE // len(times), 1)
    for start in range(0, len(places), at_once):
        some = places[start : start + at_once]
        columns = {"time": pa.array(np.tile(times, len(some)))}
        if keys:
            names = pa.array([name for name, _ in some])
            columns["link_id"] = names.take(np.repeat(np.arange(len(some)), len(times)))
        for variable in timed:
            columns[_header(variable)] = pa.concat_arrays([_series(variable, p) for _, p in some])
        table = pa.table(columns)
        yield Source(Layer(table), np.arange(len(table)), stem)


def _series(variable: Any, place: dict[str, int]) -> pa.Array:
    values = variable[tuple(place.get(name, slice(None)) for name in variable.dimensions)]
    # Arrow needs this machine's byte order, and reads the mask of missing values.
    return pa.array(values.astype(values.dtype.newbyteorder("=")), from_pandas=True)


def _is_numeric(variable: Any) -> bool:
    return np.dtype(variable.dtype).kind in "fiu"


def _header(variable: Any) -> str:
    unit = str(getattr(variable, "units", "")).strip()
    return variable.name if unit.lower() in ("", "1", "db", "dbm") else f"{variable.name} ({unit})"


def _time_variable(dataset: Any) -> Any:
    clocks = [
        variable
        for variable in dataset.variables.values()
        if variable.ndim == 1 and " since " in str(getattr(variable, "units", ""))
    ]
    clocks = [variable for variable in clocks if variable.name in dataset.dimensions] or clocks
    if len(clocks) != 1:
        raise InputError(
            "It needs one time variable, with units such as 'seconds since 1970-01-01'. Its "
            f"variables are: {', '.join(dataset.variables) or 'none'}."
        )
    return clocks[0]


def _times(clock: Any) -> np.ndarray:
    """The times, with NaT for a missing one. Only their unit and origin need the calendar."""
    from netCDF4 import num2date

    # xarray writes nanoseconds, which the library does not know.
    units = clock.units.replace("nanoseconds", "microseconds")
    count = np.ma.filled(clock[:].astype(float), np.nan) / (1 if units == clock.units else 1000)
    try:
        dates = num2date(
            [0, 1],
            units,
            getattr(clock, "calendar", "standard"),
            only_use_cftime_datetimes=False,
            only_use_python_datetimes=True,
        )
    except ValueError as error:
        raise InputError(
            f"Cannot read times in {clock.units!r} ({error}). Save them in seconds since "
            "1970-01-01, in the standard calendar."
        ) from error
    origin_us, next_us = np.array(dates, "datetime64[us]").astype(np.int64)
    time_ms = np.round((origin_us + count * (next_us - origin_us)) / 1000)
    known = np.abs(time_ms) < 1e14
    times = np.where(known, time_ms, 0).astype(np.int64).astype("datetime64[ms]")
    return np.where(known, times, np.array("NaT", times.dtype))


def _places(dataset: Any, keys: Sequence[str], links: Sequence[str]) -> dict[str, dict[str, int]]:
    """Each series by its name, with its index in each dimension."""
    labels = [_labels(dataset, key) for key in keys]
    # As in a table, a name has only the parts that differ between links.
    named = [len(own) > 1 or all(len(other) == 1 for other in labels) for own in labels]
    places = {}
    for indices in product(*(range(len(own)) for own in labels)):
        parts = (own[i] for own, i, used in zip(labels, indices, named, strict=True) if used)
        name = " ".join(" ".join(parts).split())
        if name in places:
            raise InputError(f"Two series are named {name!r}. Give each its own identifier.")
        places[name] = dict(zip(keys, indices, strict=True))
    if unknown := [name for name in links if name not in places]:
        raise InputError(
            f"There is no link {unknown[0]!r}. Give --link one of: {', '.join([*places][:40])}."
        )
    return {name: place for name, place in places.items() if not links or name in links}


def _labels(dataset: Any, dimension: str) -> list[str]:
    from netCDF4 import chartostring

    if dimension not in dataset.variables:
        return [str(index) for index in range(len(dataset.dimensions[dimension]))]
    values = dataset.variables[dimension][:]
    return [str(label) for label in (chartostring(values) if values.ndim == 2 else values)]
