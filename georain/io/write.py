"""Write results in any output format. Text from the input is never written as a formula."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import pyarrow as pa
import shapely

from georain.core.errors import InputError
from georain.core.names import HUBS, PAIRS, RUN, STATIONS
from georain.io import wkb
from georain.io.files.own_files import BYTE_ORDER_MARK, is_own_table
from georain.io.files.paths import exists
from georain.io.files.safe_write import check_name, check_output, publish_all, scratch_beside
from georain.io.formats.geopackage import LayerParts, write_new
from georain.io.formats.parquet import write_parquet
from georain.io.layer import Layer, free_name
from georain.io.parsing.formula_text import escape_formulas
from georain.io.parsing.numbers import as_text, is_numeric

SUFFIXES = (".gpkg", ".parquet", ".geoparquet", ".csv", ".xlsx")
_MAX_SHEET_ROWS = 1_048_575
_MAX_CELL_CHARACTERS = 32_767
# Whether a run has these layers is known only once its input is read.
_OPTIONAL_LAYERS = (PAIRS, HUBS, STATIONS)


def files_of(path: Path, layers: Sequence[str]) -> list[Path]:
    """Every file that writing `layers` to `path` may replace."""
    return [path, *_siblings(path, layers[1:]).values()]


def check_results(
    path: Path, layers: Sequence[str], inputs: Sequence[Path], overwrite: bool
) -> None:
    """Before any work starts, check every file that `write_results` would change."""
    check_output(path, inputs, overwrite)
    check_siblings(path, [name for name in layers[1:] if name not in _OPTIONAL_LAYERS])
    for name, file in _siblings(path, layers[1:]).items():
        if name not in _OPTIONAL_LAYERS or _is_earlier(file, name):
            check_output(file, inputs, overwrite)


def check_siblings(path: Path, layers: Sequence[str]) -> None:
    """The user named only `path`, so --overwrite gives no right to their files beside it."""
    for name, file in _siblings(path, layers).items():
        check_name(file)
        if os.path.lexists(file) and not _is_earlier(file, name):
            raise InputError(
                f"The layer {name} would replace {file}, which georain did not write as part of "
                f"{path.name}. Rename or move that file, or give -o another name."
            )


def write_results(path: Path, parts: LayerParts, layers: Sequence[str]) -> list[Path]:
    """Write in the format of the extension, and return the files written.

    `layers` lists every layer that the command can write. In a format with one table per file,
    the first layer goes to `path` and each other layer to its own file in the same folder.
    Such a file from an earlier run is removed if this run does not write that layer.
    """
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        write_new(path, parts)
        return [path]
    groups = ((name, map(itemgetter(1), group)) for name, group in groupby(parts, itemgetter(0)))
    siblings, drafts = _siblings(path, layers[1:]), {}
    with scratch_beside(path) as scratch:
        if suffix == ".xlsx":
            drafts[path] = scratch / "draft.xlsx"
            _write_workbook(drafts[path], groups, layers)
        else:
            write: Callable[[Path, Iterator[Layer]], None]
            write = _write_csv if suffix == ".csv" else write_parquet
            for name, group in groups:
                draft = drafts[path if name == layers[0] else siblings[name]] = scratch / name
                write(draft, group)
        check_siblings(path, [name for name, file in siblings.items() if file in drafts])
        stale = [f for name, f in siblings.items() if f not in drafts and _is_earlier(f, name)]
        written = {file: drafts[file] for file in files_of(path, layers) if file in drafts}
        publish_all(written, stale)
    return list(written)


def _siblings(path: Path, layers: Sequence[str]) -> dict[str, Path]:
    """The file of each layer, in a format that has one table in a file."""
    if path.suffix.lower() in (".gpkg", ".xlsx"):
        return {}
    return {name: path.with_name(f"{path.stem}.{name}{path.suffix}") for name in layers}


def _is_earlier(file: Path, layer: str) -> bool:
    """Whether an earlier export put this layer there. With a record, it is an export itself."""
    return is_own_table(file, layer) and not exists(_siblings(file, [RUN])[RUN])


def _plain_table(layer: Layer) -> pa.Table:
    """The layer as numbers, booleans and text only, with the geometry as WKT."""
    table = layer.table
    plain = [
        c if is_numeric(c) or pa.types.is_boolean(c.type) else as_text(c) for c in table.columns
    ]
    table = pa.table(plain, names=table.column_names)
    if layer.wkb is None:
        return table
    text = shapely.to_wkt(wkb.to_shapely(layer.wkb), rounding_precision=-1)
    name = free_name("wkt", {name.casefold() for name in table.column_names})
    return table.append_column(name, pa.array(text, pa.string()))


def _write_csv(path: Path, layers: Iterator[Layer]) -> None:
    import pyarrow.csv

    with path.open("wb") as file:
        file.write(BYTE_ORDER_MARK.encode())
        for index, table in enumerate(map(_plain_table, layers)):
            columns = [
                escape_formulas(c) if pa.types.is_string(c.type) else c for c in table.columns
            ]
            table = pa.table(
                columns, names=escape_formulas(pa.array(table.column_names)).to_pylist()
            )
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=index == 0))


def _write_workbook(
    path: Path, groups: Iterable[tuple[str, Iterator[Layer]]], order: Sequence[str]
) -> None:
    from openpyxl import Workbook  # Slow to import.
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            # A workbook keeps 15 digits of a number, which would change a long id.
            return str(value) if isinstance(value, int) and abs(value) >= 10**15 else value
        if len(value) > _MAX_CELL_CHARACTERS:
            raise InputError("A text value is too long for an XLSX cell. Write a .gpkg instead.")
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"
        return text

    # Collect all sheets first, so that nothing is written if one of them is too long.
    sheets: dict[str, list[pa.Table]] = {}
    for name, layers in groups:
        for layer in layers:
            sheets.setdefault(name, []).append(_plain_table(layer))
            if sum(table.num_rows for table in sheets[name]) > _MAX_SHEET_ROWS:
                raise InputError(
                    f"{name} has more than the {_MAX_SHEET_ROWS:,} rows that an XLSX sheet can "
                    "hold. "
                    "Write a .gpkg or a .parquet, or keep fewer pairs with --worst."
                )
    book = Workbook(write_only=True)
    try:
        for name in sorted(sheets, key=order.index):
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            sheet.append([cell(sheet, title) for title in sheets[name][0].column_names])
            for table in sheets[name]:
                for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
                    sheet.append([cell(sheet, value) for value in row])
    finally:
        # Saving also closes and removes openpyxl's own temporary files.
        book.save(path)
