"""Coordinates that are split, joined, or named in unusual ways."""

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import georain
from georain import InputError
from georain.core.flags import Flag
from tests.inputs.reading import FAULTS, advice, lengths_km, register_of
from tests.support import read

PLAIN_END = {
    "lon_a": "LONG_DEG",
    "lat_a": "LAT_DEG",
    "lon_b": "TO_LONG_DEG",
    "lat_b": "TO_LAT_DEG",
}
NAMED_DEGREES = {
    f"{axis}_{end}": f"{role}_{word}_DEG"
    for end, role in (("a", "TX"), ("b", "RX"))
    for axis, word in (("lon", "LONG"), ("lat", "LAT"))
}


@pytest.mark.parametrize(
    ("name", "options", "expected_km"),
    [
        ("split_degrees_plain_end.csv", {}, [7.201, 2.400, 15.575]),
        ("split_degrees_plain_end.csv", {"columns": PLAIN_END}, [7.201, 2.400, 15.575]),
        ("pathloss_s1_s2.csv", {}, [5.821, 5.206, 7.084]),
        ("left_right.csv", {"columns": {"frequency_ghz": "Band"}}, [3.319, 4.822, 5.514]),
        ("letter_inside_dms.csv", {}, [4.909, 6.144, 5.661]),
        ("pair_in_one_cell.csv", {}, [5.083, 3.493, 4.703]),
        (
            "sites_in_one_cell.csv",
            {"sites": "sites_in_one_cell_sites.csv", "frequency": 60},
            [0.405, 0.379, 0.367],
        ),
    ],
)
def test_lengths(name, options, expected_km):
    assert_allclose(lengths_km(register_of(name, **options)), expected_km, atol=5e-4)


@pytest.mark.parametrize("columns", [{}, NAMED_DEGREES])
def test_hemispheres_in_columns_named_n_s_and_e_w(tmp_path, columns):
    georain.run(FAULTS / "hemisphere_n_s.csv", tmp_path / "out.gpkg", columns=columns)
    assert_allclose(read(tmp_path / "out.gpkg").att_db_p0_01, [24.83, 29.85, 21.09], atol=5e-3)


def test_the_parts_follow_their_degrees_when_the_ends_are_exchanged():
    exchanged = dict(zip(["lon_b", "lat_b", "lon_a", "lat_a"], NAMED_DEGREES.values(), strict=True))
    places = register_of("hemisphere_n_s.csv", columns=exchanged).locations
    assert_allclose(places.a[0], [-(46 + 37 / 60 + 45 / 3600), -(23 + 31 / 60 + 30 / 3600)])


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("lat,lat min,lat ref,lon,lon min,lon ref", {}),
        ("lat,min,N_S,lon,min,E_W", {}),
        ("lat,lat min,lat S/N,lon,lon min,lon W/E", {}),
        ("lat,min,Q1,lon,min,Q2", {}),
        (
            "Breite deg,Breite min,Breite Richtung,Laenge deg,Laenge min,Laenge Richtung",
            {"lat": "Breite deg", "lon": "Laenge deg"},
        ),
    ],
)
def test_no_part_is_dropped(header, columns):
    table = f"{header},elevation_deg\n23,30,S,46,45,W,40\n"
    assert_allclose(register_of(table, None, 20, columns=columns).locations.a, [[-46.75, -23.5]])


@pytest.mark.parametrize("letters", ["N_S,E_W", "Hemisfério lat,Hemisfério lon"])
def test_one_hemisphere_for_both_ends(letters):
    register = register_of(f"{letters},lat_a,lon_a,lat_b,lon_b,f\nS,W,23.5,46.5,23.6,46.4,23\n")
    assert_allclose(
        [*register.locations.a, *register.locations.b], [[-46.5, -23.5], [-46.4, -23.6]]
    )


def test_two_columns_of_positions_with_one_name_are_the_ends():
    table = 'Site A,GPS,Site B,GPS\nMill,"46.52, 6.63",Ridge,"46.55, 6.68"\n'
    assert_allclose(register_of(table, None, 28).locations.b, [[6.68, 46.55]])


