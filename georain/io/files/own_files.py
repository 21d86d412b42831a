"""Tell the tables that georain wrote from a user's files of the same names, by their content."""

import csv
import os
import re
from collections.abc import Collection
from pathlib import Path

import pyarrow as pa

from georain.core import names
from georain.io.files.export_record import has_digest, recorded_digests

#: How a CSV export starts. Without the byte order mark, Excel reads UTF-8 as a legacy code page.
BYTE_ORDER_MARK = "\ufeff"

# The columns of the first release's tables, which have no digests. A new table needs no entry.
_SIGNATURES = {
    names.LINKS: {"link_id", "source_row", "tilt_deg", "flags"},
    names.STATIONS: {"link_id", "source_row", "slant_km", "flags"},
    names.PAIRS: {"hub_id", "wanted_row", "interferer_row"},
    names.INTERFERENCE: {"wanted_row", "interferer_row", "direction", "i_over_n_db"},
    names.HUBS: {"hub_id", "link_count"},
    names.REJECTED: {"source_row", "reason"},
    names.UNSERVED: {"subscriber_id", "source_row", "reason"},
    names.RUN: {"format_version", "georain_version"},
    "events": {"link_id", "threshold_db", "duration_s", "depth_db"},
    "totals": {"link_id", "threshold_db", "events", "per_day"},
    "counts": {"link_id", "threshold_db", "period", "observed_days"},
    "fits": {"link_id", "threshold_db", "law", "ks_distance"},
}
_FADES_LAYERS = ("totals", "counts", "fits")
_LONGEST_HEADER_BYTES = 1 << 24
_READ_ERRORS = (OSError, ValueError, csv.Error, pa.ArrowException)


def layer_file(path: Path, layer: str) -> Path:
    """Where the CSV or Parquet export `path` keeps one of its other layers."""
    return path.with_name(f"{path.stem}.{layer}{path.suffix}")


def own_layer_files(path: Path) -> list[Path]:
    """The files beside `path` that an earlier export wrote there, and that nobody has changed."""
    record = layer_file(path, names.RUN)
    if not _has_own_form(record, names.RUN):
        # In the first release, `fades` wrote no record.
        is_fades = not os.path.lexists(record) and _has_own_form(path, "events")
        return _first_release_files(path, _FADES_LAYERS) if is_fades else []
    try:
        digests = recorded_digests(record)
        if digests is None:
            return _first_release_files(path, _SIGNATURES.keys() - {names.LINKS, "events"})
        files = {layer_file(path, layer): digest for layer, digest in digests.items()}
    except _READ_ERRORS:
        return []
    return [*(file for file, digest in files.items() if has_digest(file, digest)), record]


def foreign_entry(folder: Path) -> Path | None:
    """Anything in the folder that a run on a cluster did not write."""
    for layer in sorted(folder.iterdir()):
        if layer.name not in names.RESULT_LAYERS or layer.is_symlink() or not layer.is_dir():
            return layer
        for file in sorted(layer.iterdir()):
            is_part = re.fullmatch(r"part-\d{5,}\.parquet", file.name)
            if not (is_part and _has_own_form(file, layer.name)):
                return file
    return None


def _first_release_files(path: Path, layers: Collection[str]) -> list[Path]:
    """These are known only by their form. A file with a record of its own is another export."""
    files = {layer_file(path, layer): layer for layer in _SIGNATURES if layer in layers}
    return [
        file
        for file, layer in files.items()
        if _has_own_form(file, layer) and not os.path.lexists(layer_file(file, names.RUN))
    ]


def _has_own_form(path: Path, layer: str) -> bool:
    """Whether the file is written as georain writes that layer. Most programs write otherwise."""
    read = _csv_columns if path.suffix.lower() == ".csv" else _parquet_columns
    try:
        columns = set(read(path)) if path.is_file() else set()
    except _READ_ERRORS:
        return False
    return bool(columns) and _SIGNATURES.get(layer, set()) <= columns


def _csv_columns(path: Path) -> list[str]:
    """The header, if it has georain's form: a byte order mark, and every name in quotes."""
    with path.open("rb") as file:
        header = file.readline(_LONGEST_HEADER_BYTES)
        # A name may hold a line break.
        while header.count(b'"') % 2 and (more := file.readline(_LONGEST_HEADER_BYTES)):
            header += more
            if len(header) > _LONGEST_HEADER_BYTES:
                return []
    text = header.decode()
    if not (text.startswith(f'{BYTE_ORDER_MARK}"') and text.endswith('"\n')):
        return []
    return next(csv.reader([text[1:]]))


def _parquet_columns(path: Path) -> list[str]:
    """The columns, unless the file has the metadata that pandas, GeoPandas or GDAL add."""
    import pyarrow.parquet as pq  # Slow to import.

    with path.open("rb") as file:
        schema = pq.read_schema(file)
    metadata = dict(schema.metadata or {})
    geo = metadata.pop(b"geo", None)
    return [] if metadata or (geo and b'"geometry_types": []' not in geo) else schema.names
