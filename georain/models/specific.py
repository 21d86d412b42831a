"""Specific attenuation: the k and α of γ = k R^α, in dB/km for R in mm/h."""

from typing import NamedTuple

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists

__all__ = ["PowerLaw", "p838_1", "p838_3"]


class PowerLaw(NamedTuple):
    """The coefficients of γ = k R^α, for γ in dB/km and R in mm/h."""

    k: Floats
    alpha: Floats


class _GaussianSum(NamedTuple):
    a: tuple[float, ...]
    b: tuple[float, ...]
    c: tuple[float, ...]
    slope: float
    offset: float

    def at(self, log_frequency: Floats) -> Floats:
        terms = np.exp(-(((log_frequency[..., None] - self.b) / self.c) ** 2)) * self.a
        return terms.sum(axis=-1) + self.slope * log_frequency + self.offset


# Recommendation ITU-R P.838-3, tables 1 to 4.
_LOG_K_H = _GaussianSum(
    a=(-5.33980, -0.35351, -0.23789, -0.94158),
    b=(-0.10008, 1.26970, 0.86036, 0.64552),
    c=(1.13098, 0.45400, 0.15354, 0.16817),
    slope=-0.18961,
    offset=0.71147,
)
_LOG_K_V = _GaussianSum(
    a=(-3.80595, -3.44965, -0.39902, 0.50167),
    b=(0.56934, -0.22911, 0.73042, 1.07319),
    c=(0.81061, 0.51059, 0.11899, 0.27195),
    slope=-0.16398,
    offset=0.63297,
)
_ALPHA_H = _GaussianSum(
    a=(-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    b=(1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    c=(-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    slope=0.67849,
    offset=-1.95537,
)
_ALPHA_V = _GaussianSum(
    a=(-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    b=(2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    c=(-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    slope=-0.053739,
    offset=0.83433,
)

# Recommendation ITU-R P.838-1, table 1: GHz, kH, kV, αH, αV.
_P838_1_TABLE = np.array(
    [
        (1, 0.0000387, 0.0000352, 0.912, 0.880),
        (2, 0.000154, 0.000138, 0.963, 0.923),
        (4, 0.000650, 0.000591, 1.121, 1.075),
        (6, 0.00175, 0.00155, 1.308, 1.265),
        (7, 0.00301, 0.00265, 1.332, 1.312),
        (8, 0.00454, 0.00395, 1.327, 1.310),
        (10, 0.0101, 0.00887, 1.276, 1.264),
        (12, 0.0188, 0.0168, 1.217, 1.200),
        (15, 0.0367, 0.0335, 1.154, 1.128),
        (20, 0.0751, 0.0691, 1.099, 1.065),
        (25, 0.124, 0.113, 1.061, 1.030),
        (30, 0.187, 0.167, 1.021, 1.000),
        (35, 0.263, 0.233, 0.979, 0.963),
        (40, 0.350, 0.310, 0.939, 0.929),
    ]
)


@takes_lists
def p838_3(*, frequency_ghz: Values, tilt_deg: Values, elevation_deg: Values = 0.0) -> PowerLaw:
    """Compute k and α of the specific attenuation γ = k R^α, with ITU-R P.838-3.

    For horizontal (H) and for vertical (V) polarization, log k and α each have the form

        Σ a exp(-((log f - b) / c)²) + m log f + c₀

    The two polarizations are then combined:

        k = (kH + kV + (kH - kV) cos²θ cos 2τ) / 2
        α = (kH αH + kV αV + (kH αH - kV αV) cos²θ cos 2τ) / (2k)

    Parameters
    ----------
    frequency_ghz : float or ndarray
        The frequency f, in GHz (1–1000).
    tilt_deg : float or ndarray
        The polarization tilt τ, in degrees: 0 for horizontal, 90 for vertical and 45 for circular.
    elevation_deg : float or ndarray, optional
        The elevation angle θ of the path, in degrees. The default is 0, a horizontal path.

    Returns
    -------
    PowerLaw
        `k` and `alpha`, for γ in dB/km and R in mm/h.

    References
    ----------
    Recommendation ITU-R P.838-3.

    Examples
    --------
    >>> k, alpha = p838_3(frequency_ghz=23, tilt_deg=90)
    >>> print(f"{k:.4f} {alpha:.4f}")
    0.1284 0.9630
    """
    log_f = np.asarray(np.log10(frequency_ghz))
    return _tilted(
        PowerLaw(10 ** _LOG_K_H.at(log_f), _ALPHA_H.at(log_f)),
        PowerLaw(10 ** _LOG_K_V.at(log_f), _ALPHA_V.at(log_f)),
        tilt_deg,
        elevation_deg,
    )


@takes_lists
def p838_1(*, frequency_ghz: Values, tilt_deg: Values, elevation_deg: Values = 0.0) -> PowerLaw:
    """Compute k and α of the specific attenuation γ = k R^α, with ITU-R P.838-1.

    The Recommendation's table is interpolated with log k and α linear in log f. The two
    polarizations are combined as in `p838_3`.

    Parameters
    ----------
    frequency_ghz : float or ndarray
        The frequency f, in GHz (1–40).
    tilt_deg : float or ndarray
        The polarization tilt τ, in degrees: 0 for horizontal, 90 for vertical and 45 for circular.
    elevation_deg : float or ndarray, optional
        The elevation angle θ of the path, in degrees. The default is 0, a horizontal path.

    Returns
    -------
    PowerLaw
        `k` and `alpha`, for γ in dB/km and R in mm/h. Both are NaN outside 1–40 GHz.

    References
    ----------
    Recommendation ITU-R P.838-1, table 1.

    Examples
    --------
    >>> k, alpha = p838_1(frequency_ghz=20, tilt_deg=90)
    >>> print(f"{k:.4f} {alpha:.3f}")
    0.0691 1.065
    """
    table_ghz, k_h, k_v, alpha_h, alpha_v = _P838_1_TABLE.T

    def interpolate(column: Floats) -> Floats:
        return np.interp(np.log(frequency_ghz), np.log(table_ghz), column, np.nan, np.nan)

    return _tilted(
        PowerLaw(np.exp(interpolate(np.log(k_h))), interpolate(alpha_h)),
        PowerLaw(np.exp(interpolate(np.log(k_v))), interpolate(alpha_v)),
        tilt_deg,
        elevation_deg,
    )


def _tilted(h: PowerLaw, v: PowerLaw, tilt_deg: Values, elevation_deg: Values) -> PowerLaw:
    mix = np.cos(np.radians(elevation_deg)) ** 2 * np.cos(2 * np.radians(tilt_deg))
    k_h, k_v = h.k * (1 + mix) / 2, v.k * (1 - mix) / 2
    return PowerLaw(k_h + k_v, (k_h * h.alpha + k_v * v.alpha) / (k_h + k_v))
