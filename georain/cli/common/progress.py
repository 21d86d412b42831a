"""Progress on stderr."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from georain.core.progress import Progress, silent


@contextmanager
def reporting(style: str) -> Iterator[Progress]:
    """`style` is a choice of `--progress`."""
    if style == "json":
        yield _json_line
    elif style == "auto" and sys.stderr.isatty():
        with _bars() as report:
            yield report
    else:
        yield silent


def _json_line(stage: str, fraction: float) -> None:
    print(json.dumps({"stage": stage, "fraction": round(fraction, 4)}), file=sys.stderr, flush=True)


@contextmanager
def _bars() -> Iterator[Progress]:
    import rich.progress as bars
    from rich.console import Console

    columns = bars.TextColumn("{task.description}"), bars.BarColumn(), bars.TaskProgressColumn()
    tasks: dict[str, bars.TaskID] = {}
    console = Console(stderr=True)
    with bars.Progress(
        *columns, bars.TimeElapsedColumn(), console=console, transient=True
    ) as display:

        def report(stage: str, fraction: float) -> None:
            if stage not in tasks:
                tasks[stage] = display.add_task(stage, total=1)
            # GDAL holds the interpreter while it writes, so the bars cannot wait for their timer.
            display.update(tasks[stage], completed=fraction, refresh=fraction in (0, 1))

        yield report
