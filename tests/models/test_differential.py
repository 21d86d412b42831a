import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.integrate import dblquad

from georain.core.flags import Flag
from georain.models.correlation import (
    customary_distance_km,
    gamma_correlation,
    lognormal_correlation,
)
from georain.models.gamma import fit_gamma, gamma_difference
from georain.models.lognormal import fit_lognormal, lognormal_difference
from georain.models.physical import FIT_PERCENT
from georain.models.registry import DIFFERENTIAL
from tests.support import reference

FIT = np.array(FIT_PERCENT)
SAMPLES = 2_000_000


def columns(table):
    return {name: table[name].to_numpy(float) for name in table.columns[:-1]}


def pair(curve_1_db, curve_2_db, angle_deg=60.0):
    one = np.ones((1, 1))
    return {
        "wanted_att_db": np.array([curve_1_db], float),
        "wanted_curve_db": np.array([curve_1_db], float),
        "interferer_curve_db": np.array([curve_2_db], float),
        "wanted_length_km": 2.9 * one,
        "interferer_length_km": 4.7 * one,
        "angle_deg": angle_deg * one,
        "latitude_deg": 40 * one,
        "percent": FIT,
    }


@pytest.mark.parametrize("row", reference("pairs_empirical").to_dict("records"))
def test_empirical_reference(row):
    diff_db, flags = DIFFERENTIAL[row["model"]](**row)
    assert_allclose(diff_db, row["diff_db"], rtol=1e-6)
    assert (flags == Flag.CLIPPED) == (row["diff_db"] in (0, row["wanted_att_db"]))


def test_lognormal_reference():
    table = reference("pairs_lognormal")
    assert_allclose(lognormal_difference(**columns(table)), table.diff_db, rtol=2e-3)


def test_gamma_reference():
    table = reference("pairs_gamma")
    assert_allclose(gamma_difference(**columns(table)), table.diff_db, rtol=2e-3)


def test_path_correlation_reference():
    table = reference("path_correlation")
    paths = {name: table[name].values for name in table.columns[:3]}
    assert_allclose(
        lognormal_correlation(**paths, distance_km=1.5), table.rho_lognormal_g1_5, rtol=2e-3
    )
    assert_allclose(gamma_correlation(**paths), table.rho_gamma, rtol=2e-3)


def test_path_correlation_of_very_unequal_paths_matches_the_double_integral():
    def mean(d1, d2, cosine):
        def rho(s, t):
            return 1 / np.sqrt(1 + s**2 + t**2 - 2 * s * t * cosine)

        return dblquad(rho, 0, d1, 0, d2, epsrel=1e-7)[0] / (d1 * d2)

    expected = mean(60, 0.4, np.cos(np.radians(3))) / np.sqrt(mean(60, 60, 1) * mean(0.4, 0.4, 1))
    rho = lognormal_correlation(length_1_km=60, length_2_km=0.4, angle_deg=3, distance_km=1)
    assert_allclose(rho, expected, rtol=1e-4)


def test_correlation_is_capped_and_its_distance_follows_latitude():
    assert gamma_correlation(length_1_km=3, length_2_km=3, angle_deg=0) == 0.9999
    assert customary_distance_km(np.array([-23, 23.1, 50, -51])).tolist() == [1, 1.5, 1.5, 1.75]


def assert_exceeded(difference_db, diff_db, percent):
    """The simulated count above `diff_db` is within four deviations of its expectation."""
    expected = SAMPLES * percent / 100
    assert abs((difference_db > diff_db).sum() - expected) < 4 * np.sqrt(expected)


@pytest.mark.parametrize(
    ("median_1", "sigma_1", "median_2", "sigma_2", "rho"),
    [
        (0.5, 1.1, 0.1, 1.4, 0.5),
        (0.3, 1.2, 0.3, 1.2, 0.9999),
        (0.6, 1.0, 0.2, 1.3, 0.999),
        (0.1, 1.5, 0.3, 1.0, 0.99),
    ],
)
def test_lognormal_agrees_with_a_simulation(median_1, sigma_1, median_2, sigma_2, rho):
    spread = np.sqrt(np.expm1(sigma_1**2) * np.expm1(sigma_2**2))
    rho_n = min(np.log1p(rho * spread) / (sigma_1 * sigma_2), 0.9999)
    u, w = np.random.default_rng(1).standard_normal((2, SAMPLES))
    v = rho_n * u + np.sqrt(1 - rho_n**2) * w
    difference_db = median_1 * np.exp(sigma_1 * u) - median_2 * np.exp(sigma_2 * v)
    for percent in (1, 0.1, 0.02):
        diff_db = lognormal_difference(
            median_1_db=median_1,
            sigma_1=sigma_1,
            median_2_db=median_2,
            sigma_2=sigma_2,
            rho=rho,
            percent=percent,
        )
        assert_exceeded(difference_db, diff_db, percent)


