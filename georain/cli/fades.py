from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say_json, say_records, say_written
from georain.cli.common.progress import reporting


@click.command("fades", cls=GroupedCommand)
@options.output("Save the events, totals, counts and fits, as .csv, .xlsx or .parquet.")
@flag(
    "--threshold",
    metavar="DB,DB,...",
    help="The attenuations above which there is a fade.",
    default_text="5,10,20",
)
@measurement_options.series("fades")
@measurement_options.finishing
def command(plot: Path | None, progress: str, as_json: bool, **flags: Any) -> None:
    """Count the fades in a series, and fit their durations.

    SERIES is a log, as for measure. A gap in the record ends a fade.
    """
    measurement_options.check_plot(plot, flags["overwrite"], flags)
    with reporting(progress) as report:
        result = georain.fades(progress=report, **options.given(flags))
    written = measurement_options.finish(result, result.series.notes, plot)
    if as_json:
        say_json(
            {
                n: measurement_options.records(getattr(result, n))
                for n in ("totals", "fits", "counts", "events")
            }
        )
    else:
        measurement_options.say_series(result.series)
        say_records(
            "Fades, and their rate over the observed time",
            measurement_options.records(result.totals),
        )
        say_records("Distributions of their durations", measurement_options.records(result.fits))
        deepest = (
            result.events.sort_values("threshold_db")
            .drop_duplicates(["link_id", "depth_db"])
            .nlargest(5, "depth_db")
        )
        say_records(
            "The deepest fades",
            measurement_options.records(deepest.drop(columns="start_seen").astype({"start": str})),
        )
        say_written(written)
