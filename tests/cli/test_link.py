import json

import pytest

from georain import predict_stations
from georain.models.registry import FAMILIES, TERRESTRIAL
from tests.support import cli, stations

LINK = ["link", "--lat", "45", "--lon", "5", "--frequency-ghz", "22.5", "--polarization", "V"]


def test_every_model_side_by_side():
    arguments = [*LINK, "--length-km", 2.6, "--rain-001-mmh", 28.167, "--fade-margin-db", 10]
    link = json.loads(cli(*arguments, "--json").stdout)
    models = {row["model"]: row for row in link["models"]}
    assert list(models) == list(TERRESTRIAL)
    assert models["p530-17"]["outage_percent"] == pytest.approx(0.005444, abs=5e-7)
    assert [
        link[name] for name in ("length_km", "latitude_deg", "rain_mmh_p0_01")
    ] == pytest.approx([2.6, 45, 28.167])
    printed = cli(*arguments).stdout
    assert "0.005444" in printed
    assert "Specific attenuation at 0.01 % (dB/km)" in printed


def test_a_station_gives_what_a_run_gives():
    station = json.loads(cli(*LINK, "--satellite-lon-deg", 13, "--json").stdout)
    expected = predict_stations(
        stations(5, 45, frequency_ghz=22.5, polarization="V", satellite_lon_deg=13)
    )
    assert [row["att_db_p0_01"] for row in station["models"]] == pytest.approx(
        expected[["att_db_p0_01", "itu_att_db_p0_01"]].iloc[0].tolist()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--length-km"),
        (["--length-km", 2, "--elevation-deg", 30], "either"),
        (["--length-km", 0], "--length-km"),
        (["--length-km", 2, "--frequency-ghz", 23000], "outside 1 to 1000 GHz"),
        (["--length-km", 2, "--fade-margin-db", "nan"], "--fade-margin-db"),
        (["--satellite-lon-deg", 170], "below the horizon"),
    ],
)
def test_refusals(arguments, message):
    done = cli(*LINK, *arguments)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_models_lists_every_citation_and_range():
    listed, printed = json.loads(cli("models", "--json").stdout), cli("models").stdout
    assert len(listed) == sum(map(len, FAMILIES.values()))
    assert all(model["citation"] in printed and model["range"] in printed for model in listed)
    assert listed[0]["range"] == "0.001–0.1 %, 1–60 km, 1–100 GHz"
