"""Plain text for the terminal. Users' text is never read as markup or as control codes."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from georain.io.files.changes import changed


def say(text: str = "", *, bold: bool = False) -> None:
    click.secho(_printable(text), bold=bold or None)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.secho(f"Warning: {_printable(warning)}", fg="yellow", err=True)


def say_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, default=str, allow_nan=False))


def say_table(title: str, rows: Sequence[Sequence[str]], align: str = "") -> None:
    """An indented table under a title. `align` has "<" or ">" for each column."""
    if not rows:
        return
    say()
    say(title, bold=True)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, align.ljust(len(row), "<"), widths, strict=False)
        say("  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


def say_records(title: str, records: Sequence[Mapping[str, Any]]) -> None:
    """A table with a row for each record, under the records' own keys."""
    if records:
        align = "".join("<" if isinstance(value, str) else ">" for value in records[0].values())
        say_table(
            title, [list(records[0]), *(list(map(_cell, r.values())) for r in records)], align
        )


def say_written(paths: Iterable[Path]) -> None:
    if outputs := list(paths):
        say()
        say_changes(outputs)


def say_changes(outputs: Sequence[Path]) -> None:
    """Name once each file that this command has replaced, removed or written for the first time."""
    replaced = changed("replaced")
    new = [path for path in dict.fromkeys([*outputs, *changed("created")]) if path not in replaced]
    for title, paths in (("Replaced", replaced), ("Removed", changed("removed")), ("Wrote", new)):
        if paths:
            say(f"{title} {', '.join(map(str, paths))}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def figure(value: float | None, decimals: int = 1) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def outage(percent: float | None, bound: str | None) -> str:
    return "" if percent is None else f"{bound or ''} {percent:.4g}".strip()


def verdict(meets_target: bool | None) -> str:
    return {True: "met", False: "MISSED", None: "not known"}[meets_target]


def _cell(value: Any) -> str:
    return "" if value is None else f"{value:.5g}" if isinstance(value, float) else str(value)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
