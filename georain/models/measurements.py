"""From what instruments record to attenuation, and from one elevation to another."""

import numpy as np

from georain.core.arrays import Bools, Floats, Values

RADIOMETER_MOST_DB = 12.0
#: The rain height, in km, for which `cell_km` gives the ratio of CETUC's table for Rio de Janeiro.
RIO_HEIGHT_KM = 48.8 / 10.55


def radiometer_att_db(*, sky_k: Values, medium_k: Values = 285.0, clear_k: Values = 30.0) -> Floats:
    """A = 10 log((Tm - Tc) / (Tm - Ta)). It is unreliable above 12 dB, and infinite from Ta = Tm.

    >>> radiometer_att_db(sky_k=np.array([30, 259.5, 290])).round(9)
    array([ 0., 10., inf])
    """
    with np.errstate(divide="ignore"):
        return 10 * np.log10((medium_k - clear_k) / np.maximum(medium_k - sky_k, 0.0))


def cell_km(rain_mmh: Values) -> Floats:
    """The rain cell's width, L0 = 48.8 exp(-0.0282 R).

    The source does not print it. It is recovered from the source's table for Rio de Janeiro,
    which it reproduces to 0.01 dB for 0.9–45 mm/h.
    """
    return 48.8 * np.exp(-0.0282 * rain_mmh)


def convert_elevation(
    *, att_db: Values, from_deg: Values, to_deg: Values, cell_km: Values, height_km: Values
) -> tuple[Floats, Bools]:
    """CETUC's conversion, A2 = A1 (λ sin θ1 + cos θ1) / (λ sin θ2 + cos θ2), with λ = L0 / h.

    Under λ = |cos θ1 - cos θ2| / |sin θ2 - sin θ1| the higher path would fade more. There A1 is
    returned, and marked.
    """
    ratio, theta_1, theta_2 = cell_km / height_km, np.radians(from_deg), np.radians(to_deg)
    beyond = (ratio < np.tan((theta_1 + theta_2) / 2)) & (theta_1 != theta_2)
    scale = (ratio * np.sin(theta_1) + np.cos(theta_1)) / (
        ratio * np.sin(theta_2) + np.cos(theta_2)
    )
    return att_db * np.where(beyond, 1.0, scale), beyond
