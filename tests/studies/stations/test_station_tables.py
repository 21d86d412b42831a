"""ITU-R's validation examples: a few quoted rows, and the whole tables where they are at hand."""

import pytest
from numpy.testing import assert_allclose

from tests.studies.stations.itu_tables import TABLES, excess_over_edition_14_db
from tests.support import DATA, shared


@pytest.fixture(params=["quoted", "whole"])
def folder(request):
    quoted = DATA / "published" / "earth_space"
    return quoted if request.param == "quoted" else shared("itu/earth-space")


@pytest.mark.parametrize("tables", TABLES, ids=lambda tables: tables.__name__)
def test_a_table_is_met(tables, folder):
    for name, expected, ours in tables(folder):
        # ITU's own outages invert its curves only to 0.02 %.
        tolerance = 2e-4 if "each elevation" in name else 1e-4 if "outage" in name else 1e-6
        assert_allclose(ours, expected, rtol=tolerance, err_msg=name)


def test_the_earlier_maps_err_on_the_safe_side_of_edition_14(folder):
    assert excess_over_edition_14_db(folder, "p618-14").between(-0.01, 0.89).all()
