"""What a run says about its elevation model, and the signs that a raster is the wrong one."""

from collections.abc import Sequence

import numpy as np

from georain.core.errors import InputError
from georain.terrain import copernicus
from georain.terrain.blocks import BlockCache
from georain.terrain.files import HeightFile, apply, transformer
from georain.terrain.mosaic import Mosaic

# No town or forest is this high over half its area.
_MOST_TYPICAL_CLUTTER_M = 150
# Larger pixels flatten the ridges that block a path.
_COARSE_PIXEL_M = 100
_SAMPLED_PIXELS, _SAMPLES = 1024, 32


def is_copernicus(file: HeightFile) -> bool:
    return file.path.name.startswith("Copernicus_DSM")


def describe(
    dem: Sequence[HeightFile], clutter: Sequence[HeightFile], downloads: bool, credit: str
) -> list[str]:
    parts = [_named(dem)] if dem else []
    parts += [f"Copernicus GLO-30, with pixels of {copernicus.PIXEL_M:g} m"] * downloads
    remarks = [f"The ground is from {', and from '.join(parts)}."]
    if clutter:
        remarks.append(f"Buildings and trees are from {_named(clutter)}.")
    elif not credit:
        remarks[0] += " Buildings and trees count only if it includes them."
    return remarks + [f"The results were {credit}."] * bool(credit)


def doubts(dem: Sequence[HeightFile], clutter: Sequence[HeightFile], is_surface: bool) -> list[str]:
    found = []
    if guessed := [file for file in (*dem, *clutter) if file.assumed_unit]:
        found.append(
            f"{guessed[0].path.name!r} declares no unit for its heights. They were read as "
            f"{guessed[0].assumed_unit}, the unit of its CRS. To declare it, run gdal_edit with "
            "-units m or -units ft."
        )
    if clutter and is_surface:
        found.append(
            "The Copernicus DEM already includes forests and buildings, so --clutter counts them "
            "twice. Leave it out, or give a model of the bare ground."
        )
    if dem and not is_surface and min(file.pixel_m for file in dem) > _COARSE_PIXEL_M:
        found.append(
            f"The pixels of the elevation model are over {_COARSE_PIXEL_M} m wide. They flatten "
            "ridges and summits, so check each path on a finer model before you build."
        )
    return found


def check_clutter(clutter: HeightFile, dem: Sequence[HeightFile]) -> None:
    """Refuse a surface model, judging by the middle of the raster. It would double the hills."""
    spread = np.linspace(-0.45, 0.45, _SAMPLES)
    row, column = np.meshgrid(*(n / 2 + min(n, _SAMPLED_PIXELS) * spread for n in clutter.shape))
    x, y = apply(clutter.transform, column.ravel(), row.ravel())
    lonlat = np.column_stack(transformer(clutter.crs, inverse=True).transform(x, y))
    cache = BlockCache()
    clutter_m, ground_m = Mosaic([clutter], cache).at(lonlat), Mosaic(dem, cache).at(lonlat)

    known_m = clutter_m[~np.isnan(clutter_m)]
    is_too_high = known_m.size and np.median(known_m) > _MOST_TYPICAL_CLUTTER_M
    # A surface model is never under the ground, and is on it wherever the ground is open.
    above_m = (clutter_m - ground_m)[(ground_m > 5) & ~np.isnan(clutter_m)]
    is_on_ground = above_m.size > _SAMPLES and np.abs(np.percentile(above_m, [2, 10])).max() < 2
    if is_too_high or is_on_ground:
        raise InputError(
            f"--clutter needs heights above the ground, but {clutter.path} seems to hold heights "
            "above sea level. If it is a surface model, give it to --dem instead."
        )


def _named(files: Sequence[HeightFile]) -> str:
    names = " and ".join(repr(file.path.name) for file in files[:2])
    sizes = sorted(float(f"{file.pixel_m:.2g}") for file in files)
    span = " to ".join(dict.fromkeys(f"{size:g}" for size in (sizes[0], sizes[-1])))
    return f"{names if len(files) < 3 else f'{len(files):,} rasters'}, with pixels of {span} m"
