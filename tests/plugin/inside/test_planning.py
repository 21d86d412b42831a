"""The algorithms for coverage, connections, maps and reports."""

import re
import shutil
from pathlib import Path

import pytest
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from support import EXAMPLE, HUB, command_line, memory, processes_with, table

from qgis_plugin import driver

HUBS, PROSPECTS = EXAMPLE.with_name("hubs.csv"), EXAMPLE.with_name("prospects.csv")
EXTENT = "-46.8,-46.5,-23.7,-23.4 [EPSG:4326]"
RADIO = {
    "FREQUENCY_GHZ": 26,
    "POLARIZATION": "V",
    "TX_POWER_DBM": 17,
    "GAIN_A_DBI": 19,
    "GAIN_B_DBI": 36,
    "THRESHOLD_DBM": -79,
    "LOSSES_DB": 1.5,
}


def points(path):
    """A table of the example, as a memory layer in the project."""
    uri = f"{path.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    text = QgsVectorLayer(uri, path.stem, "delimitedtext")
    layer = processing.run(
        "native:deletecolumn", {"INPUT": text, "COLUMN": ["lon", "lat"], "OUTPUT": "memory:"}
    )["OUTPUT"]
    layer.setName(path.stem)
    return QgsProject.instance().addMapLayer(layer)


@pytest.fixture
def hubs():
    return points(HUBS)


@pytest.fixture
def prospects():
    return points(PROSPECTS)


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"georain:{name}")


def flags(parameters):
    return [f"--{name.lower().replace('_', '-')}={value}" for name, value in parameters.items()]


def assert_same_figures(ours, direct, name):
    """Every column that both have, the geometry too. Rows are numbered as their source has it."""
    ours, direct = table(ours, name), table(direct, name)
    shared = (ours[0].keys() & direct[0].keys()) - {"source_row", "input_fid"}
    assert {"geom", "hub_id", "target_percent", "flags"} < shared
    assert [{c: row[c] for c in shared} for row in ours] == [
        {c: row[c] for c in shared} for row in direct
    ]


def pixels(path):
    layer = QgsRasterLayer(str(path))
    bands = range(1, layer.bandCount() + 1)
    shape = layer.extent(), layer.width(), layer.height()
    blocks = [layer.dataProvider().block(band, *shape) for band in bands]
    values = [block.value(i) for block in blocks for i in range(layer.width() * layer.height())]
    assert len(set(values)) > 100
    return layer.crs(), shape, values


def in_dialog(name, parameters):
    """Run it as the toolbox does, which loads the results."""
    dialog = processing.createAlgorithmDialog(f"georain:{name}", parameters)
    dialog.show()
    dialog.runButton().click()
    driver.wait_until(dialog.wasExecuted)
    dialog.close()


def group(title):
    return [
        node.layer() for node in QgsProject.instance().layerTreeRoot().findGroup(title).findLayers()
    ]


def test_coverage_equals_the_command_line_and_is_loaded_styled(hubs, tmp_path):
    output, options = tmp_path / "saída 1.gpkg", {"TARGET": "99.95, 99.99", "MODEL": "p530-17"}
    in_dialog("coverage", {"HUBS": hubs, "OUTPUT": str(output), **options})
    command_line("coverage", HUBS, "-o", tmp_path / "direct.gpkg", *flags(options))
    assert_same_figures(output, tmp_path / "direct.gpkg", "coverage")
    (layer,) = group("Coverage of hubs")
    assert (layer.featureCount(), layer.styleManager().currentStyle()) == (24, "Coverage")


def test_results_are_written_over_only_once_they_are_off_the_map(hubs, tmp_path):
    def targets_shown(target):
        parameters = {"HUBS": hubs, "TARGET": target, "OUTPUT": str(tmp_path / "a.gpkg")}
        processing.runAndLoadResults("georain:coverage", parameters)
        (newest,) = group("Coverage of hubs")
        return {polygon["target_percent"] for polygon in newest.getFeatures()}

    assert targets_shown("99.9") == {99.9}
    with pytest.raises(QgsProcessingException, match="is on the map, as Coverage in rain"):
        targets_shown("99.99")
    QgsProject.instance().removeMapLayer(group("Coverage of hubs")[0])
    assert targets_shown("99.99") == {99.99}


