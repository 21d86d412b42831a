"""The dialogs that run a command on the network as it is drawn."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsMarkerSymbol,
    QgsMemoryProviderUtils,
    QgsSingleSymbolRenderer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ... import catalogue
from ...algorithms.attenuation import Attenuation
from ...algorithms.options import as_text
from ...algorithms.results import check_not_on_map, check_target, shows
from ...algorithms.routes import Routes
from ...errors import Refusal
from ...layers import add_styles, make_fields, open_table, stored_styles
from ...network import actions
from ...planning.figures import features_of
from ...planning.jobs import Jobs, as_drawn
from ...planning.live import LiveNetwork
from .. import verdicts, wording
from ..widgets import BAD, Text, button, narrow_combo, row
from .base import JobDialog
from .sources import copy_of, list_layers

_UNSERVED = "georain/unserved"


class FormDialog(JobDialog):
    title = action = explanation = ""

    def __init__(self, live: LiveNetwork, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(live, jobs, self.title, self.action, parent)
        self.form = QFormLayout()
        self.body.addWidget(Text(self.explanation))
        self.body.addLayout(self.form)
        self.body.addStretch()
        self.fit(32, 17)

    def drawn_links(self) -> dict[str, Any]:
        if not self.network.link_rows.all():
            raise Refusal("The network has no link yet.")
        return as_drawn(self.network)


class ConnectDialog(FormDialog):
    title, action = "Connect subscribers", "Connect"
    explanation = (
        "Each point gets a link from the sector that serves it best. Interference is checked once "
        "the links are on the map. Points that already have a link are left alone."
    )

    def __init__(self, live: LiveNetwork, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(live, jobs, parent)
        self._scratch = TemporaryDirectory()
        self.finished.connect(lambda: self._scratch.cleanup())
        self.source, points = narrow_combo(), QgsWkbTypes.GeometryType.PointGeometry
        list_layers(self.source, self.network, lambda layer: layer.geometryType() == points)
        self.form.addRow(
            "Subscribers", row(self.source, button("File…", self._browse), stretched=self.source)
        )

    def act(self) -> None:
        network, chosen = self.network, self.source.currentData()
        if not network.sector_rows.all():
            raise Refusal("The network has no sector. Press “Mast” to add one.")
        if chosen is None:
            raise Refusal("Choose a layer or a file of points.")
        layer = network.project.mapLayer(chosen)
        arguments = {
            "hubs": network.sector_rows.table(),
            "subscribers": str(
                chosen if layer is None else copy_of(layer, Path(self._scratch.name))
            ),
            "options": network.options,
            "folder": str(network.path.parent),
        }
        self.run("connect", arguments, self._connect)

    def _browse(self) -> None:
        folder = str(self.network.path.parent)
        name, _ = QFileDialog.getOpenFileName(self, "Choose a file of subscribers", folder)
        if name:
            self.source.addItem(Path(name).name, name)
            self.source.setCurrentIndex(self.source.count() - 1)

    def _connect(self, found: dict[str, Any]) -> None:
        added, unserved = actions.add_subscribers(self.network, found["links"]), found["unserved"]
        self._show_unserved(unserved)
        text = f"Added {wording.counted(added, 'link')}."
        if known := len(found["links"]["wkb"]) - added:
            text += f" Points that already had a link: {known:,}."
        if unserved["wkb"]:
            count = len(unserved["wkb"])
            text += f" Not served: {count:,}. The layer “Unserved” gives the reason for each."
        self.conclude(text, found["warnings"])

    def _show_unserved(self, table: dict[str, Any]) -> None:
        network, project = self.network, self.network.project
        earlier = (node.layer() for node in network.group().findLayers())
        project.removeMapLayers([x.id() for x in earlier if x and x.customProperty(_UNSERVED)])
        if not table["wkb"]:
            return
        fields = make_fields((column["name"], column["type"]) for column in table["columns"])
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            "Unserved", fields, QgsWkbTypes.Type.Point, network.links.crs()
        )
        layer.dataProvider().addFeatures(features_of(table, fields))
        look = {"name": "cross2", "size": "2.5", "outline_color": BAD, "outline_width": "0.5"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look)))
        layer.setDisplayExpression('"reason"')
        layer.setCustomProperty(_UNSERVED, 1)
        project.addMapLayer(layer, False)
        network.group().insertLayer(0, layer)


class ChannelsDialog(FormDialog):
    title, action = "Plan channels", "Plan"
    explanation = (
        "Each sector and each point-to-point link gets a channel and a polarization, so that as "
        "many links as possible meet their target. For a duplex link, list one frequency of each "
        "pair. The other links keep their channels, and still interfere."
    )

    def __init__(self, live: LiveNetwork, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(live, jobs, parent)
        self._plan: dict[str, Any] | None = None
        links = self.network.link_rows.all()
        in_sectors = [each for each, link in links.items() if link.values["sector_id"] is not None]
        self.scope, self.channels, self.polarizations = (
            narrow_combo(),
            QLineEdit(),
            QLineEdit("H, V"),
        )
        scopes = {
            "The sectors": in_sectors,
            "The selected links": self.network.links.selectedFeatureIds(),
            "The point-to-point links": list(links.keys() - set(in_sectors)),
            "All links": list(links),
        }
        self._scopes = {
            f"{title} ({wording.counted(len(ids), 'link')})": ids
            for title, ids in scopes.items()
            if ids
        }
        self.scope.addItems(list(self._scopes))
        self.form.addRow("Links to plan", self.scope)
        self.form.addRow("Channels (GHz)", self.channels)
        self.form.addRow("Polarizations", self.polarizations)
        self._list_channels()
        self.scope.activated.connect(self._list_channels)
        for changed in (
            self.scope.activated,
            self.channels.textEdited,
            self.polarizations.textEdited,
        ):
            changed.connect(self._discard_plan)

    def act(self) -> None:
        if self._plan is not None:
            edits = dict(zip(self._plan["ids"], actions.rows_of(self._plan)))
            actions.change_links(self.network, "Plan channels", edits)
            self.accept()
            return
        arguments = self.drawn_links() | {
            "channels": self.channels.text(),
            "polarizations": self.polarizations.text(),
            "rows": self._scopes[self.scope.currentText()],
        }
        self.run("channels", arguments, self._offer)

    def _list_channels(self, *_: Any) -> None:
        """Start from those in use."""
        links, ids = self.network.link_rows.all(), self._scopes.get(self.scope.currentText(), ())
        used = {links[each].values["frequency_ghz"] for each in ids} - {None}
        self.channels.setText(as_text(sorted(used)))

    def _discard_plan(self, *_: Any) -> None:
        self._plan = None
        self.ok.setText(self.action)
        self.message.show_text("")

    def _offer(self, plan: dict[str, Any]) -> None:
        before, after = (f"{plan[when]['served']:,}" for when in ("before", "after"))
        if not plan["ids"]:
            text = (
                f"No better plan was found. Of {plan['links']:,} links, {before} meet their target."
            )
        else:
            self._plan = plan
            self.ok.setText("Apply the plan")
            text = (
                f"Of {plan['links']:,} links, {before} meet their target now, and {after} with the "
                f"plan. It changes {wording.counted(len(plan['ids']), 'link')}."
            )
            if plan["lost"]:
                text += f" Links that meet it now, and would miss it: {plan['lost']:,}."
        self.message.show_text("\n".join([text, *wording.warnings(plan["warnings"])]))


class FileDialog(FormDialog):
    """Writes one file, by default beside the network."""

    operation = ending = kind = ""

    def __init__(self, live: LiveNetwork, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(live, jobs, parent)
        self.output = QLineEdit(str(self.network.path.with_name(self.network.name + self.ending)))
        self.form.addRow("File", row(self.output, button("…", self._browse), stretched=self.output))
        self._agreed: Path | None = None

    @property
    def path(self) -> Path:
        return self.network.path.parent / self.output.text().strip()

    def own_arguments(self) -> dict[str, Any]:
        return {}

    def make_room(self) -> None:
        """The user has agreed to replace the file. Refuse if more than results would be lost."""

    def written(self, answer: dict[str, Any]) -> None:
        self.conclude(f"Wrote {self.path}.", answer["warnings"])

    def act(self) -> None:
        suffix = Path(self.ending).suffix
        if self.path.suffix.lower() != suffix:
            raise Refusal(f"The name of the file must end in {suffix}.")
        arguments = self.drawn_links() | self.own_arguments()
        if self.path.exists() and self._agreed != self.path:
            self._agreed = self.path
            raise Refusal(f"{self.path.name} exists. To replace it, press “{self.action}” again.")
        self.make_room()
        arguments |= {"name": self.network.name, "output": str(self.path)}
        self.run(self.operation, arguments, self.written)

    def _browse(self) -> None:
        name, _ = QFileDialog.getSaveFileName(self, self.title, str(self.path), self.kind)
        if name:
            self.output.setText(name)
            self._agreed = self.path


class ExportDialog(FileDialog):
    title, action = "Export the results", "Export"
    explanation = "Writes all the layers of georain run, with every pair and every remedy."
    operation, ending, kind = "results", "_rain.gpkg", "GeoPackage (*.gpkg)"

    def make_room(self) -> None:
        check_target(self.path, Attenuation.layers)
        check_not_on_map(self.path, self.network.project)


class RoutesDialog(FileDialog):
    title, action = "Check the routes", "Check"
    explanation = (
        "A site is served while some chain of working links joins it to a core. One storm can hit "
        "several routes at once. Tick the masts that are cores."
    )
    operation, ending, kind = "routes", "_routes.gpkg", "GeoPackage (*.gpkg)"

    def __init__(self, live: LiveNetwork, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(live, jobs, parent)
        self.cores, self._masts = QListWidget(), self.network.layout().masts
        for name in sorted(self._masts):
            QListWidgetItem(name, self.cores).setCheckState(Qt.CheckState.Unchecked)
        self.body.insertWidget(1, self.cores, 1)
        self.fit(32, 26)

    def own_arguments(self) -> dict[str, Any]:
        items = map(self.cores.item, range(self.cores.count()))
        names = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        if not names:
            raise Refusal("Tick at least one mast as a core.")
        return {"cores": [self._masts[name].ends[0] for name in names]}

    def make_room(self) -> None:
        check_target(self.path, Routes.layers)
        project = self.network.project
        project.removeMapLayers([i for i, x in project.mapLayers().items() if shows(x, self.path)])

    def written(self, answer: dict[str, Any]) -> None:
        for result in reversed(Routes.layers):
            if result.table in (catalogue.SITES, catalogue.LINK_COSTS):
                layer = open_table(self.path, result.table, result.title)
                add_styles(layer, stored_styles(layer), replacing=layer.styleManager().styles())
                node = self.network.group().insertLayer(
                    0, self.network.project.addMapLayer(layer, False)
                )
                node.setItemVisibilityChecked(result.table == catalogue.SITES)
        lines = [
            "Sites: {sites:,}. With a second route: {protected:,}. With no route: "
            "{without_route:,}.".format(**answer),
            *(
                f"{n.capitalize()}: {count:,}. {catalogue.SITE_VERDICTS[n]}"
                for n, count in answer["verdicts"].items()
            ),
            *verdicts.left_out(self.live.summary),
            "The new layers do not follow later edits.",
        ]
        self.conclude("\n".join(lines), answer["warnings"])


class ReportDialog(FileDialog):
    title, action = "Make the report", "Make the report"
    explanation = (
        "Writes one web page with the verdict, a map, and a sheet for each link that fails or is "
        "doubtful. It includes your unsaved edits."
    )
    operation, ending, kind = "report", "_report.html", "Web page (*.html)"

    def written(self, answer: dict[str, Any]) -> None:
        super().written(answer)
        url = QUrl.fromLocalFile(str(self.path))
        show = self.buttons.addButton("Open the report", QDialogButtonBox.ButtonRole.ActionRole)
        show.clicked.connect(lambda: QDesktopServices.openUrl(url))
