"""The engine's flags as Processing parameters. Their names are public: saved models hold them.

A parameter that is empty, or at its default, sends no flag.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .. import catalogue
from ..catalogue import DEFAULTS, MODELS
from ..errors import Refusal

_RUNS_DEFAULT: Any = object()


def as_text(value: Any) -> str:
    """An option's value, as one would type it."""
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


class Option:
    """A flag that takes text. `--snap-m` is the parameter `SNAP_M`."""

    def __init__(
        self,
        flag: str,
        title: str,
        help: str,
        *,
        advanced: bool = False,
        default: Any = _RUNS_DEFAULT,
    ) -> None:
        self.flag, self.title, self.help, self.advanced = flag, title, help, advanced
        self.name = flag.replace("-", "_").upper()
        default = DEFAULTS.get(self.name.lower()) if default is _RUNS_DEFAULT else default
        # A parameter without a default is optional, and an empty list is no default.
        self.default = None if default == [] else default

    def definition(self) -> QgsProcessingParameterDefinition:
        parameter = self._parameter()
        parameter.setHelp(self.help)
        if self.advanced:
            advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
            parameter.setFlags(parameter.flags() | advanced)
        return parameter

    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        text = algorithm.parameterAsString(parameters, self.name, context)
        # Joined by "=", a value that starts with a dash is still a value.
        return [f"--{self.flag}={value}" for value in self._values(text)] if text.strip() else []

    def _parameter(self) -> QgsProcessingParameterDefinition:
        default = None if self.default is None else as_text(self.default)
        return QgsProcessingParameterString(self.name, self.title, default, False, default is None)

    def _values(self, text: str) -> list[str]:
        is_default = self.default is not None and text.strip() == as_text(self.default)
        return [] if is_default else [text.strip()]


class Choice(Option):
    """It is stored by name, so that a saved model means the same after the list has grown."""

    def __init__(
        self,
        flag: str,
        title: str,
        choices: dict[str, str],
        *,
        advanced: bool = False,
        help: str = "",
    ) -> None:
        meanings = [f"<b>{name}</b>: {text}" for name, text in choices.items() if text]
        super().__init__(
            flag, title, "<br>".join(filter(None, [help, *meanings])), advanced=advanced
        )
        self.choices = choices

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(
            self.name,
            self.title,
            list(self.choices),
            defaultValue=self.default,
            usesStaticStrings=True,
        )


class Number(Option):
    _kind = QgsProcessingParameterNumber.Type.Double

    def __init__(
        self,
        flag: str,
        title: str,
        help: str,
        *,
        span: Sequence[float] = (0,),
        decimals: int = 3,
        **keywords: Any,
    ) -> None:
        """`span` is the least value, and then the greatest if there is one."""
        super().__init__(flag, title, help, **keywords)
        self._span, self._decimals = span, decimals

    def _parameter(self) -> QgsProcessingParameterDefinition:
        optional = self.default is None
        parameter = QgsProcessingParameterNumber(
            self.name, self.title, self._kind, self.default, optional, *self._span
        )
        parameter.setMetadata({"widget_wrapper": {"decimals": self._decimals}})
        return parameter

    def _values(self, text: str) -> list[str]:
        number = float(text)
        return [] if number == self.default else [as_text(number)]


class Count(Number):
    _kind = QgsProcessingParameterNumber.Type.Integer


class Switch(Option):
    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        return [f"--{self.flag}"] * algorithm.parameterAsBoolean(parameters, self.name, context)

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.title, False)


class Targets(Option):
    """Availabilities, separated by commas."""

    def _values(self, text: str) -> list[str]:
        low, high = catalogue.TARGET_SPAN_PERCENT
        try:
            usable = all(low <= float(part) <= high for part in text.split(","))
        except ValueError:
            usable = False
        if not usable:
            raise Refusal(
                f"“{self.title}” is {text.strip()}. Give availabilities from {low:g} to {high:g}, "
                "with decimal points and separated by commas, such as 99.9, 99.99."
            )
        return super()._values(text)


class File(Option):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFile(self.name, self.title, optional=True)


class ConstantsFile(File):
    """`--constants` again, since a file picker cannot hold the name of a set."""

    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        path = algorithm.parameterAsFile(parameters, self.name, context)
        if not path:
            return []
        if CONSTANTS.flags(algorithm, parameters, context):
            raise Refusal(f"Give “{CONSTANTS.title}” or “{self.title}”, not both.")
        if not Path(path).is_file():
            raise Refusal(f"There is no file {path}. Choose one that georain fit wrote.")
        return [f"--{CONSTANTS.flag}={path}"]


class Crs(Option):
    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        crs = algorithm.parameterAsCrs(parameters, self.name, context)
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        return [f"--{self.flag}={wkt}"] if crs.isValid() else []

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, self.title, optional=True)


class Assignments(Option):
    """A repeatable flag, written as `field=value; field=value`."""

    def _values(self, text: str) -> list[str]:
        return [item.strip() for item in re.split(r"[;\n]", text) if item.strip()]


class FieldPicker(Option):
    """`--column` for one field: `frequency_ghz` is the parameter `FREQUENCY_GHZ_FIELD`."""

    def __init__(self, field: str, *, advanced: bool = False, parent: str = "INPUT") -> None:
        help = f"The column that holds {field}. By default, it is recognised by its name."
        whose = "Column" if parent == "INPUT" else f"{parent.capitalize()}' column"
        is_name = field == f"{parent.lower().removesuffix('s')}_id"
        title = f"{whose}: {'Name' if is_name else catalogue.label(field)}"
        super().__init__("column", title, help, advanced=advanced)
        self.name, self.field, self.parent = f"{field.upper()}_FIELD", field, parent

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(
            self.name, self.title, parentLayerParameterName=self.parent, optional=True
        )

    def _values(self, text: str) -> list[str]:
        return [f"{self.field}={text}"]


