"""The attenuation of a station that stands at each pixel of a map."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from georain.core import names
from georain.core.arrays import Floats, Ints
from georain.core.errors import InputError
from georain.core.fields import DEFAULT_MIN_ELEVATION_DEG, STATION_MAP_FIELDS
from georain.core.names import percent_column
from georain.core.notes import Notes
from georain.inputs.columns import Columns
from georain.inputs.register import read_fields, read_radio
from georain.io.layer import Layer, Source
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.propagation.model_constants import check_fitted
from georain.studies.network.rain_columns import rain_attenuation
from georain.studies.network.stations import PREPARING_STEPS
from georain.studies.network.steps import FLAG_BITS, Context, Paths, run_steps
from georain.studies.stations.attenuation import total_attenuation

_STEPS = (*PREPARING_STEPS, rain_attenuation, total_attenuation)


def station_context(options: Options, notes: Notes) -> Context:
    rain = rain_source(options)
    notes.warnings += check_fitted(options, ["earth-space"], np.array([rain.kind == "gauge"]))
    return Context(options, rain, notes)


def station_fades(context: Context) -> tuple[list[str], Callable[[Floats], tuple[Floats, Ints]]]:
    """The names of the bands, and the function from positions to their values and flags.

    A pixel from which the satellite is below the lowest elevation has no value.
    """
    options = context.options
    values, flags = _station(context)
    stems = ("att_db",) if options.rain_only else ("total_att_db", "att_db")
    bands = [percent_column(stem, percent) for stem in stems for percent in options.percent]

    def fades_db(position: Floats) -> tuple[Floats, Ints]:
        count = len(position)
        fields = {name: np.repeat(value, count) for name, value in values.items()}
        columns = {"a": position, "middle": position, FLAG_BITS: np.repeat(flags, count)}
        columns |= {name: fields[name] for name in ("frequency_ghz", "tilt_deg")}
        found = run_steps(_STEPS, Paths(names.STATIONS, np.arange(count), fields, columns), context)
        table, bits = np.full((count, len(bands)), np.nan), np.zeros(count, dtype=np.int64)
        table[found.rows] = np.column_stack([found[band] for band in bands])
        bits[found.rows] = found[FLAG_BITS]
        return table, bits

    return bands, fades_db


def _station(context: Context) -> tuple[dict[str, Floats], Ints]:
    """The one station of a map, read and checked as a row of a register would be."""
    given = context.options.values
    if "frequency_ghz" not in given:
        raise InputError("This map needs the station's frequency. Give --frequency-ghz.")
    if "elevation_deg" in given and given.keys() & {"satellite_lon_deg", "min_elevation_deg"}:
        raise InputError(
            "--elevation-deg gives every pixel the same elevation. Leave it out, or leave out "
            "--satellite-lon-deg and --min-elevation-deg."
        )
    if "efficiency" in given and "dish_m" not in given:
        raise InputError("--efficiency is that of a dish. Give --dish-m too.")
    columns = Columns(Source(Layer(pa.table({})), np.array([1])), {}, given)
    values, flags = read_radio(columns, context.options)
    values |= read_fields(columns, STATION_MAP_FIELDS)
    if "elevation_deg" not in given:
        values.setdefault("min_elevation_deg", np.array([DEFAULT_MIN_ELEVATION_DEG]))
    return values, flags
