"""The engine's set-up, without QGIS. Most tests install tiny packages from a local server."""

import json
import os
import subprocess
import sys
from base64 import b64encode
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import urlsplit
from zipfile import ZipFile

import pytest

from qgis_plugin.georain_qgis.engine import process, pythons
from qgis_plugin.georain_qgis.engine.environment import STAMP, SetUp, folder_for, python_in
from qgis_plugin.georain_qgis.errors import Refusal
from tests.support import EXAMPLE

BASE = Path(sys._base_executable)


def wheel(folder, name, code="", needs=()):
    folder.mkdir(parents=True, exist_ok=True)
    path, info = folder / f"{name}-1-py3-none-any.whl", f"{name}-1.dist-info"
    lines = ["Metadata-Version: 2.1", f"Name: {name}", "Version: 1"]
    with ZipFile(path, "w") as archive:
        archive.writestr(f"{name}/__main__.py", code)
        archive.writestr(
            f"{info}/METADATA", "\n".join(lines + [f"Requires-Dist: {n}" for n in needs])
        )
        archive.writestr(
            f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any"
        )
        archive.writestr(f"{info}/RECORD", "")
    return path


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.upper().startswith(("PIP_", "NO_PROXY"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    engine = wheel(tmp_path, "georain", "import sqlite3, first, second", ["first", "second"])
    return partial(SetUp, engine, tmp_path / "João" / "engine", BASE)


@pytest.fixture
def server(tmp_path):
    """An index of packages. It also answers as a proxy, for any host."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Proxy-Authorization"]))
            self.path = urlsplit(self.path).path
            super().do_GET()

        def end_headers(self):
            if self.path.endswith(".whl"):
                self.send_header("Cache-Control", "max-age=86400")
            super().end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(Handler, directory=tmp_path / "index")
    ) as it:
        Thread(target=it.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{it.server_port}", asked
        it.shutdown()


def index(address):
    return {"PIP_INDEX_URL": f"http://{address}/", "PIP_TRUSTED_HOST": address}


def test_it_goes_through_the_proxy_and_resumes_after_a_failure(set_up, server, tmp_path):
    address, asked = server
    job = set_up(variables=index(address) | {"http_proxy": f"http://ana:p%40ss@{address}"})
    wheel(tmp_path / "index" / "first", "first")
    with pytest.raises(Refusal, match=r"found for second.*what was downloaded is kept"):
        job.run()
    assert not job.target.exists()

    wheel(tmp_path / "index" / "second", "second")
    job.run()
    assert [*job.target.parent.iterdir()] == [job.target]
    assert sorted(Path(path).name[:5] for path, _ in asked if ".whl" in path) == ["first", "secon"]
    assert {login for _, login in asked} == {f"Basic {b64encode(b'ana:p@ss').decode()}"}


def test_a_folder_of_wheels_needs_no_index_and_a_failure_keeps_the_engine(set_up, server, tmp_path):
    (address, asked), folder = server, tmp_path / "my wheels #1"
    job = set_up(folder, index(address))
    wheel(folder, "first")
    second = wheel(folder, "second")
    job.run()
    second.unlink()
    with pytest.raises(Refusal, match=r"found for second.*must hold every package.*pip download"):
        job.run()
    assert subprocess.run([python_in(job.target), "-I", "-m", "georain"]).returncode == 0
    assert (job.target / STAMP).exists()
    assert not asked


def test_a_chosen_program_that_is_no_python_is_refused(tmp_path):
    with pytest.raises(Refusal, match=r"is not one\. Install Python"):
        pythons.find(tmp_path / "word.exe", lambda: False)


def test_on_a_mac_python_is_found_outside_the_path(tmp_path, monkeypatch):
    name = "python3.12.exe" if os.name == "nt" else "python3.12"
    programs = [tmp_path / "Versions/3.12/bin" / name, tmp_path / "homebrew" / name]
    for program in programs:
        program.parent.mkdir(parents=True)
        program.touch(0o755)
    monkeypatch.setattr(pythons, "_IS_MAC", True)
    monkeypatch.setattr(pythons, "_MAC_FRAMEWORKS", tmp_path / "Versions")
    monkeypatch.setattr(pythons, "_MAC_FOLDERS", [str(tmp_path / "homebrew")])
    assert [*pythons.candidates()][-2:] == programs


@pytest.mark.parametrize(
    ("version", "platform", "machine", "macos", "lacks"),
    [
        ((3, 12), "win-amd64", "ARM64", "", False),
        ((3, 12), "win-arm64", "ARM64", "", True),
        ((3, 13), "macosx-10.13-universal2", "arm64", "13.6", True),
        ((3, 12), "macosx-10.13-universal2", "arm64", "13.6", False),
        ((3, 13), "macosx-10.13-universal2", "arm64", "14.1", False),
        ((3, 14), "macosx-10.15-universal2", "x86_64", "14.7", True),
        ((3, 14), "linux-x86_64", "x86_64", "", False),
    ],
)
def test_a_python_without_packages_is_passed_over(
    version, platform, machine, macos, lacks, monkeypatch
):
    first = pythons.Python(Path("first"), version, platform, machine, macos, Path())
    found = {first.path: first, BASE: first._replace(path=BASE, platform="linux", macos="")}
    monkeypatch.setattr(pythons, "candidates", found.keys)
    monkeypatch.setattr(pythons.Python, "at", lambda path, _: found[path])
    assert ("Use Python 3.12" in first.lack_of_wheels) == lacks
    assert pythons.find(None, lambda: False).path == (BASE if lacks else first.path)


@pytest.mark.skipif(os.name != "nt", reason="on Linux the whole set-up is tested inside QGIS")
def test_the_real_engine_on_windows(plugin_zip, tmp_path, monkeypatch):
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    with ZipFile(plugin_zip) as archive:
        real = archive.extract(next(n for n in archive.namelist() if n.endswith(".whl")), tmp_path)
    target = folder_for(tmp_path / "Roaming" / "default")
    assert tmp_path / "Local" in target.parents
    SetUp(Path(real), target).run()

    arguments = "-m", "georain", "run", str(EXAMPLE), "-o", str(tmp_path / "out.gpkg"), "--json"
    done = process.run(process.python_command(python_in(target), *arguments), lambda: False)
    assert json.loads(done.stdout)["links"] == 63
