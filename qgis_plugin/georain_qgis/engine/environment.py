"""Build the virtual environment of the engine. This module does not need QGIS."""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import Canceled, Refusal
from . import process, pythons

#: The file that marks a complete set-up. It holds the digest of the installed wheel.
STAMP = "georain-wheel.sha256"
_NO_PIP = "This Python has neither venv nor pip. On Debian and Ubuntu, install python3-venv."
_NO_DOWNLOAD = (
    "Check the connection to the internet, the free disk space, and the proxy under Settings ▸ "
    "Options ▸ Network. Then try again: what was downloaded is kept."
)
# To build GDAL or PROJ from source would need a compiler, and would fail only after a long time.
_PIP_FLAGS = ("--only-binary=:all:", "--no-input", "--disable-pip-version-check")


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def digest(wheel: Path) -> str:
    return hashlib.sha256(wheel.read_bytes()).hexdigest()


def folder_for(profile: Path) -> Path:
    """On Windows the profile may be copied to a server at each login, so it must stay small."""
    if sys.platform == "win32" and (local := os.environ.get("LOCALAPPDATA")):
        # The name is short, because Windows limits a whole path to 260 characters.
        return Path(local, "georain", hashlib.sha256(bytes(profile)).hexdigest()[:8], "engine")
    return profile / "georain" / "engine"


@dataclass
class SetUp:
    """Installs into a new folder. The existing engine is replaced only if the new one works."""

    wheel: Path
    target: Path
    #: The Python to build on, if it is not to be searched for.
    base: Path | None = None
    #: A folder with every package, to use instead of the internet.
    wheels: Path | None = None
    #: Further environment variables, such as those of a proxy.
    variables: Mapping[str, str] = field(default_factory=dict)
    is_canceled: Callable[[], bool] = lambda: False
    on_step: Callable[[str, float], None] = lambda text, percent: None
    on_line: Callable[[str], None] = lambda line: None

    def __post_init__(self) -> None:
        self._draft, self._percent = self.target.with_name("draft"), 0.0
        self._downloads = self.target.with_name("downloads")

    def run(self) -> None:
        """Raises `Refusal` or `Canceled`. After a failure, the next run uses the same downloads."""
        try:
            self._install()
        except Canceled:
            shutil.rmtree(self._downloads, ignore_errors=True)
            raise
        except OSError as error:
            raise Refusal(
                f"The set-up failed: {error}. Check that {self.target.parent} is writable, and "
                "close any other QGIS that uses the engine."
            ) from error
        finally:
            shutil.rmtree(self._draft, ignore_errors=True)
        shutil.rmtree(self._downloads, ignore_errors=True)

    def _install(self) -> None:
        self._step("Looking for Python", 1)
        base, python = pythons.find(self.base, self.is_canceled), python_in(self._draft)
        self.on_line(f"The engine is built on {base}.")

        self._step("Making a virtual environment", 3)
        pip = self._create(base)

        self._step("Reading the packages" if self.wheels else "Downloading", 10)
        source, remedy = [f"--cache-dir={self._downloads}"], _NO_DOWNLOAD
        if self.wheels:
            source = ["--no-index", "--no-cache-dir", f"--find-links={self.wheels}"]
            remedy = (
                f"{self.wheels} must hold every package for Python {base.version[0]}."
                f"{base.version[1]} on {base.platform}. Fill it on such a machine with: python -m "
                f"pip download --only-binary=:all: --dest FOLDER {self.wheel.name}"
            )
        remedy = f"{remedy} {base.lack_of_wheels}".strip()
        self._require(
            remedy, *pip, "install", *_PIP_FLAGS, "--progress-bar=off", *source, self.wheel
        )

        self._step("Checking the engine", 92)
        # With no input, `serve` imports every library and then exits.
        self._require("Try again, or choose another Python.", python, "-m", "georain", "serve")
        (self._draft / STAMP).write_text(digest(self.wheel), encoding="utf-8")
        self._replace_engine()
        self._step("Done", 100)

    def _create(self, base: pythons.Python) -> list[Path | str]:
        """Returns the command that runs pip for the new environment."""
        python = python_in(self._draft)
        self._draft.parent.mkdir(parents=True, exist_ok=True)
        self._require(_NO_PIP, base.path, "-m", "venv", "--clear", "--without-pip", self._draft)
        if folder := base.library_folder:
            # Only the base Python's own sitecustomize.py does this, and it is not inherited.
            line = f"import os; os.add_dll_directory({str(folder)!a})\n"
            (self._draft / "Lib/site-packages/osgeo4w.pth").write_text(line, encoding="ascii")
        if not self._python(python, "-m", "ensurepip").code:
            return [python, "-m", "pip"]
        # Debian ships Python without ensurepip. The system's pip can be used instead.
        self._require(_NO_PIP, base.path, "-m", "pip", "--version")
        return [base.path, "-m", "pip", "--python", python]

    def _replace_engine(self) -> None:
        previous = self.target.with_name("former")
        shutil.rmtree(previous, ignore_errors=True)
        if self.target.exists():
            self.target.rename(previous)
        self._draft.rename(self.target)
        shutil.rmtree(previous, ignore_errors=True)

    def _python(self, python: Path | str, *arguments: Path | str) -> process.Outcome:
        command = process.python_command(Path(python), *map(str, arguments))
        return process.run(
            command,
            self.is_canceled,
            self._follow,
            follow_stdout=True,
            variables=self.variables,
            grace_s=0,
        )

    def _require(self, remedy: str, *command: Path | str) -> None:
        outcome = self._python(*command)
        if outcome.code:
            lines = [line.strip() for line in outcome.tail if line.strip()] or ["no message"]
            errors = [line for line in lines if line.startswith("ERROR: ")]
            raise Refusal(f"The set-up failed ({(errors or lines)[-1]}). {remedy}")

    def _follow(self, line: str) -> None:
        self.on_line(line)
        if line.startswith("Collecting "):
            # The number of packages is not known, so the progress approaches that of the next step
            # without reaching it.
            self._step(f"Fetching {line.split()[1]}", 0.95 * self._percent + 0.05 * 65)
        elif line.startswith("Installing collected") and self._percent >= 10:
            self._step("Installing", 65)

    def _step(self, text: str, percent: float) -> None:
        self._percent = percent
        self.on_step(text, percent)
