"""Keep the most recently used blocks of pixels, so that a DEM need not fit in memory."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager

import numpy as np
import rasterio
from rasterio.windows import Window

from georain.core.arrays import Ints, blocks
from georain.core.limits import limit
from georain.terrain.files import HeightFile, Heights

#: The side of a block. It also holds the next row and column, so that interpolation needs no other.
BLOCK = 256
SIDE = BLOCK + 1
_OPEN_FILES = 16
# GDAL's own cache would grow to 5 % of the computer's memory.
_GDAL_CACHE_BYTES = 64 << 20


class BlockCache:
    """Any number of threads may share one."""

    def __init__(self) -> None:
        count = max((limit("GEORAIN_TERRAIN_MB") << 20) // (4 * SIDE**2), 1)
        # Memory is only taken as the slots are filled.
        self._pixels: Heights = np.empty((count, SIDE, SIDE), dtype=np.float32)
        self._slots: OrderedDict[tuple[Hashable, int], int] = OrderedDict()
        self._rasters: OrderedDict[HeightFile, rasterio.DatasetReader] = OrderedDict()
        self._lock = threading.Lock()

    def corners(
        self, owner: Hashable, load: Callable[[int], Heights], block: Ints, place: Ints
    ) -> Heights:
        """The pixel at `place` in each block, and those to its right, below it, and below right."""
        # Neighbouring points mostly lie in the same block.
        starts = np.flatnonzero(np.concatenate([[True], block[1:] != block[:-1]]))
        needed, of_run = np.unique(block[starts], return_inverse=True)
        run_lengths = np.diff(starts, append=len(block))
        if len(needed) <= len(self._pixels):
            with self._lock:
                first = self._first_pixels(owner, load, needed)
                return self._gather(np.repeat(first[of_run], run_lengths) + place)

        found, of_point = np.empty((4, len(block)), np.float32), np.repeat(of_run, run_lengths)
        for some in blocks(len(needed), len(self._pixels)):
            points = np.flatnonzero((of_point >= some.start) & (of_point < some.stop))
            with self._lock:
                first = self._first_pixels(owner, load, needed[some])
                found[:, points] = self._gather(
                    first[of_point[points] - some.start] + place[points]
                )
        return found

    def read_m(self, file: HeightFile, window: Window) -> Heights:
        """Only for the function `load`, which runs under the lock."""
        self._rasters[file] = raster = self._rasters.pop(file, None) or file.open()
        if len(self._rasters) > _OPEN_FILES:
            self._rasters.popitem(last=False)[1].close()
        return file.read_m(raster, window)

    def _first_pixels(self, owner: Hashable, load: Callable[[int], Heights], needed: Ints) -> Ints:
        keys = [(owner, block) for block in needed.tolist()]
        for key in filter(self._slots.__contains__, keys):
            self._slots.move_to_end(key)
        if missing := [key for key in keys if key not in self._slots]:
            with self._reading():
                for key in missing:
                    pixels = load(key[1])
                    is_full = len(self._slots) == len(self._pixels)
                    slot = self._slots.popitem(last=False)[1] if is_full else len(self._slots)
                    self._pixels[slot], self._slots[key] = pixels, slot
        return np.array([self._slots[key] for key in keys]) * SIDE**2

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES):
                yield
        finally:
            # On Windows nobody could replace a file that stayed open, as in the plugin's engine.
            while os.name == "nt" and self._rasters:
                self._rasters.popitem()[1].close()

    def _gather(self, index: Ints) -> Heights:
        found, pixels = np.empty((4, len(index)), np.float32), self._pixels.reshape(-1)
        for corner, shift in zip(found, (0, 1, SIDE, SIDE + 1), strict=True):
            pixels[shift:].take(index, out=corner, mode="clip")
        return found
