"""How an option is declared: as a field of a dataclass, with its kind of value and its help.

Flags, Python keywords, config files, the plugin's parameters and the manual are derived from that.
"""

import dataclasses
import operator
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Any, ClassVar

from georain.core.checks import number, numbers, one_of
from georain.core.errors import InputError

PathLike = str | os.PathLike[str]
#: One number, several, or text such as "0.1, 0.01".
NumberList = float | Iterable[float] | str
#: Each percentage adds up to four columns, and a GeoPackage holds at most 2,000.
MOST_PERCENTAGES = 400


class Group(Enum):
    """The headings of `--help`, in order."""

    MAIN = "Main options"
    BUDGET = "Link budget"
    STATION = "Earth stations"
    INPUT = "Reading the input"
    MODELS = "Climate and models"
    PATH = "Terrain and multipath"
    PAIRS = "Pairs and interference"
    BATCH = "Batch runs"
    MESSAGES = "Messages"


@dataclass(frozen=True)
class Kind:
    """A kind of value. This base class takes any text that is not empty."""

    #: The type that a Python caller may give.
    accepts: ClassVar[Any] = str

    def check(self, flag: str, value: Any) -> Any:
        """The value in its normal form. A value that cannot be used raises `InputError`."""
        if isinstance(value, str | os.PathLike) and os.fspath(value):
            return str(value)
        raise InputError(f"{flag} is {value!r}. Give a name.")


class Text(Kind):
    pass


class NameOrPath(Kind):
    """Either a name, such as "p837-7", or the path of an input file."""

    accepts = PathLike


class Folder(NameOrPath):
    """The path of a folder of inputs."""


class Crs(Kind):
    accepts = Any

    def check(self, flag: str, value: Any) -> str:
        return str(value)


class Encoding(Kind):
    def check(self, flag: str, value: Any) -> Any:
        try:
            b"    ".decode(value or "utf-8", errors="ignore")
        except (LookupError, TypeError, UnicodeError):
            raise InputError(f"Unknown {flag} {value!r}. Give one such as cp1252.") from None
        return value


class Names(Kind):
    """A flag that may be repeated."""

    accepts = Sequence[str]

    def check(self, flag: str, value: Any) -> tuple[str, ...]:
        return (value,) if isinstance(value, str) else tuple(map(str, value))


class NamesOrPaths(Names, NameOrPath):
    """One name or path of an input, or several."""

    accepts = PathLike | Sequence[PathLike]

    def check(self, flag: str, value: Any) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(Kind.check(self, flag, item) for item in items)


class Switch(Kind):
    """A flag that takes no value."""

    accepts = bool

    def check(self, flag: str, value: Any) -> bool:
        if value in (True, False):
            return bool(value)
        raise InputError(f"{flag} is {value!r}. Give true or false, without quotes.")


@dataclass(frozen=True)
class Choice(Kind):
    choices: Sequence[str]

    def check(self, flag: str, value: Any) -> str:
        return one_of(flag, value, self.choices)


@dataclass(frozen=True)
class Number(Kind):
    accepts = float
    low: float
    high: float

    def check(self, flag: str, value: Any) -> float:
        return number(flag, value, self.low, self.high)


class Count(Kind):
    accepts = int

    def check(self, flag: str, value: Any) -> int:
        if hasattr(value, "__index__") and operator.index(value) >= 1:
            return operator.index(value)
        raise InputError(f"{flag} is {value!r}. Give a whole number, 1 or more.")


@dataclass(frozen=True)
class NumberOrPath(NameOrPath):
    accepts = float | PathLike
    unit: str
    low: float
    high: float

    def check(self, flag: str, value: Any) -> float | str:
        try:
            float(value)
        except (TypeError, ValueError):
            return super().check(flag, value)
        return number(f"{flag}, in {self.unit},", value, self.low, self.high)


@dataclass(frozen=True)
class NumberOrName(Kind):
    accepts = float | str
    low: float
    high: float
    name: str

    def check(self, flag: str, value: Any) -> float | str:
        if value == self.name:
            return self.name
        try:
            return number(flag, value, self.low, self.high)
        except InputError as error:
            raise InputError(f"{str(error).removesuffix('.')}, or {self.name}.") from None


