"""Absorption by oxygen and water vapour: Recommendation ITU-R P.676-12, annex 1."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists

__all__ = ["gas_db_km", "oxygen_db_km", "vapour_db_km"]

_SEA_LEVEL = {"dry_air_hpa": 1013.25, "vapour_g_m3": 7.5, "temperature_k": 288.15}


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
    oxygen = oxygen_db_km(frequency_ghz=frequency_ghz, lines=oxygen_lines, **_SEA_LEVEL)
    return oxygen + vapour_db_km(frequency_ghz=frequency_ghz, lines=vapour_lines, **_SEA_LEVEL)


@takes_lists
def oxygen_db_km(
    *,
    frequency_ghz: Values,
    dry_air_hpa: Values,
    vapour_g_m3: Values,
    temperature_k: Values,
    lines: Floats,
) -> Floats:
    """Compute the part of `gas_db_km` that is due to dry air, in any atmosphere."""
    f, dry, vapour, theta = _per_line(frequency_ghz, dry_air_hpa, vapour_g_m3, temperature_k, lines)
    centre, a1, a2, a3, a4, a5, a6 = lines.T
    broadening = (dry + vapour) * theta**0.8
    strength = a1 * np.exp(a2 * (1 - theta)) * (1e-7 * dry * theta**3)
    width = a3 * 1e-4 * (dry * np.exp((0.8 - a4) * np.log(theta)) + 1.1 * vapour * theta)
    width_squared, mixing = width**2 + 2.25e-6, (a5 + a6 * theta) * (1e-4 * broadening)
    width = np.sqrt(width_squared)
    below, above = ((width - mixing * x) / (x**2 + width_squared) for x in (centre - f, centre + f))

    debye_width = 5.6e-4 * broadening
    debye = 6.14e-5 / (debye_width * (1 + (f / debye_width) ** 2))
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    continuum = (dry * theta**2 * (debye + nitrogen))[..., 0]
    return 0.1820 * f[..., 0] ** 2 * (_over_lines(strength / centre, below + above) + continuum)


@takes_lists
def vapour_db_km(
    *,
    frequency_ghz: Values,
    dry_air_hpa: Values,
    vapour_g_m3: Values,
    temperature_k: Values,
    lines: Floats,
) -> Floats:
    """Compute the part of `gas_db_km` that is due to water vapour, in any atmosphere."""
    f, dry, vapour, theta = _per_line(frequency_ghz, dry_air_hpa, vapour_g_m3, temperature_k, lines)
    centre, b1, b2, b3, b4, b5, b6 = lines.T
    ln_theta = np.log(theta)
    strength = b1 * np.exp(b2 * (1 - theta)) * (0.1 * vapour * theta**3.5)
    width = b3 * 1e-4 * (dry * np.exp(b4 * ln_theta) + b5 * vapour * np.exp(b6 * ln_theta))
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / theta)
    width_squared = width**2
    below, above = (1 / (x**2 + width_squared) for x in (centre - f, centre + f))
    return 0.1820 * f[..., 0] ** 2 * _over_lines(strength * width / centre, below + above)


def _per_line(
    frequency_ghz: Values,
    dry_air_hpa: Values,
    vapour_g_m3: Values,
    temperature_k: Values,
    lines: Floats,
) -> list[Floats]:
    """f, the two pressures and 300/T, each with a last axis for the spectral lines.

    They get the precision of the lines, so that a table in single precision makes the sum faster.
    """
    values = frequency_ghz, dry_air_hpa, vapour_g_m3 * temperature_k / 216.7, 300 / temperature_k
    return [np.asarray(value, np.result_type(lines, np.float32))[..., None] for value in values]


def _over_lines(strength: Floats, shape: Floats) -> Floats:
    return np.einsum("...k,...k->...", strength, shape)
