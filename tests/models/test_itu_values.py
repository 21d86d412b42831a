"""A few values for each Recommendation, quoted here so that they need no data folder.

"Validation examples" are those of ITU-R Study Group 3, CG-3M3J-13-ValEx (© ITU). Where ITU-R's
own figures were not available, the test names the source that stands in for them.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.climate.itu_maps import spectral_lines
from georain.models.budget import f699_gain_dbi, free_space_loss_db
from georain.models.earth_space import p618, slant_km
from georain.models.gas import gas_db_km
from georain.models.outage import events_year, worst_month_percent
from georain.models.scores import p311_variable
from georain.models.specific import p838_1, p838_3
from georain.models.terrestrial import p530_10, p530_17, p530_19


@pytest.mark.parametrize(
    ("elevation_deg", "frequency_ghz", "tilt_deg", "k", "alpha"),
    [
        (31.07699124, 14.25, 0, 0.03975488, 1.12418043),
        (52.67898486, 29, 0, 0.21923716, 0.9464763),
        (48.24117054, 14.25, 90, 0.04226474, 1.07871664),
        (85.80459566, 14.25, 90, 0.04133039, 1.09499629),
    ],
)
def test_p838_3_coefficients(elevation_deg, frequency_ghz, tilt_deg, k, alpha):
    """Source: the validation examples."""
    law = p838_3(frequency_ghz=frequency_ghz, tilt_deg=tilt_deg, elevation_deg=elevation_deg)
    assert_allclose(law, [k, alpha], rtol=1e-6)


@pytest.mark.parametrize(
    ("frequency_ghz", "horizontal", "vertical"),
    [
        (7, (0.00301, 1.332), (0.00265, 1.312)),
        (20, (0.0751, 1.099), (0.0691, 1.065)),
        (40, (0.350, 0.939), (0.310, 0.929)),
    ],
)
def test_p838_1_coefficients(frequency_ghz, horizontal, vertical):
    """Source: the table printed in the Recommendation (© ITU)."""
    assert_allclose(p838_1(frequency_ghz=frequency_ghz, tilt_deg=0), horizontal)
    assert_allclose(p838_1(frequency_ghz=frequency_ghz, tilt_deg=90), vertical)


# Latitude, elevation, tilt, R0.01, and the length of the path below the rain height.
LONDON = (51.5, 31.07699124, 0, 26.48052, 4.690817392)
ATLANTIC = (22.9, 22.27833468, 0, 50.639304, 10.96995451)
KUALA_LUMPUR = (3.133, 85.80459566, 90, 99.15117186, 4.91990658)


@pytest.mark.parametrize("hemisphere", [1, -1], ids=["north", "south"])
@pytest.mark.parametrize(
    ("station", "frequency_ghz", "percent", "expected_db"),
    [
        (LONDON, 14.25, 1, 0.495317069),
        (LONDON, 29, 0.001, 45.19865638),
        (ATLANTIC, 14.25, 0.1, 8.271647438),
        (ATLANTIC, 29, 1, 6.813368079),
        (KUALA_LUMPUR, 14.25, 0.01, 21.61057916),
        (KUALA_LUMPUR, 29, 0.001, 96.67521082),
    ],
)
def test_p618_attenuation(station, frequency_ghz, percent, expected_db, hemisphere):
    """Source: the validation examples. All are in the north, but the method takes |latitude|."""
    latitude_deg, elevation_deg, tilt_deg, rain_001_mmh, path_km = station
    k, alpha = p838_3(frequency_ghz=frequency_ghz, tilt_deg=tilt_deg, elevation_deg=elevation_deg)
    att_db = p618(
        k=k,
        alpha=alpha,
        rain_001_mmh=rain_001_mmh,
        height_km=path_km * np.sin(np.radians(elevation_deg)),
        elevation_deg=elevation_deg,
        latitude_deg=hemisphere * latitude_deg,
        frequency_ghz=frequency_ghz,
        percent=percent,
    )
    assert_allclose(att_db, expected_db, rtol=1e-6)


def test_p618_slant_path():
    """Source: the validation examples, for London."""
    path_km = slant_km(height_km=2.45273333 - 0.031382984, elevation_deg=31.07699124)
    assert_allclose(path_km, 4.690817392, rtol=1e-7)


@pytest.mark.parametrize(
    ("frequency_ghz", "expected_db_km"),
    [
        (12, 0.018233652),
        (23, 0.194288976),
        (38, 0.116615249),
        (60, 14.77831664),
        (90, 0.380843105),
        (183, 27.67774222),
    ],
)
def test_p676_12_specific_attenuation(frequency_ghz, expected_db_km):
    """Source: the validation examples, as ITU-Rpy copies them in ITURP676-12_gamma.csv."""
    lines = {
        "oxygen_lines": spectral_lines("oxygen"),
        "vapour_lines": spectral_lines("water_vapour"),
    }
    assert_allclose(gas_db_km(frequency_ghz=frequency_ghz, **lines), expected_db_km, rtol=1e-6)


@pytest.mark.parametrize(
    ("frequency_ghz", "length_km", "rain_001_mmh", "percent", "expected_db"),
    [
        (23, 5, 42, 0.01, 17.608592),
        (23, 5, 42, 0.001, 33.564669),
        (38, 2, 95, 0.1, 13.601924),
        (11, 30, 28, 1, 1.460013),
        (7, 40, 60, 0.01, 7.445938),
    ],
)
def test_p530_17_attenuation(frequency_ghz, length_km, rain_001_mmh, percent, expected_db):
    """Source: itur 0.4.0, for vertical polarization. These are not ITU-R's own figures."""
    k, alpha = p838_3(frequency_ghz=frequency_ghz, tilt_deg=90)
    path = {"frequency_ghz": frequency_ghz, "length_km": length_km, "rain_001_mmh": rain_001_mmh}
    assert_allclose(p530_17(k=k, alpha=alpha, percent=percent, **path), expected_db, rtol=1e-6)


