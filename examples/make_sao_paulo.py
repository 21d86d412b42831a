"""Make the example: an invented point-multipoint network. No real operator or customer is in it.

Three hubs serve sixty subscribers at 26 GHz through 90° sectors, and 18 GHz backhaul joins them.
sao_paulo.gpkg has the links as built, hubs.csv the sectors, and prospects.csv would-be subscribers.
"""

from itertools import combinations
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

HERE = Path(__file__).parent
CRS = "EPSG:31983"  # SIRGAS 2000 / UTM zone 23S
# Longitude, latitude, and number of subscribers.
HUBS = {
    "Paulista": (-46.6544, -23.5632, 24),
    "Berrini": (-46.6937, -23.6062, 20),
    "Tatuapé": (-46.5762, -23.5405, 16),
}
SECTORS = pd.DataFrame(
    {
        "frequency_ghz": [25.557, 25.669, 25.781, 25.893],
        "polarization": ["V", "H", "V", "H"],
        "tx_power_dbm": 17.0,
        "gain_a_dbi": 19.0,
        "gain_b_dbi": 41.5,
        "threshold_dbm": -79.0,
        "losses_db": 1.0,
        "target_percent": 99.99,
    },
    index=["NE", "SE", "SW", "NW"],
)


def around(lon_deg, lat_deg, azimuth_deg, length_km):
    start = np.broadcast_arrays(lon_deg, lat_deg, azimuth_deg)
    return np.column_stack(Geod(ellps="WGS84").fwd(*start, length_km * 1000)[:2])


def access_links(hub, lon_deg, lat_deg, count, random):
    azimuth_deg = (np.arange(count) + random.uniform(0.1, 0.9, count)) * 360 / count
    length_km = 0.9 + 2.3 * random.beta(2, 2.5, count)
    sector = (azimuth_deg // 90).astype(int)
    links = SECTORS.iloc[sector].reset_index(drop=True)
    links.insert(0, "link_id", [f"{hub} {number:02}" for number in range(1, count + 1)])
    links.insert(1, "service", "access")
    links["name_a"] = hub
    links["sector_id"] = f"{hub} " + SECTORS.index[sector]
    links["sector_azimuth_deg"], links["sector_width_deg"] = 45.0 + 90 * sector, 90.0
    # The nearer subscribers have a 30 cm dish in place of a 60 cm one.
    links.loc[length_km <= 2, "gain_b_dbi"] = 36.0
    ends = around(lon_deg, lat_deg, azimuth_deg, length_km)
    return links.assign(geometry=[shapely.LineString([(lon_deg, lat_deg), end]) for end in ends])


def backhaul_links():
    pairs = list(combinations(HUBS, 2))
    return pd.DataFrame(
        {
            "link_id": [f"{a}–{b}" for a, b in pairs],
            "service": "backhaul",
            "name_a": [a for a, _ in pairs],
            "name_b": [b for _, b in pairs],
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


def sectors(hub, lon_deg, lat_deg):
    place = {
        "lon": lon_deg,
        "lat": lat_deg,
        "azimuth_deg": [45, 135, 225, 315],
        "sector_width_deg": 90,
    }
    table = pd.DataFrame({"hub_id": f"{hub} " + SECTORS.index, **place}, index=SECTORS.index)
    return table.join(SECTORS)


def prospects(count, random):
    hub = np.array(list(HUBS.values()))[random.integers(len(HUBS), size=count)]
    places = around(*hub.T[:2], random.uniform(0, 360, count), random.uniform(1, 4.2, count)).round(
        5
    )
    names = [f"Prospect {number:02}" for number in range(1, count + 1)]
    return pd.DataFrame({"subscriber_id": names, "lon": places[:, 0], "lat": places[:, 1]})


def main():
    random = np.random.default_rng(2006)
    access = [access_links(hub, *place, random) for hub, place in HUBS.items()]
    links = gpd.GeoDataFrame(pd.concat([*access, backhaul_links()]), crs="EPSG:4326").to_crs(CRS)
    (HERE / "sao_paulo.gpkg").unlink(missing_ok=True)
    links.to_file(HERE / "sao_paulo.gpkg", layer="links", index=False, VERSION="1.2")
    hubs = pd.concat(sectors(hub, *place[:2]) for hub, place in HUBS.items())
    hubs.to_csv(HERE / "hubs.csv", index=False)
    prospects(40, random).to_csv(HERE / "prospects.csv", index=False)


if __name__ == "__main__":
    main()
