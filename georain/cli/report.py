from pathlib import Path

import click

import georain
from georain.cli.common import options
from georain.cli.common.printing import say, say_json
from georain.cli.common.progress import reporting


@click.command("report")
@click.argument("result", type=options.FILE)
@options.output("The page to write.  [default: RESULT.html]")
@options.overwrite
@click.option("--title", help="The page's title.  [default: from the input's name]")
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
    """Write a result GeoPackage up as one HTML page.

    The page needs no network, and prints well.
    """
    with reporting(progress) as report:
        page = georain.write_report(
            result, output, title=title, overwrite=bool(overwrite), progress=report
        )
    if as_json:
        say_json({"outputs": [page]})
    elif not quiet:
        say(f"Wrote {page}")
