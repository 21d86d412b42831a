from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say, say_json, say_records, say_written
from georain.cli.common.summary import say_flags, say_mapping
from georain.core.declared_options import Group

_ROWS_SHOWN = 30


@click.command("convert", cls=GroupedCommand)
@click.argument("source", type=options.FILE, metavar="FILE")
@options.output("Save the table, as .csv, .xlsx or .parquet.")
@flag("--from-elevation-deg", type=float, required=True, help="The elevation of the measurement.")
@flag(
    "--to-elevation-deg",
    type=float,
    help="The elevation to convert to.",
    default_text="the elevation_deg of each row",
)
@flag("--lat", "lat_deg", type=float, help="The latitude of the station, for its rain height.")
@flag("--lon", "lon_deg", type=float, help="Its longitude.")
@flag(
    "--height-km",
    type=float,
    help="The rain height above the station.",
    default_text="from the position, or else that of Rio de Janeiro",
    group=Group.MODELS,
)
@flag(
    "--cell-km",
    type=float,
    help="The width L0 of the rain cell.",
    default_text="from the rain rate",
    group=Group.MODELS,
)
@measurement_options.column
@options.declared("convert")
@measurement_options.finishing
def command(plot: Path | None, as_json: bool, **flags: Any) -> None:
    """Convert attenuation to another elevation.

    FILE has att_db and rain_mmh, as a distribution (Type I) or as a series (Type II). If each
    sample has its own elevation, a geostationary record can simulate the pass of a satellite in
    low orbit.
    """
    measurement_options.check_plot(plot, flags["overwrite"], flags)
    result = georain.convert(**options.given(flags))
    written, table = measurement_options.finish(result, result.notes, plot), result.table
    if as_json:
        say_json(measurement_options.records(table))
        return
    kind = "Type II, a series" if result.percent is None else "Type I, a distribution"
    say(f"{kind} of {len(table):,} rows, under {result.height_km:.2f} km of rain.", bold=True)
    say_mapping(result.notes.mapping, result.notes.remarks)
    shown = dict.fromkeys([table.columns[0], "att_db", "converted_db", "flags"])
    title = "Converted" if len(table) <= _ROWS_SHOWN else "The first rows; -o saves them all"
    say_records(title, measurement_options.records(table[list(shown)].head(_ROWS_SHOWN)))
    say_flags("Flags", table["flags"][table["flags"] != ""].value_counts().to_dict())
    say_written(written)
