"""The options of a network."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from .. import catalogue
from ..algorithms import options
from .widgets import button, narrow_combo, row


class SettingsPanel(QWidget):
    """The panel does not validate the options. The engine does, and reports any error."""

    #: The user has changed an option. The arguments are its name and its new text.
    edited = pyqtSignal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, QComboBox | QLineEdit] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)

        self._add(options.MODEL, self._choice("model", catalogue.MODELS["terrestrial"]))
        self._add(options.DIFFERENTIAL, self._choice("differential", options.DIFFERENTIAL.choices))
        rain = self._choice("rain", dict.fromkeys(catalogue.RAIN_SOURCES, ""))
        browse = button("File…", self._browse, "Use a rain gauge table or a rain raster")
        self._form.addRow(options.RAIN.title, row(rain, browse, stretched=rain))
        for option in (options.PERCENT, options.BAND_TOLERANCE, options.SNAP_M):
            self._add(option, self._line(option.name.lower()))

    def show_options(self, values: dict[str, Any]) -> None:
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
