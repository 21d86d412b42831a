"""Gather the ends of links into sites."""

from typing import NamedTuple

import numpy as np
import shapely

from georain.core.arrays import Floats, Ints, connected_components
from georain.geometry.geodesics import geocentric_m, local_axes

_ORIGIN = np.array([180.0, 90.0])


class Sites(NamedTuple):
    #: The site of each end. Sites are numbered from west to east, whatever the order of rows.
    of_end: Ints
    #: For each site, the end that stands for it: one at its most used position.
    anchor: Ints
    #: For each end, the chain of near ends that it is part of: one site, or several if it is long.
    chain: Ints

    def link_count(self, link: Ints) -> Ints:
        """The number of links at each site, given the link of each end."""
        order = np.argsort(link, kind="stable")
        site = self.of_end[order]
        # A link with both ends at one site counts once.
        again = np.append(False, (np.diff(link[order]) == 0) & (np.diff(site) == 0))[: len(site)]
        return np.bincount(site[~again], minlength=len(self.anchor))


def position_key(position: Floats) -> Ints:
    """A number that rises from west to east, and tells positions apart to a centimetre.

    So the rounding of a CRS decides nothing.
    """
    lon, lat = np.round((position + _ORIGIN).T * 1e7).astype(np.int64)
    return lon << 31 | lat


def find_sites(position: Floats, snap_m: float) -> Sites:
    """Ends within `snap_m` of each other are one site, and no site is wider than twice that.

    A chain of ends that would be wider is cut up: the most used position takes the ends within
    `snap_m` of it, then the most used of those left does, and so on.
    """
    _, end_at, spot, uses = np.unique(
        position_key(position), return_index=True, return_inverse=True, return_counts=True
    )
    rank = np.empty(len(uses), dtype=np.int64)
    by_rank = np.argsort(-uses, kind="stable")
    rank[by_rank] = np.arange(len(uses))

    left, right, apart_m = _neighbours(position[end_at], 2 * snap_m + 2e-3)
    near = apart_m <= snap_m + 1e-3
    count = len(uses)
    chain = connected_components(left[near], right[near], count)

    size = np.bincount(chain, minlength=count)
    close_pairs = np.bincount(chain[left[chain[left] == chain[right]]], minlength=count)
    too_wide = (close_pairs < size * (size - 1))[chain]

    best_rank = np.full(count, count)
    np.minimum.at(best_rank, chain, rank)
    leader_rank = best_rank[chain]
    cut = near & too_wide[left]
    leader_rank[too_wide] = _leaders(rank[left[cut]], rank[right[cut]], len(uses))[rank[too_wide]]

    leaders, site = np.unique(by_rank[leader_rank], return_inverse=True)
    return Sites(site[spot], end_at[leaders], chain[spot])


def _neighbours(position: Floats, within_m: float) -> tuple[Ints, Ints, Floats]:
    """Every ordered pair of different positions within a distance, and that distance."""
    if not len(position):
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    xyz_m = geocentric_m(position)
    # The index is flat. A view from above the network only shortens distances, so it misses none.
    east, north, _ = local_axes(position[[len(position) // 2]])
    plan_m = np.einsum("nk,jk->nj", xyz_m, np.vstack([east, north]))
    crowded = _crowded(plan_m, within_m)
    points = shapely.points(plan_m[crowded])
    left, right = crowded[shapely.STRtree(points).query(points, "dwithin", distance=within_m)]
    left, right = left[left != right], right[left != right]
    apart_m = np.linalg.norm(xyz_m[left] - xyz_m[right], axis=1)
    keep = apart_m <= within_m
    return left[keep], right[keep], apart_m[keep]


def _crowded(plan_m: Floats, within_m: float) -> Ints:
    """The points that may have a neighbour. Most have none, and so need no place in the index.

    Neighbours share a strip twice as high as the distance, in one of two staggered sets of strips.
    """
    x_m, y_m = plan_m.T
    crowded, reach_m = np.zeros(len(x_m), dtype=bool), max(within_m, 10.0)
    for stagger in (0, 0.5):
        along_m = np.floor(y_m / (2 * reach_m) + stagger) * 2e7 + x_m
        order = np.argsort(along_m)
        close = np.diff(along_m[order]) <= reach_m + 1
        crowded[order[1:][close]] = crowded[order[:-1][close]] = True
    return np.flatnonzero(crowded)


def _leaders(left: Ints, right: Ints, count: int) -> Ints:
    """Greedy clustering of a graph whose nodes are numbered best first, in parallel rounds."""
    leader = np.arange(count)
    while left.size:
        outranked = np.isin(left, left[right < left])
        # A node with no better free neighbour leads, and its free neighbours follow.
        np.minimum.at(leader, right[~outranked], left[~outranked])
        free = outranked & (leader[left] == left) & (leader[right] == right)
        left, right = left[free], right[free]
    return leader
