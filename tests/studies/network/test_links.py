import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import georain
from georain import GeorainWarning, InputError, predict, predict_links
from tests.support import BUDGET, DESERT, EXAMPLE, GEOD, itur, reference, star


def figures(frame):
    return (
        pd.DataFrame(frame)
        .select_dtypes("number")
        .drop(columns=["azimuth_deg", "rx_level_dbm"], errors="ignore")
    )


def centred(latitude_deg, length_km, **columns):
    start = GEOD.fwd(10, latitude_deg, 180, length_km * 500)[:2]
    return star(0, length_km, start, **columns)


@pytest.mark.parametrize(
    "row", list(reference("terrestrial").itertuples()), ids=lambda row: row.model
)
def test_reference_rows_from_geometry_to_result(row):
    rain = {"local_rain_mmh_p0_01": row.rain_001_mmh}
    rain[f"local_rain_mmh_p{str(row.percent).replace('.', '_')}"] = row.rain_mmh
    link = centred(
        row.latitude_deg,
        row.length_km,
        frequency_ghz=row.frequency_ghz,
        polarization=row.tilt_deg,
        **rain,
    )
    link = link.assign(local_rain_mmh_p5=0.01)
    result = predict_links(
        link, model=row.model, constants=row.constants or None, percent=row.percent
    )
    assert_allclose(result.filter(regex="^att_db"), row.att_db, rtol=1e-6)


def test_the_columns_follow_the_user_s_own():
    result = predict_links(star(30, 5, owner="ACME"), percent=[1, 0.01])
    assert (
        list(result.columns)
        == (
            "frequency_ghz polarization owner link_id source_row tilt_deg length_km azimuth_deg "
            "latitude_deg longitude_deg rain_height_km k alpha rain_mmh_p1 rain_mmh_p0_01 "
            "att_db_p1 att_db_p0_01 itu_att_db_p1 itu_att_db_p0_01 constants flags one_way "
            "geometry"
        ).split()
    )
    assert_allclose(result[["length_km", "azimuth_deg"]], [[5, 30]])


def test_the_reference_column_is_p530_17_at_the_midpoint():
    link = predict_links(star(30, 20), percent=0.1).iloc[0]
    lon, lat, _ = GEOD.fwd(-46.64, -23.55, 30, 10_000)
    assert_allclose([link.longitude_deg, link.latitude_deg], [lon, lat])
    assert_allclose(
        link.rain_mmh_p0_1, itur("itu837").rainfall_rate(lat, lon, 0.1).value, rtol=1e-4
    )
    # itur takes ITU's ready grid at 0.01 %, which is within 0.06 mm/h of the full curve.
    expected = itur("itu530").rain_attenuation(lat, lon, 20, 23, 0, 0.1, 90).value
    assert_allclose(link.itu_att_db_p0_1, expected, rtol=1e-3)


@pytest.mark.parametrize(
    "redraw",
    [
        lambda links: links.to_crs(4326),
        lambda links: links.to_crs(3857),
        lambda links: links.set_geometry(links.force_3d(760)),
        lambda links: links.set_geometry(
            shapely.multilinestrings(links.geometry.to_numpy()[:, None]), crs=links.crs
        ),
        lambda links: links.set_geometry(links.segmentize(300)),
        lambda links: links.set_geometry(links.reverse()).assign(
            gain_a_dbi=links.gain_b_dbi, gain_b_dbi=links.gain_a_dbi
        ),
    ],
    ids=["degrees", "mercator", "z", "multi", "dense", "reversed"],
)
def test_the_same_network_gives_the_same_numbers_however_it_is_drawn(redraw):
    # The hub of a sector is end a, and interference tells the two directions apart.
    links = gpd.read_file(EXAMPLE).filter(regex="^(?!sector)")
    expected, results = (predict(each, interference="none") for each in (links, redraw(links)))
    for name in ("link_attenuation", "pair_attenuation", "hubs"):
        ours, theirs = (figures(r[name]).filter(regex="^(?!gain)") for r in (results, expected))
        assert_frame_equal(ours, theirs, rtol=1e-7, atol=1e-7)
        assert results[name].crs == redraw(links).crs
    assert results["link_attenuation"]["flags"].equals(expected["link_attenuation"]["flags"])


