"""A long-lived engine for other programs: one JSON object a line, on stdin and stdout.

It greets with `{"version", "protocol", "operations"}`. Each `{"id", "operation", "arguments"}`
then gets, in order, `{"id", "result"}` or `{"id", "error"}`. It ends when stdin closes.
"""

import json
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from georain.core.checks import one_of
from georain.core.errors import GeorainError, InputError
from georain.core.version import __version__
from georain.studies.live import importing, jobs, questions, sessions

#: Raised when a client of the earlier protocol would misread this one. Additions leave it alone.
PROTOCOL = 1


def report(
    network: dict[str, Any], options: dict[str, Any], folder: str, name: str, output: str
) -> dict[str, Any]:
    """Write the report of a network as it is drawn."""
    from georain.report.page import write_report  # Matplotlib is slow to import.

    with TemporaryDirectory() as scratch:
        results = str(Path(scratch, f"{name}.gpkg"))
        answer = jobs.results(network, options, folder, name, results)
        write_report(results, output, title=name, overwrite=True)
    return answer


#: A request's arguments are the function's keywords.
OPERATIONS: dict[str, Callable[..., Any]] = {
    operation.__name__: operation
    for operation in (
        *(questions.analyse, questions.coverage, questions.inspect, questions.recognise),
        *(sessions.follow, sessions.edit, sessions.more, sessions.release),
        *(sessions.details, sessions.preview),
        *(importing.read_links, jobs.connect, jobs.channels, jobs.routes, jobs.results, report),
    )
}


@click.command("serve", hidden=True)
def command() -> None:
    """Answer JSON lines from stdin on stdout, for the QGIS plugin."""
    greeting = {"version": __version__, "protocol": PROTOCOL, "operations": list(OPERATIONS)}
    print(json.dumps(greeting), flush=True)
    for line in sys.stdin.buffer:
        if line.strip():
            print(respond(line), flush=True)


def respond(line: bytes) -> str:
    """The answer to one line. Whatever goes wrong is that answer's error, and ends nothing."""
    request: dict[str, Any] = {}
    try:
        request = _parse(line)
        operation = OPERATIONS[one_of("operation", request.get("operation"), OPERATIONS)]
        with redirect_stdout(sys.stderr):
            result = operation(**request.get("arguments", {}))
        return json.dumps({"id": request.get("id"), "result": result}, allow_nan=False)
    except GeorainError as error:
        message = str(error)
    except Exception as error:
        traceback.print_exc()
        message = f"georain could not answer ({type(error).__name__}: {error})."
    return json.dumps({"id": request.get("id"), "error": message})


def _parse(line: bytes) -> dict[str, Any]:
    try:
        request = json.loads(line)
    except ValueError:
        request = None
    if not isinstance(request, dict):
        raise InputError("The request is not a JSON object. Send one on each line, in UTF-8.")
    return request
