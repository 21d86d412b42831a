"""`--help` in groups, and `-v`."""

import json
import re

import pytest

from tests.support import DATA, EXAMPLE, cli


def test_the_everyday_options_come_first():
    text = cli("run", "--help").output
    headings = re.findall(r"^(\w.*):$", text, re.MULTILINE)
    assert headings == [
        "Main options",
        "Earth stations",
        "Reading the input",
        "Climate and models",
        "Terrain and multipath",
        "Pairs and interference",
        "Batch runs",
        "Messages",
    ]
    main_options = text[: text.index("Reading the input")]
    assert all(flag in main_options for flag in ("--output", "--percent", "--model", "--set"))


@pytest.mark.parametrize(
    "name",
    "run check link coverage connect channels routes map report measure fades convert score "
    "fit".split(),
)
def test_every_study_can_be_verbose(name):
    assert "-v, --verbose" in cli(name, "--help").output


def test_verbose_shows_the_columns_and_each_step_once(tmp_path):
    done = cli("run", EXAMPLE, "-o", tmp_path / "out.gpkg", "-v")
    assert re.search(r"frequency_ghz +frequency_ghz", done.stdout)
    steps = re.findall(r"^ +\d+\.\d{3} s  (.*)$", done.stderr, re.MULTILINE)
    assert len(steps) == len(set(steps))
    assert (steps[0], steps[-1]) == ("reading sao_paulo.gpkg", "writing")
    assert {"link_attenuation: rain attenuation", "pair_attenuation", "hubs"} <= set(steps)


def test_verbose_keeps_json_clean_and_ends_with_its_command():
    source = DATA / "inputs" / "clean.csv"
    assert json.loads(cli("check", source, "-v", "--json").stdout)["links"] == 4
    assert cli("check", source).stderr == ""
