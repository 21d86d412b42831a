"""The algorithm in Processing's own windows."""

import pytest
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.utils import iface
from support import EXAMPLE, colours, table

from qgis_plugin import driver

ID = "georain:attenuation"


@pytest.fixture
def example():
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(EXAMPLE), "São Paulo"))


@pytest.fixture
def dialog(example):
    iface.setActiveLayer(example)
    dialog = processing.createAlgorithmDialog(ID)
    dialog.show()
    yield dialog
    dialog.close()


def test_a_run_loads_its_results_styled_in_a_group(dialog, tmp_path):
    dialog.setParameters({"OUTPUT": str(tmp_path / "rain.gpkg")})
    dialog.runButton().click()
    root = QgsProject.instance().layerTreeRoot()
    driver.wait_until(lambda: root.findGroup("Rain on São Paulo") and dialog.wasExecuted())

    nodes = root.findGroup("Rain on São Paulo").findLayers()
    shown = [(node.name(), node.isVisible()) for node in nodes]
    assert shown == [
        ("Hubs", True),
        ("Convergent pairs", False),
        ("Interference", False),
        ("Links", True),
        ("Remedies", True),
    ]
    assert len(root.findLayers()) == 6
    links = nodes[3].layer()
    assert links.styleManager().currentStyle() == "Verdict"
    assert links.fields().field("att_db_p0_01").alias() == "Attenuation at 0.01 % (dB)"
    assert "availability_percent" in links.mapTipTemplate()
    assert links.styleManager().setCurrentStyle("Pass or fail")
    assert colours(links, "Tatuapé 14") != colours(links, "Berrini 18")


def test_the_pickers_are_guessed_and_the_planners_choice_stands(dialog):
    pickers = dialog.mainWidget().wrappers
    driver.wait_until(pickers["FREQUENCY_GHZ_FIELD"].parameterValue)
    assert pickers["THRESHOLD_DBM_FIELD"].parameterValue() == "threshold_dbm"

    fields = "field=Frequência (MHz):double&field=Margem:double&field=Pol:string&field=x1:double"
    other = QgsVectorLayer(f"LineString?crs=EPSG:4326&{fields}", "enlaces", "memory")
    driver.add_feature(other, (0, 1), (0, 2), **{"Frequência (MHz)": 23e3, "Margem": 30, "x1": 9})
    QgsProject.instance().addMapLayer(other)
    dialog.setParameters({"INPUT": other, "FADE_MARGIN_DB_FIELD": "x1"})
    driver.wait_until(lambda: pickers["FREQUENCY_GHZ_FIELD"].parameterValue() == "Frequência (MHz)")
    assert pickers["FADE_MARGIN_DB_FIELD"].parameterValue() == "x1"
    assert not pickers["THRESHOLD_DBM_FIELD"].parameterValue()
    assert not pickers["POLARIZATION_FIELD"].parameterValue()


def test_batch_mode(example, tmp_path):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(ID)
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    panel = dialog.mainWidget()
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    panel.addRow()
    for row, model in enumerate(("crane", "p530-17")):
        wrappers = {w.parameterDefinition().name(): w for w in panel.wrappers[row] if w}
        wrappers["INPUT"].setParameterValue(example.id(), context)
        wrappers["MODEL"].setParameterValue(model, context)
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(tmp_path / f"{model}.gpkg"))
    dialog.runAlgorithm()
    # From QGIS 3.26, a batch runs in the background.
    driver.wait_until(dialog.runButton().isEnabled)
    dialog.close()
    for model in ("crane", "p530-17"):
        assert table(tmp_path / f"{model}.gpkg", "georain_run")[0]["model"] == model


def test_a_saved_model_feeds_the_links_to_the_next_step(tmp_path):
    rain = QgsProcessingModelChildAlgorithm(ID)
    rain.setChildId("rain")
    for name, value in {"INPUT": str(EXAMPLE), "MODEL": "souza2", "LOAD": False}.items():
        rain.addParameterSources(name, [Source.fromStaticValue(value)])
    failing = QgsProcessingModelChildAlgorithm("native:extractbyexpression")
    failing.setChildId("failing")
    failing.addParameterSources("INPUT", [Source.fromChildOutput("rain", "LINKS")])
    failing.addParameterSources("EXPRESSION", [Source.fromStaticValue("NOT meets_target")])
    output = QgsProcessingModelOutput("links")
    output.setChildOutputName("OUTPUT")
    failing.setModelOutputs({"links": output})
    model = QgsProcessingModelAlgorithm("failing links")
    model.addChildAlgorithm(rain)
    model.addChildAlgorithm(failing)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "failing.model3"))

    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(str(tmp_path / "failing.model3"))
    (destination,) = (parameter.name() for parameter in saved.destinationParameterDefinitions())
    links = processing.run(saved, {destination: "memory:"})[destination]
    assert {link["link_id"] for link in links.getFeatures()} == {"Berrini–Tatuapé", "Tatuapé 14"}
