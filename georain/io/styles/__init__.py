"""The QGIS styles of the result layers."""
