"""The fields for multipath and for water on the antennas."""

from georain.core.fields.field import Applies, Field, Rule

_ANY_LINK = Applies.LINK | Applies.HUB | Applies.SUBSCRIBER

FADING_FIELDS = (
    Field(
        "wet_antenna_db",
        "Wet antenna loss",
        "The loss by water on both antennas together; 0 by default. It is taken off the margin "
        "in rain, for the total outage and the verdict.",
        _ANY_LINK,
        unit="dB",
        low=0,
        high=50,
        headers=tuple(
            Rule(words, "loss attenuation", open=True)
            for words in ("wet antenna", "wet radome", "antena molhada", "antena mojada")
        ),
    ),
    Field(
        "log_k",
        "Geoclimatic factor",
        "The logarithm of K, for multipath by P.530-18 or -19. It overrides `LogK.csv`.",
        _ANY_LINK,
        unit="log",
        low=-15,
        high=0,
        headers=(Rule("logk", open=True), Rule("log k", open=True)),
    ),
    Field(
        "dn75",
        "Refractivity rise in the lowest 75 m",
        "dN75, for multipath by P.530-18 or -19. It overrides `dN75.csv`.",
        _ANY_LINK,
        unit="N-units",
        low=0,
        high=500,
    ),
)
