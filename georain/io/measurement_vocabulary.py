"""The words and fields that tables of measurements have beside those of registers."""

from georain.io.vocabulary import RULES, Rule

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

MEASUREMENT_RULES: dict[str, tuple[Rule, ...]] = {
    **RULES,
    "percent": (Rule("percent", "time", open=True), Rule("time", forbids="date")),
    "rain_mmh": (
        Rule("rain", "rate time measured", open=True),
        Rule("rate", open=True),
        Rule("mmh", open=True),
    ),
    "att_db": (
        Rule("attenuation", "measured rain", open=True),
        Rule("measured db", open=True),
        Rule("db", end="a"),
    ),
    # In "data e hora", e is "and".
    "time": (Rule("clock", "date sec min east", open=True), Rule("date", open=True)),
    "date": (Rule("date", forbids="clock"),),
    "pair_id": (Rule("pair", "id name"),),
    "angle_deg": (Rule("angle", end="any"),),
    "diff_db": (Rule("differential", "attenuation measured", open=True),),
    **{f"{role}_length_km": (Rule(f"{role} length"),) for role in ("wanted", "interferer")},
    **{f"{role}_att_db": (Rule(f"{role} attenuation"),) for role in ("wanted", "interferer")},
}
