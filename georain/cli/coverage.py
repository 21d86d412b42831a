from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import counted
from georain.cli.common.progress import reporting
from georain.cli.common.summary import say_plan, say_result

if TYPE_CHECKING:
    from georain.studies.planning.commands import Plan


@click.command("coverage", cls=GroupedCommand)
@click.argument("hubs", type=options.FILE)
@options.output("The file to write: .gpkg, .parquet, .csv or .xlsx.", "HUBS_coverage.gpkg")
@options.overwrite
@flag(
    "--target",
    metavar="P,P,...",
    help="The availabilities, in percent.",
    default_text="99.9,99.99,99.999",
)
@flag(
    "--resolution-m",
    type=float,
    metavar="M",
    help="With --dem, the distance between the points that are judged.",
    default_text="its pixel, or more for a wide coverage",
)
@flag(
    "--max-km",
    type=float,
    metavar="KM",
    help="With --dem, how far from each hub to search.",
    default_text="60",
)
@options.declared("coverage")
@options.strict
@options.reporting
def command(
    hubs: Path, strict: bool | None, progress: str, as_json: bool, quiet: bool, **flags: Any
) -> None:
    """Draw how far each hub reaches, in rain and multipath.

    Each hub needs a frequency and a link budget, in which end a is the hub and end b is the
    subscriber. Interference is not considered, and terrain only with --dem. Then a polygon holds
    only what the hub can see, and a raster of the availability is written beside it.
    """
    with reporting(progress) as report:
        plan = georain.coverage(hubs, progress=report, **options.given(flags))
    say_result(plan, _say_plan, as_json=as_json, quiet=quiet, noun="hub")
    if strict and plan.rejected:
        raise click.exceptions.Exit(1)


def _say_plan(plan: "Plan") -> None:
    whole = len(plan.figures) == plan.counts["coverage"]
    say_plan(
        plan,
        counted(plan.counts["coverage"], "polygon"),
        "Coverage" if whole else "The first polygons",
    )
