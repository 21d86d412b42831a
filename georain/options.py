"""The options of a run, checked once."""

import math
import operator
import os
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from georain.core.checks import number, numbers, one_of
from georain.core.errors import InputError
from georain.core.fields import (
    FIELDS,
    MOST_RAIN_HEIGHT_KM,
    VALUE_FIELDS,
    is_field,
    local_rain_percent,
)
from georain.models.correlation import DEFAULT_DECAY
from georain.models.registry import DIFFERENTIAL, EARTH_SPACE, SPECIFIC, TERRESTRIAL

PATH_MODELS = list({**TERRESTRIAL, **EARTH_SPACE})
MAP_KINDS = ("rain", "rain-height", "attenuation", "range")
DIFFERENTIAL_MODELS = [*DIFFERENTIAL, "none"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `run` and of the `predict` functions. Each is the flag of the same name.

    >>> Options(percent="0.01, 1").percent
    (1.0, 0.01)
    """

    #: The percentages of an average year at which to give results.
    percent: tuple[float, ...] = (0.1, 0.01, 0.001)
    model: str = "souza2"
    #: A set of the model's constants; by default, the one that suits the source of rain.
    constants: str | None = None
    differential: str = "souza"
    specific: str = "p838-3"
    #: "p837-7", "p837-6", "zone:N", or the path of a gauge's table or of a raster.
    rain: str = "p837-7"
    #: In km, or the path of a raster; by default, P.839-4.
    rain_height: float | str | None = None
    snap_m: float = 25.0
    band_tolerance: float = 15.0
    worst: int | None = None
    discrimination_db: float | None = None
    correlation_km: float | None = None
    correlation_decay: float = DEFAULT_DECAY
    #: `--column`: a column's name for each field, or "" for none.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: `--set`: one value of a field for every row.
    values: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    layer: str | None = None
    #: A layer or sheet of the input, or another file, with the sites that the links name.
    sites: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Options":
        """Options from keywords. One that is None keeps its default."""
        for name in options:
            one_of("option", name, [option.name for option in fields(cls)])
        return cls(**{name: value for name, value in options.items() if value is not None})

    def __post_init__(self) -> None:
        checked = {
            "percent": _percentages(self.percent),
            "model": one_of("--model", self.model, PATH_MODELS),
            "constants": _text("--constants", self.constants),
            "differential": one_of("--differential", self.differential, DIFFERENTIAL_MODELS),
            "specific": one_of("--specific", self.specific, SPECIFIC),
            "rain": _text("--rain", self.rain),
            "rain_height": _rain_height(self.rain_height),
            "snap_m": number("--snap-m", self.snap_m, 0, 10_000),
            "band_tolerance": number("--band-tolerance", self.band_tolerance, 0, math.inf),
            "worst": _count("--worst", self.worst),
            "discrimination_db": _optional("--discrimination-db", self.discrimination_db, 0, 200),
            "correlation_km": _optional("--correlation-km", self.correlation_km, 0.01, 100),
            "correlation_decay": number("--correlation-decay", self.correlation_decay, 0.001, 10),
            "columns": _by_field("--column", self.columns, FIELDS),
            "values": _by_field("--set", self.values, VALUE_FIELDS),
            "crs": None if self.crs is None else str(self.crs),
            "layer": _text("--layer", self.layer),
            "sites": _text("--sites", self.sites),
            "encoding": _encoding(self.encoding),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def as_dict(self) -> dict[str, Any]:
        """Plain values, as JSON holds them and as `of` takes them back."""
        plain = asdict(self)
        return {name: "inf" if value == math.inf else value for name, value in plain.items()}


def _percentages(value: Any) -> tuple[float, ...]:
    try:
        return numbers("--percent", value, 1e-6, 50)[::-1]
    except InputError as error:
        raise InputError(
            f"{error} It is the share of the year, written with a point: for an availability of "
            "99.99 %, give 0.01."
        ) from None


def _optional(what: str, value: Any, low: float, high: float) -> float | None:
    return None if value is None else number(what, value, low, high)


def _count(what: str, value: Any) -> int | None:
    if value is None:
        return None
    if hasattr(value, "__index__") and operator.index(value) >= 1:
        return operator.index(value)
    raise InputError(f"{what} is {value!r}. Give a whole number, 1 or more.")


def _text(what: str, value: Any) -> str | None:
    if value is None or (isinstance(value, str | os.PathLike) and os.fspath(value)):
        return None if value is None else str(value)
    raise InputError(f"{what} is {value!r}. Give a name.")


def _rain_height(value: Any) -> float | str | None:
    try:
        float(value)
    except (TypeError, ValueError):
        return _text("--rain-height", value)
    return number("--rain-height, in km,", value, 0, MOST_RAIN_HEIGHT_KM)


def _encoding(value: Any) -> str | None:
    try:
        b"    ".decode(value or "utf-8", errors="ignore")
    except (LookupError, TypeError, UnicodeError):
        raise InputError(f"Unknown --encoding {value!r}. Give one such as cp1252.") from None
    return value


def _by_field(what: str, given: Any, known: Collection[str]) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} is {given!r}. Give a table of fields and their values.")
    for name in map(str, given):
        if not (local_rain_percent(name) or (known is FIELDS and is_field(name))):
            one_of(f"field for {what},", name, known)
    return {name: str(value) for name, value in given.items()}
