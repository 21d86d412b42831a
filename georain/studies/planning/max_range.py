"""The longest hop that meets its target."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Ints, Texts
from georain.core.checks import numbers
from georain.core.flags import Flag
from georain.core.verdicts import NOT_CHECKED
from georain.inputs.location.locate import SHORTEST_KM
from georain.models.outage import OUTAGE_PERCENT, turns_over
from georain.models.roots import find_roots
from georain.options import Options
from georain.propagation.multipath import SHORT_PATH_KM, counts_multipath
from georain.propagation.rain import RainAttenuation
from georain.studies.network.steps import FLAG_BITS, Paths
from georain.studies.planning.hops import (
    allowed_percent,
    clear_margin_db,
    has_rain_alone,
    reception,
)
from georain.studies.verdict.rules import not_checked

LONGEST_KM = 500.0
# The solved hop keeps twice this as spare margin, so that rounding never makes it too long.
_TOLERANCE_DB = 1e-7
_AROUND_JUMP_KM = SHORT_PATH_KM * np.array([1 - 1e-7, 1 + 1e-7])
# Close together past 45 km, where Souza's attenuation can fall with distance.
_STEPS_KM = np.concatenate(
    [
        [2 * SHORTEST_KM, 1, 2.5, 5, 10, 20, 32],
        np.arange(45, 65, 2.5),
        np.geomspace(65, LONGEST_KM, 16),
    ]
)


class Ranges(NamedTuple):
    length_km: Floats
    flags: Ints
    not_checked: Texts


def all_not_checked(texts: Iterable[str | None]) -> list[str]:
    """The names in any of these values of `not_checked`.

    >>> all_not_checked(["wet_snow", "", "terrain,wet_snow"])
    ['terrain', 'wet_snow']
    """
    found = {name for text in set(texts) if text for name in text.split(",")}
    return [name for name in NOT_CHECKED if name in found]


def target_percentages(target: object) -> Floats:
    """Availabilities, rising, within the range in which outage is known."""
    return np.array(numbers("--target", target, 100 - OUTAGE_PERCENT[1], 100 - OUTAGE_PERCENT[0]))


def longest_hop_km(
    hops_at: Callable[[Floats, Ints], Paths], count: int, options: Options, grain_km: float = np.inf
) -> Ranges:
    """The length at which each of `count` hops first misses its `target_percent`.

    `hops_at(length_km, rows)` gives those hops at those lengths, prepared. The length is 0 where no
    hop has a margin, and NaN where the rain data ends first. The search does not step over a
    patch of rain as wide as `grain_km`.
    """

    def solve(rows: Ints, att_db: Callable[[RainAttenuation, Floats], Floats]) -> Floats:
        def spare_db(length_km: Floats, some: Ints) -> Floats:
            hops, found_db = hops_at(length_km, some), np.full(len(some), np.nan)
            found_db[hops.rows] = _spare_db(hops, options, att_db) - 2 * _TOLERANCE_DB
            return found_db

        length_km = _first_zero_km(spare_db, rows, _steps_km(grain_km, options))
        # Multipath starts with a jump. A hop that it ends must stay on the near side.
        at_jump = (length_km >= SHORT_PATH_KM) & (length_km <= _AROUND_JUMP_KM[1])
        return np.where(at_jump, _AROUND_JUMP_KM[0], length_km)

    length_km = solve(np.arange(count), RainAttenuation.att_db)
    flags = np.zeros(count, dtype=np.int64)
    rows = np.flatnonzero(length_km > 0)
    hops = hops_at(length_km[rows], rows)
    rows, attenuation = rows[hops.rows], hops["attenuation"]
    turning = turns_over(attenuation.att_db(attenuation.scan_percent()))
    # One point of a curve that turns over is not its peak. The whole verdict knows that already.
    is_plain = has_rain_alone(hops, options)
    if (again := rows[turning & is_plain]).size:
        length_km[again] = solve(again, RainAttenuation.reached_db)
    flags[rows] = hops[FLAG_BITS] | attenuation.flags(allowed_percent(hops)[:, None])
    flags[rows] |= Flag.NON_MONOTONIC.where(turning)
    if (fading := np.flatnonzero(~is_plain)).size:
        flags[rows[fading]] |= reception(hops.take(fading), options).receivers.multipath.flags
    left_out = np.full(count, "", dtype=object)
    left_out[rows] = not_checked(hops, options)
    return Ranges(length_km, flags | Flag.RANGE_CAPPED.where(length_km == LONGEST_KM), left_out)


def _spare_db(
    hops: Paths, options: Options, att_db: Callable[[RainAttenuation, Floats], Floats]
) -> Floats:
    """The opposite of `shortfall_db`. Where only rain counts, one point of its curve gives it."""
    needed_db, percent = np.empty(len(hops)), allowed_percent(hops)
    is_plain = has_rain_alone(hops, options)
    if (rows := np.flatnonzero(is_plain)).size:
        needed_db[rows] = att_db(hops["attenuation"].take(rows), percent[rows, None])[:, 0]
    if (rows := np.flatnonzero(~is_plain)).size:
        receivers = reception(hops.take(rows), options).receivers
        needed_db[rows] = receivers.needed_margin_db(percent[rows])
    return clear_margin_db(hops) - needed_db


def _steps_km(grain_km: float, options: Options) -> Floats:
    """Steps of one pixel, which move the midpoint by half a pixel, but of at least 2 %."""
    steps_km = np.union1d(_STEPS_KM, _AROUND_JUMP_KM[1:] if counts_multipath(options) else [])
    if grain_km >= LONGEST_KM:
        return steps_km
    grain_km = max(grain_km, 0.05)
    even_km = np.arange(grain_km, min(50 * grain_km, LONGEST_KM), grain_km)
    rising_km = np.exp(np.arange(np.log(50 * grain_km), np.log(LONGEST_KM), 0.02))
    return np.unique(np.concatenate([steps_km, even_km, rising_km]))


def _first_zero_km(
    spare_db: Callable[[Floats, Ints], Floats], rows: Ints, steps_km: Floats
) -> Floats:
    """Step outwards until the spare margin is used up or unknown, then solve in that interval."""
    step = np.full(len(rows), len(steps_km))
    before_db, after_db = np.full((2, len(rows)), np.nan)
    unsolved = np.arange(len(rows))
    for index, length_km in enumerate(steps_km):
        before_db[unsolved] = after_db[unsolved]
        after_db[unsolved] = spare_db(np.full(len(unsolved), length_km), rows[unsolved])
        ended = ~(after_db[unsolved] > 0)
        step[unsolved[ended]] = index
        if not (unsolved := unsolved[~ended]).size:
            break
    found_km = np.select([step > 0, np.isnan(after_db)], [LONGEST_KM, np.nan], 0.0)
    inner = np.flatnonzero((step > 0) & (step < len(steps_km)))
    left_db = np.empty(len(inner))

    def known_db(ln_km: Floats, unsolved: Ints) -> Floats:
        left_db[unsolved] = spare_db(np.exp(ln_km), rows[inner[unsolved]])
        # Where the climate is unknown the search turns back, since the root may lie before it.
        return np.nan_to_num(left_db[unsolved], nan=-10.0)

    bracket = np.log(steps_km[step[inner] - 1]), np.log(steps_km[step[inner]])
    ends_db = before_db[inner], np.nan_to_num(after_db[inner], nan=-10.0)
    ln_km = find_roots(known_db, bracket, ends_db, tolerance=_TOLERANCE_DB)
    # A search that ends away from 0 dB has met the edge of the rain data, or a step in the model.
    at_edge = np.flatnonzero(~(np.abs(left_db) <= _TOLERANCE_DB))
    beyond_db = spare_db(np.exp(ln_km[at_edge] + 1e-9), rows[inner[at_edge]])
    ln_km[at_edge[np.isnan(beyond_db)]] = np.nan
    found_km[inner] = np.exp(ln_km)
    return found_km
