"""Registers with one row for each end."""

import geopandas as gpd
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import georain
from georain import InputError
from tests.inputs.reading import FAULTS, advice, lengths_km, register_of
from tests.support import read

PLACES = {"P": "50.0,10.0", "Q": "50.0,10.1", "R": "50.1,10.0", "S": "50.1,10.1"}


def table(header, *rows):
    """The first letter of each row is its place."""
    return f"lat,lon,{header}\n" + "".join(f"{PLACES[row[0]]}{row[1:]}\n" for row in rows)


def hops(register):
    names = {tuple(map(float, text.split(",")))[::-1]: name for name, text in PLACES.items()}
    places, accepted = register.locations, register.rejections.accepted
    ends = zip(places.a[accepted].tolist(), places.b[accepted].tolist(), strict=True)
    return [names[tuple(a)] + names[tuple(b)] for a, b in ends]


def test_a_national_register_needs_no_flags_and_its_result_runs_again(tmp_path):
    summary = georain.run(FAULTS / "one_row_per_end.csv", tmp_path / "out.gpkg")
    links = read(tmp_path / "out.gpkg")
    assert (summary.stations, summary.warnings) == (0, [])
    assert_allclose(links.length_km, [4.994, 2.624], atol=5e-4)
    assert links.link_id.tolist() == ["9000001/1", "9000002/1"]
    assert links.fade_margin_db.tolist() == [28, 31]
    assert links.one_way.all()
    assert (links.source_row.tolist(), links.source_row_b.tolist()) == ([2, 4], [3, 5])
    assert links["Antenna AZIMUTH B"].tolist() == [240, 280]
    assert links["Latitude(Deg) Rx"].tolist() == [51.525, 53.4625]
    assert_allclose(georain.predict_links(links).outage_percent, links.outage_percent)


def test_a_layer_of_points_is_paired_too():
    rows = pd.read_csv(FAULTS / "one_row_per_end.csv")
    points = gpd.points_from_xy(rows.pop("Longitude(Deg)"), rows.pop("Latitude(Deg)"), crs=4326)
    links = georain.predict_links(gpd.GeoDataFrame(rows, geometry=points).to_crs(27700))
    assert_allclose(links.length_km, [4.994, 2.624], atol=5e-4)


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Link ID,f", ["P,1,23", "R,2,23", "Q,1,23", "S,2,23"], ["PQ", "RS"]),
        ("Nº da licença,f,Tipo", ["P,a,23,Receptora", "Q,A,23,Transmissora"], ["QP"]),
        ("Enlace,f,Extremo", ["P,1,23,2", "Q,1,23,1"], ["QP"]),
        ("Call sign,f,Role", ["P,1,23,TX", "Q,1,23,RX", "R,1,23,RX"], ["PQ", "PR"]),
        ("Licence,f,Role", ["P,1,22,T", "P,1,23,R", "Q,1,22,R", "Q,1,23,T"], ["PQ", "QP"]),
        ("Link,f,Class", ["P,1,23,A", "Q,1,23,A", "R,2,23,B", "S,2,23,B"], ["PQ", "RS"]),
    ],
)
def test_which_rows_make_a_link(header, rows, expected):
    register = register_of(table(header, *rows))
    assert hops(register) == expected
    assert register.rejections.accepted.all()


def test_a_row_without_its_other_end_is_rejected():
    rows = ["P,1,23", "Q,1,23", "P,2,23", "P,3,23", "Q,3,23", "R,3,23", "S,,23", "R,,23"]
    register = register_of(table("Ref,f", *rows), pair_by="ref")
    assert hops(register) == ["PQ"]
    assert register.identity["source_row"].to_pylist() == [2, 4, 5, 6, 7, 8, 9]
    reasons = register.rejections.reasons[1:]
    words = ["no other row", *["more than two"] * 3, *["is empty"] * 2]
    assert all(word in reason for word, reason in zip(words, reasons, strict=True))


def test_rows_that_transmit_on_one_frequency_are_not_taken_for_a_link():
    rows = ["P,1,22", "Q,1,23", "R,1,22", "S,1,23", "P,2,18", "S,2,19"]
    assert hops(register_of(table("Licence,f", *rows), pair_by="Licence")) == ["PS"]


