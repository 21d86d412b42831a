"""Earth stations in Processing."""

import pytest
from qgis import processing
from qgis.core import QgsProject, QgsRasterLayer, QgsRenderContext
from support import memory, table

BUDGET = "satellite_eirp_dbw=58; g_over_t_dbk=28; bandwidth_mhz=36; required_cn_db=5"


def test_stations_get_a_verdict_and_pairs_that_are_drawn(tmp_path):
    points = [("POINT(-43.2 -22.92)", "Rio"), ("POINT(-42.72 -22.73)", "Rio")]
    parameters = {
        "INPUT": memory("Point?crs=EPSG:4326&field=city:string", *points),
        "SET": f"frequency_ghz=20; polarization=C; satellite_lon_deg=-70; {BUDGET}",
        "DIVERSITY_GROUP_FIELD": "city",
        "TOTAL": "p618-13",
        "OUTPUT": str(tmp_path / "stations.gpkg"),
    }
    results = processing.runAndLoadResults("georain:attenuation", parameters)
    assert (results["STATION_COUNT"], results["MISSES_COUNT"]) == (2, 2)
    assert '"total": "p618-13"' in table(results["OUTPUT"], "georain_run")[0]["options"]
    assert [row["joint_meets_target"] for row in table(results["OUTPUT"], "station_pairs")] == [
        1,
        1,
    ]

    layers = QgsProject.instance().mapLayers().values()
    assert {layer.name() for layer in layers} == {"Earth stations", "Pairs of Earth stations"}
    for layer in layers:
        renderer, context = layer.renderer().clone(), QgsRenderContext()
        renderer.startRender(context, layer.fields())
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            assert renderer.willRenderFeature(feature, context)
        renderer.stopRender(context)


def test_a_map_of_the_fade_towards_a_satellite(tmp_path):
    parameters = {
        "KIND": "attenuation",
        "EXTENT": "-43.25,-43.15,-22.97,-22.87 [EPSG:4326]",
        "RESOLUTION": 0.1,
        "FREQUENCY_GHZ": 20,
        "POLARIZATION": "C",
        "ELEVATION_DEG": 40,
        "DISH_M": 1.2,
        "MODEL": "p618",
        "PERCENT": "0.1",
        "OUTPUT": str(tmp_path / "fade.tif"),
    }
    raster = QgsRasterLayer(processing.runAndLoadResults("georain:map", parameters)["OUTPUT"])
    (layer,) = QgsProject.instance().mapLayers().values()
    assert layer.name() == "Total attenuation at 0.1 % (dB)"
    # An independent implementation gives this for 10 m, and the map's ground is 50 m higher.
    total_db, _ = raster.dataProvider().sample(raster.extent().center(), 1)
    assert total_db == pytest.approx(14.92, abs=0.2)
