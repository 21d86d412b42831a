import json
import shutil
import subprocess
from zipfile import ZipFile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from geopandas.testing import assert_geodataframe_equal

import georain
from qgis_plugin.desktop import ROOT, environment

EXAMPLE = ROOT / "examples" / "sao_paulo.gpkg"


@pytest.fixture(scope="module")
def qgis_process(qgis, plugin_zip, tmp_path_factory):
    home = tmp_path_factory.mktemp("qgis_process")
    with ZipFile(plugin_zip) as archive:
        archive.extractall(home / "profiles" / "default" / "python" / "plugins")
    # Debian's wrapper adds a flag that the program rejects.
    program = shutil.which("qgis_process.bin") or "qgis_process"

    def call(*arguments, **variables):
        variables = environment(home) | {"QT_QPA_PLATFORM": "offscreen"} | variables
        return subprocess.run(
            [program, *arguments], env=variables, capture_output=True, text=True, timeout=300
        )

    enabled = call("plugins", "enable", "georain_qgis")
    assert enabled.returncode == 0, enabled.stderr
    return call


def test_it_gives_the_figures_of_the_command_line(qgis_process, tmp_path):
    output = tmp_path / "chuva em São Paulo.gpkg"
    parameters = [f"INPUT={EXAMPLE}", f"OUTPUT={output}", "MODEL=p530-17", "PERCENT=0.5,0.02"]
    done = qgis_process("--json", "run", "georain:attenuation", "--", *parameters, "WORST=2")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["results"]["LINK_COUNT"] == 63

    georain.run(EXAMPLE, tmp_path / "direct.gpkg", model="p530-17", percent=[0.5, 0.02], worst=2)
    for layer in ("link_attenuation", "pair_attenuation", "hubs"):
        ours, direct = (gpd.read_file(f, layer=layer) for f in (output, tmp_path / "direct.gpkg"))
        assert_geodataframe_equal(ours, direct)


def test_it_plans_from_hubs_to_a_report(qgis_process, tmp_path):
    def run(name, **parameters):
        given = (f"{key}={value}" for key, value in parameters.items())
        done = qgis_process("--json", "run", f"georain:{name}", "--", *given)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["results"]

    hubs, homes = tmp_path / "hubs.gpkg", tmp_path / "homes.gpkg"
    for name, path in (("hubs.csv", hubs), ("prospects.csv", homes)):
        rows = pd.read_csv(EXAMPLE.with_name(name))
        places = gpd.points_from_xy(rows.pop("lon"), rows.pop("lat"), crs=4326)
        gpd.GeoDataFrame(rows, geometry=places).to_file(path)

    covered = run("coverage", HUBS=hubs, TARGET=99.99, OUTPUT=tmp_path / "coverage.gpkg")
    joined = run("connect", HUBS=hubs, SUBSCRIBERS=homes, OUTPUT=tmp_path / "links.gpkg")
    for ours, direct, layer in (
        (covered, georain.coverage(hubs, target=99.99), "coverage"),
        (joined, georain.connect(hubs, homes), "links"),
    ):
        files = ours["OUTPUT"], direct.outputs[0]
        assert_geodataframe_equal(*(gpd.read_file(file, layer=layer) for file in files))

    extent = "-46.8,-46.5,-23.7,-23.4 [EPSG:4326]"
    mapped = run("map", EXTENT=extent, RESOLUTION=0.05, OUTPUT=tmp_path / "rain.tif")
    direct = tmp_path / "direct.tif"
    georain.write_map("rain", direct, bbox="-46.8,-23.7,-46.5,-23.4", resolution=0.05)
    with rasterio.open(mapped["OUTPUT"]) as ours, rasterio.open(direct) as expected:
        np.testing.assert_array_equal(ours.read(), expected.read())

    georain.run(joined["OUTPUT"], in_place=True)
    run("report", INPUT=joined["OUTPUT"], OUTPUT=tmp_path / "page.html")
    assert (tmp_path / "page.html").read_bytes() == georain.write_report(
        joined["OUTPUT"]
    ).read_bytes()


def test_without_an_engine_it_fails_and_says_what_to_do(qgis_process, tmp_path):
    parameters = [f"INPUT={EXAMPLE}", f"OUTPUT={tmp_path / 'rain.gpkg'}"]
    done = qgis_process("run", "georain:attenuation", "--", *parameters, GEORAIN_PYTHON="")
    assert done.returncode != 0
    assert "Set up the engine" in done.stderr
