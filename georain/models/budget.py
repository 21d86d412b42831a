"""Clear-sky propagation and antennas: what a link budget needs besides the equipment."""

import numpy as np

from georain.core.arrays import Floats, Values


def free_space_loss_db(*, frequency_ghz: Values, length_km: Values) -> Floats:
    """Recommendation ITU-R P.525: 92.45 + 20 log(f d).

    >>> print(free_space_loss_db(frequency_ghz=10, length_km=10))
    132.45
    """
    return 92.45 + 20 * np.log10(frequency_ghz * length_km)


def f699_gain_dbi(*, peak_gain_dbi: Values, angle_deg: Values) -> Floats:
    """The reference pattern of Recommendation ITU-R F.699, at an angle off the axis.

    The dish is D = 10^((Gmax - 7.7)/20) wavelengths across, and its first side lobe is
    G1 = 2 + 15 log D. The gain is held to Gmax, which the pattern passes below 9 dBi.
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
