"""Find the Python that has the engine, and explain to the user why it cannot be used."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from .. import catalogue
from ..errors import Refusal
from . import process
from .environment import STAMP, digest, folder_for, python_in

VARIABLE = "GEORAIN_PYTHON"
SETTING = "georain/python"
_SET_UP = "Press “Set up the engine” in the georain panel (Plugins ▸ georain ▸ Rain planner)"


@dataclass(frozen=True)
class Installation:
    python: Path
    #: What the user can do if it does not work. This depends on how the Python was chosen.
    remedy: str = f"{_SET_UP} to install it again."

    def command(self, *arguments: str) -> list[str]:
        return process.python_command(self.python, "-m", "georain", *arguments)

    def failure(self, output: Sequence[str] = ()) -> Refusal:
        last = next((line.strip() for line in reversed(output) if line.strip()), "")
        cause = f" ({last.removeprefix(f'{self.python}: ')})" if last else ""
        return Refusal(f"The engine in {self.python} does not run{cause}. {self.remedy}")

    def check_version(self, version: str) -> None:
        """Accept the release that the plugin was built from, or a later patch of it."""
        found, needed = _numbers(version), _numbers(catalogue.VERSION)
        if found[:2] != needed[:2] or found < needed:
            raise Refusal(
                f"The engine in {self.python} is georain {version}, and this plugin needs "
                f"{catalogue.VERSION}. {self.remedy}"
            )

    def check(self, is_canceled: Callable[[], bool]) -> None:
        """Run the engine once and wait, to check that it starts and has the right version."""
        try:
            outcome = process.run(self.command("--version"), is_canceled)
        except OSError as error:
            raise self.failure([error.strerror or str(error)]) from error
        version = re.search(r"georain, version (\S+)", outcome.stdout)
        if outcome.code or not version:
            raise self.failure(outcome.tail)
        self.check_version(version[1])


def locate() -> Installation:
    """Find the engine: first by the environment variable, then the setting, then its folder."""
    install = f"Install {wheel()} into that Python with pip"
    if chosen := os.environ.get(VARIABLE):
        return _chosen(chosen, f"{install}, or correct {VARIABLE} and restart QGIS.")
    if chosen := QgsSettings().value(SETTING, "", str):
        return _chosen(chosen, f"{install}, or choose another Python. Alternatively: {_SET_UP}.")

    stamp = engine_folder() / STAMP
    if not stamp.is_file():
        raise Refusal(f"The georain engine is not set up yet. {_SET_UP}.")
    if stamp.read_text(encoding="utf-8", errors="replace") != digest(wheel()):
        raise Refusal(f"The engine is from another release of the plugin. {_SET_UP} to update it.")
    return Installation(python_in(engine_folder()))


def engine_folder() -> Path:
    return folder_for(Path(QgsApplication.qgisSettingsDirPath()))


def wheel() -> Path:
    return next((catalogue.FOLDER / "wheels").glob("georain-*.whl"))


def _chosen(text: str, remedy: str) -> Installation:
    # Do not resolve the path. A virtual environment's Python is a symbolic link to a Python that
    # does not have its packages.
    path = Path(text).expanduser()
    return Installation(python_in(path) if path.is_dir() else path, remedy)


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
