"""From a gauge's record, through `measure`, to `run --rain`."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import GeorainWarning, InputError, measure, plot, predict_links
from tests.support import DATA, cli, read, save, star

RECORD = DATA / "faults" / "gauge_series.csv"
MINUTES = 2 * 365 * 1440
PERCENT = np.array([0.1, 0.01, 0.001])


def known_mmh(percent):
    """It rains for 2 % of the time, with exponentially distributed rates."""
    return np.maximum(15 * np.log(2 / percent), 0)


def souza2_gauge_db(rain_mmh, length_km, latitude_deg):
    """The thesis's formula with its gauge constants, and P.838-3's table for 23 GHz vertical."""
    x = length_km + 1
    factor = 44.21 * rain_mmh ** (-0.248 + 0.153 / x - 0.00385 * x)
    factor *= x ** (-0.7162 - 5.318 / x + 0.002156 * x) * (1 - 0.007 * latitude_deg)
    return 0.1284 * (factor * rain_mmh) ** 0.9630 * length_km


def test_two_years_of_known_rain_give_their_attenuation(tmp_path):
    rain_mmh = known_mmh(100 * (np.arange(MINUTES) + 0.5) / MINUTES)
    depth_mm = np.random.default_rng(7).permutation(rain_mmh) / 60
    time = pd.date_range("2023-01-01 00:01", periods=MINUTES, freq="min")
    pd.DataFrame({"time": time, "rain_mm": depth_mm}).to_parquet(tmp_path / "year.parquet")
    result = measure(tmp_path / "year.parquet", tmp_path / "curve.csv")
    assert result.series.notes.warnings == []
    # The rarest point is the eleventh wettest minute, which is slightly off the law.
    assert_allclose(result.curves.rain_mmh, known_mmh(result.curves.percent), rtol=0.007, atol=2e-3)

    links = save(star(90, 5), tmp_path / "links.gpkg")
    done = cli("run", links, "--rain", tmp_path / "curve.csv", "-o", tmp_path / "out.gpkg")
    assert done.exit_code == 0, done.output
    link = read(tmp_path / "out.gpkg").iloc[0]
    assert link["constants"] == "gauge"
    expected_db = souza2_gauge_db(known_mmh(PERCENT), 5, 23.55)
    assert_allclose(link.filter(regex="^att_db").astype(float), expected_db, rtol=0.005)


def test_five_minutes_of_depths(tmp_path):
    assert measure(RECORD).series_frame().rain_mmh.tolist() == [0, 12, 60, 24, 0]
    done = cli("measure", RECORD, "--json", "-o", tmp_path / "curve.csv")
    assert "under a year" in done.stderr
    assert "too short to give the rate at 0.01 %" in done.stderr
    assert "one-minute rates" not in done.stderr
    printed = json.loads(done.stdout)
    assert printed["observed"][0]["total_mm"] == 1.6
    assert [row["rain_mmh"] for row in printed["curves"]] == [0, 0, 12, 24, 60]
    with pytest.warns(GeorainWarning, match="curve.csv: "):
        link = predict_links(star(90, 5), rain=tmp_path / "curve.csv", percent=40).iloc[0]
    assert link["rain_mmh_p40"] == pytest.approx(24)


def test_the_plot_shows_the_rates_and_the_curve():
    over_time, by_percent = plot(measure(RECORD)).axes
    assert over_time.lines[0].get_ydata().tolist() == [0, 12, 60, 24, 0]
    assert by_percent.lines[0].get_xydata()[-1].tolist() == [20, 60]


def test_a_record_is_not_a_rain_table():
    with pytest.raises(InputError, match="georain measure"):
        predict_links(star(90, 5), rain=RECORD)


def test_the_curves_of_two_gauges_are_not_one_rain_table(tmp_path):
    pd.read_csv(RECORD).eval("rain_2_mm = 2 * rain_mm").to_csv(tmp_path / "two.csv", index=False)
    result = measure(tmp_path / "two.csv", tmp_path / "curves.csv")
    assert "--rain reads one" in result.series.notes.warnings[-1]
    with pytest.raises(InputError, match="curves of 2 gauges"):
        predict_links(star(90, 5), rain=tmp_path / "curves.csv")
