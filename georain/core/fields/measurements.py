"""The fields that measured curves and logs have in addition to those of a register."""

from functools import partial

from georain.core.fields.field import Applies, Field, Rule
from georain.core.fields.radio import LOCAL_RAIN, MOST_RAIN_MMH

#: The rain rate exceeded for 0.01 % of the time.
RAIN_001 = f"{LOCAL_RAIN}_p0_01"

#: Words that mark a column as the output of a model.
PREDICTED_WORDS = (
    "predicted prediction pred predict previsto prevista previsao predito predita predicho "
    "predicha prediccion model modelled modeled modelo calculated calc calculado calculada "
    "computed estimated estimate estimado estimada simulated simulation simulado simulada "
    "converted theoretical theory teorico teorica expected forecast fit fitted itu itur uit ccir "
    "530 618 crane souza moupfouma mello lognormal gamma"
)
#: Words that mark an attenuation as caused by something other than rain.
NOT_RAIN_WORDS = (
    "gas gaseous gases cloud clouds nuvem nuvens oxygen vapour vapor scintillation specific "
    "especifica clear"
)
PROBABILITY_WORDS = "probability prob probabilidade probabilidad ccdf cdf"

_NOT_MEASURED = f"{PREDICTED_WORDS} {NOT_RAIN_WORDS}"
_NOT_RAIN_RATE = f"01 001 bps kbps mbps gbps kbit mbit gbit {PREDICTED_WORDS}"
# The concepts for which the letters of a pattern such as "dd/mm/yyyy h:m:s" stand elsewhere.
_DATE_PATTERN = "date y sec min hem other"
_ROLES = {"wanted": "wanted link", "interferer": "interferer"}

_field = partial(Field, applies=Applies.MEASUREMENT)
_attenuation = partial(_field, unit="dB", low=-100, high=1000)

MEASUREMENT_FIELDS = (
    _field(
        "percent",
        "Percentage of time",
        "The percentage of time for which the row's values are exceeded.",
        unit="%",
        low=1e-7,
        high=100,
        headers=(
            Rule("percent", "time", open=True, forbids="humidity umidade humedad rh"),
            Rule("time", forbids="date year ano"),
            *(Rule(word, "time", open=True) for word in PROBABILITY_WORDS.split()),
        ),
    ),
    _field(
        "fraction",
        "Fraction of time",
        "The same as a fraction of 1.",
        headers=tuple(Rule(word, "time", open=True) for word in ("fraction", "fracao", "fraccion")),
    ),
    _field(
        "availability",
        "Availability",
        "The percentage of time for which the row's values are not exceeded.",
        headers=(Rule("availability", "percent time", open=True),),
    ),
    _field(
        "rain_mmh",
        "Rain rate",
        "The measured rain rate.",
        unit="mm/h",
        low=0,
        high=MOST_RAIN_MMH,
        headers=(
            Rule("rain", "rate time measured", open=True, forbids=_NOT_RAIN_RATE),
            # Any other word makes it another rate, such as a data rate or an error rate.
            Rule("rate", forbids=f"{_NOT_RAIN_RATE} link radio channel canal carrier"),
            Rule("mmh", "rate", open=True, forbids=_NOT_RAIN_RATE),
            Rule("inh", "rate", open=True, forbids=_NOT_RAIN_RATE),
        ),
    ),
    _field(
        RAIN_001,
        "Rain rate at 0.01 %",
        "The local rain rate that is exceeded for 0.01 % of the year, in mm/h.",
        short_flag="--rain-001-mmh",
        headers=tuple(
            Rule(f"rain {digits}", "rate time measured percent mmh inh", open=True)
            for digits in ("0 01", "001")
        ),
    ),
    _attenuation(
        "att_db",
        "Attenuation",
        "The measured rain attenuation.",
        headers=(
            Rule("attenuation measured", "rain", open=True, forbids=_NOT_MEASURED),
            Rule("measured db"),
            Rule("attenuation", "rain", open=True, forbids=_NOT_MEASURED),
            Rule("measured db", open=True, forbids=_NOT_MEASURED),
            Rule("db", end="a"),
            Rule("measured"),
        ),
    ),
    _attenuation(
        "predicted_db",
        "Predicted attenuation",
        "Your own prediction. It is read only when `--column` names it.",
    ),
    _field(
        "time",
        "Time",
        "The time of a sample.",
        headers=(
            # In "data e hora", e means "and", and not east.
            Rule("clock", "date sec min east", open=True),
            *(Rule(f"clock {word}", _DATE_PATTERN, "any", open=True) for word in ("h", "mm", "dd")),
            Rule("date", open=True),
            Rule("date dd", _DATE_PATTERN, "any", open=True),
            *(Rule(word, "sec", open=True) for word in ("ts", "unix", "unixtime", "utc")),
        ),
    ),
    _field(
        "date",
        "Date",
        "The date of a sample, if it has a column of its own.",
        headers=(
            Rule("date", forbids="clock"),
            Rule("date dd", _DATE_PATTERN, "any", open=True, forbids="clock"),
        ),
    ),
    _field(
        "pair_id",
        "Pair",
        "The name of a pair of links.",
        headers=(Rule("pair", "id name"),),
        words={"pair": "pair par"},
    ),
    _field(
        "angle_deg",
        "Angle at the hub",
        "The angle between the two links of a pair.",
        unit="°",
        low=0,
        high=180,
        headers=(Rule("angle", end="any"),),
    ),
    _attenuation(
        "diff_db",
        "Differential attenuation",
        "The measured differential attenuation.",
        headers=(Rule("differential", "attenuation measured", open=True, forbids=_NOT_MEASURED),),
        words={"differential": "diff differential diferencial"},
    ),
    *(
        _field(
            f"{role}_length_km",
            f"Length of the {link}",
            f"The length of the {link}.",
            unit="km",
            low=0.001,
            high=1000,
            headers=(Rule(f"{role} length"),),
        )
        for role, link in _ROLES.items()
    ),
    *(
        _attenuation(
            f"{role}_att_db",
            f"Attenuation of the {link}",
            f"The measured attenuation of the {link}.",
            headers=(Rule(f"{role} attenuation"),),
        )
        for role, link in _ROLES.items()
    ),
)
