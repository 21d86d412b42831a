"""Find out what QGIS's own Python lacks for the tests, and provide it with pytest."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from packaging.markers import default_environment
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

#: The Debian package of each program.
PROGRAMS = {"qgis": "qgis", "xvfb-run": "xvfb", "xauth": "xauth"}


def find() -> Path | None:
    """The Python that has the QGIS bindings. It is usually not the one that runs the tests."""
    if sys.platform == "win32":
        return None  # These tests need a virtual screen, and so Linux.
    folders = [Path(qgis).parent] if (qgis := shutil.which("qgis")) else []
    candidates = (folder / "python3" for folder in (*folders, Path("/usr/bin")))
    return next((python for python in candidates if has_module(python, "qgis._core")), None)


def has_module(python: Path, name: str) -> bool:
    probe = f"import importlib.util, sys; sys.exit(not importlib.util.find_spec({name!r}))"
    if not python.is_file():
        return False
    return subprocess.run([python, "-I", "-c", probe], capture_output=True).returncode == 0


def version(python: Path) -> str:
    probe = "import sys; print(*sys.version_info[:3], sep='.')"
    return subprocess.check_output([python, "-I", "-c", probe], text=True).strip()


def missing_packages(*programs: str) -> list[str]:
    """The Debian packages to install for these programs, and for Python plugins in QGIS."""
    missing = [PROGRAMS[program] for program in programs if not shutil.which(program)]
    return missing if find() else [*missing, "python3-qgis"]


def provide_pytest(python: Path, folder: Path) -> Path:
    """Put pytest and its dependencies, and nothing else, in a folder that `python` can import.

    The whole virtual environment cannot be shared: its compiled packages, such as NumPy, would
    hide those that QGIS was built with.
    """
    folder.mkdir(parents=True, exist_ok=True)
    full = version(python)
    markers = {"python_full_version": full, "python_version": full.rpartition(".")[0], "extra": ""}
    try:
        packages = _with_dependencies("pytest", {**default_environment(), **markers})
    except LookupError:
        # An older Python needs an older pytest, or more packages than are installed here.
        pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet"]
        subprocess.run([*pip, "--target", folder, "pytest"], check=True)
        return folder
    for package in packages:
        for file in package.files:
            if not {"..", "__pycache__"} & set(file.parts):
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file.locate(), folder / file)
    return folder


def _with_dependencies(name: str, markers: Mapping[str, str]) -> list[metadata.Distribution]:
    """Raises LookupError unless all are installed, are pure Python and support that Python."""
    package = next(iter(metadata.distributions(name=name)), None)
    if package is None or not package.files:
        raise LookupError(name)
    supported = SpecifierSet(package.metadata.get("Requires-Python", ""))
    is_compiled = any(file.suffix in (".so", ".pyd") for file in package.files)
    if is_compiled or markers["python_full_version"] not in supported:
        raise LookupError(name)
    packages = [package]
    for requirement in map(Requirement, package.requires or ()):
        if requirement.marker is None or requirement.marker.evaluate(markers):
            packages += _with_dependencies(requirement.name, markers)
    return packages
