"""What a station's margin must cover: the fade below clear sky, and the noise that it brings."""

from dataclasses import dataclass

import numpy as np

from georain.core.arrays import Floats, Rows
from georain.models.outage import Outage, solve_outage
from georain.models.stations.budget import noise_rise_db
from georain.propagation.rain import RainAttenuation
from georain.propagation.rain_fade import NODE_PERCENT, RainFade
from georain.propagation.stations.atmosphere import (
    CLEAR_PERCENT,
    MAPPED_PERCENT,
    MOST_RAIN_PERCENT,
    Atmosphere,
)
from georain.propagation.stations.rain import rain_in_total_db

#: The least and the greatest outage that is given for a station.
OUTAGE_SPAN_PERCENT = (float(NODE_PERCENT[-1]), CLEAR_PERCENT)
#: The curve has a step here, where the rain sets in.
BEFORE_RAIN_PERCENT = MOST_RAIN_PERCENT * (1 + 1e-9)
_OVER_1_PERCENT = np.unique([*MAPPED_PERCENT[1:], BEFORE_RAIN_PERCENT])[::-1]


@dataclass(frozen=True)
class Sky:
    """All that takes from the margins of many stations, but for the rain itself."""

    #: None if only rain counts.
    atmosphere: Atmosphere | None
    #: The absorption from which the margin counts.
    clear_db: Floats
    #: It is infinite where the noise of the sky does not count.
    system_temperature_k: Floats

    @classmethod
    def empty(cls, count: int) -> "Sky":
        return cls(None, np.zeros(count), np.full(count, np.inf))

    def take(self, rows: Rows) -> "Sky":
        atmosphere = self.atmosphere and self.atmosphere.take(rows)
        return Sky(atmosphere, self.clear_db[rows], self.system_temperature_k[rows])

    def noise_db(self, absorption_db: Floats) -> Floats:
        return noise_rise_db(
            absorption_db=absorption_db,
            clear_db=self.clear_db[:, None],
            system_temperature_k=self.system_temperature_k[:, None],
        )

    def loss_db(self, rain_db: Floats, elevation_deg: Floats, percent: Floats) -> Floats:
        """How far C/N is below its value in clear sky. `rain_db` has a row for each station."""
        if self.atmosphere is None:
            return rain_db
        parts = self.atmosphere.parts(elevation_deg, percent)
        fade_db = np.maximum(parts.total_db(rain_db) - self.clear_db[:, None], 0)
        return fade_db + self.noise_db(parts.gas_db + parts.cloud_db + rain_db)


@dataclass(frozen=True)
class FixedLosses:
    """The losses of stations whose satellite keeps its elevation."""

    rain: RainFade
    sky: Sky

    @classmethod
    def of(cls, rain: RainAttenuation, sky: Sky) -> "FixedLosses":
        return cls(RainFade.of(rain), sky)

    def rain_db(self, percent: Floats, rows: Rows = slice(None)) -> Floats:
        """For each of `rows`, the rain attenuation at its own percentage."""
        rain_db = self.rain.fade_db(percent, np.arange(len(self.rain))[rows])
        return rain_in_total_db(rain_db, percent)

    def loss_db(self, percent: Floats, rows: Rows = slice(None)) -> Floats:
        rain_db, sky = self.rain_db(percent, rows)[:, None], self.sky.take(rows)
        return sky.loss_db(rain_db, self._elevation_deg[rows], percent[:, None])[:, 0]

    def outage(self, margin_db: Floats) -> Outage:
        percent = np.concatenate([_OVER_1_PERCENT, NODE_PERCENT])
        light_db = np.minimum(self.rain.rain.att_db(_OVER_1_PERCENT), self.rain.node_db[:, :1])
        rain_db = rain_in_total_db(np.hstack([light_db, self.rain.node_db]), percent)
        return solve_outage(
            self.loss_db,
            percent=percent,
            att_db=self.sky.loss_db(rain_db, self._elevation_deg, percent),
            margin_db=margin_db,
            dry=self.rain.dry & (self.sky.atmosphere is None),
        )

    @property
    def _elevation_deg(self) -> Floats:
        return self.rain.rain.inputs["elevation_deg"]
