from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.config import run_with_settings, with_config_of_run
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import counted, outage, say, say_table, say_written
from georain.cli.common.progress import reporting
from georain.cli.common.summary import (
    say_extent,
    say_flags,
    say_mapping,
    say_not_checked,
    say_rejected,
    say_result,
)
from georain.core.declared_options import Group
from georain.core.verdicts import NOT_CHECKED, SITE_VERDICTS, Verdict

if TYPE_CHECKING:
    from georain.studies.routes.command import RouteSummary


@click.command("routes", cls=GroupedCommand)
@options.inputs
@flag(
    "--core",
    multiple=True,
    metavar="NAME|LON,LAT",
    help="A site that all others must reach. It may be repeated.",
    default_text="the sites that the column core marks",
)
@flag(
    "--target",
    type=float,
    help="The availability that each site must have, in percent.",
    default_text="the highest target of its links",
)
@flag(
    "--candidates",
    type=options.FILE,
    metavar="FILE",
    help="Proposed links, to be ranked by the outage that each would remove.",
)
@options.output("The file to write: .gpkg, .parquet, .csv or .xlsx.", "INPUT_routes.gpkg")
@options.overwrite
@options.declared("run")
@flag(
    "--candidate-layer", metavar="NAME", help="As --layer, for the candidates.", group=Group.INPUT
)
@options.config
@options.strict
@options.reporting
def command(config: Path | None, progress: str, as_json: bool, quiet: bool, **flags: Any) -> None:
    """Compute the availability of each site.

    A site is served while some chain of working links joins it to a core. One storm often hits
    both ways round a ring, so a second route gives far less than independent links would.
    """
    settings = with_config_of_run(config, flags)
    inputs, strict = options.required_inputs(settings), settings.pop("strict", False)
    with reporting(progress) as report:
        study = partial(georain.routes, inputs, progress=report)
        summary = run_with_settings(study, settings, flags)
    say_result(summary, _say_summary, as_json=as_json, quiet=quiet)
    if strict and summary.rejected:
        raise click.exceptions.Exit(1)


def _say_summary(summary: "RouteSummary") -> None:
    sites, cores = counted(summary.sites, "site"), counted(len(summary.cores), "core")
    rejected = counted(sum(summary.rejected.values()), "row")
    say(f"{sites} and {cores}, {counted(summary.links, 'link')}; {rejected} rejected.", bold=True)
    for name, count in summary.verdicts.items():
        say(f"  {count:>{len(f'{summary.sites:,}')},}  {name:<8}  {SITE_VERDICTS[name]}")
    say(f"With a second route: {summary.protected:,}. With no route: {summary.without_route:,}.")
    say_extent(summary.extent)
    say_mapping(summary.mapping, summary.remarks)
    say_rejected("Rejected", summary.rejected, summary.rejected_rows)
    say_not_checked(summary.not_checked, NOT_CHECKED)
    say_flags("Flags", summary.flags)
    _say_sites(summary.worst)
    _say_links("Links to mend first", summary.costliest, "cost")
    _say_links("Best candidates", summary.candidates, "gain")
    say_written(summary.outputs)


def _say_sites(sites: list[dict[str, Any]]) -> None:
    headings = "site", "verdict", "hops", "routes", "outage %", "error", "minutes", "if independent"
    rows = [
        (
            site["site_name"],
            site["verdict"],
            str(site["hop_count"]),
            str(site["disjoint_routes"]),
            outage(site["outage_percent"], site["outage_bound"]),
            f"{site['outage_error_percent']:.1g}",
            f"{site['outage_min_year']:,.1f}",
            f"{site['independent_outage_percent']:.2g}",
        )
        for site in sites
    ]
    say_table("Worst sites that have a route", rows and [headings, *rows], "<<>>>>>>")


def _say_links(title: str, links: list[dict[str, Any]], worth: str) -> None:
    headings = "id", "from", "to", "verdict", "outage %", f"{worth}, site-minutes a year"
    rows = [
        (
            *(str(link[name]) for name in ("link_id", "site_name_a", "site_name_b")),
            link["verdict"],
            # A blocked link counts as always out, whatever its diffraction loss leaves.
            "100"
            if link["verdict"] == Verdict.BLOCKED
            else outage(link["total_outage_percent"], link["total_outage_bound"]),
            f"{link[f'{worth}_site_min_year']:,.1f}",
        )
        for link in links
    ]
    say_table(title, rows and [headings, *rows], "<<<<>>")
