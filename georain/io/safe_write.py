"""Write each output in a scratch folder first, so that a failure leaves no partial file."""

import errno
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from georain.core.errors import InputError, OutputError

_NEARLY_FULL_BYTES = 1 << 20


def check_output(path: Path, inputs: Iterable[Path], overwrite: bool) -> None:
    """Before any work starts, refuse an output that would destroy data or cannot be created."""
    inputs = list(inputs)
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(
            f"The output {path} is an input. Choose another name. To add the results of `georain "
            "run` to the input GeoPackage, use --in-place."
        )
    for folder in filter(Path.is_dir, inputs):
        if path.suffix.lower().endswith("parquet") and folder.resolve() in path.resolve().parents:
            raise InputError(
                f"{path} would become part of the input {folder}. Write it outside that folder."
            )
    if path.is_dir():
        raise InputError(f"The output {path} is a folder. Give a file name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Replace it with --overwrite, or choose another name.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another path.")


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """Yield a temporary folder on the same disk as `path`. Write errors become `OutputError`."""
    parent = path.resolve().parent
    try:
        with tempfile.TemporaryDirectory(dir=parent, prefix=".georain-") as scratch:
            try:
                yield Path(scratch)
            except (DataSourceError, DataLayerError, sqlite3.Error) as error:
                # GDAL seldom reports a full disk, so check before the draft is removed.
                if shutil.disk_usage(scratch).free < _NEARLY_FULL_BYTES:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
                raise
    except (OSError, DataSourceError, DataLayerError, sqlite3.Error) as error:
        raise OutputError(
            f"Cannot write {path}, so nothing was changed: {_cause_and_remedy(error)}"
        ) from error


def publish(draft: Path, path: Path) -> None:
    """Flush a finished draft to the disk, and then rename it to `path`."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    draft.replace(path.resolve())


def _cause_and_remedy(error: Exception) -> str:
    message, code = str(error).lower(), getattr(error, "errno", None)
    if "locked" in message:
        return "another program is writing to it. Save or discard the edits there, and run again."
    if code in (errno.ENOSPC, errno.EDQUOT) or "disk is full" in message:
        return "the disk is full. Free some space, or give -o a path on another disk."
    if code in (errno.EACCES, errno.EPERM, errno.EROFS) or "readonly" in message:
        return (
            "the file or its folder is read-only, or the file is open in another program. "
            "Give -o another path."
        )
    cause = getattr(error, "strerror", None) or str(error)[:300]
    return f"{cause}. Check the disk's free space, or give -o another path."
