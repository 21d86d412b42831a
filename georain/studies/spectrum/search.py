"""Search the estimate for a good plan.

Simulated annealing finds the rough plan. It changes one group at a time, so it cannot let two
neighbours change places. The search therefore goes on by *shaking*: it changes a few neighbouring
groups at once, lets the groups around them answer, and takes it all back if that made things worse.

The amount of work is fixed, and the random numbers have a fixed seed. So the plan does not depend
on the speed of the machine.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.progress import Progress
from georain.studies.spectrum.estimate import Estimate
from georain.studies.spectrum.moves import Moves

#: From the usage of some links, in the last axis, to their cost. A link that misses costs about 1.
Cost = Callable[[Floats], Floats]

# A step computes every choice of one group. A small network gets more steps for each group.
_MOST_STEPS_A_GROUP, _FEWEST_STEPS_A_GROUP, _ENOUGH_STEPS = 1200, 100, 100_000
# The search starts afresh after this many steps for each group.
_STEPS_A_START = 300
# The temperatures are in links, for groups of one link. They grow with the root of the size.
_HOT, _COLD, _SHAKING = 1.2, 0.15, 0.4
_NEIGHBOURS, _MOST_SHAKEN, _MOST_ANSWERS = 12, 3, 3
_MOST_POLISHES = 6
# One clash between parallel rows outweighs any number of links.
_CLASH_COST = 1e7
# While the least margin is raised, losing a link costs as much as this many of the weakest links.
_LOSS_COST = 30
# A group keeps its channel unless a change is worth this share of a link.
_CHANGE_COST = 1e-3


class Score(NamedTuple):
    """Of two plans, the one with the greater score is better."""

    minus_clashes: int
    served: int
    #: The least spare margin of the links that are served.
    least_db: float

    @classmethod
    def of(cls, spare_db: Floats, clashes: Ints | int) -> "Score":
        served_db = spare_db[spare_db >= 0]
        least_db = round(float(served_db.min()), 4) if served_db.size else 0.0
        return cls(-int(clashes), len(served_db), least_db)


class Search:
    def __init__(self, estimate: Estimate, progress: Progress) -> None:
        self._estimate, self._moves, self._choices = estimate, Moves(estimate), estimate.choices
        self._free: list[int] = np.flatnonzero(self._choices.is_free).tolist()
        self._barred = np.where(self._choices.allowed, 0, np.inf)
        self._random, self._progress = np.random.default_rng(0), progress
        self._size = np.sqrt(self._choices.is_free[self._choices.group].sum() / len(self._free))

        count = len(self._free)
        self._steps = self._percent = 0
        self._most_steps = min(
            max(_ENOUGH_STEPS, _FEWEST_STEPS_A_GROUP * count), _MOST_STEPS_A_GROUP * count
        )
        self._plan = self._choices.nearest_plan()
        self._moves.start(estimate, self._plan)
        self._best = self._score()

    def best_plan(self) -> Ints:
        """Most of the work is to serve links. Once all are served, it is to raise their margins."""
        starts = max(self._most_steps // (_STEPS_A_START * len(self._free)), 1)
        steps = int(0.85 * self._most_steps / starts)
        for _ in range(starts):
            self._anneal(steps // 3)
            self._shake_for(steps - steps // 3, partial(self._misses, squarings=3), _SHAKING)
        self._moves.start(self._estimate, self._plan)
        self._shake_for(self._most_steps - self._steps, self._weakness, _COLD, at_weakest=True)
        return self.polished(self._estimate, self._plan)

    def polished(self, estimate: Estimate, plan: Ints) -> Ints:
        """Change one group at a time while that raises the score, or else the other margins.

        `estimate` is the one that was given at first, or a correction of it.
        """
        moves, given = self._moves, self._choices.nearest_plan()
        moves.start(estimate, plan)
        for _ in range(_MOST_POLISHES):
            before = moves.plan.copy()
            for group in self._free:
                usage = moves.usage_by_choice(group)
                others = np.delete(moves.usage, moves.reached(group))
                worst = np.where(usage <= 1, usage, 0).max(axis=1, initial=1e-30)
                worst = np.maximum(worst, others[others <= 1].max(initial=0))
                cost = _smooth_count(usage / worst[moves.plan[group]], 1)
                cost[given[group]] -= _CHANGE_COST
                clashes = self._barred[group] + moves.clashes_by_choice(group)
                keys = cost, np.log10(worst).round(4), (usage > 1).sum(axis=1), clashes
                if (choice := np.lexsort(keys)[0]) != moves.plan[group]:
                    moves.move(group, choice)
            if np.array_equal(before, moves.plan):
                break
        return moves.plan

    def _anneal(self, steps: int) -> None:
        sweeps = steps // len(self._free)
        for sweep, temperature in enumerate(self._size * np.geomspace(_HOT, _COLD, sweeps)):
            cost = partial(self._misses, squarings=1 + 3 * sweep // sweeps)
            luck = temperature * self._random.gumbel(size=self._barred.shape)
            for group in self._random.permutation(self._free):
                self._answer(group, cost, luck[group])
            self._keep_if_best()

    def _shake_for(
        self, steps: int, cost: Cost, temperature: float, *, at_weakest: bool = False
    ) -> None:
        moves, stop = self._moves, self._steps + steps

        def total_cost() -> float:
            return float(cost(moves.usage) + _CLASH_COST * self._choices.count_clashes(moves.plan))

        while self._steps < stop:
            plan, before = moves.plan.copy(), total_cost()
            self._shake(
                self._near_weakest() if at_weakest else self._random.choice(self._free), cost
            )
            is_kept = total_cost() - before < self._size * temperature * self._random.exponential()
            if not self._keep_if_best() and not is_kept:
                for group in np.flatnonzero(plan != moves.plan).tolist():
                    self._move(group, plan[group])

    def _shake(self, centre: int, cost: Cost) -> None:
        moves, random, allowed = self._moves, self._random, self._choices.allowed
        near, plan = moves.neighbours(centre, _NEIGHBOURS), moves.plan.copy()
        new = (random.random(allowed[near].shape) * allowed[near]).argmax(axis=1)
        if random.random() < 0.5:
            shaken = np.arange(min(_MOST_SHAKEN, len(near)))
        else:
            # Two choices change places among the nearest groups.
            pair = plan[centre], new[0]
            new = np.select([plan[near] == pair[0], plan[near] == pair[1]], pair[::-1], plan[near])
            shaken = np.arange(random.integers(len(near)) + 1)
        shaken = shaken[(new != plan[near])[shaken] & allowed[near, new][shaken]]
        self._steps += 1
        if not shaken.size:
            return
        for place in shaken:
            self._move(near[place], new[place])
        order = [*random.permutation(np.delete(near, shaken)), *random.permutation(near[shaken])]
        for _ in range(_MOST_ANSWERS):
            has_moved = [self._answer(group, cost) for group in order]
            if not any(has_moved) or np.array_equal(plan, moves.plan):
                break

    def _near_weakest(self) -> int:
        """A free group in the neighbourhood of the weakest link that is served."""
        usage = self._moves.usage
        group = self._choices.group[np.where(usage <= 1, usage, 0).argmax()]
        near = self._moves.neighbours(group, _NEIGHBOURS)
        near = near[self._choices.is_free[near]]
        return int(self._random.choice(near if near.size else self._free))

    def _answer(self, group: int, cost: Cost, luck: Floats | float = 0.0) -> bool:
        """Give a group its best choice. Tell whether that is a new one."""
        moves = self._moves
        costs = cost(moves.usage_by_choice(group)) + self._barred[group] - luck
        costs += _CLASH_COST * moves.clashes_by_choice(group)
        self._steps += 1
        if is_new := costs[choice := int(costs.argmin())] < costs[moves.plan[group]]:
            self._move(group, choice)
        return bool(is_new)

    def _move(self, group: int, choice: int) -> None:
        self._moves.move(group, choice)
        self._steps += 1

    def _misses(self, usage: Floats, squarings: int) -> Floats:
        """Once every link is served, a link counts as missing unless it beats the weakest."""
        serves_all = self._best.served == self._moves.hopeful
        goal_db = self._best.least_db if serves_all else 0
        return _smooth_count(usage * 10 ** (goal_db / 10), squarings)

    def _weakness(self, usage: Floats) -> Floats:
        """Nearly all of it comes from the links that miss, and from the weakest of the others."""
        power = np.clip(usage * 10 ** (self._best.least_db / 10), 0.1, 2)
        for _ in range(4):
            power *= power
        return np.where(usage > 1, _LOSS_COST, np.minimum(power, _LOSS_COST)).sum(axis=-1)

    def _score(self) -> Score:
        usage = self._moves.usage
        served = usage[(usage > 0) & (usage <= 1)]
        least_db = round(-10 * float(np.log10(served.max())), 4) if served.size else 0.0
        return Score(-int(self._choices.count_clashes(self._moves.plan)), len(served), least_db)

    def _keep_if_best(self) -> bool:
        if (percent := min(100 * self._steps // self._most_steps, 100)) > self._percent:
            self._percent = percent
            self._progress("Searching", percent / 100)
        if is_best := (score := self._score()) > self._best:
            self._best, self._plan = score, self._moves.plan.copy()
        return is_best


def _smooth_count(usage: Floats, squarings: int) -> Floats:
    """About the number of links with a usage over 1. Each squaring makes the step sharper."""
    power = usage.clip(0.01, 100)
    for _ in range(squarings):
        power *= power
    return (power / (1 + power)).sum(axis=-1)
