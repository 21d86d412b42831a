"""Open an input file of any supported format, and choose the layer or sheet in it."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from georain.core.errors import InputError
from georain.core.fields import RULES, STATION_FIELDS
from georain.core.limits import limit
from georain.io.formats import gdal_layers, kml, parquet, xlsx
from georain.io.formats.geopackage_sql import recover, written_layers
from georain.io.formats.text import read_text, read_text_in_parts
from georain.io.layer import Source
from georain.io.parsing.headers import best_fits, read_headers

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".psv", ".prn", ".log", "")
SHEET_SUFFIXES = (".xlsx", ".xlsm")
_ZIPPED_LAYERS = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".tab", ".gml", ".gdb")
_SQLITE_SUFFIXES = (".gpkg", ".sqlite")

#: For each layer of a file: the kinds of rows that it may hold, and a function that reads it.
Contents = dict[str, tuple[str, Callable[[], Source]]]


def read_source(
    path: Path,
    layer: str | None = None,
    *,
    encoding: str | None = None,
    skip: str | None = None,
    option: str = "--layer",
    prefer: tuple[str, ...] = ("links", "points", "table"),
) -> Source:
    """Read `layer`, or else the only layer of the first kind in `prefer` that the file has."""
    with _as_input_errors(path):
        contents = _contents(path, encoding)
        if layer is None:
            others = {n: c for n, c in contents.items() if n.casefold() != (skip or "").casefold()}
            layer = _choose(path, others, prefer, option)
        elif layer not in contents:
            matching = [name for name in contents if name.casefold() == layer.casefold()]
            if len(matching) != 1:
                raise InputError(
                    f"{path} has no layer {layer!r}. Give {option} one of: {', '.join(contents)}."
                )
            layer = matching[0]
        source = contents[layer][1]()
        if len(contents) > 1:
            source.notes.mapping["layer"] = layer
        return source


def read_in_parts(path: Path, layer: str | None, encoding: str | None) -> Iterator[Source]:
    """Read a table that may be too large for memory. Only text files are split into parts."""
    if path.suffix.lower() in TEXT_SUFFIXES and path.is_file() and path.stat().st_size:
        with _as_input_errors(path):
            yield from read_text_in_parts(path, encoding)
    else:
        yield read_source(path, layer, encoding=encoding, prefer=("table",))


def layer_names(path: Path) -> list[str]:
    return list(_contents(path, None))


@contextmanager
def _as_input_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from error
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path and its permissions."
        ) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(
            f"{path} is damaged, is protected by a password, or is not in the format that its "
            f"extension indicates ({error}). Save it again."
        ) from error


def _contents(path: Path, encoding: str | None) -> Contents:
    suffix = path.suffix.lower()
    if path.stat().st_size == 0 and path.is_file():
        raise InputError(f"{path} is empty. Save it again.")
    if suffix in TEXT_SUFFIXES and not path.is_dir():
        return {path.stem: ("table", lambda: read_text(path.read_bytes(), path, encoding))}
    if parquet.is_parquet(path):
        return {path.stem: ("table", partial(parquet.read_parquet, path))}
    if suffix in (".xls", ".ods"):
        raise InputError(f"georain does not read {suffix} workbooks. Save {path} as XLSX or CSV.")
    if suffix in (*SHEET_SUFFIXES, ".zip", ".kmz", ".shz"):
        _check_unpacked_size(path)
    if suffix in SHEET_SUFFIXES:
        return {n: ("table", partial(xlsx.read_sheet, path, n)) for n in xlsx.sheet_names(path)}
    if suffix == ".zip":
        return _zip_contents(path, encoding)
    if suffix in _SQLITE_SUFFIXES:
        recover(path)
    contents = _vector_contents(str(path.absolute()), encoding)
    if suffix in _SQLITE_SUFFIXES:
        for name in contents.keys() & {*written_layers(path), "layer_styles", "qgis_projects"}:
            contents[name] = ("result", contents[name][1])
    return contents


def _vector_contents(address: str, encoding: str | None) -> Contents:
    if address.lower().endswith(kml.SUFFIXES):
        return kml.folders(address)

    def kind(name: str, geometry_type: str | None) -> str:
        if geometry_type is None:
            return "table"
        geometry_type = geometry_type.lower()
        if "point" in geometry_type:
            headers = read_headers(gdal_layers.field_names(address, name))
            is_station = any(
                best_fits(headers, RULES[field], ["deg"]) for field in STATION_FIELDS[:2]
            )
            return "links points" if is_station else "points"
        if "polygon" in geometry_type or "surface" in geometry_type:
            return "polygons"
        return (
            "links"
            if "line" in geometry_type or "curve" in geometry_type
            else "links points polygons"
        )

    return {
        name: (kind(name, geometry_type), partial(gdal_layers.read_layer, address, name, encoding))
        for name, geometry_type in gdal_layers.layer_types(address).items()
    }


def _zip_contents(path: Path, encoding: str | None) -> Contents:
    def read_member(member: str) -> Source:
        with zipfile.ZipFile(path) as archive:
            return read_text(archive.read(member), path / member, encoding)

    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    folders = {member.parent for member in members if member.parent.suffix == ".gdb"}
    contents: Contents = {}
    for member in sorted({*members, *folders}):
        found: Contents = {}
        if member.suffix.lower() in _ZIPPED_LAYERS:
            found = _vector_contents(f"/vsizip/{{{path.absolute()}}}/{member}", encoding)
        elif member.suffix.lower() in TEXT_SUFFIXES[:3]:
            found = {member.stem: ("table", partial(read_member, str(member)))}
        contents |= {f"{member}/{n}" if n in contents else n: entry for n, entry in found.items()}
    return contents


def _check_unpacked_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{path} is protected by a password. Unpack it first.")
    size_mb, limit_mb = sum(m.file_size for m in members) / 1e6, limit("GEORAIN_MAX_UNPACKED_MB")
    if size_mb > limit_mb:
        raise InputError(
            f"{path} would unpack to {size_mb:,.0f} MB, over the limit of {limit_mb:,} MB. "
            "If that size is expected, save it as a GeoPackage, or raise GEORAIN_MAX_UNPACKED_MB."
        )


def _choose(path: Path, contents: Contents, prefer: tuple[str, ...], option: str) -> str:
    for wanted in prefer:
        names = [name for name, (kinds, _) in contents.items() if wanted in kinds.split()]
        if len(names) == 1:
            return names[0]
        if names:
            raise InputError(
                f"{path} has several layers that could be the input: {', '.join(names)}. "
                f'Choose one, as in {option} "{names[0]}".'
            )
    if not contents:
        raise InputError(
            f"{path} holds no layer or table that georain can read. Export the data as a "
            "GeoPackage or as CSV."
        )
    raise InputError(
        f"{path} has no input layer of {' or '.join(prefer[:2])}. To use one of its layers "
        f"anyway, give {option} one of: {', '.join(contents)}."
    )
