"""The words and fields that tables of measurements have beside those of registers."""

from collections.abc import Iterable

from georain.core.fields import RAIN_001
from georain.io.parsing.header_words import RULES, Rule

MEASUREMENT_CONCEPTS = {
    "time": "time tempo tiempo year ano exceeded exceedance excedida p probability",
    "clock": "time timestamp datetime hora horario tempo tiempo epoch",
    "date": "date data fecha day dia",
    "level": "level nivel rsl rssi rxl prx signal sinal senal beacon power potencia dbm",
    "temperature": "temp temperature temperatura brightness",
    "attenuation": "att atten attenuation atenuacao atenuacion fade",
    "measured": "measured medida medido observed",
    "differential": "diff differential diferencial",
    "wanted": "wanted desejado deseado",
    "interferer": "interferer interfering interferente",
    "pair": "pair par",
}

#: Words that tell one measured column from another. Unlike concepts, they have no bearing on how
#: a register's headers are split or matched.
MARKERS = {
    "predicted": "predicted prediction pred predict previsto prevista previsao predito predita "
    "predicho predicha prediccion model modelled modeled modelo calculated calc calculado "
    "calculada computed estimated estimate estimado estimada simulated simulation simulado "
    "simulada converted theoretical theory teorico teorica expected forecast fit fitted itu itur "
    "uit ccir 530 618 crane souza moupfouma mello lognormal gamma",
    "not_rain": "gas gaseous gases cloud clouds nuvem nuvens oxygen vapour vapor scintillation "
    "specific especifica clear",
    "fraction": "fraction frac fracao fraccion proportion ratio share",
    "probability": "probability prob probabilidade probabilidad ccdf cdf",
    "received": "rsl rssi rxl prx beacon rxlev rsrp rscp nrx",
    "sent": "tsl txl ptx txp",
    "control": "atpc rtpc aupc upc",
    "far": "far fe remote remoto remota",
    "mean": "mean avg average ave media medio promedio median",
    "extreme": "min max minimum maximum minimo maximo minima maxima lowest highest peak",
    "housekeeping": "battery batt bat vbat bateria supply psu solar panel noise ruido interference "
    "std stdev stddev sd sigma deviation variance mse ber evm xpd xpi alarm alarme status state "
    "flag quality valid error errors duration count events attenuator water agua ambient "
    "ambiente air cpu board case internal room odu idu humidity wind pressure modulation "
    "target reference ref baseline nominal limit configured setpoint record row",
    "raw": "voltage tensao voltaje agc adc counts raw linear bars",
    "sky": "sky brightness brilho ceu cielo radiometer radiometro tb tsky",
    "key": "sublink channel canal direction sentido interface port porta device host hostname ne "
    "object element equipment equipamento radio path circuit circuito trecho tramo terminal "
    "receiver sensor parameter metric variable description desc label",
    "depth": "mm cm inch inches accumulated accumulation accum acumulada acumulado cumulative "
    "amount depth total sum tips daily annual",
}
# What the letters of "dd/mm/yyyy h:m:s" mean elsewhere.
_PATTERN = "date y sec min hem other"
_NOT_MEASURED = f"{MARKERS['predicted']} {MARKERS['not_rain']}"


def has_marker(words: Iterable[str], *marks: str) -> bool:
    """Whether a header's words hold any of the marks."""
    return not set(words).isdisjoint(word for mark in marks for word in MARKERS[mark].split())


MEASUREMENT_RULES: dict[str, tuple[Rule, ...]] = {
    **RULES,
    "percent": (
        Rule("percent", "time", open=True, forbids="humidity umidade humedad rh"),
        Rule("time", forbids="date year ano"),
        *(Rule(word, "time", open=True) for word in MARKERS["probability"].split()),
    ),
    "fraction": tuple(Rule(word, "time", open=True) for word in ("fraction", "fracao", "fraccion")),
    "availability": (Rule("availability", "percent time", open=True),),
    "rain_mmh": tuple(
        Rule(word, allows, open=True, forbids=f"01 001 {MARKERS['predicted']}")
        for word, allows in (("rain", "rate time measured"), ("rate", ""), ("mmh", ""))
    ),
    RAIN_001: tuple(
        Rule(f"rain {digits}", "rate time measured percent mmh inh", open=True)
        for digits in ("0 01", "001")
    ),
    "att_db": (
        Rule("attenuation measured", "rain", open=True, forbids=_NOT_MEASURED),
        Rule("measured db"),
        Rule("attenuation", "rain", open=True, forbids=_NOT_MEASURED),
        Rule("measured db", open=True, forbids=_NOT_MEASURED),
        Rule("db", end="a"),
        Rule("measured"),
    ),
    # In "data e hora", e is "and".
    "time": (
        Rule("clock", "date sec min east", open=True),
        *(Rule(f"clock {word}", _PATTERN, "any", open=True) for word in ("h", "mm", "dd")),
        Rule("date", open=True),
        Rule("date dd", _PATTERN, "any", open=True),
    ),
    "date": (
        Rule("date", forbids="clock"),
        Rule("date dd", _PATTERN, "any", open=True, forbids="clock"),
    ),
    "pair_id": (Rule("pair", "id name"),),
    "angle_deg": (Rule("angle", end="any"),),
    "diff_db": (Rule("differential", "attenuation measured", open=True, forbids=_NOT_MEASURED),),
    **{f"{role}_length_km": (Rule(f"{role} length"),) for role in ("wanted", "interferer")},
    **{f"{role}_att_db": (Rule(f"{role} attenuation"),) for role in ("wanted", "interferer")},
}
