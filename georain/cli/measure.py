from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.printing import say_json, say_records, say_written
from georain.cli.common.progress import reporting


@click.command("measure")
@options.output("Save the curves, as .csv, .xlsx or .parquet.")
@click.option(
    "--save-series", type=options.FILE, metavar="FILE", help="Save the attenuation series too."
)
@click.option(
    "--percent", metavar="P,P,...", help="Percentages of the time.  [default: 10 to 0.001]"
)
@measurement_options.series
@measurement_options.finishing
def command(plot: Path | None, progress: str, as_json: bool, **flags: Any) -> None:
    """Turn a logged series into exceedance curves.

    SERIES is a table, or a folder of daily ones, with a time and one or two columns of received
    levels, radiometer temperatures or attenuations. Two links also give A12 and A21.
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
