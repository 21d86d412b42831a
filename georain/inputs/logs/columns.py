"""Which columns of a log hold the samples, their transmit levels, and the names of the links."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from georain.core.errors import InputError
from georain.core.log_words import SERIES_KINDS
from georain.inputs.columns import Columns
from georain.inputs.logs.options import LogOptions
from georain.inputs.logs.samples import header_unit
from georain.io.parsing.header_words import END_WORDS
from georain.io.parsing.headers import Header
from georain.io.parsing.measurement_words import MARKERS, has_marker
from georain.io.parsing.numbers import clean_text, matches, parse_numbers

_END_WORDS = {*" ".join(END_WORDS.values()).split()}
_ROLES = ("level", "transmit", "receive", "power", "filler", "db", "dbm", "dbw", "mw", "w")
_KEY_CONCEPTS = ("link", "site", "id", "name", "polarization", "frequency", "sector", "satellite")
_STATES = r"(?i)^(up|down|ok|on|off|true|false|yes|no|fail\w*)$"
_ROLE_WORDS = {*" ".join(MARKERS[m] for m in ("received", "sent", "mean")).split()}


class Choice(NamedTuple):
    kind: str
    samples: list[Header]
    #: Every column that may be a transmit level; or, if the user named them, one for each series.
    transmit: list[Header]
    #: The columns that together name each row's link.
    keys: list[Header]


def label(columns: Columns, header: Header) -> str:
    """A column's name; with its place, where another has the same."""
    is_twin = columns.table.column_names.count(header.name) > 1
    return f"{header.name} #{header.index + 1}" if is_twin else header.name


def find_again(columns: Columns, first: Columns, header: Header) -> Header:
    """In a later file, the column that `header` was in the first."""
    place = [h.index for h in first.headers if h.name == header.name].index(header.index)
    name = header.name.strip().casefold()
    for alike in (
        [h for h in columns.headers if h.name == header.name],
        [h for h in columns.headers if h.name.strip().casefold() == name],
    ):
        if place < len(alike):
            return alike[place]
    raise InputError(
        f"It has no column {header.name!r}, as the first file has. Its columns are: "
        f"{columns.listing()}. Give all files the same names, or move this one out of the folder."
    )


def choose_columns(columns: Columns, taken: Collection[Header], request: LogOptions) -> Choice:
    """`taken` are the columns that hold times, rain rates or elevations."""
    kind, names, transmit = request.kind, request.series, request.transmit
    free = [h for h in columns.headers if h not in taken]
    samples = [_named(columns, name, "--series") for name in dict.fromkeys(names)]
    keys = _keys(columns, [h for h in free if h not in samples and not kind_of(h)])
    if "link_id" in (request.columns or {}):
        keys = columns.candidates("link_id")
    free = [h for h in free if h not in keys]
    samples = samples or _by_header(columns, free, kind)
    kinds = {kind} if kind else set(map(kind_of, samples))
    if len(kinds) != 1 or "" in kinds or not samples:
        raise InputError(
            "Cannot tell which columns hold the samples, and of what. The columns are: "
            f"{columns.listing()}. Name them with --series, and give --kind "
            f"{', '.join(SERIES_KINDS[:-1])} or attenuation."
        )
    kind = kinds.pop()
    if extremes := [h.name for h in samples if has_marker(h.words, "extreme")]:
        columns.notes.warnings.append(
            f"{extremes[0]!r} is the extreme of each interval, and is taken to last throughout it. "
            "The deepest value overstates the time in fade, and the shallowest understates it."
        )

    if [name.lower() for name in transmit] == ["none"]:
        sent = []
    elif transmit:
        sent = [_named(columns, name, "--transmit") for name in transmit]
        if kind != "level" or len(sent) != len(samples):
            raise InputError(
                "Give one --transmit for each column of received levels, in the same order: "
                f"{', '.join(h.name for h in samples if kind == 'level') or 'there is none'}."
            )
    else:
        sent = [h for h in free if kind == "level" and _is_sent(h) and h not in samples]
    return Choice(kind, samples, sent, keys)


def transmitter_of(received: Header, choice: Choice) -> Header | None:
    """The transmit level that is surely that of a received one.

    A radio logs its own transmitter beside its own receiver, but hears the far one. So where
    headers name the ends, only a lone far transmitter is sure.
    """
    if is_net(received):
        return None
    usable = [h for h in choice.transmit if not has_marker(h.words, "extreme", "control")]
    if len(usable) == len(choice.samples) == 1 and has_marker(usable[0].words, "far"):
        return None if has_marker(received.words, "far") else usable[0]
    own = _own_words(received)
    alike = [h for h in usable if _own_words(h) == own and not own & _END_WORDS]
    if not alike and len(usable) == len(choice.samples) == 1 and not _own_words(usable[0]):
        alike = usable
    return alike[0] if len(alike) == 1 else None


def is_net(header: Header) -> bool:
    """Whether a level is already the received less the transmitted, as in "RSL - TSL"."""
    if header.has("attenuation"):
        return True
    return _is_received(header) and (header.has("transmit") or has_marker(header.words, "sent"))


