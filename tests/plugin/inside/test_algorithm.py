import json
import os
import re
import shutil

import pytest
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from support import EXAMPLE, HUB, command_line, memory, processes_with, rows, script, table

from qgis_plugin import driver

ID = "georain:attenuation"
LINE = "LINESTRING(-46.63 -23.55, -46.6 -23.55)"


@pytest.fixture
def run(tmp_path):
    def run(source, feedback=None, **parameters):
        parameters = {"INPUT": source, "OUTPUT": str(tmp_path / "saída 1.gpkg"), **parameters}
        return processing.run(ID, parameters, feedback=feedback)

    return run


@pytest.fixture
def example(tmp_path):
    layer = QgsVectorLayer(
        shutil.copy(EXAMPLE, tmp_path / "São Paulo.gpkg").as_posix(), "São Paulo"
    )
    return QgsProject.instance().addMapLayer(layer)


def assert_same_layers(ours, direct):
    for name in ("link_attenuation", "pair_attenuation", "hubs", "rejected"):
        assert table(ours, name) == table(direct, name)


def test_it_equals_the_command_line(run, example, tmp_path):
    feedback, progress = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(progress.append)
    results = run(example, feedback)
    command_line("run", EXAMPLE, "-o", tmp_path / "direct.gpkg")

    assert_same_layers(results["OUTPUT"], tmp_path / "direct.gpkg")
    assert (results["LINK_COUNT"], results["FAILING_COUNT"]) == (63, 2)
    assert progress == sorted(progress)
    assert len(set(progress)) > 5
    assert progress[-1] == 100
    assert "frequency_ghz was read from: frequency_ghz" in feedback.textLog()
    assert "Pairs below their required S/I for too long: 2." in feedback.textLog()


def test_a_table_of_radios_gives_the_modes(run, example, tmp_path):
    radios, direct = EXAMPLE.with_name("radios.csv"), tmp_path / "direct.gpkg"
    results = run(example, RADIOS=str(radios), SET="radio=Invented access")
    command_line("run", EXAMPLE, "-o", direct, "--radios", radios, "--set=radio=Invented access")
    assert table(results["OUTPUT"], "link_modes") == table(direct, "link_modes")
    assert QgsVectorLayer(results["MODES"]).featureCount() == 4 * 63
    # The earlier result, with its table of modes, may be replaced.
    assert "MODES" not in run(example)


def test_every_option_reaches_the_engine(run, example, tmp_path):
    (tmp_path / "settings.toml").write_text('specific = "p838-1"\nmodel = "crane"')
    options = {
        "PERCENT": "0.05, 0.005",
        "MODEL": "souza1",
        "CONSTANTS": "gauge",
        "DIFFERENTIAL": "gamma",
        "RAIN": "zone:N",
        "RAIN_HEIGHT": "4.2",
        "SNAP_M": 0,
        "BAND_TOLERANCE": "inf",
        "WORST": 3,
        "DISCRIMINATION_DB": 22.5,
        "CORRELATION_KM": 1.25,
        "CORRELATION_DECAY": 0.3,
        "CONFIG": str(tmp_path / "settings.toml"),
    }
    flags = [f"--{name.lower().replace('_', '-')}={value}" for name, value in options.items()]
    flags += ["--set=polarization=C", "--set=threshold_dbm=-70"]
    flags += ["--column=losses_db=", "--column=link_id=service"]
    command_line("run", EXAMPLE, "-o", tmp_path / "direct.gpkg", *flags)
    reading = {"SET": "polarization=C; threshold_dbm=-70", "COLUMN": "losses_db="}
    output = run(example, **options, **reading, LINK_ID_FIELD="service")["OUTPUT"]

    assert_same_layers(output, tmp_path / "direct.gpkg")
    ours, direct = (
        json.loads(table(path, "georain_run")[0]["options"])
        for path in (output, tmp_path / "direct.gpkg")
    )
    assert ours | {"layer": None} == direct


def test_a_file_of_fitted_constants_is_used(run, example, tmp_path):
    constants = tmp_path / "constantes de João.toml"
    command_line("fit", EXAMPLE.with_name("curves.csv"), "-o", constants)
    command_line("run", EXAMPLE, "-o", tmp_path / "direct.gpkg", "--constants", constants)
    output = run(example, CONSTANTS_FILE=str(constants))["OUTPUT"]
    assert_same_layers(output, tmp_path / "direct.gpkg")
    assert {link["constants"] for link in table(output, "link_attenuation")} == {"fitted"}


def test_no_flag_of_run_is_forgotten():
    flags = set(re.findall(r"^  (?:-\w, )?--([a-z-]+)", command_line("run", "--help"), re.M))
    algorithm = QgsApplication.processingRegistry().algorithmById(ID)
    offered = {p.name().lower().replace("_", "-") for p in algorithm.parameterDefinitions()}
    # QGIS reads the layer, and keeps a run's settings in its history. Dask takes only GeoParquet.
    of_files = {"layer", "encoding", "in-place", "overwrite", "save-config", "scheduler"}
    assert flags - offered == of_files | {"progress", "json", "quiet", "verbose", "help"}


