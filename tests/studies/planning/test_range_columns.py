"""The ranges of a coverage area, against distances measured on its outline."""

import numpy as np
import shapely
from numpy.testing import assert_allclose
from rasterio import Affine

from georain import predict_coverage
from tests.support import BUDGET, GEOD, SAO_PAULO, stations, write_raster


def test_the_range_is_the_shortest_reach_and_the_maximum_the_longest(tmp_path):
    # The rain grows from 20 mm/h in the west to 120 mm/h in the east.
    grid = Affine(0.1, 0, SAO_PAULO[0] - 0.25, 0, -1, SAO_PAULO[1] + 0.5)
    rain = write_raster(tmp_path / "rain.tif", [[[20.0, 45, 70, 95, 120]]], grid)
    area = predict_coverage(stations(*SAO_PAULO, **BUDGET), target=99.99, rain=rain)["coverage"]
    outline = shapely.get_coordinates(area.geometry)
    reach_km = GEOD.inv(*np.broadcast_to(SAO_PAULO, outline.shape).T, *outline.T)[2] / 1000
    assert reach_km.max() > 1.05 * reach_km.min()
    assert_allclose(area[["range_km", "max_range_km"]], [[reach_km.min(), reach_km.max()]])
