"""The ITU-R reference patterns of dish, sector and omnidirectional antennas."""

import numpy as np

from georain.core.arrays import Bools, Floats, Values, fill_nan
from georain.models._lists import takes_lists
from georain.models._sector_patterns import (
    sector_below_6_ghz_db,
    sector_from_6_ghz_db,
    undo_electrical_tilt,
    undo_mechanical_tilt,
)

__all__ = ["f699_gain_dbi", "f1245_gain_dbi", "f1336_omni_gain_dbi", "f1336_sector_gain_dbi"]


@takes_lists
def f699_gain_dbi(
    *, peak_gain_dbi: Values, angle_deg: Values, frequency_ghz: Values = 10.0
) -> Floats:
    """Compute the gain of a dish antenna off its axis, from the ITU-R F.699 pattern.

    The pattern follows the peaks of the side lobes, so it suits a single interferer. The diameter
    in wavelengths is D = 10^((Gmax - 7.7)/20), and the first side lobe is G1 = 2 + 15 log D.

                                   D > 100                 D ≤ 100, or below 1 GHz
        main lobe, down to G1      Gmax - 0.0025 (D θ)²    the same
        G1, up to the angle        15.85 D^-0.6            100 / D
        from there to the back     32 - 25 log θ           52 - 10 log D - 25 log θ
        back, 1–70 GHz: from 48°   -10                     10 - 10 log D
        from 70 GHz: from 120°     -20                     -10 log D
        below 1 GHz: from 144.5 D^-0.2                     -2 - 5 log D

    The result is limited to Gmax, because the pattern exceeds it when Gmax is below 9 dBi.

    Parameters
    ----------
    peak_gain_dbi : float or ndarray
        The gain Gmax on the axis, in dBi.
    angle_deg : float or ndarray
        The angle θ from the axis, in degrees, to either side.
    frequency_ghz : float or ndarray, optional
        The frequency, in GHz. It only selects the band. The default selects 1–70 GHz.

    Returns
    -------
    gain_dbi : ndarray
        The gain at that angle, in dBi.

    References
    ----------
    Recommendation ITU-R F.699.

    Examples
    --------
    >>> print(f"{f699_gain_dbi(peak_gain_dbi=37.7, angle_deg=10):.1f}")
    12.0
    >>> f699_gain_dbi(peak_gain_dbi=51, angle_deg=180, frequency_ghz=[38, 80])
    array([-10., -20.])
    """
    angle_deg = _fold_deg(angle_deg)
    log_d = (peak_gain_dbi - 7.7) / 20
    size = np.power(10.0, log_d)
    below_1_ghz, e_band = np.less(frequency_ghz, 1), np.greater_equal(frequency_ghz, 70)
    large = (size > 100) & ~below_1_ghz
    first_lobe_dbi = 2 + 15 * log_d
    main_lobe_dbi = peak_gain_dbi - 0.0025 * (size * angle_deg) ** 2
    first_lobe_end_deg = np.where(large, 15.85 * size**-0.6, 100 / size)
    log_angle = np.log10(np.maximum(angle_deg, first_lobe_end_deg))
    back_deg = np.where(below_1_ghz, 144.5 * size**-0.2, np.where(e_band, 120, 48))
    back_dbi = np.where(large, -10, 10 - 10 * log_d) - 10 * e_band
    gain_dbi = np.select(
        [main_lobe_dbi > first_lobe_dbi, angle_deg < first_lobe_end_deg, angle_deg < back_deg],
        [main_lobe_dbi, first_lobe_dbi, np.where(large, 32, 52 - 10 * log_d) - 25 * log_angle],
        np.where(below_1_ghz, -2 - 5 * log_d, back_dbi),
    )
    return _nan_where_missing(np.minimum(gain_dbi, peak_gain_dbi), angle_deg, frequency_ghz)


