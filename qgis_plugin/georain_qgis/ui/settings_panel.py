"""The options of a network."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from .. import catalogue
from ..algorithms import options
from ..errors import Refusal
from ..layers import raster_file, source_of
from ..planning.network import RASTER_OPTIONS
from .widgets import button, narrow_combo, row


class SettingsPanel(QWidget):
    """The panel does not validate the options. The engine does, and reports any error."""

    #: The user has changed an option. The arguments are its name and its new value.
    edited = pyqtSignal(str, object)
    #: Why a layer cannot be used.
    refused = pyqtSignal(str)
    fields_wanted = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.editors: dict[str, QComboBox | QLineEdit] = {}
        self.rasters = {name: RasterChoice(project) for name in RASTER_OPTIONS}
        self.wet_snow = QCheckBox(catalogue.OPTIONS["wet_snow"]["title"])
        self.add_fields = button(
            "Add the fields for antenna heights",
            self.fields_wanted.emit,
            "This network is from an earlier release. It gets all the new fields, empty.",
        )
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)

        for name, choice in self.rasters.items():
            choice.chosen.connect(partial(self.edited.emit, name))
            choice.refused.connect(self.refused)
            self._form.addRow(catalogue.OPTIONS[name]["title"], choice)
        self._form.addRow(self.add_fields)
        self._add(options.declared("clearance"), self._line("clearance"))
        self.wet_snow.setToolTip(catalogue.OPTIONS["wet_snow"]["help"])
        self.wet_snow.clicked.connect(partial(self.edited.emit, "wet_snow"))
        self._form.addRow(self.wet_snow)
        self._add(options.MODEL, self._choice("model", catalogue.MODELS["terrestrial"]))
        self._add(options.DIFFERENTIAL, self._choice("differential", options.DIFFERENTIAL.choices))
        rain = self._choice("rain", dict.fromkeys(catalogue.RAIN_SOURCES, ""))
        browse = button("File…", self._browse, "Use a rain gauge table or a rain raster")
        self._form.addRow(options.RAIN.title, row(rain, browse, stretched=rain))
        for option in (options.PERCENT, options.BAND_TOLERANCE, options.SNAP_M):
            self._add(option, self._line(option.name.lower()))

    def show_options(self, values: dict[str, Any]) -> None:
        values = catalogue.DEFAULTS | values
        for name, choice in self.rasters.items():
            choice.show_files(values[name])
        self.wet_snow.setChecked(values["wet_snow"])
        for name, editor in self.editors.items():
            text = options.as_text(values[name])
            if isinstance(editor, QLineEdit):
                editor.setText(text)
                continue
            if editor.findText(text) < 0:
                editor.addItem(text)
            editor.setCurrentText(text)

    def _add(self, option: options.Option, editor: QWidget) -> None:
        editor.setToolTip(option.help)
        self._form.addRow(option.title, editor)

    def _choice(self, name: str, meanings: dict[str, str]) -> QComboBox:
        self.editors[name] = combo = narrow_combo()
        for index, (choice, meaning) in enumerate(meanings.items()):
            combo.addItem(choice)
            combo.setItemData(index, meaning, Qt.ItemDataRole.ToolTipRole)
        combo.textActivated.connect(lambda text: self.edited.emit(name, text))
        return combo

    def _line(self, name: str) -> QLineEdit:
        self.editors[name] = line = QLineEdit()
        line.editingFinished.connect(lambda: self.edited.emit(name, line.text()))
        return line

    def _browse(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, "Choose a rain gauge table or a rain raster")
        if path:
            self.edited.emit("rain", path)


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
        self.addItem("None")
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
