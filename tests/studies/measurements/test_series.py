import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, fades, measure
from tests.support import cli, shared


@pytest.fixture
def log(tmp_path):
    def log(step="1min", start="2024-01-31 12:00", drop=(), **columns):
        table = pd.DataFrame(columns)
        table.insert(0, "time", pd.date_range(start, periods=len(table), freq=step))
        table.drop(index=list(drop)).to_csv(tmp_path / "log.csv", index=False)
        return tmp_path / "log.csv"

    return log


def test_the_curve_is_the_sample_s_own_quantiles(log):
    att_db = np.random.default_rng(15).exponential(2, 5000).round(2)
    curves = measure(log(att_db=att_db), percent=[10, 1, 0.1, 0.01]).curves
    assert curves.percent.tolist() == [10, 1, 0.1]
    assert_allclose(curves.att_db, np.sort(att_db)[::-1][[500, 50, 5]])
    assert curves["flags"].tolist() == ["", "", "few_samples"]


def test_gaps_are_missing_time_not_dry_time(log):
    att_db = np.r_[
        np.full(20, 9.0), np.zeros(80), np.full(300, np.nan), np.full(300, -9999), np.zeros(300)
    ]
    result = measure(log(att_db=att_db, drop=range(700, 999)), percent=[19, 20])
    assert result.curves.att_db.tolist() == [0, 9]
    assert result.series.observed_s("att_db") == 101 * 60
    assert "taken as missing: 300" in result.series.notes.warnings[0]


def test_a_logger_that_speeds_up_in_rain_is_weighed_by_time(log):
    path = log(
        "1s",
        att_db=np.r_[np.full(600, 9.0), np.zeros(5400)],
        drop=[n for n in range(600, 5999) if n % 60],
    )
    assert "--max-gap-s" in measure(path).series.notes.warnings[0]
    assert measure(path, max_gap_s=60, percent=[9.9, 10.1]).curves.att_db.tolist() == [0, 9]


def test_levels_are_measured_from_each_day_s_most_frequent_one(log):
    level_dbm = np.repeat([-50.0, -52.0], 24)
    level_dbm[[3, 30, 31]] = [-57.5, -62, -51]
    result = measure(log("1h", "2024-01-01", **{"RSL (dBm)": level_dbm, "Tx level (dBm)": 10}))
    att_db = result.series_frame().att_db
    assert att_db[att_db != 0].to_dict() == {3: 7.5, 30: 10, 31: -1}


def test_a_day_of_rain_throughout_is_warned_of(log):
    result = measure(log("1h", "2024-01-01", level=np.repeat([-50, -58, -50], 24)))
    assert "1 of 3 days, from 2024-01-02" in result.series.notes.warnings[0]


def test_a_radiometer(log):
    sky_k = np.r_[np.full(70, 30.0), np.full(10, 259.5), np.full(10, 282.45), np.full(10, 290.0)]
    result = measure(log(**{"Sky temperature (K)": sky_k}), percent=[40, 25, 15, 10 - 1e-6])
    assert_allclose(result.curves.att_db, [0, 10, 20, np.nan])
    assert [flags.startswith("radiometer_range") for flags in result.curves["flags"]] == [
        False,
        False,
        True,
        True,
    ]


def test_two_links_give_both_differential_curves_over_their_common_time(log):
    first, second = np.random.default_rng(16).exponential([3, 2], (1001, 2)).round(1).T
    first[0], second[0] = 99, np.nan
    curves = measure(log(att_1_db=first, att_2_db=second), percent=1).curves

    def exceeded(values):
        return np.sort(values[1:])[-11]

    assert curves.pair_id.tolist() == ["att_1_db / att_2_db", "att_2_db / att_1_db"]
    assert_allclose(curves.diff_db, [exceeded(first - second), exceeded(second - first)])
    assert_allclose(curves.wanted_att_db, [exceeded(first), exceeded(second)])


def test_columns_that_do_not_say_what_they_hold_are_not_guessed(log):
    path = log(a=[-50, -50, -60], b=[1, 2, 3])
    with pytest.raises(InputError, match=r"--series.*--kind"):
        measure(path)
    assert measure(path, series=["a"], kind="level").series.att_db["a"].tolist() == [0, 0, 10]
    with pytest.raises(InputError, match="--series"):
        measure(log(level=[-50, -50], temperature=[20, 21]))


