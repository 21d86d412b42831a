import warnings
from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say_changes, say_json, warn
from georain.cli.common.progress import reporting
from georain.core.timing import timed
from georain.io.files.changes import changed


@click.command("report", cls=GroupedCommand)
@click.argument("result", type=options.FILE)
@options.output("The page to write.", "RESULT.html")
@options.overwrite
@flag("--title", help="The title of the page.", default_text="from the name of the input")
@flag(
    "--sheet",
    "sheets",
    multiple=True,
    metavar="ID",
    help="The id of a link that gets a sheet. It may be repeated.",
    default_text="the links that fail or are doubtful",
)
@flag(
    "--max-sheets",
    type=int,
    metavar="N",
    help="The largest number of sheets. The worst links come first.",
    default_text="50, or all of those chosen",
)
@flag(
    "--dem",
    multiple=True,
    metavar="FILE",
    help="Where the run's elevation model is now, if it has moved. The value copernicus downloads "
    "the tiles that the cache lacks. It may be repeated.",
    default_text="where the run found it",
)
@flag("--clutter", multiple=True, metavar="FILE", help="The same for the run's clutter.")
@options.reporting
def command(
    result: Path,
    output: Path | None,
    overwrite: bool | None,
    progress: str,
    as_json: bool,
    quiet: bool,
    **flags: Any,
) -> None:
    """Write a report on a result, as one HTML page.

    RESULT is a GeoPackage from run. The page leads with the verdict, and ends with a sheet for
    each link that fails or is doubtful. It works offline, and can be printed.
    """
    with (
        reporting(progress) as report,
        timed("writing the report"),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always", georain.GeorainWarning)
        page = georain.write_report(
            result, output, overwrite=bool(overwrite), progress=report, **flags
        )
    problems = [str(each.message) for each in caught if each.category is georain.GeorainWarning]
    warn(problems)
    if as_json:
        say_json({"outputs": [page], "replaced": changed("replaced"), "warnings": problems})
    elif not quiet:
        say_changes([page])
