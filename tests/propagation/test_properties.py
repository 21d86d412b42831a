"""What must hold for every model, over its range and in every climate."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from georain import predict_links, predict_pairs, predict_stations
from georain.models.registry import DIFFERENTIAL, EARTH_SPACE, FAMILIES, TERRESTRIAL
from tests.support import star, stations

PATH_MODELS = [("terrestrial", n) for n in TERRESTRIAL] + [("earth-space", n) for n in EARTH_SPACE]
CLIMATES = ["p837-7", "p837-6", "zone:A", "zone:K", "zone:Q"]
# Steps that fall between those of the scan for turns.
PERCENT = np.geomspace(1, 0.001, 38).round(7)


def world(family, name, count, seed):
    """Paths all over the Earth and the model's range, and the function that computes them."""
    random, span = np.random.default_rng(seed), FAMILIES[family][name].limit("frequency_ghz")
    lon, lat = random.uniform(-180, 180, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))
    radio = {
        "frequency_ghz": np.exp(random.uniform(np.log(span.low), np.log(span.high), count)),
        "polarization": random.choice(["H", "V", "C"], count),
    }
    if family == "earth-space":
        return stations(
            lon, lat, elevation_deg=random.uniform(1, 90, count), **radio
        ), predict_stations
    length_km = np.exp(random.uniform(np.log(0.2), np.log(60), count))
    return star(random.uniform(0, 360, count), length_km, (lon, lat), **radio), predict_links


@pytest.mark.parametrize("rain", CLIMATES)
@pytest.mark.parametrize(("family", "name"), PATH_MODELS)
def test_curves_rise_and_invert(family, name, rain):
    paths, compute = world(family, name, 300, seed=7)
    options = {"model": name, "rain": rain}
    att_db = compute(paths, percent=PERCENT, **options).filter(regex="^att_db").to_numpy()
    assert np.isfinite(att_db).all()
    assert (att_db >= 0).all()

    pick = np.random.default_rng(8).integers(len(PERCENT), size=len(paths))
    margin_db = att_db[np.arange(len(paths)), pick]
    result = compute(paths.assign(fade_margin_db=np.minimum(margin_db, 1000)), **options)
    steady = ~result["flags"].str.contains("non_monotonic").to_numpy()
    assert steady.mean() > 0.5
    assert (np.diff(att_db[steady]) >= 0).all()
    solvable = steady & (margin_db > 0) & (margin_db < 1000)
    assert_allclose(result.outage_percent[solvable], PERCENT[pick][solvable], rtol=1e-6)
    assert (result.outage_bound[solvable] == "").all()


@pytest.mark.parametrize(("family", "name"), PATH_MODELS)
def test_a_batch_equals_its_rows_one_by_one(family, name):
    paths, compute = world(family, name, 4, seed=9)
    paths = paths.assign(fade_margin_db=[0.5, 3, 10, 25], link_id=list("abcd"))
    alone = pd.concat(compute(paths[i : i + 1], model=name) for i in range(len(paths)))
    batch = compute(paths, model=name)
    assert_frame_equal(
        alone.drop(columns="source_row"), batch.drop(columns="source_row"), rtol=1e-9
    )


@pytest.mark.parametrize("differential", DIFFERENTIAL)
@pytest.mark.parametrize(
    ("name", "rain"),
    [*((name, "p837-7") for name in TERRESTRIAL), *(("souza2", c) for c in CLIMATES[1:])],
)
def test_a_differential_lies_between_zero_and_the_wanted_link_s_attenuation(
    name, rain, differential
):
    random = np.random.default_rng(10)
    # Among the hubs are the Sahara and the Antarctic, where curves start late or never.
    lon, lat = (
        np.append(random.uniform(-180, 180, 20), [28, 20, 90]),
        np.append(random.uniform(-70, 70, 20), [23, 24, -80]),
    )
    count = 3 * len(lon)
    links = star(
        random.choice([0, 0.5, 20, 90, 180], count),
        np.exp(random.uniform(np.log(0.2), np.log(60), count)),
        (np.repeat(lon, 3), np.repeat(lat, 3)),
        frequency_ghz=np.repeat(np.exp(random.uniform(0, np.log(100), len(lon))), 3),
    )
    options = {"model": name, "rain": rain, "percent": [1, 0.1, 0.001]}
    pairs = predict_pairs(links, differential=differential, **options)
    diff_db = pairs.filter(regex="^diff_db").to_numpy()
    wanted_db = predict_links(links, **options).filter(regex="^att_db").to_numpy()[pairs.wanted_row]
    assert len(pairs) > 100
    assert ((diff_db >= 0) & (diff_db <= wanted_db * (1 + 1e-12))).all()
