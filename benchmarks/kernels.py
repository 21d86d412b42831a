"""The speed of the rain curves and the physical pair models, against other implementations."""

import os
import warnings

import numpy as np
from scipy import integrate, optimize, special

from benchmarks.harness import best_seconds, network, show
from georain.climate.itu_maps import itur_data
from georain.climate.p837 import MonthlyCurves
from georain.io import wkb
from georain.models.copula import CURVE_PERCENT
from georain.models.physical import FIT_PERCENT
from georain.models.registry import DIFFERENTIAL, TERRESTRIAL

PERCENT = np.array([0.1, 0.01, 0.001])


def rain(folder):
    os.environ["ITU_RS_DATA_DIR"] = str(itur_data())
    import itu_rs
    from itur.models import itu837

    # Avoid 0.01 %: the other libraries read it from a precomputed grid, which is less work.
    percent = np.array([0.1, 0.03, 0.001])
    lon, lat = wkb.straight_ends(network(300_000).wkb)[1].T

    def ours():
        return MonthlyCurves.at(lon, lat).rate_mmh(percent[None])

    each_s, rain_mmh = best_seconds(ours) / (len(lon) * len(percent)), ours()
    for name, count, rate, target in (
        ("itu-rs", 3000, itu_rs.rainfall_rate_mmh, "at least 25"),
        ("itur", 40, lambda *point: itu837.rainfall_rate(*point).value, ""),
    ):
        rows = np.linspace(0, len(lon) - 1, count).astype(int)

        def theirs(rows=rows, rate=rate):
            return [[rate(lat[row], lon[row], p) for p in percent] for row in rows]

        peer_s = best_seconds(theirs) / (count * len(percent))
        figure = f"{peer_s / each_s:,.0f} ({peer_s * 1e6:,.0f} µs / {each_s * 1e6:.2f} µs)"
        show(f"P.837-7 with sampling, speed against {name}", figure, target)
        error = np.abs(rain_mmh[rows] / np.reshape(theirs(), (count, -1)) - 1).max()
        show("  largest difference", f"{100 * error:.4f} %")


def pairs(folder):
    random, count = np.random.default_rng(0), 5000
    length_km = np.exp(random.uniform(np.log(0.5), np.log(15), (2, count, 1)))
    rain_mmh = random.uniform(25, 100, (count, 1)) * (np.array(FIT_PERCENT) / 0.01) ** -0.38
    path = {"k": 0.13, "alpha": 0.96, "latitude_deg": 30.0, "percent": np.array(FIT_PERCENT)}
    curves_db = TERRESTRIAL["souza2"](**path, rain_mmh=rain_mmh, length_km=length_km)
    inputs = {
        "wanted_att_db": curves_db[0, :, ::2],
        "wanted_curve_db": curves_db[0],
        "interferer_curve_db": curves_db[1],
        "wanted_length_km": length_km[0],
        "interferer_length_km": length_km[1],
        "angle_deg": random.uniform(1, 180, (count, 1)),
        "latitude_deg": np.full((count, 1), 30.0),
    }
    for name, baseline in (("lognormal", lognormal_baseline), ("gamma", gamma_baseline)):

        def ours(name=name):
            parts = ({k: v[i : i + 1000] for k, v in inputs.items()} for i in range(0, count, 1000))
            return np.vstack(
                [DIFFERENTIAL[name](**part, percent=PERCENT).diff_db for part in parts]
            )

        def theirs(baseline=baseline):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return [
                    baseline(curves_db[:, i], *length_km[:, i, 0], inputs["angle_deg"][i, 0])
                    for i in range(60)
                ]

        each_s, slow_s = best_seconds(ours) / count, best_seconds(theirs, 2) / 60
        figure = f"{slow_s / each_s:,.0f} ({slow_s * 1e3:.1f} ms / {each_s * 1e6:.0f} µs)"
        show(f"{name}, speed against quad and brentq for each pair", figure, "at least 100")
        expected_db = np.array(theirs())
        error = np.abs(ours()[:60] - expected_db) / np.maximum(expected_db, 0.01)
        show("  largest difference", f"{100 * error.max():.4f} %", "at most 0.5 %")
    copula_pairs()


def copula_pairs():
    """Interferers on any mast: up to 50 km away, at any angle, at all seven percentages."""
    random, count, percent = np.random.default_rng(0), 50_000, np.array(CURVE_PERCENT)
    length_km = np.exp(random.uniform(np.log([0.5, 1]), np.log([15, 50]), (count, 1, 2))).T
    length_km = length_km.reshape(2, count, 1)
    rain_mmh = random.uniform(25, 100, (count, 1)) * (percent / 0.01) ** -0.38
    path = {"k": 0.13, "alpha": 0.96, "latitude_deg": 30.0, "percent": percent}
    curves_db = TERRESTRIAL["souza2"](**path, rain_mmh=rain_mmh, length_km=length_km)
    angle_deg = random.uniform(0, 180, (count, 1))

    def ours():
        return DIFFERENTIAL["copula"](
            wanted_curve_db=curves_db[0],
            interferer_curve_db=curves_db[1],
            wanted_length_km=length_km[0],
            interferer_length_km=length_km[1],
            angle_deg=angle_deg,
            percent=percent,
        ).diff_db

    def theirs():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return [
                copula_baseline(curves_db[:, i], *length_km[:, i, 0], angle_deg[i, 0])
                for i in range(10)
            ]

    each_s, slow_s = best_seconds(ours, 2) / count, best_seconds(theirs, 1) / 10
    figure = f"{slow_s / each_s:,.0f} ({slow_s * 1e3:.1f} ms / {each_s * 1e6:.0f} µs)"
    show("copula, speed against quad and brentq for each pair", figure, "at least 100")
    error = np.abs(ours()[:10] / theirs() - 1)
    show("  largest difference", f"{100 * error.max():.4f} %", "at most 0.5 %")


