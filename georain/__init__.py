"""Rain attenuation, outage and interference for radio networks.

`run` goes from files to a file, and the `predict` functions from GeoDataFrames to GeoDataFrames.
The physics alone is in `georain.models`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from georain.core.errors import GeorainError, GeorainWarning, InputError, OutputError
from georain.core.version import __version__

if TYPE_CHECKING:
    from georain.report.measurements import plot
    from georain.report.page import write_report
    from georain.studies.conversion import convert
    from georain.studies.fade_events import fades
    from georain.studies.fitting import fit
    from georain.studies.frames import (
        predict,
        predict_connections,
        predict_coverage,
        predict_links,
        predict_pairs,
        predict_stations,
    )
    from georain.studies.maps import write_map
    from georain.studies.measuring import measure
    from georain.studies.options import Options
    from georain.studies.planning import connect, coverage
    from georain.studies.run import check, run
    from georain.studies.scoring import score
    from georain.studies.single import compare_models
    from georain.studies.summary import Summary

# Imported on first use, so that `georain --help` need not load the geospatial stack.
_NAMES_IN = {
    "report.measurements": "plot",
    "studies.conversion": "convert",
    "studies.fade_events": "fades",
    "studies.fitting": "fit",
    "studies.measuring": "measure",
    "studies.scoring": "score",
    "report.page": "write_report",
    "studies.frames": "predict predict_connections predict_coverage predict_links predict_pairs "
    "predict_stations",
    "studies.maps": "write_map",
    "studies.options": "Options",
    "studies.planning": "connect coverage",
    "studies.run": "check run",
    "studies.single": "compare_models",
    "studies.summary": "Summary",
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