def kind_of(header: Header) -> str:
    """What a header says that its samples are; or "" for nothing, and for any other quantity."""
    if _is_other(header):
        return ""
    found = [kind for kind in SERIES_KINDS if header.has(kind)]
    if found:
        return found[-1]
    in_watts = header_unit(header).endswith("w")
    if has_marker(header.words, "received") or (header.has("receive") and in_watts):
        return "level"
    return "temperature" if "k" in header.words else ""


def _by_header(columns: Columns, free: list[Header], kind: str | None) -> list[Header]:
    found = [h for h in free if kind_of(h) and kind in (None, kind_of(h))]
    if not found and kind:
        found = [h for h in free if not (h.is_unnamed or kind_of(h) or _is_other(h))]
        if len(found) > 1:
            columns.notes.warnings.append(
                f"Each of {', '.join(h.name for h in found)} is taken as a link's {kind}. If one "
                "is something else, name the right ones with --series."
            )
    if not found and kind == "level":
        # A whole path's loss is a level, but for its sign.
        found = [h for h in free if kind_of(h) == "attenuation"]
    likely = [h for h in found if not has_marker(h.words, "extreme")]
    if found and not likely:
        raise InputError(
            f"The log has only the extremes of each interval: {', '.join(h.name for h in found)}. "
            "They do not say how long a fade lasted. For a bound, choose one, as in --series "
            f'"{found[0].name}".'
        )

    def is_link(header: Header) -> bool:
        return bool(_own_words(header)) and header_unit(header).startswith("db")

    # Beside a received level, a mere "Power" or a "Tank level" is something else.
    if any(map(_is_received, likely)):
        likely = [h for h in likely if kind_of(h) != "level" or _is_received(h) or is_link(h)]
    # A mean beside the sample itself is no second link.
    plain = [_own_words(h) for h in likely if not has_marker(h.words, "mean")]
    likely = [h for h in likely if not (has_marker(h.words, "mean") and _own_words(h) in plain)]
    if unused := [h.name for h in free if h not in likely and not (h.is_unnamed or _is_sent(h))]:
        columns.notes.remarks.append(f"Columns not taken as samples: {', '.join(unused[:20])}.")
    return likely


def _keys(columns: Columns, free: list[Header]) -> list[Header]:
    """A column with a new value in most rows numbers the rows, and one of decimals measures."""

    def repeats(header: Header) -> bool:
        cells = clean_text(columns.table.column(header.index))
        if not 0 < pc.count_distinct(cells).as_py() <= max(columns.count / 2, 1):
            return False
        if matches(cells, _STATES).sum() == len(cells.drop_null()):
            return False
        if not header.has("frequency"):
            return not matches(cells, r"^[+-]?\d+[.,]\d*[1-9]\d*$").any()
        # A beacon's frequency drifts, but by less than lies between two channels.
        value = parse_numbers(cells, columns.decimal).value
        steps = np.diff(np.unique(value[~np.isnan(value)]))
        return bool((steps > 1e-4 * np.fmax.reduce(value)).all())

    return [h for h in free if _names_a_link(h) and repeats(h)]


def _names_a_link(header: Header) -> bool:
    """Every word must fit: "Link capacity" and "Radio mode" change with the rain."""
    words = [Header(0, word, (word,)) for word in header.words]
    hints = [has_marker(w.words, "key") or any(map(w.has, _KEY_CONCEPTS)) for w in words]
    plain = [any(map(w.has, ("filler", "number", "ghz", "mhz", "receive"))) for w in words]
    return any(hints) and all(map(max, hints, plain))


def _named(columns: Columns, name: str, flag: str) -> Header:
    labelled = [h for h in columns.headers if label(columns, h) == name]
    try:
        return labelled[0] if labelled else columns.named(name)
    except InputError as error:
        if twins := [h for h in columns.headers if h.name.casefold() == name.casefold()]:
            places = " or ".join(f'{flag} "#{h.index + 1}"' for h in twins)
            raise InputError(f"Several columns are named {name!r}. Give {places}.") from error
        raise


def _is_received(header: Header) -> bool:
    return header.has("receive") or has_marker(header.words, "received")


def _is_sent(header: Header) -> bool:
    if _is_received(header) or has_marker(header.words, "housekeeping") or header.has("frequency"):
        return False
    is_power = any(map(header.has, ("level", "db", "mw", "w", "dbw"))) or not _own_words(header)
    return has_marker(header.words, "sent", "control") or (header.has("transmit") and is_power)


def _is_other(header: Header) -> bool:
    """Whether it is a quantity that only shares a word or a unit with the samples."""
    if has_marker(header.words, "housekeeping", "predicted", "not_rain", "control"):
        return True
    if (header.has("transmit") or has_marker(header.words, "sent")) and not _is_received(header):
        return True
    return any(map(header.has, ("margin", "threshold", "eirp", "gain", "percent")))


def _own_words(header: Header) -> frozenset[str]:
    """The words that say whose level it is: the 1 of "RSL 1 (dBm)"."""
    return frozenset(
        word
        for word in header.words
        if word not in _ROLE_WORDS and not any(map(Header(0, "", (word,)).has, _ROLES))
    )
