from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import counted
from georain.cli.common.progress import reporting
from georain.cli.common.summary import say_plan, say_result
from georain.core.declared_options import Group

if TYPE_CHECKING:
    from georain.studies.planning.commands import Plan


@click.command("connect", cls=GroupedCommand)
@click.argument("hubs", type=options.FILE)
@click.argument("subscribers", type=options.FILE)
@options.output("The file to write: .gpkg, .parquet, .csv or .xlsx.", "SUBSCRIBERS_links.gpkg")
@options.overwrite
@flag(
    "--target",
    type=float,
    help="The availability that counts as served.",
    default_text="that of each row, or 99.99",
)
@flag("--max-km", type=float, help="Try only the hubs within this distance.", default_text="60")
@flag(
    "--diversity",
    is_flag=True,
    help="Give each subscriber a second link, to the hub that lowers its joint outage most.",
)
@options.declared("connect")
@flag(
    "--subscriber-layer", metavar="NAME", help="As --layer, for the subscribers.", group=Group.INPUT
)
@flag(
    "--subscriber-column",
    "subscriber_columns",
    multiple=True,
    callback=options.assignments,
    metavar="FIELD=NAME",
    help="As --column, for the subscribers.",
    group=Group.INPUT,
)
@flag("--subscriber-crs", metavar="CRS", help="As --crs, for the subscribers.", group=Group.INPUT)
@flag(
    "--strict",
    is_flag=True,
    help="Exit with code 1 if a hub is rejected or a subscriber is not served.",
    group=Group.BATCH,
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

    The output has the links, ready for run, and the subscribers that no hub serves. --layer,
    --column, --set and --crs apply to the hubs. Interference is not considered, and terrain only
    with --dem.
    """
    with reporting(progress) as report:
        plan = georain.connect(hubs, subscribers, progress=report, **options.given(flags))
    say_result(plan, _say_plan, as_json=as_json, quiet=quiet, noun="hub")
    if strict and (plan.rejected or plan.unserved):
        raise click.exceptions.Exit(1)


def _say_plan(plan: "Plan") -> None:
    served = counted(plan.counts["links"] - (plan.second_links or 0), "subscriber")
    twice = "" if plan.second_links is None else f" ({plan.second_links:,} to a second hub too)"
    unserved = plan.counts["unserved"]
    say_plan(plan, f"{served} connected{twice}, {unserved:,} unserved", "Busiest hubs")
