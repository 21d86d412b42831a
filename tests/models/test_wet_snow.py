"""Wet snow by P.530-18, against an independent implementation and a simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.models import wet_snow
from tests.support import reference

PERCENT = np.geomspace(10, 1e-6, 71)
CURVE = {"curve_percent": PERCENT, "curve_db": np.log10(10 / PERCENT) ** 2}


def test_the_multiplier_of_a_path():
    table = reference("wet_snow_multiplier")
    ends = table.h1_m.to_numpy(float), table.h2_m.to_numpy(float)
    for a_m, b_m in (ends, ends[::-1]):
        multiplier = wet_snow.path_multiplier(
            altitude_a_m=a_m, altitude_b_m=b_m, rain_height_km=table.rain_height_m.to_numpy() / 1000
        )
        assert_allclose(multiplier, table.multiplier, rtol=1e-6)


def rain_law_db(att_001_db, frequency_ghz, percent):
    """P.530-17's law for other percentages than 0.01."""
    c0 = 0.12 + 0.4 * np.log10(frequency_ghz / 10) ** 0.8
    c1 = 0.07**c0 * 0.12 ** (1 - c0)
    c2, c3 = 0.855 * c0 + 0.546 * (1 - c0), 0.139 * c0 + 0.043 * (1 - c0)
    return att_001_db * c1 * percent ** -(c2 + c3 * np.log10(percent))


def test_the_reference_paths():
    for row in reference("wet_snow").itertuples():
        percent = row.rain_probability_percent * 10 ** (-0.1 * np.arange(70))
        law_db = rain_law_db(row.A001_db, row.frequency_ghz, percent)
        last = np.flatnonzero((percent[1:] < 0.001) & (np.diff(law_db) < 0.1))[0] + 1
        att_db = wet_snow.wet_snow_db(
            percent=row.percent,
            curve_percent=percent[: last + 1],
            curve_db=np.r_[0, law_db[1 : last + 1]],
            altitude_a_m=row.h1_m,
            altitude_b_m=row.h2_m,
            rain_height_km=row.mean_rain_height_m / 1000,
        )
        assert att_db[0] == pytest.approx(row.with_wet_snow_db, rel=0.005), row.place


def test_a_simulation_of_rain_and_of_its_height():
    random = np.random.default_rng(2)
    rain_db = np.log10(1 / random.uniform(size=400_000)) ** 2
    height_m = np.clip(random.normal(1500, 800, len(rain_db)), -900, 3900)
    fades_db = rain_db * wet_snow.layer_multiplier(above_rain_m=1000 - height_m)
    att_db = wet_snow.wet_snow_db(
        percent=[1, 0.1], **CURVE, altitude_a_m=1000, altitude_b_m=1000, rain_height_km=1.5
    )
    # The draws are of the 10 % of the year in which it rains.
    assert_allclose(att_db, np.quantile(fades_db, [0.9, 0.99]), rtol=0.03)


def test_far_below_the_layer_far_above_it_and_unknown():
    altitude_m = [0, 9000, np.nan]
    att_db = wet_snow.wet_snow_db(
        percent=0.01, **CURVE, altitude_a_m=altitude_m, altitude_b_m=altitude_m, rain_height_km=4
    )
    assert_allclose(att_db[:, 0], [9, 0, np.nan], atol=1e-6)


def test_a_batch_equals_its_paths_one_by_one():
    a_m, b_m = np.random.default_rng(3).uniform(0, 4000, (2, 12))
    common = {"percent": [0.3, 0.004], **CURVE, "rain_height_km": 2.5}
    alone = [
        wet_snow.wet_snow_db(**common, altitude_a_m=a, altitude_b_m=b)
        for a, b in zip(a_m, b_m, strict=True)
    ]
    together = wet_snow.wet_snow_db(**common, altitude_a_m=a_m, altitude_b_m=b_m)
    assert_allclose(together, alone, rtol=1e-9)
