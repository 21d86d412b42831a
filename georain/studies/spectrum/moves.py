"""A plan that changes one group at a time, and keeps the usage of every link up to date."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from georain.core.arrays import Floats, Ints, rank_in_group
from georain.studies.spectrum.estimate import Estimate


class _Reach(NamedTuple):
    """The links on which one group's choice has an effect."""

    own: Ints
    #: The other links that may hear it, and their ends a and b.
    victims: Ints
    ends: Ints
    #: As in `Terms`. The last three axes are the group's signals, and those of `ends`.
    weight: NDArray[np.float32]
    spacing: Ints
    #: The rows of `Choices.clashes` in which it is the first group, and the second.
    first_in: Ints
    second_in: Ints


class Moves:
    def __init__(self, estimate: Estimate) -> None:
        self.choices = choices = estimate.choices
        groups, terms = len(choices.allowed), estimate.terms
        hopeful = np.flatnonzero(estimate.has_hope)
        self.hopeful = len(hopeful)
        self._reach = [
            _reach(estimate, hopeful[own], rows, first_in, second_in)
            for own, rows, first_in, second_in in zip(
                *(
                    _rows_by_key(key, groups)
                    for key in (choices.group[hopeful], terms.source, *choices.parallel)
                ),
                strict=True,
            )
        ]
        self._overlap, self._coupling = estimate.overlap, _coupling(estimate)
        # By the channel of the source, and then by the channel of the end and the spacing together.
        self._sent = estimate.overlap.swapaxes(0, 1).reshape(len(estimate.overlap), -1)

    def start(self, estimate: Estimate, plan: Ints) -> None:
        """`estimate` is the one that was given at first, or a correction of it."""
        self.plan, self._alone, self._slope = plan.copy(), estimate.usage, estimate.slope
        self._choice = plan[self.choices.group]
        # By the end's own choice, and the end.
        self._load = np.zeros(estimate.usage.shape)
        for reach, choice in zip(self._reach, plan, strict=True):
            self._load[:, reach.ends] += self._heard(reach, choice)
        self._end_usage, self._end_slope = np.zeros((2, estimate.usage.shape[1]))
        #: The usage of each link. It is 0 for a link without hope.
        self.usage = np.zeros(len(self._choice))
        self._update(np.arange(len(self._choice)))

    def neighbours(self, group: int, count: int) -> Ints:
        """The group itself, and then the free groups that disturb it or suffer from it most."""
        rows = slice(*self._coupling.indptr[group : group + 2])
        others, strength = self._coupling.indices[rows], self._coupling.data[rows]
        others = others[np.lexsort((others, -strength))]
        return np.append(group, others[self.choices.is_free[others]][: count - 1])

    def reached(self, group: int) -> Ints:
        reach = self._reach[group]
        return np.concatenate([reach.own, reach.victims])

    def usage_by_choice(self, group: int) -> Floats:
        """The usage of the links that a group has `reached`, with a row for each of its choices."""
        reach, count = self._reach[group], self.choices.polarizations
        channel, polarization = np.divmod(self._choice[reach.victims], count)
        overlap = self._sent.take(reach.spacing + channel * self._overlap.shape[2], axis=1)
        weight = reach.weight[0]
        for other in range(1, count):
            weight = np.where(polarization == other, reach.weight[other], weight)
        weight = weight * self._end_slope[reach.ends].astype(np.float32)
        added = np.einsum("csev,psev->cpev", overlap, weight)
        added = added.reshape(len(self._load), *reach.ends.shape)
        # Rounding must not leave less than nothing, where a very strong signal is taken away.
        rest = np.maximum(self._end_usage[reach.ends] - added[self.plan[group]], 0)
        added += rest.astype(np.float32)

        ends = self._ends_of(reach.own)
        own = self._alone[:, ends] + self._slope[:, ends] * self._load[:, ends]
        worse = [np.maximum(each[:, 0], each[:, 1]) for each in (own, added)]
        return np.concatenate(worse, axis=1, dtype=np.float32)

    def clashes_by_choice(self, group: int) -> Ints | int:
        reach, clashes = self._reach[group], self.choices.clashes
        if not (reach.first_in.size or reach.second_in.size):
            return 0
        first, second = self.choices.parallel
        as_first = clashes[reach.first_in, :, self.plan[second[reach.first_in]]]
        as_second = clashes[reach.second_in, self.plan[first[reach.second_in]]]
        return as_first.sum(axis=0) + as_second.sum(axis=0)

    def move(self, group: int, choice: int) -> None:
        reach = self._reach[group]
        self._load[:, reach.ends] += self._heard(reach, choice) - self._heard(
            reach, self.plan[group]
        )
        self.plan[group] = self._choice[reach.own] = choice
        self._update(self.reached(group))

    def _heard(self, reach: _Reach, choice: int) -> Floats:
        """The load from a group with this choice, for each choice of its victims."""
        channel, polarization = divmod(choice, self.choices.polarizations)
        overlap = self._overlap[:, channel].take(reach.spacing, axis=1)
        load = np.einsum("csev,psev->cpev", overlap, reach.weight[:, polarization])
        return load.reshape(len(self._load), *reach.ends.shape).astype(float)

    def _update(self, links: Ints) -> None:
        ends = self._ends_of(links)
        cell = self._choice[links] * len(self._end_usage) + ends
        self._end_slope[ends] = slope = self._slope.take(cell)
        self._end_usage[ends] = usage = self._alone.take(cell) + slope * self._load.take(cell)
        self.usage[links] = np.maximum(*usage)

    def _ends_of(self, links: Ints) -> Ints:
        return links + np.array([[0], [len(self._choice)]])


def _coupling(estimate: Estimate) -> csr_array:
    """For every two groups, about how many links they would lose on one channel."""
    terms, choices = estimate.terms, estimate.choices
    harm = np.minimum(terms.weight.max(axis=(0, 1)) * estimate.slope.mean(axis=0)[terms.end], 1)
    one, other = np.hstack([[np.tile(choices.group, 2)[terms.end], terms.source], choices.parallel])
    harm = np.append(harm, np.full(choices.parallel.shape[1], np.inf))
    one_way = csr_array((harm, (one, other)), shape=(len(choices.allowed),) * 2)
    return one_way + one_way.T


def _rows_by_key(key: Ints, count: int) -> list[Ints]:
    order = np.argsort(key, kind="stable")
    return np.split(order, np.searchsorted(key[order], np.arange(1, count)))


def _reach(estimate: Estimate, own: Ints, rows: Ints, first_in: Ints, second_in: Ints) -> _Reach:
    count = len(estimate.has_hope)
    terms = estimate.terms.take(rows[np.argsort(estimate.terms.end[rows], kind="stable")])
    side, link = np.divmod(terms.end, count)
    victims, place = np.unique(link, return_inverse=True)
    signal = rank_in_group(terms.end)
    spacing = np.zeros((signal.max(initial=0) + 1, 2, len(victims)), dtype=np.int64)
    weight = np.zeros((*terms.weight.shape[:2], *spacing.shape), dtype=np.float32)
    spacing[signal, side, place], weight[:, :, signal, side, place] = terms.spacing, terms.weight
    ends = np.array([victims, victims + count])
    return _Reach(own, victims, ends, weight, spacing, first_in, second_in)
