import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose
from rasterio import Affine

import georain
from georain import InputError, predict, predict_links
from tests.support import DESERT, EXAMPLE, ROOT, SAO_PAULO, itur, star, stations, write_raster

AROUND_THE_HUB = Affine(0.05, 0, -46.7, 0, -0.05, -23.5)


def rain(links):
    return links.filter(regex="^rain_mmh").to_numpy()


def test_a_zone_is_interpolated_in_logarithms_and_flagged_beyond_its_table():
    link = predict_links(star(0, 5), rain="zone:n", percent=[np.sqrt(0.001), 0.01], model="souza1")
    assert_allclose(
        rain(link), [[65 * (35 / 65) ** (np.log(np.sqrt(0.001) / 0.03) / np.log(0.1 / 0.03)), 95]]
    )
    assert (link.constants.item(), link["flags"].item()) == ("gauge", "")
    link = predict_links(star(0, 5), rain="zone:N", percent=0.001 / 3)
    assert_allclose(rain(link), 180 * 180 / 140)
    assert "rain_extrapolated" in link["flags"].item()


@pytest.mark.parametrize(
    "content",
    [
        b"percent,rain_mmh\n0.1,20\n0.01,60\n0.001,120\n",
        b"p R\n0.001 120\n0.1 20\n0.01 60\n",
        b"Rain rate (mm/h)\tTime exceeded (%)\n20\t0.1%\n60\t0.01%\n120\t1e-3\n",
        "Gávea;\n;\n% do tempo;Taxa de chuva (mm/h)\n0,1;20,0\n0,01;60\n0,001;120\n".encode(
            "cp1252"
        ),
        ",percent,R\n0,0.1,20\n1,0.01,60\n2,0.001,120\n".encode("utf-16"),
    ],
)
def test_a_gauge_table_in_its_usual_forms(tmp_path, content):
    (tmp_path / "gauge.csv").write_bytes(content)
    link = predict_links(star(0, 5), rain=tmp_path / "gauge.csv")
    assert_allclose(rain(link), [[20, 60, 120]])
    assert link.constants.item() == "gauge"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("percent,rain_mmh\n0.1,60\n0.01,20\n", "the rate falls"),
        ("percent,rain_mmh\n99.9,20\n99.99,60\n", "percentage of the year"),
        ("percent,rain_mmh\n0.1,20\n0.1,20\n", "each percentage once"),
        ("percent,rain_mmh\n0.1,20\n0.01,heavy\n", "row 3: rain_mmh is not a number"),
        ("percent,rain_mmh\n0.1,20\n0.01,\n", "row 3: a value is missing"),
        ("a,b\n0.1,20\n", "one column of percentages"),
    ],
)
def test_a_bad_gauge_table_is_refused(tmp_path, content, message):
    (tmp_path / "gauge.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        predict_links(star(0, 5), rain=tmp_path / "gauge.csv")


def test_each_link_takes_its_own_rates_or_else_the_map():
    mapped = predict_links(star(np.zeros(4), 5))
    own = {"local_rain_mmh_p0_1": [20, None, None, 0], "local_rain_mmh_p0_01": [60, 90, None, 30]}
    links = predict_links(star(np.zeros(4), 5, **own))
    shape = rain(mapped)[0]
    assert_allclose(rain(links), [[20, 60, 180], shape * 90 / shape[1], shape, [0, 30, 60]])
    assert links.constants.tolist() == ["gauge", "map", "map", "gauge"]
    assert links["flags"].tolist() == ["rain_extrapolated", "", "", "rain_extrapolated"]
    assert_allclose(links.att_db_p0_01[2], mapped.att_db_p0_01[2])


def test_a_rate_can_be_set_for_every_row():
    link = predict_links(star(0, 5), values={"local_rain_mmh_p0_01": 5})
    assert_allclose(link.rain_mmh_p0_01, 5)
    assert link["flags"].item() == "rain_scaled"


def test_own_rates_that_make_no_curve_reject_their_row():
    rising = star(0, 5, local_rain_mmh_p0_1=60, local_rain_mmh_p0_01=20)
    assert "must fall" in predict(rising)["rejected"].reason.item()
    shapeless = star(0, 5, DESERT, local_rain_mmh_p0_01=20)
    assert "second percentage" in predict(shapeless)["rejected"].reason.item()


def test_a_raster_rejects_links_on_nodata_or_off_it_unless_they_have_their_own_rain(tmp_path):
    bands = np.array([120.0, 60, 20])[:, None, None] * np.ones((3, 2, 2))
    bands[1, 1, 1] = -9999
    path = write_raster(
        tmp_path / "r.tif",
        bands,
        AROUND_THE_HUB,
        descriptions=["p0_001", "p0_01", "p0_1"],
        nodata=-9999,
    )
    links = star([0, 180, 90, 90], [2, 2, 30, 30], local_rain_mmh_p0_01=[None, None, None, 70])
    results = predict(links, rain=path)
    assert_allclose(rain(results["link_attenuation"])[0], [20, 60, 120])
    assert results["link_attenuation"].constants.to_dict() == {0: "map", 3: "map"}
    assert results["rejected"].reason.str[:19].tolist() == [
        "nodata in the rain ",
        "off the rain raster",
    ]


def test_a_raster_of_r001_alone_scales_the_local_curve(tmp_path):
    path = write_raster(tmp_path / "r.tif", np.full((1, 2, 2), 80.0), AROUND_THE_HUB)
    shape = rain(predict_links(star(0, 2)))
    assert_allclose(rain(predict_links(star(0, 2), rain=path)), shape * 80 / shape[0, 1])


def test_rain_height_from_a_figure_or_a_raster(tmp_path):
    assert predict_links(star(0, 2), rain_height="3.5").rain_height_km.item() == 3.5
    path = write_raster(tmp_path / "h.tif", np.full((1, 2, 2), 4.25), AROUND_THE_HUB)
    assert_allclose(predict_links(star(0, 2), rain_height=path).rain_height_km, 4.25)
    path = write_raster(tmp_path / "m.tif", np.full((1, 2, 2), 4250.0), AROUND_THE_HUB)
    station = stations(*SAO_PAULO, elevation_deg=40)
    assert "outside 0–10 km" in predict(station, rain_height=path)["rejected"].reason.item()
    # A terrestrial link does not depend on the rain height.
    assert predict_links(star(0, 2), rain_height=path).rain_height_km.isna().all()


def test_a_damaged_raster_is_refused(tmp_path):
    (tmp_path / "r.tif").write_bytes(b"II*\0 and no more")
    with pytest.raises(InputError, match="Cannot read the raster"):
        predict_links(star(0, 2), rain=tmp_path / "r.tif")


def test_the_example_raster_covers_the_example_network():
    summary = georain.check(EXAMPLE, rain=ROOT / "rasters" / "synthetic_rain.tif")
    assert (summary.links, summary.rejected) == (63, {})


def test_crane_reads_a_rarer_rain_past_its_longest_path():
    long = predict_links(star(0, 67.5), model="crane", rain="zone:N", percent=0.03)
    longest = predict_links(star(0, 22.5), model="crane", rain="zone:N", percent=0.01)
    assert_allclose(long.att_db_p0_03, longest.att_db_p0_01)


@pytest.mark.parametrize("names", [["p0_01"], ["p0_1", "p0_01", "p0_001"]])
def test_no_rain_where_itu_has_plenty_is_flagged(names):
    zeros = {f"local_rain_mmh_{name}": 0 for name in names}
    wet, dry = (predict_links(star(0, 5, place, **zeros)).iloc[0] for place in (SAO_PAULO, DESERT))
    assert (wet.att_db_p0_01, dry.att_db_p0_001) == (0, 0)
    assert ("rain_scaled" in wet["flags"], "rain_scaled" in dry["flags"]) == (True, False)


def test_no_rain_for_one_percent_of_the_year_is_no_desert():
    riyadh = 46.7, 24.7
    own = predict_links(star(0, 5, riyadh, local_rain_mmh_p1=0))
    assert_allclose(
        own.rain_mmh_p0_01, itur("itu837").rainfall_rate(*riyadh[::-1], 0.01).value, 0.02
    )
    assert "gives no curve" in predict(star(0, 5, local_rain_mmh_p1=0))["rejected"].reason.item()


def flat_raster(path, description, unit=None):
    grid = Affine(1, 0, -48, 0, -1, -22)
    write_raster(path, np.full((1, 3, 3), 24.0), grid, descriptions=[description])
    with rasterio.open(path, "r+") as raster:
        raster.units = [unit]
    return str(path)


@pytest.mark.parametrize("description", ["rain_0.1", "0.1 percent", "RR0.1", "Rp0.1"])
def test_a_lone_band_names_its_percentage(description, tmp_path):
    links = predict_links(star(0, 5), rain=flat_raster(tmp_path / "rain.tif", description))
    assert_allclose(links.rain_mmh_p0_1, 24)


@pytest.mark.parametrize(
    ("description", "unit", "message"),
    [("att_db_p0_01", "dB", "declares the unit 'dB'"), ("chuva 0,1", None, "Describe them as")],
)
def test_a_raster_that_may_hold_something_else_is_refused(description, unit, message, tmp_path):
    with pytest.raises(InputError, match=message):
        predict_links(star(0, 5), rain=flat_raster(tmp_path / "rain.tif", description, unit))
