"""Terrain, multipath and the verdict in Processing."""

import json
from importlib import import_module

import numpy as np
import pytest
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
)
from support import CORNER, HUB, SUBSCRIBERS, memory, ridge, table

from qgis_plugin import driver

ID = "georain:attenuation"
BUDGET = "frequency_ghz=26; tx_power_dbm=17; gain_a_dbi=19; gain_b_dbi=36; threshold_dbm=-79"


@pytest.fixture
def parameters(tmp_path):
    lines = [
        ("LINESTRING({} {}, {} {})".format(*HUB, *place), name, 25.0)
        for name, place in SUBSCRIBERS.items()
    ]
    return {
        "INPUT": memory("LineString?crs=EPSG:4326&field=link_id:string&field=x:double", *lines),
        "SET": f"{BUDGET}; polarization=V; height_b_m=10",
        "HEIGHT_A_M_FIELD": "x",
        "INTERFERENCE": "none",
        "OUTPUT": str(tmp_path / "verdict.gpkg"),
    }


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"georain:{name}")


def test_a_raster_layer_blocks_a_link_and_the_log_leads_with_it(parameters, tmp_path):
    feedback, dem = QgsProcessingFeedback(), ridge(tmp_path / "relevo de João.tif")
    results = processing.runAndLoadResults(ID, {**parameters, "DEM": dem}, feedback=feedback)

    links = {row["link_id"]: row for row in table(results["OUTPUT"], "link_attenuation")}
    verdicts = {name: link["verdict"] for name, link in links.items()}
    assert verdicts == {"far": "misses", "middle": "meets", "near": "blocked"}
    # The far link is over level ground, and its lower antenna is 10 m high.
    assert links["far"]["clearance_m"] == pytest.approx(10, abs=0.5)
    counts = [results[f"{name}_COUNT"] for name in ("FAILING_LINK", "BLOCKED", "MEETS", "FAILING")]
    assert counts == [2, 1, 1, 1]
    log = feedback.textLog()
    assert log.index("Links that fail: 2 (rain 1, terrain 1).") < log.index("was read from")
    (remedies,) = QgsProject.instance().mapLayersByName("Remedies")
    assert {row["link_id"] for row in remedies.getFeatures()} == {"far", "near"}


def test_every_option_of_the_path_reaches_the_engine(parameters, tmp_path):
    (tmp_path / "tiles").mkdir()
    paths = [tmp_path / "one.tif", tmp_path / "two.tif", tmp_path / "tiles" / "three.tif"]
    one, two, _ = map(ridge, paths)
    trees = driver.raster(tmp_path / "trees.tif", np.full((200, 300), 3), *CORNER)
    given = {"DEM": one, "MORE_DEMS": [two], "DEM_FOLDER": str(paths[2].parent), "CLUTTER": [trees]}
    plain = {"CLEARANCE": "p530", "CLEARANCE_RULE": "tropical", "MULTIPATH": "none"}
    results = processing.run(ID, {**parameters, **given, **plain, "WET_SNOW": True})

    used = json.loads(table(results["OUTPUT"], "georain_run")[0]["options"])
    assert used["dem"] == [str(paths[0]), str(paths[1]), str(paths[2].parent)]
    assert used["clutter"] == [trees.source()]
    assert {name: used[name.lower()] for name in plain} == plain
    assert used["wet_snow"]


def test_without_a_model_the_log_says_so_in_the_words_of_the_dialog(parameters):
    feedback = QgsProcessingFeedback()
    processing.run(ID, parameters, feedback=feedback)
    assert "Not checked for terrain: 3." in feedback.textLog()
    assert "--dem is “Elevation model”" in feedback.textLog()


def test_copernicus_is_downloaded_only_if_it_is_ticked():
    options = import_module("georain_qgis.algorithms.path_options").TERRAIN
    (switch,) = (option for option in options if option.name == "COPERNICUS")
    run, context = algorithm("attenuation"), QgsProcessingContext()
    assert switch.flags(run, {}, context) == []
    assert switch.flags(run, {"COPERNICUS": True}, context) == ["--dem=copernicus"]


@pytest.mark.parametrize("name", ["attenuation", "coverage", "connect", "map"])
def test_each_algorithm_offers_what_its_command_takes(name):
    declared = import_module("georain_qgis.catalogue").OPTIONS
    of_path = {key.upper(): o["commands"] for key, o in declared.items() if o["group"] == "path"}
    command = "run" if name == "attenuation" else name
    owner = algorithm(name)  # Its parameters are deleted with it.
    offered = {parameter.name() for parameter in owner.parameterDefinitions()}
    assert offered & of_path.keys() == {key for key in of_path if command in of_path[key]}
    assert "MULTIPATH" in offered


def test_a_layer_that_is_not_its_file_is_refused(parameters, tmp_path):
    moved, masked = ridge(tmp_path / "moved.tif"), ridge(tmp_path / "masked.tif")
    moved.setCrs(QgsCoordinateReferenceSystem("EPSG:4618"))
    masked.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    tiles = QgsRasterLayer(f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}.png", "xyz", "wms")
    for layer, said in (
        (tiles, "“xyz” is not a file on this computer"),
        (ridge(type(tmp_path)("/vsimem/held.tif")), "“held” is not a file on this computer"),
        (moved, "another CRS in QGIS than in its file"),
        (masked, "no-data value that is set only in QGIS"),
    ):
        for given in ({"DEM": layer}, {"MORE_DEMS": [layer]}):
            with pytest.raises(QgsProcessingException, match=said):
                processing.run(ID, {**parameters, **given})


def test_a_missing_raster_is_not_left_out_in_a_model(parameters, tmp_path):
    """A Processing model runs an algorithm without checking its parameters first."""
    lost, feedback = str(tmp_path / "lost.tif"), QgsProcessingFeedback()
    for given in ({"DEM": lost}, {"CLUTTER": [ridge(tmp_path / "found.tif"), lost]}):
        run = algorithm("attenuation")
        assert not run.run({**parameters, **given}, QgsProcessingContext(), feedback)[1]
    assert feedback.textLog().count("cannot be opened") == 2
