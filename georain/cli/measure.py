from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say_json, say_records, say_written
from georain.cli.common.progress import reporting


@click.command("measure", cls=GroupedCommand)
@options.output("Save the curves, as .csv, .xlsx or .parquet.")
@flag(
    "--save-series",
    type=options.FILE,
    metavar="FILE",
    help="Also save the attenuation, or the rain rate, at each time.",
)
@flag(
    "--percent",
    metavar="P,P,...",
    help="The percentages of time.",
    default_text="10, 5, 3, 2, 1, 0.5 and so on, down to 0.001",
)
@measurement_options.series("measure")
@measurement_options.finishing
def command(plot: Path | None, progress: str, as_json: bool, **flags: Any) -> None:
    """Turn a logged series into exceedance curves.

    SERIES is a table, or a folder of daily tables, with a time and one or two columns of received
    levels, radiometer temperatures or attenuations. For two links, their differential attenuations
    A12 and A21 are given too.

    SERIES may also be the record of a rain gauge. Its curve is the table that --rain reads.
    """
    measurement_options.check_plot(plot, flags["overwrite"], flags)
    with reporting(progress) as report:
        result = georain.measure(progress=report, **options.given(flags))
    written = measurement_options.finish(result, result.series.notes, plot)
    curves = measurement_options.records(result.curves)
    if as_json:
        say_json({"observed": measurement_options.coverage_of(result.series), "curves": curves})
    else:
        measurement_options.say_series(result.series)
        say_records("Exceeded", curves)
        say_written(written)
