"""The words of column headers, in English, Portuguese and Spanish, and the fields they make.

Words are in lower case and without accents. A word may stand for several concepts.
"""

from dataclasses import dataclass

from georain.core.fields import COORDINATE_FIELDS

_HEMISPHERE = "hem hemi hemisphere hemisferio ns ew"

CONCEPTS = {
    "lat": "lat latitude latitud",
    "lon": "lon long lng longitude longitud",
    "x": "x easting",
    "y": "y northing",
    "north": "n north norte",
    "east": "e l east este leste",
    "south": "south sul sur",
    "west": "w o west oeste",
    "whole": "d g",
    "min": "m min mins minute minutes minuto minutos",
    "sec": "s sec secs second seconds seg segundo segundos",
    "hem": f"{_HEMISPHERE} h dir direction direcao direccion",
    "hemisphere": _HEMISPHERE,
    "zone": "zone zona fuso huso",
    "wkt": "wkt",
    "geometry": "geom geometry geometria",
    "frequency": "freq frequency frequencia frecuencia frec frq",
    "f": "f",
    "polarization": "pol polar polarity polarization polarisation polarizacao polarizacion "
    "polaridade polaridad",
    "tilt": "tilt",
    "fade": "fade fading desvanecimento desvanecimiento",
    "margin": "margin margem margen",
    "power": "power pwr pot potencia ptx",
    "transmit": "tx transmit transmitted transmitter transmission transmissao transmision "
    "transmitida output saida salida",
    "receive": "rx receive received receiver recepcao recepcion recebida recibida receptor",
    "eirp": "eirp pire",
    "gain": "gain ganho ganancia",
    "threshold": "threshold thresh limiar umbral sensitivity sensibilidade sensibilidad",
    "loss": "loss losses perda perdas perdida perdidas",
    "total": "total totais totales overall system sistema",
    "equipment": "feeder cable cabo line waveguide guia branching connector radome misc "
    "miscellaneous other outras otras extra additional adicionais adicionales",
    "target": "target meta objetivo objective goal required req requerida requerido min minimum",
    "availability": "availability avail disponibilidade disponibilidad",
    "si": "si ci sir",
    "elevation": "el elev elevation elevacao elevacion",
    "angle": "angle angulo",
    "satellite": "sat satellite satelite orbital",
    "altitude": "alt altitude altitud cota",
    "azimuth": "az azim azimuth azimute azimut acimut bearing",
    "sector": "sector setor",
    "width": "width beamwidth largura abertura ancho apertura",
    "length": "length len distance dist distancia comprimento longitud",
    "id": "id identifier identificador code codigo cod",
    "name": "name nome nombre",
    "number": "no nr num number numero index",
    "link": "link enlace radioenlace hop lance vano cml",
    "site": "site sitio station estacao estacion node tower torre emplazamiento location",
    "rain": "rain rainfall chuva lluvia precipitation precipitacao precipitacion r rp",
    "rate": "rate taxa tasa intensity intensidade intensidad",
    # Words that change nothing.
    "filler": "de da do del la of the at path antenna ant antena radio coord coordinate coordenada "
    "point ponto punto ponta extremo lado side end dd dms gms decimal dec utm wgs nad sirgas "
    "value valor center centre central carrier channel canal nominal flat assigned operating "
    "level nivel position pos thermal termica termico",
    # Words that make a column something else: a frequency band, a return loss, a maximum gain.
    "other": "band banda faixa bandwidth spacing tolerance offset stability duplex plan thz max "
    "maximum upper lower low high meets worst diversity div return cross xpd free space fsl "
    "atpc error unit units unidade unidad shift separation separacao separacion espacamento step "
    "if intermediate dispersive dispersiva dispersivo selective seletiva seletivo selectivo "
    "interference interferencia composite multipath mm",
}
#: Concepts that any header may hold.
NEUTRAL = frozenset({"filler", "link", "site"})

