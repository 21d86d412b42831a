from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.printing import say, say_json, say_records, say_table, say_written
from georain.cli.common.summary import say_mapping

_JSON_FIELDS = ("family", "model", "links", "determined", "published", "fitted", "before", "after")


@click.command("fit")
@options.output("Save the constants, as TOML, for --constants.")
@click.option("--model", metavar="NAME", help="souza2 or souza1; for pairs, souza or perez-garcia.")
@click.option(
    "--constants", metavar="NAME", help="The set to start from.  [default: as suits the rain]"
)
@measurement_options.curves
@measurement_options.finishing
def command(plot: Path | None, as_json: bool, **flags: Any) -> None:
    """Refit Souza's constants to measured curves.

    FILE is read as by score. Links refit the terrestrial constants, stations the vertical ones,
    and pairs the differential ones.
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
