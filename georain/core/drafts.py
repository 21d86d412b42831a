"""Folders for files that are not finished yet."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# On Windows a file keeps the rights of the folder in which it was made, so a private folder would
# make the finished file private too.
_MODE = 0o777 if os.name == "nt" else 0o700


def make_draft_folder(folder: Path) -> None:
    """Not by `tempfile`, which on Windows tries for ever if the parent is read-only."""
    folder.mkdir(mode=_MODE)


@contextmanager
def draft_folder(parent: Path, prefix: str) -> Iterator[Path]:
    folder = parent / f"{prefix}{secrets.token_hex(6)}"
    try:
        make_draft_folder(folder)
        yield folder
    finally:
        remove_draft_folder(folder)


def remove_draft_folder(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if os.name == "nt":
        # Windows does not remove a file that is marked read-only.
        with suppress(OSError):
            for path in folder.rglob("*"):
                path.chmod(stat.S_IWRITE)
            shutil.rmtree(folder)