END_WORDS = {
    "a": "a tx near ne from start begin hub base ap local source src origin origem origen inicio "
    "inicial desde transmitter transmit transmissor transmisor",
    "b": "b z rx far fe to subscriber sub cpe remote remoto remota dest dst destination destino "
    "fim fin final para hasta receiver receive receptor client cliente customer assinante abonado "
    "suscriptor",
}
#: These name an end only where no other word does: "lat_end", but "A end latitude".
WEAK_END_WORDS = {"end": "b", "de": "a"}


@dataclass(frozen=True)
class Rule:
    """One way to name a field: the concepts that a header needs, and those that it may add."""

    needs: str
    allows: str = ""
    #: "a", "b", "" for neither, or "any".
    end: str = ""
    #: Whether words that georain does not know may stand beside them.
    open: bool = False
    forbids: str = ""
    #: Whether a header with unknown words only ties with one that a weaker rule explains whole.
    wary: bool = False


def _coordinate_rules() -> dict[str, tuple[Rule, ...]]:
    rules: dict[str, tuple[Rule, ...]] = {}
    for field in COORDINATE_FIELDS:
        axis, _, end = field.partition("_")
        plane, ahead, behind = ("y", "north", "south") if axis == "lat" else ("x", "east", "west")
        rules[field] = (
            Rule(axis, f"deg rad whole {ahead} {behind}", end, open=True),
            Rule(plane, "m deg", end, open=bool(end)),
            Rule(ahead, "m", end),
        )
        for part in ("min", "sec", "hem"):
            rules[f"{field}_{part}"] = (Rule(f"{axis} {part}", end=end, open=True),)
    return rules


def _point_id_rules(end: str) -> tuple[Rule, ...]:
    own = Rule("id", "sector", end), Rule("name", "sector", end), Rule("", end=end)
    plain = (Rule(word, "sector", forbids="link") for word in ("id", "name"))
    return *own, *plain, Rule("site")


def _end_rules(end: str) -> dict[str, tuple[Rule, ...]]:
    return {
        f"gain_{end}_dbi": (Rule("gain", end=end, open=True),),
        f"losses_{end}_db": (Rule("loss", "total equipment", end, forbids="path link"),),
        f"site_{end}": (Rule("", "id name", end),),
    }


#: For each field, its rules from the best to the weakest. A field's own units are always allowed.
RULES: dict[str, tuple[Rule, ...]] = {
    "link_id": (
        Rule("link id"),
        Rule("link name"),
        Rule("id", forbids="site"),
        Rule("link"),
        Rule("link number"),
        Rule("name", forbids="site"),
    ),
    "hub_id": _point_id_rules("a"),
    "subscriber_id": _point_id_rules("b"),
    "frequency_ghz": (
        Rule("frequency", end="any", open=True, wary=True),
        *(Rule(word, end="any", forbids="channel canal") for word in ("f", "ghz", "mhz")),
    ),
    "polarization": (Rule("polarization", "tilt angle deg hem", "any", open=True),),
    "fade_margin_db": (Rule("fade margin", end="any", open=True), Rule("margin", "rain", "any")),
    "tx_power_dbm": (
        Rule("transmit power", end="any", open=True),
        Rule("power", end="any", forbids="receive"),
    ),
    "eirp_dbm": (Rule("eirp", end="any", open=True),),
    "gain_dbi": (Rule("gain"),),
    "threshold_dbm": (
        Rule("receive threshold", end="any", open=True),
        Rule("threshold", end="any"),
    ),
    "losses_db": (
        Rule("loss total", "equipment", forbids="path link"),
        Rule("loss", "equipment", forbids="path link"),
    ),
    "target_percent": (Rule("target availability", open=True), Rule("target percent")),
    "required_si_db": (Rule("target si", open=True),),
    "elevation_deg": (Rule("elevation", "angle satellite"),),
    "satellite_lon_deg": (Rule("satellite lon", "east west hemisphere", open=True),),
    "altitude_m": (Rule("altitude"), Rule("elevation m"), Rule("elevation ft")),
    "azimuth_deg": (Rule("azimuth", "sector"),),
    "sector_width_deg": (Rule("width", "sector"),),
    "length_km": (Rule("length"),),
    "wkt": (Rule("wkt", "geometry", open=True), Rule("geometry")),
    **_coordinate_rules(),
    **_end_rules("a"),
    **_end_rules("b"),
}
