"""Make the guide's pictures from the real window: `make screenshots`."""

import sys
import tempfile
from pathlib import Path

from qgis_plugin.desktop import run_in_qgis

if __name__ == "__main__":
    plugin_zip, images = (Path(name).absolute() for name in sys.argv[1:])
    images.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as elsewhere:
        done = run_in_qgis(
            Path(__file__).with_name("scenes.py"),
            [str(images), home],
            plugin_zip=plugin_zip,
            home=Path(home),
            # QGIS puts a warning mark on every layer in its temporary folder.
            variables={"TMPDIR": elsewhere},
            timeout_s=600,
        )
    sys.exit(done.stdout if done.returncode else 0)
