"""Figures of the measurement studies that can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import georain


@pytest.fixture
def table(tmp_path):
    def table(**columns):
        pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
        return tmp_path / "table.csv"

    return table


def hours(count):
    return pd.date_range("2024-01-01", periods=count, freq="1h")


def test_the_totals_of_three_fades_in_one_day(table):
    att_db = np.zeros(24)
    att_db[2], att_db[5:7], att_db[10:16] = 7, 12, 9
    totals = georain.fades(table(time=hours(24), att_db=att_db), threshold=5).totals.iloc[0]
    assert_allclose([totals.per_day, totals.per_month], [3, 3 * 30.4375])
    assert (totals.median_s, totals.longest_s, totals.deepest_db) == (2 * 3600, 6 * 3600, 12)


def test_a_radiometer_with_its_own_temperatures(table):
    # Half, and nine tenths, of the way from the clear sky to the medium.
    log = table(time=hours(4), **{"Sky temperature (K)": [20, 145, 245, 20]})
    series = georain.measure(log, medium_k=270, clear_k=20).series_frame()
    assert_allclose(series.att_db, [0, 3.0103, 10, 0], atol=1e-3)


def test_a_measured_station_has_its_altitude_taken_from_the_rain_height(table):
    # The station at Addis Ababa in the validation examples of ITU-R Study Group 3 (© ITU).
    curve = table(
        lon=38.7,
        lat=9.05,
        altitude_m=2539.861878,
        elevation_deg=20.14335809,
        frequency_ghz=14.25,
        polarization="V",
        percent=[1, 0.1, 0.01],
        att_db=[1.012353973, 5.881071312, 12.28976033],
    )
    p618 = next(model for model in georain.score(curve).models if model["model"] == "p618")
    assert p618["rms_db"] < 0.01


def test_a_conversion_takes_the_height_of_the_rain_above_the_ground(table):
    # At Addis Ababa, ITU-R's example has a path of 6.516372436 km in rain, at 20.14335809°.
    curve = table(percent=[1, 0.1], att_db=[1, 6], rain_mmh=[3, 15])
    angles = {"from_elevation_deg": 20, "to_elevation_deg": 40}
    result = georain.convert(curve, lon_deg=38.7, lat_deg=9.05, **angles)
    assert_allclose(result.height_km, 6.516372436 * np.sin(np.radians(20.14335809)), rtol=1e-4)
