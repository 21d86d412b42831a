"""The fields that describe the radios, the antennas and the targets. `--set` can give any of them.

A numeric field that is declared here is read, converted and checked for every kind of row to which
it applies.
"""

from dataclasses import replace
from typing import Any

from georain.core.fields.field import Applies, Field, Rule

MOST_RAIN_MMH = 1000.0
DEFAULT_TARGET_PERCENT = 99.99
#: With a percentage, as in `local_rain_mmh_p0_01`, this names a row's own rain rate.
LOCAL_RAIN = "local_rain_mmh"

_LINK_OR_HUB = Applies.LINK | Applies.HUB
_FAR_END = _LINK_OR_HUB | Applies.SUBSCRIBER


_NOT_THE_RADIO = (
    "supply consumption consumo alimentacao alimentacion alarm alarme alarma maintenance"
)


def _like(needs: str, allows: str = "", forbids: str = "") -> tuple[Rule, ...]:
    """A rule for each alternative in `needs`, which are separated by commas."""
    return tuple(
        Rule(words, allows, "any", open=True, forbids=f"{forbids} {_NOT_THE_RADIO}")
        for words in needs.split(",")
    )


_FIELDS = (
    Field(
        "frequency_ghz",
        "Frequency",
        "The carrier frequency from end a to end b. Every link, station and hub needs one.",
        Applies.PATH | Applies.HUB,
        unit="GHz",
        low=1,
        high=1000,
        headers=(
            Rule("frequency", end="any", open=True, wary=True),
            *(Rule(word, end="any", forbids="channel canal") for word in ("f", "ghz", "mhz")),
        ),
        words={"frequency": "freq frequency frequencia frecuencia frec frq", "f": "f"},
        resembles=(
            *_like("frequency"),
            Rule("frequency duplex", "other", "any", forbids="spacing shift offset separation"),
        ),
    ),
    Field(
        "polarization",
        "Polarization",
        "H, V, C or a tilt in degrees. If it is missing or dual, georain uses H, the worst case, "
        "and flags the row.",
        Applies.PATH | Applies.HUB,
        headers=(Rule("polarization", "tilt angle deg hem id", "any", open=True),),
        words={
            "polarization": "pol polar polarity polarization polarisation polarizacao polarizacion "
            "polaridade polaridad polaryzacja plzn tau",
            "tilt": "tilt",
        },
    ),
    Field(
        "tx_power_dbm",
        "Transmit power",
        "The power of the transmitter at end a.",
        _LINK_OR_HUB,
        unit="dBm",
        low=-100,
        high=100,
        headers=(
            Rule("transmit power", end="any", open=True),
            Rule("power", end="any", forbids="receive"),
        ),
        in_budget=True,
        measured_at="transmitter",
        resembles=_like("power", forbids="receive erp eirp"),
    ),
    Field(
        "eirp_dbm",
        "EIRP",
        "The EIRP of end a. It is used where the transmit power or the gain of end a is missing.",
        _LINK_OR_HUB,
        unit="dBm",
        low=-100,
        high=150,
        headers=(Rule("eirp", end="any", open=True),),
        words={"eirp": "eirp pire", "erp": "erp radiated radiada irradiada"},
        in_budget=True,
        overridden_by=("tx_power_dbm",),
        measured_at="transmitter",
        resembles=_like("eirp"),
    ),
    Field(
        "gain_a_dbi",
        "Antenna gain at the hub, end A",
        "The antenna gain at end a.",
        _LINK_OR_HUB,
        unit="dBi",
        low=-10,
        high=90,
        headers=(Rule("gain", end="a", open=True),),
        in_budget=True,
        resembles=_like("gain"),
    ),
    Field(
        "gain_b_dbi",
        "Antenna gain at the far end, B",
        "The antenna gain at end b.",
        _FAR_END,
        unit="dBi",
        low=-10,
        high=90,
        headers=(Rule("gain", end="b", open=True),),
        in_budget=True,
        resembles=_like("gain"),
    ),
    Field(
        "gain_dbi",
        "Antenna gain at both ends",
        "The antenna gain at each end that has no gain of its own.",
        _LINK_OR_HUB,
        unit="dBi",
        low=-10,
        high=90,
        headers=(Rule("gain"),),
        in_budget=True,
        overridden_by=("gain_a_dbi", "gain_b_dbi"),
        resembles=_like("gain"),
    ),
    Field(
        "threshold_dbm",
        "Receiver threshold",
        "The threshold of the receiver at end b. Without it, a budget gives S/I but no outage.",
        _FAR_END,
        unit="dBm",
        low=-200,
        high=0,
        headers=(Rule("receive threshold", end="any", open=True), Rule("threshold", end="any")),
        words={
            "threshold": "threshold thresh limiar umbral sensitivity sensibilidade sensibilidad"
        },
        in_budget=True,
        overridden_by=("radio",),
        measured_at="receiver",
        resembles=_like("threshold, min rsl, minimum rsl"),
    ),
    Field(
        "losses_db",
        "Feeder and other losses",
        "The total of feeder and other losses; 0 by default. It overrides the losses of the two "
        "ends, but a column named like `Other losses` is added to them.",
        _LINK_OR_HUB | Applies.STATION,
        unit="dB",
        low=0,
        high=200,
        headers=(
            Rule("loss total", "equipment", forbids="path link"),
            Rule("loss", "equipment", forbids="path link"),
        ),
        in_budget=True,
    ),
    *(
        Field(
            f"losses_{end}_db",
            f"Losses at end {end.upper()}",
            f"The feeder and other losses at end {end}.",
            applies,
            unit="dB",
            low=0,
            high=200,
            headers=(Rule("loss", "total equipment", end, forbids="path link"),),
            in_budget=True,
            overridden_by=("losses_db",),
        )
        for end, applies in (("a", _LINK_OR_HUB), ("b", _FAR_END))
    ),
    Field(
        "fade_margin_db",
        "Fade margin",
        "The fade margin, from which the outage is found. It overrides the link budget, with a "
        "warning if the two differ by more than 3 dB.",
        Applies.PATH,
        unit="dB",
        low=-200,
        high=1000,
        headers=(Rule("fade margin", end="any", open=True), Rule("margin", "rain", "any")),
        words={
            "fade": "fade fading desvanecimento desvanecimiento",
            "margin": "margin margem margen",
        },
        measured_at="receiver",
        resembles=_like("margin", "fade rain"),
    ),
    Field(
        "target_percent",
        "Target availability",
        f"The availability that must be met; {DEFAULT_TARGET_PERCENT} by default.",
        Applies.PATH | Applies.HUB | Applies.SUBSCRIBER,
        unit="%",
        low=50,
        high=100,
        headers=(Rule("target availability", open=True), Rule("target percent")),
        resembles=_like(
            "availability, sla", "target", forbids="rain predicted calculated annual achieved"
        ),
    ),
    Field(
        "required_si_db",
        "Required S/I",
        "The signal-to-interference ratio that the link's receivers need.",
        Applies.PAIR | Applies.HUB | Applies.SUBSCRIBER,
        unit="dB",
        low=-100,
        high=200,
        headers=(Rule("target si", open=True),),
        words={"si": "si ci sir"},
        resembles=_like("si", "target"),
    ),
    Field(
        "elevation_deg",
        "Elevation",
        "The elevation angle of the station's antenna.",
        Applies.STATION,
        unit="°",
        low=0,
        high=90,
        headers=(Rule("elevation", "angle satellite"), Rule("theta")),
        words={"theta": "theta"},
    ),
    Field(
        "satellite_lon_deg",
        "Satellite longitude",
        "The longitude of the satellite. It gives the elevation where that is missing.",
        Applies.STATION,
        unit="°",
        low=-180,
        high=360,
        headers=(Rule("satellite lon", "east west hemisphere orbit", open=True),),
        overridden_by=("elevation_deg",),
        resembles=_like("satellite", forbids="lat altitude height id name frequency eirp"),
    ),
    Field(
        "satellite_lat_deg",
        "Satellite latitude",
        "The latitude of the point below a satellite that is not geostationary; 0 by default.",
        Applies.STATION,
        unit="°",
        low=-90,
        high=90,
        headers=(Rule("satellite lat", "north south hemisphere", open=True),),
    ),
    Field(
        "satellite_altitude_km",
        "Satellite altitude",
        "The height of that satellite above the Earth; that of the geostationary orbit by default.",
        Applies.STATION,
        unit="km",
        low=100,
        high=400_000,
        headers=tuple(
            Rule(f"{subject} {word}", "satellite orbit", open=True)
            for subject in ("satellite", "orbit")
            for word in ("altitude", "height", "altura")
        ),
        words={"orbit": "orbit orbita"},
    ),
    Field(
        "altitude_m",
        "Altitude",
        "The station's height above sea level; from ITU-R P.1511-2 by default.",
        Applies.STATION,
        unit="m",
        low=-500,
        high=20_000,
        headers=(Rule("altitude"), Rule("elevation m"), Rule("elevation ft")),
        words={"altitude": "alt altitude altitud cota hs"},
        resembles=_like("altitude", forbids="satellite"),
    ),
    Field(
        "azimuth_deg",
        "Azimuth",
        "The direction of the centre of a sector, clockwise from north.",
        Applies.HUB,
        unit="°",
        low=-360,
        high=360,
        headers=(Rule("azimuth", "sector"),),
        words={"azimuth": "az azim azimuth azimute azimut acimut bearing"},
        resembles=_like("azimuth", "sector"),
    ),
    Field(
        "sector_width_deg",
        "Sector width",
        "The width of a sector. A hub without a sector covers all directions.",
        Applies.HUB | Applies.PAIR,
        unit="°",
        low=1,
        high=360,
        headers=(Rule("width", "sector", forbids="channel canal"),),
        words={"width": "width beamwidth largura abertura ancho apertura"},
        resembles=_like("width", "sector", forbids="channel canal mhz band"),
    ),
    Field(
        "max_subscribers",
        "Limit of the sector",
        "The most subscribers that `connect` gives a hub or a sector; no limit by default.",
        Applies.HUB,
        unit="subscribers",
        low=0,
        high=100_000,
        headers=tuple(
            Rule(f"{most} {who}", "other number sector", "any", open=True)
            for most in ("max", "maximum", "maximo", "limit", "limite")
            for who in ("subscribers", "clients", "cpes", "assinantes", "clientes", "abonados")
        ),
    ),
    Field(
        "one_way",
        "One way",
        "Whether only end a transmits: yes or no. By default it is yes if the ends are named tx "
        "and rx, or if the register also lists the opposite direction.",
        Applies.PAIR,
        headers=(Rule("simplex"),),
        words={"simplex": "oneway simplex unidirectional unidirecional unidireccional"},
    ),
    Field(
        LOCAL_RAIN,
        "Local rain rate",
        "The row's own rain rate at the percentage in the name: `p0_01` is 0.01 % and `p1` is 1 %.",
        Applies.PATH | Applies.HUB | Applies.SUBSCRIBER,
        unit="mm/h",
        low=0,
        high=MOST_RAIN_MMH,
    ),
)


