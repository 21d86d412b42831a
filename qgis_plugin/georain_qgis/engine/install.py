"""Set the engine up in a virtual environment in the QGIS profile."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from qgis.core import Qgis, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ..errors import Canceled, Refusal
from . import location, process

_OLDEST_PYTHON = (3, 10)
_NO_PIP = "This Python has neither venv nor pip. On Debian and Ubuntu, install python3-venv."
_NO_DOWNLOAD = (
    "Check the connection to the internet and the free disk space, and try again. "
    "Behind a proxy, set HTTPS_PROXY under Settings ▸ Options ▸ System."
)


class InstallTask(QgsTask):
    """Installs into a new folder. The existing engine is replaced only if the new one works."""

    step_changed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__("Setting up the georain engine", QgsTask.Flag.CanCancel)
        #: Why it failed; empty after a success or a cancel.
        self.problem = ""
        self._target = location.engine_folder()
        self._staging = self._target.with_name("draft")

    def run(self) -> bool:
        try:
            self._install()
        except Canceled:
            return False
        except Refusal as refusal:
            self.problem = str(refusal)
        except OSError as error:
            self.problem = f"The set-up failed: {error}. Check that the QGIS profile is writable."
        finally:
            shutil.rmtree(self._staging, ignore_errors=True)
        return not self.problem

    def _install(self) -> None:
        self._step("Looking for Python", 1)
        base, python = self._find_python(), location.python_in(self._staging)

        self._step("Making a virtual environment", 3)
        self._staging.parent.mkdir(parents=True, exist_ok=True)
        pip: list[Path | str] = [python, "-m", "pip"]
        if self._python(base, "-m", "venv", "--clear", self._staging).code:
            # Debian ships Python without ensurepip. The system's pip can be used instead.
            self._require(_NO_PIP, base, "-m", "venv", "--clear", "--without-pip", self._staging)
            self._require(_NO_PIP, base, "-m", "pip", "--version")
            pip = [base, "-m", "pip", "--python", python]

        self._step("Downloading", 10)
        quiet_flags = ("--no-input", "--disable-pip-version-check", "--progress-bar=off")
        self._require(
            _NO_DOWNLOAD, *pip, "install", "--prefer-binary", *quiet_flags, location.wheel()
        )

        self._step("Checking the engine", 92)
        # With no input, `serve` imports every library and then exits.
        self._require("Try again, or choose another Python.", python, "-m", "georain", "serve")
        (self._staging / location.STAMP).write_text(location.wheel_digest(), encoding="utf-8")
        self._replace_engine()
        self._step("Done", 100)

    def _replace_engine(self) -> None:
        previous = self._target.with_name("former")
        shutil.rmtree(previous, ignore_errors=True)
        if self._target.exists():
            self._target.rename(previous)
        self._staging.rename(self._target)
        shutil.rmtree(previous, ignore_errors=True)

    def _find_python(self) -> Path:
        probe = f"import sys, venv; sys.exit(sys.version_info < {_OLDEST_PYTHON})"
        for candidate in _candidate_pythons():
            with suppress(OSError):
                if not self._python(candidate, "-c", probe).code:
                    return candidate
        oldest = ".".join(map(str, _OLDEST_PYTHON))
        raise Refusal(
            f"The engine needs Python {oldest} or later, and none was found. "
            "Install one, restart QGIS, and try again."
        )

    def _python(self, python: Path | str, *arguments: Path | str) -> process.Outcome:
        command = process.python_command(Path(python), *map(str, arguments))
        return process.run(command, self.isCanceled, self._follow, follow_stdout=True)

    def _require(self, remedy: str, *command: Path | str) -> None:
        outcome = self._python(*command)
        if outcome.code:
            lines = [line.strip() for line in outcome.tail if line.strip()] or ["no message"]
            raise Refusal(f"The set-up failed ({lines[-1]}). {remedy}")

    def _follow(self, line: str) -> None:
        QgsMessageLog.logMessage(line, "georain", Qgis.MessageLevel.Info)
        if line.startswith("Collecting "):
            # The number of packages is not known, so the progress approaches that of the next step
            # without reaching it.
            self._step(f"Downloading {line.split()[1]}", 0.95 * self.progress() + 0.05 * 65)
        elif line.startswith("Installing collected"):
            self._step("Installing", 65)

    def _step(self, text: str, percent: float) -> None:
        self.step_changed.emit(text)
        self.setProgress(percent)


def _candidate_pythons() -> Iterator[Path]:
    """Yield the Python programs to try, starting with the one that QGIS uses.

    On Windows and macOS, `sys.executable` is QGIS itself and not Python.
    """
    own = f"python{sys.version_info.major}.{sys.version_info.minor}"
    for folder in (Path(sys.base_prefix), Path(sys.executable).parent):
        for name in (f"bin/{own}", "bin/python3", "python.exe", own):
            if (folder / name).is_file():
                yield folder / name
    for name in ("python3", "python", "py", *(f"python3.{minor}" for minor in range(14, 9, -1))):
        if found := shutil.which(name):
            yield Path(found)
