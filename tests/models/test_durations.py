import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from georain.models.durations import fit_durations


@pytest.mark.parametrize(
    ("name", "truth", "parameters"),
    [
        ("weibull2", stats.weibull_min(0.8, 0, 120), (0.8, 120, 0)),
        ("weibull3", stats.weibull_min(0.7, 40, 90), (0.7, 90, 40)),
        ("weibull3", stats.weibull_min(1.6, 25, 200), (1.6, 200, 25)),
        ("lognormal", stats.lognorm(1.2, 0, 60), (1.2, 60, 0)),
    ],
)
def test_known_parameters_are_recovered_from_sampled_durations(name, truth, parameters):
    duration_s = np.maximum(np.round(truth.rvs(5000, random_state=13) / 2), 1) * 2
    fits = {law.law: (law, distance, aic) for law, distance, aic in fit_durations(duration_s, 2)}
    law, distance, aic = fits[name]
    assert_allclose([law.shape, law.scale_s, law.location_s], parameters, rtol=0.05)
    assert distance < 1.36 / np.sqrt(5000)
    assert aic == min(aic for *_, aic in fits.values())


def test_with_fine_samples_the_fits_are_scipy_s():
    duration_s = stats.weibull_min(1.3, 0, 100).rvs(300, random_state=14).round(2)
    (weibull, distance, _), _, (lognormal, *_) = fit_durations(duration_s, 0.01)
    expected = stats.weibull_min.fit(duration_s, floc=0)
    assert_allclose([weibull.shape, weibull.scale_s], expected[::2], rtol=1e-4)
    assert_allclose(
        distance, stats.kstest(duration_s, "weibull_min", expected).statistic, atol=1e-3
    )
    assert_allclose(
        [lognormal.shape, lognormal.scale_s], stats.lognorm.fit(duration_s, floc=0)[::2], rtol=1e-4
    )


def test_fades_whose_end_was_not_seen_are_censored_as_by_scipy():
    true_s = stats.weibull_min(1.3, 0, 100).rvs(400, random_state=25).round(2)
    watched_s = stats.expon(0, 150).rvs(400, random_state=26).round(2) + 0.005
    ended = true_s < watched_s
    seen = stats.CensoredData(true_s[ended], right=watched_s[~ended])
    seen_s = np.where(ended, true_s, watched_s + 0.005)
    (weibull, distance, _), _, (lognormal, *_) = fit_durations(seen_s, 0.01, ended)
    expected = stats.weibull_min.fit(seen, floc=0)
    assert_allclose([weibull.shape, weibull.scale_s], expected[::2], rtol=1e-4)
    assert_allclose(
        [lognormal.shape, lognormal.scale_s], stats.lognorm.fit(seen, floc=0)[::2], rtol=1e-4
    )
    around_s = np.append(true_s[ended] - 0.004, true_s[ended] + 0.004)
    gaps = stats.ecdf(seen).sf.evaluate(around_s) - stats.weibull_min.sf(around_s, *expected)
    assert_allclose(distance, np.abs(gaps).max(), atol=1e-3)


def test_too_few_events_or_durations_are_not_fitted():
    assert fit_durations(np.arange(1.0, 20), 1) == fit_durations(np.tile([60.0, 120], 50), 60) == []
