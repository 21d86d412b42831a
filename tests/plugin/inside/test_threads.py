"""QGIS draws the map in worker threads, which must survive what the main thread does."""

import os
import time

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QRunnable, QThreadPool
from qgis.utils import iface
from support import set_value

from qgis_plugin import driver


class Reader(QRunnable):
    """Reads a variable late in its work, as GDAL does while the map is drawn."""

    def __init__(self, name, seen):
        super().__init__()
        self.name, self.seen = name, seen

    def run(self):
        time.sleep(0.3)
        self.seen.append(os.environ.get(self.name))


@pytest.mark.parametrize("before", [None, "1"], ids=["added", "removed"])
def test_a_variable_is_not_added_or_removed_while_a_worker_thread_runs(before):
    name, seen = "GEORAIN_TEST_VARIABLE", []
    if before:
        os.environ[name] = before
    QThreadPool.globalInstance().start(Reader(name, seen))
    if before:
        del os.environ[name]
    else:
        os.environ[name] = "1"
    assert seen == [before]


def test_the_project_can_be_closed_while_an_edit_is_drawn(live, dock, tmp_path):
    project, canvas = QgsProject.instance(), iface.mapCanvas()
    assert project.write(str(tmp_path / "plan.qgz"))
    project.clear()
    for delay_s in (0, 0.002, 0.01):
        assert project.read(str(tmp_path / "plan.qgz"))
        driver.wait_until(lambda: dock.live)
        set_value(dock.live, "far", "frequency_ghz", 38)
        canvas.refreshAllLayers()
        driver.wait_until(canvas.isDrawing)
        time.sleep(delay_s)
        project.clear()
        assert (dock.live, project.mapLayers()) == (None, {})
