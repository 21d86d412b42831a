"""Ties between sectors, the subscribers' own CRS and columns, and fitted constants."""

from itertools import permutations

import geopandas as gpd
import pandas as pd
import pytest
import tomli_w
from numpy.testing import assert_allclose
from pyproj import Transformer

import georain
from georain import GeorainWarning, InputError, predict_connections
from georain.models.terrestrial import SOUZA2_CONSTANTS
from tests.support import ROOT

FILES = [ROOT / "tests/data/faults" / name for name in ("overlap_hubs.csv", "overlap_subs.csv")]
HUBS, HOMES = map(pd.read_csv, FILES)
SAD69, UTM = "EPSG:4618", "EPSG:31983"


def in_crs(frame, crs):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(frame.lon, frame.lat)
    return frame.drop(columns=["lon", "lat"]).assign(x=x, y=y)


def assert_3_km(hubs, homes, **keywords):
    """Every subscriber was placed 3 km from the hub."""
    assert_allclose(predict_connections(hubs, homes, **keywords)["links"].length_km, [3] * 10, 1e-4)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_tie_goes_to_the_nearest_boresight(order):
    links = predict_connections(HUBS.iloc[list(order)], HOMES)["links"]
    # The third is at 45°, half-way between N and E. The one at 151° is outside every sector.
    assert "".join(links.hub_id) == "NNNEEEWNN"
    assert "".join(links.runner_up_hub_id.fillna("-")) == "-EEN--NW-"


def test_a_better_sector_beats_a_nearer_boresight():
    links = predict_connections(HUBS.assign(tx_power_dbm=[17, 17.1, 17]), HOMES)["links"]
    assert links.set_index("subscriber_id").hub_id["az31"] == "E"


def test_identical_sectors_are_chosen_whatever_their_order():
    twins = HUBS.iloc[[0, 0]].assign(hub_id=["b", "a"])
    for hubs in (twins, twins[::-1]):
        assert set(predict_connections(hubs, HOMES)["links"].hub_id) == {"a"}


def test_crs_applies_to_the_hubs_only():
    hub = HUBS[:1].assign(sector_width_deg=360)
    points = gpd.points_from_xy(HOMES.lon, HOMES.lat, crs=4326)
    located = gpd.GeoDataFrame(HOMES[["subscriber_id"]], geometry=points)
    assert_3_km(in_crs(hub, SAD69), located, crs=SAD69)
    assert_3_km(in_crs(hub, UTM), located.to_crs(29193), crs=UTM)
    assert_3_km(in_crs(hub, UTM), HOMES, crs=UTM)
    assert_3_km(hub, in_crs(HOMES, UTM), subscriber_crs=UTM)
    with pytest.raises(InputError, match=r"subscribers: .*--subscriber-crs"):
        predict_connections(hub, in_crs(HOMES, UTM))


def test_plain_subscribers_share_a_projected_crs_but_not_a_datum():
    hub = HUBS[:1].assign(sector_width_deg=360)
    assert_3_km(in_crs(hub, UTM), in_crs(HOMES, UTM), crs=UTM)
    with pytest.warns(GeorainWarning, match="read in WGS 84.* subscriber_crs"):
        assert_3_km(in_crs(hub, SAD69), HOMES, crs=SAD69)
    assert_3_km(in_crs(hub, SAD69), in_crs(HOMES, SAD69), crs=SAD69, subscriber_crs=SAD69)


def test_subscribers_have_their_own_columns():
    homes = HOMES.rename(columns={"lon": "first", "lat": "second"})
    columns = {"lon": "first", "lat": "second"}
    assert_3_km(HUBS[:1].assign(sector_width_deg=360), homes, subscriber_columns=columns)


@pytest.mark.parametrize(("kind", "count"), [("gauge", 1), ("map", 0)])
def test_constants_fitted_on_the_other_kind_of_rain_give_a_warning(kind, count, tmp_path):
    content = {"terrestrial": {"souza2": SOUZA2_CONSTANTS[kind]._asdict()}, "fit": {"rain": kind}}
    (constants := tmp_path / "fitted.toml").write_text(tomli_w.dumps(content))
    warning = (
        "The constants were fitted with gauge rain, and this run uses map rain. Fit them again "
        "with map rain, or use gauge rain here."
    )
    for plan in (
        georain.coverage(FILES[0], tmp_path / "a.csv", target=99.99, constants=constants),
        georain.connect(*FILES, tmp_path / "b.csv", constants=constants),
    ):
        assert plan.warnings.count(warning) == count
    if count:
        with pytest.warns(GeorainWarning, match=warning):
            georain.predict_coverage(HUBS[:1], target=99.99, constants=constants)
        with pytest.warns(GeorainWarning, match=warning):
            predict_connections(HUBS, HOMES, constants=constants)