@takes_lists
def f1245_gain_dbi(
    *, peak_gain_dbi: Values, angle_deg: Values, frequency_ghz: Values = 10.0
) -> Floats:
    """Compute the gain of a dish antenna off its axis, from the ITU-R F.1245 pattern.

    The pattern follows the average of the side lobes, so it suits the sum of many interferers.
    D, G1 and the main lobe are those of `f699_gain_dbi`, and the result is limited to Gmax.

                                   D > 100          D ≤ 100
        G1, up to the angle        12.02 D^-0.6     no such part
        from there to the back     29 - 25 log θ    39 - 5 log D - 25 log θ
        back, 1–70 GHz: from 48°   -13              -3 - 5 log D
        from 70 GHz: from 120°     -23              -13 - 5 log D

    Parameters
    ----------
    peak_gain_dbi : float or ndarray
        The gain Gmax on the axis, in dBi.
    angle_deg : float or ndarray
        The angle θ from the axis, in degrees, to either side.
    frequency_ghz : float or ndarray, optional
        The frequency, in GHz. It only selects the band. The default selects 1–70 GHz. The
        Recommendation starts at 1 GHz; a lower frequency gets the pattern of 1–70 GHz.

    Returns
    -------
    gain_dbi : ndarray
        The gain at that angle, in dBi.

    References
    ----------
    Recommendation ITU-R F.1245.

    Examples
    --------
    >>> print(f"{f1245_gain_dbi(peak_gain_dbi=37.7, angle_deg=10):.1f}")
    6.5
    """
    angle_deg = _fold_deg(angle_deg)
    log_d = (peak_gain_dbi - 7.7) / 20
    size = np.power(10.0, log_d)
    large, e_band = size > 100, np.greater_equal(frequency_ghz, 70)
    first_lobe_dbi = 2 + 15 * log_d
    main_lobe_dbi = peak_gain_dbi - 0.0025 * (size * angle_deg) ** 2
    gain_at_1_deg_dbi = np.where(large, 29, 39 - 5 * log_d)
    log_angle = np.log10(np.maximum(angle_deg, 1e-9))
    gain_dbi = np.select(
        [
            main_lobe_dbi > first_lobe_dbi,
            large & (angle_deg < 12.02 * size**-0.6),
            angle_deg < np.where(e_band, 120, 48),
        ],
        [main_lobe_dbi, first_lobe_dbi, gain_at_1_deg_dbi - 25 * log_angle],
        gain_at_1_deg_dbi - np.where(e_band, 52, 42),
    )
    return _nan_where_missing(np.minimum(gain_dbi, peak_gain_dbi), angle_deg, frequency_ghz)


@takes_lists
def f1336_sector_gain_dbi(
    *,
    peak_gain_dbi: Values,
    frequency_ghz: Values,
    azimuth_width_deg: Values,
    azimuth_deg: Values,
    elevation_deg: Values = 0.0,
    elevation_width_deg: Values | None = None,
    mechanical_tilt_deg: Values = 0.0,
    electrical_tilt_deg: Values = 0.0,
    average: Bools | bool = False,
    improved: Bools | bool = False,
) -> Floats:
    """Compute the gain of a sector antenna in any direction, from the ITU-R F.1336 patterns.

    Below 6 GHz the pattern is the sum of a horizontal and a weighted vertical pattern. From 6 GHz
    the beam is an ellipse. With x the angle from its axis divided by its width in that direction,

        G = G0 - 12 x²              in the main lobe
        G = G0 - 12 - 15 log x      outside it, and 3 dB less for the average pattern

    Parameters
    ----------
    peak_gain_dbi : float or ndarray
        The gain G0 on the axis of the beam, in dBi.
    frequency_ghz : float or ndarray
        The frequency, in GHz. It only selects the band: 0.4–6 GHz or 6–70 GHz. A frequency
        outside both gets the nearer one.
    azimuth_width_deg : float or ndarray
        The full horizontal width φ3 of the beam at -3 dB, in degrees.
    azimuth_deg : float or ndarray
        The horizontal angle from the centre of the sector, in degrees, to either side.
    elevation_deg : float or ndarray, optional
        The angle above the horizon, in degrees (-90 to 90).
    elevation_width_deg : float or ndarray, optional
        The full vertical width at -3 dB, in degrees. Where it is None or NaN, it is
        31000 · 10^(-G0/10) / φ3, and at most 180.
    mechanical_tilt_deg, electrical_tilt_deg : float or ndarray, optional
        The tilts of the beam, in degrees. Positive is down.
    average : bool or ndarray, optional
        Follow the average of the side lobes (for many interferers), not their peaks (for one).
    improved : bool or ndarray, optional
        Below 6 GHz, use the constants for antennas with improved side lobes.

    Returns
    -------
    gain_dbi : ndarray
        The gain in that direction, in dBi.

    References
    ----------
    Recommendation ITU-R F.1336.

    Examples
    --------
    >>> f1336_sector_gain_dbi(
    ...     peak_gain_dbi=17, frequency_ghz=26, azimuth_width_deg=90, azimuth_deg=[0, 45, 90]
    ... ).round(1)
    array([17., 14.,  5.])
    """
    width_deg = np.minimum(31000 * np.power(10.0, -peak_gain_dbi / 10) / azimuth_width_deg, 180)
    if elevation_width_deg is not None:
        width_deg = fill_nan(np.asarray(elevation_width_deg), width_deg)
    azimuth_deg, elevation_deg = undo_mechanical_tilt(
        _fold_deg(azimuth_deg), elevation_deg, mechanical_tilt_deg
    )
    elevation_deg = np.abs(undo_electrical_tilt(elevation_deg, electrical_tilt_deg))
    beam = (azimuth_deg, elevation_deg, azimuth_width_deg, width_deg, average)
    low = np.less(frequency_ghz, 6)
    # Most networks lie in one band, and so need only one of the two patterns.
    low_db = sector_below_6_ghz_db(*beam, improved) if low.any() else np.zeros(np.shape(improved))
    high_db = 0.0 if low.any() and low.all() else sector_from_6_ghz_db(*beam)
    return _nan_where_missing(peak_gain_dbi + np.where(low, low_db, high_db), frequency_ghz)


