"""Heights and terrain, as a user meets them."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import georain
from georain import GeorainWarning, InputError
from tests.inputs.reading import register_of
from tests.support import GEOD, cli, read, save, shared, stations
from tests.terrain.hills import CENTRE, flat, places, ridge, rolling, save_dem

WEST, EAST = (CENTRE[0] - 0.1, CENTRE[1]), (CENTRE[0] + 0.1, CENTRE[1])
BULGE_M = (GEOD.inv(*WEST, *EAST)[2] / 2) ** 2 / (2 * 4 / 3 * 6_371_000)


def hops(a=WEST, b=EAST, **columns):
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(*np.atleast_2d(a, b)), axis=1))
    usual = {"frequency_ghz": 8.0, "polarization": "V", "fade_margin_db": 45.0}
    columns = usual | {"height_a_m": 30.0, "height_b_m": 30.0} | columns
    table = pd.DataFrame(columns, index=range(len(lines)))
    return gpd.GeoDataFrame(table, geometry=lines, crs=4326)


def one(links, **options):
    return georain.predict_links(links, **options).iloc[0]


@pytest.fixture
def dem(tmp_path):
    return lambda height_m, name="d.tif", **raster: save_dem(tmp_path / name, height_m, **raster)


@pytest.mark.parametrize(("ridge_m", "verdict"), [(10, "meets"), (34, "doubtful"), (38, "blocked")])
def test_a_ridge_decides_the_verdict(dem, ridge_m, verdict):
    link = one(hops(), dem=dem(ridge(ridge_m)))
    assert (link.verdict, link.line_of_sight) == (verdict, verdict != "blocked")
    assert link.clearance_m == pytest.approx(40 - ridge_m - BULGE_M, abs=0.01)
    assert link.clearance_f1 == pytest.approx(link.clearance_m / 12.19, rel=0.002)
    assert link.worst_at_km == pytest.approx(7.9, abs=0.15)


@pytest.mark.parametrize("end", "ab")
@pytest.mark.parametrize("clearance", [0, 0.6, "p530"])
def test_a_mast_raised_by_its_raise_just_clears(dem, tmp_path, end, clearance):
    path = dem(rolling)

    def run(links):
        source = save(links, tmp_path / "links.gpkg")
        options = {"dem": path, "clearance": clearance, "differential": "none"}
        return read(georain.run(source, overwrite=True, **options).outputs[0])

    links = hops(places(40, 5), places(40, 6), frequency_b_ghz=7.5, fade_margin_db=80.0)
    raise_m = run(links)[f"raise_{end}_m"]
    links = links.assign(**{f"height_{end}_m": 30 + raise_m})[raise_m.between(0.1, 200)]
    assert len(links) > 10
    raised = run(links)
    assert set(raised.verdict) == {"meets"}
    assert_allclose(raised[["raise_a_m", "raise_b_m"]], 0, atol=1e-6)
    links[f"height_{end}_m"] -= 0.01
    assert set(run(links).verdict) == {"doubtful" if clearance else "blocked"}


@pytest.mark.parametrize(
    ("length_km", "rule", "share"),
    [(60, "isolated", 0), (60, "extended", 0.3), (60, "tropical", 0.6), (29, "tropical", 0.3)],
)
def test_the_stricter_rule_of_p530_counts(dem, length_km, rule, share):
    far = GEOD.fwd(*CENTRE, 0, length_km * 1000)[:2]
    sea = dem(flat(0), pixel=0.0009, size=1300)
    links = hops(CENTRE, far, frequency_ghz=38)
    radius_m = 17.315 * np.sqrt(length_km / 4 / 38)
    worst_k = 157 / (144 + 2670 / length_km)
    needed_m = max(
        length_km**2 / (50.968 * k) + s * radius_m for k, s in ((4 / 3, 1), (worst_k, share))
    )
    for extra_m, sign in (0.05, -1), (-0.05, 1):
        level = links.assign(height_a_m=needed_m + extra_m, height_b_m=needed_m + extra_m)
        link = one(level, dem=sea, clearance="p530", clearance_rule=rule)
        assert link.raise_a_m == pytest.approx(sign * 0.1, abs=0.02)


def test_a_gap_is_unknown_unless_the_rest_blocks_the_path(dem):
    def with_gap(ridge_m):
        return dem(lambda x, y: np.where(abs(x - 11.95) < 0.002, np.nan, ridge(ridge_m)(x, y)))

    clear, blocked = (one(hops(), dem=with_gap(ridge_m)) for ridge_m in (10, 90))
    assert clear[["line_of_sight", "clearance_m", "diffraction_db", "raise_a_m"]].isna().all()
    assert "terrain" in clear.not_checked
    assert (blocked.verdict, blocked.diffraction_db > 30) == ("blocked", True)


def test_an_end_off_the_model_is_not_given_a_ground(dem):
    link = one(hops(b=(CENTRE[0] + 0.2, CENTRE[1])), dem=dem(ridge(90)))
    assert pd.isna(link.line_of_sight)
    assert "terrain" in link.not_checked


def test_surveyed_ground_overrides_the_model(dem):
    links = hops([WEST] * 4, ground_a_m=[70, 200, 0, 20], ground_b_m=[70, 200, np.nan, 20])
    found = georain.predict_links(links, dem=dem(flat(60)))
    assert_allclose(found.clearance_m + BULGE_M, [40, 170, 30, -10], atol=0.01)
    assert found["flags"].str.contains("ground_mismatch").tolist() == [False, True, False, True]


def test_missing_heights_are_assumed_and_never_block(dem):
    links = hops([WEST] * 4, height_a_m=[np.nan, 0, np.nan, np.nan], height_b_m=np.nan)
    links = links.assign(
        sector_azimuth_deg=[None, None, 90, None], sector_width_deg=[None, None, 90, None]
    )
    links["height_m"] = [np.nan] * 3 + [50]
    found = georain.predict_links(links, dem=dem(ridge(90, width_deg=0.002)))
    assert_allclose(found.clearance_m + BULGE_M + 80, [30, 30, 20, 50], atol=0.1)
    assert found["flags"].str.contains("heights_assumed").tolist() == [True, True, True, False]
    assert found.verdict.tolist() == ["doubtful"] * 3 + ["blocked"]


def test_clutter_counts_except_near_the_ends(dem):
    ground = dem(flat(10), "ground.tif")
    wood = dem(lambda x, y: ridge(45)(x, y) - 10, "wood.tif")
    assert one(hops(), dem=ground, clutter=wood).clearance_m == pytest.approx(
        -5 - BULGE_M, abs=0.01
    )
    house = dem(flat(35), "house.tif", pixel=0.00002, size=20, centre=WEST)
    link = one(hops(), dem=ground, clutter=house)
    assert (link.line_of_sight, link["flags"]) == (True, "near_clutter,clutter_unknown")
    link = one(hops().assign(fade_margin_db=90), dem=ground, clutter=house)
    assert (link.verdict, link.limited_by) == ("doubtful", "terrain")


def test_the_command_reports_the_pixel_size_and_keeps_it(dem, tmp_path):
    source, output = save(hops(), tmp_path / "links.gpkg"), tmp_path / "result.gpkg"
    done = cli("run", source, "-o", output, "--dem", dem(rolling, crs="EPSG:32632", pixel=90))
    remark = "The ground is from 'd.tif', with pixels of 90 m."
    assert remark in done.output
    assert remark in json.loads(read(output, "georain_run").notes[0])["remarks"][0]


def test_rasters_that_do_not_suit_the_links_are_refused(dem):
    with pytest.raises(InputError, match=r"no height under any link. It lies at latitude 9\.85°N"):
        one(hops(), dem=dem(flat(5), centre=(10, 10)))
    with pytest.raises(InputError, match="needs the ground too"):
        one(hops(), clutter=dem(flat(5)))


MADRID = {"a": (-3.75, 40.4), "b": (-3.65, 40.4)}


@pytest.mark.parametrize(
    ("height_m", "links", "options", "warning"),
    [
        (650, {}, {"rain_only": True}, "--dem was not used"),
        (650, {}, {"clearance_rule": "isolated"}, "--clearance-rule was not used"),
        (650, {"height_a_m": 680, "height_b_m": 690}, {}, "not above sea level"),
        (2130, {}, {}, "If it is in feet"),
        (0, {}, {}, "it is a gap in the model"),
        (-80, {}, {}, "If that is the sea floor"),
    ],
)
def test_signs_of_a_mistake_are_named(dem, height_m, links, options, warning):
    with pytest.warns(GeorainWarning, match=warning):
        one(hops(**MADRID, **links), dem=dem(flat(height_m), centre=(-3.7, 40.4)), **options)


def test_stations_do_not_use_the_model(dem, tmp_path):
    source = save(stations(*CENTRE, elevation_deg=40), tmp_path / "stations.gpkg")
    assert "only to terrestrial links" in georain.run(source, dem=dem(flat(5))).warnings[0]


def table(*headers, cell=100):
    cells = ",".join([str(cell)] * len(headers))
    return f"lat_a,lon_a,lat_b,lon_b,frequency_ghz,{','.join(headers)}\n45,9,45,9.1,8,{cells}\n"


@pytest.mark.parametrize(
    ("header", "field", "value_m"),
    [
        ("tx_height_m", "height_a_m", 100),
        ("Site B antenna height (ft)", "height_b_m", 30.48),
        ("Height above ground A", "height_a_m", 100),
        ("AGL_B", "height_b_m", 100),
        ("Rx centerline (feet)", "height_b_m", 30.48),
        ("Altura da antena A (m)", "height_a_m", 100),
        ("Mast height B", "height_b_m", 100),
        ("Antenna height", "height_m", 100),
        ("rx_ground_m", "ground_b_m", 100),
        ("Site A elevation (ft)", "ground_a_m", 30.48),
        ("Ground height A AMSL", "ground_a_m", 100),
        ("Site B height above sea level", "ground_b_m", 100),
        ("Cota A", "ground_a_m", 100),
    ],
)
def test_headers_of_heights(header, field, value_m):
    values = register_of(table(header)).values
    found = {name: cells[0] for name, cells in values.items() if name.endswith("_m")}
    assert found == pytest.approx({field: value_m})


@pytest.mark.parametrize(
    "header",
    [
        "Tower height A",
        "Site A height",
        "Antenna height A AMSL",
        "Antenna altitude A",
        "Elevation A",
    ],
)
def test_a_doubtful_height_is_named_but_not_taken(header):
    register = register_of(table(header))
    assert not any(name.endswith("_m") for name in register.values)
    assert f"{header!r} was not used" in register.notes.warnings[0]


def test_words_of_heights_do_not_hide_other_fields():
    text = "Mast A lat,Mast A lon,Building B lat,Building B lon,Aerial frequency\n45,9,45,9.1,8\n"
    assert register_of(text).rejections.accepted.all()


def test_a_faulty_height_rejects_its_row_unless_only_rain_counts():
    text = table("height_a_m", cell="roof")
    assert register_of(text).rejections.reasons[0] == "height_a_m is not a number"
    assert register_of(text, rain_only=True).rejections.accepted[0]


def test_working_links_clear_real_ground(tmp_path):
    def links(register, dem, **options):
        options |= {"dem": shared(f"link-design/dem/{dem}.tif"), "differential": "none"}
        output = tmp_path / f"{dem}.gpkg"
        georain.run(shared(register), output, interference="none", overwrite=True, **options)
        return read(output).dropna(subset="line_of_sight")

    texas = links("fcc_links.csv", "fort_worth_3s")
    assert len(texas) == 10
    assert (texas.clearance_f1 > 1).all()
    italy = links("openrainer_links.csv", "emilia_romagna_450m", values={"height_m": 20})
    blocked = italy[italy.line_of_sight == 0]
    assert italy.cml_id.nunique() >= 142
    assert blocked.cml_id.nunique() == 1
    assert blocked["flags"].str.contains("ground_mismatch").all()
