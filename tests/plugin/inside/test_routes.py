"""The algorithm for the availability of sites, and a second hub for each subscriber."""

import pytest
from qgis import processing
from qgis.core import (
    QgsExpression,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)
from support import EXAMPLE, command_line


def outages(layer):
    return {site["site_name"]: site["outage_percent"] for site in layer.getFeatures()}


def assert_each_is_drawn_once(layer):
    filters = [rule.filterExpression() for rule in layer.renderer().rootRule().children()]
    assert not any(QgsExpression(each).hasParserError() for each in filters)
    drawn = [feature.id() for each in filters for feature in layer.getFeatures(each)]
    assert sorted(drawn) == sorted(layer.allFeatureIds())


def test_the_sites_equal_those_of_the_command_line_and_are_styled(tmp_path):
    links = QgsVectorLayer(f"{EXAMPLE}|layername=links", "network")
    proposed = QgsVectorLayer(f"{EXAMPLE}|layername=links|subset=frequency_ghz < 20", "proposed")
    given = {"INPUT": links, "CANDIDATES": proposed, "OUTPUT": str(tmp_path / "routes.gpkg")}
    results = processing.runAndLoadResults("georain:routes", {**given, "CORE": "Paulista"})
    command_line("routes", EXAMPLE, "--core", "Paulista", "-o", tmp_path / "direct.gpkg")

    shown = {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}
    sites = shown["Availability of sites"]
    direct = QgsVectorLayer(f"{tmp_path / 'direct.gpkg'}|layername=site_availability")
    assert outages(sites) == pytest.approx(outages(direct), rel=0.05)
    assert (results["SITE_COUNT"], results["PROTECTED_COUNT"]) == (62, 2)
    assert shown["Candidates"].featureCount() == proposed.featureCount() == 3
    for name in ("Availability of sites", "Candidates", "Cost of links"):
        assert_each_is_drawn_once(shown[name])
    sites.styleManager().setCurrentStyle("Availability")
    assert_each_is_drawn_once(sites)

    page = tmp_path / "page.html"
    processing.run("georain:report", {"INPUT": sites, "OUTPUT": str(page)})
    assert "Routes to the core" in page.read_text("utf-8")


def test_the_cores_may_be_points_in_any_crs(tmp_path):
    links = QgsVectorLayer(f"{EXAMPLE}|layername=links", "network")
    points = QgsVectorLayer(f"Point?crs={links.crs().authid()}", "cores", "memory")
    given = {"INPUT": links, "OUTPUT": str(tmp_path / "routes.gpkg")}
    with pytest.raises(QgsProcessingException, match="has no core"):
        processing.run("georain:routes", {**given, "CORE_POINTS": points})

    link, core = next(links.getFeatures()), QgsFeature()
    core.setGeometry(QgsGeometry(link.geometry().vertexAt(0)))
    points.dataProvider().addFeature(core)
    moved = {"INPUT": points, "TARGET_CRS": "EPSG:3857", "OUTPUT": "memory:"}
    points = processing.run("native:reprojectlayer", moved)["OUTPUT"]
    results = processing.run("georain:routes", {**given, "CORE_POINTS": points})
    (found,) = QgsVectorLayer(results["SITE_AVAILABILITY"]).getFeatures("hop_count = 0")
    assert found.geometry().distance(core.geometry()) < 1e-6


def test_connect_gives_second_links(tmp_path):
    hubs, homes = (tmp_path / f"{name}.gpkg" for name in ("hubs", "prospects"))
    for path in (hubs, homes):
        address = f"{EXAMPLE.with_name(path.stem + '.csv').as_uri()}?xField=lon&yField=lat"
        table = QgsVectorLayer(f"{address}&crs=EPSG:4326", path.stem, "delimitedtext")
        processing.run("native:savefeatures", {"INPUT": table, "OUTPUT": str(path)})
    given = {"HUBS": str(hubs), "SUBSCRIBERS": str(homes), "OUTPUT": str(tmp_path / "two.gpkg")}
    results = processing.runAndLoadResults("georain:connect", {**given, "DIVERSITY": True})
    (links,) = QgsProject.instance().mapLayersByName("New links")
    seconds = sum(link["is_second_link"] for link in links.getFeatures())
    assert 0 < seconds == results["SECOND_LINK_COUNT"]
    assert results["LINK_COUNT"] == links.featureCount() - seconds
    assert_each_is_drawn_once(links)
