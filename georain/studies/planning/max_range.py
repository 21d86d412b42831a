"""Hops that are not drawn yet: their attenuation at any length, and the longest usable one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georain.climate.rain_sources import RainSource
from georain.core.arrays import Floats, Ints, Texts
from georain.core.checks import numbers
from georain.core.errors import Rejections
from georain.core.fields import local_rain_percent
from georain.core.flags import Flag
from georain.inputs.location.locate import SHORTEST_KM
from georain.models.budget import free_space_loss_db
from georain.models.outage import OUTAGE_PERCENT, turns_over
from georain.models.roots import find_roots
from georain.options import Options
from georain.propagation.clear_sky import Budget, clear_air_db_km, clear_sky_range_km
from georain.propagation.local_climate import LocalClimate, sample_rain
from georain.propagation.model_constants import check_fitted
from georain.propagation.rain import RainAttenuation

LONGEST_KM = 500.0
# The solved hop keeps twice this as spare margin, so that rounding never makes it too long.
_TOLERANCE_DB = 1e-7
# Close together past 45 km, where Souza's attenuation can fall with distance.
_STEPS_KM = np.concatenate(
    [
        [2 * SHORTEST_KM, 1, 2.5, 5, 10, 20, 32],
        np.arange(45, 65, 2.5),
        np.geomspace(65, LONGEST_KM, 16),
    ]
)


@dataclass(frozen=True)
class Radios:
    """The equipment of many hops, by field."""

    values: dict[str, Floats]
    #: The margin that there would be with no path at all.
    spare_db: Floats
    gas_db_km: Floats

    @classmethod
    def of(cls, values: dict[str, Floats]) -> "Radios":
        frequency_ghz = values["frequency_ghz"]
        budget = Budget.of(lambda name: values.get(name, np.full(len(frequency_ghz), np.nan)))
        return cls(values, budget.spare_db, clear_air_db_km(frequency_ghz))

    def take(self, rows: Ints) -> "Radios":
        needed = ("frequency_ghz", "tilt_deg", *filter(local_rain_percent, self.values))
        values = {name: self.values[name][rows] for name in needed}
        return Radios(values, self.spare_db[rows], self.gas_db_km[rows])

    def margin_db(self, length_km: Floats) -> Floats:
        frequency_ghz = self.values["frequency_ghz"]
        free_space_db = free_space_loss_db(frequency_ghz=frequency_ghz, length_km=length_km)
        return self.spare_db - free_space_db - self.gas_db_km * length_km

    def clear_sky_range_km(self) -> Floats:
        return clear_sky_range_km(
            spare_db=self.spare_db,
            frequency_ghz=self.values["frequency_ghz"],
            gas_db_km=self.gas_db_km,
        )

    def climate(self, rain: RainSource, middle: Floats) -> tuple[LocalClimate, Texts]:
        """The rain at each hop's midpoint, and a reason wherever there is no rain data."""
        rejections = Rejections(len(middle))
        return sample_rain(rain, middle, self.values, rejections), rejections.reasons

    def attenuation(
        self, options: Options, climate: LocalClimate, latitude_deg: Floats, length_km: Floats
    ) -> RainAttenuation:
        check_fitted(options, ["terrestrial"], climate.measured[:0])
        return RainAttenuation.of(
            "terrestrial",
            options,
            climate,
            frequency_ghz=self.values["frequency_ghz"],
            tilt_deg=self.values["tilt_deg"],
            length_km=length_km,
            latitude_deg=latitude_deg,
        )


def target_percentages(target: object) -> Floats:
    """Availabilities, rising, within the range in which outage is known."""
    return np.array(numbers("--target", target, 100 - OUTAGE_PERCENT[1], 100 - OUTAGE_PERCENT[0]))


def longest_hop_km(
    radios: Radios,
    attenuation_at: Callable[[Floats, Ints], RainAttenuation],
    target_percent: Floats,
    grain_km: float = np.inf,
) -> tuple[Floats, Ints]:
    """The length at which each hop's clear-sky margin first equals its rain attenuation; and flags.

    `attenuation_at(length_km, rows)` gives those hops at those lengths. The length is 0 where no
    hop has a margin, and NaN where the rain data ends first. The search does not step over a
    patch of rain as wide as `grain_km`.
    """
    percent = np.round(100 - target_percent, 10)[:, None]

    def solve(rows: Ints, att_db: Callable[[RainAttenuation, Floats], Floats]) -> Floats:
        def spare_db(length_km: Floats, hops: Ints) -> Floats:
            faded_db = att_db(attenuation_at(length_km, hops), percent[hops])[:, 0]
            return radios.take(hops).margin_db(length_km) - faded_db - 2 * _TOLERANCE_DB

        return _first_zero_km(spare_db, rows, _steps_km(grain_km))

    length_km = solve(np.arange(len(percent)), RainAttenuation.att_db)
    rows = np.flatnonzero(length_km > 0)
    attenuation = attenuation_at(length_km[rows], rows)
    turning = turns_over(attenuation.att_db(attenuation.scan_percent()))
    if turning.any():
        length_km[rows[turning]] = solve(rows[turning], RainAttenuation.reached_db)
    flags = Flag.RANGE_CAPPED.where(length_km == LONGEST_KM)
    flags[rows] |= attenuation.flags(percent[rows]) | Flag.NON_MONOTONIC.where(turning)
    return length_km, flags


def _steps_km(grain_km: float) -> Floats:
    """Steps of one pixel, which move the midpoint by half a pixel, but of at least 2 %."""
    if grain_km >= LONGEST_KM:
        return _STEPS_KM
    grain_km = max(grain_km, 0.05)
    even_km = np.arange(grain_km, min(50 * grain_km, LONGEST_KM), grain_km)
    rising_km = np.exp(np.arange(np.log(50 * grain_km), np.log(LONGEST_KM), 0.02))
    return np.unique(np.concatenate([_STEPS_KM, even_km, rising_km]))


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
