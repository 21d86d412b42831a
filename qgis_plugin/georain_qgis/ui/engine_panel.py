"""The status of the engine, and the buttons that set it up or repair it."""

from __future__ import annotations

import html
import os
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFileDialog,
    QGroupBox,
    QMenu,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
)

from ..engine import bug_report, location
from ..engine.client import Engine
from ..engine.install import InstallTask
from .widgets import Text, button, row

_FIRST_USE = "georain computes in a separate program, the engine, which is not set up yet."
_DOWNLOAD = (
    "downloads about 400 MB of Python packages with pip (NumPy, GDAL, ITU-R's maps and more)"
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
        #: What the user has chosen for the next set-up.
        self._base: Path | None = None
        self._wheels: Path | None = None
        self.set_up = button("Set up the engine", self._set_up)
        self.more, menu = QPushButton("More"), QMenu(self)
        self.more.setMenu(menu)
        menu.addAction("Set up from a folder of wheels…", self._choose_wheels)
        menu.addAction("Set up on another Python…", self._choose_base)
        menu.addAction("Use a Python that has georain…", self._choose)
        self._forget = menu.addAction("Forget these choices", self._forget_choices)
        self.copy = button(
            "Copy details", self._copy, "Copy the versions and the log for a bug report"
        )
        self.retry = button("Try again", self._retry)
        self.cancel = button("Cancel", self._cancel)
        layout = QVBoxLayout(self)
        layout.addWidget(self.message)
        layout.addLayout(row(self.progress, self.cancel, stretched=self.progress))
        layout.addLayout(row(self.set_up, self.more))
        layout.addLayout(row(self.retry, self.copy))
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
        self.task = task = InstallTask(self._base, self._wheels)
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
        self.task = self._base = self._wheels = None
        self.use_python("")

    def _stopped(self) -> None:
        assert self.task is not None
        self._failure, self.task = self.task.problem, None
        self._engine.restart()

    def _choose(self) -> None:
        if python := self._ask_for_python("Choose a Python that has georain installed"):
            self.use_python(python)

    def _choose_base(self) -> None:
        if python := self._ask_for_python("Choose Python 3.10 or later"):
            self._base, self._failure = Path(python), ""
            self._refresh()

    def _choose_wheels(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Choose the folder of wheels"):
            self._wheels, self._failure = Path(folder), ""
            self._refresh()

    def _forget_choices(self) -> None:
        self._base, self._wheels, self._failure = None, None, ""
        self._refresh()

    def _ask_for_python(self, title: str) -> str:
        options = QFileDialog.Option.DontResolveSymlinks
        return QFileDialog.getOpenFileName(self, title, options=options)[0]

    def _copy(self) -> None:
        installation, problem = self._engine.installation, self._failure or self._engine.problem
        python = None if installation is None else installation.python
        QApplication.clipboard().setText(bug_report.text(python, problem))

    def _retry(self) -> None:
        self._failure = ""
        self._engine.restart()

    def _refresh(self) -> None:
        working, fixed = self.task is not None, bool(os.environ.get(location.VARIABLE))
        found = self._engine.installation is not None
        self.progress.setVisible(working)
        self.cancel.setVisible(working)
        self.set_up.setVisible(not working and not fixed)
        self.more.setVisible(not working and not fixed)
        self._forget.setVisible(bool(self._base or self._wheels))
        self.set_up.setToolTip(f"<p>{html.escape(self._plan())}</p>")
        self.retry.setVisible(not working and found and self.needs_attention())
        if not working:
            self.message.show_text(self._failure or self._description())
        self.changed.emit()

    def _description(self) -> str:
        engine = self._engine
        if engine.ready and engine.installation is not None:
            self.message.setToolTip(f"<p>{html.escape(str(engine.installation.python))}</p>")
            is_chosen = self._base or self._wheels
            return f"The engine is ready. {self._plan()}" if is_chosen else "The engine is ready."
        if engine.problem and engine.installation is None and not location.engine_folder().exists():
            return f"{_FIRST_USE} {self._plan()}"
        if engine.problem and self.set_up.isVisibleTo(self):
            return f"{engine.problem} {self._plan()}"
        return engine.problem or "Starting…"

    def _plan(self) -> str:
        source = f"takes its packages from {self._wheels}" if self._wheels else _DOWNLOAD
        base = f" It uses {self._base}." if self._base else ""
        return (
            f"The set-up {source}, and needs about 1 GB in {location.engine_folder()}.{base} You "
            "can keep working while it runs."
        )
