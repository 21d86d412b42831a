"""Hand any local path to pyogrio, which would otherwise parse it as a URI.

pyogrio takes `!` for the end of an archive's name and cuts a name at `;`. GDAL takes a path that
starts with /vsi for a virtual file, which may be on the network.
"""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

__all__ = ["ALIAS_STEM", "gdal_path"]

#: The name under which GDAL sees a file whose own name it would misread.
ALIAS_STEM = "georain-alias"
_MISREAD = re.compile(r"[!;?{}]" if os.name == "nt" else r'[!;?{}"\\]|^/vsi|^//')


@contextmanager
def gdal_path(path: Path) -> Iterator[str]:
    """A name by which pyogrio reads, updates or creates exactly this local file or folder.

    It is valid inside the `with` block only. It is the absolute path where that is safe, and
    otherwise a symbolic link in a temporary folder.
    """
    path = path.absolute()
    if _is_safe(str(path)):
        yield str(path)
        return
    if path.drive.endswith(":"):
        # pyogrio parses such a path only if it has ".zip!", and Windows ignores the case.
        yield str(path).replace(".zip!", ".ZIP!")
        return
    parent = None if _is_safe(tempfile.gettempdir()) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="georain-", dir=parent) as name:
        folder = Path(name)
        if _is_safe(path.name):
            (folder / "folder").symlink_to(path.parent, target_is_directory=True)
            yield str(folder / "folder" / path.name)
        else:
            yield str(_link_with_sidecars(path, folder))


def _is_safe(text: str) -> bool:
    return text.isprintable() and not _MISREAD.search(text)


def _link_with_sidecars(path: Path, folder: Path) -> Path:
    """Link the file, and those that belong to it, such as a Shapefile's .dbf and .prj."""
    # GDAL knows x.shp.zip by both extensions.
    extension = re.search(r"(\.(shp|gpkg)(?=\.zip$))?(\.[a-z0-9]+)?$", path.name, re.IGNORECASE)
    assert extension is not None
    stem = path.name[: extension.start()]
    for name in {path.name, *(file.name for file in path.parent.iterdir())}:
        if name == path.name or name.startswith(f"{stem}."):
            (folder / (ALIAS_STEM + name.removeprefix(stem))).symlink_to(path.with_name(name))
    return folder / (ALIAS_STEM + extension[0])
