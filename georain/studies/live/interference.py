"""The interference of a network after an edit, from that before it.

A receiver is computed again if its own link was edited, or if it hears a signal that has changed.
Its outage in rain is computed again only if the interferers that matter to it have changed.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow.compute as pc
from pyproj import CRS

from georain.core.arrays import Bools, Floats, Ints
from georain.core.progress import Progress
from georain.io.layer import Layer
from georain.studies.interference.hearing import Heard
from georain.studies.interference.radios import HUB, groups_of
from georain.studies.interference.study import InterferenceStudy
from georain.studies.interference.surroundings import Surroundings
from georain.studies.live.changes import Keyed, any_differs, index_in
from georain.studies.network.link_ends import Ends
from georain.studies.network.steps import Context, Paths
from georain.studies.verdict.figures import Figures
from georain.studies.verdict.modes import ModeOutages


class LiveInterference(InterferenceStudy):
    """`before` is each link's place in the `earlier` study, or -1. With `only_edited`, the other
    links keep their earlier figures, which is enough to judge a link that is being drawn.
    """

    def __init__(
        self,
        links: Paths,
        ends: Ends,
        context: Context,
        crs: CRS | None,
        earlier: "LiveInterference | None",
        before: Ints,
        is_edited: Bools,
        *,
        only_edited: bool = False,
    ) -> None:
        count, shift = len(ends.site), 0 if earlier is None else len(earlier._links)
        self._earlier, self._only_edited = earlier, only_edited
        self._before = np.concatenate([before, np.where(before < 0, -1, before + shift)])
        self._must_judge, self._is_stable = np.tile(is_edited, 2), np.zeros(count, dtype=bool)
        #: The ends whose outage in rain was computed here, and not taken over.
        self.judged = np.zeros(count, dtype=bool)
        #: The interferers that matter: each one's receiver, transmitter and level.
        self._kept: list[tuple[Ints, Ints, Floats]] = []
        super().__init__(links, ends, context, crs, with_remedies=False)

    def _hear(self, own: Bools, progress: Progress) -> None:
        earlier, self._earlier = self._earlier, None
        self._earlier_sums = np.full((2, len(own)), np.nan)
        if self._only_edited:
            own, earlier = self._must_judge, None
        elif earlier is not None and self._match(earlier):
            own = self._take_over(earlier)
        else:
            earlier = None
        super()._hear(own, progress)
        #: The layer `interference`.
        self.lines: Keyed = Keyed.of(self.parts)
        if earlier is not None:
            table = earlier.lines.layer.table
            link = index_in(table["wanted_row"].to_numpy(), np.asarray(self._links["source_row"]))
            end = link + len(self._links) * pc.equal(table["direction"], "ab").to_numpy()
            stay = np.flatnonzero((link >= 0) & ~(self.judged | self._must_judge)[end])
            self.lines = earlier.lines.take(stay).followed_by(self.lines)

    def _match(self, earlier: "LiveInterference") -> bool:
        """Find the ends that send as they did. False if the edit has regrouped any of them."""
        new, old, before = self.surroundings, earlier.surroundings, self._before
        if _pattern_files(new.links) != _pattern_files(old.links):
            return False
        # A hub sends as it did when its subscriber moves.
        is_stable = ~self._must_judge | (new.radios.role == HUB)
        is_stable &= ~any_differs(zip(_as_sender(new), _as_sender(old), strict=True), before)
        self._is_stable = is_stable
        groups = zip(_groups(new), _groups(old), strict=True)
        return all(_are_alike(now[is_stable], then[before[is_stable]]) for now, then in groups)

    def _take_over(self, earlier: "LiveInterference") -> Bools:
        """Copy the figures of the earlier study, and return the ends to compute again."""
        before, count = self._before, len(self._before)
        after = index_in(np.arange(len(earlier.judged)), before)
        was_stable = (after >= 0) & self._is_stable[after]
        receiver, transmitter, level = map(np.concatenate, zip(*earlier._kept, strict=True))
        receiver, has_gone = after[receiver], ~was_stable[transmitter]
        self._must_judge |= ~self._is_stable
        self._must_judge[receiver[has_gone & (receiver >= 0)]] = True

        hearing, former = self.surroundings.hearing, earlier.surroundings.hearing
        sends = np.isin(hearing.signal, hearing.signal[~self._is_stable])
        sent = np.isin(former.signal, former.signal[~was_stable])
        sends[after[sent & was_stable]] = True
        sent[before[sends & self._is_stable]] = True
        now, then = _sums(self.surroundings, sends), _sums(earlier.surroundings, sent)
        own = self._must_judge | any_differs(
            [(now, then), (hearing.is_parallel, former.is_parallel)], before
        )
        # Of two transmitters that are equally strong, the other may now count.
        own[receiver[sent[transmitter] & (receiver >= 0)]] = True

        others, calm = np.flatnonzero(~own), np.flatnonzero(~self._must_judge)
        self._ci_db[others] = earlier._ci_db[before[others]]
        self._flags[others] = earlier._flags[before[others]]
        self._has_unknown[others] = earlier._has_unknown[before[others]]
        self._figures.put(calm, earlier._figures.take(before[calm]))
        self._modes.put(calm, earlier._modes.take(before[calm]))
        is_there = receiver >= 0
        receiver, transmitter, level = (x[is_there] for x in (receiver, after[transmitter], level))
        self._earlier_sums = _count_and_sum(receiver, level, count)
        self._kept.append(tuple(x[~own[receiver]] for x in (receiver, transmitter, level)))
        return own

    def _judge(self, heard: Heard) -> Layer:
        count, receiver = len(self.judged), np.repeat(heard.end, heard.paths)
        self._kept.append((receiver, heard.transmitter, heard.over_noise))
        is_new = (_count_and_sum(receiver, heard.over_noise, count) != self._earlier_sums).any(0)
        is_new[receiver[~self._is_stable[heard.transmitter]]] = True
        is_new |= self._must_judge
        ends, paths = is_new[heard.end], is_new[receiver]
        end = heard.end[ends]
        self.judged[end] = True
        self._figures.put(end, Figures.unknown(len(end)))
        self._modes.put(end, ModeOutages.unknown(self._links, len(end), self._options))
        of_ends, of_paths = (x[ends] for x in heard[:5]), (x[paths] for x in heard[5:])
        return super()._judge(Heard._make([*of_ends, *of_paths]))


def _pattern_files(links: Paths) -> list[list[str]]:
    """An antenna's pattern is known by its place in these lists."""
    return [links.text(f"antenna_{end}").drop_null().unique().to_pylist() for end in "ab"]


