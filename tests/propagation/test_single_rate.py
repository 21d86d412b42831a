"""One rain rate alone scales the curve of the rain source, and keeps its constants."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from rasterio import Affine

import georain
from georain import predict_links
from tests.support import ROOT, SAO_PAULO, star, write_raster


def att_db(links):
    return links.filter(regex="^att_db").to_numpy()


def test_a_higher_rate_than_the_maps_gives_more_attenuation():
    links = predict_links(pd.read_csv(ROOT / "tests/data/faults/own_rain.csv"))
    mapped, same, higher = att_db(links)
    assert links.constants.tolist() == ["map"] * 3
    assert_allclose(same, mapped, rtol=1e-3)
    assert (higher > mapped).all()
    assert links.outage_percent[2] > links.outage_percent[0]


@pytest.mark.parametrize("model", ["souza2", "souza1"])
@pytest.mark.parametrize("rain", ["p837-7", "p837-6", "zone:N", "gauge.csv", "one.csv", "r.tif"])
def test_more_rain_never_gives_less(rain, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gauge.csv").write_text("percent,rain_mmh\n0.1,20\n0.01,60\n0.001,120\n")
    (tmp_path / "one.csv").write_text("percent,rain_mmh\n0.01,70\n")
    bands = np.array([30.0, 80])[:, None, None] * np.ones((2, 2, 2))
    write_raster("r.tif", bands, Affine(2, 0, -48, 0, -2, -22), descriptions=["p0_1", "p0_01"])
    random, count = np.random.default_rng(12), 60
    links = star(
        random.uniform(0, 360, count),
        random.uniform(0.5, 60, count),
        frequency_ghz=random.uniform(7, 80, count),
    )
    before = predict_links(links, rain=rain, model=model)
    factor = random.choice([0.5, 0.99, 1, 1.01, 2], count)
    at_0_1 = random.random(count) < 0.5
    links["local_rain_mmh_p0_1"] = (before.rain_mmh_p0_1 * factor).where(at_0_1)
    links["local_rain_mmh_p0_01"] = (before.rain_mmh_p0_01 * factor).where(~at_0_1)
    after = predict_links(links, rain=rain, model=model)
    change = np.sign(np.round(att_db(after) / att_db(before) - 1, 6))
    assert (change == np.sign(factor - 1)[:, None]).all()
    assert after.constants.tolist() == before.constants.tolist()


def test_a_table_of_one_rate_is_the_same_as_that_rate_in_a_row(tmp_path):
    (tmp_path / "one.csv").write_text("percent,rain_mmh\n0.01,72\n")
    table = predict_links(star(0, 20), rain=tmp_path / "one.csv")
    assert table.constants.item() == "map"
    assert_allclose(att_db(table), att_db(predict_links(star(0, 20, local_rain_mmh_p0_01=72))))


def test_where_the_source_is_dry_the_itu_curve_is_scaled(tmp_path):
    path = write_raster(tmp_path / "r.tif", np.zeros((1, 2, 2)), Affine(2, 0, -48, 0, -2, -22))
    link = star(0, 5, local_rain_mmh_p0_01=72)
    assert_allclose(att_db(predict_links(link, rain=path)), att_db(predict_links(link)))


@pytest.mark.parametrize(
    ("rain", "percent", "constants"),
    [
        ({"local_rain_mmh_p0_01": 72}, [0.1, 0.01], "map"),
        ({"rain_mmh": [None, 72]}, [0.1, 0.01], "map"),
        # The rain was measured at each point that is scored, so no map is involved.
        ({"rain_mmh": 72}, [0.01], "gauge"),
    ],
)
def test_score_takes_the_gauge_constants_only_for_measured_rain(rain, percent, constants, tmp_path):
    link = star(0, 20, local_rain_mmh_p0_01=72)
    expected_db = att_db(predict_links(link, percent=percent, constants=constants))[0]
    (lon_a, lat_a), (lon_b, lat_b) = SAO_PAULO, link.geometry[0].coords[1]
    path = {"lon_a": lon_a, "lat_a": lat_a, "lon_b": lon_b, "lat_b": lat_b, "frequency_ghz": 23}
    curve = {"percent": percent, "att_db": expected_db, "polarization": "V", **path, **rain}
    pd.DataFrame(curve).to_csv(tmp_path / "curve.csv", index=False)
    assert_allclose(georain.score(tmp_path / "curve.csv").predicted_db["souza2"], expected_db)
