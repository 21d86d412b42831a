"""What QGIS runs: pytest, on this folder alone."""

from pathlib import Path

import pytest

HERE = Path(__file__).parent


def main(*arguments):
    alone = ["-c", str(HERE / "pytest.ini"), f"--rootdir={HERE}", f"--confcutdir={HERE}"]
    return int(pytest.main([*alone, *arguments]))
