"""Run a script inside the real QGIS, on a virtual screen, with the plugin's zip installed.

The tests, the screenshots and the benchmark start QGIS here. Inside QGIS, they use `driver`.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Turn off welcome messages and all network access at start-up.
_SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
askToSaveProjectChanges=false
[PythonPlugins]
processing=true
db_manager=false
grassprovider=false
MetaSearch=false
otbprovider=false
sagaprovider=false
"""
_START = "import sys; sys.path.insert(0, {root!r}); from qgis_plugin import driver; driver.start()"


def environment(home: Path) -> dict[str, str]:
    """The environment for a QGIS that has its profiles under `home` and this Python as engine."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    return inherited | {
        # QGIS looks for its Python on the path, and must not find a virtual environment's.
        "PATH": os.pathsep.join([str(Path(shutil.which("qgis") or "").parent), os.environ["PATH"]]),
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "GEORAIN_PYTHON": sys.executable,
    }


def run_in_qgis(
    script: Path,
    arguments: Sequence[str],
    *,
    plugin_zip: Path,
    home: Path,
    variables: Mapping[str, str] | None = None,
    timeout_s: float = 900,
) -> subprocess.CompletedProcess[str]:
    """Call the script's `main(*arguments)` in a new profile under `home`."""
    settings = home / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(_SETTINGS)
    start, log = home / "start.py", home / "output.log"
    start.write_text(_START.format(root=str(ROOT)), encoding="utf-8")
    job = {"zip": str(plugin_zip), "script": str(script), "arguments": list(arguments)}
    command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1100x24 -dpi 96"]
    command += ["qgis", "--nologo", "--noversioncheck", "--lang", "en_US", "--code", str(start)]
    own = {"GEORAIN_DRIVER_JOB": json.dumps(job), "QT_QPA_PLATFORM": "xcb", **(variables or {})}
    with (
        log.open("wb") as output,
        subprocess.Popen(
            command,
            stdout=output,
            stderr=subprocess.STDOUT,
            env=environment(home) | own,
            cwd=home,
            start_new_session=True,
        ) as process,
    ):
        try:
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout_s)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
    return subprocess.CompletedProcess(command, process.returncode, log.read_text(errors="replace"))
