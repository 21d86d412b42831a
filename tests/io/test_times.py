import numpy as np
import pandas as pd
import pytest

from georain import InputError
from georain.io import text
from georain.studies.attenuation_series import load_series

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
            ]
        ),
        {"time": (TIMES - pd.Timedelta("3.5h")).strftime("%Y-%m-%dT%H:%M:%S-03:30")},
        {"time": (TIMES + pd.Timedelta("2h")).strftime("%Y-%m-%d %H:%M:%S +0200")},
        {"Data": TIMES.strftime("%d/%m/%Y"), "Hora": TIMES.strftime("%H:%M:%S")},
        {"Data e hora": TIMES.strftime("%d/%m/%Y %H:%M")},
        {"date": TIMES.strftime("%d/%m/%Y %H:%M")},
        {"time": np.array(EXPECTED_MS) // 1000},
        {"time": EXPECTED_MS},
        {"time": (np.array(EXPECTED_MS) / 86_400_000 + 25_569).round(8)},
    ],
    ids=lambda columns: str(next(iter(columns.values()))[0]),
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
