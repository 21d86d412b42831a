"""Rain and wet snow together: Recommendation ITU-R P.530-18, section 2.4.2.

Melting snow, in the 1,200 m below the rain height, attenuates up to 3.5 times as much as the rain
that it becomes. Dry snow, above the rain height, does not attenuate.
"""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists

__all__ = ["REACH_M", "layer_multiplier", "path_multiplier", "wet_snow_db"]

_LAYER_M = 1200.0
_SLICE_M = 100.0
_SHIFTS_M = np.arange(-2400.0, 2401.0, 100.0)
_WEIGHTS = np.exp(-((_SHIFTS_M / 800) ** 2) / 2)
_WEIGHTS /= _WEIGHTS.sum()
#: A path that lies at least this far below the mean rain height is never in wet snow.
REACH_M = _LAYER_M + float(_SHIFTS_M[-1])

# Multiples of a curve's last value. They pass the greatest multiplier, 3.53.
_BEYOND = np.geomspace(1, 4, 25)[1:]
_TINY = 1e-300


@takes_lists
def layer_multiplier(*, above_rain_m: Values) -> Floats:
    """Compute the specific attenuation at a height, as a multiple of that of rain.

        Γ = y / (1 + (1 - exp(-(δ/600)²))² (y - 1)),   y = 4 (1 - exp(δ/70))²

    Γ is 0 above δ = 0, and 1 below δ = -1200.

    Parameters
    ----------
    above_rain_m : float or ndarray
        The height δ above the rain height, in m. It is negative in the melting layer.

    Returns
    -------
    multiplier : ndarray
        The factor Γ.

    References
    ----------
    Recommendation ITU-R P.530-18, section 2.4.2.

    Examples
    --------
    >>> layer_multiplier(above_rain_m=[100, -241, -2000]).round(2).tolist()
    [0.0, 3.53, 1.0]
    """
    height_m = np.minimum(above_rain_m, 0.0)
    y = 4 * np.expm1(height_m / 70) ** 2
    melting = y / (1 + np.expm1(-((height_m / 600) ** 2)) ** 2 * (y - 1))
    return np.where(height_m < -_LAYER_M, 1.0, melting)[()]


_EDGES_M = np.arange(-_LAYER_M, 1.0, _SLICE_M)
# The integral of Γ from the bottom of the melting layer to each edge of a slice.
_INTEGRAL_M = np.cumsum([0, *layer_multiplier(above_rain_m=_EDGES_M[1:] - _SLICE_M / 2)]) * _SLICE_M


@takes_lists
def path_multiplier(
    *, altitude_a_m: Values, altitude_b_m: Values, rain_height_km: Values
) -> Floats:
    """Compute the attenuation of a path as a multiple of that in rain, at one rain height.

        g = Σ Γ(δ_i) Δ_i / Σ Δ_i

    The path is cut at every 100 m below the rain height. Piece i spans Δ_i of height, and δ_i is
    its middle. A level path takes Γ itself.

    Parameters
    ----------
    altitude_a_m, altitude_b_m : float or ndarray
        The heights of the antennas above sea level, in m.
    rain_height_km : float or ndarray
        The rain height above sea level, in km.

    Returns
    -------
    multiplier : ndarray
        The factor g.

    References
    ----------
    Recommendation ITU-R P.530-18, section 2.4.2.

    Examples
    --------
    >>> print(f"{path_multiplier(altitude_a_m=1650, altitude_b_m=1950, rain_height_km=2):.3f}")
    3.045
    """
    low_m = np.minimum(altitude_a_m, altitude_b_m) - 1000 * rain_height_km
    high_m = np.maximum(altitude_a_m, altitude_b_m) - 1000 * rain_height_km
    first_m = np.minimum(np.ceil(low_m / _SLICE_M) * _SLICE_M, high_m)
    last_m = np.maximum(np.floor(high_m / _SLICE_M) * _SLICE_M, first_m)
    lowest = layer_multiplier(above_rain_m=(low_m + first_m) / 2)
    highest = layer_multiplier(above_rain_m=(last_m + high_m) / 2)
    whole_m = _integral_m(last_m) - _integral_m(first_m)
    total_m = lowest * (first_m - low_m) + whole_m + highest * (high_m - last_m)
    is_level = high_m - low_m < 1e-6
    return np.where(is_level, lowest, total_m / np.where(is_level, 1, high_m - low_m))[()]