@pytest.mark.parametrize("hub", [(179.99, -17), (-180, 60), (0, 90), (77, -90), (12, 89.99)])
def test_the_antimeridian_and_the_poles(hub):
    results = predict(star([80, 170], [4, 9], hub))
    links, pairs = results["link_attenuation"], results["pair_attenuation"]
    assert_allclose(links.length_km, [4, 9])
    assert_allclose(pairs.angle_deg, [90, 90])
    assert links.att_db_p0_001.notna().all()
    assert (links.rain_height_km > 0).all()


def test_ends_at_a_pole_meet_whatever_their_longitudes():
    lines = shapely.linestrings([[(0, 90), (10, 89.9)], [(123, 90), (50, 89.9)]])
    links = gpd.GeoDataFrame({"frequency_ghz": [23, 23]}, geometry=lines, crs=4326)
    assert_allclose(georain.predict_pairs(links).angle_deg, [40, 40])


def test_a_desert_gives_zero():
    links = predict_links(star([0, 90], 5, DESERT, fade_margin_db=20), percent=[0.1, 0.01])
    assert (links.filter(regex="att_db|rain_mmh") == 0).all(axis=None)
    assert links.meets_target.all()


@pytest.mark.parametrize(
    ("column", "value", "reason"),
    [
        ("geometry", None, "no geometry"),
        ("geometry", shapely.LineString(), "no geometry"),
        ("geometry", shapely.LineString([(5, 5), (5, 5)]), "zero length"),
        ("geometry", shapely.LineString([(5, 5), (5, 95)]), "not on the Earth"),
        ("geometry", shapely.Point(5, 5), "point"),
        ("geometry", shapely.box(1, 1, 2, 2), "neither a line nor a point"),
        ("frequency_ghz", None, "frequency_ghz is missing"),
        ("frequency_ghz", -23, "frequency_ghz is outside"),
        ("frequency_ghz", 0.9, "frequency_ghz is outside"),
        ("frequency_ghz", 23000, "frequency_ghz is outside"),
        ("frequency_ghz", np.inf, "frequency_ghz is not a number"),
        ("frequency_ghz", "TBD", "frequency_ghz is not a number"),
        ("frequency_ghz", "23 dB", "frequency_ghz is not in GHz"),
        ("polarization", "Q", "polarization is not"),
        ("fade_margin_db", "high", "fade_margin_db is not a number"),
        ("target_percent", 0.9999, "target_percent is outside"),
        ("threshold_dbm", 75, "threshold_dbm is outside"),
    ],
)
def test_a_bad_row_is_rejected_alone(column, value, reason):
    links = star([0, 90, 180], 5, fade_margin_db=36, target_percent=99.9, **BUDGET).set_axis(
        ["a", "b", "c"]
    )
    expected = predict_links(links.loc[["a", "c"]])
    if column != "geometry":
        links[column] = links[column].astype(object)
    links.loc["b", column] = value
    results = predict(links)
    assert results["rejected"].index.tolist() == ["b"]
    assert reason in results["rejected"].reason["b"]
    assert results["link_attenuation"].att_db_p0_01.equals(expected.att_db_p0_01)
    assert len(results["pair_attenuation"]) == 2
    with pytest.warns(GeorainWarning, match=reason):
        predict_links(links)


@pytest.mark.parametrize("differential", ["souza", "lognormal", "gamma"])
@pytest.mark.parametrize("rows", [0, 2])
def test_no_usable_row_gives_empty_layers(rows, differential):
    results = predict(
        star([0, 90], 5, frequency_ghz=0, required_si_db=9, **BUDGET)[:rows],
        differential=differential,
        worst=1,
    )
    assert [len(layer) for layer in results.values()] == [0, 0, 0, rows, 0, 0]


