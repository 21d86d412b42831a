"""The maps for multipath: those of P.530-17 from itur, and the user's own of P.530-18."""

import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

from georain.climate import itu_maps
from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.core.fields import FIELD

#: ITU's file for each field.
MAP_FILES = {"log_k": "LogK.csv", "dn75": "dN75.csv"}

_SHAPE = (721, 1441)
_STEP_DEG = 0.25
_REMEDY = "Use the unchanged file from the digital maps of Recommendation ITU-R P.530-18 or -19."


def gradient_and_roughness(lon_deg: Floats, lat_deg: Floats) -> tuple[Floats, Floats]:
    """dN1 in N-units/km, and the roughness sa of the terrain in m."""
    return (
        itu_maps.REFRACTIVITY_GRADIENT.sample(lon_deg, lat_deg)[:, 0],
        itu_maps.TERRAIN_ROUGHNESS_M.sample(lon_deg, lat_deg)[:, 0],
    )


def map_files(folder: Path) -> dict[str, Path]:
    """The user's map of each field. The names may be in any case."""
    both = " and ".join(MAP_FILES.values())
    try:
        found = {path.name.lower(): path for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(
            f"--multipath-maps is {folder}, which cannot be read as a folder: {error.strerror}. "
            f"Give the folder that holds {both}, unpacked."
        ) from error
    if missing := [name for name in MAP_FILES.values() if name.lower() not in found]:
        raise InputError(
            f"The folder {folder} has no {' and no '.join(missing)}. Give --multipath-maps the "
            f"folder that holds {both}, from the digital maps of Recommendation ITU-R P.530-18 "
            "or -19."
        )
    return {field: found[name.lower()] for field, name in MAP_FILES.items()}


def sample_user_map(path: Path, field: str, lon_deg: Floats, lat_deg: Floats) -> Floats:
    """Interpolate bilinearly. Rows start at 90° N, and columns at 180° W."""
    from scipy.ndimage import map_coordinates

    try:
        state = path.stat()
        grid = _read(path, field, (state.st_mtime_ns, state.st_size))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. {_REMEDY}") from error
    nodes = np.array([90 - lat_deg, (lon_deg + 180) % 360]) / _STEP_DEG
    return map_coordinates(grid, nodes, order=1, mode="nearest")


@lru_cache(maxsize=len(MAP_FILES))
def _read(path: Path, field: str, _version: tuple[int, int]) -> Floats:
    """`_version` makes a long-running engine read a file again after it has changed."""
    expected = f"{_SHAPE[0]} rows of {_SHAPE[1]:,} comma-separated numbers"
    try:
        lines = [line.rstrip(", \t") for line in path.read_text("utf-8-sig").splitlines()]
        with warnings.catch_warnings():
            # NumPy warns of an empty file, which is refused below.
            warnings.simplefilter("ignore", UserWarning)
            grid = np.loadtxt(lines, delimiter=",", ndmin=2, comments=None)
    except ValueError as error:
        raise InputError(f"{path} is not a table of {expected}. {_REMEDY}") from error
    if grid.shape != _SHAPE:
        raise InputError(
            f"{path} has {len(grid):,} rows of {grid.shape[1]:,} numbers, but the map has "
            f"{expected}. {_REMEDY}"
        )
    low, high = FIELD[field].low, FIELD[field].high
    if (wrong := np.argwhere(~((grid >= low) & (grid <= high)))).size:
        row, column = wrong[0]
        raise InputError(
            f"{path} has {grid[row, column]:g} in row {row + 1}, column {column + 1}, but {field} "
            f"must be from {low:g} to {high:g}. {_REMEDY}"
        )
    return grid