@pytest.mark.parametrize(
    ("law", "frequency_ghz", "length_km", "rain_001_mmh", "percent", "expected_db"),
    [
        pytest.param((0.1, 1), 23, 5, 42, 0.01, 15.45469, id="no limit"),
        pytest.param((0.1, 1), 23, 45, 42, 0.01, 75.3037, id="over 30 km"),
        pytest.param((0.1, 1), 23, 5, 2, 0.01, 1.09809, id="under 3 mm/h"),
        pytest.param((0.001, 1.2), 4, 20, 42, 0.1, 0.46085, id="under 6 GHz"),
        pytest.param((0.1, 1), 23, 0.2, 42, 0.001, 5.66592, id="r over 2.5"),
    ],
)
def test_p530_19_attenuation(law, frequency_ghz, length_km, rain_001_mmh, percent, expected_db):
    """Source: hand calculation from the equations. These are not ITU-R's own figures."""
    path = {"frequency_ghz": frequency_ghz, "length_km": length_km, "rain_001_mmh": rain_001_mmh}
    assert_allclose(p530_19(k=law[0], alpha=law[1], percent=percent, **path), expected_db, 2e-5)


@pytest.mark.parametrize(("rain_001_mmh", "att_001_db"), [(42, 27.335561), (120, 52.620441)])
@pytest.mark.parametrize(
    ("latitudes_deg", "factors"),
    [
        ((30, 52, -30, -52), (0.12, 0.382104, 0.998117, 2.138855)),
        ((0, 29.9, -29.9), (0.07, 0.363997, 0.997925, 1.442441)),
    ],
)
def test_p530_10_attenuation(rain_001_mmh, att_001_db, latitudes_deg, factors):
    """Source: hand calculation from the equations. These are not ITU-R's own figures."""
    path = {"k": 0.1, "alpha": 1, "length_km": 10, "rain_001_mmh": rain_001_mmh}
    for latitude_deg in latitudes_deg:
        att_db = p530_10(latitude_deg=latitude_deg, percent=np.array([1, 0.1, 0.01, 0.001]), **path)
        assert_allclose(att_db / att_001_db, factors, rtol=2e-6)


def test_p530_number_of_fades():
    """Source: hand calculation of 1 + 1313 p^0.945."""
    assert_allclose(events_year(np.array([1, 0.1, 0.001])), [1314, 150.02692, 2.919839], rtol=1e-6)


def test_p841_worst_month():
    """Source: hand calculation of 2.85 p^0.87, and the rounded inverse law p = 0.30 pw^1.15."""
    percent = np.array([1, 0.1, 0.001])
    month_percent = worst_month_percent(percent)
    assert_allclose(month_percent, [2.85, 0.3844544, 0.00699592], rtol=1e-6)
    assert_allclose(0.30 * month_percent**1.15, percent, rtol=4e-3)


@pytest.mark.parametrize(
    ("predicted_db", "measured_db", "expected"),
    [(12, 10, 0.182322), (15, 30, -0.693147), (4, 2, 0.502379), (0, 5, -5.410131)],
)
def test_p311_variable(predicted_db, measured_db, expected):
    """Source: hand calculation. Counting a prediction of 0 dB as 0.01 dB is georain's own rule."""
    variable = p311_variable(np.array([predicted_db]), np.array([measured_db]))
    assert_allclose(variable, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("frequency_ghz", "length_km", "expected_db"),
    [(1, 1, 92.4478), (23, 5, 133.6617), (80, 0.5, 124.4890)],
)
def test_p525_free_space_loss(frequency_ghz, length_km, expected_db):
    """Source: hand calculation of the definition, 20 log(4πd/λ). georain rounds to 92.45 dB."""
    loss_db = free_space_loss_db(frequency_ghz=frequency_ghz, length_km=length_km)
    assert_allclose(loss_db, expected_db, atol=0.003)


@pytest.mark.parametrize(
    ("wavelengths", "angles_deg", "expected_dbi"),
    [
        (50, (0.5, 1.8, 20, 60), (40.1169, 27.4846, 2.4846, -6.9897)),
        (120, (0.5, 0.87, 20, 60), (40.2836, 33.1877, -0.5257, -10)),
    ],
)
def test_f699_pattern_on_both_sides_of_100_wavelengths(wavelengths, angles_deg, expected_dbi):
    """Source: hand calculation, for the main lobe, first side lobe, slope and back."""
    peak_dbi = 7.7 + 20 * np.log10(wavelengths)
    gain_dbi = f699_gain_dbi(peak_gain_dbi=peak_dbi, angle_deg=np.array(angles_deg))
    assert_allclose(gain_dbi, expected_dbi, atol=1e-4)
