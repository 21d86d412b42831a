"""The status of the engine, and the buttons that set it up or repair it."""

from __future__ import annotations

import html
import os

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QGroupBox, QProgressBar, QVBoxLayout

from ..engine import location
from ..engine.client import Engine
from ..engine.install import InstallTask
from .widgets import Text, button, row

_FIRST_USE = (
    "georain computes in a separate program, the engine, which is not set up yet. The set-up "
    "downloads Python packages into your QGIS profile. It is needed only once, and you can keep "
    "working while it runs."
)


class EnginePanel(QGroupBox):
    #: `needs_attention` may have changed.
    changed = pyqtSignal()

    def __init__(self, engine: Engine) -> None:
        super().__init__("Engine")
        self._engine = engine
        self.task: InstallTask | None = None
        self._failure = ""
        self.message, self.progress = Text(), QProgressBar()
        self.set_up = button("Set up the engine", self._set_up, "Install it in the QGIS profile")
        self.choose = button(
            "Use a Python…", self._choose, "Choose a Python that has georain installed"
        )
        self.retry = button("Try again", self._retry)
        self.cancel = button("Cancel", self._cancel)
        layout = QVBoxLayout(self)
        layout.addWidget(self.message)
        layout.addLayout(row(self.progress, self.cancel, stretched=self.progress))
        layout.addLayout(row(self.set_up, self.choose, self.retry))
        engine.changed.connect(self._refresh)
        self._refresh()

    def needs_attention(self) -> bool:
        return bool(self.task is not None or self._failure or self._engine.problem)

    def use_python(self, python: str) -> None:
        """Use the engine in this Python. An empty string selects the plugin's own engine."""
        QgsSettings().setValue(location.SETTING, python)
        self._retry()

    def shut_down(self) -> None:
        self._engine.changed.disconnect(self._refresh)
        if self.task is not None:
            self.task.taskCompleted.disconnect(self._succeeded)
            self.task.taskTerminated.disconnect(self._stopped)
            self.task.cancel()

    def _set_up(self) -> None:
        self._failure = ""
        self._engine.suspend()
        self.task = task = InstallTask()
        task.step_changed.connect(self._step)
        task.progressChanged.connect(self._advance)
        task.taskCompleted.connect(self._succeeded)
        task.taskTerminated.connect(self._stopped)
        self.progress.setValue(0)
        self._step("Starting")
        self._refresh()
        QgsApplication.taskManager().addTask(task)

    def _step(self, step: str) -> None:
        if self.task is not None:
            self.message.show_text(f"{step}…")

    def _advance(self, percent: float) -> None:
        self.progress.setValue(round(percent))

    def _cancel(self) -> None:
        if self.task is not None:
            self.task.cancel()

    def _succeeded(self) -> None:
        self.task = None
        self.use_python("")

    def _stopped(self) -> None:
        assert self.task is not None
        self._failure, self.task = self.task.problem, None
        self._engine.restart()

    def _choose(self) -> None:
        python, _ = QFileDialog.getOpenFileName(
            self,
            "Choose a Python that has georain installed",
            options=QFileDialog.Option.DontResolveSymlinks,
        )
        if python:
            self.use_python(python)

    def _retry(self) -> None:
        self._failure = ""
        self._engine.restart()

    def _refresh(self) -> None:
        working, fixed = self.task is not None, bool(os.environ.get(location.VARIABLE))
        found = self._engine.installation is not None
        self.progress.setVisible(working)
        self.cancel.setVisible(working)
        self.set_up.setVisible(not working and not fixed)
        self.choose.setVisible(not working and not fixed)
        self.retry.setVisible(not working and found and self.needs_attention())
        if not working:
            self.message.show_text(self._failure or self._description())
        self.changed.emit()

    def _description(self) -> str:
        engine = self._engine
        if engine.ready and engine.installation is not None:
            self.message.setToolTip(f"<p>{html.escape(str(engine.installation.python))}</p>")
            return "The engine is ready."
        if engine.problem and engine.installation is None and not location.engine_folder().exists():
            return _FIRST_USE
        return engine.problem or "Starting…"
