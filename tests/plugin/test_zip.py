import ast
import configparser
import io
import json
import sys
from zipfile import ZipFile

import pytest

import georain
from georain.core.flags import FLAG_MEANINGS
from georain.models.registry import TERRESTRIAL
from qgis_plugin.build import build


@pytest.fixture(scope="module")
def files(plugin_zip):
    with ZipFile(plugin_zip) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_it_is_one_small_folder_with_its_licence(files, plugin_zip):
    assert {name.split("/")[0] for name in files} == {"georain_qgis"}
    assert b"GNU GENERAL PUBLIC LICENSE" in files["georain_qgis/LICENSE"]
    assert plugin_zip.stat().st_size < 25e6


def test_the_metadata_suits_qgis_3_and_4(files):
    parser = configparser.ConfigParser()
    parser.read_string(files["georain_qgis/metadata.txt"].decode())
    metadata = parser["general"]
    assert metadata["version"] == georain.__version__
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert metadata["license"] == "GPL-2.0-or-later"
    assert f"georain_qgis/{metadata['icon']}" in files


def test_it_carries_the_engine_but_no_binary_and_no_map(files):
    wheel = files[f"georain_qgis/wheels/georain-{georain.__version__}-py3-none-any.whl"]
    names = ZipFile(io.BytesIO(wheel)).namelist()
    assert "georain/cli/serve.py" in names
    assert not [n for n in (*names, *files) if n.endswith((".so", ".pyc", ".npz", ".tif"))]


def test_its_lists_are_the_engines(files):
    catalogue = json.loads(files["georain_qgis/catalogue.json"])
    assert list(catalogue["models"]["terrestrial"]) == list(TERRESTRIAL)
    assert catalogue["flags"] == FLAG_MEANINGS


def test_it_imports_only_qgis_and_the_standard_library(files):
    imported = set()
    for name in (name for name in files if name.endswith(".py")):
        # QGIS 3.22 has Python 3.9 on Windows.
        for node in ast.walk(ast.parse(files[name], feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}


def test_the_same_source_gives_the_same_zip(plugin_zip, tmp_path):
    assert build(tmp_path / "again.zip").read_bytes() == plugin_zip.read_bytes()
