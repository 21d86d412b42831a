import json

import pytest

import georain
from georain.models.registry import DIFFERENTIAL
from tests.support import GEOD, SAO_PAULO, cli, star

LON, LAT, _ = GEOD.fwd(*SAO_PAULO, 180, 2500)
PLACE = ["link", "--lon", LON, "--lat", LAT, "--frequency-ghz", 23, "--polarization", "V"]
LINK = [*PLACE, "--length-km", 5]
PAIR = ["--interferer-length-km", 4, "--angle-deg", 30]
COLUMNS = ["diff_db_p0_1", "diff_db_p0_01", "diff_db_p0_001"]


def by_model(*flags):
    link = json.loads(cli(*LINK, *PAIR, *flags, "--json").stdout)
    return {row["model"]: [row[name] for name in COLUMNS] for row in link["differential_models"]}


@pytest.mark.parametrize(
    ("flags", "frequency_ghz", "options"),
    [
        ([], 23, {}),
        (
            ["--interferer-frequency-ghz", 22, "--model", "p530-17", "--correlation-km", 3],
            22,
            {"model": "p530-17", "correlation_km": 3},
        ),
    ],
)
def test_every_differential_model_gives_what_a_run_gives(flags, frequency_ghz, options):
    ours_db, links = by_model(*flags), star([180, 210], [5, 4], frequency_ghz=[23, frequency_ghz])
    assert list(ours_db) == list(DIFFERENTIAL)
    for name, diff_db in ours_db.items():
        used = options if name in ("lognormal", "copula") else {"model": options.get("model")}
        pairs = georain.predict_pairs(links, differential=name, **used)
        assert diff_db == pytest.approx(
            pairs[pairs.delta_d_km > 0][COLUMNS].iloc[0].tolist(), rel=1e-5
        )


def test_the_printed_table():
    printed = cli(*LINK, *PAIR, "--percent", "2,0.01").stdout.partition("Differential att")[2]
    assert f"{by_model()['copula'][1]:.2f}  percent_range" in printed


def test_constants_of_a_differential_model_are_used(tmp_path):
    path = tmp_path / "constants.toml"
    path.write_text("[differential.souza]\na1=0\na2=0\na3=1\na4=0.5\na5=0\na6=0\n")
    wanted = json.loads(cli(*LINK, "--json").stdout)["models"][0]
    assert by_model("--constants", path)["souza"][1] == pytest.approx(wanted["att_db_p0_01"] / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*LINK, *PAIR[:2]], "Give --angle-deg, or leave out --interferer-length-km."),
        ([*LINK, *PAIR[2:]], "Give --interferer-length-km, or leave out --angle-deg."),
        ([*LINK, "--interferer-frequency-ghz", 22], "leave out --interferer-frequency-ghz."),
        ([*LINK, "--model", "crane"], "leave out --model."),
        ([*LINK, "--correlation-km", 2], "leave out --correlation-km."),
        ([*PLACE, "--elevation-deg", 30, *PAIR], "needs a terrestrial link"),
        ([*LINK, *PAIR, "--angle-deg", 200], "--angle-deg"),
        ([*LINK, *PAIR, "--interferer-length-km", 0], "--interferer-length-km"),
        ([*LINK, *PAIR, "--interferer-frequency-ghz", 23000], "--interferer-frequency-ghz"),
    ],
)
def test_refusals(arguments, message):
    done = cli(*arguments)
    assert (done.exit_code, message in done.stderr) == (2, True)
