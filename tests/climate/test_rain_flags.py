"""A doubtful rain curve is flagged at both ends of its range."""

import pytest

from georain import predict_links
from tests.support import star


def test_a_rate_three_times_above_or_below_the_map_is_flagged():
    mapped_mmh = predict_links(star(0, 5)).rain_mmh_p0_01.item()
    own_mmh = [mapped_mmh * factor for factor in (0.32, 0.35, 2.9, 3.1)]
    links = predict_links(star([0] * 4, 5, local_rain_mmh_p0_01=own_mmh))
    assert links["flags"].str.contains("rain_scaled").tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("percent", "beyond"), [(0.003, True), (0.01, False), (0.1, False), (0.3, True)]
)
def test_a_percentage_beyond_the_given_rates_is_flagged(percent, beyond):
    link = star(0, 5, local_rain_mmh_p0_01=60, local_rain_mmh_p0_1=20)
    assert ("rain_extrapolated" in predict_links(link, percent=percent)["flags"].item()) == beyond
