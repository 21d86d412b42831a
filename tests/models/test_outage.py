import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from georain.models.outage import (
    Outage,
    events_year,
    meets_target,
    scan_percent,
    solve_outage,
    worst_month_percent,
)


def solve(curve, margin_db, dry=False):
    percent, margin_db = scan_percent(), np.array(margin_db, float)
    att_db = np.tile(curve(percent), (len(margin_db), 1))
    dry = np.full(len(margin_db), dry)
    return solve_outage(
        lambda p, _: curve(p), percent=percent, att_db=att_db, margin_db=margin_db, dry=dry
    )


def test_a_power_law_inverts_and_is_bounded_beyond_its_range():
    outage = solve(lambda p: p**-0.5, [4, 10, 1, 1000**0.5, 0.5, 40, 0, -3, np.nan])
    assert_allclose(outage.percent, [1 / 16, 0.01, 1, 0.001, 1, 0.001, 100, 100, np.nan], rtol=1e-8)
    assert outage.bound.tolist() == ["", "", "", "", ">", "<", "", "", ""]


def test_no_rain_is_no_outage_unless_there_is_no_margin():
    outage = solve(np.zeros_like, [10, 0], dry=True)
    assert (outage.percent.tolist(), outage.bound.tolist()) == ([0, 100], ["", ""])


def test_a_curve_that_turns_over_gives_its_largest_percentage():
    outage = solve(lambda p: 10 - (np.log10(p) + 2) ** 2, [9.75])
    assert_allclose(outage.percent, 10**-1.5)


@pytest.mark.parametrize(
    ("percent", "bound", "target", "met"),
    [
        (0.01, "", 99.99, 1),
        (0.0101, "", 99.99, 0),
        (0.001, "<", 99.999, 1),
        (0.001, "<", 99.9999, np.nan),
        (1, ">", 99, 0),
        (1, ">", 98, np.nan),
        (0, "", 100, 1),
        (100, "", 50, 0),
        (np.nan, "", 99.99, np.nan),
    ],
)
def test_a_bound_decides_a_target_only_where_it_can(percent, bound, target, met):
    assert_array_equal(meets_target(Outage(np.array([percent]), np.array([bound])), target), [met])


def test_worst_month_and_events():
    percent = np.array([1e-6, 0.01, 1])
    assert_allclose(worst_month_percent(percent), [12e-6, 0.0518615, 2.85], rtol=1e-6)
    assert_allclose(events_year(np.array([0, 0.01, 1, 100])), [0, 17.9147, 1314, np.nan], rtol=1e-5)
