import numpy as np
import pandas as pd
import pytest

from georain import InputError
from georain.io.formats import text
from georain.studies.measurements.series import load_series

TIMES = pd.date_range("2024-08-12 11:30", periods=40, freq="45min")
EXPECTED_MS = TIMES.as_unit("ms").astype("int64").tolist()


def load(tmp_path, columns, name="log.csv", **options):
    pd.DataFrame({**columns, "att_db": 1.5}).to_csv(tmp_path / name, index=False)
    return load_series(tmp_path / name, **options)


@pytest.mark.parametrize(
    "columns",
    [
        *(
            {"Timestamp": TIMES.strftime(pattern)}
            for pattern in [
                "%Y-%m-%d %H:%M:%S",
                "%Y-%m-%dT%H:%M:%S.000000Z",
                "%Y/%m/%d %H:%M",
                "%d/%m/%Y %H:%M:%S",
                "%d.%m.%Y %H:%M:%S,0",
                "%m/%d/%Y %I:%M %p",
                "%d-%b-%Y %H:%M:%S UTC",
                "%a, %B %d, %Y %H:%M",
                "%d de agosto de %Y %Hh%M",
                "%Y%m%d%H%M%S",
                "%Y%m%dT%H%M",
                "%Y%m%d%H%M",
                "%Y%m%d_%H%M%SZ",
                "%d%m%Y%H%M",
                "%a %b %d %H:%M:%S %Y",
                "%a %b %d %H:%M:%S UTC %Y",
                "%Y-%m-%d %H%M UTC",
                "%H:%M %d/%m/%Y",
            ]
        ),
        {"time": (TIMES - pd.Timedelta("3.5h")).strftime("%Y-%m-%dT%H:%M:%S-03:30")},
        {"time": (TIMES + pd.Timedelta("2h")).strftime("%Y-%m-%d %H:%M:%S +0200")},
        {"Data": TIMES.strftime("%d/%m/%Y"), "Hora": TIMES.strftime("%H:%M:%S")},
        {"time": (TIMES - pd.Timedelta("3h")).strftime("%d/%m/%Y %H:%M BRT")},
        {"time": (TIMES + pd.Timedelta("2h")).strftime("%a %b %d %H:%M:%S CEST %Y")},
        {"time": (TIMES - pd.Timedelta("3h")).strftime("%Y-%m-%d %I:%M %p GMT-3")},
        {"Data": TIMES.strftime("%Y/%m/%d"), "Hora UTC": TIMES.strftime("%H%M UTC")},
        {"date": TIMES.strftime("%Y%m%d"), "time": 100 * TIMES.hour + TIMES.minute},
        {"date": TIMES.date, "time_s": 3600 * TIMES.hour + 60 * TIMES.minute},
        {"date": TIMES.date, "Hour": TIMES.hour, "Minute": TIMES.minute},
        {"date": TIMES.date, "timestamp": TIMES},
        {"Year": 2024, "Month": 8, "Day": TIMES.day, "Hour": TIMES.hour, "Min": TIMES.minute},
        {"YY": 24, "MM": 8, "DD": TIMES.day, "hh": TIMES.hour, "mm": TIMES.minute, "ss": 0},
        {"Dia": TIMES.day, "Mês": 8, "Ano": 2024, "Hora": TIMES.strftime("%H:%M")},
        {"year": 2024, "month": 8, "day": TIMES.day, "time": TIMES.strftime("%H:%M")},
        {"timestamp": TIMES, "year": 2024, "month": 8, "day": TIMES.day, "hour": TIMES.hour},
        {"time_ms": EXPECTED_MS},
        {"time_h": np.array(EXPECTED_MS) / 3_600_000},
        {"time": TIMES.strftime("%Y%m%d%H%M.0")},
        {"Date (dd/mm/yyyy)": TIMES.strftime("%d/%m/%Y"), "Time (hh:mm:ss)": TIMES.time},
        {"Data (dd/mm/aaaa)": TIMES.strftime("%d/%m/%Y %H:%M")},
        {"Time (dd/mm/yyyy hh:mm)": TIMES.strftime("%d/%m/%Y %H:%M")},
        {"Date": TIMES.date, "Time (h:m:s)": TIMES.time},
        {"time": np.array(EXPECTED_MS) * 1000},
        {"Data e hora": TIMES.strftime("%d/%m/%Y %H:%M")},
        {"date": TIMES.strftime("%d/%m/%Y %H:%M")},
        {"time": np.array(EXPECTED_MS) // 1000},
        {"time": EXPECTED_MS},
        {"time": (np.array(EXPECTED_MS) / 86_400_000 + 25_569).round(8)},
    ],
    ids=lambda columns: " ".join(f"{n}={np.ravel(v)[0]}" for n, v in columns.items()),
)
def test_the_usual_spellings(tmp_path, columns):
    series = load(tmp_path, columns)
    assert (series.time_ms.tolist(), series.notes.warnings) == (EXPECTED_MS, [])


def test_an_ambiguous_day_and_month_is_refused_with_its_option(tmp_path):
    columns = {"time": TIMES[:5].strftime("%d/%m/%Y %H:%M")}
    with pytest.raises(InputError, match=r"12/08/2024.*--date-order dmy or --date-order mdy"):
        load(tmp_path, columns)
    assert load(tmp_path, columns, date_order="dmy").time_ms.tolist() == EXPECTED_MS[:5]
    assert load(tmp_path, columns, date_order="mdy").time_ms[0] - EXPECTED_MS[0] == 118 * 86_400_000
    with pytest.raises(InputError, match="--date-order"):
        load(tmp_path, {"time": TIMES.strftime("%d/%m/%y %H:%M")})


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%H:%M:%S"])
def test_daily_files_are_one_record_and_settle_each_other_s_dates(tmp_path, pattern):
    for day, times in TIMES.to_series().groupby(TIMES.date):
        pd.DataFrame({"time": times.dt.strftime(pattern), "att_db": 1}).to_csv(
            tmp_path / f"log {day}.csv", index=False
        )
    assert load_series(tmp_path).time_ms.tolist() == EXPECTED_MS


@pytest.mark.parametrize(
    "name", ["%d-%m-%Y", "rx_%d%m%Y", "%d%b%Y", "%Y/%m/%d", "link 7 %Y%m%d", "%m.%d.%Y"]
)
@pytest.mark.parametrize("clock", ["time", "time_s", "hhmmss time"])
def test_the_date_in_a_daily_file_s_name(tmp_path, name, clock):
    for day, times in TIMES.to_series().groupby(TIMES.date):
        cells = {
            "time": times.dt.strftime("%H:%M"),
            "time_s": (times - times.dt.normalize()).dt.seconds,
            "hhmmss time": times.dt.strftime("%H%M%S").astype(int),
        }
        path = tmp_path / f"{day.strftime(name)}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        pd.DataFrame({clock: cells[clock], "att_db": 1}).to_csv(path, index=False)
    series = load_series(tmp_path)
    assert (series.time_ms.tolist(), series.notes.warnings) == (EXPECTED_MS, [])


@pytest.mark.parametrize("pattern", ["%y%m%d%H%M", "%y%m%d%H%M%S"])
@pytest.mark.parametrize("year", [2005, 2017, 2020, 2024])
def test_packed_digits_are_not_unix_time(tmp_path, pattern, year):
    times = pd.date_range(f"{year}-10-08 11:30", periods=40, freq="45min")
    columns = {"time": times.strftime(pattern).astype(int)}
    with pytest.raises(InputError, match=r"--date-order ymd.*unix_time"):
        load(tmp_path, columns)
    read_ms = load(tmp_path, columns, date_order="ymd").time_ms
    assert read_ms.tolist() == times.as_unit("ms").astype("int64").tolist()


def test_other_plain_numbers(tmp_path):
    hours = pd.date_range("2024-08-12", periods=30, freq="1h")
    read_ms = load(tmp_path, {"time": hours.strftime("%Y%m%d%H")}).time_ms
    assert read_ms.tolist() == hours.as_unit("ms").astype("int64").tolist()
    assert load(tmp_path, {"time_ms": [900_000_000, 900_000_500, 900_001_000]}).step_ms == 500
    assert load(tmp_path, {"unix_time": [1701011200, 1701011210]}).step_ms == 10_000
    with pytest.raises(InputError, match="unknown unit"):
        load(tmp_path, {"time": [200_000_000, 200_000_500]})


def test_refusals_show_the_time_as_written(tmp_path):
    with pytest.raises(InputError, match=r"log\.csv: The time zone CST.*-06:00"):
        load(tmp_path, {"time": TIMES.strftime("%Y-%m-%d %H:%M CST")})
    with pytest.raises(InputError, match=r"log\.csv starts with '11:30'.*needs a date"):
        load(tmp_path, {"time": TIMES.strftime("%H:%M")})


def test_a_workbook_s_own_dates(tmp_path):
    pd.DataFrame({"Date": TIMES.date, "Time": TIMES.time, "att_db": 1}).to_excel(
        tmp_path / "log.xlsx"
    )
    assert load_series(tmp_path / "log.xlsx").time_ms.tolist() == EXPECTED_MS


def test_elapsed_time_needs_its_unit(tmp_path):
    assert load(tmp_path, {"time_s": [0, 2, 4]}).step_ms == 2000
    with pytest.raises(InputError, match="time_s"):
        load(tmp_path, {"time": [0, 2, 4]})


def test_rows_out_of_order_repeated_or_without_a_time(tmp_path):
    times = [
        *TIMES[::-1].astype(str),
        str(TIMES[3]),
        "soon",
        "2024-02-30 10:00",
        "2024-08-12 25:00",
    ]
    series = load(tmp_path, {"time": times})
    assert series.time_ms.tolist() == EXPECTED_MS
    assert series.notes.warnings == ["Rows with no readable time, left out: 3."]


def test_two_links_in_one_column_are_refused(tmp_path):
    with pytest.raises(InputError, match="a column of its own"):
        load(tmp_path, {"time": TIMES.repeat(2), "level": [-50, -60] * 40}, series=["level"])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_long_file_is_read_in_parts(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(text, "_CHARACTERS_AT_ONCE", 300)
    rows = "".join(f"{time:%d/%m/%Y %H:%M};{index},5\r\n" for index, time in enumerate(TIMES))
    (tmp_path / "log.csv").write_bytes(
        f"Estação 4\r\n\r\nHora;Atenuação\r\n{rows}".encode(encoding)
    )
    series = load_series(tmp_path / "log.csv")
    assert (series.time_ms.tolist(), series.att_db["Atenuação"].tolist()) == (
        EXPECTED_MS,
        [n + 0.5 for n in range(40)],
    )
    lines = [part.source_row for part in text.read_text_in_parts(tmp_path / "log.csv", None)]
    assert (len(lines) > 2, np.concatenate(lines).tolist()) == (True, list(range(4, 44)))
