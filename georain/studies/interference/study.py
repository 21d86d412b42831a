"""The interference at the receivers of a network, and the layer that shows it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core.arrays import Bools, Floats, Ints, blocks, fill_nan, rank_in_group
from georain.core.flags import Flag
from georain.core.progress import Progress, silent
from georain.geometry.geodesics import the_short_way
from georain.io import wkb
from georain.io.layer import Layer, table_of
from georain.options import Options
from georain.propagation.interference import Interferers
from georain.studies.interference.hearing import Heard, Hearing
from georain.studies.interference.radios import (
    HUB,
    Channels,
    Radios,
    has_return_channel,
    sends_both_ways,
)
from georain.studies.network.antennas import sector_width_deg
from georain.studies.network.link_ends import Ends
from georain.studies.network.rain_columns import by_percent
from georain.studies.network.steps import FLAG_BITS, Columns, Paths, identify
from georain.studies.verdict.figures import Figures
from georain.studies.verdict.modes import ModeOutages, capacity_columns, has_modes
from georain.studies.verdict.reception import Reception, counted_diffraction_db
from georain.studies.verdict.rules import verdict_columns

#: An interferer is drawn if it is at least this share of the noise, which costs 1 dB, and of the
#: strongest interferer that does not fade with the wanted signal.
_SHOWN_SHARE = 0.25
_MOST_SHOWN = 10
_HEARD = "heard "
_ENDS_AT_ONCE, _PATHS_AT_ONCE = 16_384, 50_000


class InterferenceStudy:
    """Computes the ends marked in `own`, or all. The other links are only heard."""

    def __init__(
        self,
        links: Paths,
        ends: Ends,
        options: Options,
        crs: CRS | None,
        progress: Progress = silent,
        own: Bools | None = None,
    ) -> None:
        self._links, self._ends, self._options, self._crs = links, ends, options, crs
        self._radios, self._channels = radios, channels = Radios.of(links, ends), Channels.of(links)
        hearing, count = Hearing(radios, channels, options), len(ends.site)
        own = np.ones(count, dtype=bool) if own is None else own

        self._ci_db, self._figures = np.full(count, np.nan), Figures.unknown(count)
        self._modes = ModeOutages.unknown(links, count, options)
        self._flags = Flag.PARALLEL_ROWS.where(hearing.is_parallel)
        self._diffraction_db = np.concatenate(
            [counted_diffraction_db(links, np.full(len(links), is_ba)) for is_ba in (True, False)]
        )
        self._lacks = self._lacking_inputs()
        #: The layer `interference`, in parts. There is at least one.
        self.parts: list[Layer] = []

        none = np.zeros(0, np.int64)
        silence = Heard(none, none.astype(float), none, none > 0, none, none.astype(float))
        done = 0
        for heard in _batches(silence, hearing.at(np.flatnonzero(own & radios.receives))):
            self._compute(heard)
            done += len(heard.end)
            progress("Interference", done / max(own.sum(), 1))

    @property
    def count(self) -> int:
        return sum(map(len, self.parts))

    def at_ends(self) -> pa.Table:
        """A row for each end. Its figures are null unless it has an interferer that matters."""
        links = self._links
        lacks_channel = sends_both_ways(links, self._ends) & ~has_return_channel(links)
        return table_of(
            {
                "ci_db": self._ci_db,
                **self._figures.columns(_HEARD),
                **self._modes.columns(_HEARD),
                "flag_bits": self._flags,
                "lacks_channel": np.concatenate([lacks_channel, np.zeros_like(lacks_channel)]),
            }
        )

    def _lacking_inputs(self) -> dict[str, Bools]:
        links = self._links
        return {
            "width": np.tile(np.isnan(links.field("channel_width_mhz")), 2),
            "required_si": np.tile(np.isnan(links.field("required_si_db")), 2)
            | np.isnan(self._radios.margin_db),
            "sector": np.tile(np.isnan(sector_width_deg(links)), 2) & (self._radios.role == HUB),
            "gain": np.isnan(self._ends.gain_dbi),
        }

    def _compute(self, heard: Heard) -> None:
        radios, links = self._radios, self._links
        some = heard.end[heard.total > 0]
        interference_dbm = radios.noise_dbm[some] + 10 * np.log10(heard.total[heard.total > 0])
        wanted_dbm = radios.level_dbm[some] - self._diffraction_db[some]
        self._ci_db[some] = wanted_dbm - interference_dbm
        self._flags[heard.end] |= Flag.NEAR_DUPLICATE.where(heard.has_duplicate)

        hears = heard.paths > 0
        end, transmitter = heard.end[hears], heard.transmitter
        place = np.repeat(np.arange(len(end)), heard.paths[hears])
        paths = self._paths(place, end[place], transmitter, heard.over_noise)
        self._flag_assumptions(end[place], transmitter)

        shown, diff_db = paths.shown, np.zeros((0, len(self._options.percent)))
        if end.size:
            wanted = links.take(self._ends.link(end))
            reception = Reception(wanted, end < len(links), self._options, paths)
            if "fade_margin_db" in links:
                self._figures.put(end, Figures.of(reception))
                self._modes.put(end, ModeOutages.of(reception))
            assert reception.receivers.interference is not None
            diff_db = reception.receivers.interference.diff_db(np.array(self._options.percent))
        if shown.any() or not self.parts:
            shown_paths = paths.take(shown)
            self.parts.append(
                self._layer(end[place[shown]], transmitter[shown], shown_paths, diff_db)
            )

    def _paths(self, place: Ints, receiver: Ints, transmitter: Ints, level: Floats) -> Interferers:
        radios, ends = self._radios, self._ends
        towards_km = (radios.xyz_km[:, transmitter] - radios.xyz_km[:, receiver]).T
        up = np.cross(radios.right[:, receiver].T, radios.ahead[:, receiver].T)
        along, across = (
            np.einsum("nk,nk->n", towards_km, axis)
            for axis in (ends.heading[receiver], np.cross(ends.heading[receiver], up))
        )
        shares_path = radios.site[transmitter] == radios.site[ends.opposite(receiver)]
        strongest = np.ones(place.max(initial=0) + 1)
        np.maximum.at(strongest, place, level * ~shares_path)
        return Interferers(
            place,
            level,
            np.linalg.norm(towards_km, axis=1),
            np.degrees(np.arctan2(np.abs(across), along)),
            self._channels.transmit_ghz[transmitter],
            fill_nan(self._channels.tilt_deg[transmitter], 0),
            shares_path,
            (level >= _SHOWN_SHARE * strongest[place]) & (rank_in_group(place) < _MOST_SHOWN),
        )

    def _flag_assumptions(self, receiver: Ints, transmitter: Ints) -> None:
        """Flag each receiver for the defaults on which an interferer that matters depends."""
        channels = self._channels
        lacks = {name: ends[receiver] | ends[transmitter] for name, ends in self._lacks.items()}
        is_offset = (
            np.abs(channels.receive_ghz[receiver] - channels.transmit_ghz[transmitter]) > 5e-7
        )
        is_offset |= channels.width_mhz[receiver] != channels.width_mhz[transmitter]
        sets_noise = self._lacks["width"][receiver] & self._lacks["required_si"][receiver]
        flags = Flag.CHANNEL_ASSUMED.where((lacks["width"] & is_offset) | sets_noise)
        flags |= Flag.SECTOR_ASSUMED.where(lacks["sector"]) | Flag.GAIN_ASSUMED.where(lacks["gain"])
        np.bitwise_or.at(self._flags, receiver, flags)

    def _layer(self, end: Ints, transmitter: Ints, paths: Interferers, diff_db: Floats) -> Layer:
        radios, ends, links = self._radios, self._ends, self._links
        link, percent = ends.link(end), np.array(self._options.percent)
        over_noise_db = 10 * np.log10(paths.over_noise)
        wanted_dbm = radios.level_dbm[end] - self._diffraction_db[end]
        si_clear_db = wanted_dbm - radios.noise_dbm[end] - over_noise_db
        columns: dict[str, Any] = {
            **identify(links, wanted=link),
            "direction": pa.array(["ba", "ab"]).take((end >= len(links)).astype(np.int8)),
            **identify(links, interferer=ends.link(transmitter)),
            "angle_deg": paths.angle_deg,
            "delta_d_km": links["length_km"][link] - paths.length_km,
            "i_over_n_db": over_noise_db,
            **by_percent("diff_db", percent, diff_db.T),
            "si_clear_db": si_clear_db,
            **by_percent("si_rain_db", percent, si_clear_db - diff_db.T),
        }
        start_xy = the_short_way(ends.xy[transmitter], ends.xy[end], self._crs)
        return Layer(table_of(columns), wkb.lines(start_xy, ends.xy[end]), self._crs)


def interference_columns(links: Paths, at_ends: pa.Table, options: Options) -> Columns:
    """What interference adds to the links, or changes. `at_ends` has every end a, then every b."""
    ends = {name: at_ends[name].to_numpy() for name in at_ends.column_names}
    at_a, at_b = slice(len(links)), slice(len(links), None)
    figures = Figures.from_columns(ends, _HEARD)
    links = links.with_columns({"lacks_return_channel": ends["lacks_channel"][at_a]})
    columns = verdict_columns(links, options, figures.take(at_b).worse(figures.take(at_a)))
    if has_modes(links):
        in_modes = ModeOutages.from_columns(ends, _HEARD)
        columns |= capacity_columns(links, options, in_modes.take(at_b), in_modes.take(at_a))
    flags = columns.get(FLAG_BITS, 0) | ends["flag_bits"][at_a] | ends["flag_bits"][at_b]
    ci_db = {"ci_clear_ab_db": ends["ci_db"][at_b], "ci_clear_ba_db": ends["ci_db"][at_a]}
    return columns | ci_db | {FLAG_BITS: flags}


def _batches(first: Heard, others: Iterator[Heard]) -> Iterator[Heard]:
    """Blocks of a size that suits the rain models: large enough to be quick, but bounded."""
    waiting = [first]
    for heard in others:
        waiting.append(heard)
        ends, paths = (sum(len(getattr(h, n)) for h in waiting) for n in ("end", "transmitter"))
        if ends >= _ENDS_AT_ONCE or paths >= _PATHS_AT_ONCE:
            yield from _split(waiting)
            waiting = []
    if waiting:
        yield from _split(waiting)


def _split(parts: list[Heard]) -> Iterator[Heard]:
    heard = Heard(*map(np.concatenate, zip(*parts, strict=True)))
    starts = np.append(0, np.cumsum(heard.paths))
    pieces = max(len(heard.end) // _ENDS_AT_ONCE, len(heard.transmitter) // _PATHS_AT_ONCE, 1)
    for ends in blocks(len(heard.end), len(heard.end) // pieces + 1):
        paths = slice(starts[ends.start], starts[ends.stop])
        yield Heard(
            heard.end[ends],
            heard.total[ends],
            heard.paths[ends],
            heard.has_duplicate[ends],
            heard.transmitter[paths],
            heard.over_noise[paths],
        )
