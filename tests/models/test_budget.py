import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.models.budget import f699_gain_dbi
from georain.propagation.clear_sky import clear_air_db_km
from tests.support import itur


def test_gas_matches_itur():
    frequency_ghz = np.array([1, 7, 22.235, 38, 57, 60, 80, 118.75, 183, 650, 1000])
    expected = [itur("itu676").gamma_exact(f, 1013.25, 7.5, 288.15).value for f in frequency_ghz]
    assert_allclose(clear_air_db_km(frequency_ghz), np.ravel(expected), rtol=1e-9)


# Worked by hand: 37.7 dBi is D = 31.62 and G1 = 24.5; 53.7 dBi is D = 199.5 and G1 = 36.5.
@pytest.mark.parametrize(
    ("peak_dbi", "angle_deg", "gain_dbi"),
    [
        (37.7, 0, 37.7),
        (37.7, 2, 27.7),
        (37.7, 3, 24.5),
        (37.7, 10, 12),
        (37.7, 48, -5),
        (37.7, 180, -5),
        (53.7, 0.5, 36.5),
        (53.7, 1, 32),
        (53.7, 10, 7),
        (53.7, 90, -10),
        (3, 180, 3),
    ],
)
def test_f699_pattern(peak_dbi, angle_deg, gain_dbi):
    assert_allclose(f699_gain_dbi(peak_gain_dbi=peak_dbi, angle_deg=angle_deg), gain_dbi)
