"""The long-lived engine, and the plugin's own life."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
import qgis.utils
from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.PyQt.QtWidgets import QAction
from qgis.utils import iface
from support import PYTHON, figures, is_running, link_id, messages, script, set_value

from qgis_plugin import driver


def traces():
    """What the plugin has put into QGIS."""
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    window = iface.mainWindow()
    return (
        QgsApplication.processingRegistry().algorithmById("georain:attenuation") is not None,
        len(window.findChildren(QgsDockWidget, "georain_planner")),
        any(action.text() == "Rain planner" for action in window.findChildren(QAction)),
        len(iface.mapCanvas().scene().items()),
    )


def test_it_unloads_without_a_trace_and_loads_again(live, dock, engine):
    driver.use("Subscriber")
    process_id, loaded, far = engine.process_id(), traces(), link_id(live, "far")
    links = live.network.links
    assert qgis.utils.unloadPlugin(driver.PLUGIN)
    unloaded = traces()
    links.deleteFeature(far)
    driver.pause(0.1)
    assert qgis.utils.loadPlugin(driver.PLUGIN)
    assert qgis.utils.startPlugin(driver.PLUGIN)

    assert not is_running(process_id)
    assert loaded[:3] == (True, 1, True)
    assert unloaded == (False, 0, False, loaded[3] - 7)
    driver.wait_until(lambda: driver.plugin().dock.live)
    driver.settle(driver.plugin().dock.live)
    assert figures(driver.plugin().dock.live).keys() == {"middle", "near"}


def test_the_toolbar_button_opens_and_closes_the_panel(dock):
    driver.plugin().action.trigger()
    assert not dock.isVisible()
    driver.plugin().action.trigger()
    assert dock.isVisible()


def test_a_stale_answer_is_never_shown(live, engine):
    seen = []
    live.figures.links.layer().dataChanged.connect(lambda: seen.append(figures(live)))
    os.kill(engine.process_id(), signal.SIGSTOP)
    for frequency_ghz in (11, 18, 38):
        set_value(live, "far", "frequency_ghz", frequency_ghz)
        driver.pause(0.05)  # QGIS goes on, though the engine is frozen.
    assert live.state.name == "COMPUTING"
    os.kill(engine.process_id(), signal.SIGCONT)
    driver.settle(live)
    assert {links["far"]["frequency_ghz"] for links in seen} == {38}


def test_an_engine_killed_in_mid_question_is_restarted_and_asked_again(live, engine):
    first = engine.process_id()
    os.kill(first, signal.SIGSTOP)
    set_value(live, "far", "frequency_ghz", 18)
    driver.pause(0.05)
    os.kill(first, signal.SIGKILL)
    driver.settle(live)
    assert figures(live)["far"]["frequency_ghz"] == 18
    assert engine.process_id() != first


def test_a_hung_engine_is_replaced(live, engine):
    first, patience_ms = engine.process_id(), engine._watchdog.interval()
    os.kill(first, signal.SIGSTOP)
    set_value(live, "far", "frequency_ghz", 18)
    driver.pause(0.05)
    engine._watchdog.start(1)
    driver.wait_until(lambda: engine.process_id() != first)
    engine._watchdog.setInterval(patience_ms)
    driver.settle(live)
    assert figures(live)["far"]["frequency_ghz"] == 18
    assert not is_running(first)


def test_a_poisoned_environment_does_not_reach_the_engine(live, engine, poisoned):
    assert subprocess.run([PYTHON, "-m", "georain", "--version"], capture_output=True).returncode
    engine.restart()
    set_value(live, "far", "frequency_ghz", 18)
    driver.settle(live)
    assert figures(live)["far"]["frequency_ghz"] == 18
    inherited = Path(f"/proc/{engine.process_id()}/environ").read_text(errors="replace")
    assert os.environ["PROJ_DATA"] not in inherited


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (None, "it is missing"),
        ("echo 'ImportError: no GDAL' >&2; exit 1", "ImportError: no GDAL"),
        ("""echo '{"version": "99.0.0", "protocol": 1}'; exec cat""", "is georain 99.0.0"),
    ],
)
def test_a_bad_engine_is_explained_and_a_good_one_takes_over(live, dock, tmp_path, body, cause):
    del os.environ["GEORAIN_PYTHON"]
    panel, python = dock.engine_panel, tmp_path / "python"
    panel.use_python(script(python, body) if body else str(python))
    set_value(live, "far", "frequency_ghz", 18)
    driver.settle(live)
    assert cause in panel.message.text()
    assert "Set up the engine" in panel.message.text()
    assert panel.set_up.isVisible()
    assert figures(live) == {}

    panel.use_python(PYTHON)
    driver.wait_until(lambda: figures(live))
    assert figures(live)["far"]["frequency_ghz"] == 18
    assert not panel.needs_attention()


def test_with_the_panel_closed_a_failure_goes_to_the_message_bar(live, dock, engine, tmp_path):
    dock.setUserVisible(False)
    os.environ["GEORAIN_PYTHON"] = str(tmp_path / "gone")
    engine.restart()
    set_value(live, "far", "frequency_ghz", 18)
    driver.settle(live)
    assert "correct GEORAIN_PYTHON" in messages()
