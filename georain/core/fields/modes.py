"""The fields of radios with adaptive modulation, and those of the table that lists their modes."""

from dataclasses import replace

from georain.core.fields.field import Applies, Field, Rule
from georain.core.fields.radio import RADIO_FIELDS
from georain.core.fields.spectrum import SPECTRUM_FIELDS

#: The name of the built-in radio.
ETSI_LIMITS = "etsi-limits"

_LINK_OR_HUB = Applies.LINK | Applies.HUB
_MODEL_WORDS = ("model", "modelo", "type", "tipo", "profile", "perfil")
_RADIO_WORDS = ("radio", "equipment", "equipamento", "equipo")
_BIT_RATES = "mbps gbps kbps"

_RADIO = Field(
    "radio",
    "Radio",
    f"The radio at both ends: a name in the table of `--radios`, or `{ETSI_LIMITS}`. The judged "
    "mode gives the threshold and the required S/I, and limits the power.",
    _LINK_OR_HUB,
    headers=(
        *(
            Rule(f"{radio} {model}", "name equipment", open=True, forbids="antenna antena ant")
            for radio in _RADIO_WORDS
            for model in _MODEL_WORDS
        ),
        Rule("radio", "name", forbids="link site antenna antena ant channel canal level"),
    ),
)
_REQUIRED = Field(
    "required_mbps",
    "Required capacity",
    "The capacity that must be kept at the target availability. The lowest mode of the radio that "
    "gives it is judged. By default that is the lowest of all.",
    _LINK_OR_HUB | Applies.SUBSCRIBER,
    unit="Mbit/s",
    low=0,
    high=500_000,
    headers=(
        Rule("target capacity", open=True),
        *(Rule(f"target {unit}", "rate") for unit in _BIT_RATES.split()),
    ),
    words={"capacity": "capacity capacidade capacidad throughput bitrate vazao"},
)

MODE_FIELDS = (
    _RADIO,
    _REQUIRED,
    Field(
        "power_backoff_db",
        "Power back-off",
        "How far below its power end a transmits in the judged mode; 0 by default, or from the "
        "radio. Other links hear the full power.",
        _LINK_OR_HUB,
        unit="dB",
        low=0,
        high=200,
    ),
    Field(
        "power_backoff_b_db",
        "Power back-off at end B",
        "The same for end b; by default the same as at end a.",
        _LINK_OR_HUB,
        unit="dB",
        low=0,
        high=200,
        reverse_of="power_backoff_db",
    ),
)

_OF_LINKS = {field.name: field for field in (*RADIO_FIELDS, *SPECTRUM_FIELDS)}


def _as_in_links(name: str, meaning: str, *more_headers: Rule) -> Field:
    field = _OF_LINKS[name]
    return replace(field, meaning=meaning, headers=(*field.headers, *more_headers))


#: The columns of a table of radios, which has one row for each mode.
RADIO_TABLE_FIELDS = (
    replace(
        _RADIO,
        meaning="The name by which links refer to the radio. Without this column, the table holds "
        "one radio, which has the name of the file.",
        headers=(*_RADIO.headers, *(Rule(word, "name", open=True) for word in _MODEL_WORDS[:2])),
    ),
    Field(
        "mode",
        "Mode",
        "The name of the mode, such as `256QAM`; by default its capacity.",
        Applies.LINK,
        headers=tuple(
            Rule(word, "name", open=True)
            for word in ("modulation", "modulacao", "modulacion", "mode", "modo", "mcs")
        ),
    ),
    replace(
        _REQUIRED,
        name="capacity_mbps",
        title="Capacity",
        meaning="The capacity of the mode in one direction. It is required.",
        low=0.001,
        headers=(
            Rule("capacity", f"{_BIT_RATES} rate", open=True),
            *(Rule(unit, "rate", open=True) for unit in _BIT_RATES.split()),
        ),
    ),
    _as_in_links(
        "threshold_dbm",
        "The receiver threshold of the mode. It is required.",
        Rule("threshold", "target receive level", "any", open=True),
        Rule("rsl", "level target", "any", open=True),
    ),
    _as_in_links(
        "required_si_db",
        "The ratio of signal to noise and interference that the mode needs.",
        *(Rule(word, "target", open=True) for word in ("snr", "snir", "cnr")),
        # "SINR" and "CINR" are split into two known words.
        Rule("si nr", "target number", open=True),
    ),
    _as_in_links(
        "tx_power_dbm",
        "The highest power of the transmitter in this mode.",
        *(Rule(f"{word} power", "transmit other", "any") for word in ("max", "maximum")),
    ),
    _as_in_links("channel_width_mhz", "The channel width for which the row holds."),
    _as_in_links(
        "frequency_ghz", "The middle of the band for which the row holds.", Rule("band", "other")
    ),
)
