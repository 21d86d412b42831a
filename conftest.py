import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# No test, and no process that a test starts, may download from the real service.
os.environ["GEORAIN_COPERNICUS_URL"] = "off"


@pytest.fixture(scope="session", autouse=True)
def map_cache(tmp_path_factory):
    """Convert the maps afresh, and leave the user's own cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEORAIN_MAPS", str(tmp_path_factory.mktemp("maps")))
        patch.setenv("GEORAIN_TILES", str(tmp_path_factory.mktemp("tiles")))
        yield


@pytest.fixture(autouse=True)
def doctest_folder(request):
    """The examples in docstrings read `examples/` and write files, so they get their own folder."""
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(Path(__file__).with_name("examples"), folder / "examples")
        request.getfixturevalue("monkeypatch").chdir(folder)
