"""The Python interface: what an editor sees, and what programs of earlier releases rely on."""

import inspect
import json
import pickle
import pydoc
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from importlib.util import find_spec

import click
import pytest

import georain
from georain.cli import main
from georain.core.flags import Flag
from tests.support import DATA, ROOT, lacking

FUNCTIONS = [name for name in georain.__all__ if inspect.isfunction(getattr(georain, name))]
RELEASES = [json.loads(path.read_text()) for path in sorted(DATA.glob("interface_*.json"))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_keyword_is_real_and_explained(name):
    function = getattr(georain, name)
    text = pydoc.render_doc(function, renderer=pydoc.plaintext)
    for parameter in inspect.signature(function).parameters.values():
        assert parameter.kind is not parameter.VAR_KEYWORD
        assert f"    {parameter.name} : " in text
    assert ">>> " in text


def test_run_has_a_keyword_for_every_option():
    assert {f.name for f in fields(georain.Options)} <= {*inspect.signature(georain.run).parameters}


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(georain.InputError, match="Did you mean overwrite"):
        georain.run("links.gpkg", overwite=True)


def test_a_type_checker_knows_the_keywords(tmp_path):
    if not find_spec("mypy"):
        lacking("mypy")
    program = tmp_path / "program.py"
    program.write_text(
        "import georain\n"
        "count: int = georain.run('a.gpkg', percent=[0.1], snap_m=5).links\n"
        "georain.run('a.gpkg', snap=5)\n"
        "georain.run('a.gpkg', worst='3')\n"
    )
    command = [sys.executable, "-m", "mypy", "--no-error-summary", program]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    errors = [line.split(":")[-4:] for line in done.stdout.splitlines() if ": error:" in line]
    assert len(errors) == 2, done.stdout
    assert 'Unexpected keyword argument "snap"' in done.stdout
    assert 'Argument "worst"' in done.stdout


@pytest.mark.parametrize("release", RELEASES)
class TestAnEarlierRelease:
    @pytest.mark.filterwarnings("ignore:.* has moved to:DeprecationWarning")
    def test_its_names_import_from_their_modules(self, release):
        for module, names in release["modules"].items():
            assert [name for name in names if not hasattr(import_module(module), name)] == []

    def test_its_arguments_are_still_there_in_order(self, release):
        for name, (positional, keywords) in release["functions"].items():
            now = list(inspect.signature(getattr(georain, name)).parameters)
            assert now[: len(positional)] == positional
            assert set(keywords) <= set(now)

    def test_its_results_keep_their_attributes(self, release):
        for name, attributes in release["classes"].items():
            now = getattr(georain, name)
            assert set(attributes) <= {*dir(now), *(field.name for field in fields(now))}

    def test_its_command_line_flags_are_still_there(self, release):
        for name, flags in release["commands"].items():
            command = main.get_command(click.Context(main), name)
            assert set(flags) <= {flag for parameter in command.params for flag in parameter.opts}

    def test_its_flag_bits_are_the_same(self, release):
        assert {name: int(Flag[name]) for name in release["flags"]} == release["flags"]


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("from georain.studies.frames import predict_links as it", "predict_links"),
        ("from georain.studies.planning import connect as it", "connect"),
        ("from georain.studies import summary; it = summary.Summary", "Summary"),
    ],
)
def test_an_old_import_warns_in_the_callers_line(statement, name):
    for module in ("frames", "summary"):
        sys.modules.pop(f"georain.studies.{module}", None)
        vars(import_module("georain.studies")).pop(module, None)
    scope = {}
    with pytest.warns(DeprecationWarning, match="has moved to") as caught:
        exec(compile(statement, "program.py", "exec"), scope)
    assert scope["it"] is getattr(georain, name)
    assert {warning.filename for warning in caught} == {"program.py"}


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(georain.run)) is georain.run
