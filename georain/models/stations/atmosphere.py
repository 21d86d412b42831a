"""Gas, cloud, scintillation and depolarization on an Earth-space path, and the total fade."""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists
from georain.models.dry import split_dry
from georain.models.gas import oxygen_db_km, vapour_db_km

__all__ = [
    "HELD_PERCENT",
    "cloud_db",
    "pressure_hpa",
    "scintillation_db",
    "total_db",
    "xpd_db",
    "zenith_gas_db",
]

#: For each edition, gas and cloud keep below this percentage the value that they have at it.
HELD_PERCENT = {"p618-14": 5.0, "p618-13": 1.0}

# The weights and the frequencies, in GHz, of the lines that raise the height of the oxygen.
_LINE_WEIGHTS = np.array([0.1597, 0.1066, 0.1325, 0.1242, 0.0938, 0.1448, 0.1374])
_LINE_GHZ = np.array(
    [118.750334, 368.498246, 424.763020, 487.249273, 715.392902, 773.839490, 834.145546]
)
# A drier column absorbs nothing, and its reference temperature would fall below 0 K.
_LEAST_COLUMN_KG_M2 = 1e-4


@takes_lists
def pressure_hpa(*, altitude_km: Values) -> Floats:
    """Compute the pressure of the standard atmosphere of Recommendation ITU-R P.835.

    >>> print(f"{pressure_hpa(altitude_km=2):.0f}")
    795
    """
    geopotential_km = 6356.766 * np.asarray(altitude_km) / (6356.766 + altitude_km)
    return 1013.25 * (1 - 6.5 * geopotential_km / 288.15) ** (34.1632 / 6.5)


@takes_lists
def zenith_gas_db(
    *,
    frequency_ghz: Values,
    altitude_km: Values,
    temperature_k: Values,
    vapour_g_m3: Values,
    column_kg_m2: Values,
    oxygen_lines: Floats,
    vapour_lines: Floats,
) -> Floats:
    """Compute the absorption by oxygen and water vapour, straight up.

        A = γ_o h_o + A_w

    From 5° of elevation, a slant path has this divided by sin θ.

    Parameters
    ----------
    frequency_ghz : float or ndarray
        The frequency f, in GHz (1–350).
    altitude_km : float or ndarray
        The altitude of the station, in km. It gives the pressure.
    temperature_k : float or ndarray
        The mean temperature at the surface, in K.
    vapour_g_m3 : float or ndarray
        The density of the water vapour at the surface, in g/m³.
    column_kg_m2 : float or ndarray
        The water vapour above the station, in kg/m².
    oxygen_lines, vapour_lines : ndarray
        The tables of spectral lines, as for `gas.gas_db_km`.

    Returns
    -------
    gas_db : ndarray
        The absorption, in dB.

    References
    ----------
    Recommendation ITU-R P.676-12, annex 2.
    """
    f, dry_hpa = np.asarray(frequency_ghz, dtype=float), pressure_hpa(altitude_km=altitude_km)
    air = {"dry_air_hpa": dry_hpa, "vapour_g_m3": vapour_g_m3, "temperature_k": temperature_k}
    oxygen = oxygen_db_km(frequency_ghz=f, lines=oxygen_lines, **air)
    relative_pressure = (dry_hpa + vapour_g_m3 * temperature_k / 216.7) / 1013.25
    oxygen_db = oxygen * _oxygen_height_km(f, relative_pressure, temperature_k)
    return oxygen_db + _vapour_db(f, altitude_km, column_kg_m2, vapour_lines)


def _oxygen_height_km(f: Floats, r: Floats, temperature_k: Values) -> Floats:
    band = np.exp(-(((f - 59.7) / (2.87 + 12.4 * np.exp(-7.9 * r))) ** 2))
    t1 = 5.104 / (1 + 0.066 * r**-2.3) * band
    lines = _LINE_WEIGHTS / ((f[..., None] - _LINE_GHZ) ** 2 + 0.025 * np.exp(2.2 * r)[..., None])
    t2 = np.exp(2.12 * r) * lines.sum(axis=-1)
    ratio = ((15.02 * f - 1353) * f + 53330) / (((f - 151.3) * f + 9629) * f - 6803)
    t3 = 0.0114 * f / (1 + 0.14 * r**-2.6) * ratio
    warmth = 0.7832 + 0.00709 * (temperature_k - 273.15)
    height_km = 6.1 * warmth * (1 + t1 + t2 + t3) / (1 + 0.17 * r**-1.1)
    return np.where(f < 70, np.minimum(height_km, 10.7 * r**0.3), height_km)


def _vapour_db(f: Floats, altitude_km: Values, column_kg_m2: Values, lines: Floats) -> Floats:
    f, column = np.broadcast_arrays(f, np.maximum(column_kg_m2, _LEAST_COLUMN_KG_M2))
    own, reference = vapour_db_km(
        frequency_ghz=np.stack([f, np.full_like(f, 20.6)]),
        dry_air_hpa=845.0,
        vapour_g_m3=column / 2.38,
        temperature_k=14 * np.log(0.22 * column / 2.38) + 276.15,
        lines=lines,
    )
    peaks = ((0.2048, 22.43, 3.097), (0.2326, 183.5, 4.096), (0.2073, 325, 3.651))
    a = sum(size * np.exp(-(((f - ghz) / width) ** 2)) for size, ghz, width in peaks) - 0.1113
    # The term is not used under 20 GHz, where b would overflow the power.
    high_ghz = np.maximum(f, 20)
    b = 87410 * np.exp(-0.587 * high_ghz) + 312.2 * high_ghz**-2.38 + 0.723
    for_height = np.where(f > 20, 1 + a * np.clip(altitude_km, 0, 4) ** b, 1)
    return 0.0176 * column_kg_m2 * own / reference * for_height


