from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say, say_json, say_records, say_table, say_written
from georain.cli.common.summary import say_mapping
from georain.core.declared_options import Group

_JSON_FIELDS = ("family", "model", "links", "determined", "published", "fitted", "before", "after")


@click.command("fit", cls=GroupedCommand)
@options.output("Save the constants as a TOML file, for --constants.")
@flag("--model", metavar="NAME", help="souza2 or souza1. For pairs, souza or perez-garcia.")
@flag(
    "--constants",
    metavar="NAME",
    help="The published set to start from.",
    default_text="the set that suits the rain",
    group=Group.MODELS,
)
@measurement_options.curves("fit")
@measurement_options.finishing
def command(plot: Path | None, as_json: bool, **flags: Any) -> None:
    """Refit Souza's constants to measured curves.

    FILE is a table of curves, as for score. Links refit the terrestrial constants, stations the
    vertical constants, and pairs the differential constants.
    """
    measurement_options.check_plot(plot, flags["overwrite"], flags)
    result = georain.fit(**options.given(flags))
    notes = result.observations.notes
    written = measurement_options.finish(result, notes, plot)
    if as_json:
        say_json({name: getattr(result, name) for name in _JSON_FIELDS})
        return
    say(
        f"Refitted the {result.family} model {result.model} to {result.links:,} independent links.",
        bold=True,
    )
    say_mapping(notes.mapping, notes.remarks)
    say_records(
        "Constants",
        [
            {"name": n, "published": v, "fitted": result.fitted[n]}
            for n, v in result.published.items()
        ],
    )
    rows = [
        ["constants", *measurement_options.ERROR_TITLES],
        ["published", *measurement_options.error_cells(result.before)],
        ["refitted", *measurement_options.error_cells(result.after)],
    ]
    say_table("Errors on links left out of the fit, a fifth at a time", rows, "<>>>>>")
    say_written(written)
