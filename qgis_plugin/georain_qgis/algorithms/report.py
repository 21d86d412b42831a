"""The algorithm `georain:report`, which calls `georain report`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorLayer,
)

from .. import catalogue
from ..errors import Refusal
from ..layers import source_of, table_names
from . import options, path_options
from .base import EngineAlgorithm, Job, Parameters
from .results import check_folder

_HELP = """\
Writes the results of “Rain attenuation” as one web page that you can share. It leads with the \
verdict and the links that fail, and has a map, the worst pairs, and the settings of the run. It \
ends with a sheet for each link that fails or is doubtful: its ends, budget, profile, outage, \
interferers and remedies. The page works offline and prints on A4.
Choose <b>any layer of those results</b>, or their GeoPackage. The report covers the whole file \
and ignores selections and filters. To report on some links only, or on a network that you are \
drawing, run “Rain attenuation” on them first.
The results of “Availability of sites” get a section on the routes too.
Open the page from the Results Viewer."""


class Report(EngineAlgorithm):
    options = (
        options.Option("title", "Title", "By default, the name of the layer of links."),
        options.Assignments(
            "sheet",
            "Links that get a sheet",
            "Their ids, separated by semicolons. By default, the links that fail or are doubtful.",
        ),
        options.Count(
            "max-sheets",
            "Largest number of sheets",
            "The worst links come first. By default 50, or all of those that you name.",
        ),
        path_options.Raster(
            "dem",
            "Elevation model, if it has moved",
            "The profiles are drawn from the model of the run. Give it if it is now elsewhere.",
            sends="dem",
            advanced=True,
        ),
        *(
            option
            for option in path_options.TERRAIN
            if option.flag in ("more-dems", "dem-folder", "copernicus", "clutter")
        ),
    )
    stages = ("Reading", "Writing")

    def name(self) -> str:
        return "report"

    def displayName(self) -> str:
        return "Rain report"

    def shortDescription(self) -> str:
        return "A web page that summarises the results of Rain attenuation."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "html", "summary", "print", "availability", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(
            QgsProcessingParameterVectorLayer(
                "INPUT", "Results of Rain attenuation", [QgsProcessing.SourceType.TypeVector]
            )
        )
        self.add_options()
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", "Report", "HTML files (*.html)")
        )

    def check(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().check(parameters, context)
        self._results(parameters, context)
        page = self.output_path(parameters, context)
        if page.suffix.lower() not in (".html", ".htm"):
            raise Refusal(f"The report is a web page, so the name of {page} must end in .html.")
        check_folder(page)

    def compute(self, job: Job) -> dict[str, Any]:
        results = self._results(job.parameters, job.context)
        page = self.output_path(job.parameters, job.context)
        said = self.call_engine(job, "report", str(results), f"--output={page}", "--overwrite")
        for warning in said.get("warnings", ()):
            job.feedback.pushWarning(self.translate_message(job, warning))
        job.feedback.pushInfo(f"The report covers all of {results}.")
        return {"OUTPUT": str(page)}

    def _results(self, parameters: Parameters, context: QgsProcessingContext) -> Path:
        layer = self.parameterAsVectorLayer(parameters, "INPUT", context)
        if layer is None:
            raise Refusal(self.invalidSourceError(parameters, "INPUT"))
        path, _ = source_of(layer) or (Path(), "")
        tables = set(table_names(path)) if path.suffix.lower() == ".gpkg" else set()
        if catalogue.RUN not in tables or not tables & {catalogue.LINKS, catalogue.STATIONS}:
            raise Refusal(
                f"{layer.name()} is not among the results of “Rain attenuation”. Run that first, "
                "and choose one of the layers that it adds."
            )
        if layer.isModified():
            raise Refusal(
                f"{layer.name()} has unsaved edits, which its results do not reflect. Discard the "
                "edits, or run “Rain attenuation” again."
            )
        return path.absolute()
