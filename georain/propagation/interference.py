"""The outage of receivers that hear interferers, in rain.

Rain fades the wanted path by A1, and interferer j by A1 - A12j. A receiver is out when

    A1(p) + 10 log(1 + Σ (Ij/N) 10^(-(A1(p) - A12j(p))/10))

exceeds its margin, where Ij/N is the interferer's level over the noise in clear sky.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from georain.core.arrays import Bools, Floats, Ints, Rows, fill_nan, rank_in_group
from georain.models.copula import CURVE_PERCENT, copula, curve_att_db
from georain.models.outage import Outage, solve_outage
from georain.models.registry import SPECIFIC
from georain.options import Options
from georain.propagation.rain import RainAttenuation

#: This many interferers of each receiver are computed one by one. The weaker ones are lumped.
MOST_APART = 6

_CURVE_PERCENT = np.array(CURVE_PERCENT)
_DEEP_PERCENT = np.array([1e-4, 1e-5, 1e-6])
#: The interference is computed at these percentages, and interpolated between them.
_NODE_PERCENT = np.concatenate([_CURVE_PERCENT, _DEEP_PERCENT])
_LUMP_ANGLES_DEG = (4, 15, 50)
_LUMPS_AN_OCTAVE = 1


@dataclass(frozen=True)
class Interferers:
    """The paths from interferers to receivers, sorted by receiver and then strongest first."""

    receiver: Ints
    #: The level over the receiver's noise in clear sky, as a ratio of powers.
    over_noise: Floats
    length_km: Floats
    #: From the wanted path, at the receiver.
    angle_deg: Floats
    frequency_ghz: Floats
    tilt_deg: Floats
    #: Whether it comes from the site of the wanted transmitter, and so fades just as that does.
    shares_path: Bools

    def take(self, rows: Rows) -> "Interferers":
        return Interferers(*(getattr(self, field.name)[rows] for field in fields(self)))


#: A12 for some of the paths, from the percentages and A1, which have a row for each.
_Differential = Callable[[Ints, Floats, Floats], Floats]


class _Fading:
    """A table of A12 by path and percentage, filled as it is needed. Until then it holds A1."""

    def __init__(
        self, paths: Interferers, percent: Floats, att_db: Floats, model: _Differential
    ) -> None:
        self._paths, self._percent, self._att_db, self._model = paths, percent, att_db, model
        self._known = np.repeat(paths.shares_path[:, None], len(percent), axis=1)
        self.diff_db = np.where(self._known, 0, att_db)
        self._faded = paths.over_noise[:, None] * 10 ** ((self.diff_db - att_db) / 10)

    def compute(self, rows: Ints, columns: Ints) -> bool:
        """Fill in some cells. `columns` may have several for each row. Tell if any was new."""
        columns = np.broadcast_to(columns, (len(rows), columns.shape[1]))
        is_new = ~self._known[rows[:, None], columns].all(axis=1)
        if not is_new.any():
            return False
        cells = rows[is_new, None], columns[is_new]
        att_db = self._att_db[cells]
        found_db = fill_nan(self._model(rows[is_new], self._percent[cells[1]], att_db), att_db)
        self.diff_db[cells], self._known[cells] = found_db, True
        self._faded[cells] = self._paths.over_noise[cells[0]] * 10 ** ((found_db - att_db) / 10)
        return True

    def sum_by_receiver(self, count: int) -> Floats:
        """The faded interference over the noise, at each node."""
        nodes = self._faded[:, : len(_NODE_PERCENT)].T
        return np.column_stack([np.bincount(self._paths.receiver, at, count) for at in nodes])


class ReceiversInRain:
    """Receivers, each with the attenuation of its wanted path."""

    def __init__(self, wanted: RainAttenuation, options: Options) -> None:
        self._wanted, self._options = wanted, options
        takes_rain = wanted.model.takes("rain_mmh")
        self._rain_mmh = wanted.rain_mmh(_CURVE_PERCENT) if takes_rain else None
        self._curve_db = wanted.att_db(_CURVE_PERCENT, self._rain_mmh)
        deep_db = curve_att_db(curve_db=self._curve_db, percent=_DEEP_PERCENT)
        self._node_db = np.hstack([self._curve_db, deep_db])

    def solve(
        self, interferers: Interferers, margin_db: Floats, dry: Bools, shown: Bools
    ) -> tuple[Outage, Floats]:
        """The outage of each receiver, and A12 at the options' percentages for those `shown`."""
        is_apart = rank_in_group(interferers.receiver) < MOST_APART
        is_apart |= shown
        paths = _joined(interferers.take(is_apart), _lumped(interferers.take(~is_apart)))
        listed = np.flatnonzero(shown[is_apart])
        unfaded = np.bincount(paths.receiver, paths.over_noise, len(margin_db)).astype(float)

        # A receiver that is out in clear sky is always out.
        margin_db = np.where(penalty_db(unfaded) >= margin_db, 0, margin_db)
        percent, att_db, asked = self._with_asked(paths.receiver[listed])
        fading = _Fading(paths, percent, att_db[paths.receiver], self._differential_db(paths))
        fading.compute(listed, asked[None])

        # The fading is computed only on each side of the first crossing of the margin. Elsewhere
        # the interferers stay unfaded, so a crossing can only move deeper as more is computed.
        while True:
            total = fading.sum_by_receiver(len(margin_db))
            reached = self._node_db + penalty_db(total) >= margin_db[:, None]
            node = np.where(reached.any(axis=1) & (margin_db > 0), reached.argmax(axis=1), -1)
            rows = np.flatnonzero(node[paths.receiver] >= 0)
            at = node[paths.receiver[rows], None]
            if not (fading.compute(rows, at) or fading.compute(rows, np.maximum(at - 1, 0))):
                return self._outage(total, margin_db, dry), fading.diff_db[np.ix_(listed, asked)]

    def _with_asked(self, receivers: Ints) -> tuple[Floats, Floats, Ints]:
        """The nodes and any other percentages of the options, A1 there, and the options' places."""
        others = [p for p in self._options.percent if p not in CURVE_PERCENT]
        other_db = np.zeros((len(self._node_db), len(others)))
        if others and receivers.size:
            rows = np.unique(receivers)
            other_db[rows] = self._wanted.take(rows).att_db(np.array(others))
        places = [
            len(_NODE_PERCENT) + others.index(p) if p in others else CURVE_PERCENT.index(p)
            for p in self._options.percent
        ]
        percent = np.concatenate([_NODE_PERCENT, others])
        return percent, np.hstack([self._node_db, other_db]), np.array(places)

    def _differential_db(self, paths: Interferers) -> _Differential:
        curve_db = self._interfering_curves_db(paths)
        uses_copula = self._options.differential == "copula"

        def differential_db(rows: Ints, percent: Floats, att_db: Floats) -> Floats:
            receiver = paths.receiver[rows]
            return copula(
                wanted_curve_db=self._curve_db[receiver],
                interferer_curve_db=curve_db[rows],
                wanted_length_km=self._wanted.inputs["length_km"][receiver, None],
                interferer_length_km=paths.length_km[rows, None],
                angle_deg=paths.angle_deg[rows, None],
                percent=percent,
                wanted_att_db=att_db,
                correlation_km=self._options.correlation_km if uses_copula else None,
            ).diff_db

        return differential_db

    def _interfering_curves_db(self, paths: Interferers) -> Floats:
        """Each path at its own length, frequency and polarization, in the wanted path's rain."""
        wanted = self._wanted.take(paths.receiver)
        own = {name: getattr(paths, name) for name in ("length_km", "frequency_ghz", "tilt_deg")}
        inputs = {**wanted.inputs, **own}
        inputs["k"], inputs["alpha"] = SPECIFIC[self._options.specific](**inputs)
        rain_mmh = None if self._rain_mmh is None else self._rain_mmh[paths.receiver]
        return replace(wanted, inputs=inputs).att_db(_CURVE_PERCENT, rain_mmh)

    def _outage(self, over_noise: Floats, margin_db: Floats, dry: Bools) -> Outage:
        """`over_noise` is the faded sum at each node. A1 itself is not interpolated."""
        ln_total, depth = np.log(np.maximum(over_noise, 1e-300)), -np.log(_NODE_PERCENT)

        def effective_db(percent: Floats, rows: Ints) -> Floats:
            node = np.clip(np.searchsorted(depth, -np.log(percent)) - 1, 0, len(depth) - 2)
            share = (-np.log(percent) - depth[node]) / np.diff(depth)[node]

            def between(table: Floats) -> Floats:
                return table[rows, node] * (1 - share) + table[rows, node + 1] * share

            att_db = between(self._node_db)
            if (modelled := percent > _CURVE_PERCENT[-1]).any():
                wanted = self._wanted.take(rows[modelled])
                att_db[modelled] = wanted.att_db(percent[modelled, None])[:, 0]
            return att_db + penalty_db(np.exp(between(ln_total)))

        return solve_outage(
            effective_db,
            percent=_NODE_PERCENT,
            att_db=self._node_db + penalty_db(over_noise),
            margin_db=margin_db,
            dry=dry,
        )


