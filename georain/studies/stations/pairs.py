"""The layer `station_pairs`: site diversity, and the differential attenuation of two stations."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import CRS

from georain.core.arrays import Floats, Ints, blocks, fill_nan
from georain.core.columns import columns_of
from georain.core.errors import InputError
from georain.core.flags import Flag, flag_names
from georain.core.limits import limit
from georain.core.names import STATION_PAIRS, percent_column
from georain.geometry.geodesics import distance_km, the_short_way
from georain.io import wkb
from georain.io.layer import Layer, table_of
from georain.io.parsing.numbers import present
from georain.models.outage import Outage, meets_target
from georain.models.stations import diversity
from georain.models.stations.diversity import RainLaw
from georain.options import Options
from georain.propagation.stations.losses import OUTAGE_SPAN_PERCENT, FixedLosses, Sky
from georain.studies.network.steps import IDENTITY, Columns, Context, Paths, identify

GROUP = "diversity_group"
_PAIRS_AT_ONCE = 4096
# What a pair needs of each station. These are plain arrays, which a cluster can send.
_OF_A_MEMBER = (*IDENTITY, GROUP, "a", "a_xy", "target_percent", "fade_margin_db")
_PREFIX = "pair "


def diversity_law(stations: Paths, context: Context) -> Columns:
    """For each station of a group: the law of its rain, and the rain that it can take."""
    if GROUP not in stations:
        return {}
    rows = np.flatnonzero(_is_member(stations))
    some = stations.take(rows)
    rain = some["attenuation"]
    law = diversity.fit_law(
        att_db=rain.att_db(np.array(diversity.FIT_PERCENT)), wet_percent=some["wet_percent"]
    )
    found = law._asdict()
    if "fade_margin_db" in stations:
        in_rain = FixedLosses.of(rain, Sky.empty(len(rows)))
        total_percent = some["total_outage_percent"]
        found |= {
            # Unlike `outage_percent`, this is not held to 0.001–1 %.
            "rain_percent": in_rain.outage(some["fade_margin_db"]).percent,
            "total_percent": np.where(some["total_outage_bound"] == ">", 100.0, total_percent),
            "rain_margin_db": in_rain.rain_db(fill_nan(total_percent, 100)),
        }
    columns = {_PREFIX + name: np.full(len(stations), np.nan) for name in found}
    for name, values in found.items():
        columns[_PREFIX + name][rows] = values
    return columns


def members_of(stations: Paths | None, options: Options) -> Paths | None:
    """The stations that can be paired, with what their pairs need; None without any groups."""
    if stations is None or GROUP not in stations:
        return None
    kept = {*_OF_A_MEMBER, *(percent_column("att_db", p) for p in options.percent)}
    columns = {n: c for n, c in stations.columns.items() if n in kept or n.startswith(_PREFIX)}
    members = Paths(stations.layer, stations.rows, {}, columns)
    return members.take(np.flatnonzero(_is_member(stations)))


def lone_warnings(count: int) -> list[str]:
    text = f"Stations that are alone in their {GROUP}, and so have no pair: {count:,}."
    return [text] if count else []


class StationPairs:
    """Every ordered pair within each group. They are computed while `layers` is consumed."""

    def __init__(self, members: Paths, options: Options, crs: CRS | None) -> None:
        self._members, self._options, self._crs = members, options, crs
        names = pa.chunked_array([members.text(GROUP)]).combine_chunks()
        group = pc.dictionary_encode(names).indices.to_numpy()
        sizes = np.bincount(group)
        self._order = np.argsort(group, kind="stable")
        self._group_start = (np.cumsum(sizes) - sizes)[group]
        self._partners = sizes[group] - 1
        self.count, self.lone = int(self._partners.sum()), int((self._partners == 0).sum())
        if self.count > (most := limit("GEORAIN_MAX_PAIRS")):
            raise InputError(
                f"The stations make {self.count:,} pairs, over the limit of {most:,}. Give a "
                f"{GROUP} only to stations that can replace each other."
            )

    def layers(self) -> Iterator[Layer]:
        ends, rank = np.cumsum(self._partners), np.argsort(self._order)
        for part in blocks(self.count, _PAIRS_AT_ONCE):
            pair = np.arange(part.start, part.stop)
            first = np.searchsorted(ends, pair, side="right")
            place = self._group_start[first] + pair - (ends - self._partners)[first]
            yield self._layer(first, self._order[place + (place >= rank[first])])

    def _layer(self, first: Ints, second: Ints) -> Layer:
        members = self._members
        one, other = members.take(first), members.take(second)
        apart_km = distance_km(one["a"], other["a"])
        is_fitted = ~np.isnan(_law(one).sigma + _law(other).sigma)
        columns = identify(members, station=first, partner=second) | {
            "distance_km": apart_km,
            "flags": flag_names(Flag.UNFITTED.where(~is_fitted)),
        }
        rows = np.flatnonzero(is_fitted)
        laws = _law(one).take(rows), _law(other).take(rows)
        for percent in self._options.percent:
            diff_db = one[percent_column("att_db", percent)].copy()
            diff_db[rows] = diversity.differential_db(
                *laws, distance_km=apart_km[rows], percent=percent, first_db=diff_db[rows]
            )
            columns[percent_column("diff_db", percent)] = diff_db
        if "fade_margin_db" in members:
            columns |= _outages(one, other, apart_km)
        table = table_of({name: columns[name] for name in columns_of(STATION_PAIRS, columns)})
        far_xy = the_short_way(other["a_xy"], one["a_xy"], self._crs)
        shapes = wkb.lines(one["a_xy"], far_xy)
        return Layer(table.add_column(0, GROUP, one.text(GROUP)), shapes, self._crs)


def _outages(one: Paths, other: Paths, apart_km: Floats) -> Columns:
    def joint_percent(margin: str, outage: str) -> Floats:
        """The fit can stray, so the result is held to the lesser of the stations' own outages."""
        percent = np.minimum(one[_PREFIX + outage], other[_PREFIX + outage])
        can_tell = (one[margin] > 0) & (other[margin] > 0)
        rows = np.flatnonzero(can_tell & ~np.isnan(_law(one).sigma + _law(other).sigma))
        fitted = diversity.joint_percent(
            _law(one).take(rows),
            _law(other).take(rows),
            distance_km=apart_km[rows],
            first_db=one[margin][rows],
            second_db=other[margin][rows],
        )
        percent[rows] = np.minimum(percent[rows], np.maximum(fitted, OUTAGE_SPAN_PERCENT[0]))
        return percent

    in_rain = joint_percent("fade_margin_db", "rain_percent")
    total = np.maximum(joint_percent(_PREFIX + "rain_margin_db", "total_percent"), in_rain)
    bound = np.where(total == OUTAGE_SPAN_PERCENT[0], "<", "").astype(object)
    meets = meets_target(Outage(total, bound), one["target_percent"])
    return {
        "joint_outage_percent": in_rain,
        "improvement": one[_PREFIX + "rain_percent"] / np.where(in_rain > 0, in_rain, np.nan),
        "joint_total_outage_percent": total,
        "joint_meets_target": pa.array(meets == 1, mask=np.isnan(meets)),
    }


def _is_member(stations: Paths) -> np.ndarray:
    return present(stations.text(GROUP)) & ~stations["is_moving"]


def _law(members: Paths) -> RainLaw:
    return RainLaw(*(members[_PREFIX + name] for name in RainLaw._fields))