def _as_sender(around: Surroundings) -> Iterator[Any]:
    """All that other links can hear of each end, and the name under which they list it."""
    radios, antennas = around.radios, around.radios.antennas
    end = np.arange(len(radios.role))
    yield from (radios.position, radios.ahead.T, radios.altitude_m, radios.has_altitude)
    yield from (radios.role, radios.eirp_dbm, radios.sends, radios.receives)
    yield from (antennas.pattern, antennas.gain_dbi, antennas.width_deg)
    yield from (antennas.axis_elevation_deg, *vars(around.channels).values())
    yield from (np.isnan(around.ends.gain_dbi), around.hearing.stand_in == end)
    for field in ("sector_azimuth_deg", "sector_width_deg"):
        yield np.tile(around.links.field(field), 2)
    yield around.links["link_id"].take(around.ends.link(end))


def _groups(around: Surroundings) -> tuple[Ints, ...]:
    radios, hearing = around.radios, around.hearing
    return radios.site, radios.sector, radios.operator, hearing.system, hearing.signal


def _are_alike(first: Ints, second: Ints) -> bool:
    """Whether two numberings make the same groups. A negative number stands for no group."""
    if np.array_equal(first, second):
        return True
    count = groups_of(first, second).max() + 1
    return np.array_equal(first < 0, second < 0) and (
        count == len(np.unique(first)) == len(np.unique(second))
    )


def _sums(around: Surroundings, transmitters: Bools) -> Floats:
    """A row for each end, with all that it hears of these transmitters."""
    found = np.zeros((len(transmitters), 3))
    hearing = around.hearing.of_transmitters(transmitters)
    for heard in hearing.at(np.flatnonzero(around.radios.receives)):
        found[heard.end] = np.column_stack([heard.total, heard.flag_bits, heard.has_unknown])
    return found


def _count_and_sum(receiver: Ints, level: Floats, count: int) -> Floats:
    return np.array([np.bincount(receiver, minlength=count), np.bincount(receiver, level, count)])
