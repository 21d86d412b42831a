from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain.models import antennas, budget
from georain.models.antennas import (
    f699_gain_dbi,
    f1245_gain_dbi,
    f1336_omni_gain_dbi,
    f1336_sector_gain_dbi,
)
from tests.support import DATA

SECTOR = {"peak_gain_dbi": 17, "azimuth_width_deg": 90, "elevation_width_deg": 7}


def table(name):
    frame = pd.read_csv(DATA / "reference" / name).rename(columns={"gain_dbi": "peak_gain_dbi"})
    return {column: values.to_numpy() for column, values in frame.items()}


def test_dishes_match_the_reference():
    given = table("antenna_dish.csv")
    f699_dbi, f1245_dbi = given.pop("f699_dbi"), given.pop("f1245_dbi")
    assert_allclose(f699_gain_dbi(**given), f699_dbi, atol=1e-6)
    from_1_ghz = given["frequency_ghz"] >= 1
    assert_allclose(f1245_gain_dbi(**given)[from_1_ghz], f1245_dbi[from_1_ghz], atol=1e-6)


def test_sectors_match_the_reference_alone_and_in_one_call():
    given = table("antenna_sector.csv")
    cases = [(3.5, False), (3.5, True), (26, False), (26, True)]
    expected = [
        given.pop(f"{band}_6ghz_{kind}_dbi")
        for band in ("below", "above")
        for kind in ("peak", "average")
    ]
    for (frequency_ghz, average), gain_dbi in zip(cases, expected, strict=True):
        found_dbi = f1336_sector_gain_dbi(**given, frequency_ghz=frequency_ghz, average=average)
        assert_allclose(found_dbi, gain_dbi, atol=1e-6)
    frequency_ghz, average = np.array(cases).T[..., None]
    found_dbi = f1336_sector_gain_dbi(**given, frequency_ghz=frequency_ghz, average=average > 0)
    assert_allclose(found_dbi, expected, atol=1e-6)


def test_the_earlier_name_of_f699_is_the_same_function():
    assert budget.f699_gain_dbi is antennas.f699_gain_dbi


def test_improved_side_lobes_by_hand():
    # x = 1: -12 + 3 (2^0.7 - 1). y = 1: -12 + 10 log(1 + 0.3).
    gain_dbi = f1336_sector_gain_dbi(
        **SECTOR, frequency_ghz=2, azimuth_deg=[90, 0], elevation_deg=[0, 7], improved=True
    )
    assert_allclose(gain_dbi, [6.8735, 6.1394], atol=1e-4)


def test_the_vertical_width_follows_from_the_gain():
    # 31000 / 100 / 62 is 5°, so the gain is 3 dB down at 2.5°. A given width of 2.5° makes it 12.
    gain = partial(f1336_sector_gain_dbi, peak_gain_dbi=20, azimuth_width_deg=62, frequency_ghz=26)
    assert_allclose(gain(azimuth_deg=0, elevation_deg=2.5), 17)
    given = gain(azimuth_deg=0, elevation_deg=2.5, elevation_width_deg=[np.nan, 2.5])
    assert_allclose(given, [17, 8])


def test_omni_by_hand():
    # 10 dBi is 10.76° wide. 10 log 1.7 = 2.3045, and 10 log(4^-1.5 + 0.7) = -0.8355.
    elevation_deg = 10.76 * np.array([0, -0.5, 0.95, 4])
    gain = partial(f1336_omni_gain_dbi, peak_gain_dbi=10, elevation_deg=elevation_deg)
    assert_allclose(gain(frequency_ghz=2), [10, 7, 0.3045, -2.8355], atol=1e-4)
    assert_allclose(gain(frequency_ghz=3), [10, 7, -0.83, -11.0309], atol=1e-4)
    assert_allclose(gain(frequency_ghz=3, elevation_deg=-4, electrical_tilt_deg=4), 10)


@pytest.mark.parametrize("frequency_ghz", [3.5, 26])
@pytest.mark.parametrize("width_deg", [30, 65, 90, 120, 180, 360])
def test_a_sector_falls_without_a_step_to_its_back(frequency_ghz, width_deg):
    gain_dbi = f1336_sector_gain_dbi(
        **SECTOR | {"azimuth_width_deg": width_deg},
        frequency_ghz=frequency_ghz,
        azimuth_deg=np.linspace(0, 180, 3601),
    )
    assert (np.diff(gain_dbi) < 1e-9).all()
    assert (np.diff(gain_dbi) > -0.1).all()


@pytest.mark.parametrize(
    "function", [f699_gain_dbi, f1245_gain_dbi, f1336_omni_gain_dbi, f1336_sector_gain_dbi]
)
def test_patterns_are_finite_symmetric_and_below_the_peak_and_pass_on_nan(function):
    uniform = partial(np.random.default_rng(1).uniform, size=2000)
    given = {"peak_gain_dbi": uniform(0, 55), "frequency_ghz": 10 ** uniform(-0.5, 2)}
    angle = {f1336_omni_gain_dbi: "elevation_deg", f1336_sector_gain_dbi: "azimuth_deg"}.get(
        function, "angle_deg"
    )
    given[angle] = uniform(-90, 90).round() * (1 if angle == "elevation_deg" else 2)
    if function is f1336_sector_gain_dbi:
        given |= {
            "azimuth_width_deg": uniform(10, 360),
            "elevation_deg": uniform(-90, 90).round(),
            "mechanical_tilt_deg": uniform(-10, 10),
            "electrical_tilt_deg": uniform(-10, 10),
        }
    gain_dbi = function(**given)
    assert (gain_dbi <= given["peak_gain_dbi"] + 1e-9).all()
    mirror_deg = (0 if angle == "elevation_deg" else 360) - given[angle]
    assert_allclose(function(**given | {angle: mirror_deg}), gain_dbi, atol=1e-9)
    for name in given:
        assert np.isnan(function(**given | {name: np.nan})).all(), name
