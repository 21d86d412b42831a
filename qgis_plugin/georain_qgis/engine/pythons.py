"""Find a Python on which the engine can be built. This module does not need QGIS."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import Refusal
from . import process

OLDEST = (3, 10)
_NAMES = ("python3", "python", "py", *(f"python3.{minor}" for minor in range(14, 9, -1)))
_IS_MAC = sys.platform == "darwin"
# A program that is started from Finder has only the system's folders on its PATH.
_MAC_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin")
_MAC_FRAMEWORKS = Path("/Library/Frameworks/Python.framework/Versions")
_PROBE = (
    "import json, platform, sys, sysconfig, venv; print(json.dumps([sys.version_info[:2], "
    "sysconfig.get_platform(), platform.machine(), platform.mac_ver()[0], sys.base_prefix]))"
)


class Python(NamedTuple):
    path: Path
    version: tuple[int, ...]
    #: As in the names of wheels, such as win-amd64.
    platform: str
    machine: str
    #: Empty on other systems.
    macos: str
    prefix: Path

    @classmethod
    def at(cls, path: Path, is_canceled: Callable[[], bool]) -> Python | None:
        """None if the program is not a Python that runs."""
        try:
            outcome = process.run(process.python_command(path, "-c", _PROBE), is_canceled)
            version, platform, machine, macos, prefix = json.loads(outcome.stdout.splitlines()[-1])
        except (OSError, ValueError, IndexError, TypeError):
            return None
        return cls(path, tuple(version), platform, machine, macos, Path(prefix))

    @property
    def lack_of_wheels(self) -> str:
        """Why some packages may not exist for it, and what to use instead; or nothing."""
        macos = int(self.macos.split(".")[0] or 0)
        if self.platform in ("win-arm64", "win32"):
            what = "ARM" if self.platform == "win-arm64" else "32-bit Python"
            return f"Some packages do not exist for Windows with {what}. Use Python 3.12 for x64."
        if self.machine == "arm64":
            lacks = 0 < macos <= 13 and self.version >= (3, 13)
        else:
            lacks = 0 < macos <= 14 and self.version >= (3, 14)
        if lacks:
            return (
                f"Some packages do not exist for Python {_dotted(self.version)} on macOS {macos}. "
                "Use Python 3.12."
            )
        return ""

    @property
    def library_folder(self) -> Path | None:
        """OSGeo4W keeps SQLite and OpenSSL here, two levels above its Python."""
        folder = self.prefix.parent.parent / "bin"
        return folder if (folder / "sqlite3.dll").is_file() else None


def find(chosen: Path | None, is_canceled: Callable[[], bool]) -> Python:
    """The `chosen` one, or else the first that is new enough and is not known to lack packages."""
    usable = []
    for path in [chosen] if chosen else dict.fromkeys(candidates()):
        python = Python.at(path, is_canceled)
        if python and python.version >= OLDEST:
            if not python.lack_of_wheels:
                return python
            usable.append(python)
    if usable:
        return usable[0]
    found = f"{chosen} is not one" if chosen else "none was found"
    raise Refusal(
        f"The engine needs Python {_dotted(OLDEST)} or later, and {found}. Install Python 3.12 "
        "from python.org, and choose it under “More”."
    )


def candidates() -> Iterator[Path]:
    """The programs to try, starting with the Python that QGIS uses.

    On Windows and macOS, `sys.executable` is QGIS itself and not Python.
    """
    own = f"python{_dotted(sys.version_info[:2])}"
    for folder in (Path(sys.base_prefix), Path(sys.executable).parent):
        for name in (f"bin/{own}", "bin/python3", "python.exe", own):
            if (folder / name).is_file():
                yield folder / name
    folders: list[str | None] = [None]
    if _IS_MAC:
        folders += [*map(str, sorted(_MAC_FRAMEWORKS.glob("3.*/bin"))), *_MAC_FOLDERS]
    for place in folders:
        for name in _NAMES:
            if found := shutil.which(name, path=place):
                yield Path(found)


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