@pytest.mark.parametrize(
    ("link", "options", "flags"),
    [
        (star(0, 5), {}, ""),
        (star(0, 1), {}, ""),
        (star(0, 0.5), {}, "short_path"),
        (star(0, 70), {}, "long_path,itu_range"),
        (star(0, 70), {"model": "p530-17"}, "long_path"),
        (star(0, 5), {"percent": 1}, "percent_range"),
        (star(0, 5), {"percent": 2, "model": "souza1"}, "percent_range,itu_range"),
        (star(0, 5, frequency_ghz=140), {}, "frequency_range,itu_range"),
        (star(0, 5, polarization=None), {}, "polarization_assumed"),
        (star(0, 5, polarization="H+V"), {}, "polarization_assumed"),
        (star(0, 5, fade_margin_db=8), {}, "percent_range,heights_assumed"),
        (star(0, 5, threshold_dbm=-70), {}, "budget_incomplete"),
        (star(0, 30), {"rain": "zone:Q", "constants": "map"}, "non_monotonic"),
    ],
)
def test_flags(link, options, flags):
    assert predict_links(link, **options)["flags"].item() == flags


@pytest.mark.parametrize(
    ("wkt", "flags"),
    [
        ("LINESTRING (10 45, 10.01 45.05, 10 45.1)", ""),
        ("LINESTRING (10 45, 10.02 45.05, 10 45.1)", "bent"),
        ("MULTILINESTRING ((10 45.05, 10 45.1), (10 45, 10 45.05))", ""),
        ("MULTILINESTRING ((10 45, 10 45.04), (10 45.06, 10 45.1))", "disjoint"),
        ("MULTILINESTRING ((179.96 45, 180 45), (-180 45, -179.899 45))", ""),
        ("GEOMETRYCOLLECTION (LINESTRING (10 45, 10 45.1))", ""),
    ],
)
def test_a_link_is_its_two_ends(wkt, flags):
    link = predict_links(star(0, 1).set_geometry([shapely.from_wkt(wkt)], crs=4326)).iloc[0]
    assert (round(link.length_km, 1), link["flags"]) == (11.1, flags)


def test_polarizations():
    spellings = ["h", "Horizontal", "", "V", "vertical", "C", "RHCP", "45°", "-30"]
    links = predict_links(star(np.arange(9), 5, polarization=spellings))
    assert links.tilt_deg.tolist() == [0, 0, 0, 90, 90, 45, 45, 45, -30]


def test_a_user_s_column_that_clashes_is_kept():
    theirs = {
        "flags": "mine",
        "K": 7,
        "input_K": 8,
        "fid": "x",
        "geom": 1,
        "Name": "a",
        "NAME": "b",
    }
    link = predict_links(star(0, 5, **theirs), columns={"link_id": "Name"}).iloc[0]
    kept = ["input_flags", "input_K_2", "input_K", "input_fid", "input_geom", "Name", "input_NAME"]
    assert link[kept].tolist() == list(theirs.values())


def test_results_can_be_run_again():
    first = predict_links(star([0, 90], 5, **BUDGET))
    assert_frame_equal(figures(predict_links(first)), figures(first))


def test_p838_1_rejects_what_its_table_lacks():
    results = predict(star([0, 90], 5, frequency_ghz=[20, 80]), specific="p838-1")
    assert_allclose(results["link_attenuation"][["k", "alpha"]], [[0.0691, 1.065]])
    assert "p838-1" in results["rejected"].reason.item()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "souza"}, "Did you mean souza"),
        ({"model": "p618"}, "not one of the terrestrial models"),
        ({"model": "crane", "constants": "map"}, "Leave it out"),
        ({"model": "souza1", "constants": "map-plain"}, "map, gauge"),
        ({"percent": 99.99}, "give 0.01"),
        ({"percent": []}, "--percent"),
        ({"percent": "nan"}, "--percent"),
        ({"rain": "zone:I"}, "zones are A"),
        ({"rain": "nowhere.tif"}, "no such file"),
        ({"rain_height": 4500}, "in km"),
        ({"snap_m": -1}, "--snap-m"),
        ({"worst": 0}, "--worst"),
        ({"crs": "EPSG:0"}, "not a CRS"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"columns": {"frequency": "f"}}, "Did you mean frequency_ghz"),
        ({"columns": {"frequency_ghz": "f"}}, "no column named"),
        ({"values": {"frequency_ghz": 23000}}, "--set frequency_ghz=23000 is outside"),
        ({"values": {"polarization": "X"}}, "--set polarization=X"),
        ({"modle": "crane"}, "Did you mean model"),
    ],
)
def test_a_bad_option_is_refused_with_its_remedy(options, message):
    with pytest.raises(InputError, match=message):
        predict_links(star(0, 5), **options)
