"""The clear-sky S/I of two links that converge on a hub."""

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.flags import Flag
from georain.models.antennas import f699_gain_dbi
from georain.options import Options
from georain.propagation.clear_sky import power_backoffs_db
from georain.propagation.coupling import Drop, are_crossed, discrimination_db
from georain.studies.interference.radios import (
    POINT_TO_POINT,
    Channels,
    Radios,
    other_loss_db,
    rejection_db,
)
from georain.studies.network.antennas import path_elevation_deg, pointing_loss_db
from georain.studies.network.link_ends import Ends
from georain.studies.network.steps import Paths
from georain.studies.verdict.reception import diffraction_at_ends_db


class PairRatios:
    """A pair is given by the ends of its two links at the hub."""

    def __init__(self, links: Paths, ends: Ends, options: Options) -> None:
        self._ends, self._options = ends, options
        self._radios, self._channels = Radios.of(links, ends), Channels.of(links)
        self._pointing_db, self._elevation_deg = pointing_loss_db(links), path_elevation_deg(links)
        # A one-way row has no level at end a. There it is taken to receive what it sends.
        level_dbm = self._radios.level_dbm
        level_dbm = np.where(np.isnan(level_dbm), np.roll(level_dbm, len(links)), level_dbm)
        level_dbm -= diffraction_at_ends_db(links)
        #: What an isotropic antenna at each end would receive from the far end.
        self._arriving_dbm = level_dbm - ends.gain_dbi + ends.loss_db + self._pointing_db
        if not options.co_channel:
            self._arriving_dbm += other_loss_db(links, ends)
        #: How much more arrives when the far end leaves its judged mode for full power.
        self._backoff_db = np.concatenate(power_backoffs_db(links.field)[::-1])

    def si_clear_db(self, wanted: Ints, interferer: Ints, angle_deg: Floats) -> tuple[Floats, Ints]:
        """The S/I, and flags for the pairs that have none because they cannot interfere."""
        radios, channels, options = self._radios, self._channels, self._options
        ratio_db = self._arriving_dbm[wanted] - self._arriving_dbm[interferer]
        ratio_db -= self._backoff_db[interferer]
        flags = Flag.BUDGET_INCOMPLETE.where(np.isnan(ratio_db))
        if options.co_channel and options.discrimination_db is not None:
            return ratio_db + options.discrimination_db, flags
        if options.co_channel:
            peak_dbi = self._ends.gain_dbi[wanted]
            off_axis_dbi = f699_gain_dbi(peak_gain_dbi=peak_dbi, angle_deg=angle_deg)
            return ratio_db + peak_dbi - off_axis_dbi, flags

        frequency_ghz, tilt_deg = channels.receive_ghz[interferer], channels.tilt_deg[wanted]
        if options.discrimination_db is None:
            towards = self._ends.heading[interferer].T
            elevation_deg = None
            if (is_known := radios.has_altitude[wanted] & radios.has_altitude[interferer]).any():
                elevation_deg = np.where(is_known, self._elevation_deg[interferer], np.nan)
            drop = radios.drop(wanted, towards, frequency_ghz, tilt_deg, elevation_deg)
            ratio_db -= self._pointing_db[wanted]
        else:
            drop = Drop(np.full(len(wanted), options.discrimination_db))
        crossed = are_crossed(tilt_deg, channels.tilt_deg[interferer])
        ratio_db += discrimination_db(drop, Drop(np.zeros(len(wanted))), crossed, options.xpd_db)
        transmitter = self._ends.opposite(interferer)
        loss_db, _ = rejection_db(radios, channels, wanted, transmitter, options.adjacent_db)
        role, sector = radios.role[wanted], radios.sector[wanted]
        take_turns = (role != POINT_TO_POINT) & (
            (sector == radios.sector[interferer]) | (role == radios.role[transmitter])
        )
        reasons = {
            Flag.SAME_SECTOR: take_turns,
            Flag.OTHER_CHANNEL: np.isinf(loss_db),
            Flag.NEAR_DUPLICATE: radios.are_near_duplicates(wanted, interferer),
        }
        reason = np.select(list(reasons.values()), list(map(int, reasons)), 0)
        return np.where(reason, np.nan, ratio_db + loss_db), flags | reason
