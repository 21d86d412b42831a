"""Flat multipath fading on one antenna: Recommendation ITU-R P.530, section 2.3.

First find the occurrence factor p0 of a path, and then the time for which a fade is exceeded.
Selective fading and diversity are not modelled.
"""

import numpy as np

from georain.core.arrays import Floats, Values
from georain.models._lists import takes_lists

__all__ = [
    "fade_percent",
    "p530_17_occurrence_percent",
    "p530_17_quick_occurrence_percent",
    "p530_18_occurrence_percent",
    "p841_year_percent",
    "transition_db",
    "year_conversion_db",
]

# The limits of log p0, which only keep the arithmetic finite.
_MOST_DECADES = 100.0
_MOST_TRANSITION_PERCENT = 99.9999


@takes_lists
def p530_17_occurrence_percent(
    *,
    length_km: Values,
    frequency_ghz: Values,
    altitude_a_m: Values,
    altitude_b_m: Values,
    dn1: Values,
    roughness_m: Values,
) -> Floats:
    """Compute the multipath occurrence factor by the detailed method of P.530-17.

        p0 = 10^(-4.4 - 0.0027 dN1) (10 + sa)^-0.46 d^3.4 (1 + ε)^-1.03 f^0.8 10^(-0.00076 hL)

    ε is the inclination of the path in mrad, and hL is the altitude of the lower antenna.

    Parameters
    ----------
    length_km : float or ndarray
        The path length d, in km.
    frequency_ghz : float or ndarray
        The frequency f, in GHz (15/d to 45).
    altitude_a_m, altitude_b_m : float or ndarray
        The heights of the antennas above sea level, in m.
    dn1 : float or ndarray
        The refractivity gradient in the lowest 65 m that is not exceeded for 1 % of the year, in
        N-units/km (-860 to -150). This is not the gradient in the lowest kilometre.
    roughness_m : float or ndarray
        The standard deviation sa of the terrain's height in the area, in m.

    Returns
    -------
    occurrence_percent : ndarray
        The factor p0, in percent of the worst month. It can exceed 100.

    References
    ----------
    Recommendation ITU-R P.530-17, section 2.3.1.

    Examples
    --------
    >>> path = dict(length_km=45, frequency_ghz=6.2, altitude_a_m=110, altitude_b_m=125)
    >>> print(f"{p530_17_occurrence_percent(**path, dn1=-179.85, roughness_m=21.56):.2f}")
    27.45
    """
    climate = 10 ** (-4.4 - 0.0027 * dn1) * (10 + roughness_m) ** -0.46
    slope = 1 + _inclination_mrad(length_km, altitude_a_m, altitude_b_m)
    height = 10 ** (-0.00076 * np.minimum(altitude_a_m, altitude_b_m))
    return climate * length_km**3.4 * slope**-1.03 * frequency_ghz**0.8 * height


@takes_lists
def p530_17_quick_occurrence_percent(
    *,
    length_km: Values,
    frequency_ghz: Values,
    altitude_a_m: Values,
    altitude_b_m: Values,
    dn1: Values,
) -> Floats:
    """Compute the multipath occurrence factor by the quick method of P.530-17.

        p0 = 10^(-4.6 - 0.0027 dN1) d^3.1 (1 + ε)^-1.29 f^0.8 10^(-0.00089 hL)

    Parameters
    ----------
    length_km, frequency_ghz, altitude_a_m, altitude_b_m, dn1 : float or ndarray
        As for `p530_17_occurrence_percent`, which also needs the roughness of the terrain.

    Returns
    -------
    occurrence_percent : ndarray
        The factor p0, in percent of the worst month. It can exceed 100.

    References
    ----------
    Recommendation ITU-R P.530-17, section 2.3.1.

    Examples
    --------
    >>> path = dict(length_km=45, frequency_ghz=6.2, altitude_a_m=110, altitude_b_m=125)
    >>> print(f"{p530_17_quick_occurrence_percent(**path, dn1=-179.85):.2f}")
    24.29
    """
    slope = 1 + _inclination_mrad(length_km, altitude_a_m, altitude_b_m)
    exponent = -4.6 - 0.0027 * dn1 - 0.00089 * np.minimum(altitude_a_m, altitude_b_m)
    return 10**exponent * length_km**3.1 * slope**-1.29 * frequency_ghz**0.8


