"""QGIS's Python is given pytest and nothing else, and a missing package is named."""

import subprocess
import sys
import venv
from pathlib import Path

from tests.plugin import qgis_python


def test_a_bare_python_gets_pytest_but_not_numpy(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    venv.create(tmp_path / "bare", symlinks=sys.platform != "win32")
    python = tmp_path / "bare" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    folder = qgis_python.provide_pytest(python, tmp_path / "packages")
    probe = (
        f"import importlib.util, sys; sys.path.insert(0, {str(folder)!r}); import pytest; "
        "assert not importlib.util.find_spec('numpy'); sys.exit(pytest.main(['test_one.py']))"
    )
    (tmp_path / "test_one.py").write_text("def test_one(): pass")
    subprocess.run([python, "-I", "-c", probe], cwd=tmp_path, check=True)


def test_each_missing_package_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(qgis_python, "find", lambda: None)
    missing = qgis_python.missing_packages("qgis", "xvfb-run", "xauth")
    assert missing == ["qgis", "xvfb", "xauth", "python3-qgis"]


def test_a_python_without_the_bindings_is_recognised():
    assert qgis_python.has_module(Path(sys.executable), "json.decoder")
    assert not qgis_python.has_module(Path(sys.executable), "no_such_package._core")