def test_a_link_is_rejected_with_either_of_its_rows():
    text = table(
        "Link,f,Pol", "P,1,23,V", "Q,1,23,", "P,2,23,V", "R,2,23,H", "P,3,23,V", "S,3,23,V"
    )
    register = register_of(text.replace(PLACES["S"], "50.1,"))
    assert register.rejections.reasons.tolist() == [
        "",
        "its two rows disagree on 'Pol'",
        "lon is missing",
    ]
    assert register.values["tilt_deg"][0] == 90


def test_each_end_keeps_its_own_equipment():
    header = "Link,Freq,Tx power,Unit,G,Feeder loss,Rx threshold"
    text = table(header, "P,1,22,1,W,38,1.5,-70", "Q,1,23,20,dBm,41,1.5,-75")
    values = register_of(text, columns={"gain_dbi": "G"}).values
    expected = {
        "frequency_ghz": 22,
        "frequency_b_ghz": 23,
        "tx_power_dbm": 30,
        "tx_power_b_dbm": 20,
        "gain_a_dbi": 38,
        "gain_b_dbi": 41,
        "losses_a_db": 1.5,
        "losses_b_db": 1.5,
        "threshold_a_dbm": -70,
        "threshold_dbm": -75,
    }
    assert {field: values[field].item() for field in expected} == expected
    assert "losses_db" not in values


def test_rows_that_name_their_site():
    sites = "name,lat,lon\n" + "".join(f"{name},{text}\n" for name, text in PLACES.items())
    assert hops(register_of("Link,Site,f\n1,P,23\n1,S,23\n", sites)) == ["PS"]


def test_transmitters_and_receivers_with_an_unknown_key_are_refused_with_advice():
    text = table("f,T/R,Dossier,Elevation", "P,23,T,a,0", "Q,23,R,a,0", "R,38,R,b,0", "S,38,T,b,0")
    with pytest.raises(InputError, match="no known column") as error:
        register_of(text)
    register = register_of(text, **advice(error.value))
    assert (hops(register), register.notes.warnings) == (["PQ", "SR"], [])


def test_two_keys_that_disagree_are_both_named():
    text = table("Link,Licence,f", "P,1,7,23", "Q,1,8,23", "R,2,7,23", "S,2,8,23")
    with pytest.raises(InputError, match="'Link' and 'Licence'") as error:
        register_of(text)
    assert hops(register_of(text, **advice(error.value))) == ["PQ", "RS"]


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("Licence,f,Elevation", ["P,1,20,35", "Q,1,20,36"], {}),
        ("Licence,f,Elevation", ["P,1,20,3", "Q,1,20,3"], {}),
        ("Licence,f,Sat lon,Type", ["P,1,30,13,T", "Q,1,20,13,R"], {}),
        ("Licence,f,Elevation,Type", ["P,1,30,1,T", "P,1,20,1,R"], {}),
        ("Licence,f", ["P,1,20", "Q,1,20"], {"values": {"satellite_lon_deg": 13}}),
        ("Licence,f,Elevation", ["P,1,20,1", "Q,1,20,1"], {"pair_by": "none"}),
    ],
)
def test_earth_stations_are_not_paired(header, rows, options):
    assert register_of(table(header, *rows), **options).locations.is_point.tolist() == [True] * 2


def test_a_mast_that_looks_like_an_elevation_angle_gets_a_warning_whose_advice_works():
    text = table("Licence,f,Antenna elevation,Type", "P,1,20,35,T", "Q,1,20,12,R")
    (warning,) = [w for w in register_of(text).notes.warnings if "not paired" in w]
    assert lengths_km(register_of(text, **advice(warning))).round(1) == 7.2


def test_a_doubt_about_the_joined_columns_can_be_settled():
    text = table("Link,Freq $,Frequency", "P,1,22,32", "Q,1,23,33")
    with pytest.raises(InputError, match="could be") as error:
        register_of(text)
    values = register_of(text, **advice(error.value)).values
    assert (values["frequency_ghz"], values["frequency_b_ghz"]) == (22, 23)


@pytest.mark.parametrize(
    ("text", "pair_by", "message"),
    [
        ("left_right.csv", "Name", "already have two ends"),
        ("one_row_per_end.csv", "License Number", "Did you mean 'Licence Number'"),
        ("one_row_per_end.csv", "Antenna AZIMUTH", "pairs no rows"),
    ],
)
def test_a_pair_by_that_cannot_work_is_refused(text, pair_by, message):
    with pytest.raises(InputError, match=message):
        register_of(text, pair_by=pair_by)
