import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import log_ndtr, ndtri

from georain.core.flags import Flag
from georain.models.copula import (
    CURVE_PERCENT,
    both_exceeded_percent,
    copula,
    curve_att_db,
    curve_outage_percent,
)
from georain.models.correlation import lognormal_correlation
from tests.support import reference

PERCENT = np.array(CURVE_PERCENT)
CURVE_DB = np.array([2.0, 4, 8, 13, 20, 30, 38])
GEOMETRY = {"wanted_length_km": 3, "interferer_length_km": 5, "angle_deg": 40}


def diff_db(wanted_db, interferer_db, percent=PERCENT, **inputs):
    curves = {"wanted_curve_db": wanted_db, "interferer_curve_db": interferer_db}
    return copula(**curves, percent=percent, **GEOMETRY | inputs).diff_db


def random_pairs(count, seed):
    random = np.random.default_rng(seed)
    curves_db = np.cumsum(random.lognormal(0, 0.5, (2, count, 7)) * CURVE_DB**0.6, axis=-1)
    curves_db *= random.lognormal(0, 1.5, (2, count, 1))
    length_km = np.exp(random.uniform(np.log(0.1), np.log(50), (2, count, 1)))
    return {
        "wanted_curve_db": curves_db[0],
        "interferer_curve_db": curves_db[1],
        "wanted_length_km": length_km[0],
        "interferer_length_km": length_km[1],
        "angle_deg": random.uniform(0, 180, (count, 1)),
    }


def test_the_reference():
    table = reference("pairs_copula").drop(columns="pair_id")
    column = {name: values.to_numpy(float).reshape(-1, 7) for name, values in table.items()}
    geometry = {name: column[name][:, :1] for name in GEOMETRY}
    ours_db = diff_db(column["wanted_att_db"], column["interferer_att_db"], **geometry)
    assert_allclose(ours_db, column["diff_db"], rtol=5e-3)

    att_db = {name: column[name] for name in ("wanted_att_db", "interferer_att_db")}
    curves_db = {name.replace("att", "curve"): db for name, db in att_db.items()}
    both_percent = both_exceeded_percent(**curves_db, **geometry, **att_db)
    assert_allclose(both_percent, column["both_percent"], rtol=5e-3)


def test_a_path_that_is_always_beyond_its_limit_leaves_the_other_s_percentage():
    curves_db = {"wanted_curve_db": CURVE_DB, "interferer_curve_db": CURVE_DB}
    limits_db = {"wanted_att_db": [2, 0], "interferer_att_db": 0}
    assert_allclose(both_exceeded_percent(**curves_db, **GEOMETRY, **limits_db), [1, 100])


@pytest.mark.parametrize(
    ("wanted_db", "interferer_db", "length_km", "angle_deg"),
    [
        (CURVE_DB, 0.8 * CURVE_DB, 2.5, 4),
        (CURVE_DB, 1.5 * CURVE_DB**0.9, 5, 70),
        (CURVE_DB, 6 * CURVE_DB, 50, 180),
        ([3, 3, 9, 9.5, 21, 20, 40], [0, 1, 6, 6, 6, 19, 22], 2, 25),
    ],
)
def test_a_simulation(wanted_db, interferer_db, length_km, angle_deg):
    """The draws are widened and weighted, so that 400,000 of them reach 0.001 %."""
    depth, deviate = -np.log(PERCENT / 100), -ndtri(PERCENT / 100)
    curves_db = np.maximum.accumulate(np.maximum([wanted_db, interferer_db], 0.05), axis=1)
    curves_db += 0.001 * np.arange(7)
    spreads = np.polyfit(deviate, np.log(np.maximum(curves_db, 0.1)).T, 1)[0].clip(0.3, 3)
    rho = lognormal_correlation(
        length_1_km=3, length_2_km=length_km, angle_deg=angle_deg, distance_km=1.8
    )
    rho = np.log1p(rho * np.expm1(spreads.mean() ** 2)) / spreads.mean() ** 2

    x, y = draws = np.random.default_rng(5).normal([[2.5], [-1]], 1.4, (2, 400_000))
    weight = 1.4**2 * np.exp((((x - 2.5) ** 2 + (y + 1) ** 2) / 1.4**2 - (draws**2).sum(0)) / 2)

    def att_db(u, curve_db, spread):
        deepest_db = curve_db[6] + 20 * (curve_db[6] - curve_db[2])
        deepest = depth[6] + 20 * (depth[6] - depth[2])
        straight_db = np.interp(-log_ndtr(-u), [*depth, deepest], [*curve_db, deepest_db])
        return straight_db * np.exp(spread * np.minimum(u - deviate[0], 0))

    first_db, second_db = map(att_db, (x, rho * x + np.sqrt(1 - rho**2) * y), curves_db, spreads)
    order = np.argsort(second_db - first_db)
    exceeded = 100 * np.cumsum(weight[order]) / len(x)
    expected_db = np.interp(PERCENT, exceeded, (first_db - second_db)[order])
    top_db = np.maximum.accumulate(wanted_db)
    ours_db = diff_db(wanted_db, interferer_db, interferer_length_km=length_km, angle_deg=angle_deg)
    assert_allclose(ours_db, expected_db.clip(0.15 * top_db, top_db), rtol=0.01)


