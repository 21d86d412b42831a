"""Numbers, coordinates and headers: a right value or a clear refusal, never a traceback."""

import contextlib

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from georain import InputError
from georain.core.fields import FIELDS
from georain.inputs.columns import Columns
from georain.io.layer import from_frame
from georain.io.parsing.angles import parse_angles
from georain.io.parsing.numbers import parse_numbers

NOISE = st.text("0123456789.,'\"°º′″ -+−:eEdmsNSWLOGHz\u00a0\n", max_size=14) | st.text(max_size=8)


def mapping(*names):
    columns = Columns(from_frame(pd.DataFrame([range(len(names))], columns=names)), {}, {})
    return {field: header.name for field in FIELDS if (header := columns.find(field))}


@pytest.mark.parametrize(
    ("cells", "decimal", "values"),
    [
        (
            ["23", " 23.5 ", "−1.5", "+2", ".5", "2.3E+10", "２３"],
            None,
            [23, 23.5, -1.5, 2, 0.5, 2.3e10, 23],
        ),
        (["6,815", "6,815.5"], None, [6815, 6815.5]),
        (["6,815", "6,5"], ".", [6.815, 6.5]),
        (["6,815"], ".", [6815]),
        (["23.000"], ",", [23000]),
        (["23.000"], None, [23]),
        (["6,815"], None, [np.nan]),
        (["6,815", "1.5", "1,5"], None, [np.nan, 1.5, 1.5]),
        (["0,001", "23\u00a0000,5", "23'000"], None, [0.001, 23000.5, 23000]),
        (["1,2,3", "12 34", "1..2", "23/38", "17.7-19.7", "--5", "1e999"], None, [np.nan] * 7),
    ],
)
def test_numbers(cells, decimal, values):
    numbers = parse_numbers(pa.array(cells), decimal)
    assert_allclose(numbers.value, values)
    assert (numbers.unreadable == np.isnan(values)).all()


@pytest.mark.parametrize(
    ("cell", "axis", "degrees"),
    [
        ("23°30'00\"S", "lat", -23.5),
        ("23º 30′ 36,0″ s", "lat", -23.51),
        ("23d30m36s", "lat", 23.51),
        ("23d30m36sS", "lat", -23.51),
        ("23 30 36s", "lat", -23.51),
        ("-0:30:00", "lat", -0.5),
        ("46-30-00.0 W", "lon", -46.5),
        ("0463000W", "lon", -46.5),
        ("46,5° O", "lon", -46.5),
        ("L 46 30", "lon", 46.5),
        ("-46.5 W", "lon", -46.5),
        ("23D30M36S", "lat", None),
        ("-23.5 N", "lat", None),
        ("23.5 E", "lat", None),
        ("N 23.5 S", "lat", None),
        ("23.5 30", "lat", None),
        ("23 60", "lat", None),
        ('23° 30"', "lat", None),
        ("23 -30", "lat", None),
    ],
)
def test_angles(cell, axis, degrees):
    value, unreadable = parse_angles(pa.array([cell]), axis)
    assert_allclose(value, np.nan if degrees is None else degrees)
    assert unreadable.item() == (degrees is None)


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=4),
    st.integers(0, 5),
    st.sampled_from(["|.", "|,", ",|.", ".|,", " |,", "'|."]),
    st.sampled_from(["", " MHz", "dB"]),
)
def test_a_written_number_is_read_back(scaled, decimals, style, unit):
    group, mark = style.split("|")
    values = np.array(scaled) / 10**decimals
    cells = [f"{v:,.{decimals}f}".translate({44: group, 46: mark}) + unit for v in values]
    assert_allclose(parse_numbers(pa.array(cells), mark).value, values)


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 5999),
    st.booleans(),
    st.sampled_from(
        [
            "{d}°{m}'{s}\"{h}",
            "{h} {d} {m} {s}",
            "{sign}{d}:{m}:{s}",
            "{d}º {m}′ {s}″ {h}",
            "{sign}{d}d{m}m{s}s",
            "{d}-{m}-{s}{h}",
        ]
    ),
    st.sampled_from(".,"),
)
def test_a_written_angle_is_read_back(d, m, hundredths, west, form, mark):
    seconds = f"{hundredths / 100:.2f}".replace(".", mark)
    cell = form.format(d=d, m=m, s=seconds, h="W" if west else "E", sign="-" * west)
    expected = (d + m / 60 + hundredths / 360_000) * (-1 if west else 1)
    assert_allclose(parse_angles(pa.array([cell]), "lon")[0], expected)


