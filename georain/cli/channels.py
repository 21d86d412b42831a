from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.config import run_with_settings, with_config_of_run
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import counted, figure, say, say_table, say_written
from georain.cli.common.progress import reporting
from georain.cli.common.summary import (
    say_extent,
    say_flags,
    say_mapping,
    say_not_checked,
    say_rejected,
    say_result,
)
from georain.core.verdicts import LIMITS, NOT_CHECKED, Verdict

if TYPE_CHECKING:
    from georain.studies.spectrum.command import ChannelPlan, Service


@click.command("channels", cls=GroupedCommand)
@options.inputs
@flag(
    "--channels",
    required=True,
    metavar="GHZ,GHZ,...",
    help="The centres of the channels, in GHz. For duplex links, give one frequency of each pair.",
)
@flag(
    "--polarizations",
    metavar="H,V",
    help="The polarizations to choose from: H, V or C.",
    default_text="H,V",
)
@options.output("The file to write: .gpkg, .parquet, .csv or .xlsx.", "INPUT_channels.gpkg")
@options.overwrite
@options.declared("run")
@options.config
@options.strict
@options.reporting
def command(config: Path | None, progress: str, as_json: bool, quiet: bool, **flags: Any) -> None:
    """Give each sector and link a channel and a polarization.

    The plan serves as many links as possible, and then makes their least spare margin greatest.
    Rows with channel_pinned keep their channel. The output has the links, ready for run.
    """
    settings = with_config_of_run(config, flags)
    inputs, strict = options.required_inputs(settings), settings.pop("strict", False)
    with reporting(progress) as report:
        plan = run_with_settings(
            partial(georain.channels, inputs, progress=report), settings, flags
        )
    say_result(plan, _say_plan, as_json=as_json, quiet=quiet)
    if strict and plan.rejected:
        raise click.exceptions.Exit(1)


def _say_plan(plan: "ChannelPlan") -> None:
    rejected = counted(sum(plan.rejected.values()), "row")
    say(
        f"{counted(plan.links, 'link')}: {plan.changed:,} changed, {plan.pinned:,} pinned; "
        f"{rejected} rejected.",
        bold=True,
    )
    say_extent(plan.extent)
    before, after = _figures(plan.before), _figures(plan.after)
    rows = [(name, before[name], after[name]) for name in before]
    rows = [rows[0], *(row for row in rows[1:] if {*row[1:]} - {"0", ""})]
    say_table("Links", [("", "before", "after"), *rows], "<>>")
    if plan.lost:
        say(f"Links that met their target before, and miss it now: {plan.lost:,}.", bold=True)
    if not plan.input_was_valid:
        say("The input is not a valid plan of these channels, so the result may be worse than it.")
    say_table("Channels", [(f"{n:,}", channel) for channel, n in plan.channels.items()], ">")
    say_mapping(plan.mapping, plan.remarks)
    say_rejected("Rejected", plan.rejected, plan.rejected_rows)
    say_not_checked(plan.not_checked, NOT_CHECKED)
    say_flags("Flags", plan.flags)
    say_written(plan.outputs)


def _figures(service: "Service") -> dict[str, str]:
    counts = {
        "Meet their target": service.served,
        "  but are doubtful": service.verdicts.get(Verdict.DOUBTFUL, 0),
        "Miss it, or are blocked": service.failing,
        **{f"  limited by {cause}": service.limited_by.get(cause, 0) for cause in LIMITS},
        "Not judged": service.unjudged,
    }
    least = {"Least spare margin, dB": figure(service.least_spare_db, 2)}
    return {name: f"{count:,}" for name, count in counts.items()} | least
