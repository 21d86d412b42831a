"""Give a public function a real keyword for each declared option that it uses.

`help()` and `inspect.signature` then show them. Editors read the same signatures from
`georain/__init__.pyi`, which `make generate` writes.
"""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Collection, Iterable
from inspect import Parameter
from typing import Any, TypeVar

from georain.core.checks import one_of
from georain.core.declared_options import Choice, Option, options_of
from georain.core.errors import InputError
from georain.core.fields import FIELD, LOCAL_RAIN, RAIN_001, VALUE_FIELDS, local_rain_percent

_Result = TypeVar("_Result")
_Class = TypeVar("_Class", bound=type)


def option_keywords(
    command: str, *, without: Collection[str] = (), fields: Collection[str] = ()
) -> Callable[[Callable[..., _Result]], Callable[..., _Result]]:
    """Replace a function's `options` parameter with the keywords of a command's options.

    The parameter's annotation is the dataclass that declares the options, and the function receives
    one checked instance of it. `without` names options that this function does not use. Each input
    field in `fields` becomes a keyword too, and goes into `options.values`.
    """

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        signature = inspect.signature(function)
        own = dict(signature.parameters)
        declared = own.pop("options").annotation
        used = {
            name: option
            for name, option in options_of(declared, command).items()
            if name not in own and name not in without
        }

        def is_field(name: str) -> bool:
            return name in fields or (RAIN_001 in fields and bool(local_rain_percent(name)))

        @functools.wraps(function)
        def public(*arguments: Any, **keywords: Any) -> _Result:
            chosen: dict[str, Any] = {}
            values: dict[str, Any] = {}
            for name in [name for name in keywords if name not in own]:
                value = keywords.pop(name)
                if is_field(name):
                    values |= {} if value is None else {name: value}
                elif name in used or (fields and name == "values"):
                    chosen[name] = value
                elif not _has_no_effect(declared, name, value):
                    _refuse(function.__name__, name, declared, [*own, *used, *fields])
            if values:
                chosen["values"] = {**(chosen.get("values") or {}), **values}
            return function(*arguments, **keywords, options=declared(**chosen))

        added = [*map(_field_keyword, fields), *map(_option_keyword, used.values())]
        public.__signature__ = signature.replace(  # type: ignore[attr-defined]
            parameters=[*own.values(), *(parameter for parameter, _ in added)]
        )
        public.__annotations__ = {
            name: hint for name, hint in function.__annotations__.items() if name != "options"
        } | {parameter.name: parameter.annotation for parameter, _ in added}
        public.__doc__ = _with_entries(function.__doc__, "Returns", _entries(added))
        return public

    return decorate


def _has_no_effect(declared: Any, name: str, value: Any) -> bool:
    """Whether a keyword only repeats a default, as those from `Options().as_dict()` do."""
    if name in options_of(declared):
        return bool(declared(**{name: value}) == declared())
    return value is None and name in VALUE_FIELDS


def _refuse(function: str, name: str, declared: Any, known: Collection[str]) -> None:
    if name not in options_of(declared) and name not in VALUE_FIELDS:
        one_of("option", name, known)
    remedy = "Leave it out"
    if name in VALUE_FIELDS and "values" in known:
        remedy = f"To give it to every row, write values={{{name!r}: ...}}"
    raise InputError(f"{function} does not use the keyword {name}. {remedy}.")


def describe_options(declared: _Class) -> _Class:
    """Add each option of a dataclass to its docstring."""
    entries = _entries(map(_option_keyword, options_of(declared).values()))
    declared.__doc__ = _with_entries(
        declared.__doc__, "Examples", f"\nParameters\n----------\n{entries}"
    )
    return declared


def type_text(annotation: Any) -> str:
    """A type as one would write it, without the names of modules.

    >>> type_text(Iterable[Option] | None)
    'Iterable[Option] | None'
    """
    return re.sub(r"(\w+\.)+(?=\w)", "", inspect.formatannotation(annotation))


def _option_keyword(option: Option) -> tuple[Parameter, str]:
    text = option.help
    if isinstance(option.kind, Choice):
        text += f" One of: {', '.join(option.kind.choices)}."
    if option.default_text:
        text += f" Default: {option.default_text}."
    return _keyword(option.name, option.kind.accepts, option.default), text


def _field_keyword(name: str) -> tuple[Parameter, str]:
    field = FIELD[name]
    unit = f" Unit: {field.unit}." if field.unit else ""
    others = f" Other percentages work too, as in {LOCAL_RAIN}_p0_1." if name == RAIN_001 else ""
    return _keyword(name, float | str, None), field.meaning + unit + others


def _keyword(name: str, accepts: Any, default: Any) -> Parameter:
    annotation = accepts if accepts is Any else accepts | None
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _entries(keywords: Iterable[tuple[Parameter, str]]) -> str:
    return "\n".join(
        f"{parameter.name} : {type_text(parameter.annotation).removesuffix(' | None')}, optional\n"
        + textwrap.fill(text, 88, initial_indent="    ", subsequent_indent="    ")
        for parameter, text in keywords
    )


def _with_entries(docstring: str | None, section: str, entries: str) -> str:
    """The docstring with `entries` added just before one of its sections."""
    before, heading, after = inspect.cleandoc(docstring or "").partition(f"\n\n{section}\n")
    return f"{before}\n{entries}{heading}{after}"
