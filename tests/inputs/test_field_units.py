"""A unit in a header or in a cell reaches the results."""

import pytest
from numpy.testing import assert_allclose

from georain import GeorainWarning, predict_links, predict_stations
from tests.support import star, stations


@pytest.mark.parametrize("in_cell", [False, True], ids=["header", "cell"])
@pytest.mark.parametrize(
    ("word", "unit", "value", "field", "expected"),
    [
        ("Altitude", "ft", 2500, "altitude_m", 762),
        ("Altitude", "feet", 2500, "altitude_m", 762),
        ("Altitude", "km", 0.76, "altitude_m", 760),
        ("Elevation angle", "rad", 0.5, "elevation_deg", 28.64788976),
        ("Frequency", "kHz", 12_500_000, "frequency_ghz", 12.5),
    ],
)
def test_a_station_in_other_units(word, unit, value, field, expected, in_cell):
    given = {word: f"{value} {unit}"} if in_cell else {f"{word} ({unit})": value}
    usual = stations(-46.6, -23.5, elevation_deg=40.0, altitude_m=100.0)
    found = predict_stations(usual.drop(columns=field).assign(**given))
    same = predict_stations(usual.assign(**{field: expected}))
    assert_allclose(found[field], expected)
    assert_allclose(found.att_db_p0_01, same.att_db_p0_01)


def test_a_rain_rate_in_inches():
    assert_allclose(predict_links(star(0, 5, local_rain_mmh_p0_01="2 in/h")).rain_mmh_p0_01, 50.8)


@pytest.mark.parametrize(
    ("unit", "length"), [("km", 16.09344), ("m", 16_093.44), ("mi", 10), ("ft", 52_800)]
)
def test_a_stated_length_may_be_five_percent_from_the_geometry(unit, length):
    stated = {f"Length ({unit})": [length * share for share in (0.96, 1.04, 0.94, 1.06)]}
    with pytest.warns(GeorainWarning):
        links = predict_links(star([0, 90, 180, 270], 16.09344, **stated))
    assert links["flags"].str.contains("length_mismatch").tolist() == [False, False, True, True]
