"""Recognise columns by the words of their headers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from georain.core.fields import Rule
from georain.io.parsing.header_words import CONCEPTS, END_WORDS, NEUTRAL, WEAK_END_WORDS
from georain.io.parsing.measurement_words import MEASUREMENT_CONCEPTS
from georain.io.parsing.units import CONVERSIONS, SPELLINGS, unit_named

_END_OF = {word: end for end, words in END_WORDS.items() for word in words.split()}
_UNITS = {unit for units in CONVERSIONS.values() for unit in units}
_MEANINGS: dict[str, set[str]] = defaultdict(set)
for _table in (CONCEPTS, MEASUREMENT_CONCEPTS, SPELLINGS, {unit: unit for unit in _UNITS}):
    for _concept, _words in _table.items():
        for _word in _words.split():
            _MEANINGS[_word].add(_concept)
_KNOWN = {*_MEANINGS, *_END_OF}
_SHAPEFILE_NAME_LENGTH = 10

# These spellings must not be split at punctuation or at capital letters.
_WHOLE_WORDS = (
    (r"([GMk]Hz|dB[miWd]?|mW|kW)(?![a-z])", lambda match: f" {match[0].lower()} "),
    (r"(?i)(?<![a-z])(n\s*/\s*s|[el]\s*/\s*[wo]|h\s*/\s*v|v\s*/\s*h)(?![a-z])", " hem "),
    (r"(?i)(?<![a-z])[sc]\s*/\s*i(?![a-z])", " si "),
    (r"(?i)mm\s*[/_]\s*h(r|our|ora)?(?![a-z])", " mmh "),
    (r"(?i)(?<![a-z])in\s*/\s*hr?(?![a-z])", " inh "),
    (r"(?i)(?<![a-z])[dg]{1,3}[\W_º]*mm[\W_ms]*(?![a-z])", " dd "),
    (r"%", " percent "),
    (r"[°º]", " deg "),
)


@dataclass(frozen=True)
class Header:
    #: The column's position, since two columns may share a name.
    index: int
    name: str
    words: tuple[str, ...]
    #: The link end: "a" or "b", "" if the words name neither, or "?" if they name both.
    end: str = ""
    #: The ends that it names, in order, without words such as "tx" and "rx" that may name a role.
    sides: str = ""

    @property
    def is_unnamed(self) -> bool:
        return re.fullmatch(r"(column_|Unnamed: |Field)\d+|", self.name) is not None

    def has(self, concept: str) -> bool:
        return any(concept == word or concept in _MEANINGS.get(word, ()) for word in self.words)

    def unit(self, units: Collection[str]) -> str | None:
        """The last of its words that is one of `units`: "frequency_ghz (MHz)" is in MHz."""
        return next((u for u in map(unit_named, reversed(self.words)) if u in units), None)

    def fit(self, rule: Rule, units: Collection[str] = ()) -> int | None:
        """0 if `rule` matches every word, 1 if some words are unknown, None if it does not fit."""
        needs = rule.needs.split()
        if not all(map(self.has, needs)) or any(map(self.has, rule.forbids.split())):
            return None
        if rule.end not in ("any", self.end or self._weak_end(rule)):
            return None
        allowed = {*needs, *rule.allows.split(), *units, *NEUTRAL}
        others = [
            word for word in self.words if word not in _END_OF and word not in ("0", "1", "2")
        ]
        if any(word in _MEANINGS and not _MEANINGS[word] & allowed for word in others):
            return None
        if all(word in _MEANINGS for word in others):
            return 0
        return 1 if rule.open else None

    def _weak_end(self, rule: Rule) -> str:
        ends = [WEAK_END_WORDS[word] for word in self.words if word in WEAK_END_WORDS]
        # "de" usually means "of", so it names an end only if the rule asks for an end.
        return ends[-1] if ends and (rule.end or "end" in self.words) else ""


def read_headers(names: Sequence[str]) -> list[Header]:
    """Split each name into words, and resolve the words that depend on the other columns."""
    headers = [Header(index, name, words_of(name)) for index, name in enumerate(names)]
    angles = [h for h in headers if h.has("lat") or h.has("lon")]
    located = angles + [h for h in headers if any(map(h.has, ("x", "y", "east", "north")))]
    # Ends are numbered 0 and 1, or 1 and 2. If all three digits occur, they are not ends.
    numbered = located or [h for h in headers if h.has("site") or h.has("gain")]
    digits = {word for header in numbered for word in header.words} & {"0", "1", "2"}
    # pandas adds a number to a repeated column name: lat and lat.1.
    repeated = any(h.name.endswith(".1") and h.name[:-2] in names for h in located)
    pair = "01" if "0" in digits or repeated else "12"
    end_of = {**_END_OF, **({} if len(digits) == 3 else dict(zip(pair, "ab", strict=True)))}
    duplicates = [h for h in located if names.count(h.name) == 2 and not _end(h.words, end_of)]
    # If both coordinate names occur twice, the first of each is end a and the second is end b.
    by_order = {}
    if len(duplicates) >= 4:
        by_order = {h: "b" if h.index > names.index(h.name) else "a" for h in duplicates}
    # In "lat_s", s means seconds if there is a column of minutes, and south otherwise.
    renamed = {} if any(header.has("min") for header in angles) else {"s": "south"}
    # Spanish "longitud" is a length, unless a latitude goes with it.
    ends = {h: by_order.get(h) or _end(h.words, end_of) for h in headers}
    latitudes = {ends[h] for h in angles if h.has("lat")}

    resolved = []
    for header in headers:
        words, end = header.words, ends[header]
        if header in angles:
            words = tuple(renamed.get(word, word) for word in words)
        elif len(header.name) == _SHAPEFILE_NAME_LENGTH and words[-1:] == ("d",):
            words = words[:-1]  # A Shapefile truncated "dB" or "dBm" to "d".
        if "longitud" in words and not {*words} & {"satelite", *WEAK_END_WORDS} - {"de"}:
            meaning = "lon" if end in latitudes and "km" not in words else "length"
            words = tuple(meaning if word == "longitud" else word for word in words)
        sides = "".join(end_of[w] for w in words if w in end_of and not _is_role(w))
        resolved.append(replace(header, words=words, end=end, sides=sides))
    return resolved


def _is_role(word: str) -> bool:
    return word in ("transmissor", "transmisor") or not _MEANINGS.get(word, set()).isdisjoint(
        ("transmit", "receive")
    )


def best_fits(
    headers: Iterable[Header], rules: Sequence[Rule], units: Collection[str] = ()
) -> list[Header]:
    """The best matches of the first rule that fits. Callers must not guess between several."""
    headers = list(headers)
    for place, rule in enumerate(rules):
        fits = [(header.fit(rule, units), header) for header in headers]
        if found := [header for fit, header in fits if fit == 0]:
            return found
        if found := [header for fit, header in fits if fit == 1]:
            return found + (best_fits(headers, rules[place + 1 :], units) if rule.wary else [])
    return []


def is_known(text: str) -> bool:
    """Whether the text consists only of known header words."""
    words = words_of(text)
    return bool(words) and all(word in _KNOWN for word in words)


def is_fragment(text: str) -> bool:
    """Whether the text is only an end, a unit or a part of an angle, and so names no field."""
    fragments = {*_UNITS, "whole", "min", "sec", "hem"}
    return all(word in _END_OF or _MEANINGS.get(word, set()) & fragments for word in words_of(text))


def words_of(name: str) -> tuple[str, ...]:
    """Split a header into lower-case words without accents.

    >>> words_of("Frequência (GHz)"), words_of("txLatDeg"), words_of("FADEMARGIN")
    (('frequencia', 'ghz'), ('tx', 'lat', 'deg'), ('fade', 'margin'))
    """
    for pattern, replacement in _WHOLE_WORDS:
        name = re.sub(pattern, replacement, name)
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    tokens = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+", letters)
    return tuple(word for token in tokens for word in _split(token.lower()))


def _end(words: Iterable[str], end_of: dict[str, str]) -> str:
    ends = {end_of[word] for word in words if word in end_of}
    return "?" if len(ends) > 1 else "".join(ends)


@cache
def _split(token: str) -> tuple[str, ...]:
    """Split joined words, or complete a word that a Shapefile truncated. Keep any other token."""
    if token in _KNOWN or len(token) > 40:
        return (token,)
    if len(token) >= 5 and (whole := sorted(word for word in _KNOWN if word.startswith(token))):
        return (whole[0],)
    return _segments(token) or (token,)


@cache
def _segments(token: str) -> tuple[str, ...]:
    # Of single letters, only those that name an end or an axis are split off.
    if token in _KNOWN and (len(token) > 1 or token in "abxy"):
        return (token,)
    options = [
        (token[:cut], *rest)
        for cut in range(len(token) - 1, 0, -1)
        if _segments(token[:cut]) == (token[:cut],) and (rest := _segments(token[cut:]))
    ]
    return min(options, key=len, default=())