def correlation(mean, d1, d2, angle_deg):
    theta = np.radians(angle_deg)
    return min(mean(d1, d2, theta) / np.sqrt(mean(d1, d1, 0) * mean(d2, d2, 0)), 0.9999)


def exceeded_db(survival, fitted_db, curve_db):
    def root(percent, top):
        if survival(top * 1e-7) < percent / 100:
            return 0.0
        return optimize.brentq(
            lambda z: survival(z) - percent / 100, top * 1e-7, top * 1.001, rtol=1e-6
        )

    return np.array(list(map(root, PERCENT, fitted_db))) * curve_db[::2] / fitted_db


def quad(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-5, limit=200)[0]


def path_correlation(distance_km, d1, d2, angle_deg):
    """Use the closed form of the inner integral."""

    def mean(d1, d2, theta):
        def inner(s):
            foot, away = s * np.cos(theta), np.hypot(distance_km, s * np.sin(theta))
            return distance_km * (np.arcsinh((d2 - foot) / away) + np.arcsinh(foot / away))

        return quad(inner, 0, d1) / (d1 * d2)

    return correlation(mean, d1, d2, angle_deg)


def copula_baseline(curves_db, d1, d2, angle_deg):
    """Integrate over the wanted link's deviate, with each curve as a fine table."""
    share, u = np.array(CURVE_PERCENT) / 100, np.linspace(-8, 8, 3201)
    deviate, depth, depths = -special.ndtri(share), -np.log(share), -special.log_ndtr(-u)
    points_db = np.maximum.accumulate(np.maximum(curves_db, 0.05), axis=1) + 0.001 * np.arange(7)
    spreads = np.polyfit(deviate, np.log(np.maximum(points_db, 0.1)).T, 1)[0].clip(0.3, 3)
    first_db, second_db = (
        np.interp(depths, depth, db) * np.exp(spread * np.minimum(u - deviate[0], 0))
        + np.maximum(depths - depth[6], 0) * (db[6] - db[2]) / (depth[6] - depth[2])
        for db, spread in zip(points_db, spreads, strict=True)
    )
    square = spreads.mean() ** 2
    rho = min(
        np.log1p(path_correlation(1.8, d1, d2, angle_deg) * np.expm1(square)) / square, 0.9999
    )

    def excess(z, probability):
        def integrand(x):
            other = np.interp(np.interp(x, u, first_db) - z, second_db, u)
            return np.exp(-x * x / 2) * special.ndtr((other - rho * x) / np.sqrt(1 - rho**2))

        return quad(integrand, np.interp(z, first_db, u), 8) / np.sqrt(2 * np.pi) - probability

    return [
        optimize.brentq(excess, 0.15 * top, 1.1 * top, args=(p,), rtol=1e-5)
        if excess(0.15 * top, p) > 0
        else 0.15 * top
        for p, top in zip(share, curves_db[0], strict=True)
    ]


def lognormal_baseline(curves_db, d1, d2, angle_deg):
    """Evaluate the published equations directly."""
    deviate = -special.ndtri(np.array(FIT_PERCENT) / 100)
    (s1, m1), (s2, m2) = (np.polyfit(deviate, np.log(curve), 1) for curve in curves_db)
    spread = np.sqrt(np.expm1(s1**2) * np.expm1(s2**2))
    rho = min(np.log1p(path_correlation(1.5, d1, d2, angle_deg) * spread) / (s1 * s2), 0.9999)

    def survival(z):
        def integrand(u):
            ux = (np.log(max(np.exp(m1 + s1 * u) - z, 1e-300)) - m2) / s2
            return np.exp(-u * u / 2) * special.ndtr((ux - rho * u) / np.sqrt(1 - rho**2))

        return quad(integrand, max((np.log(z) - m1) / s1, -8), 8) / np.sqrt(2 * np.pi)

    return exceeded_db(survival, np.exp(m1 + s1 * deviate[::2]), curves_db[0])


def gamma_baseline(curves_db, d1, d2, angle_deg):
    def mean(d1, d2, theta):
        if theta == 0:
            return quad(lambda x: 2 * (d1 - x) * np.exp(-0.25 * np.sqrt(x)), 0, d1) / d1**2

        def point(s, t):
            return np.exp(-0.25 * (s * s + t * t - 2 * s * t * np.cos(theta)) ** 0.25)

        return quad(lambda s: quad(lambda t: point(s, t), 0, d2), 0, d1) / (d1 * d2)

    def ln_ratios(ln_nu):
        return np.log(special.gammainccinv(np.exp(ln_nu), np.array(FIT_PERCENT) / 100) / curves_db)

    ln_nu = optimize.minimize_scalar(lambda x: ln_ratios(x).var(axis=1).sum(), bounds=(-9, 3)).x
    nu, (b1, b2) = np.exp(ln_nu), np.exp(ln_ratios(ln_nu).mean(axis=1))
    rho = correlation(mean, d1, d2, angle_deg)
    t, q = np.array([b1 - b2, np.sqrt((b1 + b2) ** 2 - 4 * rho * b1 * b2)]) / (2 * (1 - rho))
    c = (q * q - t * t) ** nu / (np.sqrt(np.pi) * special.gamma(nu) * (2 * q) ** (nu - 0.5))

    def survival(z):
        def density(x):
            return c * np.exp(-(t + q) * x) * x ** (nu - 0.5) * special.kve(nu - 0.5, q * x)

        return quad(density, z, z + 60 / (t + q))

    return exceeded_db(survival, special.gammainccinv(nu, PERCENT / 100) / b1, curves_db[0])
