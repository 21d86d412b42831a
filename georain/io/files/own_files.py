"""Tell the tables that georain wrote from a user's files of the same names, by their content."""

import csv
import re
from pathlib import Path

import pyarrow as pa

from georain.core import names

#: How a CSV export starts. Without the byte order mark, Excel reads UTF-8 as a legacy code page.
BYTE_ORDER_MARK = "\ufeff"

# Columns that every release has written in each table. A new table needs an entry.
_SIGNATURES = {
    names.LINKS: {"link_id", "source_row", "tilt_deg", "flags"},
    names.STATIONS: {"link_id", "source_row", "slant_km", "flags"},
    names.PAIRS: {"hub_id", "wanted_row", "interferer_row"},
    names.HUBS: {"hub_id", "link_count"},
    names.REJECTED: {"source_row", "reason"},
    names.UNSERVED: {"subscriber_id", "source_row", "reason"},
    names.RUN: {"format_version", "georain_version", "command"},
    "totals": {"link_id", "threshold_db", "events", "per_day"},
    "counts": {"link_id", "threshold_db", "period", "observed_days"},
    "fits": {"link_id", "threshold_db", "law", "ks_distance"},
}
_LONGEST_HEADER_BYTES = 1 << 24


def is_own_table(path: Path, layer: str) -> bool:
    """Whether georain wrote this layer there. One that another program saved again is not ours."""
    read = _csv_columns if path.suffix.lower() == ".csv" else _parquet_columns
    try:
        return path.is_file() and _SIGNATURES[layer] <= set(read(path))
    except (OSError, ValueError, csv.Error, pa.ArrowException):
        return False


def foreign_entry(folder: Path) -> Path | None:
    """Anything in the folder that a run on a cluster did not write."""
    for layer in sorted(folder.iterdir()):
        if layer.name not in names.RESULT_LAYERS or layer.is_symlink() or not layer.is_dir():
            return layer
        for file in sorted(layer.iterdir()):
            is_part = re.fullmatch(r"part-\d{5,}\.parquet", file.name)
            if not (is_part and is_own_table(file, layer.name)):
                return file
    return None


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
