"""Commands whose `--help` lists the options in groups."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from georain.core.declared_options import Group

Function = TypeVar("Function", bound=Callable[..., Any])


class _GroupedOption(click.Option):
    def __init__(self, *arguments: Any, group: Group, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.group = group


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for group in Group:
            rows = [
                row
                for parameter in self.get_params(ctx)
                if isinstance(parameter, click.Option)
                and getattr(parameter, "group", Group.MESSAGES) is group
                and (row := parameter.get_help_record(ctx))
            ]
            if rows:
                with formatter.section(group.value):
                    formatter.write_dl(rows, col_max=28)


def flag(
    *names: str, help: str, group: Group = Group.MAIN, default_text: str = "", **keywords: Any
) -> Callable[[Function], Function]:
    """As `click.option`. `default_text` is only shown: the study holds the default itself."""
    if default_text:
        help += f"  [default: {default_text}]"
    return click.option(*names, cls=_GroupedOption, group=group, help=help, **keywords)


def together(*decorators: Callable[[Function], Function]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate
