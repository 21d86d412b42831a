import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from georain.models.specific import p838_1, p838_3
from tests.support import DATA, itu_table, itur, reference


def test_p838_3_matches_itu_validation_table():
    table = itu_table("ITURP838-3_rain_specific_attenuation")
    k, alpha = p838_3(
        frequency_ghz=table.f.values, tilt_deg=table.tau.values, elevation_deg=table.el.values
    )
    assert_allclose(
        [k, alpha, k * table.R**alpha], [table.k, table.alpha, table.gamma_r], rtol=1e-4
    )


def test_p838_3_matches_reference():
    table = reference("terrestrial")
    law = p838_3(frequency_ghz=table.frequency_ghz.values, tilt_deg=table.tilt_deg.values)
    assert_allclose(law, [table.k, table.alpha], rtol=1e-6)


def test_p838_3_matches_itur_over_its_whole_range():
    for frequency_ghz in np.geomspace(1, 1000, 25):
        expected = itur("itu838").rain_specific_attenuation_coefficients(frequency_ghz, 20, 30)
        law = p838_3(frequency_ghz=frequency_ghz, tilt_deg=30, elevation_deg=20)
        assert_allclose(law, np.ravel(expected), rtol=1e-9)


def test_p838_1_passes_through_its_table():
    table = pd.read_csv(DATA / "published" / "p838_1_table.csv")
    frequency_ghz = table.frequency_ghz.values
    assert_allclose(p838_1(frequency_ghz=frequency_ghz, tilt_deg=0), [table.k_h, table.alpha_h])
    assert_allclose(p838_1(frequency_ghz=frequency_ghz, tilt_deg=90), [table.k_v, table.alpha_v])


def test_p838_1_interpolates_from_the_nearer_end():
    # A quarter of the way from 15 to 20 GHz, in log f.
    k, alpha = p838_1(frequency_ghz=15**0.75 * 20**0.25, tilt_deg=0)
    assert_allclose([k, alpha], [0.0367**0.75 * 0.0751**0.25, 0.75 * 1.154 + 0.25 * 1.099])


def test_p838_1_has_no_value_outside_its_table():
    assert np.isnan(p838_1(frequency_ghz=np.array([0.9, 41]), tilt_deg=0)).all()
