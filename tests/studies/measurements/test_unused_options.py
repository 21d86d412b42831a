"""A flag that would have no effect stops a measurement command, which works without it."""

import shlex

import pytest

from tests.support import DATA, ROOT, cli

FILES = {
    "levels": DATA / "faults" / "data_rate_as_rain.csv",
    "gauge": DATA / "faults" / "gauge_series.csv",
    "curves": ROOT / "examples" / "curves.csv",
    "rio": DATA / "published" / "rio_radiometers.csv",
}
CONVERT = "convert rio --column att_db=measured_53_db --from-elevation-deg 53 --to-elevation-deg 90"


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("measure levels", "--column frequency_ghz=dl_rate"),
        ("measure levels", "--column att_db=rssi"),
        ("measure levels", "--medium-k 280"),
        ("measure levels", "--gaps dry"),
        ("measure levels", "--date-order dmy"),
        ("measure levels", "--layer Sheet1"),
        ("fades levels", "--clear-k 20"),
        ("fades levels --kind attenuation --series dl_rate", "--transmit none"),
        ("measure gauge", "--sign flip"),
        ("measure gauge", "--record-days 365"),
        ("measure gauge", "--tip-mm 0.2"),
        ("score curves", "--set fade_margin_db=30"),
        ("score curves", "--set altitude_m=700"),
        ("score curves", "--rain-height 4"),
        ("score curves", "--correlation-km 2"),
        ("score curves", "--crs EPSG:31983"),
        ("score curves --column predicted_db=length_km", "--rain zone:N"),
        ("fit curves --model souza1", "--set tx_power_dbm=20"),
        (CONVERT, "--column elevation_deg=percent"),
        (f"{CONVERT} --cell-km 5", "--column rain_mmh=rain_mmh"),
        (f"{CONVERT} --height-km 4", "--lat -23 --lon -43"),
    ],
)
def test_an_unused_flag_stops_the_command(command, unused):
    arguments = [FILES.get(word, word) for word in shlex.split(command)]
    refused = cli(*arguments, *shlex.split(unused))
    assert refused.exit_code == 2
    assert unused.split()[0] in refused.stderr
    assert "Leave" in refused.stderr or "In its place" in refused.stderr
    assert cli(*arguments).exit_code == 0


def test_a_rain_source_is_unused_beside_measured_rain(tmp_path):
    (tmp_path / "own.csv").write_text(
        "lat,lon,length_km,frequency_ghz,percent,rain_mmh,att_db\n"
        "45,9,5,23,0.1,12,9\n45,9,5,23,0.01,40,22\n"
    )
    arguments = ("score", tmp_path / "own.csv", "--rain", "zone:K")
    assert "--rain would have no effect" in cli(*arguments).stderr
    assert cli(*arguments, "--column", "rain_mmh=").exit_code == 0
