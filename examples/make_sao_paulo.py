"""Make sao_paulo.gpkg: an invented point-multipoint network. No real operator or customer is in it.

Three hubs serve sixty subscribers at 26 GHz through 90° sectors, and 18 GHz backhaul joins them.
"""

from itertools import combinations
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

CRS = "EPSG:31983"  # SIRGAS 2000 / UTM zone 23S
# Longitude, latitude, and number of subscribers.
HUBS = {
    "Paulista": (-46.6544, -23.5632, 24),
    "Berrini": (-46.6937, -23.6062, 20),
    "Tatuapé": (-46.5762, -23.5405, 16),
}
# Each sector has its own channel, so neighbouring sectors do not interfere.
SECTOR_GHZ = np.array([25.557, 25.669, 25.781, 25.893])


def subscriber_links(hub, lon_deg, lat_deg, count, random):
    azimuth_deg = (np.arange(count) + random.uniform(0.1, 0.9, count)) * 360 / count
    length_km = 0.9 + 2.3 * random.beta(2, 2.5, count)
    far = Geod(ellps="WGS84").fwd(
        np.full(count, lon_deg), np.full(count, lat_deg), azimuth_deg, length_km * 1000
    )
    return pd.DataFrame(
        {
            "link_id": [f"{hub} {number:02}" for number in range(1, count + 1)],
            "service": "access",
            "frequency_ghz": SECTOR_GHZ[(azimuth_deg // 90).astype(int)],
            "polarization": np.where(azimuth_deg // 90 % 2 == 0, "V", "H"),
            "tx_power_dbm": 17.0,
            "gain_a_dbi": 19.0,
            # The farther subscribers have a 60 cm dish in place of a 30 cm one.
            "gain_b_dbi": np.where(length_km > 2.0, 41.5, 36.0),
            "threshold_dbm": -79.0,
            "losses_db": 1.0,
            "target_percent": 99.99,
            "geometry": [
                shapely.LineString([(lon_deg, lat_deg), end]) for end in zip(*far[:2], strict=True)
            ],
        }
    )


def backhaul_links():
    pairs = list(combinations(HUBS, 2))
    return pd.DataFrame(
        {
            "link_id": [f"{a}–{b}" for a, b in pairs],
            "service": "backhaul",
            "frequency_ghz": 18.14,
            "polarization": "V",
            "tx_power_dbm": 22.0,
            "gain_a_dbi": 44.5,
            "gain_b_dbi": 44.5,
            "threshold_dbm": -76.0,
            "losses_db": 2.0,
            "target_percent": 99.995,
            "required_si_db": 20.0,
            "geometry": [shapely.LineString([HUBS[a][:2], HUBS[b][:2]]) for a, b in pairs],
        }
    )


def main():
    random = np.random.default_rng(2006)
    access = [subscriber_links(hub, *place, random) for hub, place in HUBS.items()]
    links = gpd.GeoDataFrame(pd.concat([*access, backhaul_links()]), crs="EPSG:4326").to_crs(CRS)
    path = Path(__file__).with_name("sao_paulo.gpkg")
    path.unlink(missing_ok=True)
    links.to_file(path, layer="links", index=False, VERSION="1.2")


if __name__ == "__main__":
    main()
