"""The steps that place the antennas of each link, and compare its path with the ground."""

import numpy as np

from georain.climate.heights import ground_height_m
from georain.core.arrays import Bools, Floats, fill_nan
from georain.core.fields import DEFAULT_HEIGHT_M, DEFAULT_SUBSCRIBER_HEIGHT_M
from georain.core.flags import Flag
from georain.options import Options
from georain.studies.network.antennas import in_sector
from georain.studies.network.steps import FLAG_BITS, Columns, Context, Paths

# Multipath is taken as 0 up to this length.
_SHORT_KM = 5


def antenna_heights(links: Paths, context: Context) -> Columns:
    """The height of each antenna above the ground, and above sea level.

    Where the ground of one end is unknown, the path is taken as level, which is the worst case for
    multipath. Where both are unknown, P.1511-2 at the midpoint stands for them.
    """
    is_subscriber, either_m = in_sector(links), links.field("height_m")
    given_a_m = fill_nan(links.field("height_a_m"), np.where(is_subscriber, np.nan, either_m))
    given_b_m = fill_nan(links.field("height_b_m"), either_m)
    default_b_m = np.where(is_subscriber, DEFAULT_SUBSCRIBER_HEIGHT_M, DEFAULT_HEIGHT_M)
    height_m = fill_nan(given_a_m, DEFAULT_HEIGHT_M), fill_nan(given_b_m, default_b_m)
    is_assumed = np.isnan(given_a_m) | np.isnan(given_b_m)

    known_m = _known_ground_m(links, context)
    mapped_m = ground_height_m(*links["middle"].T)
    ground_m = fill_nan(fill_nan(known_m, known_m[::-1]), mapped_m)
    return {
        "antenna_height_a_m": height_m[0],
        "antenna_height_b_m": height_m[1],
        "antenna_altitude_a_m": ground_m[0] + height_m[0],
        "antenna_altitude_b_m": ground_m[1] + height_m[1],
        # The map is coarse, and may put the ground above a path that really clears it.
        "mean_ground_m": np.minimum(mapped_m, ground_m.mean(axis=0)),
        "ground_assumed": np.isnan(known_m).any(axis=0),
        "heights_assumed": is_assumed,
        FLAG_BITS: Flag.HEIGHTS_ASSUMED.where(is_assumed & _heights_matter(links, context.options)),
    }


def _known_ground_m(links: Paths, context: Context) -> Floats:
    """A row for each end."""
    return np.array([links.field("ground_a_m"), links.field("ground_b_m")])


def _heights_matter(links: Paths, options: Options) -> Bools:
    """Whether a result of the link depends on its heights."""
    has_outage = ~np.isnan(links.columns.get("fade_margin_db", np.nan))
    has_multipath = (links["length_km"] > _SHORT_KM) & (options.multipath != "none")
    fades = has_outage & (has_multipath | options.wet_snow)
    return (fades | bool(options.dem)) & (not options.rain_only)
