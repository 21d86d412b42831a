"""Free-space loss and antenna patterns, for the clear-sky link budget."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists

__all__ = ["f699_gain_dbi", "free_space_loss_db"]


@takes_lists
def free_space_loss_db(*, frequency_ghz: Values, length_km: Values) -> Floats:
    """Compute the free-space loss of a path.

        L = 92.45 + 20 log(f d)

    Parameters
    ----------
    frequency_ghz : float or ndarray
        The frequency f, in GHz.
    length_km : float or ndarray
        The path length d, in km.

    Returns
    -------
    loss_db : ndarray
        The loss between isotropic antennas, in dB.

    References
    ----------
    Recommendation ITU-R P.525.

    Examples
    --------
    >>> print(f"{free_space_loss_db(frequency_ghz=10, length_km=10):.2f}")
    132.45
    """
    return 92.45 + 20 * np.log10(frequency_ghz * length_km)


@takes_lists
def f699_gain_dbi(*, peak_gain_dbi: Values, angle_deg: Values) -> Floats:
    """Compute the gain of a dish antenna off its axis, from the ITU-R F.699 pattern.

    The diameter in wavelengths is D = 10^((Gmax - 7.7)/20), and the gain of the first side lobe is
    G1 = 2 + 15 log D.

                                   D > 100                 D ≤ 100
        main lobe, down to G1      Gmax - 0.0025 (D θ)²    the same
        G1, up to the angle        15.85 D^-0.6            100 / D
        from there up to 48°       32 - 25 log θ           52 - 10 log D - 25 log θ
        from 48°                   -10                     10 - 10 log D

    The result is limited to Gmax, because the pattern exceeds it when Gmax is below 9 dBi.

    Parameters
    ----------
    peak_gain_dbi : float or ndarray
        The gain Gmax on the axis, in dBi.
    angle_deg : float or ndarray
        The angle θ from the axis, in degrees (0–180).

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
    """
    log_d = (peak_gain_dbi - 7.7) / 20
    size = np.power(10.0, log_d)
    large = size > 100
    first_lobe_dbi = 2 + 15 * log_d
    main_lobe_dbi = peak_gain_dbi - 0.0025 * (size * angle_deg) ** 2
    first_lobe_end_deg = np.where(large, 15.85 * size**-0.6, 100 / size)
    log_angle = np.log10(np.maximum(angle_deg, first_lobe_end_deg))
    gain_dbi = np.select(
        [main_lobe_dbi > first_lobe_dbi, angle_deg < first_lobe_end_deg, np.less(angle_deg, 48)],
        [main_lobe_dbi, first_lobe_dbi, np.where(large, 32, 52 - 10 * log_d) - 25 * log_angle],
        np.where(large, -10, 10 - 10 * log_d),
    )
    return np.minimum(gain_dbi, peak_gain_dbi)
