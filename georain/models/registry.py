"""All models by name, in one dictionary for each family.

The range flags, the choices on the command line and the lists in the plugin all come from here.
"""

from dataclasses import replace
from functools import partial

from georain.core.flags import Flag
from georain.models import (
    copula,
    differential,
    earth_space,
    gamma,
    lognormal,
    specific,
    terrestrial,
)
from georain.models.entry import Limit, Model

__all__ = ["DIFFERENTIAL", "EARTH_SPACE", "FAMILIES", "REFERENCE", "SPECIFIC", "TERRESTRIAL"]

_THESIS = "R. M. de Souza, doctoral thesis, PUC-Rio, 2006"


def _percent(low: float, high: float) -> Limit:
    return Limit("percent", " %", low, high, Flag.PERCENT_RANGE, Flag.PERCENT_RANGE)


def _ghz(low: float, high: float) -> Limit:
    return Limit("frequency_ghz", " GHz", low, high, Flag.FREQUENCY_RANGE, Flag.FREQUENCY_RANGE)


def _km(low: float, high: float) -> Limit:
    return Limit("length_km", " km", low, high, Flag.SHORT_PATH, Flag.LONG_PATH)


def _by_name(*models: Model) -> dict[str, Model]:
    return {model.name: model for model in models}


# Where a source states no limit, the limit of the ITU-R model for the same kind of path is used.
_SOUZA_RANGE = (
    _percent(*terrestrial.SOUZA_PERCENT),
    _km(*terrestrial.SOUZA_LENGTH_KM),
    _ghz(1, 100),
)
_P530_RANGE = (_percent(0.001, 1), _km(0, 60), _ghz(1, 100))
_P530_10_RANGE = (_percent(0.001, 1), _km(0, 60), _ghz(1, 40))
_CETUC_RANGE = (_percent(0.001, 1), _km(1, 60), _ghz(1, 100))

SPECIFIC = _by_name(
    Model(
        "p838-3",
        specific.p838_3,
        "Curves fitted to scattering calculations",
        "Recommendation ITU-R P.838-3",
        (_ghz(1, 1000),),
    ),
    Model(
        "p838-1",
        specific.p838_1,
        "The older table, for reproducing earlier studies",
        "Recommendation ITU-R P.838-1",
        (_ghz(1, 40),),
    ),
)

TERRESTRIAL = _by_name(
    Model(
        "souza2",
        terrestrial.souza2,
        "Effective rain rate, from the full rain-rate distribution",
        f"{_THESIS}, eqs 5.10–5.13",
        _SOUZA_RANGE,
        terrestrial.SOUZA2_CONSTANTS,
    ),
    Model(
        "souza1",
        terrestrial.souza1,
        "Effective rain rate over an effective path length",
        f"{_THESIS}, eqs 5.5–5.8",
        _SOUZA_RANGE,
        terrestrial.SOUZA1_CONSTANTS,
    ),
    Model(
        "p530-17",
        terrestrial.p530_17,
        "The ITU-R method, from the rain rate at 0.01 %",
        "Recommendation ITU-R P.530-17",
        _P530_RANGE,
    ),
    Model(
        "p530-19",
        terrestrial.p530_19,
        "P.530-17 with different limits for long paths, light rain and low frequencies",
        "Recommendation ITU-R P.530-19",
        _P530_RANGE,
    ),
    Model(
        "p530-10",
        terrestrial.p530_10,
        "The older ITU-R method, with a single rain cell",
        "Recommendation ITU-R P.530-10",
        _P530_10_RANGE,
    ),
    Model(
        "australian",
        terrestrial.australian,
        "P.530-10 with a larger rain cell",
        f"The Australian method, as given in {_THESIS}",
        _P530_10_RANGE,
    ),
    Model(
        "cetuc98",
        terrestrial.cetuc98,
        "Path reduction factor, from the full rain-rate distribution",
        f"CETUC, 1998, as given in {_THESIS}",
        _CETUC_RANGE,
    ),
    Model(
        "silva-mello",
        terrestrial.silva_mello,
        "Effective rain rate and cell size, from the full rain-rate distribution",
        "Silva Mello et al., 2007",
        _CETUC_RANGE,
    ),
    Model(
        "crane",
        terrestrial.crane,
        "Exponential rain profile, integrated along the path",
        "Crane, 1980",
        _P530_RANGE,
        rain_percent=terrestrial.crane_percent,
    ),
)

EARTH_SPACE = _by_name(
    Model(
        "souza2",
        earth_space.souza2,
        "The terrestrial effective rain rate, multiplied by a vertical factor",
        f"{_THESIS}, eqs 5.14–5.18",
        (
            _percent(*terrestrial.SOUZA_PERCENT),
            _ghz(1, 55),
            Limit(
                "elevation_deg",
                "° of elevation",
                *earth_space.SOUZA_ELEVATION_DEG,
                Flag.ELEVATION_RANGE,
                Flag.ELEVATION_RANGE,
            ),
            Limit(
                "latitude_deg",
                "° of latitude",
                earth_space.SOUZA_LEAST_LATITUDE_DEG,
                90,
                Flag.EQUATORIAL,
                Flag.EQUATORIAL,
            ),
            replace(
                _km(*terrestrial.SOUZA_LENGTH_KM),
                unit=" km over the ground",
                derive=earth_space.souza2_ground_km,
            ),
        ),
        earth_space.SOUZA2_SLANT_CONSTANTS,
        default_set="gauge",
        unverified_sets=("map",),
    ),
    Model(
        "p618",
        earth_space.p618,
        "The ITU-R method, from the rain rate at 0.01 %",
        "Recommendation ITU-R P.618-8 to -14",
        (_percent(0.001, 5), _ghz(1, 55)),
    ),
)

DIFFERENTIAL = _by_name(
    Model(
        "souza",
        partial(differential.empirical, constants=differential.EMPIRICAL_CONSTANTS["souza"]),
        "Empirical: Perez Garcia's formula, refitted with 16 more pairs",
        f"{_THESIS}, eq. 5.40",
        (_percent(0.001, 1), _ghz(15, 38)),
    ),
    Model(
        "perez-garcia",
        partial(differential.empirical, constants=differential.EMPIRICAL_CONSTANTS["perez-garcia"]),
        "Empirical: fitted to links in São Paulo and Brasília",
        "Perez Garcia et al., 2004",
        (_percent(0.001, 1), _ghz(15, 38)),
    ),
    Model(
        "lognormal",
        lognormal.lognormal,
        "Physical: jointly lognormal attenuations",
        "Panagopoulos and Kanellopoulos",
        (_percent(0.001, 0.1),),
    ),
    Model(
        "gamma",
        gamma.gamma,
        "Physical: jointly gamma attenuations",
        "Morita and Higuti",
        (_percent(0.001, 0.1),),
    ),
    Model(
        "copula",
        copula.copula,
        "Physical: each link's own curve, joined by a Gaussian copula",
        "georain, fitted to links in Italy and Germany",
        (_percent(0.001, 1),),
    ),
)

FAMILIES = {
    "terrestrial": TERRESTRIAL,
    "earth-space": EARTH_SPACE,
    "differential": DIFFERENTIAL,
    "specific": SPECIFIC,
}

#: The model that gives the `itu_att_db_p*` columns, for each kind of path.
REFERENCE = {"terrestrial": TERRESTRIAL["p530-17"], "earth-space": EARTH_SPACE["p618"]}
