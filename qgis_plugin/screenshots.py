"""Make the guide's pictures from the real window: `make screenshots`."""

import sys
import tempfile
from pathlib import Path

from qgis_plugin.desktop import run_in_qgis

if __name__ == "__main__":
    plugin_zip, images = (Path(name).absolute() for name in sys.argv[1:])
    images.mkdir(parents=True, exist_ok=True)
    # Not in the system's temporary folder, whose layers QGIS marks as doomed.
    with tempfile.TemporaryDirectory(dir=plugin_zip.parent) as home:
        scenes = Path(__file__).with_name("scenes.py")
        done = run_in_qgis(
            scenes, [str(images), home], plugin_zip=plugin_zip, home=Path(home), timeout_s=180
        )
    sys.exit(done.stdout if done.returncode else 0)