def test_points_are_earth_stations(run, tmp_path):
    layer = memory("Point?crs=EPSG:4326&field=freq:double", ("POINT(-43.2 -22.9)", 12))
    results = run(layer, SET="satellite_lon_deg=-70", MODEL="p618")
    (tmp_path / "station.csv").write_text("lon,lat,freq,satellite_lon_deg\n-43.2,-22.9,12,-70")
    command_line("run", tmp_path / "station.csv", "--model=p618")

    (ours,) = rows(QgsVectorLayer(results["STATIONS"])).values()
    (direct,) = table(tmp_path / "station_rain.gpkg", "station_attenuation")
    assert ours["att_db_p0_01"] == direct["att_db_p0_01"] > 0


def test_a_memory_layer_keeps_its_ids_its_columns_and_its_bad_rows(run):
    fields = "field=fid:string&field=GEOM:integer&field=-f (MHz):double"
    features = [(LINE, "x", 1, 1), (LINE, "x", 2, 23_000), ("LINESTRING(1 1, 1 1)", "x", 3, 23_000)]
    layer = memory(f"LineString?crs=EPSG:4326&{fields}", *features, ("", "x", 4, 23_000))
    layer.dataProvider().deleteFeatures([1])
    output = run(layer, FREQUENCY_GHZ_FIELD="-f (MHz)")["OUTPUT"]

    (link,) = table(output, "link_attenuation")
    assert (link["source_row"], link["input_fid"], link["input_GEOM"]) == (2, "x", 2)
    assert link["frequency_ghz"] == 23
    reasons = {row["source_row"]: row["reason"].split(":")[0] for row in table(output, "rejected")}
    assert reasons == {3: "zero length", 4: "no geometry"}


def test_a_wrong_crs_can_be_replaced(run):
    layer = memory("LineString?crs=EPSG:3857&field=freq:double", (LINE, 23))
    (link,) = table(run(layer, CRS="EPSG:4326")["OUTPUT"], "link_attenuation")
    assert link["length_km"] == pytest.approx(3.06, abs=0.01)


def test_only_the_selected_features(run, example):
    example.selectByIds([5, 17, 60])
    results = run(QgsProcessingFeatureSourceDefinition(example.id(), selectedFeaturesOnly=True))
    links = table(results["OUTPUT"], "link_attenuation")
    assert {link["source_row"]: link["link_id"] for link in links} == {
        feature.id(): feature["link_id"] for feature in example.selectedFeatures()
    }


def test_unsaved_edits_count_and_stay_unsaved(run, example):
    added = driver.add_feature(
        example, (330e3, 7390e3), (333e3, 7394e3), link_id="new", frequency_ghz=38
    )
    example.changeAttributeValue(1, example.fields().indexOf("frequency_ghz"), 11.0)
    example.deleteFeature(2)
    links = rows(QgsVectorLayer(run(example)["LINKS"]), "source_row")

    assert links[added.id()]["length_km"] == pytest.approx(5, abs=0.01)
    assert links[1]["frequency_ghz"] == 11
    assert 2 not in links
    assert table(example.source(), "links") == table(EXAMPLE, "links")


def test_a_refusal_speaks_of_the_layer_and_the_dialog(run):
    with pytest.raises(QgsProcessingException) as refusal:
        run(memory("LineString?crs=EPSG:4326&field=colour:string", (LINE, "red")))
    assert str(refusal.value).startswith("scratch: No column holds frequency_ghz")
    assert "“Values for every row”" in str(refusal.value)


def test_strict_fails_on_a_rejected_row(run):
    layer = memory("LineString?crs=EPSG:4326&field=freq:double", (LINE, 23), (LINE, None))
    with pytest.raises(QgsProcessingException, match="Rows not computed: 1"):
        run(layer, STRICT=True)


def test_it_replaces_its_own_results_but_never_other_data(run, example):
    first = run(example, DIFFERENTIAL="none")
    second = run(example)
    assert ("PAIRS" in first, "PAIRS" in second) == (False, True)
    with pytest.raises(
        QgsProcessingException, match="contains links, which the results would erase"
    ):
        run(example, OUTPUT=example.source())
    assert table(example.source(), "links") == table(EXAMPLE, "links")


def test_cancel_ends_the_engine_and_leaves_no_file(tmp_path):
    # Four million pairs under a physical model are many minutes of work.
    star = [(f"LINESTRING({HUB[0]} {HUB[1]}, -46.6 {-24 + n / 2000})", 26) for n in range(2000)]
    layer = memory("LineString?crs=EPSG:4326&field=freq:double", *star)
    parameters = {
        "INPUT": layer,
        "OUTPUT": str(tmp_path / "rain.gpkg"),
        "DIFFERENTIAL": "lognormal",
    }
    context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
    algorithm = QgsApplication.processingRegistry().algorithmById(ID)
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda succeeded, _: ended.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    driver.wait_until(lambda: feedback.progress() >= 70 and any(tmp_path.iterdir()))
    assert processes_with(tmp_path)

    task.cancel()
    driver.wait_until(lambda: ended)
    assert ended == [False]
    assert not processes_with(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_poisoned_environment_does_not_reach_the_engine(run, example, poisoned):
    assert run(example)["LINK_COUNT"] == 63


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (None, "No such file"),
        ("echo 'No module named georain' >&2; exit 1", "No module named georain"),
        ("echo 'georain, version 0.0.1'", "is georain 0.0.1, and this plugin needs"),
    ],
)
def test_a_bad_engine_is_explained(run, example, tmp_path, body, cause):
    python = tmp_path / "python"
    os.environ["GEORAIN_PYTHON"] = script(python, body) if body else str(python)
    with pytest.raises(QgsProcessingException, match=f"{cause}.*correct GEORAIN_PYTHON"):
        run(example)
