import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import GeorainWarning, InputError, predict, predict_stations
from tests.support import itu_table, reference, star, stations


def test_itu_s_p618_table_from_points_to_results():
    table = itu_table("ITURP618-13_A_rain")
    points = stations(
        table.lon,
        table.lat,
        frequency_ghz=table.f,
        polarization=table.tau,
        elevation_deg=table.el,
        local_rain_mmh_p0_01=table.R001,
    )
    result = predict_stations(points, percent=set(table.p))
    column = result.filter(regex="^itu_att_db").to_numpy()
    att_db = column[
        np.arange(len(table)), table.p.rank(method="dense", ascending=False).astype(int) - 1
    ]
    assert_allclose(att_db, table.A_rain, rtol=1e-4)
    assert_allclose(result.slant_km, table.Ls, rtol=1e-4)


@pytest.mark.parametrize("row", list(reference("earth_space_souza2").itertuples()))
def test_souza2_reference_rows_from_points_to_results(row):
    rain = {f"local_rain_mmh_p{str(row.percent).replace('.', '_')}": row.rain_mmh}
    point = stations(
        10,
        -row.latitude_deg,
        frequency_ghz=row.frequency_ghz,
        elevation_deg=row.elevation_deg,
        altitude_m=500,
        **rain,
    )
    result = predict_stations(
        point, percent=row.percent, constants=row.constants, rain_height=row.height_km + 0.5
    )
    assert_allclose(result.filter(regex="^att_db"), row.att_db, rtol=1e-6)


def test_elevation_comes_from_the_satellite_and_the_horizon_rejects():
    points = stations(
        [-47] * 5,
        0,
        satellite_lon_deg=[-47, 13, 60, None, 60],
        elevation_deg=[None] * 4 + [40],
        altitude_m=0,
    )
    with pytest.warns(GeorainWarning, match="differs from that of their satellite"):
        results = predict(points)
    assert_allclose(results["station_attenuation"].elevation_deg, [90, 21.9336, 40], atol=1e-3)
    assert results["rejected"].reason[2] == "the satellite is below the horizon"
    assert "needs elevation_deg" in results["rejected"].reason[3]
    assert set(results) == {"station_attenuation", "rejected"}


@pytest.mark.parametrize("model", ["souza2", "p618"])
def test_a_station_above_the_rain_has_none(model):
    point = stations(7.98, 46.55, elevation_deg=35, altitude_m=4000, fade_margin_db=3)
    station = predict_stations(point, model=model)
    assert (station.filter(regex="^(itu_)?(att_db|outage_percent)|slant_km") == 0).all(axis=None)
    assert station["flags"].item() == ""


def test_the_equator_and_the_zenith_are_finite_and_flagged():
    result = predict_stations(stations([-50, -50], [0, -10], elevation_deg=[40, 90]))
    assert (result.filter(regex="att_db") > 1).all(axis=None)
    assert np.isfinite(result.filter(regex="att_db")).all(axis=None)
    assert result["flags"].tolist() == [
        "equatorial,below_itu",
        "elevation_range,below_itu,xpd_range",
    ]


def test_a_layer_of_lines_and_points_gives_both_layers():
    results = predict(pd.concat([star(0, 5), stations(-46, -23, elevation_deg=50)]))
    assert [
        len(results[name]) for name in ("link_attenuation", "station_attenuation", "rejected")
    ] == [1, 1, 0]


def test_points_need_an_elevation_and_an_earth_space_model():
    with pytest.raises(InputError, match="--set satellite_lon_deg"):
        predict_stations(stations(-46, -23))
    with pytest.raises(InputError, match="souza2, p618"):
        predict_stations(stations(-46, -23, elevation_deg=50), model="crane")
