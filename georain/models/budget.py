"""Free-space loss, for the clear-sky link budget. `f699_gain_dbi` is that of `antennas`."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.antennas import f699_gain_dbi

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
