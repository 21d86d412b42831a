"""Make levels.csv, curves.csv and gauge.csv: simulated measurements, to try the commands on."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import georain

HERE = Path(__file__).parent
PERCENT = [0.1, 0.03, 0.01, 0.003]


def levels(random, minutes=7 * 1440):
    """A stormy week on two convergent links, which share most of their rain."""
    shared, *own = lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], random.standard_normal((3, minutes)))
    att_db = 2 * np.maximum(0.9 * shared + 0.44 * np.array(own) - 0.8, 0) ** 2.2
    level_dbm = [[-42], [-47]] - att_db + random.normal(0, 0.08, att_db.shape)
    time = pd.date_range("2024-01-15", periods=minutes, freq="min").strftime("%Y-%m-%d %H:%M")
    table = pd.DataFrame({"time": time, "north_dbm": level_dbm[0], "east_dbm": level_dbm[1]})
    return table.drop(index=range(5000, 5200)).round(1)


def curves(random, count=24):
    """Links on which Silva Mello's model holds, give or take 12 %."""
    links = pd.DataFrame(
        {"lon_a": random.uniform(-52, -44, count), "lat_a": random.uniform(-25, -18, count)}
    )
    links = links.assign(lon_b=links.lon_a, lat_b=links.lat_a + random.uniform(0.015, 0.15, count))
    links = links.assign(frequency_ghz=random.choice([15, 18, 23], count), polarization="V")
    wide = georain.predict_links(links, model="silva-mello", percent=PERCENT)
    att_db = wide.filter(regex="^att_db").to_numpy() * random.lognormal(0, 0.12, (count, 1))
    kept = [
        "link_id",
        "longitude_deg",
        "latitude_deg",
        "length_km",
        "frequency_ghz",
        "polarization",
    ]
    table = wide.loc[wide.index.repeat(len(PERCENT)), kept].round(3)
    return table.assign(percent=PERCENT * count, att_db=att_db.ravel().round(1))


def gauge(random, storms=60):
    """A year of a gauge with a resolution of 0.01 mm, which lists only the minutes with rain."""
    minute = np.arange(365 * 1440)
    rain_mmh = np.zeros(len(minute))
    for _ in range(storms):
        middle, width = random.choice(minute), random.uniform(4, 16)
        rain_mmh += random.lognormal(3.2, 0.75) * np.exp(-np.abs(minute - middle) / width)
    time = pd.date_range("2023-01-01 00:01", periods=len(minute), freq="min")
    table = pd.DataFrame({"time": time.strftime("%Y-%m-%d %H:%M"), "rain_mm": rain_mmh / 60})
    return table[table.rain_mm >= 0.01].round(2)


def main():
    random = np.random.default_rng(1992)
    levels(random).to_csv(HERE / "levels.csv", index=False)
    curves(random).to_csv(HERE / "curves.csv", index=False)
    gauge(np.random.default_rng(2006)).to_csv(HERE / "gauge.csv", index=False)


if __name__ == "__main__":
    main()