def penalty_db(over_noise: Floats) -> Floats:
    """How much interference raises a receiver's threshold.

    >>> penalty_db(np.array([0, 0.1, 1])).round(1)
    array([0. , 0.4, 3. ])
    """
    return 10 * np.log10(1 + over_noise)


def _lumped(paths: Interferers) -> Interferers:
    """One path for those of a receiver that are alike. It has their mean geometry, by power."""
    if not len(paths.receiver):
        return paths
    keys = (
        np.floor(np.log2(paths.length_km) * _LUMPS_AN_OCTAVE),
        np.searchsorted(_LUMP_ANGLES_DEG, paths.angle_deg),
        paths.tilt_deg,
        paths.shares_path,
        paths.receiver,
    )
    order = np.lexsort(keys)
    changes = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    starts, paths = np.flatnonzero(np.append(True, changes)), paths.take(order)
    total = np.add.reduceat(paths.over_noise, starts)
    means: dict[str, Any] = {
        name: np.add.reduceat(getattr(paths, name) * paths.over_noise, starts) / total
        for name in ("length_km", "angle_deg", "frequency_ghz")
    }
    return replace(paths.take(starts), over_noise=total, **means)


def _joined(*parts: Interferers) -> Interferers:
    names = (field.name for field in fields(Interferers))
    return Interferers(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))
