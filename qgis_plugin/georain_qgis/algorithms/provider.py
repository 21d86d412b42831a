from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import catalogue
from ..engine.client import Engine
from .attenuation import Attenuation
from .channels import Channels
from .connect import Connect
from .coverage import Coverage
from .map import Map
from .report import Report
from .routes import Routes

ALGORITHMS = (Attenuation, Coverage, Connect, Channels, Routes, Map, Report)


class Provider(QgsProcessingProvider):
    def __init__(self, engine: Engine) -> None:
        super().__init__()
        #: Used for the dialogs' quick questions. Each run starts its own process.
        self.engine = engine

    def id(self) -> str:
        return "georain"

    def name(self) -> str:
        return "georain"

    def versionInfo(self) -> str:
        return catalogue.VERSION

    def icon(self) -> QIcon:
        return catalogue.icon()

    def svgIconPath(self) -> str:
        return str(catalogue.FOLDER / "icons" / "georain.svg")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