@takes_lists
def f1336_omni_gain_dbi(
    *,
    peak_gain_dbi: Values,
    frequency_ghz: Values,
    elevation_deg: Values,
    electrical_tilt_deg: Values = 0.0,
) -> Floats:
    """Compute the gain of an omnidirectional antenna, from the ITU-R F.1336 peak pattern.

    With y the elevation divided by the beam's width, 107.6 · 10^(-G0/10) degrees,

        G = G0 - 12 y²                                   up to y = sqrt(1 - log(1 + k)/1.2)
        G = G0 - 12 + 10 log(max(y, 1)^-1.5 + k)         beyond it

    Parameters
    ----------
    peak_gain_dbi : float or ndarray
        The highest gain G0, in dBi.
    frequency_ghz : float or ndarray
        The frequency, in GHz. The side lobe constant k is 0.7 below 3 GHz, and otherwise 0.
    elevation_deg : float or ndarray
        The angle above the horizon, in degrees (-90 to 90).
    electrical_tilt_deg : float or ndarray, optional
        The tilt of the beam, in degrees. Positive is down.

    Returns
    -------
    gain_dbi : ndarray
        The gain at that elevation, in dBi.

    References
    ----------
    Recommendation ITU-R F.1336.

    Examples
    --------
    >>> print(f"{f1336_omni_gain_dbi(peak_gain_dbi=10, frequency_ghz=26, elevation_deg=5.38):.1f}")
    7.0
    """
    width_deg = 107.6 * np.power(10.0, -peak_gain_dbi / 10)
    y = np.abs(undo_electrical_tilt(elevation_deg, electrical_tilt_deg)) / width_deg
    k = np.where(np.less(frequency_ghz, 3), 0.7, 0.0)
    in_main_lobe = y**2 < 1 - np.log10(1 + k) / 1.2
    side_lobe_db = -12 + 10 * np.log10(np.maximum(y, 1) ** -1.5 + k)
    gain_dbi = peak_gain_dbi + np.where(in_main_lobe, -12 * y**2, side_lobe_db)
    return _nan_where_missing(gain_dbi, frequency_ghz)


def _fold_deg(angle_deg: Values) -> Floats:
    """The same direction or its mirror image, from 0° to 180°."""
    return np.abs(angle_deg - 360 * np.rint(angle_deg / 360))


def _nan_where_missing(gain_dbi: Floats, *inputs: Values) -> Floats:
    """Pass on the NaN of an input that only chose between formulas."""
    return gain_dbi + 0 * sum(inputs)
