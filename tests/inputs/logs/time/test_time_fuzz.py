"""Damaged dates and times give a time or a clear error, and never a traceback."""

import math
import random

import pytest

from georain import InputError, measure
from georain.inputs.logs.time.dates import date_in, days_ms

FORMS = (
    "2024-08-12T11:3{}:00Z",
    "2024-08-12 11:3{}:00.5-03:00",
    "25/08/2024 11h3{}",
    "Mon Aug 12 11:3{}:00 BRT 2024",
    "12 de agosto de 2024 1:0{} p.m.",
    "20240812113{}",
    "172346220{}",
    "45516.47{}",
    "11:3{}",
    "113{}",
)
PIECES = (*"0123456789:-/.,+ TZhe٣²é\0", "99", "0000", "9" * 25, "e400", "e18", "pm", "feb", "nan")
HEADERS = (
    "time",
    "time_s",
    "time_h",
    "unix_time",
    "hhmm",
    "date",
    "date;time",
    "year;month;day;hour",
)


def damaged(text, dice):
    for _ in range(dice.randint(1, 3)):
        start = dice.randint(0, len(text))
        text = text[:start] + dice.choice(("", *PIECES)) + text[start + dice.randint(0, 3) :]
    return text


def fuzzed_log(dice):
    form, header = dice.choice(FORMS), dice.choice(HEADERS)
    form = (
        damaged(form.replace("{}", "#"), dice).replace("#", "{}") if dice.random() < 0.5 else form
    )
    date = {"date;time": "2024-08-12;", "year;month;day;hour": "2024;8;12;"}.get(header, "")
    cells = [date + form.format(row) for row in range(6)]
    for row in dice.sample(range(6), dice.randint(0, 2)):
        cells[row] = damaged(cells[row], dice)
    column, value = dice.choice((("rsl", -45), ("rain_mm", 0)))
    return "\n".join([f"{header};{column}", *(f"{cell};{value}" for cell in cells)])


@pytest.mark.parametrize("seed", range(3))
def test_logs_with_damaged_times(tmp_path, seed):
    dice, read = random.Random(seed), 0
    for _ in range(40):
        (tmp_path / "log.csv").write_text(fuzzed_log(dice), encoding="utf-8")
        try:
            time = measure(tmp_path / "log.csv").series_frame().time
        except InputError:
            continue
        read += 1
        assert time.is_monotonic_increasing
    assert read


@pytest.mark.parametrize(
    ("hours", "cause"), [("1e40\n2e40", "0 readable times"), ("1\n2\n2e7", "limit of 100 years")]
)
def test_times_beyond_any_record(tmp_path, hours, cause):
    (tmp_path / "log.csv").write_text("time_h,rsl\n" + f"{hours}\n".replace("\n", ",-45\n"))
    with pytest.raises(InputError, match=cause):
        measure(tmp_path / "log.csv")


def test_damaged_dates():
    dice = random.Random(0)
    for _ in range(2000):
        text = damaged(dice.choice(("2024-08-12", "25/08/24", "12 ago 2024", "20240812")), dice)
        assert date_in(text) in text.lower()
        (day_ms,) = days_ms([text], dice.choice(("dmy", "mdy", "ymd")))
        assert math.isnan(day_ms) or day_ms % 86_400_000 == 0
