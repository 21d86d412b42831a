"""Choose a plan. The estimate proposes a few, and the study of `run` judges them."""

from copy import deepcopy
from dataclasses import replace
from math import prod
from typing import NamedTuple

import numpy as np

from georain.core.arrays import Bools, Floats, Ints, Texts, blocks
from georain.core.timing import timed
from georain.core.verdicts import Verdict
from georain.inputs.register import Register
from georain.options import Options
from georain.studies.network.steps import Context, Paths
from georain.studies.network.study import NetworkStudy
from georain.studies.spectrum.alone import Alone
from georain.studies.spectrum.choices import Choices
from georain.studies.spectrum.estimate import Estimate
from georain.studies.spectrum.search import Score, Search

# Every plan is estimated if their number, times the size of the estimate, is under this.
_MOST_WORK, _WORK_AT_ONCE = 20_000_000, 500_000
# Of those, the study judges the ones that would be better if the estimate were this much too low.
_DOUBT_DB, _MOST_DOUBTS = 0.3, 12
_CORRECTIONS = 3


class Outcome(NamedTuple):
    """What the study of `run` says of a register."""

    register: Register
    links: Paths

    @classmethod
    def of(cls, study: NetworkStudy) -> "Outcome":
        assert study.links is not None
        return cls(study.register, study.links)

    def verdict(self, rows: Ints) -> Texts:
        """For these rows of the register. A row that was not studied is unknown."""
        return self._column("verdict", rows, np.array(Verdict.UNKNOWN, dtype=object))

    def shortfall_db(self, rows: Ints) -> Floats:
        return self._column("shortfall_db", rows, np.array(np.nan))

    def is_blocked(self, rows: Ints) -> Bools:
        return self.verdict(rows) == Verdict.BLOCKED

    def spare_db(self, rows: Ints) -> Floats:
        """It is NaN for a link that is blocked, or that cannot be judged."""
        return np.where(self.is_blocked(rows), np.nan, -self.shortfall_db(rows))

    def _column(self, name: str, rows: Ints, missing: np.ndarray) -> np.ndarray:
        values = np.full(len(self.register), missing)
        values[self.links.rows] = self.links.columns.get(name, missing)
        return values[rows]


def study_of(register: Register, options: Options) -> NetworkStudy:
    """It adds to a copy of the notes, so that a register can be studied many times."""
    register = replace(register, notes=deepcopy(register.notes))
    return NetworkStudy(register, options, with_remedies=False)


class Planner:
    """`best` is the outcome of the best plan that the study has judged, and `plan` is that plan."""

    def __init__(
        self, register: Register, choices: Choices, before: Outcome, context: Context
    ) -> None:
        self._register, self._choices, self._context = register, choices, context
        self.plan, self.best = choices.nearest_plan(), before
        self.score: Score | None = None
        self._spare_db: dict[bytes, Floats] = {}
        #: Whether the input uses only what is on offer. The result is then never worse.
        self.input_is_valid = not choices.is_changed(self.plan).any()
        if self.input_is_valid:
            self._record(self.plan, before)
        if not choices.is_free.any():
            self._judge(self.plan)
            return

        with timed("estimating the margins and the interference"):
            alone = Alone.of(register, choices, context)
            estimate = Estimate.of(choices, alone, before.is_blocked(choices.rows), context)
        size = len(estimate.terms.end) + len(choices.rows)
        with timed("searching"):
            if prod(choices.allowed.sum(axis=1).tolist()) * size <= _MOST_WORK:
                self._try_all(estimate, max(_WORK_AT_ONCE // size, 1))
            else:
                self._search(estimate)
        context.progress("Checking", 1)

    def _search(self, estimate: Estimate) -> None:
        search = Search(estimate, self._context.progress)
        plan = search.best_plan()
        for done in range(_CORRECTIONS):
            self._context.progress("Checking", done / _CORRECTIONS)
            plan = search.polished(estimate.corrected(plan, self._judge(plan)), plan)
        self._judge(plan)

    def _try_all(self, estimate: Estimate, at_once: int) -> None:
        choices = self._choices
        plans = _every_plan(choices)
        clashes = choices.count_clashes(plans)
        plans = plans[clashes == clashes.min()]
        parts = [_ranks(estimate.spare_db(plans[rows])) for rows in blocks(len(plans), at_once)]
        served, least_db, may_serve, may_least_db, usage = np.concatenate(parts, axis=1)

        changes = (plans != choices.nearest_plan()).sum(axis=1)
        order = np.lexsort((changes, usage, -least_db, -served))
        self._judge(plans[order[0]])
        # Many plans differ only in links that do not decide the score. One stands for them all.
        hopes = np.array([-may_serve, -may_least_db])[:, order]
        rivals = order[np.unique(hopes, axis=1, return_index=True)[1]]
        for done, row in enumerate(rivals[:_MOST_DOUBTS]):
            self._context.progress("Checking", done / _MOST_DOUBTS)
            assert self.score is not None
            if self.score < (-clashes.min(), may_serve[row], may_least_db[row]):
                self._judge(plans[row])

    def _judge(self, plan: Ints) -> Floats:
        """The spare margin of each link, by the study."""
        if plan.tobytes() not in self._spare_db:
            register = self._choices.retuned(self._register, self._choices.tuning(plan))
            self._record(plan, Outcome.of(study_of(register, self._context.options)))
        return self._spare_db[plan.tobytes()]

    def _record(self, plan: Ints, outcome: Outcome) -> None:
        spare_db = self._spare_db[plan.tobytes()] = outcome.spare_db(self._choices.rows)
        score = Score.of(spare_db, self._choices.count_clashes(plan))
        if self.score is None or score > self.score:
            self.plan, self.best, self.score = plan.copy(), outcome, score


def _every_plan(choices: Choices) -> Ints:
    free = np.flatnonzero(choices.is_free)
    each = np.meshgrid(*map(np.flatnonzero, choices.allowed[free]), indexing="ij")
    plans = np.zeros((each[0].size, len(choices.allowed)), dtype=np.int64)
    plans[:, free] = np.reshape(each, (len(free), -1)).T
    return plans


def _ranks(spare_db: Floats) -> Floats:
    """For each plan: its score, the same with the benefit of the doubt, and its total usage."""
    rows = []
    for each_db in (spare_db, spare_db + _DOUBT_DB):
        least_db = np.where(each_db >= 0, each_db, np.inf).min(axis=1)
        rows += [(each_db >= 0).sum(axis=1), np.nan_to_num(least_db, posinf=0).round(3)]
    return np.array([*rows, np.nansum(np.minimum(10 ** (-spare_db / 10), 2), axis=1).round(6)])