def test_minutes_with_an_unknown_name_are_suggested():
    table = "lat grad,lat bogen,lon,elevation_deg\n48,30,11.5,40\n"
    columns = {"lat": "lat grad"}
    (warning,) = [
        text
        for text in register_of(table, None, 20, columns=columns).notes.warnings
        if "whole degrees" in text
    ]
    followed = register_of(table, None, 20, columns=columns | advice(warning)["columns"])
    assert_allclose(followed.locations.a, [[11.5, 48.5]])


def test_a_station_with_the_position_of_its_hub_stays_a_station():
    table = "lat,lon,elevation,hub_lat,hub_lon\n48,11,35,50,8\n"
    assert register_of(table, None, 20).locations.is_point.all()


def test_the_polish_gains_are_taken():
    values = register_of("letter_inside_dms.csv").values
    assert_allclose([values["gain_a_dbi"][1], values["gain_b_dbi"][1]], [35.6, 40.2])


def test_a_hint_names_a_column_of_longitudes_and_never_a_row_number_or_a_hemisphere():
    with pytest.raises(InputError, match='"lon_a=NAME"'):
        register_of("L.p.,E_W,P,Q\n1,W,1.5,2.5\n2,W,1.6,2.6\n", None, 20)
    with pytest.raises(InputError, match='"lon_a=Q"'):
        register_of("L.p.,E_W,P,Q\n1,W,52N14'05'',21E01'12''\n", None, 20)


def test_bare_x_and_y_get_a_note_whose_advice_works():
    files = "x_is_latitude.csv", "x_is_latitude_sites.csv"
    (note,) = register_of(*files).notes.remarks
    assert note.startswith("sites.csv: 'x' was read as the longitude")
    mended = register_of(*files, **advice(note))
    assert_allclose(lengths_km(mended), [3.873, 2.971, 3.526], atol=5e-4)
    assert not mended.notes.remarks

    table = "x1,y1,x2,y2\n51.34,12.375,51.345,12.43\n"
    mended = register_of(table, None, 24, **advice(register_of(table, None, 24).notes.remarks))
    assert_allclose(lengths_km(mended), 3.873, atol=5e-4)
    assert not register_of(table.replace("51.", "151."), None, 24).notes.remarks


def test_geometry_from_a_table_lies_within_180_degrees():
    lines = shapely.from_wkb(register_of("longitude_0_360.csv").layer.wkb.to_pylist())
    assert lines[0] == lines[1]
    assert_allclose(lines[2].bounds, [-0.02, 51.5, 0.03, 51.5])
    from_wkt = register_of('id,wkt\n1,"LINESTRING (359.98 51.5, 0.03 51.5)"\n', None, 23)
    assert shapely.from_wkb(from_wkt.layer.wkb[0].as_py()) == lines[2]


@pytest.mark.parametrize(
    "cell",
    [
        "-23.51, -46.75",
        "-23.51 -46.75",
        "(-23.51,-46.75)",
        "-23,51; -46,75",
        "-23,51, -46,75",
        "-23,51 -46,75",
        "-23.51/-46.75",
        "23.51S 46.75W",
        "46.75 W, 23.51 S",
        "23.51°S46.75°O",
        "S23 30.6 W46 45",
        "23°30'36\"S 46°45'00\"W",
        "23º30′36,0″ S, 46º45′0,0″ W",
        "-23°30'36\" -46°45'0\"",
        "-23 30 36 -46 45 00",
        "46W45'00'' 23S30'36''",
        "233036S 0464500W",
        "-23.51-046.75/",
        "-233036-0464500/",
        "geo:-23.51,-46.75",
        "lon: -46.75, lat: -23.51",
        '{"lat": -23.51, "lng": -46.75}',
        "POINT (-46.75 -23.51)",
    ],
)
def test_both_coordinates_in_one_cell_of_the_sites(cell):
    sites = pd.DataFrame({"name": ["Mill", "Farm"], "GPS": [cell, "-23.5, -46.7"]})
    register = register_of("from,to,f\nMill,Farm,23\n", sites.to_csv(index=False))
    assert_allclose(register.locations.a, [[-46.75, -23.51]])


