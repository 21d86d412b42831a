"""Share the Earth out among regions, so that sites can be found in each on its own."""

from itertools import product

import numpy as np

from georain.core.arrays import Bools, Floats, Ints, any_in_row
from georain.geometry.geodesics import geocentric_m

# A cell this many snaps wide leaves under 1 % of ends near its border.
_CELL_SNAPS = 800
_CELL_REACHES = 6
_SCATTER = np.array([73_856_093, 19_349_663, 83_492_791])


def region_of(position: Floats, snap_m: float, count: int) -> Ints:
    """Small cells are dealt out among `count` regions, so that a city does not all go to one."""
    return _dealt(_in_cells(position, snap_m), count)


def regions_in_reach(position: Floats, reach_m: float, count: int) -> tuple[Ints, Ints]:
    """The region of each position, and eight rows that hold every region within reach of it.

    These cells are wider than twice the reach, so the corners of a cube meet all that it touches.
    """
    in_cells = geocentric_m(position) / (_CELL_REACHES * reach_m) + 0.37
    corners = np.array(list(product([-1, 1], repeat=3))) / _CELL_REACHES
    return _dealt(in_cells, count), np.array([_dealt(in_cells + to, count) for to in corners])


def _dealt(in_cells: Floats, count: int) -> Ints:
    cell = np.floor(in_cells).astype(np.int64)
    return np.bitwise_xor.reduce(cell * _SCATTER, axis=1) % 1_000_003 % count


def near_border(position: Floats, snap_m: float) -> Bools:
    """Where an end could share its site with an end in another cell."""
    inside = _in_cells(position, snap_m) % 1
    return any_in_row(np.minimum(inside, 1 - inside) <= 1.1 / _CELL_SNAPS)


def _in_cells(position: Floats, snap_m: float) -> Floats:
    # The offset keeps the equator and the meridians that networks favour off the borders.
    return geocentric_m(position) / (_CELL_SNAPS * max(snap_m, 10)) + 0.37
