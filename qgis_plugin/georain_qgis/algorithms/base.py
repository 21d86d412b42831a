"""The algorithms' base class: export the layers, run an engine command and report progress."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QWidget

from .. import catalogue
from ..engine import process, proxy
from ..engine.location import Installation, locate
from ..errors import Canceled, Refusal
from .export import export, file_name
from .options import FieldPicker, Option

Parameters = dict[str, Any]

_EXPORTED_PERCENT = 10
_REFUSED = 2


@dataclass
class Job:
    """One run of an algorithm."""

    parameters: Parameters
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    installation: Installation
    scratch: Path
    #: The name of the source layer of each exported file.
    exported: dict[Path, str] = field(default_factory=dict)


class EngineAlgorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters and implements `compute`."""

    #: The parameters that become flags of the command.
    options: ClassVar[Sequence[Option]] = ()
    #: The stages that the command reports, in order.
    stages: ClassVar[Sequence[str]] = ()

    def compute(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def check(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        """Raise `Refusal` for any error that can be found without running the engine."""
        self._flags(parameters, context)

    def checkParameterValues(
        self, parameters: Parameters, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        accepted, message = super().checkParameterValues(parameters, context)
        try:
            if accepted:
                self.check(parameters, context)
        except Refusal as refusal:
            return False, str(refusal)
        return accepted, message

    def createInstance(self) -> EngineAlgorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return catalogue.icon()

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> QWidget | None:
        from .guessing import prefilled_dialog  # Needs a GUI, unlike qgis_process.

        pickers = [option for option in self.options if isinstance(option, FieldPicker)]
        return prefilled_dialog(self, pickers, parent) if pickers else None

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            self.check(parameters, context)  # A Processing model skips this check.
            installation = locate()
            installation.check(feedback.isCanceled)
            with tempfile.TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as scratch:
                return self.compute(Job(parameters, context, feedback, installation, Path(scratch)))
        except Canceled:
            feedback.pushInfo("Cancelled. No file was left half written.")
            return {}
        except Refusal as refusal:
            raise QgsProcessingException(str(refusal)) from None

    def add_options(self) -> None:
        for option in self.options:
            self.addParameter(option.definition())

    def output_path(self, parameters: Parameters, context: QgsProcessingContext) -> Path:
        return Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()

    def export_source(self, job: Job, name: str) -> Path:
        """Export a source to a GeoPackage, with its selection and unsaved edits applied."""
        source = self.parameterAsSource(job.parameters, name, job.context)
        if source is None:
            raise Refusal(self.invalidSourceError(job.parameters, name))
        job.feedback.setProgressText(f"Reading {source.sourceName()}")
        # The results record this file's name, and a report takes its title from that.
        path = job.scratch / name / file_name(source.sourceName())
        path.parent.mkdir()
        for share in export(source, path):
            if job.feedback.isCanceled():
                raise Canceled
            job.feedback.setProgress(max(job.feedback.progress(), share * _EXPORTED_PERCENT))
        job.exported[path] = source.sourceName()
        return path

    def flags_to_send(self, job: Job) -> list[str]:
        return self._flags(job.parameters, job.context)

    def call_engine(self, job: Job, *arguments: str) -> dict[str, Any]:
        """Run a command with this algorithm's options, and return the JSON that it prints."""
        flags = self.flags_to_send(job)
        command = job.installation.command(*arguments, *flags, "--json", "--progress=json")
        messages: list[str] = []
        stages: set[str] = set()

        def follow(line: str) -> None:
            if not line.startswith('{"stage"'):
                messages.append(line)
                return
            report = json.loads(line)
            if report["stage"] not in stages:
                stages.add(report["stage"])
                job.feedback.setProgressText(report["stage"])
            job.feedback.setProgress(max(job.feedback.progress(), self._percent(**report)))

        outcome = process.run(command, job.feedback.isCanceled, follow, variables=proxy.variables())
        if outcome.code == _REFUSED:
            raise Refusal(self.translate_message(job, "\n".join(messages).split("Error: ", 1)[-1]))
        try:
            return json.loads(outcome.stdout)
        except ValueError:
            job.feedback.pushConsoleInfo("\n".join(messages))
            raise job.installation.failure(
                [f"it ended with code {outcome.code}", *messages]
            ) from None

    def translate_message(self, job: Job, message: str) -> str:
        """Replace temporary file names by layer names, and explain flags by parameter titles."""
        for path, name in job.exported.items():
            message = message.replace(str(path), name)
        titles = {option.flag: option.title for option in self.options}
        named = dict.fromkeys(re.findall(r"--([a-z-]+)", message))
        hints = [f"Here, --{flag} is “{titles[flag]}”." for flag in named if flag in titles]
        return " ".join([message, *hints])

    def _flags(self, parameters: Parameters, context: QgsProcessingContext) -> list[str]:
        return [flag for option in self.options for flag in option.flags(self, parameters, context)]

    def _percent(self, stage: str, fraction: float) -> float:
        if stage not in self.stages:
            return 0
        share = (self.stages.index(stage) + fraction) / len(self.stages)
        return _EXPORTED_PERCENT + (100 - _EXPORTED_PERCENT) * share