@takes_lists
def cloud_db(*, frequency_ghz: Values, elevation_deg: Values, liquid_kg_m2: Values) -> Floats:
    """Compute the attenuation by clouds, by Recommendation ITU-R P.840-8.

        A = K L / sin θ

    L is `liquid_kg_m2`, the liquid water above the station, reduced to 0 °C. K follows from the
    permittivity of water. The formula is valid from 5° of elevation.

    >>> print(f"{cloud_db(frequency_ghz=30, elevation_deg=90, liquid_kg_m2=1):.2f}")
    0.77
    """
    t = 300 / 273.15 - 1
    static, relaxation_ghz = 77.66 + 103.3 * t, 20.2 - 146 * t + 316 * t**2
    middle, x = 0.0671 * static, 1j * np.asarray(frequency_ghz) / relaxation_ghz
    permittivity = (static - middle) / (1 - x) + (middle - 3.52) / (1 - x / 39.8) + 3.52
    k = 0.819 * frequency_ghz * permittivity.imag / np.abs(permittivity + 2) ** 2
    return k * liquid_kg_m2 / np.sin(np.radians(elevation_deg))


@takes_lists
def scintillation_db(
    *,
    frequency_ghz: Values,
    elevation_deg: Values,
    wet_refractivity: Values,
    percent: Values,
    dish_m: Values = 0.0,
    efficiency: Values = 0.5,
) -> Floats:
    """Compute the fade by tropospheric scintillation that is exceeded for `percent` of the year.

    The method is valid from 5° of elevation, for 4–55 GHz and 0.01–50 %. ITU-R's own examples
    continue it to 0.001 %.

    Parameters
    ----------
    frequency_ghz : float or ndarray
        The frequency f, in GHz.
    elevation_deg : float or ndarray
        The elevation angle θ of the path, in degrees.
    wet_refractivity : float or ndarray
        The median of the wet term of the surface refractivity, N_wet, in N-units.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).
    dish_m : float or ndarray, optional
        The diameter of the antenna, in m. The default, 0, averages nothing out: the worst case.
    efficiency : float or ndarray, optional
        The efficiency of the antenna, from 0 to 1.

    Returns
    -------
    scintillation_db : ndarray
        The depth of the fade, in dB.

    References
    ----------
    Recommendation ITU-R P.618-14, section 2.4.1.
    """
    sine = np.sin(np.radians(elevation_deg))
    path_m = 2000 / (np.sqrt(sine**2 + 2.35e-4) + sine)
    x = 1.22 * efficiency * np.square(dish_m) * frequency_ghz / path_m
    wave = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan2(1, x))
    averaging = np.sqrt(np.where(x >= 7, 0, np.maximum(wave - 7.08 * x ** (5 / 6), 0)))
    sigma_db = (0.0036 + 1e-4 * wet_refractivity) * frequency_ghz ** (7 / 12) / sine**1.2
    y = np.log10(percent)
    return np.maximum(3 + y * (-1.71 + y * (0.072 - 0.061 * y)), 0) * (sigma_db * averaging)


@takes_lists
def total_db(
    *, gas_db: Values, cloud_db: Values, rain_db: Values, scintillation_db: Values
) -> Floats:
    """Combine the four fades, as in section 2.5 of Recommendation ITU-R P.618.

    Give gas and cloud at `HELD_PERCENT` or more, and no rain above 5 %.

    >>> print(total_db(gas_db=1, cloud_db=1, rain_db=3, scintillation_db=3))
    6.0
    """
    return gas_db + np.hypot(rain_db + cloud_db, scintillation_db)


@takes_lists
def xpd_db(
    *,
    rain_db: Values,
    frequency_ghz: Values,
    elevation_deg: Values,
    tilt_deg: Values,
    percent: Values,
) -> Floats:
    """Compute the cross-polar discrimination in rain and ice that is not exceeded for `percent`.

    The method is valid for 6–55 GHz and 0.001–1 %, up to 60° of elevation.

    Parameters
    ----------
    rain_db : float or ndarray
        The rain attenuation that is exceeded for the same percentage, in dB.
    frequency_ghz : float or ndarray
        The frequency f, in GHz.
    elevation_deg : float or ndarray
        The elevation angle θ of the path, in degrees.
    tilt_deg : float or ndarray
        The tilt of the polarization from the horizontal, in degrees: 45 for circular.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %).

    Returns
    -------
    xpd_db : ndarray
        The discrimination, in dB. It is NaN where there is no rain.

    References
    ----------
    Recommendation ITU-R P.618-14, section 4.1. Its four spreads of the canting angle are joined
    by a line in log p.
    """
    dry, att_db = split_dry(rain_db)
    f, log_f, log_p = np.asarray(frequency_ghz, float), np.log10(frequency_ghz), np.log10(percent)
    c = np.select([f < 9, f < 36], [60 * log_f - 28.3, 26 * log_f + 4.1], 35.9 * log_f - 11.3)
    w = np.select([f < 9, f < 20, f < 40], [30.8 * f**-0.21, 12.8 * f**0.19, 22.6], 13 * f**0.15)
    in_rain_db = (
        c
        - w * np.log10(att_db)
        - 10 * np.log10(1 - 0.484 * (1 + np.cos(4 * np.radians(tilt_deg))))
        - 40 * np.log10(np.cos(np.radians(elevation_deg)))
        + 0.0053 * np.clip(-5 * log_p, 0, 15) ** 2
    )
    return np.where(dry, np.nan, in_rain_db * (0.85 - 0.05 * log_p))
