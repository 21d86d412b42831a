"""Replace and remove files so that it can be undone, and keep a list of what was changed."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from georain.core.drafts import make_draft_folder
from georain.core.errors import GeorainError, OutputError
from georain.io.files.scratch import remove_scratch, scratch_name, uninterrupted

Kind = Literal["created", "replaced", "removed"]


@dataclass(frozen=True)
class _Change:
    kind: Kind
    #: As the user would name it.
    path: Path
    #: Where it really is, if the change can be undone.
    place: Path | None = None
    #: What was there before.
    backup: Path | None = None


@dataclass
class _Journal:
    changes: list[_Change] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)

    def folder_beside(self, place: Path) -> Path:
        self.folders.append(folder := scratch_name(place.parent))
        make_draft_folder(folder)
        return folder


_JOURNAL: ContextVar[_Journal] = ContextVar("journal")


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """If the block fails or is interrupted, put back every file that it changed.

    A block inside another is also undone if the outer one fails later.
    """
    journal = _JOURNAL.get(None) or _Journal()
    token, start = _JOURNAL.set(journal), len(journal.changes)
    try:
        yield
    except (GeorainError, MemoryError, KeyboardInterrupt):
        with uninterrupted():
            _undo(journal, start)
        raise
    finally:
        with uninterrupted():
            if token.old_value is not journal:
                keep_changes()
            _JOURNAL.reset(token)


def keep_changes() -> None:
    """Make the changes so far final, and start a new list."""
    journal = _JOURNAL.get()
    journal.changes.clear()
    while journal.folders:
        remove_scratch(journal.folders[-1])
        journal.folders.pop()


def changed(kind: Kind) -> tuple[Path, ...]:
    """The files with this kind of change, inside the current `all_or_nothing` block."""
    journal = _JOURNAL.get(None) or _Journal()
    return tuple(change.path for change in journal.changes if change.kind == kind)


def note_change(kind: Kind, path: Path) -> None:
    """List a change that was made in another way, such as by SQLite."""
    if journal := _JOURNAL.get(None):
        journal.changes.append(_Change(kind, path))


def replace_file(draft: Path, path: Path) -> None:
    """Give a file or folder the name `path`, and the permissions of what had that name."""
    journal, place = _JOURNAL.get(), Path(os.path.realpath(path))
    folder = journal.folder_beside(place)
    # This copies only if `path` is on another disk than the draft, as a symbolic link may be.
    shutil.move(draft, ready := folder / "new")
    if ready.is_file():
        with ready.open("rb+") as file:
            os.fsync(file.fileno())
    with uninterrupted():
        if not place.exists():
            ready.replace(place)
            journal.changes.append(_Change("created", path, place))
            return
        _copy_permissions(place, ready)
        change = _Change("replaced", path, place, backup := folder / "earlier")
        if _link(place, backup):
            ready.replace(place)
            journal.changes.append(change)
        else:
            place.replace(backup)
            journal.changes.append(change)
            ready.replace(place)


def _link(place: Path, backup: Path) -> bool:
    """With a second link to the earlier file, its name never disappears."""
    # Windows would link a file that is open in another program, and then not remove the link.
    if os.name != "nt":
        with suppress(OSError):
            os.link(place, backup)
            return True
    return False


def remove_file(path: Path) -> None:
    """Of a symbolic link, only the link is removed."""
    journal, place = _JOURNAL.get(), path.absolute()
    with uninterrupted():
        place.replace(backup := journal.folder_beside(place) / "earlier")
        journal.changes.append(_Change("removed", path, place, backup))


def _copy_permissions(earlier: Path, new: Path) -> None:
    if new.is_dir():
        for inner in new.iterdir():
            if (earlier / inner.name).exists():
                _copy_permissions(earlier / inner.name, inner)
    status = earlier.stat()
    if hasattr(os, "chown"):
        # Anyone may give a file to a group of their own, but only root to another owner.
        for owner in (-1, status.st_uid):
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):  # Some disks, such as FAT, have no modes.
        shutil.copymode(earlier, new)


def _undo(journal: _Journal, start: int) -> None:
    failures = []
    while len(journal.changes) > start:
        change = journal.changes.pop()
        if (place := change.place) is None:
            continue
        try:
            if place.is_dir():
                place.replace(journal.folder_beside(place) / "undone")
            if change.backup:
                change.backup.replace(place)
            else:
                place.unlink(missing_ok=True)
        except OSError:
            if change.backup:
                journal.folders.remove(change.backup.parent)
                failures.append(f"Move {change.backup} back to {change.path}.")
            else:
                failures.append(f"Delete {change.path}.")
    if failures:
        raise OutputError(
            f"Writing stopped half way, and not all of it could be undone. {' '.join(failures)}"
        )
