"""Check that writing a result raster overwrites no user data, and add it to the map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsRasterLayer

from ..errors import Refusal
from .results import PostProcessor, check_folder

# A cloud-optimised GeoTIFF has its tags at the start.
_HEAD_BYTES = 1 << 16
_OWN_TAG = b'name="georain_version"'


def check_target(path: Path) -> None:
    """The engine replaces the raster and its style file, so both must be earlier results."""
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise Refusal(f"The map is a GeoTIFF, so the name of {path} must end in .tif.")
    check_folder(path)
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as raster:
            if _OWN_TAG not in raster.read(_HEAD_BYTES):
                raise Refusal(
                    f"{path} is not a georain map and would be overwritten. Choose another file."
                )
    elif _style_path(path).exists():
        raise Refusal(f"The map's style would replace {_style_path(path)}. Choose another name.")


def style_on_completion(context: QgsProcessingContext, path: str, titles: Sequence[str]) -> None:
    """If Processing is to load the raster, style it, and give it the title of the band shown."""
    if context.willLoadLayerOnCompletion(path):
        styler = _Styler(_style_path(Path(path)), titles)
        context.layerToLoadOnCompletionDetails(path).setPostProcessor(styler)


def _style_path(path: Path) -> Path:
    return path.with_suffix(".qml")


class _Styler(PostProcessor):
    def __init__(self, style: Path, titles: Sequence[str]) -> None:
        super().__init__()
        self._style, self._titles = style, titles

    def postProcessLayer(
        self, layer: QgsRasterLayer, context: QgsProcessingContext, _: QgsProcessingFeedback
    ) -> None:
        layer.loadNamedStyle(str(self._style))
        layer.setName(self._titles[layer.renderer().usesBands()[0] - 1])
        layer.triggerRepaint()
