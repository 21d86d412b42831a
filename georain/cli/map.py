from dataclasses import asdict
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say, say_json, say_table, say_written, warn
from georain.cli.common.progress import reporting
from georain.core.fields import HOP_FIELDS, STATION_MAP_FIELDS
from georain.core.flags import FLAG_MEANINGS
from georain.core.verdicts import NOT_CHECKED_IN_PLANS
from georain.options import MAP_KINDS


@click.command("map", cls=GroupedCommand)
@click.argument("kind", type=click.Choice(MAP_KINDS))
@options.output("The GeoTIFF to write. Its QGIS style is written beside it.", required=True)
@options.overwrite
@flag("--bbox", metavar="W,S,E,N", help="The extent, in degrees or in the units of --crs.")
@flag(
    "--area",
    type=options.FILE,
    metavar="FILE",
    help="A file of polygons that gives the extent. Pixels outside them are nodata.",
)
@flag("--crs", metavar="CRS", help="The CRS of the map.", default_text="EPSG:4326")
@flag(
    "--resolution",
    type=float,
    help="The size of a pixel, in the unit of the CRS.",
    default_text="at most 500 pixels across",
)
@flag(
    "--percent",
    metavar="P,P,...",
    help="The percentages of the year, one for each band.",
    default_text="for rain, 19 from 1 to 0.001; otherwise as for run",
)
@flag("--length-km", type=float, help="The length of the hop, for attenuation.")
@flag("--target", metavar="P,P,...", help="The availabilities, for range.", default_text="99.99")
@options.field_flags((*HOP_FIELDS, *STATION_MAP_FIELDS))
@options.declared("map")
@options.reporting
def command(progress: str, as_json: bool, quiet: bool, **flags: Any) -> None:
    """Map the rain, a path's attenuation or a hop's range.

    \b
    rain         The rain rate. --rain can read this map back.
    rain-height  The rain height.
    attenuation  The attenuation of a given hop, centred on each pixel; or with
                 --satellite-lon-deg, that of an Earth station.
    range        The longest hop that meets a target, in rain and multipath.
    """
    with reporting(progress) as report:
        made = georain.write_map(progress=report, **options.given(flags))
    warn(made.warnings)
    if as_json:
        say_json(asdict(made))
    elif not quiet:
        say(f"{made.width:,} by {made.height:,} pixels.", bold=True)
        spans = {
            b: f"{s[0]:.4g} to {s[1]:.4g} {made.unit}" if s else "nodata"
            for b, s in made.bands.items()
        }
        say_table("Bands", list(spans.items()))
        reasons = NOT_CHECKED_IN_PLANS | {"terrain": "A pixel is not a path. Use coverage --dem."}
        say_table("Not checked", [(what, reasons[what]) for what in made.not_checked])
        say_table("Flags on some pixels", [(flag, FLAG_MEANINGS[flag]) for flag in made.flags])
        say_written(made.outputs)