@settings(max_examples=300)
@given(st.lists(NOISE, max_size=4))
def test_noise_is_a_finite_value_or_none(cells):
    column = pa.array(cells, pa.string())
    numbers = parse_numbers(column)
    for value, unreadable in ((numbers.value, numbers.unreadable), parse_angles(column, "lat")):
        assert not np.isinf(value).any()
        assert np.isnan(value[unreadable]).all()
        with_digits = np.array([any(c in "0123456789" for c in cell) for cell in cells], bool)
        assert (unreadable | ~np.isnan(value))[with_digits].all()


@given(
    st.sampled_from(
        [
            "a b",
            "1 2",
            "0 1",
            "tx rx",
            "near far",
            "from to",
            "start end",
            "hub subscriber",
            "origem destino",
            "A Z",
        ]
    ),
    st.sampled_from(["lon lat", "long lat", "longitude latitude", "longitud latitud", "x y"]),
    st.sampled_from(
        [
            "{end} {axis}",
            "{axis} {end}",
            "site {end} {axis}",
            "{axis} {end} (deg)",
            "{end} {axis} wgs84",
        ]
    ),
    st.sampled_from([str, str.upper, str.title]),
    st.sampled_from([" ", "_", "-", ".", "camel"]),
    st.randoms(),
)
def test_ends_are_recognised_by_their_words(ends, axes, form, case, separator, random):
    def spell(text):
        return (
            text.title().replace(" ", "")
            if separator == "camel" and len(axes) > 3
            else case(text).replace(" ", separator[:1].strip("c") or "_")
        )

    names = [
        spell(form.format(end=end, axis=axis)) for end in ends.split() for axis in axes.split()
    ]
    found = mapping(*random.sample(names, 4))
    assert [found.get(field) for field in ("lon_a", "lat_a", "lon_b", "lat_b")] == names


@given(st.lists(NOISE | st.sampled_from(["lat", "lat a", "freq", "id"]), min_size=1, max_size=6))
def test_any_header_is_mapped_or_refused(names):
    with contextlib.suppress(InputError):
        assert set(mapping(*names).values()) <= set(names)


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("FreqMHz", "frequency_ghz"),
        ("freqghz", "frequency_ghz"),
        ("frequency_", "frequency_ghz"),
        ("Frecuencia central (MHz)", "frequency_ghz"),
        ("Tx frequency licensed", "frequency_ghz"),
        ("polarizati", "polarization"),
        ("Polarización (H/V)", "polarization"),
        ("fade_margi", "fade_margin_db"),
        ("Margen de desvanecimiento", "fade_margin_db"),
        ("Potência TX (dBm)", "tx_power_dbm"),
        ("Ganho da antena A (dBi)", "gain_a_dbi"),
        ("RxGain", "gain_b_dbi"),
        ("Sensibilidad", "threshold_dbm"),
        ("Required C/I (dB)", "required_si_db"),
        ("Availability target [%]", "target_percent"),
        ("Longitud (km)", "length_km"),
        ("Elevation (m)", "altitude_m"),
        ("Sat. longitude", "satellite_lon_deg"),
        ("Nome do enlace", "link_id"),
        ("LATB", "lat_b"),
        ("Frequency band", None),
        ("Return loss (dB)", None),
        ("Path loss (dB)", None),
        ("Rx power (dBm)", None),
        ("Profit margin", None),
        ("Availability (%)", None),
        ("shape_length", None),
        ("Unnamed: 0", None),
    ],
)
def test_headers(name, field):
    assert mapping(name) == ({field: name} if field else {})


def test_two_candidates_are_both_named_and_an_exact_name_is_no_tie():
    with pytest.raises(InputError, match=r"'Freq' or 'Frequency'.*--column"):
        mapping("Freq", "Frequency")
    assert mapping("TX Freq", "RX Freq") == {
        "frequency_ghz": "TX Freq",
        "frequency_b_ghz": "RX Freq",
    }
    assert mapping("frequency_ghz", "frequency_mhz") == {"frequency_ghz": "frequency_ghz"}