def test_limits_and_order_on_random_pairs():
    pairs = random_pairs(200, 1)
    percent = [60, 5, *CURVE_PERCENT, 1e-5]
    ours_db = copula(**pairs, percent=percent).diff_db
    top_db = curve_att_db(curve_db=pairs["wanted_curve_db"], percent=percent)
    assert ((ours_db >= 0.15 * top_db) & (ours_db <= top_db)).all()
    assert (np.diff(ours_db) > 0).all()


@pytest.mark.parametrize(("name", "factor"), [("interferer_curve_db", 2), ("angle_deg", 0.5)])
def test_an_interferer_that_fades_more_or_lies_closer_gives_less(name, factor):
    pairs = random_pairs(100, 3)
    pairs["interferer_curve_db"] = pairs["wanted_curve_db"]
    before_db = copula(**pairs, percent=PERCENT).diff_db
    after_db = copula(**pairs | {name: pairs[name] * factor}, percent=PERCENT).diff_db
    assert (after_db <= before_db * 1.005).all()
    assert after_db.sum() < 0.98 * before_db.sum()


def test_a_value_does_not_depend_on_the_rest_of_its_batch():
    pairs = random_pairs(20, 2)
    together_db = copula(**pairs, percent=PERCENT).diff_db
    for row in range(20):
        alone = copula(**{k: v[row] for k, v in pairs.items()}, percent=PERCENT[row % 7])
        assert alone.diff_db.item() == together_db[row, row % 7]


def test_no_rain_and_missing_values():
    dry_db = np.zeros(7)
    assert not diff_db(dry_db, CURVE_DB).any()
    assert_allclose(diff_db(CURVE_DB, dry_db), CURVE_DB - 0.05, rtol=5e-3)
    assert np.isnan(diff_db(CURVE_DB, CURVE_DB, angle_deg=np.nan)).all()
    assert np.isnan(diff_db(CURVE_DB, dry_db * np.nan)).all()
    assert diff_db(np.empty((0, 7)), np.empty((0, 7))).shape == (0, 7)
    with pytest.raises(ValueError, match="one column for each of fit_percent"):
        diff_db(CURVE_DB[:5], CURVE_DB[:5])


def test_measured_curves_have_their_own_points_in_any_order():
    kept = [5, 0, 2, 3]
    gaps_db = np.where(np.isin(np.arange(7), kept), CURVE_DB, np.nan)
    assert_array_equal(
        diff_db([gaps_db, CURVE_DB], CURVE_DB),
        [
            diff_db(CURVE_DB[kept], CURVE_DB[kept], fit_percent=PERCENT[kept]),
            diff_db(CURVE_DB, CURVE_DB),
        ],
    )
    one = {"wanted_curve_db": [9], "interferer_curve_db": [7], "fit_percent": [0.1]}
    result = copula(**one, **GEOMETRY, percent=0.1, wanted_att_db=[9])
    assert (result.diff_db.item(), result.flags.item()) == (9, Flag.UNFITTED)


def test_a_curve_between_and_beyond_its_points():
    percent = [*CURVE_PERCENT, np.sqrt(0.3 * 0.1), 1e-4, 1e-5]
    expected_db = [*CURVE_DB, 6, 38 + 15, 38 + 30]
    assert_allclose(curve_att_db(curve_db=CURVE_DB, percent=percent), expected_db)
    assert_allclose(curve_outage_percent(curve_db=CURVE_DB, margin_db=expected_db), percent)
    shallow_db = curve_att_db(curve_db=CURVE_DB, percent=10)
    assert_allclose(curve_outage_percent(curve_db=CURVE_DB, margin_db=shallow_db), 10)
    outage = curve_outage_percent(curve_db=np.zeros(7), margin_db=[5, 0, -1, np.nan])
    assert_array_equal(outage, [0, 100, 100, np.nan])
