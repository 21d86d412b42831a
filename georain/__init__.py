"""Rain attenuation, outage and interference for radio networks.

`run` goes from files to a file, and the `predict` functions from GeoDataFrames to GeoDataFrames.
The physics alone is in `georain.models`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from georain.core.errors import GeorainError, GeorainWarning, InputError, OutputError
from georain.core.version import __version__

if TYPE_CHECKING:
    from georain.studies.frames import predict, predict_links, predict_pairs, predict_stations
    from georain.studies.options import Options
    from georain.studies.run import check, run
    from georain.studies.single import compare_models
    from georain.studies.summary import Summary

# Imported on first use, so that `georain --help` need not load the geospatial stack.
_STUDY_OF = {
    "Options": "options",
    "Summary": "summary",
    "check": "run",
    "compare_models": "single",
    "predict": "frames",
    "predict_links": "frames",
    "predict_pairs": "frames",
    "predict_stations": "frames",
    "run": "run",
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
    "predict",
    "predict_links",
    "predict_pairs",
    "predict_stations",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in _STUDY_OF:
        raise AttributeError(f"module 'georain' has no attribute {name!r}")
    return getattr(import_module(f"georain.studies.{_STUDY_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
