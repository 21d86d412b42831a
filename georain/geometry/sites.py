"""Group the ends of links into sites."""

from typing import NamedTuple

import numpy as np
import shapely

from georain.core.arrays import Floats, Ints, connected_components
from georain.core.errors import InputError
from georain.geometry.geodesics import geocentric_m, local_axes

_ORIGIN = np.array([180.0, 90.0])
#: The most pairs of different positions that may lie within twice the snap distance. Time and
#: memory grow with their number.
MOST_CLOSE_PAIRS = 10_000_000
#: A large network may have this many for each position, if that is more.
MOST_CLOSE_PAIRS_EACH = 50
_FEW_PAIRS = 1_000_000


class Sites(NamedTuple):
    #: The site of each end. Sites are numbered from west to east, whatever the order of rows.
    of_end: Ints
    #: For each site, the end that represents it, which is at the site's most used position.
    anchor: Ints
    #: For each end, its chain: the group of ends that are connected by steps within the snap
    #: distance. A short chain is one site, and a long chain is split into several.
    chain: Ints

    def link_count(self, link: Ints) -> Ints:
        """The number of links at each site, given the link of each end."""
        order = np.argsort(link, kind="stable")
        site = self.of_end[order]
        # A link with both ends at one site counts once.
        repeated = np.append(False, (np.diff(link[order]) == 0) & (np.diff(site) == 0))[: len(site)]
        return np.bincount(site[~repeated], minlength=len(self.anchor))


def position_key(position: Floats) -> Ints:
    """A sort key that rises from west to east, with a resolution of about one centimetre.

    Rounding errors from a CRS conversion are smaller than that, so they do not affect the result.
    """
    lon, lat = np.round((position + _ORIGIN).T * 1e7).astype(np.int64)
    return lon << 31 | lat


def find_sites(position: Floats, snap_m: float) -> Sites:
    """Ends within `snap_m` of each other are one site, and no site is wider than twice that.

    A chain of ends that would be wider is split. The most used position takes all ends within
    `snap_m` of it, and this is repeated for the remaining ends.
    """
    _, end_at, position_of_end, uses = np.unique(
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
    return Sites(site[position_of_end], end_at[leaders], chain[position_of_end])


def _neighbours(position: Floats, within_m: float) -> tuple[Ints, Ints, Floats]:
    """Every ordered pair of different positions within a distance, and that distance."""
    if not len(position):
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    xyz_m = geocentric_m(position)
    # The spatial index is 2D. Projection onto a plane only shortens distances, so no pair is lost.
    east, north, _ = local_axes(position[[len(position) // 2]])
    plan_m = np.einsum("nk,jk->nj", xyz_m, np.vstack([east, north]))
    crowded = _may_have_neighbour(plan_m, within_m)
    if _most_neighbours(plan_m[crowded], within_m) > _FEW_PAIRS:
        most = max(MOST_CLOSE_PAIRS, MOST_CLOSE_PAIRS_EACH * len(position))
        left, right = crowded[_many_pairs(xyz_m[crowded], within_m, most)]
    else:
        points = shapely.points(plan_m[crowded])
        left, right = crowded[shapely.STRtree(points).query(points, "dwithin", distance=within_m)]
        left, right = left[left < right], right[left < right]
    apart_m = np.sqrt(sum((axis_m[left] - axis_m[right]) ** 2 for axis_m in xyz_m.T))
    left, right, apart_m = (each[apart_m <= within_m] for each in (left, right, apart_m))
    return np.append(left, right), np.append(right, left), np.tile(apart_m, 2)


def _most_neighbours(plan_m: Floats, within_m: float) -> int:
    """An upper bound on the ordered pairs: neighbours share a block of 3 by 3 cells of a grid."""
    column, row = np.floor(plan_m / max(within_m, 1.0)).astype(np.int64).T
    return 9 * int((np.unique((column << 32) + row, return_counts=True)[1] ** 2).sum())


def _many_pairs(xyz_m: Floats, within_m: float, most: int) -> Ints:
    """Each pair within the distance once, as two rows. They are counted before they are listed."""
    # This is slow to import, and most networks do not need it.
    from scipy.spatial import KDTree

    tree = KDTree(xyz_m)
    if (count := (tree.count_neighbors(tree, within_m) - len(xyz_m)) // 2) > most:
        raise InputError(
            f"--snap-m is too large for this network: {count:,} pairs of link ends are within "
            f"twice that distance of each other, and the limit is {most:,}. Give a smaller "
            "--snap-m. It only needs to cover the error in the position of a site."
        )
    return tree.query_pairs(within_m, output_type="ndarray").T


def _may_have_neighbour(plan_m: Floats, within_m: float) -> Ints:
    """The points that may have a neighbour. Most have none, and are left out of the index.

    The plane is cut into strips twice as high as the distance, and again with an offset of half
    a strip. Two neighbours always share a strip in one of the two sets.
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
        # A node with no better unassigned neighbour starts a cluster, and its unassigned neighbours
        # join that cluster.
        np.minimum.at(leader, right[~outranked], left[~outranked])
        free = outranked & (leader[left] == left) & (leader[right] == right)
        left, right = left[free], right[free]
    return leader
