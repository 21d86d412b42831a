"""Run the engine's set-up in the background."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ..errors import Canceled, Refusal
from . import bug_report, location, proxy
from .environment import SetUp


class InstallTask(QgsTask):
    step_changed = pyqtSignal(str)

    def __init__(self, base: Path | None = None, wheels: Path | None = None) -> None:
        super().__init__("Setting up the georain engine", QgsTask.Flag.CanCancel)
        #: Why it failed; empty after a success or a cancel.
        self.problem = ""
        self._set_up = SetUp(
            location.wheel(),
            location.engine_folder(),
            base,
            wheels,
            proxy.variables(),
            self.isCanceled,
            self._step,
            bug_report.log,
        )

    def run(self) -> bool:
        try:
            self._set_up.run()
        except Canceled:
            return False
        except Refusal as refusal:
            self.problem = bug_report.without_passwords(str(refusal))
        return not self.problem

    def _step(self, text: str, percent: float) -> None:
        self.step_changed.emit(text)
        self.setProgress(percent)
