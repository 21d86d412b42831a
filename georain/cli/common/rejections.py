"""Rejected rows as a warning, for a command that prints no summary."""

from collections.abc import Mapping, Sequence

from georain.cli.common.printing import counted, warn


def warn_of_rejected(
    counts: Mapping[str, int], rows: Mapping[str, Sequence[int]], noun: str = "row"
) -> None:
    """For each reason, `counts` has the number of rows, and `rows` the first few of them."""
    for reason, count in counts.items():
        shown = ", ".join(map(str, rows[reason])) + (", ..." if count > len(rows[reason]) else "")
        verb, where = ("was", "row") if count == 1 else ("were", "rows")
        warn([f"{counted(count, noun)} {verb} rejected: {reason} ({where} {shown})."])
