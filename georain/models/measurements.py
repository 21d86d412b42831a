"""Attenuation from radiometer readings, and its conversion from one elevation to another."""

import numpy as np

from georain.core.arrays import Bools, Floats, Values
from georain.models._lists import takes_lists

__all__ = [
    "RADIOMETER_MOST_DB",
    "RIO_HEIGHT_KM",
    "cell_km",
    "convert_elevation",
    "radiometer_att_db",
]

RADIOMETER_MOST_DB = 12.0
#: The rain height h, in km, for which `cell_km` / h matches CETUC's table for Rio de Janeiro.
RIO_HEIGHT_KM = 48.8 / 10.55


@takes_lists
def radiometer_att_db(*, sky_k: Values, medium_k: Values = 285.0, clear_k: Values = 30.0) -> Floats:
    """Convert the sky temperature measured by a radiometer to attenuation.

        A = 10 log((Tm - Tc) / (Tm - Ta))

    Parameters
    ----------
    sky_k : float or ndarray
        The measured sky temperature Ta, in K.
    medium_k : float or ndarray, optional
        The effective temperature Tm of the medium, in K. The default is 285 K.
    clear_k : float or ndarray, optional
        The clear-sky temperature Tc, in K. The default is 30 K.

    Returns
    -------
    att_db : ndarray
        The attenuation, in dB. It is unreliable above 12 dB, and infinite where Ta ≥ Tm.

    Examples
    --------
    >>> radiometer_att_db(sky_k=np.array([30, 259.5, 290])).round(2).tolist()
    [0.0, 10.0, inf]
    """
    with np.errstate(divide="ignore"):
        return 10 * np.log10((medium_k - clear_k) / np.maximum(medium_k - sky_k, 0.0))


@takes_lists
def cell_km(rain_mmh: Values) -> Floats:
    """Compute the width of the rain cell, for `convert_elevation`.

        L0 = 48.8 exp(-0.0282 R)

    The source does not print this formula. It was derived from the source's table for Rio de
    Janeiro, which it reproduces within 0.01 dB for 0.9–45 mm/h.

    Parameters
    ----------
    rain_mmh : float or ndarray
        The rain rate R, in mm/h.

    Returns
    -------
    cell_km : ndarray
        The width L0, in km.

    References
    ----------
    CETUC's radiometer measurements in Rio de Janeiro, February 1992 to January 1993.

    Examples
    --------
    >>> print(f"{cell_km(20):.1f}")
    27.8
    """
    return 48.8 * np.exp(-0.0282 * rain_mmh)


@takes_lists
def convert_elevation(
    *, att_db: Values, from_deg: Values, to_deg: Values, cell_km: Values, height_km: Values
) -> tuple[Floats, Bools]:
    """Convert attenuation from one elevation angle to another, with CETUC's method.

        A2 = A1 (λ sin θ1 + cos θ1) / (λ sin θ2 + cos θ2),    λ = L0 / h

    The formula is valid for λ ≥ |cos θ1 - cos θ2| / |sin θ2 - sin θ1|. For a smaller λ it would
    give more attenuation on the higher path, so A1 is returned unchanged.

    Parameters
    ----------
    att_db : float or ndarray
        The attenuation A1 at the original elevation, in dB.
    from_deg : float or ndarray
        The original elevation θ1, in degrees.
    to_deg : float or ndarray
        The new elevation θ2, in degrees.
    cell_km : float or ndarray
        The width L0 of the rain cell, in km. The function `cell_km` estimates it.
    height_km : float or ndarray
        The rain height minus the altitude of the station, h, in km.

    Returns
    -------
    att_db : ndarray
        The attenuation A2 at the new elevation, in dB.
    out_of_range : ndarray of bool
        True where the formula is not valid and A1 was returned.

    References
    ----------
    CETUC's radiometer measurements in Rio de Janeiro, February 1992 to January 1993.

    Examples
    --------
    >>> att_db, out_of_range = convert_elevation(
    ...     att_db=5, from_deg=53, to_deg=90, cell_km=cell_km(20), height_km=RIO_HEIGHT_KM
    ... )
    >>> print(f"{att_db:.2f} {out_of_range}")
    4.49 False
    """
    ratio, theta_1, theta_2 = cell_km / height_km, np.radians(from_deg), np.radians(to_deg)
    out_of_range = (ratio < np.tan((theta_1 + theta_2) / 2)) & (theta_1 != theta_2)
    scale = (ratio * np.sin(theta_1) + np.cos(theta_1)) / (
        ratio * np.sin(theta_2) + np.cos(theta_2)
    )
    return att_db * np.where(out_of_range, 1.0, scale), out_of_range
