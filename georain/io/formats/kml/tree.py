"""Parse KML and KMZ into folders of placemarks.

GDAL makes a layer of each folder, which takes quadratic time and hides which folder holds which.
"""

import io
import posixpath
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from georain.core.errors import InputError
from georain.core.limits import check_nesting
from georain.io.formats.encoding import decode


@dataclass
class Folder:
    name: str
    placemarks: list[Element] = field(default_factory=list)
    #: The folders inside this one follow it in the list, up to this index (exclusive).
    stop: int = 0


class Tree:
    """The folders of a file, in order. Each has a name of its own, the same that QGIS shows."""

    def __init__(self, content: bytes, path: Path, encoding: str | None) -> None:
        self.folders: list[Folder] = []
        #: The declared type of each field, by the id of its schema and by its name.
        self.types: dict[tuple[str, str], str] = {}
        #: The addresses of other files that this one refers to. They are never opened.
        self.outside: list[str] = []
        self._path, self._encoding = path, encoding
        self._names: Counter[str] = Counter()
        self._members: dict[str, bytes] = {}
        if path.suffix.lower() == ".kmz":
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                names = [n for n in archive.namelist() if "__MACOSX" not in n]
                self._members = {n: archive.read(n) for n in names if n.lower().endswith(".kml")}
            if not self._members:
                raise InputError(f"{path} holds no KML file. Save it again.")
            first = "doc.kml" if "doc.kml" in self._members else next(iter(self._members))
            content = self._members.pop(first)
        self._add_file(content, path.stem, 1)

    def _add_file(self, content: bytes, stem: str, depth: int) -> None:
        root = _parse(content, self._path, self._encoding)
        for schema in root.iter("Schema"):
            for simple in schema.iter("SimpleField"):
                self.types[schema.get("id", ""), simple.get("name", "")] = simple.get("type", "")
        only = root[0] if len(root) == 1 and root[0].tag in ("Document", "Folder") else root
        self._add_folder(only, stem, depth)

    def _add_folder(self, element: Element, default_name: str, depth: int) -> None:
        check_nesting(depth, self._path)
        name = element.findtext("name", "").strip() or default_name
        self._names[name] += 1
        folder = Folder(name if self._names[name] == 1 else f"{name} (#{self._names[name]})")
        self.folders.append(folder)
        for child in element:
            if child.tag == "Placemark":
                folder.placemarks.append(child)
            elif child.tag in ("Document", "Folder"):
                self._add_folder(child, f"Layer{len(self.folders)}", depth + 1)
            elif child.tag == "NetworkLink":
                address = child.findtext(".//href", "").strip()
                if content := self._members.pop(posixpath.normpath(address), None):
                    self._add_file(content, Path(address).stem, depth + 1)
                else:
                    self.outside.append(address)
        folder.stop = len(self.folders)


def _parse(content: bytes, path: Path, encoding: str | None) -> Element:
    """The elements, without their prefixes: many files use prefixes that they never declare."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        check_nesting(depth, path)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(decode(content, path, encoding)[0] if encoding else content.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(
            f"{path} is not valid KML: {error}. Correct it there, or give --encoding if the file "
            "is not in the encoding that it declares."
        ) from error
    return builder.close()
