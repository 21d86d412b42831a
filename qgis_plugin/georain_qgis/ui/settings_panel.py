"""The options of a network."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QVBoxLayout, QWidget

from .. import catalogue
from ..algorithms import options
from ..errors import Refusal
from ..layers import raster_file, source_of
from ..network.store import RASTER_OPTIONS
from .widgets import Text, button, narrow_combo, row

_NONE = "None"


class SettingsPanel(QWidget):
    """The panel does not validate the options. The engine does, and reports any error."""

    #: The user has changed an option. The arguments are its name and its new value.
    edited = pyqtSignal(str, object)
    #: Why a layer cannot be used.
    refused = pyqtSignal(str)
    hop_defaults_wanted = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.editors: dict[str, QComboBox | QLineEdit] = {}
        self.rasters = {name: RasterChoice(project) for name in RASTER_OPTIONS}
        self.wet_snow = QCheckBox(catalogue.OPTIONS["wet_snow"]["title"])
        self.hop_defaults = button("Values of new hops…", self.hop_defaults_wanted.emit)
        self.browse = {
            name: button("File…", partial(self._browse, name, title), title)
            for name, title in (
                ("radios", "Choose a table of radios"),
                ("rain", "Choose a rain gauge table or a rain raster"),
            )
        }
        self._form = QVBoxLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setSpacing(2)

        for name, choice in self.rasters.items():
            choice.chosen.connect(partial(self.edited.emit, name))
            choice.refused.connect(self.refused)
            self._row(catalogue.OPTIONS[name]["title"], choice)
        radios = self._choice("radios", {_NONE: ""})
        self._row("Table of radios", radios, self.browse["radios"])
        self._form.addWidget(self.hop_defaults)
        self._add(options.declared("clearance"), self._line("clearance"))
        self.wet_snow.setToolTip(catalogue.OPTIONS["wet_snow"]["help"])
        self.wet_snow.clicked.connect(partial(self.edited.emit, "wet_snow"))
        self._form.addWidget(self.wet_snow)
        self._add(options.MODEL, self._choice("model", catalogue.MODELS["terrestrial"]))
        self._add(options.DIFFERENTIAL, self._choice("differential", options.DIFFERENTIAL.choices))
        rain = self._choice("rain", dict.fromkeys(catalogue.RAIN_SOURCES, ""))
        self._row(options.RAIN.title, rain, self.browse["rain"])
        for option in (options.PERCENT, options.BAND_TOLERANCE, options.SNAP_M):
            self._add(option, self._line(option.name.lower()))

    def show_options(self, values: dict[str, Any]) -> None:
        values = catalogue.DEFAULTS | values
        for name, choice in self.rasters.items():
            choice.show_files(values[name])
        self.wet_snow.setChecked(values["wet_snow"])
        for name, editor in self.editors.items():
            text = _NONE if values[name] is None else options.as_text(values[name])
            if isinstance(editor, QLineEdit):
                editor.setText(text)
                continue
            if editor.findData(text) < 0:
                editor.addItem(Path(text).name, text)
            editor.setCurrentIndex(editor.findData(text))

    def _add(self, option: options.Option, editor: QWidget) -> None:
        editor.setToolTip(option.help)
        self._row(option.title, editor)

    def _row(self, title: str, editor: QWidget, *buttons: QWidget) -> None:
        """The title is above the editor, and wraps, so that the panel can be narrow."""
        self._form.addSpacing(4)
        self._form.addWidget(Text(title))
        self._form.addLayout(row(editor, *buttons, stretched=editor))

    def _choice(self, name: str, meanings: dict[str, str]) -> QComboBox:
        self.editors[name] = combo = narrow_combo()
        for index, (choice, meaning) in enumerate(meanings.items()):
            combo.addItem(choice, choice)
            combo.setItemData(index, meaning, Qt.ItemDataRole.ToolTipRole)
        combo.activated.connect(partial(self._picked, name))
        return combo

    def _line(self, name: str) -> QLineEdit:
        self.editors[name] = line = QLineEdit()
        line.editingFinished.connect(lambda: self.edited.emit(name, line.text()))
        return line

    def _picked(self, name: str, index: int) -> None:
        value = self.editors[name].itemData(index)
        self.edited.emit(name, None if value == _NONE else value)

    def _browse(self, name: str, title: str) -> None:
        path, _ = QFileDialog.getOpenFileName(self, title)
        if path:
            self.edited.emit(name, str(Path(path)))


class RasterChoice(QComboBox):
    """The raster layers of the project. The files in use are shown even if no layer has them."""

    #: The list of the files to use: one, or none.
    chosen = pyqtSignal(object)
    refused = pyqtSignal(str)

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self._files: list[str] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.activated.connect(self._picked)
        project.layersAdded.connect(self._list)
        project.layersRemoved.connect(self._list)

    def show_files(self, files: list[str]) -> None:
        self._files = files
        self.setToolTip("\n".join(files) or "Add a raster to the project, and choose it here")
        self._list()

    def _list(self, *_: Any) -> None:
        self.clear()
        self.addItem(_NONE)
        layers = (x for x in self._project.mapLayers().values() if isinstance(x, QgsRasterLayer))
        for layer in sorted(layers, key=QgsMapLayer.name):
            self.addItem(layer.name(), layer.id())
            if (source := source_of(layer)) and [str(source[0])] == self._files:
                self.setCurrentIndex(self.count() - 1)
        if self._files and not self.currentIndex():
            self.addItem(", ".join(Path(name).name for name in self._files))
            self.setCurrentIndex(self.count() - 1)

    def _picked(self, index: int) -> None:
        layer = self._project.mapLayer(self.itemData(index) or "")
        try:
            if layer is not None or index == 0:
                self.chosen.emit([] if layer is None else [str(raster_file(layer))])
        except Refusal as refusal:
            self._list()
            self.refused.emit(str(refusal))