def test_events(log):
    att_db = [6, 0, 5, 7, 12, 6, 0, 8, np.nan, 9, 0, 7, 7, 7, 0, 30]
    result = fades(log("1h", att_db=att_db, drop=[12]), threshold=[5, 40])
    events = result.events
    assert events.start.dt.hour.tolist() == [12, 15, 19, 21, 23, 1, 3]
    assert (events.duration_s / 3600).tolist() == [1, 3, 1, 1, 1, 1, 1]
    assert events.depth_db.tolist() == [6, 12, 8, 9, 7, 7, 30]
    assert events.cut.tolist() == [True, False, True, True, True, True, True]
    assert_allclose(
        result.totals[["events", "per_day", "per_year"]], [[7, 12, 12 * 365.25], [0, 0, 0]]
    )
    counts = result.counts.query("threshold_db == 5").set_index("period").events.to_dict()
    assert counts == {"2024": 7, "2024-01": 5, "2024-02": 2, "2024-01-31": 5, "2024-02-01": 2}
    assert result.fits.empty
    assert "too few events to fit (7)" in result.series.notes.remarks[0]


def test_a_day_that_was_not_observed_has_no_count(log):
    counts = fades(
        log("1h", "2024-01-01", att_db=np.zeros(72), drop=range(24, 48)), threshold=5
    ).counts
    assert counts.query("unit == 'day'").events.isna().tolist() == [False, True, False]


def test_known_durations_are_recovered_from_a_saved_series(log, tmp_path):
    lengths = np.maximum(
        np.round(np.random.default_rng(17).lognormal(np.log(20), 0.8, 800)), 1
    ).astype(int)
    level = np.concatenate([np.r_[np.full(n, -58), np.full(60, -50)] for n in lengths])
    saved = cli(
        "measure",
        log("2s", "2024-01-01", level=level),
        "--save-series",
        tmp_path / "att.csv",
        "--plot",
        tmp_path / "a.png",
    )
    assert (saved.exit_code, saved.stderr) == (0, "")
    done = cli(
        "fades",
        tmp_path / "att.csv",
        "--threshold",
        5,
        "--json",
        "-o",
        tmp_path / "f.xlsx",
        "--plot",
        tmp_path / "f.svg",
    )
    best = min(json.loads(done.stdout)["fits"], key=lambda fit: fit["aic"])
    assert (best["law"], best["shape"], best["scale_s"]) == (
        "lognormal",
        pytest.approx(0.8, rel=0.05),
        pytest.approx(40, rel=0.06),
    )
    assert (
        pd.read_excel(tmp_path / "f.xlsx", "events").duration_s.tolist() == (2 * lengths).tolist()
    )


def test_gaps_in_fades_do_not_shorten_the_fitted_law(log):
    random = np.random.default_rng(27)
    lengths = np.maximum(np.round(30 * random.weibull(1.2, 1500)), 1).astype(int)
    att_db = np.concatenate([np.r_[np.zeros(40), np.full(n, 9.0)] for n in lengths])
    att_db[random.random(len(att_db)) < 0.02] = np.nan
    result = fades(log("2s", att_db=att_db), threshold=5)
    law = result.fits.set_index("law").loc["weibull2"]
    assert_allclose([law["shape"], law.scale_s], [1.2, 60], rtol=0.06)
    assert "counts as two" in result.series.notes.warnings[0]


def test_the_openrainer_levels_as_they_are():
    path = shared("openrainer_levels.csv")
    levels = pd.read_csv(path, parse_dates=["time"], index_col="time").asfreq("1min")
    att_db = levels.groupby(levels.index.date).transform(lambda day: day.mode().max()) - levels
    difference_db = (att_db.level_412_db - att_db.level_413_db).dropna()
    curves = pd.DataFrame(
        json.loads(cli("measure", path, "--percent", "1,0.1", "--json").stdout)["curves"]
    )
    assert_allclose(
        curves.diff_db[:2], np.quantile(difference_db, [0.99, 0.999], method="inverted_cdf")
    )
    starts = (att_db.round(3) > 5).astype(int).diff().eq(1).sum()
    assert fades(path, threshold=5).totals.events.tolist() == starts.tolist()
    assert "too few events" in cli("fades", path).stdout
