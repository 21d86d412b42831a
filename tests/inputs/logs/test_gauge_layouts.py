"""Units, quality marks and moving sums, in the layouts of real loggers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, fades, measure
from tests.support import cli

TIPS = np.zeros(400)
for start, scale in ((20, 1), (100, 2), (200, 1), (300, 3)):
    TIPS[start : start + 8] = scale * np.array([1, 2, 5, 8, 4, 3, 1, 1])
DEPTH_MM = (0.2 * TIPS).round(1)
INCHES = DEPTH_MM / 25.4
MOVING_MM = np.convolve(DEPTH_MM, np.ones(10))[:400].round(1)
TIMES = pd.date_range("2024-03-01 00:01", periods=400, freq="min")


@pytest.fixture
def log(tmp_path):
    def log(columns, top="", **keywords):
        timed = columns if "sep" in keywords else {"time": TIMES, **columns}
        text = top + pd.DataFrame(timed).to_csv(index=False, lineterminator="\n", **keywords)
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return tmp_path / "log.csv"

    return log


def check(path, expected_mm=DEPTH_MM, **options):
    result = measure(path, **options)
    assert_allclose(result.series_frame().rain_mmh, 60 * expected_mm, atol=1e-3)
    return " ".join(result.series.notes.warnings)


@pytest.mark.parametrize(
    ("header", "unit_mm"),
    [
        *(
            (f"Rain ({unit})", 0.1)
            for unit in ("1/10 mm", "mm x10", "mm*10", "10*mm", "mm/10", "mm x 0.1", "10^-1 mm")
        ),
        ("Chuva (décimos de mm)", 0.1),
        ("rain_mm_x100", 0.01),
        ("Rain rate (mm/h x10)", 0.1 / 60),
        ("Rain (mm/10 min)", 0.1),
        ("rain_0.01in", 0.254),
        ("Precip (hundredths of inch)", 0.254),
    ],
)
def test_a_stated_factor_is_applied(log, header, unit_mm):
    check(log({header: (DEPTH_MM / unit_mm).round(6)}))


@pytest.mark.parametrize("header", ["RR (1/10 mm)", "RR (0.1 mm)"])
def test_one_fractional_cell_keeps_the_factor(log, header):
    tenths = np.r_[0, 0.5, 2 * TIPS[2:]]
    check(log({header: tenths}), tenths / 10)


def test_a_doubtful_factor_is_warned_of_and_scale_replaces_it(log):
    path = log({"RR (1/10 mm)": DEPTH_MM})
    assert "give --scale 1." in check(path, DEPTH_MM / 10)
    check(path, scale=1)
    check(log({"Precip (hundredths of inch)": 100 * INCHES}), scale=0.254)


@pytest.mark.parametrize(
    ("name", "unit", "values"), [("RainRate", "in/hr", 60 * INCHES), ("Rain_Tot", "in", INCHES)]
)
def test_the_units_row_of_a_campbell_logger(log, name, unit, values):
    top = (
        '"TOA5","St","CR1000","1","OS","CPU:x.CR1","1","Min1"\n'
        f'"TIMESTAMP","RECORD","{name}"\n"TS","RN","{unit}"\n"","","Smp"\n'
    )
    check(log({"record": range(400), name: values}, top, header=False))


@pytest.mark.parametrize(
    "columns",
    [
        {"rain_rate": 60 * INCHES, "unit": "in/h"},
        {"precipitation": INCHES, "unit": "in"},
        {"temp": 20, "temp_unit": "C", "Lluvia": INCHES, "Unidad": "pulgadas"},
    ],
)
def test_a_column_of_units(log, columns):
    check(log(columns))


def test_two_units_that_disagree_are_refused(log):
    with pytest.raises(InputError, match="the unit in, but its name has another"):
        measure(log({"rain_mm": INCHES, "unit": "in"}))


def test_moving_sums(log):
    path = log({"rain_mm": MOVING_MM})
    with pytest.raises(InputError, match="moving sum of 10 rows"):
        measure(path)
    warnings = check(path, MOVING_MM, kind="rain-depth")
    assert "moving sum of 10 rows" in warnings
    assert "adds up to 350 mm" in warnings
    with pytest.raises(InputError, match="moving sum cannot be used"):
        measure(log({"Rain last 10 min (mm)": MOVING_MM}), kind="rain-depth")


@pytest.mark.parametrize(("name", "good", "bad"), [("quality", "Good", "Bad"), ("QC", "", "ruim")])
def test_rows_marked_bad_are_warned_of_and_the_remedy_works(log, name, good, bad):
    is_bad = np.arange(400) // 5 == 12
    path = log({"rain_mm": np.where(is_bad, 8, DEPTH_MM), name: np.where(is_bad, bad, good)})
    assert f'--where "{name}!={bad}"' in cli("measure", path).stderr
    (gauge,) = measure(path, where=f"{name}!={bad}").series.gauges.values()
    assert (gauge.total_mm, gauge.observed_s) == pytest.approx((35, 395 * 60))


def test_where_in_fades(log):
    path = log({"att_db": TIPS, "quality": np.where(np.arange(400) < 50, "bad", "ok")})
    assert len(fades(path, threshold=3).events) == 4
    assert len(fades(path, threshold=3, where="quality=ok").events) == 3
    assert "leaves out no row" in cli("measure", path, "--where", "quality!=bda").stderr
    with pytest.raises(InputError, match="leaves no row"):
        fades(path, threshold=3, where="quality=good")


def test_the_german_weather_service(log):
    time = TIMES.strftime("%Y%m%d%H%M")
    columns = {"STATIONS_ID": 44, "MESS_DATUM": time, "QN": 3, "RS_01": DEPTH_MM}
    check(log(columns | {"RTH_01": -999, "RS_IND_01": 0, "eor": "eor"}, sep=";"))


def test_labelled_values_above_the_header(log):
    columns = {
        "Data": TIMES.strftime("%Y/%m/%d"),
        "Hora UTC": TIMES.strftime("%H%M UTC"),
        "PRECIPITAÇÃO TOTAL, HORÁRIO (mm)": DEPTH_MM,
    }
    path = log(columns, "REGIAO:;SE\nUF:;SP\nLATITUDE:;-23,49\n", sep=";", decimal=",")
    assert "not those of a moving sum" in check(path)


def test_a_rate_is_preferred_to_sums(log):
    sums = {f"{span} Rain(mm)": DEPTH_MM.cumsum() for span in ("Hourly", "Event", "Weekly")}
    check(log({"Rain Rate(mm/h)": 60 * DEPTH_MM, **sums}))
