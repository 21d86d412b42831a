"""Write each output in a scratch folder first, so that a failure leaves no partial file."""

import errno
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from georain.core.drafts import make_draft_folder
from georain.core.errors import InputError, OutputError
from georain.io.files.changes import all_or_nothing, remove_file, replace_file
from georain.io.files.input_files import check_not_input
from georain.io.files.scratch import remove_scratch, scratch_name

_NEARLY_FULL_BYTES = 1 << 20
# SQLite opens no path of over 512 bytes. This leaves room for the names of the drafts.
_LONGEST_FOLDER_BYTES = 450
_WRITE_ERRORS = (OSError, UnicodeEncodeError, DataSourceError, DataLayerError, sqlite3.Error)


def check_output(path: Path, inputs: Iterable[Path], overwrite: bool) -> None:
    """Before any work starts, refuse an output that would destroy data or cannot be created."""
    check_name(path)
    check_not_input(path, inputs)
    if path.is_dir():
        raise InputError(f"The output {path} is a folder. Give a file name.")
    if path.exists() and not path.is_file():
        raise InputError(f"The output {path} is a device or a pipe. Give the name of a file.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Replace it with --overwrite, or choose another name.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another path.")


def check_name(path: Path) -> None:
    """Refuse a path that the system does not allow, or cannot follow."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {path}: {_cause_and_remedy(error)}") from error


@contextmanager
def scratch_beside(path: Path, *, shared: bool = False) -> Iterator[Path]:
    """Yield a temporary folder for the drafts of `path`. Write errors become `OutputError`.

    It is beside `path`, unless the libraries could not write there. A `shared` one always is, so
    that other machines can reach it.
    """
    parent = path.resolve().parent
    is_usable = str(parent).isprintable() and len(bytes(parent)) <= _LONGEST_FOLDER_BYTES
    scratch = scratch_name(parent if shared or is_usable else Path(tempfile.gettempdir()))
    try:
        with _as_output_errors(path):
            make_draft_folder(scratch)
            try:
                yield scratch
            except (DataSourceError, DataLayerError, sqlite3.Error) as error:
                # GDAL seldom reports a full disk, so check before the draft is removed.
                if shutil.disk_usage(scratch).free < _NEARLY_FULL_BYTES:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
                raise
    finally:
        remove_scratch(scratch)


def publish(draft: Path, path: Path) -> None:
    """Give a finished draft the name `path`."""
    publish_all({path: draft})


def publish_all(drafts: Mapping[Path, Path], stale: Iterable[Path] = ()) -> None:
    """Remove the `stale` files, and give each path its draft: all of this, or none of it."""
    with all_or_nothing():
        for path in filter(os.path.isfile, stale):
            with _as_output_errors(path, "remove"):
                remove_file(path)
        for path, draft in drafts.items():
            with _as_output_errors(path):
                replace_file(draft, path)


@contextmanager
def _as_output_errors(path: Path, action: str = "write") -> Iterator[None]:
    try:
        yield
    except _WRITE_ERRORS as error:
        raise OutputError(
            f"Cannot {action} {path}, so nothing was changed: {_cause_and_remedy(error)}"
        ) from error


def _cause_and_remedy(error: Exception) -> str:
    message, code = str(error).lower(), getattr(error, "errno", None)
    if isinstance(error, UnicodeEncodeError):
        return "the name of a file or folder is not valid Unicode. Rename it."
    if "locked" in message:
        return "another program is writing to it. Save or discard the edits there, and run again."
    if code in (errno.ENOSPC, errno.EDQUOT) or "disk is full" in message:
        return "the disk is full. Free some space, or give -o a path on another disk."
    if code in (errno.EACCES, errno.EPERM, errno.EROFS) or "readonly" in message:
        return (
            "the file or its folder is read-only, or the file is open in another program. "
            "Give -o another path."
        )
    if code == errno.ENAMETOOLONG:
        return "the name is longer than the system allows. Choose a shorter one."
    cause = getattr(error, "strerror", None) or str(error)[:300]
    if isinstance(error, ValueError) or code in (errno.ELOOP, errno.EINVAL, errno.EBUSY):
        return f"{cause}. Choose another path."
    return f"{cause}. Check the disk's free space, or give -o another path."