@pytest.mark.parametrize(
    "cell", ["46,52", "46 31", "46.5N 6.6N", "46.5, east", "1.5, 2.5, 3.5, 4.5"]
)
def test_a_cell_that_is_no_position_rejects_its_row(cell):
    good = '"46.5, 6.6","46.6, 6.7"\n'
    table = f'Position A,Position B\n{good * 2}"{cell}","46.6, 6.7"\n'
    reasons = register_of(table, None, 23).rejections.reasons
    assert reasons.tolist() == ["", "", "lat_lon_a is not a pair of coordinates"]


def test_the_order_in_one_cell_is_stated_or_noted():
    row = '\n"6.63, 46.52","6.68, 46.55"\n'
    stated = register_of("Lon/Lat A,Lon/Lat B" + row, None, 28)
    assert not stated.notes.remarks
    notes = register_of("From,To" + row, None, 28).notes.remarks
    followed = register_of("From,To" + row, None, 28, **advice(notes))
    assert not followed.notes.remarks
    assert_allclose([*lengths_km(stated), *lengths_km(followed)], 5.083, atol=5e-4)

    table = 'From,To\n"151.2, -33.9","151.3, -33.8"\n'
    with pytest.raises(InputError, match="swapped") as error:
        register_of(table, None, 28)
    assert_allclose(
        register_of(table, None, 28, **advice(error.value)).locations.a, [[151.2, -33.9]]
    )


def test_projected_coordinates_in_one_cell():
    table = 'Coord A,Coord B\n"500000, 7400000","503000, 7404000"\n'
    with pytest.raises(InputError, match="--crs"):
        register_of(table, None, 23)
    assert_allclose(lengths_km(register_of(table, None, 23, crs="EPSG:31983")), 5 / 0.9996, 1e-6)


def test_an_error_in_the_sites_names_their_file():
    with pytest.raises(InputError, match=r"sites\.csv\. No column holds lon"):
        register_of("from,to,f\nMill,Farm,23\n", "name,height\nMill,3\nFarm,4\n")


SITES = "name,lat,lon\nSaint-Luc,46.2,7.6\nRidge,46.3,7.7\nSaint,46,7\nLuc-Top,46,8\nTop,45,7\n"


@pytest.mark.parametrize(
    "between", [" --> ", "->", " → ", "<->", " ⇒ ", ">", " ➡️ ", " - ", "-", " / ", " to ", "_"]
)
def test_two_sites_in_one_cell(between):
    places = register_of(f"Hop,f\nsaint-luc{between}Ridge,23\n", SITES).locations
    assert_allclose([*places.a, *places.b], [[7.6, 46.2], [7.7, 46.3]])


def test_a_backward_arrow_an_unknown_site_and_two_ways_to_divide():
    table = "Hop,f\nRidge <- Top,23\nRidge -> Moon,23\nSaint-Luc-Top,23\nRidge,23\n"
    register = register_of(table, SITES)
    assert_allclose(register.locations.a[0], [7, 45])
    assert register.rejections.reasons.tolist() == [
        "",
        "site_b is not among the sites",
        "site_pair can be divided into two sites in several ways",
        "site_pair does not name two of the sites",
    ]
    with pytest.raises(InputError, match="--sites"):
        register_of(table, None)


def test_source_and_target_are_ends_but_a_target_availability_is_not():
    register = register_of("source_id,target,f,Target (%)\nRidge,Top,23,99.9\n", SITES)
    assert_allclose(register.locations.b, [[7, 45]])
    assert register.values["target_percent"] == 99.9


@pytest.mark.parametrize("own_length", [False, True])
def test_a_moved_link_is_not_compared_with_the_length_of_the_earlier_run(tmp_path, own_length):
    table = pd.read_csv(FAULTS / "longitude_0_360.csv").head(2)
    links = georain.predict_links(table.assign(distance_km=4.95) if own_length else table)
    links.loc[0, "geometry"] = shapely.LineString([(-122.4, 37.5), (-122.2, 37.5)])
    links.to_file(tmp_path / "moved.gpkg")
    summary = georain.check(tmp_path / "moved.gpkg")
    assert summary.flags.get(Flag.LENGTH_MISMATCH.name.lower(), 0) == own_length
    assert np.isclose(links.length_km[1], 4.95, atol=0.01)
