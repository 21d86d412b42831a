"""What the QGIS plugin asks while a network is drawn. `georain serve` passes the requests on."""
