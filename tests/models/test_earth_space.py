import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.models.earth_space import p618, slant_km
from georain.models.registry import EARTH_SPACE
from georain.models.specific import p838_3
from tests.support import itu_table, reference

PATH = {
    "k": 0.09,
    "alpha": 1.02,
    "frequency_ghz": 20.0,
    "rain_001_mmh": 50.0,
    "height_km": 4.0,
    "elevation_deg": 15.0,
    "latitude_deg": 20.0,
    "percent": 0.1,
}


@pytest.mark.parametrize("row", reference("earth_space_souza2").to_dict("records"))
def test_souza2_reference(row):
    model = EARTH_SPACE["souza2"]
    att_db = model(**{**row, "constants": model.constants[row["constants"]]})
    assert_allclose(att_db, row["att_db"], rtol=1e-6)


def test_p618_matches_itu_validation_table():
    table = {name: column.values for name, column in itu_table("ITURP618-13_A_rain").items()}
    att_db = p618(
        **p838_3(
            frequency_ghz=table["f"], tilt_deg=table["tau"], elevation_deg=table["el"]
        )._asdict(),
        rain_001_mmh=table["R001"],
        height_km=table["Ls"] * np.sin(np.radians(table["el"])),
        elevation_deg=table["el"],
        latitude_deg=table["lat"],
        frequency_ghz=table["f"],
        percent=table["p"],
    )
    assert_allclose(att_db, table["A_rain"], rtol=1e-4)


def test_p618_takes_b_as_zero_from_exactly_36_degrees():
    at = {
        latitude: p618(**{**PATH, "latitude_deg": latitude})
        for latitude in (35.999999, 36, -36, 50)
    }
    assert at[36] == at[-36] == at[50]
    assert at[35.999999] > 1.2 * at[36]


def test_a_low_path_bends_with_the_earth():
    sine = np.sin(np.radians(2))
    assert_allclose(
        slant_km(height_km=4, elevation_deg=2), 8 / (np.sqrt(sine**2 + 8 / 8500) + sine)
    )
    assert_allclose(slant_km(height_km=4, elevation_deg=30), 8)


@pytest.mark.parametrize("model", EARTH_SPACE.values(), ids=EARTH_SPACE)
@pytest.mark.parametrize(
    "dry", [{"height_km": 0}, {"height_km": -1}, {"rain_mmh": 0, "rain_001_mmh": 0}]
)
def test_above_the_rain_or_without_it_is_exactly_zero(model, dry):
    assert model(**{**PATH, "rain_mmh": 20.0, **dry}) == 0