def test_coverage_takes_the_selection_and_unsaved_edits(hubs, tmp_path):
    added = driver.add_feature(hubs, HUB, hub_id="new", frequency_ghz=26)
    hubs.changeAttributeValue(1, hubs.fields().indexOf("frequency_ghz"), 38.0)
    hubs.selectByIds([1, added.id()])
    source = QgsProcessingFeatureSourceDefinition(hubs.id(), selectedFeaturesOnly=True)
    feedback, output = QgsProcessingFeedback(), tmp_path / "coverage.gpkg"
    parameters = {"HUBS": source, "TARGET": "99.99", "STRICT": True, "OUTPUT": str(output)}
    with pytest.raises(QgsProcessingException, match="Hubs not computed: 1"):
        processing.run("georain:coverage", parameters, feedback=feedback)

    assert [(p["source_row"], p["frequency_ghz"]) for p in table(output, "coverage")] == [(1, 38)]
    assert [hub["hub_id"] for hub in table(output, "rejected")] == ["new"]
    assert "no usable budget: tx_power_dbm is missing" in feedback.textLog()
    assert feedback.progress() == 100
    assert hubs.isModified()

    own = {"HUBS": f"{output}|layername=rejected", "OUTPUT": str(output)}
    with pytest.raises(QgsProcessingException, match="contains the input"):
        processing.run("georain:coverage", own)


def test_connect_equals_the_command_line_and_is_loaded_styled(hubs, prospects, tmp_path):
    output, options = (
        tmp_path / "saída 1.gpkg",
        {"TARGET": 99.9925, "MAX_KM": 4.5, "RAIN": "zone:N"},
    )
    in_dialog("connect", {"HUBS": hubs, "SUBSCRIBERS": prospects, "OUTPUT": str(output), **options})
    command_line("connect", HUBS, PROSPECTS, "-o", tmp_path / "direct.gpkg", *flags(options))
    for name in ("links", "unserved"):
        assert_same_figures(output, tmp_path / "direct.gpkg", name)
    styles = [layer.styleManager().currentStyle() for layer in group("Connections of prospects")]
    assert styles == ["Unserved", "Links"]


def test_each_layer_of_connect_has_its_own_pickers(hubs):
    fields = "field=subscriber_id:string&field=x1:double"
    homes = memory(f"Point?crs=EPSG:4326&{fields}", ("POINT(-46.65 -23.56)", "casa", 28.5))
    QgsProject.instance().addMapLayer(homes)
    given = {"HUBS": hubs, "SUBSCRIBERS": homes, "SUBSCRIBER_GAIN_B_DBI_FIELD": "x1"}
    dialog = processing.createAlgorithmDialog("georain:connect", given)
    pickers = dialog.mainWidget().wrappers
    driver.wait_until(
        lambda: all(pickers[n].parameterValue() for n in ("HUB_ID_FIELD", "SUBSCRIBER_ID_FIELD"))
    )
    parameters = dialog.createProcessingParameters()
    dialog.close()
    results = processing.run("georain:connect", parameters)
    (link,) = table(results["OUTPUT"], "links")
    assert (link["link_id"], link["gain_b_dbi"], results["LINK_COUNT"]) == ("casa", 28.5, 1)


def test_a_map_equals_the_command_line_and_is_loaded_styled(tmp_path):
    options = {**RADIO, "TARGET": "99.9, 99.99", "RESOLUTION": 0.0125}
    output = tmp_path / "alcance máximo.tif"
    in_dialog("map", {"KIND": "range", "EXTENT": EXTENT, "OUTPUT": str(output), **options})
    box = "--bbox=-46.8,-23.7,-46.5,-23.4"
    command_line("map", "range", box, "-o", tmp_path / "direct.tif", *flags(options))
    assert pixels(output) == pixels(tmp_path / "direct.tif")
    (layer,) = QgsProject.instance().mapLayers().values()
    assert layer.name() == "Longest hop for 99.99 % (km)"
    assert (layer.renderer().type(), layer.renderer().band()) == ("singlebandpseudocolor", 2)

    again, context = {"EXTENT": EXTENT, "OUTPUT": str(output)}, QgsProcessingContext()
    context.setProject(QgsProject.instance())
    assert "is on the map" in algorithm("map").checkParameterValues(again, context)[1]
    QgsProject.instance().removeMapLayer(layer)
    assert algorithm("map").checkParameterValues(again, context) == (True, "")


def test_a_map_of_the_selected_polygon_in_another_crs(tmp_path):
    squares = [
        (f"POLYGON(({x} -23, {x} -24, {x + 1} -24, {x + 1} -23, {x} -23))",) for x in (-47, -40)
    ]
    area = QgsProject.instance().addMapLayer(memory("Polygon?crs=EPSG:4326", *squares))
    area.selectByIds([1])
    source = QgsProcessingFeatureSourceDefinition(area.id(), selectedFeaturesOnly=True)
    options = {"CRS": "EPSG:31983", "RESOLUTION": 5000, "FREQUENCY_GHZ": 23, "LENGTH_KM": 4}
    parameters = {"KIND": "attenuation", "AREA": source, "OUTPUT": "TEMPORARY_OUTPUT", **options}
    output = processing.run("georain:map", parameters)["OUTPUT"]
    saved = {"INPUT": source, "OUTPUT": str(tmp_path / "area.gpkg")}
    polygon = processing.run("native:savefeatures", saved)["OUTPUT"]
    direct = tmp_path / "direct.tif"
    command_line("map", "attenuation", "--area", polygon, "-o", direct, *flags(options))
    assert pixels(output) == pixels(direct)


