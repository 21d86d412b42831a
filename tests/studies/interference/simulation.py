"""Links that converge on one receiver, and a simulation of their joint fading."""

import numpy as np
from scipy.special import ndtr, ndtri

from georain import predict, predict_links
from georain.models.copula import CURVE_PERCENT, curve_att_db
from tests.support import BUDGET, star

#: The azimuths and the lengths of the paths, of which the first is wanted, and the required S/I.
#: In the first case, two paths fade almost alike. There the formula errs most, on the safe side.
CASES = [
    ([0, 10], [3, 3], 8),
    ([0, 30], [3, 6], 25),
    ([0, 120], [4, 2], 20),
    ([0, 6], [2, 9], 25),
    ([0, 20, -60], [3, 5, 4], 22),
    ([0, 15, 90, -40], [5, 8, 3, 6], 12),
]
RAIN = {"model": "p530-17", "percent": CURVE_PERCENT}


def curves_db(links):
    return links.filter(regex="^att_db_p").to_numpy()


def simulated_db(curve_db, azimuth_deg, length_km, over_noise):
    """The effective fade of path 0 at 0.01 %, from joint draws of all the paths."""
    along = (np.arange(60) + 0.5) / 60
    points = (length_km * np.exp(1j * np.radians(azimuth_deg)))[:, None] * along
    apart_km = np.abs(points[:, None, :, None] - points[None, :, None, :])
    shared = (1.8 / np.hypot(1.8, apart_km)).mean(axis=(2, 3))
    rho = shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()))
    deviate = -ndtri(np.array(CURVE_PERCENT) / 100)
    spread = np.polyfit(deviate, np.log(curve_db.T), 1)[0].mean()
    rho = np.log1p(rho * np.expm1(spread**2)) / spread**2

    # Only heavy rain on the wanted path can matter, so only its wettest 2 % are drawn.
    random, count = np.random.default_rng(0), 200_000
    normal = random.standard_normal((len(rho), count))
    normal[0] = -ndtri(0.02 * (np.arange(count) + 0.5) / count)
    percent = 100 * ndtr(-np.linalg.cholesky(rho) @ normal)
    fade_db = curve_att_db(curve_db=curve_db, percent=percent)
    heard = over_noise @ 10 ** (-fade_db[1:] / 10)
    return np.quantile(fade_db[0] + 10 * np.log10(1 + heard), 1 - 1e-4 / 0.02)


def simulate(azimuth_deg, length_km, required_db):
    """The simulated fade at 0.01 %, and a function that gives georain's outage at a margin."""
    links = star(azimuth_deg, length_km, **BUDGET, required_si_db=required_db)
    links = links.set_geometry(links.reverse()).assign(local_rain_mmh_p0_01=60)
    layers = predict(links, **RAIN)
    pairs = layers["pair_attenuation"].query("wanted_row == 0").sort_values("interferer_row")
    result = layers["link_attenuation"]
    over_noise_db = result.fade_margin_db[0] + required_db - pairs.si_clear_db.to_numpy()
    assert over_noise_db.max() > 0
    geometry = np.array(azimuth_deg), np.array(length_km)

    def outage_percent(margin_db):
        # Both thresholds move, so that the noise stays where it is.
        shift_db = result.fade_margin_db[0] - margin_db
        moved = links.assign(threshold_dbm=-75 + shift_db, required_si_db=required_db + shift_db)
        return predict_links(moved, **RAIN).total_outage_percent[0]

    return simulated_db(curves_db(result), *geometry, 10 ** (over_noise_db / 10)), outage_percent
