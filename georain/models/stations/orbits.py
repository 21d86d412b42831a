"""A satellite in a circular orbit, as seen from a station on a spherical Earth."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.quadrature import integrate

__all__ = ["range_km", "share_above"]

_EARTH_KM = 6378.137
_NODES = 32


@takes_lists
def range_km(*, orbit_km: Values, elevation_deg: Values) -> Floats:
    """Compute the distance to a satellite at the height `orbit_km`.

    >>> range_km(orbit_km=1100, elevation_deg=[90, 5.5]).round()
    array([1100., 3340.])
    """
    theta = np.radians(elevation_deg)
    across_km = _EARTH_KM * np.cos(theta)
    return np.sqrt((_EARTH_KM + orbit_km) ** 2 - across_km**2) - _EARTH_KM * np.sin(theta)


@takes_lists
def share_above(
    *, orbit_km: Values, inclination_deg: Values, latitude_deg: Values, elevation_deg: Values
) -> Floats:
    """Compute the share of all time, from 0 to 1, for which one satellite is above an elevation.

    The satellite is taken to pass over all longitudes alike. That does not hold for an orbit whose
    track repeats each day.

    >>> orbit = {"orbit_km": 550, "inclination_deg": 53, "latitude_deg": -22.9}
    >>> (100 * share_above(elevation_deg=[0, 10, 25], **orbit)).round(2)
    array([3.87, 1.59, 0.5 ])
    """
    theta, latitude = np.radians(elevation_deg), np.radians(latitude_deg)
    # The satellite is seen while the point below it is within this angle of the station.
    reach = np.arccos(_EARTH_KM * np.cos(theta) / (_EARTH_KM + orbit_km)) - theta
    tilt = np.maximum(np.sin(np.radians(inclination_deg)), 1e-9)
    reach, latitude, tilt = np.broadcast_arrays(np.maximum(reach, 0), latitude, tilt)
    # Only this part of the orbit comes within reach. Near the zenith it is very short.
    first, last = (
        np.arcsin(np.clip(np.sin(np.clip(edge, -np.pi / 2, np.pi / 2)) / tilt, -1, 1))
        for edge in (latitude - reach, latitude + reach)
    )
    ends = np.zeros(reach.shape), np.full(reach.shape, np.pi)
    return integrate(_in_sight, *ends, _NODES, first, last, reach, latitude, tilt) / np.pi


def _in_sight(
    t: Floats, first: Floats, last: Floats, reach: Floats, latitude: Floats, tilt: Floats
) -> Floats:
    """The share of longitudes in sight. The cosine crowds the nodes at the two steep ends."""
    half = (last - first) / 2
    y = tilt * np.sin(first + half * (1 - np.cos(t)))
    across = np.maximum(np.cos(latitude) * np.sqrt(1 - y**2), 1e-12)
    share = np.arccos(np.clip((np.cos(reach) - y * np.sin(latitude)) / across, -1, 1)) / np.pi
    return share * half * np.sin(t)
