"""The units and time zones of a logged series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import measure

FADE_DB = np.r_[np.zeros(20), 1, 3, 6, 3, 1, np.zeros(15)]
TIMES = pd.date_range("2024-03-01", periods=len(FADE_DB), freq="1min")


@pytest.fixture
def series(tmp_path):
    def series(**columns):
        pd.DataFrame(columns).to_csv(tmp_path / "log.csv", index=False)
        return measure(tmp_path / "log.csv").series_frame()

    return series


# Each is -40 dBm. A wrong factor cancels in a column of one unit, so the column mixes them.
@pytest.mark.parametrize("cell", ["-70 dBW", "1e-7 W", "1e-4 mW", "0.1 uW", "100 nW", "100000 pW"])
def test_a_level_in_another_unit(series, cell):
    cells = [f"{-40 - fade_db:g} dBm" for fade_db in FADE_DB]
    cells[5] = cell
    assert_allclose(series(time=TIMES, rsl=cells).att_db, FADE_DB, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "per_hour"),
    [("time_ms", 3_600_000), ("time_s", 3600), ("time_min", 60), ("time_h", 1)],
)
def test_elapsed_time(series, name, per_hour):
    found = series(**{name: np.arange(len(FADE_DB)) * per_hour}, att_db=FADE_DB)
    assert set(found.time.diff().dropna()) == {pd.Timedelta(hours=1)}


# The offsets are those of the IANA time zone database.
ZONES = {
    -8: "PST",
    -7: "PDT",
    -6: "MDT",
    -5: "EST COT PET",
    -4: "EDT CLT",
    -3.5: "-03:30 -0330",
    -3: "BRT ART UYT CLST",
    -2: "BRST",
    0: "UTC GMT WET",
    1: "CET WEST WAT",
    2: "CEST EET SAST",
    3: "EEST MSK EAT",
    5.75: "+05:45",
    8: "SGT HKT",
    9: "JST KST",
    10: "AEST",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}


def test_every_time_zone_becomes_utc(series):
    zones = [(hours, name) for hours, names in ZONES.items() for name in names.split()]
    utc = pd.date_range("2024-03-01", periods=len(zones), freq="1min")
    local = [
        f"{time + pd.Timedelta(hours=hours):%Y-%m-%d %H:%M:%S} {name}"
        for time, (hours, name) in zip(utc, zones, strict=True)
    ]
    assert series(time=local, att_db=np.zeros(len(zones))).time.tolist() == utc.tolist()
