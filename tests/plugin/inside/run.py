"""The script that QGIS runs: pytest, on this folder only."""

import os
import sys
from pathlib import Path

HERE = Path(__file__).parent


def main(pytest_folder, *arguments):
    """Failed tests are in the report, so the exit code is 0 unless the run itself went wrong."""
    sys.path.insert(0, pytest_folder)
    # The system's pytest plugins were made for the system's pytest.
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    import pytest

    alone = ["-c", str(HERE / "pytest.ini"), f"--rootdir={HERE}", f"--confcutdir={HERE}"]
    code = pytest.main([*alone, *arguments])
    return 0 if code == pytest.ExitCode.TESTS_FAILED else int(code)
