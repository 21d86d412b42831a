"""Rain attenuation, outage and interference for radio networks.

`run` goes from files to a file, and the `predict` functions from GeoDataFrames to GeoDataFrames.
The physics alone is in `georain.models`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from georain.core.errors import GeorainError, GeorainWarning, InputError, OutputError
from georain.core.version import __version__

if TYPE_CHECKING:
    from georain.options import Options
    from georain.report.measurement_plots import plot
    from georain.report.page import write_report
    from georain.studies.compare_models import compare_models
    from georain.studies.measurements.convert import convert
    from georain.studies.measurements.fades import fades
    from georain.studies.measurements.fit import fit
    from georain.studies.measurements.measure import measure
    from georain.studies.measurements.score import score
    from georain.studies.network.summary import Summary
    from georain.studies.planning.commands import connect, coverage
    from georain.studies.planning.maps import write_map
    from georain.studies.predict import (
        predict,
        predict_connections,
        predict_coverage,
        predict_links,
        predict_pairs,
        predict_stations,
    )
    from georain.studies.run import check, run

# Imported on first use, so that `georain --help` need not load the geospatial stack.
_NAMES_IN = {
    "report.measurement_plots": "plot",
    "studies.measurements.convert": "convert",
    "studies.measurements.fades": "fades",
    "studies.measurements.fit": "fit",
    "studies.measurements.measure": "measure",
    "studies.measurements.score": "score",
    "report.page": "write_report",
    "studies.predict": "predict predict_connections predict_coverage predict_links predict_pairs "
    "predict_stations",
    "studies.planning.maps": "write_map",
    "options": "Options",
    "studies.planning.commands": "connect coverage",
    "studies.run": "check run",
    "studies.compare_models": "compare_models",
    "studies.network.summary": "Summary",
}

__all__ = [
    "GeorainError",
    "GeorainWarning",
    "InputError",
    "Options",
    "OutputError",
    "Summary",
    "__version__",
    "check",
    "compare_models",
    "connect",
    "convert",
    "coverage",
    "fades",
    "fit",
    "measure",
    "plot",
    "predict",
    "predict_connections",
    "predict_coverage",
    "predict_links",
    "predict_pairs",
    "predict_stations",
    "run",
    "score",
    "write_map",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_IN.items():
        if name in names.split():
            return getattr(import_module(f"georain.{module}"), name)
    raise AttributeError(f"module 'georain' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
