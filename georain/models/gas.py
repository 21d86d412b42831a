"""Absorption by oxygen and water vapour at sea level: Recommendation ITU-R P.676-12, annex 1."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists

__all__ = ["gas_db_km"]

_DRY_AIR_HPA = 1013.25
_TEMPERATURE_K = 288.15
_VAPOUR_G_M3 = 7.5
_THETA = 300 / _TEMPERATURE_K
_VAPOUR_HPA = _VAPOUR_G_M3 * _TEMPERATURE_K / 216.7


@takes_lists
def gas_db_km(*, frequency_ghz: Values, oxygen_lines: Floats, vapour_lines: Floats) -> Floats:
    """Compute the specific attenuation of oxygen and water vapour at sea level.

        γ = 0.1820 f (Σ S_i F_i + N_D)

    S_i is the strength of spectral line i, F_i is its shape factor, and N_D is the dry-air
    continuum. The atmosphere is fixed at 1013.25 hPa, 15 °C and 7.5 g/m³ of water vapour.

    Parameters
    ----------
    frequency_ghz : float or ndarray
        The frequency f, in GHz (1–1000).
    oxygen_lines : ndarray
        Table 1 of the Recommendation. Each row holds the frequency of a line in GHz, and a1 to a6.
    vapour_lines : ndarray
        Table 2 of the Recommendation. Each row holds the frequency of a line in GHz, and b1 to b6.

    Returns
    -------
    gas_db_km : ndarray
        The specific attenuation γ, in dB/km.

    References
    ----------
    Recommendation ITU-R P.676-12, annex 1.

    Examples
    --------
    >>> from georain.climate.itu_maps import spectral_lines
    >>> oxygen, vapour = spectral_lines("oxygen"), spectral_lines("water_vapour")
    >>> print(f"{gas_db_km(frequency_ghz=23, oxygen_lines=oxygen, vapour_lines=vapour):.3f}")
    0.194
    """
    f = np.asarray(frequency_ghz, dtype=float)
    lines = _oxygen(f[..., None], oxygen_lines) + _vapour(f[..., None], vapour_lines)
    return 0.1820 * f * (lines + _dry_continuum(f))


def _oxygen(f: Floats, lines: Floats) -> Floats:
    centre, a1, a2, a3, a4, a5, a6 = lines.T
    strength = a1 * 1e-7 * _DRY_AIR_HPA * _THETA**3 * np.exp(a2 * (1 - _THETA))
    width = a3 * 1e-4 * (_DRY_AIR_HPA * _THETA ** (0.8 - a4) + 1.1 * _VAPOUR_HPA * _THETA)
    mixing = (a5 + a6 * _THETA) * 1e-4 * (_DRY_AIR_HPA + _VAPOUR_HPA) * _THETA**0.8
    return _line_shape(f, centre, np.sqrt(width**2 + 2.25e-6), mixing) @ strength


def _vapour(f: Floats, lines: Floats) -> Floats:
    centre, b1, b2, b3, b4, b5, b6 = lines.T
    strength = b1 * 0.1 * _VAPOUR_HPA * _THETA**3.5 * np.exp(b2 * (1 - _THETA))
    width = b3 * 1e-4 * (_DRY_AIR_HPA * _THETA**b4 + b5 * _VAPOUR_HPA * _THETA**b6)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / _THETA)
    return _line_shape(f, centre, width, 0.0) @ strength


def _line_shape(f: Floats, centre: Floats, width: Floats, mixing: Values) -> Floats:
    wings = ((width - mixing * gap) / (gap**2 + width**2) for gap in (centre - f, centre + f))
    return f / centre * sum(wings)


def _dry_continuum(f: Floats) -> Floats:
    width = 5.6e-4 * (_DRY_AIR_HPA + _VAPOUR_HPA) * _THETA**0.8
    debye = 6.14e-5 / (width * (1 + (f / width) ** 2))
    nitrogen = 1.4e-12 * _DRY_AIR_HPA * _THETA**1.5 / (1 + 1.9e-5 * f**1.5)
    return f * _DRY_AIR_HPA * _THETA**2 * (debye + nitrogen)
