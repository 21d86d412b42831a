"""The engine's log, and the facts that a report of a fault needs."""

from __future__ import annotations

import platform
import re
from collections import deque
from pathlib import Path

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import qVersion

from .. import catalogue
from . import location, proxy

_recent: deque[str] = deque(maxlen=60)


def log(text: str) -> None:
    text = without_passwords(text)
    _recent.extend(text.splitlines())
    QgsMessageLog.logMessage(text, "georain", Qgis.MessageLevel.Info)


def without_passwords(text: str) -> str:
    return re.sub(r"(?<=://)[^/\s]+@", "****@", text)


def text(python: Path | None, problem: str) -> str:
    """`python` is that of the engine. The user's home folder is written as ~."""
    facts = {
        "georain": catalogue.VERSION,
        "QGIS": f"{Qgis.version()}, Qt {qVersion()}, Python {platform.python_version()}",
        "System": f"{platform.platform()}, {platform.machine()}",
        "Engine": python or f"not found in {location.engine_folder()}",
        "Proxy": "that of QGIS" if proxy.variables() else "none in QGIS",
        "Problem": problem or "none",
    }
    lines = [*(f"{name}: {value}" for name, value in facts.items()), "", *tuple(_recent)]
    return without_passwords("\n".join(lines)).replace(str(Path.home()), "~").strip()
