"""A user's raster may hold codes for no value that it does not declare."""

import numpy as np
import pytest
from rasterio import Affine

import georain
from tests.support import SAO_PAULO, star, stations, write_raster

# One pixel, which covers the test links.
GRID = Affine(2, 0, -48, 0, -2, -22)


@pytest.mark.parametrize(
    ("option", "value", "accepted"),
    [
        ("rain", 60, True),
        ("rain", -9999, False),
        ("rain", 9999, False),
        ("rain_height", 4.5, True),
        ("rain_height", -1, False),
        ("rain_height", 4500, False),
    ],
)
def test_an_impossible_value_rejects_the_path(tmp_path, option, value, accepted):
    raster = write_raster(tmp_path / "r.tif", np.full((1, 1, 1), value, "float32"), GRID)
    # Only an Earth station depends on both rasters.
    stations(*SAO_PAULO, elevation_deg=40).to_file(tmp_path / "stations.gpkg")
    summary = georain.check(tmp_path / "stations.gpkg", **{option: raster})
    assert (summary.stations, sum(summary.rejected.values())) == ((1, 0) if accepted else (0, 1))


def test_a_rain_height_raster_of_several_bands_is_refused(tmp_path):
    raster = write_raster(tmp_path / "r.tif", np.full((2, 1, 1), 4.5), GRID)
    with pytest.raises(georain.InputError, match="band"):
        georain.predict_links(star(0, 5), rain_height=raster)
