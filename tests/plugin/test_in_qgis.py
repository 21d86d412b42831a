"""Each test in inside/, run in one real QGIS window with the plugin installed from its zip."""

import ast
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qgis_plugin.desktop import run_in_qgis

INSIDE = Path(__file__).with_name("inside")
TESTS = [
    f"{path.name}::{node.name}"
    for path in sorted(INSIDE.glob("test_*.py"))
    for node in ast.parse(path.read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
]


@pytest.fixture(scope="module")
def session(request, qgis, plugin_zip, tmp_path_factory):
    """The cases of each test that was selected, and what QGIS printed."""
    home = tmp_path_factory.mktemp("qgis") / "perfil de João"
    report = home / "report.xml"
    chosen = [i.callspec.params["test"] for i in request.session.items if i.path == request.path]
    arguments = [f"--junitxml={report}", f"--basetemp={home / 'área de trabalho'}"]
    arguments += [str(INSIDE / test) for test in chosen]
    done = run_in_qgis(INSIDE / "run.py", arguments, plugin_zip=plugin_zip, home=home)
    assert report.exists(), f"QGIS ended with {done.returncode}:\n{done.stdout[-6000:]}"

    cases = defaultdict(list)
    for case in ElementTree.parse(report).iter("testcase"):
        cases[f"{case.get('classname')}.py::{case.get('name').partition('[')[0]}"].append(case)
    return cases, done.stdout


@pytest.mark.parametrize("test", TESTS)
def test_inside(session, test):
    cases, output = session
    assert cases[test], f"It did not run:\n{output[-6000:]}"
    faults = [
        f"{case.get('name')}:\n{fault.text}"
        for case in cases[test]
        for fault in case
        if fault.tag in ("failure", "error", "skipped")
    ]
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)
