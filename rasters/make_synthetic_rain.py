"""Make synthetic_rain.tif: an invented rain climate over São Paulo, to show the format."""

from pathlib import Path

import numpy as np
import rasterio

PIXEL_M = 1000
WEST_M, NORTH_M, PIXELS = 305_000, 7_420_000, 56
# A band's description gives its percentage. The rates are those of the plain, in mm/h.
BANDS = {"rain_mmh_p1": 3, "rain_mmh_p0_1": 22, "rain_mmh_p0_01": 68, "rain_mmh_p0_001": 135}


def main():
    south, east = np.mgrid[0 : 1 : PIXELS * 1j, 0 : 1 : PIXELS * 1j]
    # A storm track over the east, and a corner with no data.
    wetter = 1 + 0.35 * np.exp(-((east - 0.7) ** 2 + (south - 0.4) ** 2) / 0.05)
    wetter[(east < 0.15) & (south > 0.85)] = np.nan
    with rasterio.open(
        Path(__file__).with_name("synthetic_rain.tif"),
        "w",
        driver="GTiff",
        width=PIXELS,
        height=PIXELS,
        count=len(BANDS),
        dtype="float32",
        nodata=np.nan,
        crs="EPSG:31983",
        transform=rasterio.Affine(PIXEL_M, 0, WEST_M, 0, -PIXEL_M, NORTH_M),
        compress="deflate",
    ) as raster:
        raster.write(np.multiply.outer(list(BANDS.values()), wetter).round(1))
        raster.descriptions = list(BANDS)
        raster.units = ["mm/h"] * len(BANDS)


if __name__ == "__main__":
    main()
