"""The algorithm that plans channels."""

from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)
from support import EXAMPLE, command_line

CHANNELS = "18.1, 25.557"


def channels_in(layer):
    return {link["link_id"]: link["planned_channel"] for link in layer.getFeatures()}


def test_the_plan_equals_that_of_the_command_line_and_is_styled_by_channel(tmp_path):
    links = QgsVectorLayer(f"{EXAMPLE}|layername=links", "network")
    parameters = {"INPUT": links, "CHANNELS": CHANNELS, "OUTPUT": str(tmp_path / "plan.gpkg")}
    results = processing.runAndLoadResults("georain:channels", parameters)
    command_line("channels", EXAMPLE, "--channels", CHANNELS, "-o", tmp_path / "direct.gpkg")

    (layer,) = QgsProject.instance().mapLayersByName("Channel plan")
    direct = QgsVectorLayer(f"{tmp_path / 'direct.gpkg'}|layername=links")
    assert channels_in(layer) == channels_in(direct)
    assert results["SERVED_COUNT"] == sum(
        f["planned_shortfall_db"] <= 0 for f in direct.getFeatures()
    )
    halo, *rules = layer.renderer().rootRule().children()
    assert not QgsExpression(halo.filterExpression()).hasParserError()
    drawn = [len(list(layer.getFeatures(rule.filterExpression()))) for rule in rules]
    assert all(drawn)
    assert sum(drawn) == layer.featureCount()


def test_the_channels_must_be_given(tmp_path):
    algorithm = QgsApplication.processingRegistry().algorithmById("georain:channels")
    given = {"INPUT": f"{EXAMPLE}|layername=links", "OUTPUT": str(tmp_path / "plan.gpkg")}
    assert algorithm.checkParameterValues({**given, "CHANNELS": "25.557"}, QgsProcessingContext())[
        0
    ]
    assert not algorithm.checkParameterValues(given, QgsProcessingContext())[0]
