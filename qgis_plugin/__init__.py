"""The QGIS plugin, and the scripts that build it and drive it."""
