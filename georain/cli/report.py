from pathlib import Path

import click

import georain
from georain.cli.common import options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import say_changes, say_json
from georain.cli.common.progress import reporting
from georain.core.timing import timed
from georain.io.files.changes import changed


@click.command("report", cls=GroupedCommand)
@click.argument("result", type=options.FILE)
@options.output("The page to write.", "RESULT.html")
@options.overwrite
@flag("--title", help="The title of the page.", default_text="from the name of the input")
@options.reporting
def command(
    result: Path,
    output: Path | None,
    overwrite: bool | None,
    title: str | None,
    progress: str,
    as_json: bool,
    quiet: bool,
) -> None:
    """Write a report on a result, as one HTML page.

    RESULT is a GeoPackage from run. The page works offline, and can be printed.
    """
    with reporting(progress) as report, timed("writing the report"):
        page = georain.write_report(
            result, output, title=title, overwrite=bool(overwrite), progress=report
        )
    if as_json:
        say_json({"outputs": [page], "replaced": changed("replaced")})
    elif not quiet:
        say_changes([page])
