"""The values and the geometry of a KML placemark."""

import re
from contextlib import suppress
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

_NUMBER_TYPES = dict.fromkeys(("int", "uint", "short", "ushort"), int) | {
    "float": float,
    "double": float,
}
_LABELLED_LINE = re.compile(r"([^\W\d][^:=]{0,60})[:=](?!//)(.*)")


def extended_data(placemark: Element, types: dict[tuple[str, str], str]) -> dict[str, object]:
    values: dict[str, object] = {}
    for data in placemark.iterfind("ExtendedData/Data"):
        # These names are spelled as GDAL spells them, so they match what QGIS shows.
        values[gdal_name(data.get("name", ""))] = data.findtext("value") or None
    for group in placemark.iterfind("ExtendedData/SchemaData"):
        schema = group.get("schemaUrl", "").rpartition("#")[2]
        for data in group.iterfind("SimpleData"):
            name, text = data.get("name", ""), (data.text or "").strip()
            values[name] = text or None
            if convert := _NUMBER_TYPES.get(types.get((schema, name), "").removeprefix("xsd:")):
                with suppress(ValueError):
                    values[name] = convert(text)
    return values


def gdal_name(name: str) -> str:
    return re.sub(rb"\W", b"_", name.encode()).decode()


def described_values(description: str) -> dict[str, str]:
    """The values in a description: an HTML table, or lines such as "Frequency: 18 GHz".

    >>> described_values("<b>Band:</b> 18 GHz<br><table><tr><th>Pol</th><td>V</td></tr></table>")
    {'Pol': 'V', 'Band': '18 GHz'}
    """
    page = _Page()
    with suppress(AssertionError):  # The parser raises this for a broken <![ section.
        page.feed(description)
        page.close()
    rows = [[" ".join("".join(cell).split()) for cell in row] for row in page.rows if len(row) > 1]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) and not re.search(r"\d\d", "".join(rows[0])):
        # The names may be in one row, above a row of values.
        is_across = len(rows[0]) > 2 or page.heading_rows == [0]
        rows = list(map(list, zip(*rows, strict=True))) if is_across else rows
    # A third cell is usually the unit. If it is not, the value is unreadable, and not misread.
    pairs = [
        (row[0], " | ".join(row[1:]) if _has_two_values(row) else " ".join(row[1:])) for row in rows
    ]
    lines = (_LABELLED_LINE.match(line.strip()) for line in "".join(page.text).splitlines())
    pairs += [(line[1], line[2]) for line in lines if line]
    values: dict[str, str] = {}
    for label, text in pairs:
        name, value = label.strip(" :="), text.strip()
        if name and value and value != "<Null>":
            values[name] = (
                value if values.get(name, value) == value else f"{values[name]} | {value}"
            )
    return values


def _has_two_values(row: list[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in row[2:])


class _Page(HTMLParser):
    """The cells of a page's tables, and the text outside them."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[list[str]]] = []
        #: The rows whose second cell is a heading.
        self.heading_rows: list[int] = []
        self.text: list[str] = []
        self._target = self.text

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self._target = []
            self.rows[-1].append(self._target)
            if tag == "th" and len(self.rows[-1]) == 2:
                self.heading_rows.append(len(self.rows) - 1)
        elif tag in ("br", "p", "div", "li"):
            self._target.append("\n")
        elif tag in ("script", "style"):
            self._target = []

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "table", "script", "style"):
            self._target = self.text

    def handle_data(self, data: str) -> None:
        self._target.append(data)


def geometry_text(placemark: Element) -> str | None:
    """The geometry as WKT, which is not valid if the coordinates are not."""
    tags = ("Point", "LineString", "Track", "Polygon")
    parts = [element for element in placemark.iter() if element.tag in tags]
    lines = [part for part in parts if part.tag in ("LineString", "Track")]
    # Google Earth labels only points, so a link is often a line and a point together.
    parts = lines if len(lines) == 1 else parts
    if not parts:
        return None
    paths = [_paths(part) for part in parts]
    size = max((len(vertex) for own in paths for path in own for vertex in path), default=2)
    bodies = []
    for part, own in zip(parts, paths, strict=True):
        body = ",".join(f"({','.join(_vertex_text(v, size) for v in path)})" for path in own)
        bodies.append(f"({body})" if part.tag == "Polygon" else body)
    kinds = ["LineString" if part.tag == "Track" else part.tag for part in parts]
    if len(parts) == 1:
        return f"{kinds[0]} {bodies[0]}"
    if len(set(kinds)) == 1:
        return f"Multi{kinds[0]} ({','.join(bodies)})"
    return f"GeometryCollection ({','.join(map(' '.join, zip(kinds, bodies, strict=True)))})"


def _paths(shape: Element) -> list[list[list[str]]]:
    """The numbers of each vertex, for each line or ring of a shape."""
    if shape.tag == "Track":
        return [[(coord.text or "").split() for coord in shape.iter("coord")]]
    paths = []
    for element in shape.iter("coordinates"):
        text = re.sub(" ?, ?", ",", " ".join((element.text or "").split()))
        vertices = [vertex.rstrip(",").split(",") for vertex in text.split()]
        if len(vertices) == 1 and len(numbers := vertices[0]) % 3 == 0 and "." in text:
            # Some programs put a comma between the vertices too.
            vertices = [numbers[start : start + 3] for start in range(0, len(numbers), 3)]
        paths.append(vertices)
    return paths


def _vertex_text(numbers: list[str], size: int) -> str:
    if len(numbers) not in (2, 3):
        return "unreadable"
    return " ".join([*numbers, "0"][:size])
