"""Every output is finished in a scratch folder first, so that a failure leaves nothing behind."""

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
    """Refuse, before any work, an output that would destroy something or cannot be made."""
    inputs = list(inputs)
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(
            f"The output {path} is an input. Give it another name; or, for the results of run, "
            "add them to a GeoPackage with --in-place."
        )
    for folder in filter(Path.is_dir, inputs):
        if path.suffix.lower().endswith("parquet") and folder.resolve() in path.resolve().parents:
            raise InputError(f"{path} would become part of the input {folder}. Put it elsewhere.")
    if path.is_dir():
        raise InputError(f"The output {path} is a folder. Give a file's name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Replace it with --overwrite, or choose another name.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or choose another path.")


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A folder on the same disk as `path`. Failures to write become one clear error."""
    parent = path.resolve().parent
    try:
        with tempfile.TemporaryDirectory(dir=parent, prefix=".georain-") as scratch:
            try:
                yield Path(scratch)
            except (DataSourceError, DataLayerError, sqlite3.Error) as error:
                # GDAL seldom passes on that the disk is full, so look before the draft is removed.
                if shutil.disk_usage(scratch).free < _NEARLY_FULL_BYTES:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
                raise
    except (OSError, DataSourceError, DataLayerError, sqlite3.Error) as error:
        raise OutputError(f"Cannot write {path}, so nothing was changed: {_why(error)}") from error


def publish(draft: Path, path: Path) -> None:
    """Give a finished draft its name, once it is safely on the disk."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    draft.replace(path.resolve())


def _why(error: Exception) -> str:
    said, code = str(error).lower(), getattr(error, "errno", None)
    if "locked" in said:
        return "another program is writing to it. Save or end its edits, and run again."
    if code in (errno.ENOSPC, errno.EDQUOT) or "disk is full" in said:
        return "the disk is full. Free some space, or give -o a path on another disk."
    if code in (errno.EACCES, errno.EPERM, errno.EROFS) or "readonly" in said:
        return "it or its folder is read-only, or it is open elsewhere. Give -o another path."
    cause = getattr(error, "strerror", None) or str(error)[:300]
    return f"{cause}. Check the disk's free space, or give -o another path."
