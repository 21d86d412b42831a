"""The horizon of every pixel of a grid, seen from one point: a sweep of rays on plain arrays.

The grid is cut into four wedges around the hub. In each, rays fan out across the rows, at most half
a pixel apart. A running maximum along each ray gives its horizon, and a pixel takes its own from
the two rays beside it. So the work grows with the number of pixels, and not with their distance.
"""

import numpy as np
from numpy.typing import NDArray

Heights = NDArray[np.float32]

# Enough to hide the cost of a NumPy call, and few enough to stay in the processor's cache.
_SAMPLES_AT_ONCE = 1 << 15


def shadow_m(
    rise_m: Heights, hub: tuple[float, float], pixel_m: tuple[float, float], gap_m: float = 0.0
) -> Heights:
    """The height at each pixel of the ray from the hub that grazes the obstacles before it.

    `rise_m` is the surface above the hub's antenna, less the fall of the Earth, and the result is
    on the same scale. `hub` is a row and a column, in which pixel centres are whole numbers.
    Obstacles within `gap_m` of a pixel do not shade it. Behind a NaN, the result is NaN.
    """
    shadow = np.full(rise_m.shape, -np.inf, dtype=np.float32)
    for surface, result, (row, column), sides_m in (
        (rise_m, shadow, hub, pixel_m),
        (rise_m.T, shadow.T, hub[::-1], pixel_m[::-1]),
    ):
        _sweep(surface, result, row, column, sides_m, gap_m)
        _sweep(surface[::-1], result[::-1], len(surface) - 1 - row, column, sides_m, gap_m)
    return shadow


def _sweep(
    rise_m: Heights,
    shadow: Heights,
    row: float,
    column: float,
    pixel_m: tuple[float, float],
    gap_m: float,
) -> None:
    """Fill in the wedge of the rows after the hub, up to 45° on each side."""
    first = int(np.floor(row + 1e-3)) + 1
    if len(rise_m) - first < 2:
        return
    ahead = (np.arange(first, len(rise_m)) - row).astype(np.float32)
    left, right = _columns_within(column, ahead[-1] + 2, rise_m.shape[1])
    rise_m, shadow, column = rise_m[first:, left:right], shadow[first:, left:right], column - left
    # Ray number `middle` + n moves n / `middle` columns in each row.
    middle = 2 * (int(ahead[-1]) + 1)
    horizon = _horizons(rise_m, ahead, column, middle)
    rays = horizon.shape[1]

    rows_at_once = max(_SAMPLES_AT_ONCE // rise_m.shape[1], 1)
    for top in range(0, len(ahead), rows_at_once):
        rows = slice(top, top + rows_at_once)
        along = ahead[rows, None]
        columns = slice(*_columns_within(column, along[-1, 0], rise_m.shape[1]))
        slope = (np.arange(columns.start, columns.stop) - column).astype(np.float32) / along
        in_wedge = np.abs(slope) <= 1 + 1e-6
        # Row n of the horizons holds the obstacles before row n of the pixels.
        before = np.arange(top, top + len(along))[:, None]
        if gap_m:
            step_m = np.hypot(pixel_m[0], pixel_m[1] * slope)
            before = np.maximum(before + 1 - np.ceil(gap_m / step_m).astype(np.intp), 0)
        grazing = _between(horizon, before * rays, (slope + 1) * middle)
        np.copyto(shadow[rows, columns], grazing * along, where=in_wedge)


def _horizons(rise_m: Heights, ahead: Heights, column: float, middle: int) -> Heights:
    """The greatest rise per row before each row, for each ray that is still over the grid."""
    width = rise_m.shape[1]
    slope = np.arange(-middle, middle + 1, dtype=np.float32) / middle
    horizon = np.zeros((len(ahead) + 1, len(slope)), dtype=np.float32)
    horizon[0] = -1e9
    rise = np.ascontiguousarray(rise_m / ahead[:, None])
    rows_at_once = max(_SAMPLES_AT_ONCE // len(slope), 1)
    for top in range(0, len(ahead), rows_at_once):
        along = ahead[top : top + rows_at_once, None]
        edges = np.array([-column, width - 1 - column]) / along[0]
        low, high = np.searchsorted(slope, edges)
        rays = slice(max(low - 2, 0), high + 2)
        starts = np.arange(top, top + len(along))[:, None] * width
        columns = (along * slope[rays]).astype(np.float32, copy=False)
        found = _between(rise, starts, columns + np.float32(column))
        # NumPy's own accumulate is several times slower down the rows of an array.
        for index, values in enumerate(found, top):
            np.maximum(horizon[index, rays], values, out=horizon[index + 1, rays])
    return horizon


def _between(table: Heights, starts: NDArray[np.intp], column: Heights) -> Heights:
    """Interpolate along the rows that begin at `starts` in the flat table. `column` is spoilt."""
    np.clip(column, 0, table.shape[1] - 1.001, out=column)
    whole = np.floor(column)
    column -= whole
    index = whole.astype(np.intp)
    index += starts
    flat = table.ravel()
    low, high = flat.take(index, mode="clip"), flat[1:].take(index, mode="clip")
    high -= low
    high *= column
    high += low
    return high


def _columns_within(column: float, reach: float, width: int) -> tuple[int, int]:
    return max(int(column - reach), 0), min(int(column + reach) + 2, width)