@takes_lists
def wet_snow_db(
    *,
    percent: Values,
    curve_percent: Floats,
    curve_db: Floats,
    altitude_a_m: Values,
    altitude_b_m: Values,
    rain_height_km: Values,
) -> Floats:
    """Compute the attenuation by rain and wet snow that is exceeded for a percentage of the year.

        p(A) = Σ W_j p_rain(A / g_j)

    The rain height takes 49 values within 2,400 m of its mean. W_j are their normal weights, with
    a standard deviation of 800 m, and g_j is `path_multiplier` at each. The result is the root
    of p(A).

    Parameters
    ----------
    percent : float or ndarray
        The percentages p of an average year. Their axis is the last one.
    curve_percent : ndarray
        The decreasing percentages of the rain curve, along the last axis. They should start at
        the probability of rain, fall by about 0.1 decade a step, and end well below `percent`.
    curve_db : ndarray
        The attenuation by rain alone at `curve_percent`, in dB. It starts at 0 and must not fall.
        Between points ln p is linear in A. Beyond the last, p falls by a decade for each dB.
    altitude_a_m, altitude_b_m : float or ndarray
        The heights of the antennas above sea level, in m: one for each curve.
    rain_height_km : float or ndarray
        The mean rain height above sea level, in km: one for each curve.

    Returns
    -------
    att_db : ndarray
        The attenuation in dB, with one row for each curve and one column for each percentage.

    References
    ----------
    Recommendation ITU-R P.530-18, section 2.4.2.

    Examples
    --------
    >>> curve_percent = np.geomspace(10, 1e-5, 61)
    >>> curve = dict(curve_percent=curve_percent, curve_db=np.log10(10 / curve_percent) ** 2)
    >>> path = dict(altitude_a_m=50, altitude_b_m=640)
    >>> wet_snow_db(percent=0.01, **curve, **path, rain_height_km=[5, 1.8]).round(1).tolist()
    [[9.0], [12.2]]
    """
    ends = np.broadcast_arrays(altitude_a_m, altitude_b_m, rain_height_km)
    per_curve = (np.shape(each)[:-1] for each in (curve_db, curve_percent, percent))
    shape = np.broadcast_shapes(ends[0].shape, *per_curve)

    def rows(values: Values) -> Floats:
        width = np.atleast_1d(values).shape[-1]
        return np.broadcast_to(values, (*shape, width)).reshape(-1, width)

    a_m, b_m, mean_km = (rows(end[..., None]) for end in ends)
    multipliers = path_multiplier(
        altitude_a_m=a_m, altitude_b_m=b_m, rain_height_km=mean_km + _SHIFTS_M / 1000
    )
    rain_db, ln_rain = rows(curve_db), np.log(rows(curve_percent))
    is_known = ~np.isnan(multipliers.sum(axis=1) + rain_db.sum(axis=1) + ln_rain.sum(axis=1))
    wanted = -np.log(rows(percent))
    att_db = np.full(wanted.shape, np.nan)
    level_db, total = _exceeded(rain_db[is_known], ln_rain[is_known], multipliers[is_known])
    depth = -np.log(np.maximum(total, _TINY))
    # High above the rain height a path is wet for less than the percentage, or never.
    is_wet = wanted[is_known] > depth[:, :1]
    att_db[is_known] = np.where(is_wet, _interpolate(wanted[is_known], depth, level_db), 0)
    return att_db.reshape(*shape, wanted.shape[1])


def _integral_m(above_rain_m: Floats) -> Floats:
    return np.interp(above_rain_m, _EDGES_M, _INTEGRAL_M) + np.minimum(above_rain_m + _LAYER_M, 0)


def _exceeded(rain_db: Floats, ln_rain: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
    """Rising levels of attenuation for each path, and the percentage of time above each."""
    last_db = rain_db[:, -1:]
    level_db = np.hstack([rain_db, last_db * _BEYOND])

    def rain_percent(at_db: Floats, paths: slice | np.ndarray) -> Floats:
        within = _interpolate(at_db, rain_db[paths], ln_rain[paths])
        return np.exp(within - np.log(10) * np.maximum(at_db - last_db[paths], 0))

    in_rain = np.abs(multipliers - 1) < 1e-9
    total = (in_rain @ _WEIGHTS)[:, None] * rain_percent(level_db, slice(None))
    for weight, multiplier, alone in zip(_WEIGHTS, multipliers.T, in_rain.T, strict=True):
        paths = np.flatnonzero(~alone & (multiplier > 1e-9))
        if paths.size:
            total[paths] += weight * rain_percent(level_db[paths] / multiplier[paths, None], paths)
    return level_db, total


def _interpolate(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """`np.interp` for each row. The rows are laid end to end, so that one call does them all."""
    if not len(x):
        return x
    low, span = known_x[:, :1], np.maximum(known_x[:, -1:] - known_x[:, :1], _TINY)
    offset = 2.0 * np.arange(len(x))[:, None]
    # Rounding before the offset is added makes a row's result independent of its position.
    at, knots = (
        np.round(np.clip(each - low, 0, span) / span * 2.0**32) / 2.0**32 + offset
        for each in (x, known_x)
    )
    return np.interp(at, knots.ravel(), known_y.ravel())
