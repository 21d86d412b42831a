import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from georain.models import terrestrial
from georain.models.registry import TERRESTRIAL
from georain.models.specific import p838_3
from tests.support import itur, reference

PATH = {"k": 0.1, "alpha": 1.0, "frequency_ghz": 20.0, "latitude_deg": -23.0, "percent": 0.01}


@pytest.mark.parametrize(
    "row", reference("terrestrial").to_dict("records"), ids=lambda r: r["model"]
)
def test_reference(row):
    model = TERRESTRIAL[row["model"]]
    row = {**row, "constants": model.constants.get(row["constants"])}
    assert_allclose(model(**row), row["att_db"], rtol=1e-6)
    assert_allclose(
        model(**{**row, "latitude_deg": -row["latitude_deg"]}), row["att_db"], rtol=1e-6
    )


def test_every_model_has_reference_rows():
    assert set(reference("terrestrial").model) == set(TERRESTRIAL)


@pytest.mark.parametrize("model", TERRESTRIAL.values(), ids=TERRESTRIAL)
def test_no_rain_is_exactly_zero_and_missing_rain_is_missing(model):
    rain = np.array([0.0, np.nan])
    for length_km in (0.1, 5.0, 80.0):
        att_db = model(**PATH, length_km=length_km, rain_mmh=rain, rain_001_mmh=rain)
        assert att_db[0] == 0
        assert np.isnan(att_db[1])


@pytest.mark.parametrize("model", TERRESTRIAL.values(), ids=TERRESTRIAL)
def test_a_long_dry_low_frequency_path_is_positive(model):
    law = p838_3(frequency_ghz=2, tilt_deg=0)._asdict()
    path = {**PATH, **law, "frequency_ghz": 2, "length_km": 60, "rain_mmh": 5, "rain_001_mmh": 5}
    assert 0 < model(**path) < 1


def test_p530_17_matches_itur():
    for frequency_ghz, length_km, percent in [
        (11, 30, 0.001),
        (23, 5, 0.1),
        (80, 1, 1),
        (7, 40, 0.02),
    ]:
        with np.errstate(invalid="ignore"):
            expected = itur("itu530").rain_attenuation(
                0, 0, length_km, frequency_ghz, 0, percent, 90, 60
            )
        law = p838_3(frequency_ghz=frequency_ghz, tilt_deg=90)._asdict()
        att_db = terrestrial.p530_17(
            **law,
            rain_001_mmh=60,
            length_km=length_km,
            frequency_ghz=frequency_ghz,
            percent=percent,
        )
        assert_allclose(att_db, expected.value, rtol=1e-9)


@pytest.mark.parametrize("rain_mmh", [0.5, np.exp(0.026 / 0.03), 20, 62.7525, 250])
def test_crane_is_the_integral_of_its_profile_also_where_c_or_u_vanish(rain_mmh):
    b, c = 2.3 * rain_mmh**-0.17, 0.026 - 0.03 * np.log(rain_mmh)
    delta = 3.8 - 0.6 * np.log(rain_mmh)
    u = np.log(b * np.exp(c * delta)) / delta

    def specific(x):
        return 0.1 * (rain_mmh * (np.exp(u * x) if x < delta else b * np.exp(c * x))) ** 1.1

    att_db = terrestrial.crane(k=0.1, alpha=1.1, rain_mmh=rain_mmh, length_km=12)
    assert_allclose(att_db, quad(specific, 0, 12, points=[delta])[0], rtol=1e-9)
