"""Installed outside the checkout, georain runs the example."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import EXAMPLE, ROOT

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy(tmp_path, origin):
    if origin == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT], check=True)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists() and shutil.which("git"):
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, package], check=True)

    def printed(*command):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    where = printed(sys.executable, "-c", "import georain; print(georain.__file__)")
    assert where.startswith(str(site))
    program = site / "bin" / "georain"
    command = [program.with_suffix(".exe")] if os.name == "nt" else [sys.executable, program]
    assert printed(*command, "run", EXAMPLE, "-o", "out.gpkg").startswith("63 links")
    assert printed(*command, "report", "out.gpkg") == "Wrote out.html\n"
