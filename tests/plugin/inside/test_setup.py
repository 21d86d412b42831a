"""The one button, in a profile that has no engine. It downloads with pip, as it does for users."""

import os
import shutil
from pathlib import Path

import pytest
from qgis import processing
from qgis.core import QgsApplication
from support import EXAMPLE, assert_same_as_command_line, figures, processes_with, set_value

from qgis_plugin import driver

FOLDER = Path(QgsApplication.qgisSettingsDirPath()) / "georain"


@pytest.fixture
def panel(dock, engine):
    assert not FOLDER.exists()
    del os.environ["GEORAIN_PYTHON"]
    dock.engine_panel.use_python("")
    driver.wait_until(lambda: engine.problem)
    assert "not set up yet" in dock.engine_panel.message.text()
    yield dock.engine_panel
    engine.stop()
    shutil.rmtree(FOLDER, ignore_errors=True)


def test_cancel_stops_it_and_leaves_nothing(panel):
    panel.set_up.click()
    driver.wait_until(lambda: panel.progress.value() > 10)
    assert processes_with(FOLDER)
    panel.cancel.click()
    driver.wait_until(lambda: panel.task is None and "not set up yet" in panel.message.text())
    assert not processes_with(FOLDER)
    assert not list(FOLDER.iterdir())
    assert panel.set_up.isVisible()


def test_without_a_package_index_it_says_what_to_do(panel):
    os.environ["PIP_NO_INDEX"] = "1"
    panel.set_up.click()
    driver.wait_until(lambda: panel.task is None)
    assert "No matching distribution" in panel.message.text()
    assert "Check the connection" in panel.message.text()
    assert not list(FOLDER.iterdir())


def test_one_button_gives_a_working_engine(live, panel, engine, poisoned, tmp_path):
    progress = []
    panel.progress.valueChanged.connect(progress.append)
    panel.set_up.click()
    set_value(live, "far", "frequency_ghz", 18)
    live.network.save_edits()
    driver.wait_until(lambda: panel.task is None, timeout_s=600)
    driver.settle(live)

    assert engine.ready, panel.message.text()
    assert FOLDER in engine.installation.python.parents
    assert (len(progress) > 10, progress[-1]) == (True, 100)
    assert figures(live)["far"]["frequency_ghz"] == 18
    assert_same_as_command_line(live, tmp_path)
    parameters = {"INPUT": str(EXAMPLE), "OUTPUT": "TEMPORARY_OUTPUT"}
    assert processing.run("georain:attenuation", parameters)["LINK_COUNT"] == 63

    (FOLDER / "engine" / "georain-wheel.sha256").write_text("of an earlier plugin")
    engine.restart()
    driver.wait_until(lambda: engine.problem)
    assert "to update it" in panel.message.text()