def test_an_extent_in_metres_is_never_taken_for_degrees():
    parameters = {"KIND": "rain-height", "EXTENT": "10,50,10,50 [EPSG:3857]", "CRS": "EPSG:3857"}
    output = processing.run(
        "georain:map", {**parameters, "RESOLUTION": 10, "OUTPUT": "TEMPORARY_OUTPUT"}
    )["OUTPUT"]
    assert QgsRasterLayer(output).extent().toString(0) == "10,10 : 50,50"


def test_a_saved_model_goes_from_hubs_to_a_report(hubs, prospects, tmp_path):
    model = QgsProcessingModelAlgorithm("plan")
    for name, sources in {
        "connect": {"HUBS": hubs.id(), "SUBSCRIBERS": prospects.id(), "LOAD": False},
        "attenuation": {"INPUT": Source.fromChildOutput("connect", "LINKS"), "LOAD": False},
        "report": {"INPUT": Source.fromChildOutput("attenuation", "OUTPUT"), "TITLE": "-<b>Sé"},
    }.items():
        step = QgsProcessingModelChildAlgorithm(f"georain:{name}")
        step.setChildId(name)
        for key, value in sources.items():
            source = value if isinstance(value, Source) else Source.fromStaticValue(value)
            step.addParameterSources(key, [source])
        if name == "report":
            output = QgsProcessingModelOutput("page")
            output.setChildOutputName("OUTPUT")
            step.setModelOutputs({"page": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "plan.model3"))

    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(str(tmp_path / "plan.model3"))
    (destination,) = (parameter.name() for parameter in saved.destinationParameterDefinitions())
    processing.run(saved, {destination: str(tmp_path / "plan.html")})
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "-&lt;b&gt;Sé" in page
    assert re.search(r"Prospect \d\d", page)


def test_a_report_is_the_command_lines_and_is_named_after_the_layer(tmp_path):
    links = memory("LineString?crs=EPSG:4326&field=freq:double", ("LINESTRING(1 1, 1 1.1)", 23))
    links.setName("Zona Sul")
    run = {"INPUT": links, "OUTPUT": str(tmp_path / "rain.gpkg")}
    results = QgsVectorLayer(processing.run("georain:attenuation", run)["LINKS"], "Links")
    parameters = {"INPUT": results, "OUTPUT": "TEMPORARY_OUTPUT"}
    page = Path(processing.run("georain:report", parameters)["OUTPUT"]).read_text(encoding="utf-8")
    command_line("report", tmp_path / "rain.gpkg")
    assert page == (tmp_path / "rain.html").read_text(encoding="utf-8")
    assert re.search("<title>[^<]*Zona Sul", page)

    results.startEditing()
    results.deleteFeature(1)
    with pytest.raises(QgsProcessingException, match="Links has unsaved edits"):
        processing.run("georain:report", parameters)


@pytest.mark.parametrize(
    ("name", "parameters", "said"),
    [
        ("coverage", {"TARGET": "99,9"}, "Give availabilities from 99 to 99.999"),
        ("coverage", {"TARGET": "four nines"}, "Give availabilities"),
        ("coverage", {"OUTPUT": "theirs.gpkg"}, "contains links, which the results would erase"),
        ("coverage", {"OUTPUT": "nowhere/new.gpkg"}, "nowhere does not exist"),
        ("coverage", {"CONSTANTS_FILE": "gone.toml"}, "There is no file"),
        ("connect", {"CONSTANTS_FILE": "gone.toml", "CONSTANTS": "map"}, "not both"),
        ("connect", {}, "the same layer"),
        ("connect", {"TARGET": 0.01}, "TARGET"),
        ("connect", {"OUTPUT": "new.shp"}, "in .gpkg"),
        ("map", {"KIND": "attenuation", "FREQUENCY_GHZ": 23}, "needs “Length of the hop"),
        ("map", {"KIND": "range", **RADIO, "THRESHOLD_DBM": None}, "needs “Receiver threshold"),
        ("map", {"EXTENT": None}, "either an extent or a layer of polygons"),
        ("map", {"EXTENT": "0,10,80,120 [EPSG:4326]"}, "outside the valid range"),
        ("map", {"OUTPUT": "theirs.tif"}, "is not a georain map"),
        ("map", {"OUTPUT": "styled.tif"}, "would replace"),
        ("report", {}, "is not among the results"),
    ],
)
def test_parameters_are_checked_before_the_run(tmp_path, name, parameters, said):
    shutil.copy(EXAMPLE, tmp_path / "theirs.gpkg")
    for theirs in ("theirs.tif", "styled.qml"):
        (tmp_path / theirs).write_text("a day's work")
    layer = memory("Point?crs=EPSG:4326", ("POINT(1 1)",))
    output = {"map": "new.tif", "report": "new.html"}.get(name, "new.gpkg")
    given = {"HUBS": layer, "SUBSCRIBERS": layer, "INPUT": layer, "EXTENT": EXTENT, **parameters}
    given["OUTPUT"] = str(tmp_path / given.get("OUTPUT", output))
    accepted, message = algorithm(name).checkParameterValues(given, QgsProcessingContext())
    assert not accepted
    assert said in message


