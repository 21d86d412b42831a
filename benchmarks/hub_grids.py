"""Irregular networks of four-sector hubs, and the regular reuse patterns of the textbooks."""

from itertools import product

import numpy as np
import pandas as pd

_KM_A_DEGREE = np.array([102.0, 110.7])
_BUDGET = {"tx_power_dbm": 17.0, "gain_a_dbi": 19.0, "gain_b_dbi": 36.0, "threshold_dbm": -79.0}


def hub_grid(side, seed=0, per_hub=40, spacing_km=3.0, required_si_db=14.0):
    """Hubs up to 30 % of their spacing off a square grid. Each subscriber has its nearest hub."""
    random = np.random.default_rng(seed)
    cell = np.indices((side, side)).reshape(2, -1).T
    hub_km = spacing_km * (cell + random.uniform(-0.3, 0.3, cell.shape))
    home_km = spacing_km * random.uniform(-0.5, side - 0.5, (per_hub * side**2, 2))
    hub = np.linalg.norm(home_km[:, None] - hub_km, axis=2).argmin(axis=1)
    reach_km = home_km - hub_km[hub]
    quarter = (np.degrees(np.arctan2(*reach_km.T)) % 360 // 90).astype(int)
    a, b = (np.array([-46.7, -23.6]) + km / _KM_A_DEGREE for km in (hub_km[hub], home_km))
    links = pd.DataFrame(
        {
            "link_id": np.arange(len(hub)),
            **dict(zip(("lon_a", "lat_a", "lon_b", "lat_b"), [*a.T, *b.T], strict=True)),
            "grid_i": cell[hub, 0],
            "grid_j": cell[hub, 1],
            "sector_id": quarter,
            "sector_azimuth_deg": 45.0 + 90 * quarter,
            "sector_width_deg": 90.0,
            "frequency_ghz": 25.557,
            "polarization": "V",
            "channel_width_mhz": 28.0,
            "required_si_db": required_si_db,
            **_BUDGET,
        }
    )
    return links[np.linalg.norm(reach_km, axis=1) > 0.1].reset_index(drop=True)


def reuse_patterns(links, first_hubs=None, swaps=None):
    """Patterns of two channels and two polarizations. Each gives every link 2 × channel + 0 or 1.

    The first hub has any four choices. From one column or row of hubs to the next, they stay, are
    mirrored or are turned; and the channels, the polarizations or both may change places.
    """
    i, j, quarter = (links[name].to_numpy() for name in ("grid_i", "grid_j", "sector_id"))
    mirrored = np.where(i % 2, 3 - quarter, quarter)
    layouts = [quarter, np.where(j % 2, (1 - mirrored) % 4, mirrored)]
    layouts += [(quarter + turn) % 4 for turn in (i + j, 2 * (i + j), i + 2 * j)]
    for first_hub, layout, (by_i, by_j) in product(
        first_hubs or product(range(4), repeat=4), layouts, swaps or product(range(4), repeat=2)
    ):
        yield np.array(first_hub)[layout] ^ (i % 2 * by_i) ^ (j % 2 * by_j)


def textbook_patterns(links):
    """Those in which neighbouring sectors have different channels."""
    return reuse_patterns(links, [(0, 2, 1, 3), (1, 3, 1, 3)], [(0, 0), (1, 2), (3, 1)])


def with_pattern(links, pattern, channels_ghz):
    channel, polarization = np.divmod(pattern, 2)
    return links.assign(
        frequency_ghz=np.array(channels_ghz)[channel],
        polarization=np.array(["H", "V"])[polarization],
    )
