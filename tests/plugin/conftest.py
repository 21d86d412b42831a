import os

import pytest

from qgis_plugin.build import build
from tests.plugin import qgis_python

# These run in QGIS's own Python. test_in_qgis.py starts them, and reports each.
collect_ignore = ["inside"]


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist") / "georain_qgis.zip")


@pytest.fixture(scope="session")
def qgis():
    """QGIS without a window, which is enough for qgis_process."""
    _require(qgis_python.missing_packages("qgis"))


@pytest.fixture(scope="session")
def qgis_desktop():
    _require(qgis_python.missing_packages("qgis", "xvfb-run", "xauth"))


@pytest.fixture(scope="session")
def qgis_venv(qgis_desktop):
    """QGIS's Python can make a virtual environment, with its own pip or the system's."""
    python = qgis_python.find()
    has_pip = any(qgis_python.has_module(python, name) for name in ("ensurepip", "pip"))
    _require([] if has_pip else ["python3-venv"])


def _require(missing_packages):
    if missing_packages:
        reason = f"needs these Debian or Ubuntu packages: {', '.join(missing_packages)}"
        (pytest.fail if os.environ.get("GEORAIN_REQUIRE_TOOLS") else pytest.skip)(reason)
