"""Gas, cloud and scintillation above many stations, at any elevation and percentage."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from georain.climate import moisture
from georain.climate.itu_maps import spectral_lines
from georain.core.arrays import Floats, Rows, blocks
from georain.models.stations import atmosphere as model

#: The percentage of the year whose gas absorption counts as clear sky.
CLEAR_PERCENT = 50.0
#: Above this percentage of the year, the total has no rain.
MOST_RAIN_PERCENT = 5.0
#: ITU-R has maps for these percentages.
MAPPED_PERCENT = (1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0, CLEAR_PERCENT)
# The spectral lines of this many stations fit in the processor's cache.
_STATIONS_AT_ONCE = 4096


class Parts(NamedTuple):
    gas_db: Floats
    cloud_db: Floats
    scintillation_db: Floats

    def total_db(self, rain_db: Floats) -> Floats:
        return model.total_db(rain_db=rain_db, **self._asdict())


@dataclass(frozen=True)
class Atmosphere:
    #: In ascending order. Gas and cloud are held below the first, and linear in ln p between them.
    percent: tuple[float, ...]
    #: Straight up, with a column for each of `percent`.
    gas_db: Floats
    cloud_db: Floats
    wet_refractivity: Floats
    frequency_ghz: Floats
    dish_m: Floats
    efficiency: Floats

    @classmethod
    def at(
        cls,
        position: Floats,
        *,
        altitude_km: Floats,
        frequency_ghz: Floats,
        dish_m: Floats,
        efficiency: Floats,
        edition: str,
        percent: Iterable[float],
    ) -> "Atmosphere":
        """Gas and cloud are exact at each of `percent`. Only the maps for those are read."""
        lon_deg, lat_deg = position.T
        levels = sorted({max(p, model.HELD_PERCENT[edition]) for p in percent})
        gas_db = [_zenith_gas_db(position, altitude_km, frequency_ghz, p) for p in levels]
        liquid = [moisture.cloud_liquid_kg_m2(lon_deg, lat_deg, p) for p in levels]
        cloud_db = model.cloud_db(
            frequency_ghz=frequency_ghz[:, None],
            elevation_deg=90.0,
            liquid_kg_m2=np.column_stack(liquid),
        )
        wet = moisture.wet_refractivity(lon_deg, lat_deg)
        antenna = frequency_ghz, dish_m, efficiency
        return cls(tuple(levels), np.column_stack(gas_db), cloud_db, wet, *antenna)

    def take(self, rows: Rows) -> "Atmosphere":
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[1:]})

    def clear_db(self, elevation_deg: Floats) -> Floats:
        return self.gas_db[:, self.percent.index(CLEAR_PERCENT)] / np.sin(np.radians(elevation_deg))

    def parts(self, elevation_deg: Floats, percent: Floats) -> Parts:
        """`percent` is one list for all the stations, or has one row for each."""
        percent, elevation_deg = np.atleast_2d(percent), elevation_deg[:, None]
        place = np.interp(np.log(percent), np.log(self.percent), np.arange(len(self.percent)))
        below, above = np.floor(place).astype(int), np.ceil(place).astype(int)

        def along_the_path(zenith_db: Floats) -> Floats:
            low, high = (np.take_along_axis(zenith_db, level, axis=1) for level in (below, above))
            return (low + (high - low) * (place - below)) / np.sin(np.radians(elevation_deg))

        scintillation_db = model.scintillation_db(
            frequency_ghz=self.frequency_ghz[:, None],
            elevation_deg=elevation_deg,
            wet_refractivity=self.wet_refractivity[:, None],
            percent=percent,
            dish_m=self.dish_m[:, None],
            efficiency=self.efficiency[:, None],
        )
        return Parts(along_the_path(self.gas_db), along_the_path(self.cloud_db), scintillation_db)


def _zenith_gas_db(
    position: Floats, altitude_km: Floats, frequency_ghz: Floats, percent: float
) -> Floats:
    lon_deg, lat_deg = position.T
    temperature_k = moisture.temperature_k(lon_deg, lat_deg)
    vapour_g_m3, column_kg_m2 = moisture.water_vapour(lon_deg, lat_deg, altitude_km, percent)
    gas_db = np.empty(len(position))
    # Single precision is good to 0.001 % here, and takes half the time.
    oxygen: Any = np.asfortranarray(spectral_lines("oxygen"), np.float32)
    vapour: Any = np.asfortranarray(spectral_lines("water_vapour"), np.float32)
    for rows in blocks(len(position), _STATIONS_AT_ONCE):
        gas_db[rows] = model.zenith_gas_db(
            frequency_ghz=frequency_ghz[rows],
            altitude_km=altitude_km[rows],
            temperature_k=temperature_k[rows],
            vapour_g_m3=vapour_g_m3[rows],
            column_kg_m2=column_kg_m2[rows],
            oxygen_lines=oxygen,
            vapour_lines=vapour,
        )
    return gas_db
