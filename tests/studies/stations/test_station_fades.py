"""The total attenuation of stations, their constants, and their flags."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from numpy.testing import assert_allclose

import georain
from georain import GeorainWarning, InputError, predict_stations
from georain.climate import moisture
from tests.support import FAULTS, STATION_BUDGET, cli, itur, star, stations

RIO = {"lon": -43.2, "lat": -22.92, "altitude_m": 10, "elevation_deg": 40}


def test_the_parts_and_the_total_in_rio():
    """The expected values are from an independent implementation."""
    row = predict_stations(stations(**RIO, dish_m=1.2), model="p618", percent=0.1).iloc[0]
    stems = ("gas_db", "cloud_db", "att_db", "scintillation_db", "total_att_db")
    expected = [1.3069, 1.1786, 12.4207, 0.6287, 14.9208]
    assert_allclose([row[f"{stem}_p0_1"] for stem in stems], expected, atol=6e-5)


def test_above_5_percent_the_total_has_no_rain():
    row = predict_stations(stations(101.7, 3.1, elevation_deg=40), model="p618", percent=20).iloc[0]
    assert row.att_db_p20 > 0.3
    expected = row.gas_db_p20 + np.hypot(row.cloud_db_p20, row.scintillation_db_p20)
    assert row.total_att_db_p20 == pytest.approx(expected)


@pytest.mark.parametrize("frequency_ghz", [8, 22.2, 50, 60, 90, 183])
def test_gas_agrees_with_itur_beyond_the_frequencies_of_itu_s_tables(frequency_ghz):
    point = stations(**RIO | {"altitude_m": 800}, frequency_ghz=frequency_ghz)
    place, maps = (RIO["lat"], RIO["lon"], 7, 0.8), itur("itu836")
    with np.errstate(all="ignore"):
        expected = itur("itu676").gaseous_attenuation_slant_path(
            frequency_ghz,
            40,
            maps.surface_water_vapour_density(*place),
            itur("itu835").standard_pressure(0.8),
            itur("itu1510").surface_mean_temperature(*place[:2]),
            maps.total_water_vapour_content(*place),
            0.8,
        )
    assert_allclose(predict_stations(point, percent=7).gas_db_p7, expected.value, rtol=1e-4)


@pytest.mark.parametrize("model", ["souza2", "p618"])
def test_every_place_on_earth_has_finite_figures(model):
    random = np.random.default_rng(16)
    special = [
        (0, 90),
        (0, -90),
        (100, 88.9),
        (180, 0),
        (-180, 60),
        (28, 23),
        (87, 28),
        (35.5, 31.5),
    ]
    lon, lat = np.vstack([special, random.uniform((-180, -90), (180, 90), (600, 2))]).T
    points = stations(
        lon,
        lat,
        elevation_deg=np.r_[0.01, 90, random.uniform(1, 90, len(lon) - 2)],
        frequency_ghz=np.exp(random.uniform(0, np.log(350), len(lon))),
        altitude_m=np.where(
            random.random(len(lon)) < 0.8, np.nan, random.uniform(-500, 2e4, len(lon))
        ),
        target_percent=random.choice([50, 90, 99.9, 99.9999], len(lon)),
        diversity_group=np.arange(len(lon)) // 2,
        **STATION_BUDGET,
    )
    with np.errstate(all="raise", under="ignore"):
        layers = georain.predict(points, model=model, percent=[50, 3, 0.01, 0.001])
    result, pairs = layers["station_attenuation"], layers["station_pairs"]
    assert len(result) == len(pairs) == len(lon)
    figures = result.filter(regex="^(total|gas|cloud|scint|noise|att|rain_prob|clear|outage_p)")
    assert np.isfinite(figures.select_dtypes("number")).all(axis=None)
    assert np.isfinite(pairs.filter(regex="diff_db|outage|distance")).all(axis=None)
    assert (np.diff(result.filter(regex="^total_att_db").iloc[:, :3]) >= 0).all()
    has_xpd = (result.att_db_p0_01 > 0) & result.frequency_ghz.between(4, 55)
    assert (np.isfinite(result.xpd_db_p0_01) == has_xpd).all()
    assert (result.rain_probability_percent[result.slant_km == 0] == 0).all()


def test_links_read_none_of_the_maps_of_stations(monkeypatch):
    moisture._filled.cache_clear()
    monkeypatch.setattr(moisture, "itur_grid", lambda name: pytest.fail(f"{name} was read"))
    assert len(georain.predict_links(star(0, 5, fade_margin_db=30))) == 1
    alone = predict_stations(stations(**RIO, fade_margin_db=9), rain_only=True)
    assert alone.total_outage_percent.item() == pytest.approx(alone.outage_percent.item())
    assert alone.not_checked.item() == "atmosphere,sky_noise"


def test_the_default_constants_follow_itu_r_where_the_map_constants_do_not():
    points = pd.read_csv(FAULTS / "stations.csv")
    gauge, mapped = (
        predict_stations(points, constants=name).set_index("link_id") for name in (None, "map")
    )
    assert {*gauge.constants} == {"gauge"}
    assert gauge.att_db_p0_01["LaPaz50"] < 1.11 * gauge.att_db_p0_01["LaPaz30"]
    assert_allclose(mapped.att_db_p0_01[["LaPaz30", "LaPaz50"]], [8.2, 11.8], atol=0.05)
    assert mapped["flags"].str.contains("unverified_constants").all()
    assert not gauge["flags"].str.contains("unverified_constants").any()
    is_below = gauge.att_db_p0_01 < 0.75 * gauge.itu_att_db_p0_01
    assert is_below["Belem54"]
    assert (gauge["flags"].str.contains("below_itu") == is_below).all()


def test_a_short_link_is_flagged_below_itu():
    links = georain.predict_links(star([0, 90], [0.3, 8]), percent=0.1)
    assert links["flags"].str.contains("below_itu").tolist() == [True, False]


def test_discrimination_under_6_ghz_is_scaled_from_there():
    xpd_db = predict_stations(stations([-43] * 3, -23, elevation_deg=40, frequency_ghz=[6, 4, 3]))
    at_6, at_4, at_3 = xpd_db.xpd_db_p0_01
    assert at_4 - at_6 == pytest.approx(20 * np.log10(1.5))
    assert np.isnan(at_3)
    assert "total_range" in xpd_db["flags"][2]


def test_an_unknown_polarization_gets_the_discrimination_of_the_worst_case():
    points = stations([-43] * 3, -23, elevation_deg=[30, 30, 4], polarization=["H", None, "H"])
    result = predict_stations(points)
    # P.618's term for the tilt is 14.95 dB, of which ice leaves 95 % at 0.01 %.
    assert result.xpd_db_p0_01[0] - result.xpd_db_p0_01[1] == pytest.approx(14.2, abs=0.01)
    assert result["flags"].str.contains("low_elevation").tolist() == [False, False, True]


def test_a_map_holds_the_stations_at_its_pixels(tmp_path):
    radio = {"frequency_ghz": 20, "polarization": "C", "satellite_lon_deg": -70, "dish_m": 1.2}
    extent = {"bbox": (-40, -30, 20, -10), "resolution": 10}
    made = georain.write_map("attenuation", tmp_path / "m.tif", **extent, **radio, total="p618-13")
    expected = predict_stations(stations([-35, -5], -15, **radio), total="p618-13")
    with rasterio.open(tmp_path / "m.tif") as raster:
        pixels = raster.read(masked=True)[:, 0]
    assert_allclose(pixels[:, [0, 3]].T, expected[list(made.bands)], rtol=1e-5)
    assert len(made.bands) == 6
    # From 15° E the satellite is under the horizon.
    assert pixels.mask[0].tolist() == [False] * 5 + [True]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--satellite-lon-deg 0 --length-km 3", "does not use --length-km"),
        ("--length-km 3 --dish-m 1", "--dish-m is for an Earth station"),
        ("--satellite-lon-deg 0 --elevation-deg 30", "every pixel the same elevation"),
        ("--satellite-lon-deg 0 --model crane", "souza2, p618"),
        ("--satellite-lon-deg 0 --dish-m 120", "outside 0.05 to 40 m"),
    ],
)
def test_a_map_refuses_what_it_would_not_use(tmp_path, flags, message):
    start = "map", "attenuation", "-o", tmp_path / "m.tif", "--bbox=0,0,1,1", "--frequency-ghz=20"
    done = cli(*start, *flags.split())
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


def test_the_options_of_stations_are_not_ignored_on_links():
    with pytest.warns(GeorainWarning, match="--total was not used"):
        georain.predict_links(star(0, 5), total="p618-13")
    with pytest.raises(InputError, match="dish_m=1 has no effect"):
        georain.predict_links(star(0, 5), values={"dish_m": 1})
