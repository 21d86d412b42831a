"""Weigh every hub in reach of each subscriber, and list the links in the order of preference."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.spatial import KDTree

from georain.core.arrays import Bools, Floats, Ints, blocks, rank_in_group
from georain.geometry.geodesics import geocentric_m
from georain.inputs.hubs_and_subscribers import sector_deg
from georain.inputs.location.locate import SHORTEST_KM
from georain.inputs.register import Register
from georain.io.layer import to_arrow
from georain.io.parsing.numbers import floats
from georain.models.outage import OUTAGE_PERCENT, Outage, meets_target
from georain.studies.network.steps import FLAG_BITS, Context, Paths
from georain.studies.planning import hops as hop
from georain.studies.routes.hops import shares_of, spread_of

_CANDIDATES_AT_ONCE = 50_000
#: The columns of `run` that `connect` writes too, where they exist.
RESULTS = (
    *("length_km", "target_percent", "availability_percent", "outage_bound", "verdict"),
    *("limited_by", "shortfall_db", "total_availability_percent", "total_outage_bound"),
    *("line_of_sight", "raise_b_m", "not_checked"),
)
_ORDER = ("standing", "first_key", "second_key", "off_boresight_deg", "hub_rank", "home_rank")


class Stage(IntEnum):
    """How far a hub got before it was ruled out."""

    TOO_FAR = 0
    OUTSIDE_SECTOR = 1
    NO_MODE = 2
    NO_GAIN = 3
    NO_MARGIN = 4
    NO_RAIN_DATA = 5
    JUDGED = 6


class Standing(IntEnum):
    """The kinds of judged link, the best first."""

    SERVES = 0
    #: It lacks the Fresnel clearance, or the elevation model has a gap on its path.
    SERVES_WITH_DOUBT = 1
    FALLS_SHORT = 2
    #: It has no line of sight, but would meet its target in rain.
    HIDDEN = 3
    HIDDEN_AND_WEAK = 4


@dataclass(frozen=True)
class Candidates:
    #: The best first: each subscriber's best two links, and all that may serve if sectors can fill.
    #: With diversity, also all that could be a second link.
    links: pa.Table
    #: For each subscriber: the furthest `Stage` of any hub, and whether any link is `HIDDEN`.
    stage: Ints
    has_hidden: Bools


@dataclass(frozen=True)
class Weighing:
    hubs: Register
    subscribers: Register
    #: Each subscriber's target, and NaN where that of the hub applies.
    target_percent: Floats
    context: Context
    with_diversity: bool = False

    def within(self, max_km: float) -> Candidates:
        count = len(self.subscribers)
        stage, has_hidden = np.full(count, Stage.TOO_FAR), np.zeros(count, dtype=bool)
        usable, homes = (
            np.flatnonzero(register.rejections.accepted)
            for register in (self.hubs, self.subscribers)
        )
        hub_tree = KDTree(geocentric_m(self.hubs.locations.a[usable]))
        home_m, max_m = geocentric_m(self.subscribers.locations.a[homes]), max_km * 1000
        busiest = hub_tree.query_ball_point(home_m, max_m, return_length=True).max(initial=1)
        parts = []
        for part in blocks(len(homes), max(_CANDIDATES_AT_ONCE // busiest, 1)):
            near = KDTree(home_m[part]).sparse_distance_matrix(
                hub_tree, max_m, output_type="ndarray"
            )
            links = self._weighed(self._reaching(usable[near["j"]], homes[part][near["i"]], stage))
            home, standing = links["home"].to_numpy(), links["standing"].to_numpy()
            has_hidden[home[standing == Standing.HIDDEN]] = True
            may_serve = self._can_fill & (standing < Standing.FALLS_SHORT)
            may_serve |= self.with_diversity & (standing < Standing.HIDDEN)
            parts.append(links.filter((places(home) < 2) | may_serve))
            self.context.progress("Connecting", part.stop / max(len(homes), 1))
        return Candidates(_in_order(parts), stage, has_hidden)

    def equipment(self, hub: Ints, home: Ints) -> tuple[Paths, Bools]:
        """The hops between these rows, and where the radio has a mode for the subscriber."""
        hops = hop.with_subscribers(hop.hops_of(self.hubs, hub), self.subscribers, home)
        own = self.target_percent[home]
        target_percent = np.where(np.isnan(own), hops.field("target_percent"), own)
        hops = hop.with_fields(hops, target_percent=target_percent)
        return hop.in_judged_mode(hops.with_columns({"hub": hub, "home": home}), self.context)

    def _reaching(self, hub: Ints, home: Ints, stage: Ints) -> Paths:
        """The hops that have a margin and rain data. `stage` is told how far the others got."""

        def passed(hops: Paths, reached: Stage, is_left: Bools) -> Paths:
            np.maximum.at(stage, hops["home"], reached)
            return hops.take(np.flatnonzero(is_left))

        hops, has_mode = self.equipment(hub, home)
        hops = hop.ending_at(hops, self.subscribers.locations.a[home])
        start_deg, width_deg = sector_deg(self.hubs, hub)
        faces = (hops["azimuth_deg"] - start_deg + 1e-6) % 360 <= width_deg + 2e-6
        faces &= hops["length_km"] >= SHORTEST_KM
        hops = passed(passed(hops, Stage.OUTSIDE_SECTOR, faces), Stage.NO_MODE, has_mode[faces])
        hops = hop.prepared(hops, self.context, steps=hop.BUDGET_STEPS)
        hops = passed(hops, Stage.NO_GAIN, ~np.isnan(hop.clear_margin_db(hops)))
        hops = passed(hops, Stage.NO_MARGIN, hop.clear_margin_db(hops) > 0)
        np.maximum.at(stage, hops["home"], Stage.NO_RAIN_DATA)
        hops = hop.prepared(hops, self.context, steps=hop.RAIN_STEPS)
        stage[hops["home"]] = Stage.JUDGED
        return hops

    def _weighed(self, hops: Paths) -> pa.Table:
        """Judge the two hops of each subscriber with the most margin, and all that may beat them.

        Terrain and multipath only add to the outage. So a hop is no better than those two if rain
        alone exceeds its margin for as long as the worse of them is out.
        """
        home, margin_db = hops["home"], hop.clear_margin_db(hops)
        order = np.lexsort((self._hub_rank[hops["hub"]], -margin_db))
        is_likely = np.zeros(len(hops), dtype=bool)
        is_likely[order[places(home[order]) < 2]] = True
        likely = self._judged(hops.take(np.flatnonzero(is_likely)))

        standing, owner = likely["standing"].to_numpy(), likely["home"].to_numpy()
        seen = standing < Standing.HIDDEN
        limit_percent = np.full(len(self.subscribers), OUTAGE_PERCENT[0])
        np.fmax.at(limit_percent, owner[seen], likely["first_key"].to_numpy()[seen])
        # Then any hop that meets its target may be needed.
        is_open = self._can_fill | np.isin(home, owner[standing != Standing.SERVES])
        percent = np.maximum(limit_percent[home], hop.allowed_percent(hops) * is_open)
        percent = np.minimum(percent, OUTAGE_PERCENT[1])
        if self.with_diversity:
            # A weak hub in another direction may still be the best second one.
            percent[:] = OUTAGE_PERCENT[1]
        possible = hops["attenuation"].att_db(percent[:, None])[:, 0] <= margin_db + 1e-6
        # High in the mountains, dry snow makes a hop better than its rain curve.
        possible |= (percent == OUTAGE_PERCENT[1]) | self.context.options.wet_snow
        return _in_order([likely, self._judged(hops.take(np.flatnonzero(possible & ~is_likely)))])

    def _judged(self, hops: Paths) -> pa.Table:
        links = hop.judged(hops, self.context)
        in_rain = Outage(links["outage_percent"], links["outage_bound"])
        if self.context.options.rain_only:
            outage, at_percent = in_rain, np.clip(in_rain.percent, *OUTAGE_PERCENT)[:, None]
            lacking_db = links["attenuation"].att_db(at_percent)[:, 0] - links["fade_margin_db"]
        else:
            outage = Outage(links["total_outage_percent"], links["total_outage_bound"])
            lacking_db = links["shortfall_db"]
        met = meets_target(outage, links["target_percent"])
        standing = _standing(links, met == 1, meets_target(in_rain, links["target_percent"]) == 1)
        # Of hidden hubs, the best is the one that needs the lowest mast at the subscriber.
        mast_m = links.columns.get("raise_b_m", np.nan)
        columns = {
            **{name: links[name] for name in ("hub", "home", FLAG_BITS, "heights_assumed")},
            **{name: links[name] for name in RESULTS if name in links},
            "is_undecided": np.isnan(met),
            "standing": standing,
            "first_key": np.where(standing < Standing.HIDDEN, outage.percent.round(10), mast_m),
            "second_key": lacking_db.round(6),
            "off_boresight_deg": _off_boresight_deg(links).round(4),
            "hub_rank": self._hub_rank[links["hub"]],
            "home_rank": self._home_rank[links["home"]],
        }
        if self.with_diversity:
            columns["rain_share"], columns["multipath_share"] = shares_of(links)
            columns |= {"spread": spread_of(links), "is_clear": _is_clear(links)}
        return pa.table({name: to_arrow(column) for name, column in columns.items()})

    @cached_property
    def _can_fill(self) -> bool:
        return "max_subscribers" in self.hubs.values

    @cached_property
    def _hub_rank(self) -> Ints:
        start_deg, width_deg = sector_deg(self.hubs, np.arange(len(self.hubs)))
        return _rank(self.hubs, "hub_id", width_deg, (start_deg + width_deg / 2) % 360)

    @cached_property
    def _home_rank(self) -> Ints:
        return _rank(self.subscribers, "subscriber_id")


def places(home: Ints) -> Ints:
    """The place of each link among those of its subscriber, from 0."""
    order, place = np.argsort(home, kind="stable"), np.empty(len(home), dtype=np.int64)
    place[order] = rank_in_group(home[order])
    return place


def _standing(links: Paths, meets: Bools, meets_in_rain: Bools) -> Ints:
    """Even at assumed heights, a hub that cannot be seen does not serve."""
    if "line_of_sight" not in links:
        return np.where(meets, Standing.SERVES, Standing.FALLS_SHORT)
    is_hidden = floats(links["line_of_sight"]) == 0
    return np.select(
        [is_hidden & meets_in_rain, is_hidden, ~meets, ~_is_clear(links)],
        [
            Standing.HIDDEN,
            Standing.HIDDEN_AND_WEAK,
            Standing.FALLS_SHORT,
            Standing.SERVES_WITH_DOUBT,
        ],
        Standing.SERVES,
    )


def _is_clear(links: Paths) -> Bools:
    return links.columns.get("raise_b_m", np.zeros(len(links))) <= 0


def _off_boresight_deg(links: Paths) -> Floats:
    """An antenna without a sector counts as pointing at the subscriber."""
    off_deg = np.abs((links["azimuth_deg"] - links.field("sector_azimuth_deg") + 180) % 360 - 180)
    return np.where(links.field("sector_width_deg") < 360, off_deg, 0)


def _rank(register: Register, id_field: str, *first_keys: Floats) -> Ints:
    """An order that does not depend on that of the file, to settle ties."""
    id_rank = pc.rank(register.identity[id_field], tiebreaker="dense").to_numpy()
    return np.argsort(np.lexsort([*first_keys, *register.locations.a.T, id_rank][::-1]))


def _in_order(parts: list[pa.Table]) -> pa.Table:
    links = pa.concat_tables(parts, promote_options="default")
    return links.sort_by([(name, "ascending") for name in _ORDER])
