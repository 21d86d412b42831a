"""Multipath by P.530, against an independent implementation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.climate.refractivity import gradient_and_roughness
from georain.models import multipath, outage
from tests.support import reference


def path_of(table):
    names = {"length_km": "length_km", "altitude_a_m": "h1_m", "altitude_b_m": "h2_m"}
    return {name: table[column].to_numpy(float) for name, column in names.items()}


def test_the_curve_at_any_depth():
    table = reference("multipath_curve")
    percent = multipath.fade_percent(
        fade_db=table.fade_db.to_numpy(), occurrence_percent=table.p0_percent.to_numpy()
    )
    assert_allclose(percent, table.worst_month_percent, rtol=1e-6)


def test_the_maps_are_those_of_the_lowest_65_m():
    dn1, roughness_m = gradient_and_roughness(np.array([-46.63, -0.2]), np.array([-23.55, 51.5]))
    assert_allclose(dn1, [-293.0756427, -121.5064], rtol=1e-6)
    assert_allclose(roughness_m, [241.4566, 39.62], rtol=1e-6)


def test_edition_17():
    table = reference("multipath_p530_17")
    dn1, roughness_m = gradient_and_roughness(table.lon.to_numpy(), table.lat.to_numpy())
    path = path_of(table) | {"frequency_ghz": table.frequency_ghz.to_numpy(), "dn1": dn1}
    detailed = multipath.p530_17_occurrence_percent(**path, roughness_m=roughness_m)
    assert_allclose(detailed, table.p0_percent, rtol=1e-6)
    quick = multipath.p530_17_quick_occurrence_percent(**path)
    assert_allclose(quick, table.p0_quick_percent, rtol=1e-6)
    start_db = multipath.transition_db(occurrence_percent=detailed)
    assert_allclose(start_db, table.transition_db, rtol=1e-6)
    step_db = multipath.year_conversion_db(latitude_deg=table.lat.to_numpy(), **path_of(table))
    assert_allclose(step_db, table.delta_g_db, rtol=1e-6)


def test_edition_18():
    table = reference("multipath_p530_18_19")
    occurrence = multipath.p530_18_occurrence_percent(
        **path_of(table),
        frequency_ghz=table.frequency_ghz.to_numpy(),
        mean_ground_m=table.mean_ground_m.to_numpy(),
        log_k=table.given_log_k.to_numpy(),
        dn75=table.given_dN75.to_numpy(),
    )
    assert_allclose(occurrence, table.p0_percent, rtol=1e-6)


def test_the_year_of_edition_19_undoes_the_worst_month():
    percent = np.geomspace(1e-7, 3, 40)
    worst = outage.worst_month_percent(percent)
    assert_allclose(multipath.p841_year_percent(worst_month_percent=worst), percent)
    assert multipath.p841_year_percent(worst_month_percent=24.7) == pytest.approx(10, rel=1e-3)


def test_a_deeper_fade_is_rarer_within_the_range_of_the_method():
    random = np.random.default_rng(1)
    percent = multipath.fade_percent(
        fade_db=np.linspace(0, 60, 241),
        occurrence_percent=10 ** random.uniform(-6, np.log10(2000), (200, 1)),
        conversion_db=random.uniform(0, 10.8, (200, 1)),
    )
    assert (np.diff(percent) < 0).all()


def test_extreme_factors_give_a_percentage_and_missing_ones_give_none():
    occurrence = np.array([0, 1e-300, 1e-21, 1e-20, 1e5, 1e9, 1e120])[:, None]
    depth_db = [-5, 0, 1e-9, 1, 20, 100, 1000, np.inf]
    percent = multipath.fade_percent(fade_db=depth_db, occurrence_percent=occurrence)
    assert ((percent >= 0) & (percent <= 100)).all()
    assert_allclose(percent[:, 0], percent[:, 1])
    missing = multipath.fade_percent(fade_db=[np.nan, 10], occurrence_percent=[1, np.nan])
    assert np.isnan(missing).all()
