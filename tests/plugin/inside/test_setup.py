"""The one button, in a profile that has no engine. It downloads with pip, as it does for users."""

import os
import shutil
from pathlib import Path

import pytest
from qgis import processing
from qgis.core import Qgis, QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtWidgets import QApplication, QFileDialog
from support import EXAMPLE, PYTHON, assert_same_as_command_line, figures, processes_with, set_value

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
    assert {path.name for path in FOLDER.iterdir()} <= {"downloads"}


def test_it_says_what_it_takes_and_from_where(panel, tmp_path, monkeypatch):
    assert "downloads about" in panel.message.text()
    assert str(FOLDER / "engine") in panel.message.text()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_, **__: (PYTHON, ""))
    wheels, base, _, forget = panel.more.menu().actions()
    wheels.trigger()
    base.trigger()
    assert f"takes its packages from {tmp_path}" in panel.message.text()
    assert f"It uses {PYTHON}" in panel.message.text()
    panel.set_up.click()
    driver.wait_until(lambda: panel.task is None, timeout_s=300)
    assert f"{tmp_path} must hold every package" in panel.message.text()

    panel.copy.click()
    details = QApplication.clipboard().text()
    for fact in (Qgis.version(), "No matching distribution", "The engine is built on"):
        assert fact in details
    forget.trigger()
    assert not forget.isVisible()


def test_the_proxy_of_qgis_is_passed_on_and_its_password_is_never_shown(dock):
    from georain_qgis.engine import bug_report, proxy

    assert proxy.variables() == {}
    given = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": "3128"}
    given |= {"User": "ana", "Password": "p@ss/1"}
    try:
        for name, value in given.items():
            QgsSettings().setValue(f"proxy/proxy{name}", value)
        QgsSettings().setValue("proxy/noProxyUrls", ["http://localhost:8080/simple"])
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
        variables = proxy.variables()
    finally:
        QgsSettings().remove("proxy")
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert variables["https_proxy"] == "http://ana:p%40ss%2F1@127.0.0.1:3128"
    assert variables["no_proxy"] == "localhost"
    bug_report.log(f"Cannot reach {variables['https_proxy']}")
    dock.engine_panel.copy.click()
    assert QApplication.clipboard().text().endswith("Cannot reach http://****@127.0.0.1:3128")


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