def _reverse(name: str, of: str, title: str, meaning: str, applies: Applies, **own: Any) -> Field:
    """A field of direction ba. Its unit, bounds and header words are those of direction ab."""
    (forward,) = (field for field in _FIELDS if field.name == of)
    return replace(
        forward,
        name=name,
        title=title,
        meaning=meaning,
        applies=applies,
        reverse_of=of,
        **{"overridden_by": (), **own},
    )


RADIO_FIELDS = (
    *_FIELDS,
    _reverse(
        "frequency_b_ghz",
        "frequency_ghz",
        "Frequency from B to A",
        "The frequency from end b to end a; by default the same as from a to b.",
        Applies.LINK,
        empty_cells=r"0([.,]0*)?|tdd|simplex",
    ),
    _reverse(
        "tx_power_b_dbm",
        "tx_power_dbm",
        "Transmit power at end B",
        "The power of the transmitter at end b; by default the same as at end a.",
        _FAR_END,
    ),
    _reverse(
        "eirp_b_dbm",
        "eirp_dbm",
        "EIRP of end B",
        "The EIRP of end b. It is used where the power or the gain of end b is missing.",
        _FAR_END,
        overridden_by=("tx_power_b_dbm",),
    ),
    _reverse(
        "threshold_a_dbm",
        "threshold_dbm",
        "Receiver threshold at end A",
        "The threshold of the receiver at end a; by default the same as at end b.",
        _LINK_OR_HUB,
        overridden_by=("radio",),
    ),
    _reverse(
        "fade_margin_a_db",
        "fade_margin_db",
        "Fade margin at end A",
        "The fade margin of the receiver at end a; by default the same as `fade_margin_db`.",
        Applies.LINK,
    ),
)
