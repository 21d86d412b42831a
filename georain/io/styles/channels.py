"""The look of a channel plan: a colour for each channel, and dashes for horizontal polarization."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from georain.io.styles import qml
from georain.io.styles.qml import Symbol

CHANNEL_COLUMN = "planned_channel"
#: The legend lists at most this many channels and polarizations.
MOST_LISTED = 48
# Okabe and Ito's colours come first, as they can be told apart with any colour vision.
CHANNEL_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#b8a800"),
    *("#332288", "#882255", "#44aa99", "#8c510a"),
)
_OTHERS = "#999999"


def by_channel(labels: Sequence[str], halo: tuple[str, str, Symbol]) -> Element:
    """`labels` are values of the column, such as "25.557 GHz V". `halo` marks the failing links."""
    labels = sorted(labels, key=lambda label: (label.find("."), label))
    channels = list(dict.fromkeys(label.partition(" ")[0] for label in labels))
    rules = [halo]
    for label in labels:
        colour = CHANNEL_COLOURS[channels.index(label.partition(" ")[0]) % len(CHANNEL_COLOURS)]
        symbol = Symbol("line", colour, 0.6, level=2, is_dashed=label.endswith("H"))
        rules.append((f'"{CHANNEL_COLUMN}" = {_quoted(label)}', label, symbol))
    if len(labels) == MOST_LISTED:
        others = f'"{CHANNEL_COLUMN}" NOT IN ({", ".join(map(_quoted, labels))})'
        rules.append((others, "Other channels", Symbol("line", _OTHERS, 0.4, level=1)))
    return qml.rule_based(rules)


def _quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"