@takes_lists
def p530_18_occurrence_percent(
    *,
    length_km: Values,
    frequency_ghz: Values,
    altitude_a_m: Values,
    altitude_b_m: Values,
    mean_ground_m: Values,
    log_k: Values,
    dn75: Values,
) -> Floats:
    """Compute the multipath occurrence factor of P.530-18 and P.530-19.

        hc = (ha + hb)/2 - d²/102 - ht
        v = min((dN75/50)^1.8 exp(-hc/(2.5 √d)), dN75 d^1.5 √f / 24730)
        p0 = K d^3.51 (f² + 13)^0.447 10^x
        x = -0.376 tanh((hc - 147)/125) - 0.334 ε^0.39 - 0.00027 hL + 17.85 v

    Parameters
    ----------
    length_km, frequency_ghz, altitude_a_m, altitude_b_m : float or ndarray
        As for `p530_17_occurrence_percent`.
    mean_ground_m : float or ndarray
        The mean height ht of the ground along the path, in m above sea level.
    log_k : float or ndarray
        The logarithm of the geoclimatic factor K, from ITU's map `LogK.csv`.
    dn75 : float or ndarray
        The rise of the refractivity in the lowest 75 m, in N-units, from ITU's map `dN75.csv`.

    Returns
    -------
    occurrence_percent : ndarray
        The factor p0, in percent of the worst month. It can exceed 100.

    References
    ----------
    Recommendation ITU-R P.530-18, section 2.3.1.

    Examples
    --------
    >>> path = dict(length_km=12, frequency_ghz=18, altitude_a_m=800, altitude_b_m=860)
    >>> print(f"{p530_18_occurrence_percent(**path, mean_ground_m=760, log_k=-5.2, dn75=10):.4f}")
    0.1218
    """
    clearance_m = (altitude_a_m + altitude_b_m) / 2 - length_km**2 / 102 - mean_ground_m
    # A path far below the mean ground would overflow, although the limit then applies.
    growth = np.exp(np.minimum(-clearance_m / (2.5 * np.sqrt(length_km)), _MOST_DECADES))
    limit = dn75 * length_km**1.5 * np.sqrt(frequency_ghz) / 24730
    exponent = (
        log_k
        - 0.376 * np.tanh((clearance_m - 147) / 125)
        - 0.334 * _inclination_mrad(length_km, altitude_a_m, altitude_b_m) ** 0.39
        - 0.00027 * np.minimum(altitude_a_m, altitude_b_m)
        + 17.85 * np.minimum((dn75 / 50) ** 1.8 * growth, limit)
    )
    size = length_km**3.51 * (frequency_ghz**2 + 13) ** 0.447
    return size * 10 ** np.minimum(exponent, _MOST_DECADES)


@takes_lists
def transition_db(*, occurrence_percent: Values) -> Floats:
    """Compute the fade depth at which shallow fading gives way to deep fading.

        At = 25 + 1.2 log p0

    Parameters
    ----------
    occurrence_percent : float or ndarray
        The occurrence factor p0, in percent of the worst month.

    Returns
    -------
    transition_db : ndarray
        The depth At, in dB.

    References
    ----------
    Recommendation ITU-R P.530-17, section 2.3.2.

    Examples
    --------
    >>> print(f"{transition_db(occurrence_percent=10):.1f}")
    26.2
    """
    return 25 + 1.2 * np.log10(np.maximum(occurrence_percent, 10**-_MOST_DECADES))


@takes_lists
def fade_percent(
    *, fade_db: Values, occurrence_percent: Values, conversion_db: Values = 0.0
) -> Floats:
    """Compute the percentage of time for which multipath exceeds a fade depth.

        p = p0 10^(-(A + ΔG)/10)                                    from A = At
        p = 100 (1 - exp(-10^(-(2 + u(A) (qt + w(A))) A/20)))       below At
        u(A) = (1 + 0.3 10^(-A/20)) 10^(-0.016 A),   w(A) = 4.3 (10^(-A/20) + A/800)

    At is `transition_db`, and qt makes the two parts meet there.

    Parameters
    ----------
    fade_db : float or ndarray
        The fade depth A, in dB. A negative depth is taken as 0 dB, where p is 63.2 %.
    occurrence_percent : float or ndarray
        The occurrence factor p0, in percent of the worst month (below 2,000).
    conversion_db : float or ndarray
        ΔG: 0 for the worst month, or `year_conversion_db` for the average year.

    Returns
    -------
    percent : ndarray
        The percentage p of the worst month or of the year, limited to 100.

    References
    ----------
    Recommendation ITU-R P.530-17, sections 2.3.2 and 2.3.4.

    Examples
    --------
    >>> fade_percent(fade_db=[0, 10, 30, 40], occurrence_percent=10).round(3).tolist()
    [63.212, 0.705, 0.01, 0.001]
    """
    depth_db, start_db, factor = np.broadcast_arrays(
        np.maximum(fade_db, 0.0),
        transition_db(occurrence_percent=occurrence_percent),
        occurrence_percent * 10 ** (-conversion_db / 10),
    )
    percent = np.array(np.minimum(factor * 10 ** (-depth_db / 10), 100))
    shallow = depth_db < start_db
    percent[shallow] = _shallow_percent(depth_db[shallow], start_db[shallow], factor[shallow])
    return percent[()]


