from dataclasses import asdict
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.printing import say, say_json, say_table, say_written
from georain.cli.common.progress import reporting
from georain.core.flags import FLAG_MEANINGS
from georain.options import MAP_KINDS


@click.command("map")
@click.argument("kind", type=click.Choice(MAP_KINDS))
@options.output("The GeoTIFF to write. Its style goes beside it.", required=True)
@options.overwrite
@click.option("--bbox", metavar="W,S,E,N", help="The extent, in degrees or in the units of --crs.")
@click.option(
    "--area", type=options.FILE, metavar="FILE", help="Or polygons; outside them is nodata."
)
@options.layer
@click.option("--crs", metavar="CRS", help="The map's CRS.  [default: EPSG:4326]")
@click.option(
    "--resolution", type=float, help="The pixel, in the CRS's unit.  [default: up to 500 across]"
)
@click.option(
    "--percent",
    metavar="P,P,...",
    help="A band for each.  [default: rain, 19 from 1 to 0.001; else as run]",
)
@click.option("--frequency-ghz", type=float, help="The hop's frequency, for attenuation and range.")
@options.polarization
@click.option("--length-km", type=float, help="The hop's length, for attenuation.")
@click.option("--target", metavar="P,P,...", help="Availabilities, for range.  [default: 99.99]")
@options.budget
@options.model
@options.constants
@options.specific
@options.rain
@options.rain_height
@options.reporting
def command(progress: str, as_json: bool, quiet: bool, **flags: Any) -> None:
    """Map the rain, or what it does to a hop.

    rain is the rain rate, which --rain reads back. attenuation is that of a given hop centred on
    each pixel. range is the longest hop that meets a target with a given budget.
    """
    with reporting(progress) as report:
        made = georain.write_map(progress=report, **options.given(flags))
    if as_json:
        say_json(asdict(made))
    elif not quiet:
        say(f"{made.width:,} by {made.height:,} pixels.", bold=True)
        spans = {
            b: f"{s[0]:.4g} to {s[1]:.4g} {made.unit}" if s else "nodata"
            for b, s in made.bands.items()
        }
        say_table("Bands", list(spans.items()))
        say_table("Flags on some pixels", [(flag, FLAG_MEANINGS[flag]) for flag in made.flags])
        say_written(made.outputs)
