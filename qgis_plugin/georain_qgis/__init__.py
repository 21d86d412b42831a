# SPDX-License-Identifier: GPL-2.0-or-later
"""georain in QGIS. The plugin holds no physics: it runs the engine in another process."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
