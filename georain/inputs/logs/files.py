"""The files of a record: one table, or those of a folder."""

import re
from pathlib import Path

from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.inputs.logs.netcdf import NETCDF_SUFFIXES
from georain.io.read import SHEET_SUFFIXES, TEXT_SUFFIXES

TABLE_SUFFIXES = frozenset({*TEXT_SUFFIXES, *SHEET_SUFFIXES, *NETCDF_SUFFIXES, ".parquet"} - {""})
_UNREAD_SUFFIXES = (".gz", ".bz2", ".xz", ".zip", ".7z", ".rar", ".xls", ".ods")
_DOCUMENT_NAME = re.compile(
    r"(?i)(read.?me|leia.?me|l[eé]eme|licen[cs]e|notes?|notas|info|about|changelog|metadata)(\b|_)"
)


def series_files(path: Path, notes: Notes | None = None) -> list[Path]:
    """The tables, in order of name. Skipped files are reported in `notes`."""
    if not path.is_dir():
        return [path]
    notes = notes or Notes()
    found = sorted(
        file
        for file in path.rglob("*")
        if file.is_file()
        and not any(part.startswith((".", "~", "__")) for part in file.relative_to(path).parts)
    )
    files = []
    for file in (file for file in found if file.suffix.lower() in TABLE_SUFFIXES):
        # A file with a date in its name holds data, even if the name starts like a document's.
        if _DOCUMENT_NAME.match(file.stem) and not re.search(r"\d\d", file.stem):
            notes.remarks.append(f"{file.name} looks like documentation, so it is not read.")
        elif not file.stat().st_size:
            notes.warnings.append(f"{file.name} is empty.")
        else:
            files.append(file)
    if not files:
        raise InputError(f"The folder {path} holds no table. Give a folder with CSV or XLSX files.")
    if unread := [file for file in found if file.suffix.lower() in _UNREAD_SUFFIXES]:
        notes.warnings.append(
            f"Files that are not read: {len(unread):,}, starting with {unread[0].name}. If they "
            "are part of the record, unpack them or save them as CSV."
        )
    return files