@pytest.mark.parametrize(
    ("name", "by_qgis"),
    [
        ("coverage", {"layer", "encoding"}),
        ("connect", {"layer", "subscriber-layer", "encoding"}),
        ("map", {"layer", "bbox", "encoding"}),
        ("report", set()),
    ],
)
def test_no_flag_is_forgotten_and_each_has_help(name, by_qgis):
    named = set(re.findall(r"^  (?:-\w, )?--([a-z-]+)", command_line(name, "--help"), re.M))
    offered = {p.name().lower().replace("_", "-") for p in algorithm(name).parameterDefinitions()}
    assert named - offered == by_qgis | {
        "overwrite",
        "progress",
        "json",
        "quiet",
        "verbose",
        "help",
    }
    caveat = "Terrain and line of sight are not considered"
    assert ("prints on A4" if name == "report" else caveat) in algorithm(name).shortHelpString()


def ridge(path):
    """A plain with a wall that runs from north to south, just east of the first mast."""
    row = " ".join("1500" if column == 103 else "750" for column in range(250))
    head = "ncols 250\nnrows 250\nxllcorner -46.7544\nyllcorner -23.68\ncellsize 0.001\n"
    path.write_text(head + "\n".join([row] * 250))
    wkt = QgsCoordinateReferenceSystem("EPSG:4326").toWkt()
    path.with_suffix(".prj").write_text(wkt)
    return QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), "ridge"))


def test_connect_takes_a_raster_layer_as_its_elevation_model(hubs, prospects, tmp_path):
    layer, ours, direct = ridge(tmp_path / "a ridge.asc"), tmp_path / "a.gpkg", tmp_path / "b.gpkg"
    given = {"HUBS": hubs, "SUBSCRIBERS": prospects, "DEM": layer, "OUTPUT": str(ours)}
    processing.run("georain:connect", {**given, "WET_SNOW": True, "LOAD": False})
    command_line("connect", HUBS, PROSPECTS, "-o", direct, "--dem", layer.source(), "--wet-snow")
    assert_same_figures(ours, direct, "links")
    assert any("no line of sight" in row["reason"] for row in table(ours, "unserved"))

    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:31983"))
    with pytest.raises(QgsProcessingException, match="Assign projection"):
        processing.run("georain:connect", {**given, "OUTPUT": str(tmp_path / "c.gpkg")})


def test_a_report_takes_chosen_links_and_an_elevation_model_that_has_moved(tmp_path):
    line = "LINESTRING(-46.66 -23.55, -46.64 -23.55)"
    definition = "LineString?crs=EPSG:4326&field=link_id:string&field=freq:double"
    links = memory(definition, *((line, name, 23) for name in ("-one", "two", "three")))
    run = {"INPUT": links, "DEM": ridge(tmp_path / "old.asc"), "OUTPUT": str(tmp_path / "r.gpkg")}
    results = processing.run("georain:attenuation", run)["LINKS"]
    (tmp_path / "old.asc").unlink()
    given = {"SHEET": "-one; three", "DEM": ridge(tmp_path / "new.asc")}
    page = processing.run(
        "georain:report", {"INPUT": results, "OUTPUT": "TEMPORARY_OUTPUT", **given}
    )
    text = Path(page["OUTPUT"]).read_text(encoding="utf-8")
    assert re.findall(r"<article.*?<h2>(.*?)<", text, re.S) == ["-one", "three"]
    assert text.count('alt="Path profile"') == 2


def test_cancel_ends_a_map_and_leaves_no_file(tmp_path):
    # Nine million hops are many minutes of work.
    parameters = {"KIND": "range", "EXTENT": EXTENT, "RESOLUTION": 0.0001, **RADIO}
    parameters["OUTPUT"] = str(tmp_path / "range.tif")
    context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
    task = QgsProcessingAlgRunnerTask(algorithm("map"), parameters, context, feedback)
    task.executed.connect(lambda succeeded, _: ended.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    driver.wait_until(lambda: feedback.progress() > 0 and any(tmp_path.iterdir()))
    assert processes_with(tmp_path)

    task.cancel()
    driver.wait_until(lambda: ended)
    assert (ended, processes_with(tmp_path), list(tmp_path.iterdir())) == ([False], [], [])
