from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.printing import counted, say_json, warn
from georain.cli.common.progress import reporting
from georain.cli.common.summary import say_plan


@click.command("connect")
@click.argument("hubs", type=options.FILE)
@click.argument("subscribers", type=options.FILE)
@options.output("A .gpkg, .parquet, .csv or .xlsx.  [default: SUBSCRIBERS_links.gpkg]")
@options.overwrite
@click.option(
    "--target",
    type=float,
    help="The availability that counts as served.  [default: each row's own, or 99.99]",
)
@click.option("--max-km", type=float, help="Try only the hubs this near.  [default: 60]")
@options.hubs
@click.option("--subscriber-layer", metavar="NAME", help="As --layer, for the subscribers.")
@click.option(
    "--subscriber-column",
    "subscriber_columns",
    multiple=True,
    callback=options.assignments,
    metavar="FIELD=NAME",
    help="As --column, for the subscribers.",
)
@click.option("--subscriber-crs", metavar="CRS", help="As --crs, for the subscribers.")
@click.option(
    "--strict", is_flag=True, help="Exit with 1 if a hub is rejected or a subscriber unserved."
)
@options.reporting
def command(
    hubs: Path,
    subscribers: Path,
    strict: bool,
    progress: str,
    as_json: bool,
    quiet: bool,
    **flags: Any,
) -> None:
    """Give each subscriber its best hub.

    The links are written ready for run, beside the subscribers that no hub serves. --layer,
    --column, --set and --crs are about the hubs. Terrain and line of sight are not considered.
    """
    with reporting(progress) as report:
        plan = georain.connect(hubs, subscribers, progress=report, **options.given(flags))
    warn(plan.warnings)
    if as_json:
        say_json(asdict(plan))
    elif not quiet:
        served, unserved = counted(plan.counts["links"], "subscriber"), plan.counts["unserved"]
        say_plan(plan, f"{served} connected, {unserved:,} unserved", "Busiest hubs")
    if strict and (plan.rejected or plan.unserved):
        raise click.exceptions.Exit(1)
