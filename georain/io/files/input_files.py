"""Which files belong to an input, beside the one that names it."""

import os
import re
from collections.abc import Iterable
from html import unescape
from pathlib import Path

from georain.core.errors import InputError
from georain.io.files.paths import exists

# The files of one dataset, which differ only in their extension.
_FAMILIES = (
    ".shp .shx .dbf .prj .qpj .cpg .qix .sbn .sbx .shp.xml",
    ".tab .dat .map .id .ind",
    ".mif .mid",
)
# For a main file, the other extensions that its reader looks for.
_BESIDE = {
    **{suffix: family.split() for family in _FAMILIES for suffix in family.split()},
    **{suffix: [".csvt", ".prj"] for suffix in (".csv", ".tsv")},
    ".gml": [".xsd", ".gfs"],
    **{suffix: [".tfw", ".tifw", ".wld", ".prj", ".tab"] for suffix in (".tif", ".tiff")},
    **{suffix: [".hdr", ".prj"] for suffix in (".asc", ".bil", ".flt", ".img", ".grd")},
}
SQLITE_ENDINGS = ("-journal", "-wal", "-shm")
RASTER_ENDINGS = (".aux.xml", ".ovr", ".msk")


def check_not_input(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that is an input, or that would change how an input is read."""
    place = Path(os.path.realpath(path))
    for source in filter(exists, inputs):
        if _same(path, source):
            raise InputError(f"The output {path} is an input. Choose another name.")
        if source.is_dir() and source.resolve() in place.parents and _is_data(place, source):
            raise InputError(
                f"{path} would become part of the input {source}. Write it outside that folder."
            )
        if is_sidecar(path, source) or any(_same(path, file) for file in _vrt_sources(source)):
            raise InputError(
                f"The output {path} is part of the input {source}. Choose another name."
            )


def is_sidecar(path: Path, main: Path) -> bool:
    """Whether a program that opens `main` also reads `path`, which need not exist yet."""
    for named in {main.absolute(), Path(os.path.realpath(main))}:
        names = [named.name + ending for ending in (*SQLITE_ENDINGS, *RASTER_ENDINGS)]
        names += [named.stem + suffix for suffix in _BESIDE.get(named.suffix.lower(), ())]
        for place in {path.absolute(), Path(os.path.realpath(path))}:
            if _same(place.parent, named.parent) and place.name.lower() in map(str.lower, names):
                return True
        if any(_same(path, named.parent / name) for name in names):
            return True
    return False


def _vrt_sources(path: Path) -> list[Path]:
    """The files that a virtual raster or layer is made of."""
    if path.suffix.lower() != ".vrt" or not path.is_file() or not os.access(path, os.R_OK):
        return []
    text = path.read_text(encoding="utf-8", errors="replace")
    names = re.findall(r"<(?:SourceFilename|SrcDataSource)[^<>]*>([^<]+)<", text)
    return [folder / unescape(name) for name in names for folder in (path.parent, Path())]


def _is_data(path: Path, folder: Path) -> bool:
    suffix = path.suffix.lower()
    in_family = suffix in " ".join(_FAMILIES).split()
    return suffix.endswith("parquet") or in_family or folder.suffix.lower() == ".gdb"


def _same(one: Path, other: Path) -> bool:
    return exists(one) and exists(other) and one.samefile(other)
