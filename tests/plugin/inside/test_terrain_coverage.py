"""The coverage algorithm over an elevation model, and its raster."""

import numpy as np
import pytest
from osgeo import gdal
from qgis import processing
from qgis.core import QgsProcessingException, QgsProject, QgsRasterLayer, QgsVectorLayer
from support import table

HUBS = """\
lon,lat,frequency_ghz,tx_power_dbm,gain_dbi,threshold_dbm,height_m,height_b_m
11.3,44.5,23,12,25,-78,25,6
"""


@pytest.fixture
def parameters(tmp_path):
    """A plain, with a wall 800 m east of the hub."""
    path = str(tmp_path / "plain.tif")
    raster = gdal.GetDriverByName("GTiff").Create(path, 100, 100, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((11.25, 0.001, 0, 44.55, 0, -0.001))
    raster.SetProjection("EPSG:4326")
    heights_m = np.tile(np.where(np.arange(100) == 60, 200, 100), 100).astype(np.float32)
    raster.WriteRaster(0, 0, 100, 100, heights_m.tobytes())
    del raster
    (tmp_path / "hubs.csv").write_text(HUBS)
    uri = f"{(tmp_path / 'hubs.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    return {
        "HUBS": QgsVectorLayer(uri, "hubs", "delimitedtext"),
        "DEM": QgsRasterLayer(path, "plain"),
        "RESOLUTION_M": 100,
        "OUTPUT": str(tmp_path / "out.gpkg"),
    }


def test_the_raster_is_loaded_with_its_classes(parameters, tmp_path):
    outputs = processing.runAndLoadResults("georain:coverage", parameters)
    assert outputs["AVAILABILITY"] == str(tmp_path / "out_availability.tif")
    assert table(tmp_path / "out.gpkg", "coverage")[0]["shadow_km2"] > 1
    (layer,) = QgsProject.instance().mapLayersByName("Availability (%)")
    assert layer.rasterUnitsPerPixelX() == 100
    legend = {label: colour.getRgb() for label, colour in layer.renderer().legendSymbologyItems()}
    shade = layer.renderer().shader().shade
    for value, label in ((0, "No clear path"), (98, "Under 99 %"), (99.995, "99.99 % or better")):
        assert shade(value)[1:] == legend[label]


def test_another_raster_of_that_name_is_not_written_over(parameters, tmp_path):
    (tmp_path / "out_availability.tif").write_text("mine")
    with pytest.raises(QgsProcessingException, match="is not a georain map"):
        processing.run("georain:coverage", parameters)
    assert (tmp_path / "out_availability.tif").read_text() == "mine"
