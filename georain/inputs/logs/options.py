"""The options for reading a log. Each is declared once, here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from georain.core.declared_options import (
    Assignments,
    Choice,
    Group,
    Interval,
    Kind,
    Names,
    Number,
    check_options,
    option,
    options_of,
)
from georain.core.fields import FIELD
from georain.core.log_words import DATE_ORDERS, GAP_MEANINGS, RAIN_KINDS, SERIES_KINDS, SIGNS
from georain.options import Options


def _option(default: Any, kind: Kind, help: str, group: Group, **keywords: Any) -> Any:
    return option(default, kind, "", help, group, "measure fades", **keywords)


def _gauge_option(kind: Kind, help: str, **keywords: Any) -> Any:
    return option(None, kind, "", help, Group.INPUT, "measure", **keywords)


def _as_for_registers(name: str) -> Any:
    same = options_of(Options)[name]
    return _option(
        None, same.kind, same.help, same.group, metavar=same.metavar, when_absent=same.when_absent
    )


_BY_HEADER = "recognised by its header"


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    series: Sequence[str] = _option(
        (), Names(), "A column of samples.", Group.MAIN, metavar="NAME", when_absent=_BY_HEADER
    )
    kind: str | None = _option(
        None,
        Choice((*SERIES_KINDS, *RAIN_KINDS)),
        "What the samples are: received levels, a radiometer's temperatures, or attenuations. For "
        "a rain gauge, in measure only: the depth in each interval, a running total, a rate, or "
        "one row for each tip.",
        Group.MAIN,
        when_absent=_BY_HEADER,
    )
    link: Sequence[str] = _option(
        (),
        Names(),
        "A link or a gauge to read, in a log that names one in each row.",
        Group.MAIN,
        metavar="NAME",
        when_absent="all links",
    )
    where: Sequence[str] = _option(
        (),
        Names(),
        "Use only the rows that meet a condition, such as quality!=bad. The rest become gaps.",
        Group.INPUT,
        metavar="CONDITION",
    )
    transmit: Sequence[str] = _option(
        (),
        Names(),
        "For each series, the column of its transmit level, or none.",
        Group.INPUT,
        metavar="NAME",
        when_absent=_BY_HEADER,
    )
    sign: str | None = _option(
        None,
        Choice(SIGNS),
        "Give flip if the samples were logged with the opposite sign, and keep if they were not.",
        Group.INPUT,
    )
    scale: float | None = _option(
        None,
        Number(1e-6, 1e6),
        "Multiply the samples by this number. Give 0.01 for levels in hundredths of a dBm.",
        Group.INPUT,
        metavar="FACTOR",
    )
    valid: tuple[float, float] | None = _option(
        None,
        Interval(),
        "The lowest and the highest valid sample. Other samples count as missing.",
        Group.INPUT,
        metavar="LOW,HIGH",
    )
    date_order: str | None = _option(
        None,
        Choice(DATE_ORDERS),
        "The order of day, month and year in dates such as 03/04/2024.",
        Group.INPUT,
    )
    max_gap_s: float | None = _option(
        None,
        Number(0, 1e6),
        "An interval between samples that is longer than this, in seconds, is a gap.",
        Group.INPUT,
        metavar="S",
        when_absent="1.5 times the usual interval",
    )
    gaps: str | None = _gauge_option(
        Choice(GAP_MEANINGS),
        "For a rain gauge, what the time without a row means. Give dry if the record lists only "
        "the intervals with rain.",
        when_absent="missing, unless the record seems to leave out dry time",
    )
    record_days: float | None = _gauge_option(
        Number(0.001, 40_000),
        "For a gauge's record that leaves out dry time, the days for which the gauge was working.",
        metavar="DAYS",
        when_absent="from the first row to the last",
    )
    tip_mm: float | None = _gauge_option(
        Number(0.001, 10), "For a record of a gauge's tips, the depth of one tip.", metavar="MM"
    )
    medium_k: float = _option(
        285.0,
        Number(1, 330),
        "For a radiometer, the temperature of the medium, in kelvin.",
        Group.MODELS,
        metavar="K",
    )
    clear_k: float = _option(
        30.0,
        Number(0, 200),
        "For a radiometer, the sky temperature in clear sky, in kelvin.",
        Group.MODELS,
        metavar="K",
    )
    columns: Mapping[str, str] = _option(
        {},
        Assignments(sorted(FIELD)),
        options_of(Options)["columns"].help,
        Group.INPUT,
        flag="--column",
        metavar="FIELD=NAME",
        when_absent=_BY_HEADER,
    )
    layer: str | None = _as_for_registers("layer")
    encoding: str | None = _as_for_registers("encoding")

    def __post_init__(self) -> None:
        check_options(self)
