import os

import pytest

from qgis_plugin import desktop
from qgis_plugin.build import build

# These run in QGIS's own Python. test_in_qgis.py starts them, and reports each.
collect_ignore = ["inside"]


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist") / "georain_qgis.zip")


@pytest.fixture(scope="session")
def qgis():
    if missing := desktop.missing_programs():
        reason = (
            f"{' and '.join(missing)} not found: the plugin's tests need the packages qgis, "
            "python3-qgis, python3-pytest, python3-venv and xvfb"
        )
        (pytest.fail if os.environ.get("GEORAIN_REQUIRE_TOOLS") == "1" else pytest.skip)(reason)
