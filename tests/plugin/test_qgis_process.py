import json
import shutil
import subprocess
from zipfile import ZipFile

import geopandas as gpd
import pytest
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


def test_without_an_engine_it_fails_and_says_what_to_do(qgis_process, tmp_path):
    parameters = [f"INPUT={EXAMPLE}", f"OUTPUT={tmp_path / 'rain.gpkg'}"]
    done = qgis_process("run", "georain:attenuation", "--", *parameters, GEORAIN_PYTHON="")
    assert done.returncode != 0
    assert "Set up the engine" in done.stderr