class SubscriberPicker(FieldPicker):
    """`--subscriber-column`: `gain_b_dbi` is the parameter `SUBSCRIBER_GAIN_B_DBI_FIELD`."""

    def __init__(self, field: str, *, advanced: bool = False) -> None:
        super().__init__(field, advanced=advanced, parent="SUBSCRIBERS")
        self.flag = "subscriber-column"
        self.name = f"SUBSCRIBER_{self.name.removeprefix('SUBSCRIBER_')}"


def advanced_pickers(fields: Iterable[str], parent: str = "INPUT") -> list[Option]:
    return [FieldPicker(field, advanced=True, parent=parent) for field in fields]


def fields_of(*kinds: str, but: Iterable[str] = ()) -> list[str]:
    """The fields of the radios that are read for any of these kinds of row, such as "hubs"."""
    left_out = set(but)
    return [
        field
        for field in catalogue.VALUE_FIELDS
        if field not in left_out and {*kinds} & {*catalogue.READ_FOR[field]}
    ]


def quantity(field: str, help: str) -> Number:
    """The flag that gives a numeric field, limited to that field's bounds."""
    bounds = catalogue.QUANTITIES[field]
    span = bounds["low"], bounds["high"]
    return Number(field.replace("_", "-"), catalogue.label(field), help, span=span)


BUDGET = tuple(catalogue.BUDGET_FIELDS)


def declared(name: str) -> Option:
    """The parameter for one of the engine's options, made from its declaration."""
    option = catalogue.OPTIONS[name]
    flag, title, kind, help = (option[key] for key in ("flag", "title", "kind", "help"))
    advanced = option["group"] != "main"
    if option["when_absent"]:
        help += f" Default: {option['when_absent']}."
    if kind == "Choice":
        meanings = MODELS.get(name, {})
        choices = {choice: meanings.get(choice, "") for choice in option["choices"]}
        return Choice(flag, title, choices, advanced=advanced, help=help)
    if kind == "Switch":
        return Switch(flag, title, help, advanced=advanced)
    if kind == "Count":
        return Count(flag, title, help, advanced=advanced)
    # A number without an upper limit stays text, because a spin box cannot hold "inf".
    if kind == "Number" and option["span"]:
        return Number(flag, title, help, span=option["span"], advanced=advanced)
    return Option(flag, title, help, advanced=advanced)


def _declared_in(group: str, but: Sequence[str] = ()) -> list[Option]:
    options = catalogue.OPTIONS.items()
    return [declared(name) for name, o in options if o["group"] == group and name not in but]


PERCENT = declared("percent")
MODEL = Choice("model", declared("model").title, {**MODELS["earth-space"], **MODELS["terrestrial"]})
TERRESTRIAL_MODEL = Choice("model", MODEL.title, MODELS["terrestrial"])
DIFFERENTIAL = Choice(
    "differential",
    declared("differential").title,
    {**MODELS["differential"], "none": "Leave the pairs out"},
)
RAIN = declared("rain")
SNAP_M = declared("snap_m")
BAND_TOLERANCE = declared("band_tolerance")
RAIN_HEIGHT = declared("rain_height")
CONSTANTS = declared("constants")
RADIOS = File("radios", declared("radios").title, declared("radios").help)
TOTAL = declared("total")
ELEVATIONS = File(
    "elevations", declared("elevations").title, declared("elevations").help, advanced=True
)
PHYSICS = (
    CONSTANTS,
    ConstantsFile(
        "constants-file",
        "File of fitted constants (TOML)",
        "A file that georain fit wrote from your own measurements. It replaces the published set.",
        advanced=True,
    ),
    *_declared_in("models", but=("constants", "rain_height", "radios")),
)
PAIRING = tuple(_declared_in("pairs", but=("differential",)))
SET = Assignments(
    "set", "Values for every row", "Such as: frequency_ghz=23; polarization=V; fade_margin_db=35"
)
COLUMN = Assignments(
    "column",
    "Other columns",
    "For fields without a picker, such as: eirp_dbm=EIRP. With losses_db= no column is read.",
    advanced=True,
)
_OFFERED_APART = ("frequency_ghz", "target_percent", "max_subscribers")
#: How a layer of hubs is read.
HUB_READING = (
    *(FieldPicker(field, parent="HUBS") for field in ("hub_id", "frequency_ghz")),
    Assignments("set", "Values for every hub", "Such as: gain_b_dbi=36; threshold_dbm=-79"),
    *advanced_pickers(fields_of("hubs", but=_OFFERED_APART), "HUBS"),
    COLUMN,
    Crs(
        "crs", "CRS of the hubs, if their own is wrong", "Coordinates are not moved.", advanced=True
    ),
)
READING = (
    COLUMN,
    Assignments(
        "where",
        catalogue.OPTIONS["where"]["title"],
        catalogue.OPTIONS["where"]["help"] + " Separate several conditions with semicolons.",
        advanced=True,
    ),
    declared("pair_by"),
    Crs("crs", "CRS, if the layer's own is wrong", "Coordinates are not moved.", advanced=True),
    File(
        "sites",
        "File of the sites that the links name",
        "For links that have no coordinates.",
        advanced=True,
    ),
    File(
        "config",
        "Settings file (TOML)",
        "It gives the parameters that you leave at their defaults.",
        advanced=True,
    ),
)
