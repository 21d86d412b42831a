"""The heights of the antennas above the ground, and of the ground above sea level."""

from georain.core.fields.field import Applies, Field, Rule

DEFAULT_HEIGHT_M = 30.0
DEFAULT_SUBSCRIBER_HEIGHT_M = 10.0

_MOST_HEIGHT_M = 2000
_OWNER = {"a": Applies.HUB, "b": Applies.SUBSCRIBER}
# Registers write 0 for a height that they do not know.
_ZERO = r"0([.,]0*)?"
_WORDS = {
    "height": "height hgt ht altura wysokosc",
    "aerial": "antenna ant antena anteny aerial centerline centreline raat",
    "mast": "mast mastro mastil",
    "agl": "agl",
    "ground": "ground gnd terrain terreno terenu solo suelo",
    "asl": "asl amsl msl masl snm msnm npm sea mar",
    "above": "above acima sobre",
    "structure": "structure building estrutura estructura edificio predio",
}


def _antenna_rules(end: str) -> tuple[Rule, ...]:
    """A tower's height is not that of its antenna, and a site's height may be above sea level."""
    allows = "aerial mast agl above transmit receive"
    return (
        Rule("height aerial above ground", allows, end),
        Rule("height aerial", allows, end),
        Rule("height above ground", allows, end, forbids="tower torre"),
        Rule("agl", f"height {allows}", end, forbids="tower torre"),
        Rule("centerline", allows, end),
        Rule("height", allows, end, forbids="site"),
        Rule("mast m", allows, end),
        Rule("mast ft", allows, end),
    )


def _ground_rules(end: str) -> tuple[Rule, ...]:
    allows = "elevation altitude height asl transmit receive"
    # A bare "Elevation A" may be the angle of the antenna.
    others = (
        "elevation site",
        "elevation m",
        "elevation ft",
        "elevation asl",
        "altitude",
        "asl site",
    )
    return (
        Rule("ground", allows, end, forbids="aerial"),
        Rule("ground asl", f"above {allows}", end, forbids="aerial"),
        *(Rule(needs, f"above {allows}", end, forbids="aerial") for needs in others),
    )


def _height(name: str, title: str, meaning: str, applies: Applies, end: str) -> Field:
    return Field(
        name,
        title,
        meaning,
        applies,
        unit="m",
        low=0,
        high=_MOST_HEIGHT_M,
        headers=_antenna_rules(end),
        words=_WORDS,
        overridden_by=() if end else ("height_a_m", "height_b_m"),
        resembles=(Rule("height", "aerial mast", "any", True, "ground asl rain satellite orbit"),),
        empty_cells=_ZERO,
    )


HEIGHT_FIELDS = (
    *(
        _height(
            f"height_{end}_m",
            f"Antenna height at end {end.upper()}",
            f"The height of the antenna at end {end} above the ground; {default}. A cell with 0 "
            "counts as empty.",
            Applies.LINK | Applies.HUB | _OWNER[end],
            end,
        )
        for end, default in (
            ("a", f"{DEFAULT_HEIGHT_M:g} by default"),
            (
                "b",
                f"{DEFAULT_HEIGHT_M:g} by default, or {DEFAULT_SUBSCRIBER_HEIGHT_M:g} in a sector",
            ),
        )
    ),
    _height(
        "height_m",
        "Antenna height",
        "The height above the ground of a hub's or a subscriber's antenna. For a link, it is that "
        "of each end without a height of its own; in a sector, only that of end b.",
        Applies.LINK | Applies.HUB | Applies.SUBSCRIBER,
        "",
    ),
    *(
        Field(
            f"ground_{end}_m",
            f"Ground at end {end.upper()}",
            f"The surveyed height of the ground at end {end} above sea level. By default it comes "
            "from the elevation model, or else from ITU-R P.1511-2.",
            Applies.LINK | _OWNER[end],
            unit="m",
            low=-500,
            high=9000,
            headers=_ground_rules(end),
            resembles=tuple(
                Rule(word, end="any", open=True, forbids="angle deg satellite aerial")
                for word in ("elevation", "altitude", "ground")
            ),
        )
        for end in "ab"
    ),
)
