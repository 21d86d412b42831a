"""The fields that identify a row and say where it is."""

from collections.abc import Iterator

from georain.core.fields.field import Applies, Field, Rule

COORDINATE_FIELDS = ("lon_a", "lat_a", "lon_b", "lat_b", "lon", "lat")
#: The parts of a coordinate that is split over several columns, as in `lat_a_min`.
COORDINATE_PARTS = ("min", "sec", "hem")

#: With one of these, a header names a piece of equipment or the link, and not a site.
NO_SITE_WORDS = "antenna ant antena radio channel canal carrier link path"

_POINT = Applies.STATION | Applies.HUB | Applies.SUBSCRIBER


def _point_id_headers(end: str) -> tuple[Rule, ...]:
    with_end = Rule("id", "sector", end), Rule("name", "sector", end), Rule("", end=end)
    plain = (Rule(word, "sector", forbids="link") for word in ("id", "name"))
    return *with_end, *plain, Rule("site")


def _coordinate(name: str) -> Field:
    axis, _, end = name.partition("_")
    if axis == "lat":
        title, plane, positive, negative, low, high = "Latitude", "y", "north", "south", -90, 90
    else:
        title, plane, positive, negative, low, high = "Longitude", "x", "east", "west", -180, 360
    headers = (
        Rule(axis, f"deg rad whole {positive} {negative}", end, open=True),
        Rule(plane, "m deg", end, open=bool(end)),
        Rule(positive, "m", end),
    )
    meaning = (
        f"The {title.lower()} of {f'end {end}' if end else 'a point'}, or its projected {plane}."
    )
    if end:
        return Field(name, f"{title} of end {end.upper()}", meaning, Applies.LINK, headers=headers)
    return Field(name, title, meaning, _POINT, unit="°", low=low, high=high, headers=headers)


def _joined(order: str, end: str) -> Field:
    both = "latitude and longitude" if order == "lat_lon" else "longitude and latitude"
    return Field(
        f"{order}_{end}" if end else order,
        both.capitalize() + (f" of end {end.upper()}" if end else ""),
        f"The {both} of {f'end {end}' if end else 'a point'} in one cell, in that order.",
        Applies.LINK if end else _POINT,
    )


def _coordinate_parts(coordinate: Field) -> Iterator[Field]:
    axis, _, end = coordinate.name.partition("_")
    for part, word in zip(COORDINATE_PARTS, ("minutes", "seconds", "hemisphere"), strict=True):
        yield Field(
            f"{coordinate.name}_{part}",
            f"{coordinate.title}: {word}",
            f"The {word} of `{coordinate.name}`.",
            coordinate.applies,
            headers=(Rule(f"{axis} {part}", end=end, open=True),),
        )


IDENTITY_FIELDS = (
    Field(
        "link_id",
        "Link",
        "The name of the link or station; the feature id by default. Two rows may share one.",
        Applies.PATH,
        headers=(
            Rule("link id"),
            Rule("link name"),
            Rule("id", forbids="site"),
            Rule("link"),
            Rule("link number"),
            Rule("name", forbids="site"),
        ),
    ),
    Field("hub_id", "Hub", "The name of the hub.", Applies.HUB, headers=_point_id_headers("a")),
    Field(
        "subscriber_id",
        "Subscriber",
        "The name of the subscriber.",
        Applies.SUBSCRIBER,
        headers=_point_id_headers("b"),
    ),
)

NAME_FIELDS = tuple(
    Field(
        f"name_{end}",
        f"Name of the site at end {end.upper()}",
        f"The name of the site at end {end}, for hubs and reports; `site_{end}` by default.",
        Applies.PAIR,
        headers=(Rule("name", end=end, forbids=NO_SITE_WORDS),),
    )
    for end in "ab"
)

_COORDINATES = tuple(map(_coordinate, COORDINATE_FIELDS))
COORDINATE_PART_FIELDS = tuple(part for whole in _COORDINATES for part in _coordinate_parts(whole))

LOCATION_FIELDS = (
    *_COORDINATES,
    *(_joined(order, end) for end in ("a", "b", "") for order in ("lat_lon", "lon_lat")),
    *(
        Field(
            f"site_{end}",
            f"Site at end {end.upper()}",
            f"The name of the site at end {end}, which is looked up in `--sites`.",
            Applies.LINK,
            headers=(Rule("", "id name", end),),
        )
        for end in "ab"
    ),
    Field(
        "site_pair",
        "Sites at both ends",
        "The names of both sites in one cell, as in `Mill -> Ridge`.",
        Applies.LINK,
    ),
    Field(
        "site_id",
        "Site",
        "In `--sites`, the column with the names that the links use.",
        Applies.LINK,
    ),
    Field(
        "wkt",
        "Geometry",
        "The geometry as well-known text.",
        Applies.LINK | _POINT,
        headers=(Rule("wkt", "geometry", open=True), Rule("geometry")),
        words={"wkt": "wkt", "geometry": "geom geometry geometria"},
    ),
    Field(
        "length_km",
        "Length",
        "The length of the link. In a register it is only compared with the geometry.",
        Applies.LINK,
        unit="km",
        low=0.001,
        high=1000,
        headers=(Rule("length"),),
    ),
)
