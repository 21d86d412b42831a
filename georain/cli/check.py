from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.config import run_with_settings, with_config
from georain.cli.common.help import GroupedCommand
from georain.cli.common.printing import say_json, warn
from georain.cli.common.progress import reporting
from georain.cli.common.summary import say_summary


@click.command("check", cls=GroupedCommand)
@options.inputs
@options.declared("run")
@options.config
@options.strict
@options.verbose
@options.as_json
@options.progress
def command(config: Path | None, progress: str, as_json: bool, **flags: Any) -> None:
    """Show what run would read, recognise and reject.

    Nothing is written. Several inputs are checked as one network.
    """
    settings = with_config(config, flags)
    inputs, strict = options.required_inputs(settings), settings.pop("strict", False)
    for name in ("output", "in_place", "overwrite", "scheduler"):
        settings.pop(name, None)
    with reporting(progress) as report:
        summary = run_with_settings(
            partial(georain.check, inputs, progress=report), settings, flags
        )
    warn(summary.warnings)
    if as_json:
        say_json(asdict(summary))
    else:
        say_summary(replace(summary, worst=[], failing=None), whole_mapping=True)
    if strict and summary.rejected:
        raise click.exceptions.Exit(1)