@pytest.mark.parametrize(
    ("nu", "beta_1", "beta_2", "rho"),
    [(0.01, 0.06, 0.2, 0.7), (0.05, 0.3, 0.2, 0.95), (2.5, 0.4, 0.5, 0.5)],
)
def test_gamma_agrees_with_a_simulation_of_the_correlated_pair(nu, beta_1, beta_2, rho):
    # Kibble's bivariate gamma, as a negative binomial mixture: it shares nothing with the density.
    random = np.random.default_rng(2)
    shape = nu + random.negative_binomial(nu, 1 - rho, SAMPLES)
    difference_db = (1 - rho) * (random.gamma(shape) / beta_1 - random.gamma(shape) / beta_2)
    for percent in (0.3, 0.1, 0.02):
        diff_db = gamma_difference(nu=nu, beta_1=beta_1, beta_2=beta_2, rho=rho, percent=percent)
        assert_exceeded(difference_db, diff_db, percent)


def test_a_link_that_seldom_fades_more_than_the_other_has_no_differential():
    weak = {"median_1_db": 0.01, "sigma_1": 1, "median_2_db": 1, "sigma_2": 1}
    assert lognormal_difference(**weak, rho=0.99, percent=0.01) == 0


def test_the_fits_are_least_squares_in_ln_a():
    curves_db = np.array([[7.0, 12, 19, 30, 41], [11, 20, 29, 42, 55]])
    median_db, sigma = fit_lognormal(curves_db[:1], FIT_PERCENT)
    expected = np.polyfit(stats.norm.isf(FIT / 100), np.log(curves_db[0]), 1)
    assert_allclose([sigma.item(), np.log(median_db.item())], expected)

    def residuals(x):
        return np.log(
            stats.gamma.isf(FIT / 100, np.exp(x[0])) / np.exp(x[1:, None]) / curves_db
        ).ravel()

    expected = np.exp(optimize.least_squares(residuals, [-4, -2, -2], xtol=1e-12).x)
    assert_allclose(
        np.ravel(fit_gamma(curves_db[:1], curves_db[1:], FIT_PERCENT)), expected, rtol=1e-3
    )


def test_exactly_lognormal_curves_give_the_law_s_own_difference():
    curves_db = [m * np.exp(s * stats.norm.isf(FIT / 100)) for m, s in ((0.5, 1.1), (0.1, 1.4))]
    expected = lognormal_difference(
        median_1_db=0.5, sigma_1=1.1, median_2_db=0.1, sigma_2=1.4, rho=0.53774739, percent=FIT
    )
    assert_allclose(
        DIFFERENTIAL["lognormal"](**pair(*curves_db, 180)).diff_db[0], expected, rtol=1e-5
    )


def test_exactly_gamma_curves_give_the_law_s_own_difference():
    curves_db = [stats.gamma.isf(FIT / 100, 0.01) / beta for beta in (0.06, 0.2)]
    expected = gamma_difference(nu=0.01, beta_1=0.06, beta_2=0.2, rho=0.80570347, percent=FIT)
    assert_allclose(DIFFERENTIAL["gamma"](**pair(*curves_db, 180)).diff_db[0], expected, rtol=1e-4)


@pytest.mark.parametrize("name", ["lognormal", "gamma"])
def test_dry_curves_give_zero_or_the_flagged_upper_bound(name):
    wet, dry = [5, 9, 14, 21, 30], [0] * 5
    diff_db, flags = DIFFERENTIAL[name](**pair(dry, wet))
    assert (diff_db.tolist(), flags.any()) == ([dry], False)
    diff_db, flags = DIFFERENTIAL[name](**pair(wet, dry))
    assert diff_db.tolist() == [wet]
    assert (flags == Flag.UNFITTED).all()
