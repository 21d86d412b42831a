"""An antenna pattern that is given as tables, as in a maker's file."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from georain.core.arrays import Bools, Floats, Values


class Cut(NamedTuple):
    """The gain in one plane, relative to the antenna's peak, at increasing angles."""

    angle_deg: Floats
    relative_db: Floats


class Cuts(NamedTuple):
    """The cuts of one polarization.

    Azimuths are clockwise, and cover one turn. Elevations are positive up, from -90° to 90°.
    Without an elevation cut, the gain does not depend on the elevation.
    """

    azimuth: Cut
    elevation: Cut | None = None


@dataclass(frozen=True, eq=False)
class AntennaPattern:
    """The gain of one antenna in every direction.

    `horizontal` and `vertical` are the co-polar cuts of the antenna when it uses that
    polarization. `horizontal_cross` is its response to a vertical wave when it uses the horizontal
    one, and `vertical_cross` is the reverse. `warnings` are the doubts about the file, each a
    full message for the user.

    >>> cuts = Cuts(Cut(np.array([-180.0, 0, 180]), np.array([-40.0, 0, -40])))
    >>> AntennaPattern("cone", 20.0, cuts, cuts).relative_gain_db(np.array([0, 45, 315]))
    array([  0., -10., -10.])
    """

    name: str
    peak_gain_dbi: float | None
    horizontal: Cuts
    vertical: Cuts
    horizontal_cross: Cuts | None = None
    vertical_cross: Cuts | None = None
    #: The lowest and the highest frequency that the file names. They may be equal.
    band_ghz: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()

    def relative_gain_db(
        self,
        azimuth_deg: Values,
        elevation_deg: Values = 0.0,
        *,
        vertical: Bools | bool = True,
        cross_polar: bool = False,
    ) -> Floats:
        """The gain relative to the co-polar peak, in a direction from the boresight.

        `vertical` is the polarization that the antenna uses. With `cross_polar`, the result is its
        gain for the other polarization, or NaN where the pattern has no such cut.
        """
        azimuth_deg, elevation_deg, vertical = np.broadcast_arrays(
            azimuth_deg, elevation_deg, np.asarray(vertical, dtype=bool)
        )
        gain_db = np.full(vertical.shape, np.nan)
        for rows, co_polar, cross in (
            (vertical, self.vertical, self.vertical_cross),
            (~vertical, self.horizontal, self.horizontal_cross),
        ):
            cuts = cross if cross_polar else co_polar
            if cuts is not None and rows.any():
                gain_db[rows] = _combine_db(
                    cuts, azimuth_deg[rows], elevation_deg[rows], _azimuth_cut_at_deg(co_polar)
                )
        return gain_db


def _azimuth_cut_at_deg(cuts: Cuts) -> float:
    """The elevation at which the azimuth cut was taken: the horizon, or that of a tilted beam.

    Files do not say which. A cut on the horizon already holds the loss that the tilt causes there.
    """
    if cuts.elevation is None:
        return 0.0
    angles_deg = np.array([0, cuts.elevation.angle_deg[cuts.elevation.relative_db.argmax()]])
    mismatch_db = np.abs(np.interp(angles_deg, *cuts.elevation) - cuts.azimuth.relative_db.max())
    return float(angles_deg[mismatch_db.argmin()])


def _combine_db(
    cuts: Cuts, azimuth_deg: Floats, elevation_deg: Floats, azimuth_cut_at_deg: float
) -> Floats:
    """Add the two cuts, and keep the sum within the range of their values."""
    angles_deg, values_db = cuts.azimuth
    first_deg = angles_deg[0]
    # np.interp's own `period` would merge the two ends of a cut from -180° to 180°.
    gain_db = np.interp(
        first_deg + (azimuth_deg - first_deg) % 360,
        np.append(angles_deg, first_deg + 360),
        np.append(values_db, values_db[0]),
    )
    if cuts.elevation is None:
        return gain_db + 0 * elevation_deg  # NaN stays NaN.
    gain_db += np.interp(elevation_deg, *cuts.elevation)
    gain_db -= np.interp(azimuth_cut_at_deg, *cuts.elevation)
    both_db = np.append(values_db, cuts.elevation.relative_db)
    return np.clip(gain_db, both_db.min(), both_db.max())
