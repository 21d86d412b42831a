import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, convert
from tests.support import DATA, cli

RIO = DATA / "published" / "rio_radiometers.csv"


@pytest.mark.parametrize(("start", "end"), [(53, 90), (90, 53)])
def test_the_rio_table(start, end):
    table = convert(
        RIO,
        from_elevation_deg=start,
        to_elevation_deg=end,
        columns={"att_db": f"measured_{start}_db"},
    ).table
    assert_allclose(
        table.converted_db[:-1], table[f"converted_{start}_to_{end}_db"][:-1], atol=0.01, rtol=0
    )
    assert table["flags"].tolist() == [""] * 17 + ["conversion_limit"]
    assert table.converted_db.iloc[-1] == table.att_db.iloc[-1]


def test_the_published_score_of_the_published_conversion():
    flags = "--column att_db=measured_90_db --column predicted_db=converted_53_to_90_db --json"
    (scored,) = json.loads(cli("score", RIO, *flags.split(), "--max-percent", 1).stdout)
    assert_allclose(
        [scored[name] for name in ("v_mean", "v_std", "v_rms")],
        [0.022, 0.058, 0.061],
        atol=0.001,
        rtol=0,
    )


def test_the_command_says_which_rain_height_it_assumed(tmp_path):
    flags = "--column att_db=measured_53_db --from-elevation-deg 53 --to-elevation-deg 90"
    done = cli(
        "convert", RIO, *flags.split(), "-o", tmp_path / "90.csv", "--plot", tmp_path / "c.png"
    )
    assert "Rio de Janeiro" in done.stderr
    assert done.stdout.startswith("Type I, a distribution of 18 rows")
    assert pd.read_csv(tmp_path / "90.csv").converted_db[13] == pytest.approx(8.378, abs=0.01)


def test_a_series_to_an_elevation_for_each_sample(tmp_path):
    columns = {
        "att_db": 6.0,
        "rain_mmh": [10, 10, 90, None, 10],
        "Elevation (deg)": [30, 90, 30, 30, -5],
    }
    pd.DataFrame({"time": pd.date_range("2024-01-01", periods=5, freq="2s"), **columns}).to_csv(
        tmp_path / "pass.csv", index=False
    )
    result = convert(tmp_path / "pass.csv", from_elevation_deg=30, height_km=4)
    ratio = 48.8 * np.exp(-0.282) / 4
    assert_allclose(
        result.table.converted_db, [6, 6 * (0.5 + np.sqrt(0.75) / ratio), 6, np.nan, np.nan]
    )
    assert (result.percent, set(result.table["flags"])) == (None, {""})
    assert result.table.reason[3] == "rain_mmh is missing"
    fixed = convert(
        tmp_path / "pass.csv", from_elevation_deg=30, to_elevation_deg=90, height_km=4, cell_km=8
    )
    assert_allclose(fixed.table.converted_db, 6 * (0.5 + np.sqrt(0.75) / 2))


def test_the_height_comes_from_the_position():
    place = {"lon_deg": -0.14, "lat_deg": 51.5, "columns": {"att_db": "measured_53_db"}}
    # ITU-R's examples give London a rain height of 2.4527 km, and an altitude of 31 m.
    assert_allclose(
        convert(RIO, from_elevation_deg=53, to_elevation_deg=90, **place).height_km,
        2.42135,
        atol=1e-4,
    )


def test_two_measured_columns_are_not_guessed_between():
    with pytest.raises(InputError, match="'measured_53_db' or 'measured_90_db'"):
        convert(RIO, from_elevation_deg=53, to_elevation_deg=90)
