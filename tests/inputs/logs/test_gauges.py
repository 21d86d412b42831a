"""One storm, as different rain gauges log it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, fades, measure

STORM_MM = [0.2, 0.4, 1.0, 1.6, 0.8, 0.4, 0.2]
DEPTH_MM = np.r_[np.zeros(20), STORM_MM, np.zeros(43), STORM_MM[:3], np.zeros(27)]
RATE_MMH = 60 * DEPTH_MM
TOTAL_MM = DEPTH_MM.cumsum().round(3)
TIMES = pd.date_range("2024-03-01 00:01", periods=100, freq="min")
WET = DEPTH_MM > 0
# Of the 100 minutes, the wettest has 96 mm/h, the next two 60, and so on.
CURVE = {10: 12, 5: 24, 3: 60, 2: 60, 1: 96}


@pytest.fixture
def log(tmp_path):
    def log(columns, times=TIMES, rows=slice(None)):
        pd.DataFrame({"time": times, **columns})[rows].to_csv(tmp_path / "log.csv", index=False)
        return tmp_path / "log.csv"

    return log


def only(path, **options):
    (gauge,) = measure(path, **options).series.gauges.values()
    return gauge


def curve(result):
    return dict(zip(result.curves.percent, result.curves.rain_mmh, strict=True))


def warnings_of(path, **options):
    return " ".join(measure(path, **options).series.notes.warnings)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("rain_mm", DEPTH_MM),
        ("Rain in mm", DEPTH_MM),
        ("Rain_mm_Tot", DEPTH_MM),
        ("Chuva (mm)", DEPTH_MM),
        ("Precipitación [cm]", DEPTH_MM / 10),
        ("precip_in", DEPTH_MM / 25.4),
        ("Rainfall (inches)", DEPTH_MM / 25.4),
        ("Lluvia (pulgadas)", DEPTH_MM / 25.4),
        ("RR (0.1 mm)", (DEPTH_MM * 10).round()),
        ("rain, 0.2 mm bucket", DEPTH_MM),
        ("Tips (0.2 mm)", (DEPTH_MM * 5).round()),
        ("Chuva acumulada 1 min (mm)", DEPTH_MM),
        ("precipitation (kg m-2)", DEPTH_MM),
        ("mm", DEPTH_MM),
        ("rain", [f"{depth / 25.4} in" for depth in DEPTH_MM]),
        ("rain_mmh", RATE_MMH),
        ("Intensidade (mm/h)", RATE_MMH),
        ("R (mm h-1)", RATE_MMH),
        ("RainRate (in/hr)", RATE_MMH / 25.4),
        ("rain (mm/min)", DEPTH_MM),
        ("rain (mm/10min)", DEPTH_MM * 10),
        ("precipitation (kg m-2 s-1)", DEPTH_MM / 60),
    ],
)
def test_depths_and_rates_in_any_unit(log, header, values):
    result = measure(log({header: values}))
    assert_allclose(result.series_frame().rain_mmh, RATE_MMH)
    assert curve(result) == CURVE


@pytest.mark.parametrize(
    "total_mm",
    [
        TOTAL_MM,
        TOTAL_MM + 997,
        np.where(np.arange(100) < 50, TOTAL_MM, TOTAL_MM - 4.6).round(3),
        np.where(np.arange(100) < 24, TOTAL_MM, TOTAL_MM - 3.2).round(3),
    ],
    ids=["from 0", "past 999", "reset while dry", "reset in the storm"],
)
@pytest.mark.parametrize("header", ["Cumulative rain (mm)", "Lluvia acumulada (mm)"])
def test_running_totals(log, header, total_mm):
    assert_allclose(only(log({header: total_mm})).rain_mmh, [np.nan, *RATE_MMH[1:]])


def test_a_short_total_with_a_reset_is_not_taken_as_depths(log):
    total_mm = [10, 10.2, 11.2, 11.6, 0, 0.2]
    gauge = only(log({"rain_accum_mm": total_mm}, TIMES[:6]))
    assert_allclose(gauge.rain_mmh, [np.nan, 12, 60, 24, 0, 12])
    with pytest.raises(InputError, match="--kind rain-total"):
        measure(log({"rain_mm": total_mm}, TIMES[:6]))


def test_noise_and_dropouts_of_a_total_are_not_rain(log):
    total_mm = TOTAL_MM + 5
    total_mm[[35, 37, 39]] -= 0.1
    total_mm[50:53], total_mm[60] = 0, -9999
    assert only(log({"rain_total_mm": total_mm}), kind="rain-total").total_mm == pytest.approx(6.2)


def test_a_rise_of_the_total_across_a_gap_gives_no_rate(log):
    gauge = only(log({"rain_cum_mm": TOTAL_MM}, rows=~np.isin(np.arange(100), range(19, 30))))
    assert np.nanmax(gauge.rain_mmh) == 60
    assert gauge.observed_s == 60 * (100 - 11 - 2)


@pytest.mark.parametrize(
    ("header", "values", "cause", "remedy"),
    [
        ("rain_mm", TOTAL_MM, "hardly ever falls.*--kind rain-total", {"kind": "rain-total"}),
        ("Total rain (mm)", DEPTH_MM, "named like.*--kind rain-depth", {"kind": "rain-depth"}),
        ("rain", RATE_MMH, "depths or rates.*--kind rain-rate", {"kind": "rain-rate"}),
        ("valor", DEPTH_MM, "--kind rain-depth", {"kind": "rain-depth"}),
        ("tips", (DEPTH_MM * 5).round(), "--tip-mm 0.2", {"tip_mm": 0.2}),
        ("rain_1h_mm", TOTAL_MM, "moving sum.*rain-total", {"kind": "rain-total"}),
        ("rain_mm", DEPTH_MM * 100, "impossible.*--scale", {"scale": 0.01}),
    ],
)
def test_an_unclear_column_is_refused_and_the_remedy_works(log, header, values, cause, remedy):
    path = log({header: values})
    with pytest.raises(InputError, match=cause):
        measure(path)
    assert_allclose(only(path, **remedy).rain_mmh[1:], RATE_MMH[1:])


def test_a_missing_unit_is_warned_of(log):
    path = log({"rain_rate": RATE_MMH / 25.4})
    assert "taken as mm/h. For inches, give --scale 25.4" in warnings_of(path)
    assert curve(measure(path, scale=25.4)) == CURVE


@pytest.mark.parametrize("code", [-9999, -1, 99.9, 999, 6999, "ERR", "", 50])
def test_codes_are_missing_time(log, code):
    values = DEPTH_MM.astype(object)
    values[40:42] = code
    gauge = only(log({"rain_mm": values}))
    assert (gauge.observed_s, gauge.total_mm) == pytest.approx((98 * 60, 6.2))


def test_a_gap_is_missing_with_a_warning(log):
    path = log({"rain_mm": DEPTH_MM}, rows=~np.isin(np.arange(100), range(40, 60)))
    assert "no value for 20 % of the time, which counts as missing" in warnings_of(path)
    assert only(path).observed_s == 80 * 60
    assert curve(measure(path, gaps="dry")) == CURVE


@pytest.mark.parametrize(
    ("header", "values", "rows"),
    [
        ("rain_mm", DEPTH_MM, WET),
        ("rain_mmh", RATE_MMH, WET),
        ("rain_mm", np.where(WET, DEPTH_MM, np.nan), slice(None)),
        ("rain_mm", np.where(WET | (np.arange(100) < 3), DEPTH_MM, np.nan), slice(None)),
        ("rain_mm", DEPTH_MM, WET | (np.arange(100) % 33 == 0)),
    ],
    ids=["wet depths", "wet rates", "empty when dry", "mostly empty", "slow when dry"],
)
def test_dry_time_that_is_left_out_is_never_taken_as_missing(log, header, values, rows):
    path = log({header: values}, rows=rows)
    with pytest.raises(InputError, match="--gaps dry"):
        measure(path)
    assert "--record-days" in warnings_of(path, gaps="dry")
    assert curve(measure(path, gaps="dry", record_days=100 / 1440)) == CURVE


def test_wet_minutes_that_are_never_neighbours(log):
    path = log({"rain_mm": 0.2}, rows=np.isin(np.arange(100), [3, 10, 31, 70]))
    gauge = only(path, gaps="dry")
    assert gauge.rain_mmh[gauge.rain_mmh > 0].tolist() == [12] * 4


def test_a_list_of_mostly_single_tips_is_not_a_running_total(log):
    depth_mm = np.tile([0.2] * 23 + [0.4, 0.2], 12)
    times = pd.date_range("2024-03-01", periods=300, freq="min")
    assert only(log({"rain_mm": depth_mm}, times)).total_mm == pytest.approx(62.4)


def test_a_column_that_is_named_as_the_rate(log):
    assert curve(measure(log({"valor": RATE_MMH}), columns={"rain_mmh": "valor"})) == CURVE


def test_a_total_that_is_logged_only_when_it_changes(log):
    path = log({"rain_cum_mm": TOTAL_MM}, rows=WET | (np.arange(100) == 0))
    # The rain of the first row's own minute is unknown.
    assert curve(measure(path, gaps="dry", record_days=101 / 1440)) == CURVE


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({}, {"tip_mm": 0.2}),
        ({"rain_mm": 0.2}, {}),
        ({"Event": np.arange(1, 32)}, {"tip_mm": 0.2, "series": "Event"}),
    ],
)
def test_a_row_for_each_tip(log, columns, options):
    path = log(columns, times=TIMES.repeat((DEPTH_MM * 5).round().astype(int)))
    with pytest.raises(InputError, match="rain-tips"):
        measure(path, **options)
    assert curve(measure(path, kind="rain-tips", record_days=100 / 1440, **options)) == CURVE


def test_tips_in_seconds_give_rates_finer_than_a_bucket_a_minute(log):
    times = pd.date_range("2024-03-01 10:00:07", periods=50, freq="144s")
    gauge = only(log({}, times=times), kind="rain-tips", tip_mm=0.2)
    assert gauge.total_mm == pytest.approx(10, abs=1e-3)
    assert np.median(gauge.rain_mmh) == gauge.rain_mmh.max() == 5


def test_fast_samples_are_averaged_over_each_minute(log):
    times = pd.date_range("2024-03-01 00:00:10", periods=600, freq="10s")
    depth_mm = np.kron(DEPTH_MM, [0, 1, 0, 0, 0, 0])
    assert_allclose(only(log({"rain_mm": depth_mm}, times)).rain_mmh, RATE_MMH)


def test_a_column_with_a_slower_step_than_its_table(log):
    depth_mm = np.full(100, np.nan)
    depth_mm[9::10] = DEPTH_MM.reshape(10, 10).sum(axis=1)
    path = log({"rain_mm": depth_mm, "wind": 3})
    assert only(path).rain_mmh.max() == 27.6
    assert "the step is 10 minutes" in warnings_of(path)


def test_slower_rows_are_not_taken_as_one_minute(log):
    times = TIMES.append(pd.date_range(TIMES[-1], periods=6, freq="10min")[1:])
    path = log({"rain_mm": [*DEPTH_MM, 0, 5, 5, 0, 0]}, times)
    assert np.nanmax(only(path).rain_mmh) == 96
    assert "--max-gap-s" in warnings_of(path)
    assert_allclose(only(path, max_gap_s=600).rain_mmh[-5:], [0, 30, 30, 0, 0])


def test_daily_totals_are_refused(log):
    with pytest.raises(InputError, match="Daily totals"):
        measure(log({"rain_mm": DEPTH_MM}, pd.date_range("2024-01-01", periods=100)))


def test_a_weather_station_gives_its_depths(log):
    others = {
        "Temp (°C)": 21.5,
        "Snow (mm)": 3,
        "BattV": 12.5,
        "Nível (cm)": 80,
        "Rain rate (mm/h)": 2 * RATE_MMH,
    }
    result = measure(log({**others, "Rain (mm)": DEPTH_MM, "Daily rain (mm)": TOTAL_MM}))
    assert (list(result.series.gauges), curve(result)) == (["Rain (mm)"], CURVE)


def test_a_radio_log_with_rain_stays_a_radio_log(log):
    path = log({"rsl": -45 - 5 * DEPTH_MM, "rain_mmh": RATE_MMH})
    result = measure(path)
    assert result.curves.att_db.max() == 5
    assert 'give --series "rain_mmh"' in " ".join(result.series.notes.remarks)
    assert curve(measure(path, series="rain_mmh")) == CURVE
    with pytest.raises(InputError, match="georain measure"):
        fades(path, kind="rain-rate")


@pytest.mark.parametrize("key", ["station", "Pluviômetro", "gauge_id", "codEstacao"])
def test_gauges_named_in_each_row(log, key):
    columns = {key: ["a", "b"] * 100, "rain_mm": np.kron(DEPTH_MM, [1, 2])}
    path = log(columns, TIMES.repeat(2))
    assert measure(path).curves.groupby("gauge_id").rain_mmh.max().to_dict() == {"a": 96, "b": 192}
    assert curve(measure(path, link="a")) == CURVE


def test_the_saved_series_of_several_gauges_reads_back(log, tmp_path):
    path = log({"gauge_a_mm": DEPTH_MM, "gauge_b_mm": 2 * DEPTH_MM})
    first = measure(path, save_series=tmp_path / "rates.csv")
    assert first.curves.rain_mmh.tolist() == [*CURVE.values(), 24, 48, 120, 120, 192]
    pd.testing.assert_frame_equal(measure(tmp_path / "rates.csv").curves, first.curves)
