from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.printing import say, say_json, say_records, say_written
from georain.cli.common.summary import say_flags, say_mapping

_ROWS_SHOWN = 30


@click.command("convert")
@click.argument("source", type=options.FILE, metavar="FILE")
@options.output("Save the table, as .csv, .xlsx or .parquet.")
@click.option(
    "--from-elevation-deg", type=float, required=True, help="The elevation that was measured."
)
@click.option(
    "--to-elevation-deg", type=float, help="The one wanted.  [default: each row's elevation_deg]"
)
@click.option("--lat", "lat_deg", type=float, help="The station's latitude, for its rain height.")
@click.option("--lon", "lon_deg", type=float, help="Its longitude.")
@click.option("--height-km", type=float, help="Or the rain's height above it.  [default: Rio's]")
@click.option(
    "--cell-km", type=float, help="The rain cell's width L0.  [default: from the rain rate]"
)
@measurement_options.table
@measurement_options.finishing
def command(plot: Path | None, as_json: bool, **flags: Any) -> None:
    """Convert attenuation to another elevation.

    FILE has att_db and rain_mmh, as a distribution (Type I) or as a series (Type II). With an
    elevation for each sample, a geostationary record simulates a low orbit's pass.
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
