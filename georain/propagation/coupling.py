"""What weakens an interferer in clear sky, apart from its path: antennas, polarization, channel."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from georain.core.antenna_pattern import AntennaPattern
from georain.core.arrays import Bools, Floats, Ints, Values, fill_nan
from georain.models.antennas import f699_gain_dbi, f1245_gain_dbi, f1336_sector_gain_dbi

#: The values of `Antennas.pattern`. A file has `FIRST_FILE` plus its index.
F699, F1245, F1336, FIRST_FILE = range(4)


class Drop(NamedTuple):
    """How far the gain in some direction is below the antenna's peak, in dB."""

    co_polar_db: Floats
    #: For the other polarization. It is NaN unless a pattern file gives it.
    cross_polar_db: Values = np.nan


@dataclass(frozen=True)
class Antennas:
    pattern: Ints
    gain_dbi: Floats
    #: The width of each sector.
    width_deg: Floats
    #: How far each dish points above the horizon. A sector's tilt is in its pattern file.
    axis_elevation_deg: Floats
    files: tuple[AntennaPattern, ...]

    @cached_property
    def _back_db(self) -> Floats:
        """The drop of each dish from 48° on, below 70 GHz."""
        f699, f1245 = (
            dish(peak_gain_dbi=self.gain_dbi, angle_deg=180.0)
            for dish in (f699_gain_dbi, f1245_gain_dbi)
        )
        return self.gain_dbi - np.where(self.pattern == F699, f699, f1245)

    def drop(
        self,
        index: Ints,
        off_deg: Floats,
        frequency_ghz: Floats,
        vertical: Bools,
        elevation_deg: Floats | None = None,
    ) -> Drop:
        """For the antennas at `index`, in directions `off_deg` clockwise from their axes.

        A direction whose elevation is missing or NaN is taken to be level with the axis.
        """
        above_deg, angle_deg = np.zeros(len(index)), off_deg
        if elevation_deg is not None:
            axis_deg = self.axis_elevation_deg[index]
            above_deg = fill_nan(elevation_deg - axis_deg, 0)
            in_space_deg = _off_axis_deg(off_deg, elevation_deg, axis_deg)
            angle_deg = fill_nan(in_space_deg, off_deg)
        pattern, gain_dbi = self.pattern[index], self.gain_dbi[index]
        co_db, cross_db = np.zeros(len(index)), np.full(len(index), np.nan)
        for code in np.flatnonzero(np.bincount(pattern)):
            rows = pattern == code
            if code == F1336:
                # As in coverage, a sector has its full gain inside its width.
                rows = np.flatnonzero(rows & (np.abs(off_deg) > self.width_deg[index] / 2 + 1e-6))
                co_db[rows] = gain_dbi[rows] - f1336_sector_gain_dbi(
                    peak_gain_dbi=gain_dbi[rows],
                    frequency_ghz=frequency_ghz[rows],
                    azimuth_width_deg=self.width_deg[index[rows]],
                    azimuth_deg=off_deg[rows],
                    elevation_deg=above_deg[rows],
                )
            elif code < FIRST_FILE:
                # Most directions are behind the dish, where the gain is the same all round.
                co_db[rows] = self._back_db[index[rows]]
                some = np.flatnonzero(rows & ((np.abs(angle_deg) < 48) | (frequency_ghz >= 70)))
                dish = f699_gain_dbi if code == F699 else f1245_gain_dbi
                co_db[some] = gain_dbi[some] - dish(
                    peak_gain_dbi=gain_dbi[some],
                    angle_deg=angle_deg[some],
                    frequency_ghz=frequency_ghz[some],
                )
            else:
                gain_db = self.files[code - FIRST_FILE].relative_gain_db
                towards = off_deg[rows], above_deg[rows]
                co_db[rows] = -gain_db(*towards, vertical=vertical[rows])
                cross_db[rows] = -gain_db(*towards, vertical=vertical[rows], cross_polar=True)
        return Drop(co_db, cross_db)


def _off_axis_deg(off_deg: Floats, elevation_deg: Floats, axis_elevation_deg: Floats) -> Floats:
    """By the haversine formula, which stays exact within a narrow beam."""
    off, elevation, axis = np.radians([off_deg, elevation_deg, axis_elevation_deg])
    across = np.cos(elevation) * np.cos(axis) * np.sin(off / 2) ** 2
    haversine = np.minimum(np.sin((elevation - axis) / 2) ** 2 + across, 1)
    return np.degrees(2 * np.arcsin(np.sqrt(haversine)))


def are_crossed(tilt_1_deg: Floats, tilt_2_deg: Floats) -> Bools:
    """Whether two polarizations are H and V. A tilt of NaN, which is unknown, crosses none."""
    return ((tilt_1_deg == 0) & (np.abs(tilt_2_deg) == 90)) | (
        (tilt_2_deg == 0) & (np.abs(tilt_1_deg) == 90)
    )


def discrimination_db(first: Drop, second: Drop, crossed: Bools, xpd_db: float) -> Floats:
    """The loss from two antennas that do not face each other, or that differ in polarization.

    A crossed signal takes the stronger of two ways: the cross-polar response of one antenna, with
    the co-polar response of the other. Without a file, a cross-polar response is `xpd_db` below
    the peak, but never above the co-polar one.

    >>> on_axis, aside = Drop(np.zeros(2)), Drop(np.array([10.0, 40.0]))
    >>> discrimination_db(on_axis, aside, np.array([True, True]), 25)
    array([25., 40.])
    """
    first_db, second_db = (
        fill_nan(np.asarray(drop.cross_polar_db), np.maximum(drop.co_polar_db, xpd_db))
        for drop in (first, second)
    )
    crossed_db = np.minimum(first_db + second.co_polar_db, first.co_polar_db + second_db)
    return np.where(crossed, crossed_db, first.co_polar_db + second.co_polar_db)


def channel_loss_db(
    wanted_ghz: Floats,
    wanted_mhz: Floats,
    interferer_ghz: Floats,
    interferer_mhz: Floats,
    adjacent_db: float,
) -> Floats:
    """From the centres and widths of two channels. It is infinite if the interferer is not heard.

    >>> centre_ghz = 23 + np.array([0, 0.014, 0.028, 0.056])
    >>> channel_loss_db(np.array(23.0), np.array(28.0), centre_ghz, np.array(28.0), 30).round(1)
    array([ 0.,  3., 30., inf])
    """
    # Whole kilohertz keep rounding errors from deciding whether two channels touch.
    apart_khz = np.abs(np.rint(wanted_ghz * 1e6) - np.rint(interferer_ghz * 1e6))
    wanted_khz, width_khz = np.rint(wanted_mhz * 1e3), np.rint(interferer_mhz * 1e3)
    gap_khz = apart_khz - (wanted_khz + width_khz) / 2
    overlap_khz = np.minimum(-gap_khz, np.minimum(wanted_khz, width_khz))
    share = np.maximum(overlap_khz / width_khz, 10 ** (-adjacent_db / 10))
    return np.where(gap_khz >= width_khz, np.inf, 10 * np.log10(1 / share))