class Percentages(Kind):
    """Percentages of the year, from the largest to the smallest."""

    accepts = NumberList

    def check(self, flag: str, value: Any) -> tuple[float, ...]:
        try:
            percent = numbers(flag, value, 1e-6, 50)[::-1]
        except InputError as error:
            raise InputError(
                f"{error} It is a percentage of the year, with a decimal point: for an "
                "availability of 99.99 %, give 0.01."
            ) from None
        if len(percent) > MOST_PERCENTAGES:
            raise InputError(
                f"{flag} has {len(percent):,} percentages, over the limit of {MOST_PERCENTAGES}. "
                "Give fewer."
            )
        return percent


class Interval(Kind):
    accepts = NumberList

    def check(self, flag: str, value: Any) -> tuple[float, ...]:
        bounds = numbers(flag, value, -1e6, 1e6)
        if len(bounds) != 2:
            raise InputError(f"{flag} takes the lowest and the highest value, as in {flag}=-89,0.")
        return bounds


@dataclass(frozen=True)
class Assignments(Kind):
    """A text for each of some fields. On the command line, a repeated FIELD=TEXT."""

    accepts = Mapping[str, Any]
    #: The fields to suggest, and a test for any other names that are accepted.
    fields: Collection[str]
    is_field: Callable[[str], object] = lambda _: False

    def check(self, flag: str, value: Any) -> dict[str, str]:
        if not isinstance(value, Mapping):
            raise InputError(f"{flag} is {value!r}. Give a table of fields and their values.")
        for name in map(str, value):
            if not self.is_field(name):
                one_of(f"field for {flag},", name, self.fields)
        return {name: str(text) for name, text in value.items()}


@dataclass(frozen=True)
class Option:
    kind: Kind
    #: Its name in a form.
    title: str
    help: str
    group: Group
    #: The space-separated commands that use it. Their Python functions take it as a keyword.
    commands: str
    _: KW_ONLY
    metavar: str | None = None
    #: What happens without the option, where its default is None.
    when_absent: str = ""
    #: Its flag, where that is not its name with dashes.
    flag: str = ""
    #: These two are taken from the dataclass.
    name: str = ""
    default: Any = None

    @property
    def is_path(self) -> bool:
        return isinstance(self.kind, NameOrPath)

    def names_input(self, path: Path) -> bool:
        """Whether this value is an input that exists, and so is not a name."""
        return path.is_file() or (isinstance(self.kind, Folder | NamesOrPaths) and path.is_dir())

    @property
    def default_text(self) -> str:
        if isinstance(self.default, tuple):
            return ",".join(map(str, self.default)) or self.when_absent
        if isinstance(self.default, float):
            return f"{self.default:g}"
        return str(self.default) if self.default else self.when_absent


def option(default: Any, *arguments: Any, **keywords: Any) -> Any:
    """A field of a dataclass of options. The arguments after `default` are those of `Option`."""
    metadata = {"option": Option(*arguments, **keywords)}
    if default == {}:
        return dataclasses.field(default_factory=dict, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


def options_of(declared: Any, command: str | None = None) -> dict[str, Option]:
    """The options of a dataclass, by name; with `command`, only those that it uses."""
    found = {}
    for field in dataclasses.fields(declared):
        option = field.metadata["option"]
        if command is None or command in option.commands.split():
            found[field.name] = replace(
                option,
                name=field.name,
                flag=option.flag or "--" + field.name.replace("_", "-"),
                default=None if field.default is dataclasses.MISSING else field.default,
            )
    return found


def check_options(instance: Any) -> None:
    """Check each value of a frozen dataclass of options, and put it in its normal form.

    None stands for the option's default.
    """
    for name, option in options_of(instance).items():
        value = getattr(instance, name)
        if value is not None:
            value = option.kind.check(option.flag, value)
        else:
            value = {} if isinstance(option.kind, Assignments) else option.default
        object.__setattr__(instance, name, value)
