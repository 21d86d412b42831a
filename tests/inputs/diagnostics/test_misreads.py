"""Registers that invite a wrong reading: each gives the right figures, or says what is doubtful."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook

import georain
from georain import InputError
from tests.support import cli, read

# 23°30'36"S 46°36'W to 23°33'S 46°39'18"W.
ENDS = [[-46.6, -23.51], [-46.655, -23.55]]
PLACE = "lon_a,lat_a,lon_b,lat_b", "-46.6,-23.51,-46.655,-23.55"
RADIO = "freq,tx_power_dbm,gain_dbi,threshold_dbm", "23,20,38,-75"


@pytest.fixture
def run(tmp_path):
    def run(*lines, layer="link_attenuation", name="links.csv", **options):
        if lines:
            (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        summary = georain.run(tmp_path / name, tmp_path / "out.gpkg", overwrite=True, **options)
        return summary, read(tmp_path / "out.gpkg", layer)

    return run


def side_by_side(*tables):
    return [",".join(row) for row in zip(*tables, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        "Lat A,N/S,Lon A,E/W,Lat B,N/S,Lon B,E/W,f\n23.51,S,46.6,W,23.55,S,46.655,W,23",
        "lat_a,lon_a,lat_b,lon_b,Hemisfério,f\n23.51,-46.6,23.55,-46.655,Sul,23",
        "lat_a,lon_a,hem_a,lat_b,lon_b,hem_b,f\n23.51,-46.6,S,23.55,-46.655,S,23",
        "Lat A,Min,Sec,H,Lon A,Min,Sec,H,Lat B,Min.2,Sec.2,H,Lon B,M,S,Dir,f\n"
        "23,30,36,S,46,36,0,W,23,33,0,S,46,39,18,O,23",
        "Lat A (S),,,Lon A (O),,,Lat B (S),,,Lon B (O),,,f\n23,30,36,46,36,0,23,33,0,46,39,18,23",
        "Lat A,,,Lon A,,,Lat B,,,Lon B,,,Freq\nG,M,S,G,M,S,G,M,S,G,M,S,MHz\n"
        "-23,30,36,-46,36,0,-23,33,0,-46,39,18,23000",
        "lat_a (S),lon_a (W),lat_b (S),lon_b (W),f\n23-30-36,46.6,23.55,46.655 W,23",
        "lat_a (S),lon_a (W),lat_b (S),lon_b (W),f\n23.51,46.6,-23.55,46.655,23\nTBD,n/a,-,-,23",
        "lat_a (DD.MMSS),lon_a DDMMSS,lat_b (DDMM.mmm),lon_b (rad),f\n"
        f"-23.3036,-463600,-2333.0,{np.radians(-46.655)},23",
        "Link,Site A,,Site B,,Frequency\n,Lat,Lon,Lat,Lon,\nL,-23.51,-46.6,-23.55,-46.655,23",
        "Link,Site A,,Site B,,Freq,Pol,Note\n,Lat,Lon,Lat,Lon,,,\n"
        "1,-23.51,-46.6,-23.55,-46.655,23,V,x",
        "lat_a (DD MM SS),lon_a (gg°mm'ss.s),lat_b,lon_b,f\n-23 30 36,-46 36 0,-23.55,-46.655,23",
        "Latitude,,Longitude,,Freq\nA,B,A,B,\n-23.51,-23.55,-46.6,-46.655,23",
        "lat,lon,lat2,lon2,f\n-23.51,-46.6,-23.55,-46.655,23",
        "lat,lon,lat.1,lon.1,f\n-23.51,-46.6,-23.55,-46.655,23",
        "Lat,Lon,Remote Lat,Remote Lon,f\n-23.51,-46.6,-23.55,-46.655,23",
        "Lat,Lon,Lat,Lon,f\n-23.51,-46.6,-23.55,-46.655,23",
        "NE Lat,NE Lon,FE Lat,FE Lon,f\n-23.51,-46.6,-23.55,-46.655,23",
        "lat_a,lon_a,lat_b,lon_b,f,256QAM\n-23.51,-46.6,-23.55,-46.655,23,yes",
        "lat_a,lon_a,lat_b,lon_b,Freq. No.,Tx (MHz)\n-23.51,-46.6,-23.55,-46.655,4,23000",
        "lat_a,lon_a,lat_b,lon_b,Frequency shift,Tx (MHz)\n-23.51,-46.6,-23.55,-46.655,1232,23000",
    ],
)
def test_one_link_in_many_forms(text, run):
    summary, links = run(text)
    assert_allclose(links.geometry.item().coords, ENDS)
    assert (links.frequency_ghz.item(), summary.warnings) == (23, [])


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("f,Hemisphere", "23,SW", '--column "lon_a_hem=#6"'),
        ("Freq. raster,Tx (MHz)", "28,23000", "'Freq. raster' or 'Tx (MHz)'"),
        ("Channel (MHz)", "28", "No column holds frequency_ghz"),
    ],
)
def test_what_cannot_be_settled_stops_the_run(header, cells, message, run):
    with pytest.raises(InputError, match=re.escape(message)):
        run(*side_by_side(PLACE, (header, cells)))


def test_a_sign_that_breaks_with_its_column_rejects_the_row(run):
    rows = ["46.6,-23.5,-46.7,-23.6,23"] * 2 + ["-46.6,-23.5,-46.7,-23.6,23"]
    summary, _ = run("lon_a (W),lat_a,lon_b,lat_b,f", *rows)
    assert summary.rejected_rows == {"lon_a is not a coordinate": [4]}


def test_a_first_row_without_numbers_is_no_header(run):
    summary, _ = run(f"id,{PLACE[0]},f", "Hub A,TBD,n/a,n/a,n/a,n/a", f"x,{PLACE[1]},23")
    assert list(summary.rejected_rows.values()) == [[2]]


def test_rows_of_another_utm_zone_are_rejected(run):
    lines = "x1,y1,x2,y2,f,{}", "332724,7394759,327424,7390466,23,{}"
    table = [lines[0].format("Fuso"), lines[1].format("23K"), lines[1].format(22)]
    assert list(run(*table, crs="EPSG:31983")[0].rejected_rows.values()) == [[3]]
    assert run(lines[0].format("Zone"), lines[1].format(2), crs="EPSG:31983")[0].rejected == {}


def level_dbm(run, header, cells):
    summary, links = run(*side_by_side(PLACE, RADIO, (header, cells)))
    return links.rx_level_dbm.item(), " ".join(summary.warnings)


@pytest.mark.parametrize(
    ("header", "cells", "lost_db", "warning"),
    [
        ("Feeder loss A,Feeder loss B,Other losses", "2,3,1", 6, ""),
        ("Feeder loss A,Feeder loss B,Total losses,Other losses", "2,3,6,1", 6, ""),
        ("Feeder loss A,Feeder loss B,Losses", "2,3,1", 1, "less than the losses of the two ends"),
        ("Losses,Duplexer loss", "2,1", 2, "leaves out 'Duplexer loss'"),
        ("Link loss (dB)", "136", 0, ""),
        ("Dispersive fade margin", "55", 0, "'Dispersive fade margin' was not used"),
        ("Fade margin", "10", 0, "budget by more than 3 dB"),
    ],
)
def test_losses_and_margins(header, cells, lost_db, warning, run):
    level, said = level_dbm(run, header, cells)
    assert level_dbm(run, "note", "x")[0] - level == pytest.approx(lost_db)
    assert warning in said if warning else not said


def test_a_row_of_units_may_hold_any_words(run):
    header = f"{PLACE[0]},freq,power,gain,threshold,pol,note"
    units = "graus,graus,graus,graus,GHz,W,dBi,dBW,H/V,free text"
    _, links = run(header, units, f"{PLACE[1]},23,0.1,38,-105,V,x")
    _, plain = run(*side_by_side(PLACE, RADIO))
    assert links.fade_margin_db.item() == pytest.approx(plain.fade_margin_db.item())


def test_a_power_that_is_cut_short_is_read_and_a_doubtful_one_is_named(run):
    table = "\n".join(side_by_side(PLACE, RADIO))
    assert "outage_percent" in run(table.replace("tx_power_dbm", "tx_power_d"))[1]
    summary, _ = run(table.replace("tx_power_dbm", "Max Tx Power"))
    assert '--column "tx_power_dbm=Max Tx Power"' in summary.warnings[0]


@pytest.mark.parametrize("name", ["local_rain", "rain_mmh_p0_01", "Rain rate (mm/h)", "R01"])
def test_rain_that_is_not_used_is_named(name, run):
    summary, _ = run(*side_by_side(PLACE, (f"f,{name}", "23,120")))
    assert f'--column "local_rain_mmh_p0_01={name}"' in summary.warnings[0]


def test_a_percentage_with_a_point_and_a_result_run_again(run, tmp_path):
    lines = side_by_side(PLACE, RADIO, ("local_rain_mmh_p0.01", "120"))
    _, links = run(*lines, lines[1].replace("-23.55", "-23.4"))
    assert_allclose(links.rain_mmh_p0_01, 120)
    assert georain.check(tmp_path / "out.gpkg", layer="link_attenuation").warnings == []


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Satellite longitude (°W)", "70"),
        ("sat_lon", "70W"),
        ("Sat lon", "70° O"),
        ("sat_lon", "290"),
    ],
)
def test_a_satellite_in_the_west(header, cell, run):
    _, found = run(f"lon,lat,f,{header}", f"-46.6,-23.5,20,{cell}", layer="station_attenuation")
    _, plain = run("lon,lat,f,satellite_lon_deg", "-46.6,-23.5,20,-70", layer="station_attenuation")
    assert found.elevation_deg.item() == pytest.approx(plain.elevation_deg.item())


@pytest.mark.parametrize(
    ("header", "cells", "warns"),
    [
        ("Elevation angle", "0.4", True),
        ("Elevation angle,Lat other,Lon other", "30,-23.6,-46.7", True),
        ("sat_lon,hub_lat,hub_lon", "-70,-23.6,-46.7", False),
    ],
)
def test_points_that_look_terrestrial(header, cells, warns, run):
    summary, _ = run(f"lon,lat,f,{header}", f"-46.6,-23.5,20,{cells}", layer="station_attenuation")
    assert ["terrestrial" in warning for warning in summary.warnings] == [True] * warns


def located(names, columns=None, **sites):
    links = pd.DataFrame({"from": [names[0]], "to": [names[1]], "f": 23})
    sites = pd.DataFrame(sites).assign(lon=[-46.6, -46.655, -47], lat=[-23.51, -23.55, -24])
    return georain.predict_links(links, sites=sites, columns=columns or {}).geometry.item().coords


def test_the_key_of_the_sites():
    assert_allclose(located(["1.0", 2], column_1=[0, 1, 2], Code=[1, 2, 3]), ENDS)
    assert_allclose(located(["sao joao", "Sé"], Site=["São João", "SE", "x"]), ENDS)
    assert_allclose(located("pq", parent=["q", "p", "p"], Site=list("pqr")), ENDS)
    with pytest.raises(InputError, match='--column "site_id='):
        located([1, 2], ID=[0, 1, 2], Code=[1, 2, 3])
    assert_allclose(located([1, 2], {"site_id": "Code"}, ID=[0, 1, 2], Code=[1, 2, 3]), ENDS)


def test_formulas_errors_and_merged_cells_of_a_workbook(run, tmp_path):
    book = Workbook()
    book.active.append([*PLACE[0].split(","), *RADIO[0].split(","), "losses_db"])
    for losses in (4, None, "=1+3", "#N/A"):
        book.active.append([*np.ravel(ENDS), 23, 20, 38, -75, losses])
    book.active.merge_cells("I2:I3")
    book.save(tmp_path / "links.xlsx")
    summary, links = run(name="links.xlsx")
    assert links.rx_level_dbm.nunique() == 1
    assert summary.rejected_rows == {"losses_db is not a number": [4, 5]}
    assert "the first in I4" in summary.warnings[0]


def test_the_folders_of_a_kml_are_one_network(run):
    point = "<Point><coordinates>-46.6,-23.51</coordinates></Point>"
    line = "<LineString><coordinates>-46.6,-23.51 -46.655,{}</coordinates></LineString>"
    shapes = {
        "Sites": point,
        "North": line.format(-23.4),
        "South": f"<MultiGeometry>{point}{line.format(-23.55)}</MultiGeometry>",
    }
    folders = "".join(
        f"<Folder><name>{name}</name><Placemark><name>{name} 1</name>{shape}</Placemark></Folder>"
        for name, shape in shapes.items()
    )
    kml = f"<kml xmlns='http://www.opengis.net/kml/2.2'><Document>{folders}</Document></kml>"
    summary, links = run(kml, name="links.kml", values={"frequency_ghz": 23})
    assert (links.folder.tolist(), summary.pairs) == (["North", "South"], 2)
    assert_allclose(links.geometry.get_coordinates()[2:], ENDS)


@pytest.mark.parametrize("name", ["out.csv", "out.hubs.csv", "gauge.csv"])
def test_a_saved_config_replaces_no_file_of_its_run(name, tmp_path):
    (tmp_path / "in.csv").write_text("\n".join(side_by_side(PLACE, RADIO)))
    (tmp_path / "gauge.csv").write_text("percent,mm/h\n0.1,30\n0.01,90\n")
    files = "-o", tmp_path / "out.csv", "--rain", tmp_path / "gauge.csv"
    done = cli("run", tmp_path / "in.csv", *files, "--save-config", tmp_path / name, "--overwrite")
    assert (done.exit_code, len(list(tmp_path.iterdir()))) == (2, 2)
