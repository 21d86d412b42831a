"""The base class of the algorithms that write a GeoPackage with several layers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
)

from .. import catalogue
from ..errors import Refusal
from ..layers import table_names, table_uri
from .base import EngineAlgorithm, Job, Parameters
from .results import ResultLayer, check_not_on_map, check_target, load_on_completion, shows


class GeoPackageAlgorithm(EngineAlgorithm):
    #: The parameters that hold its input layers.
    sources: ClassVar[Sequence[str]] = ()
    #: The result layers in map order, from top to bottom.
    layers: ClassVar[Sequence[ResultLayer]] = ()
    #: The name and the title of each numeric output.
    counts: ClassVar[Sequence[tuple[str, str]]] = ()

    def add_results(self, strict_title: str) -> None:
        strict = QgsProcessingParameterBoolean("STRICT", strict_title, False)
        strict.setFlags(strict.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(strict)
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the results to the map", True))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", "Results", "GeoPackage (*.gpkg)")
        )
        for layer in self.layers:
            self.addOutput(QgsProcessingOutputVectorLayer(layer.output, layer.title))
        for name, title in self.counts:
            self.addOutput(QgsProcessingOutputNumber(name, title))

    def check(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().check(parameters, context)
        target = self.output_path(parameters, context)
        check_target(target, self.layers)
        # The engine reads a copy, so it cannot see that it would write over the original.
        for name in self.sources if target.exists() else ():
            layer = self.parameterAsVectorLayer(parameters, name, context)
            if layer is not None and shows(layer, target):
                raise Refusal(
                    f"{target} contains the input layer {layer.name()}. Choose another file."
                )
        check_not_on_map(target, context.project())

    def headlines(self, summary: dict[str, Any]) -> Iterable[str]:
        """The first lines of the log, from the command's summary."""
        return ()

    def write(self, job: Job, *arguments: str) -> tuple[Path, dict[str, Any]]:
        """Run the command, and log how it read its input. Returns the file, and its summary."""
        target = self.output_path(job.parameters, job.context)
        summary = self.call_engine(job, *arguments, f"--output={target}", "--overwrite")
        info, warn = job.feedback.pushInfo, job.feedback.pushWarning
        for line in self.headlines(summary):
            info(self.translate_message(job, line))
        for field, column in summary["mapping"].items():
            if not field.endswith("layer"):
                info(f"{field} was read from: {column}")
        for remark in summary["remarks"]:
            info(self.translate_message(job, remark))
        for flag, count in summary["flags"].items():
            info(f"{catalogue.FLAG_MEANINGS.get(flag, flag)} Flagged rows: {count:,}.")
        for reason, count in summary["rejected"].items():
            warn(f"Not computed, because {reason}: {count:,}.")
        for warning in summary["warnings"]:
            warn(self.translate_message(job, warning))
        job.feedback.setProgress(100)
        return target, summary

    def say_not_checked(self, job: Job, plan: dict[str, Any]) -> None:
        for name, count in plan["not_checked"].items():
            why = self.translate_message(job, catalogue.NOT_CHECKED_IN_PLANS[name])
            job.feedback.pushInfo(f"Not checked for {count:,} of them: {name}. {why}")

    def fail_if_strict(self, job: Job, target: Path, fault: str, table: str, count: int) -> None:
        if count and self.parameterAsBoolean(job.parameters, "STRICT", job.context):
            raise Refusal(f"{fault}: {count:,}. See the layer {table} in {target}.")

    def deliver(
        self,
        job: Job,
        target: Path,
        group: str,
        filled: Collection[str],
        counts: Sequence[int | None],
    ) -> dict[str, Any]:
        """Return the algorithm's outputs. Only the tables in `filled` are added to the map."""
        tables = table_names(target)
        written = [layer for layer in self.layers if layer.table in tables]
        if job.context.project() and self.parameterAsBoolean(job.parameters, "LOAD", job.context):
            shown = [layer for layer in written if layer.table in filled]
            load_on_completion(job.context, target, shown, group)
        return {
            "OUTPUT": str(target),
            **{layer.output: table_uri(target, layer.table) for layer in written},
            **{name: count for (name, _), count in zip(self.counts, counts)},
        }
