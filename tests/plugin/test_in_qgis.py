"""Each test in inside/, run in one real QGIS window with the plugin installed from its zip."""

import ast
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qgis_plugin.desktop import run_in_qgis
from tests.plugin import qgis_python

INSIDE = Path(__file__).with_name("inside")
TESTS = [
    f"{path.name}::{node.name}"
    for path in sorted(INSIDE.glob("test_*.py"))
    for node in ast.parse(path.read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
]


@pytest.fixture(scope="module")
def run_pytest(qgis_desktop, plugin_zip, tmp_path_factory):
    """Run tests inside QGIS. Returns the cases of each test, and what QGIS printed."""
    packages = qgis_python.provide_pytest(qgis_python.find(), tmp_path_factory.mktemp("pytest"))

    def run(tests):
        home = tmp_path_factory.mktemp("qgis") / "perfil de João"
        report = home / "report.xml"
        arguments = [f"--junitxml={report}", f"--basetemp={home / 'área de trabalho'}"]
        arguments = [str(packages), *arguments, *map(str, tests)]
        # On a busy machine with two cores, all the tests together take over 15 minutes.
        done = run_in_qgis(
            INSIDE / "run.py", arguments, plugin_zip=plugin_zip, home=home, timeout_s=3600
        )
        # The report is no proof that all went well: QGIS can crash after it is written.
        if done.returncode != 0 or not report.exists():
            ending = f"QGIS ended with exit code {done.returncode}:\n{done.stdout[-6000:]}"
            pytest.fail(ending, pytrace=False)

        cases = defaultdict(list)
        for case in ElementTree.parse(report).iter("testcase"):
            cases[f"{case.get('classname')}.py::{case.get('name').partition('[')[0]}"].append(case)
        return cases, done.stdout

    return run


@pytest.fixture(scope="module")
def session(request, run_pytest):
    """One run of all the tests that were selected."""
    items = [item for item in request.session.items if "session" in item.fixturenames]
    return run_pytest(INSIDE / i.callspec.params["test"] for i in items if i.path == request.path)


@pytest.mark.parametrize("test", TESTS)
def test_inside(request, session, test):
    if test.startswith("test_setup.py"):
        request.getfixturevalue("qgis_venv")
    cases, output = session
    assert cases[test], f"It did not run:\n{output[-6000:]}"
    for case in cases[test]:
        if (skipped := case.find("skipped")) is not None and "outside data" in skipped.get(
            "message"
        ):
            pytest.skip(skipped.get("message"))
    faults = [
        f"{case.get('name')}:\n{fault.text}"
        for case in cases[test]
        for fault in case
        if fault.tag in ("failure", "error", "skipped")
    ]
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)


def test_a_crash_after_the_report_is_written_fails_the_tests(run_pytest, tmp_path):
    crashing = tmp_path / "test_crashing.py"
    crashing.write_text(
        "import os, signal\n"
        "def test_passes(request):\n"
        "    request.config.add_cleanup(lambda: os.kill(os.getpid(), signal.SIGKILL))\n"
    )
    with pytest.raises(pytest.fail.Exception, match=r"(?s)exit code 137.*test_passes PASSED"):
        run_pytest([crashing])