@takes_lists
def year_conversion_db(
    *, latitude_deg: Values, length_km: Values, altitude_a_m: Values, altitude_b_m: Values
) -> Floats:
    """Compute the step from the worst month to the average year, as in P.530-17 and P.530-18.

        ΔG = min(10.5 - 5.6 log(1.1 ± |cos 2ξ|^0.7) - 2.7 log d + 1.7 log(1 + ε), 10.8)

    The sign is + up to a latitude of 45°, and - beyond.

    Parameters
    ----------
    latitude_deg : float or ndarray
        The latitude ξ of the midpoint, in degrees.
    length_km, altitude_a_m, altitude_b_m : float or ndarray
        As for `p530_17_occurrence_percent`.

    Returns
    -------
    conversion_db : ndarray
        ΔG, in dB, for `fade_percent`.

    References
    ----------
    Recommendation ITU-R P.530-17, section 2.3.4.

    Examples
    --------
    >>> path = dict(length_km=45, altitude_a_m=110, altitude_b_m=125)
    >>> print(f"{year_conversion_db(latitude_deg=-3.1, **path):.3f}")
    4.449
    """
    cosine = np.cos(np.radians(2 * latitude_deg))
    season = 5.6 * np.log10(1.1 + np.sign(cosine) * np.abs(cosine) ** 0.7)
    slope = 1.7 * np.log10(1 + _inclination_mrad(length_km, altitude_a_m, altitude_b_m))
    return np.minimum(10.5 - season - 2.7 * np.log10(length_km) + slope, 10.8)


@takes_lists
def p841_year_percent(*, worst_month_percent: Values) -> Floats:
    """Convert a percentage of the worst month to one of the average year, as P.530-19 does.

        p = max(pw/12, (pw/2.85)^(1/0.87)) up to p = 3 %, and then pw/2.47

    Parameters
    ----------
    worst_month_percent : float or ndarray
        The percentage pw of the worst month.

    Returns
    -------
    percent : ndarray
        The percentage p of an average year.

    References
    ----------
    Recommendation ITU-R P.841, with its global constants.

    Examples
    --------
    >>> print(f"{p841_year_percent(worst_month_percent=0.0519):.4f}")
    0.0100
    """
    small = np.maximum(worst_month_percent / 12, (worst_month_percent / 2.85) ** (1 / 0.87))
    return np.minimum(small, worst_month_percent / (2.85 * 3**-0.13))


def _inclination_mrad(length_km: Values, altitude_a_m: Values, altitude_b_m: Values) -> Floats:
    return np.abs(altitude_a_m - altitude_b_m) / length_km


def _shallow_percent(depth_db: Floats, start_db: Floats, factor: Floats) -> Floats:
    start_percent = np.minimum(factor * 10 ** (-start_db / 10), _MOST_TRANSITION_PERCENT)
    scale, offset = _shape(start_db)
    q = (-20 * np.log10(-np.log1p(-start_percent / 100)) / start_db - 2) / scale - offset
    scale, offset = _shape(depth_db)
    decades = -(2 + scale * (q + offset)) * depth_db / 20
    return -100 * np.expm1(-(10 ** np.minimum(decades, _MOST_DECADES)))


def _shape(depth_db: Floats) -> tuple[Floats, Floats]:
    """The functions u(A) and w(A)."""
    amplitude = 10 ** (-depth_db / 20)
    return (1 + 0.3 * amplitude) * 10 ** (-0.016 * depth_db), 4.3 * (amplitude + depth_db / 800)
