"""Every unit conversion, against the definition of the unit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.io.parsing.units import CONVERSIONS, frequency_unit, unit_named

# The field's unit, the unit given, a value in that unit, and the same value in the field's unit.
# By definition an inch is 25.4 mm, a foot is 12 inches and a mile is 5,280 feet.
EQUIVALENTS = [
    ("Mbit/s", "mbps", 155, 155),
    ("Mbit/s", "gbps", 2.5, 2500),
    ("Mbit/s", "kbps", 2048, 2.048),
    ("GHz", "ghz", 23, 23),
    ("GHz", "mhz", 23_000, 23),
    ("GHz", "khz", 23e6, 23),
    ("GHz", "hz", 23e9, 23),
    ("MHz", "ghz", 0.028, 28),
    ("MHz", "mhz", 28, 28),
    ("MHz", "khz", 28_000, 28),
    ("MHz", "hz", 28e6, 28),
    ("dB", "db", 35, 35),
    ("dBm", "dbm", 18, 18),
    ("dBm", "dbw", -12, 18),
    ("dBm", "mw", 100, 20),
    ("dBm", "w", 10, 40),
    ("dBm", "kw", 0.1, 50),
    ("dBi", "dbi", 38, 38),
    ("dBi", "db", 38, 38),
    ("dBi", "dbd", 10, 12.15),
    ("%", "percent", 99.99, 99.99),
    ("°", "deg", 30, 30),
    ("°", "rad", np.pi / 6, 30),
    ("m", "m", 760, 760),
    ("m", "km", 0.76, 760),
    ("m", "ft", 2500, 762),
    ("km", "km", 7.5, 7.5),
    ("km", "m", 7500, 7.5),
    ("km", "mi", 10, 16.09344),
    ("km", "ft", 52_800, 16.09344),
    ("mm/h", "mmh", 42, 42),
    ("mm/h", "inh", 2, 50.8),
    ("K", "k", 280, 280),
    ("m", "cm", 120, 1.2),
    ("dBW", "dbw", 58, 58),
    ("dBW", "dbm", 88, 58),
    ("dBW", "w", 100, 20),
    ("dBW", "kw", 10, 40),
    ("dB/K", "dbk", 22, 22),
    ("fraction", "fraction", 0.65, 0.65),
    ("fraction", "percent", 65, 0.65),
    ("log", "log10", -4.5, -4.5),
    ("N-units", "nunits", 40, 40),
    ("subscribers", "headcount", 30, 30),
]


@pytest.mark.parametrize(("own", "given", "value", "expected"), EQUIVALENTS)
def test_a_conversion_follows_the_definition(own, given, value, expected):
    assert_allclose(CONVERSIONS[own][given](np.array([value], float)), expected, rtol=1e-12)


def test_every_conversion_has_a_known_equivalent():
    offered = {(own, given) for own, conversions in CONVERSIONS.items() for given in conversions}
    assert offered == {(own, given) for own, given, _, _ in EQUIVALENTS}


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        ("ft", "ft feet"),
        ("m", "m metres meters metros"),
        ("mi", "mi mile miles"),
        ("rad", "rad radians"),
        ("deg", "° degrees graus"),
        ("w", "watt watts"),
        ("mmh", "mm/h mm/hr"),
        ("inh", "in/h in/hr"),
    ],
)
def test_other_spellings_name_the_same_unit(unit, words):
    assert {unit_named(word) for word in words.split()} == {unit}


@pytest.mark.parametrize(("unit", "per_ghz"), [("ghz", 1), ("mhz", 1e3), ("khz", 1e6), ("hz", 1e9)])
@pytest.mark.parametrize("frequency_ghz", [1, 23, 290])
def test_a_frequency_without_a_unit_is_recognised_by_its_size(unit, per_ghz, frequency_ghz):
    assert frequency_unit(np.array([frequency_ghz * per_ghz], float)) == unit
