"""The settings of `--config`, under the flags that were typed."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from georain.cli.common.options import given
from georain.core.declared_options import options_of
from georain.core.errors import UnusedFlagError
from georain.options import Options

if TYPE_CHECKING:
    from georain.studies.network.summary import Summary
    from georain.studies.routes.command import RouteSummary
    from georain.studies.spectrum.command import ChannelPlan

_Result = TypeVar("_Result", bound="Summary | ChannelPlan | RouteSummary")

_FIELD_TABLES = ("columns", "values")


def with_config(config_file: Path | None, flags: dict[str, Any]) -> dict[str, Any]:
    """The settings of a config file, overridden by the flags that were given."""
    chosen = given(flags)
    if config_file is None:
        return chosen
    from georain.io.formats.toml import read_config

    saved = read_config(config_file, options_of(Options))
    # A flag for a field replaces that field's entry in both tables.
    flagged = _flagged_fields(flags)
    for name in _FIELD_TABLES:
        if isinstance(saved.get(name), dict):
            kept = {field: how for field, how in saved[name].items() if field not in flagged}
            chosen[name] = kept | chosen.get(name, {})
    if chosen.keys() & {"output", "in_place"}:
        saved = {name: value for name, value in saved.items() if name not in ("output", "in_place")}
    for name in ("in_place", "overwrite", "strict"):
        if not isinstance(saved.get(name, False), bool):
            raise click.UsageError(
                f"In {config_file}, {name} must be true or false, without quotes."
            )
    return saved | chosen


def with_config_of_run(config_file: Path | None, flags: dict[str, Any]) -> dict[str, Any]:
    """The same for another command, without where and how the results of `run` are written."""
    of_run = ("output", "in_place", "overwrite", "scheduler")
    settings = with_config(config_file, flags)
    return {
        name: value for name, value in settings.items() if name not in of_run or flags.get(name)
    }


def run_with_settings(
    study: Callable[..., _Result], settings: dict[str, Any], flags: dict[str, Any]
) -> _Result:
    """Call `study`, leaving out with a warning each entry of the config that has no effect.

    A typed flag without effect stops the command. A stored file must keep working.
    """
    try:
        return study(**settings)
    except UnusedFlagError as error:
        unused = error.fields
        stored = {field for name in _FIELD_TABLES for field in settings.get(name, {})}
        if not {*unused} <= stored - _flagged_fields(flags):
            raise
    tables = {
        name: {field: how for field, how in settings.get(name, {}).items() if field not in unused}
        for name in _FIELD_TABLES
    }
    summary = study(**settings | tables)
    warnings = [
        f"The config file's entry for {field} has no effect on this input, and was left out."
        for field in unused
    ]
    return replace(summary, warnings=[*warnings, *summary.warnings])


def _flagged_fields(flags: dict[str, Any]) -> set[str]:
    return {field for name in _FIELD_TABLES for field in flags.get(name) or ()}
