"""The outage of each mode of a link's radio, and the capacity that the link has with them.

A link's margin is that of its judged mode. Another mode differs from it by its threshold and its
power, and by the noise that its threshold and its required S/I imply.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from georain.core.arrays import Bools, Floats, Ints, Rows, Texts, fill_nan
from georain.core.threads import in_blocks
from georain.core.verdicts import Verdict
from georain.inputs.radios.budget import backoffs_db, full_power_dbm
from georain.inputs.radios.catalogue import Catalogue
from georain.inputs.radios.modes import Modes
from georain.io.layer import Layer, table_of
from georain.models.outage import Outage, meets_target
from georain.options import Options
from georain.studies.network.directions import is_two_way, outage_rank, reverse_frequency_ghz
from georain.studies.network.steps import IDENTITY, Columns, Context, Paths
from georain.studies.verdict.reception import Reception

# The prefixes of the columns that keep the outages: without interferers, and with them.
_ALONE, _TOTAL = "alone in ", "total in "
_LINKS_AT_ONCE = 16_384


class ModeOutages(NamedTuple):
    """The total outage, with a row for each receiver or link and a column for each mode."""

    percent: Floats
    bound: Texts

    @classmethod
    def unknown(cls, links: Paths, count: int, options: Options) -> "ModeOutages":
        """Without radios there are no columns."""
        shape = count, Catalogue.of(options).most_modes if has_modes(links) else 0
        return cls(np.full(shape, np.nan), np.full(shape, "", dtype=object))

    @classmethod
    def of(cls, reception: Reception) -> "ModeOutages":
        links, options = reception.links, reception.options
        found = cls.unknown(links, len(links), options)
        if not has_modes(links):
            return found
        modes = modes_of(links, options)
        margin_db = reception.margin_db[:, None] + _extra_margin_db(links, modes, reception.is_ba)
        noise_dbm = modes.threshold_dbm - modes.required_si_db
        extra_db = fill_nan(_from_judged(noise_dbm, links, modes), 0)
        for mode in np.flatnonzero(~np.isnan(margin_db).all(axis=0)):
            receivers = reception.receivers.with_extra_noise(extra_db[:, mode])
            outage = receivers.outage(margin_db[:, mode]).total
            found.percent[:, mode], found.bound[:, mode] = outage
        return found

    @classmethod
    def from_columns(cls, columns: Columns, prefix: str) -> "ModeOutages":
        def stacked(name: str) -> np.ndarray:
            names = [each for each in columns if each.startswith(f"{prefix}mode {name} ")]
            return np.column_stack([columns[each] for each in sorted(names)])

        return cls(*map(stacked, cls._fields))

    def columns(self, prefix: str) -> Columns:
        return {
            f"{prefix}mode {name} {mode:04}": column
            for name, values in self._asdict().items()
            for mode, column in enumerate(values.T)
        }

    def take(self, rows: Rows) -> "ModeOutages":
        return ModeOutages(self.percent[rows], self.bound[rows])

    def put(self, rows: Rows, outages: "ModeOutages") -> None:
        self.percent[rows], self.bound[rows] = outages

    def worse(self, other: "ModeOutages") -> "ModeOutages":
        """In each mode, the larger of two outages. NaN is passed over."""
        is_worse = outage_rank(Outage(*other)) > outage_rank(Outage(*self))
        return ModeOutages(*(np.where(is_worse, *pair) for pair in zip(other, self, strict=True)))


def has_modes(links: Paths) -> bool:
    return "radio" in links


def modes_of(links: Paths, options: Options) -> Modes:
    return Catalogue.of(options).modes(links.text("radio"), links.field)[0]


def capacity(links: Paths, context: Context) -> Columns:
    """The step for links on their own. A study of interference then calls `capacity_columns`."""
    if not has_modes(links):
        return {}
    options = context.options
    modes, worst = modes_of(links, options), ModeOutages.unknown(links, len(links), options)
    ab_db, ba_db = _margins_db(links, modes)
    differs = np.abs(ab_db - ba_db) > 0
    differs |= (reverse_frequency_ghz(links) != links["frequency_ghz"])[:, None]
    for is_ba, needed in ((False, ~np.isnan(ab_db)), (True, differs & ~np.isnan(ba_db))):
        rows = np.flatnonzero(needed.any(axis=1))

        def compute(part: slice, rows: Ints = rows, is_ba: bool = is_ba) -> int:
            some = rows[part]
            found = ModeOutages.of(Reception(links.take(some), np.full(len(some), is_ba), options))
            worst.put(some, worst.take(some).worse(found))
            return part.stop

        for done in in_blocks(compute, len(rows), _LINKS_AT_ONCE) if rows.size else ():
            context.progress("Modes", done / len(rows))
    kept = worst.columns(_ALONE)
    return kept | capacity_columns(links.with_columns(kept), options)


def capacity_columns(links: Paths, options: Options, *heard: ModeOutages) -> Columns:
    """`heard` are the outages at each end with its interferers, and NaN where it has none."""
    modes, outages = modes_of(links, options), ModeOutages.from_columns(links.columns, _ALONE)
    for at_end in heard:
        outages = outages.worse(at_end)
    meets = _meets_target(links, outages)
    at_target_mbps = np.where(meets == 1, modes.capacity_mbps, 0)
    kept_mbps = at_target_mbps.max(axis=1)
    is_unknown = (kept_mbps == 0) & ~(meets == 0).any(axis=1)
    is_limit = ((outages.bound == ">") & (outages.percent < 100)).any(axis=1)
    mean_mbps = mean_capacity_mbps(modes.capacity_mbps, outages.percent)
    judged = modes.judged(links.field("required_mbps"))
    return outages.columns(_TOTAL) | {
        "power_headroom_db": modes.tx_power_dbm[judged] - full_power_dbm(modes, links.field).max(0),
        "judged_mode": modes.name[judged],
        "kept_mode": modes.name[np.arange(len(links)), at_target_mbps.argmax(axis=1)],
        "kept_capacity_mbps": np.where(is_unknown, np.nan, kept_mbps),
        "mean_capacity_mbps": np.where(_is_blocked(links), 0, mean_mbps),
        "mean_capacity_bound": np.where(is_limit, "<", "").astype(object),
    }


def mean_capacity_mbps(capacity_mbps: Floats, outage_percent: Floats) -> Floats:
    """Each mode adds its step in capacity for the time in which it, or a higher mode, works.

    >>> mean_capacity_mbps(np.array([[100, 300, np.nan]]), np.array([[1, 10, np.nan]]))
    array([279.])
    """
    below_percent = np.fmin.accumulate(outage_percent[:, ::-1], axis=1)[:, ::-1]
    added_mbps = np.diff(capacity_mbps, axis=1, prepend=0) * (1 - below_percent / 100)
    return np.where(np.isnan(added_mbps[:, 0]), np.nan, np.nansum(added_mbps, axis=1))


def mode_layer(links: Paths, options: Options) -> Layer:
    """The table `link_modes`. It has a row for each mode of each link, the lowest mode first."""
    modes, outages = modes_of(links, options), ModeOutages.from_columns(links.columns, _TOTAL)
    cells = link, mode = np.nonzero(modes.exists)
    power_dbm = full_power_dbm(modes, links.field)[0][:, None]
    given_db = fill_nan(links.field("power_backoff_db"), 0)[:, None]
    power_dbm = power_dbm - fill_nan(backoffs_db(modes, links.field)[0], given_db)
    meets = _meets_target(links, outages)[cells]
    columns = {
        **{name: links[name].take(link) for name in IDENTITY if name in links},
        "mode": modes.name[cells],
        "capacity_mbps": modes.capacity_mbps[cells],
        "mode_threshold_dbm": modes.threshold_dbm[cells],
        "mode_power_dbm": power_dbm[cells],
        "mode_margin_db": np.fmin(*_margins_db(links, modes))[cells],
        "total_outage_percent": outages.percent[cells],
        "total_outage_bound": outages.bound[cells],
        "total_availability_percent": 100 - outages.percent[cells],
        "mode_meets_target": pa.array(meets == 1, mask=np.isnan(meets)),
        "is_judged": mode == modes.judged(links.field("required_mbps"))[1][link],
    }
    return Layer(table_of(columns))


def _meets_target(links: Paths, outages: ModeOutages) -> Floats:
    meets = meets_target(Outage(*outages), links["target_percent"][:, None])
    return np.where(_is_blocked(links)[:, None], 0, meets)


def _is_blocked(links: Paths) -> Bools:
    """Nobody should rely on a signal that passes over an obstacle, whatever margin is left."""
    return links["verdict"] == Verdict.BLOCKED


def _margins_db(links: Paths, modes: Modes) -> tuple[Floats, Floats]:
    """The clear-sky margin of each mode, in direction ab and in direction ba."""
    ab_db = links.columns.get("margin_ab_db", links["fade_margin_db"])
    ba_db = np.where(is_two_way(links), links.columns.get("margin_ba_db", ab_db), np.nan)
    everyone = np.ones(len(links), dtype=bool)
    return (
        ab_db[:, None] + _extra_margin_db(links, modes, ~everyone),
        ba_db[:, None] + _extra_margin_db(links, modes, everyone),
    )


def _extra_margin_db(links: Paths, modes: Modes, is_ba: Bools) -> Floats:
    """How much more margin each mode has than the judged one."""
    at_a_db, at_b_db = fill_nan(backoffs_db(modes, links.field), 0)
    cost_db = modes.threshold_dbm + np.where(is_ba[:, None], at_b_db, at_a_db)
    return -_from_judged(cost_db, links, modes)


def _from_judged(values: Floats, links: Paths, modes: Modes) -> Floats:
    return values - values[modes.judged(links.field("required_mbps"))][:, None]
