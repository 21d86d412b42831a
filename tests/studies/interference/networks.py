"""Random networks, on so few channels that they interfere."""

import numpy as np
import pandas as pd

from tests.support import SAO_PAULO, star


def _places(random, count, spread_km):
    return np.array(SAO_PAULO)[:, None] + random.normal(0, spread_km / 110, (2, count))


def point_to_point(count, seed, spread_km=3):
    random = np.random.default_rng(seed)
    return star(
        random.uniform(0, 360, count),
        random.uniform(1, 5, count),
        _places(random, count, spread_km),
        link_id=[f"hop {seed} {number}" for number in range(count)],
        frequency_ghz=25.557 + 0.014 * random.integers(4, size=count),
        polarization=random.choice(["H", "V"], count),
        channel_width_mhz=random.choice([7.0, 28.0, 56.0], count),
        tx_power_dbm=random.uniform(10, 22, count),
        gain_a_dbi=34.0,
        gain_b_dbi=random.choice([34.0, 40.0], count),
        threshold_dbm=-79.0,
    )


def sectors(masts, per_mast, seed, spread_km=3):
    random = np.random.default_rng(seed)
    parts = []
    for mast, hub in enumerate(_places(random, masts, spread_km).T):
        azimuth_deg = random.uniform(0, 360, per_mast)
        side = (azimuth_deg // 90).astype(int)
        links = star(azimuth_deg, random.uniform(0.5, 2.5, per_mast), hub)
        parts.append(
            links.assign(
                link_id=[f"mast {mast} {number}" for number in range(per_mast)],
                sector_id=side.astype(str),
                sector_azimuth_deg=45.0 + 90 * side,
                frequency_ghz=25.557 + 0.028 * (side % 2),
                polarization=np.where(side < 2, "H", "V"),
            )
        )
    budget = {"tx_power_dbm": 17.0, "gain_a_dbi": 19.0, "gain_b_dbi": 36.0, "threshold_dbm": -79.0}
    return pd.concat(parts, ignore_index=True).assign(
        sector_width_deg=90.0, channel_width_mhz=28.0, required_si_db=14.0, **budget
    )
