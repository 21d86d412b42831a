"""Share subscribers among sectors that can each take only so many."""

import numpy as np

from georain.core.arrays import Bools, Floats, Ints


def assign(subscriber: Ints, sector: Ints, room: Floats) -> Bools:
    """Choose at most one link for each subscriber, and at most `room[s]` for each sector s.

    The links are listed with the best first. As many subscribers as possible are served. Among
    such choices, the chosen links have the least sum of places in the list. The result depends
    only on that order, and not on how the subscribers and the sectors are numbered.

    >>> assign(np.array([0, 0, 1]), np.array([0, 1, 0]), np.array([1.0, np.inf])).tolist()
    [False, True, True]
    """
    chosen = np.zeros(len(subscriber), dtype=bool)
    chosen[np.unique(subscriber, return_index=True)[1]] = True
    if (np.bincount(sector[chosen], minlength=len(room)) <= room).all():
        return chosen

    # A sector that has room for all who could use it makes their later links needless.
    has_room = np.bincount(sector, minlength=len(room)) <= room
    place, last = np.arange(len(subscriber)), np.full(subscriber.max() + 1, len(subscriber))
    np.minimum.at(last, subscriber[has_room[sector]], place[has_room[sector]])
    links = place[place <= last[subscriber]]
    subscribers, _ = _renumbered(subscriber[links])
    sectors, original = _renumbered(sector[links])
    limit = np.minimum(room[original], len(links))

    chosen[:] = False
    chosen[links] = _cheapest(subscribers, sectors, limit, links)
    return chosen


def _renumbered(labels: Ints) -> tuple[Ints, Ints]:
    """Numbers in the order of first appearance, and the label of each number."""
    distinct, first, index = np.unique(labels, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[index], distinct[order]


def _cheapest(subscriber: Ints, sector: Ints, limit: Floats, cost: Ints) -> Bools:
    """This is a flow problem, so the simplex method gives whole numbers."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, vstack

    # To serve one more subscriber, at most one for each sector must move. The reward pays for that.
    reward = (len(limit) + 1) * (cost.max() + 1)
    ones, link = np.ones(len(cost)), np.arange(len(cost))
    solution = linprog(
        cost - reward,
        A_ub=vstack([csr_array((ones, (owner, link))) for owner in (subscriber, sector)]),
        b_ub=np.concatenate([np.ones(subscriber.max() + 1), limit]),
        bounds=(0, 1),
        method="highs-ds",
    )
    return solution.x > 0.5
