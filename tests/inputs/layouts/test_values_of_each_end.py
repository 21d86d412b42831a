"""Units, duplex channels and losses in registers with one row for each end."""

import re

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import georain
from georain import InputError
from tests.inputs.reading import advice, register_of

A, B, C = "-23.55,-46.63", "-23.51,-46.60", "-23.58,-46.60"


def ends(header, a, b):
    return f"Link ID,Lat,Lon,Freq (MHz),Pol,{header}\nL1,{A},17800,V,{a}\nL1,{B},17800,V,{b}\n"


def assert_values(register, **expected):
    assert not register.unused_flags
    for field, value in expected.items():
        assert_allclose(register.values[field], value, atol=1e-6, err_msg=field)


@pytest.mark.parametrize(
    ("table", "columns", "values", "expected"),
    [
        (
            ends("Power", 28, 14),
            {"eirp_dbm": "Power"},
            {"eirp_dbm_unit": "dBW"},
            {"eirp_dbm": 58, "eirp_b_dbm": 44},
        ),
        (
            ends("Power", 1, 10),
            {},
            {"tx_power_dbm_unit": "W"},
            {"tx_power_dbm": 30, "tx_power_b_dbm": 40},
        ),
        (
            ends("Power,U", "1,W", "10,W"),
            {"tx_power_dbm_unit": "U"},
            {},
            {"tx_power_dbm": 30, "tx_power_b_dbm": 40},
        ),
        (
            ends("Power,U", "1,W", "10,mW"),
            {"tx_power_dbm_unit": "U"},
            {},
            {"tx_power_dbm": 30, "tx_power_b_dbm": 10},
        ),
        (
            ends("Power", 1, 10),
            {},
            {"tx_power_dbm_unit": "W", "tx_power_b_dbm_unit": "mW"},
            {"tx_power_dbm": 30, "tx_power_b_dbm": 10},
        ),
        (
            ends("Gain", 30, 32),
            {},
            {"gain_dbi_unit": "dBd"},
            {"gain_a_dbi": 32.15, "gain_b_dbi": 34.15},
        ),
        (
            ends("Threshold", -100, -104),
            {},
            {"threshold_dbm_unit": "dBW"},
            {"threshold_a_dbm": -70, "threshold_dbm": -74},
        ),
    ],
)
def test_a_unit_reaches_both_ends(table, columns, values, expected):
    assert_values(register_of(table, columns=columns, values=values), **expected)


def test_the_advice_on_a_bare_power_works():
    table = ends("Power,Gain (dBi),Threshold (dBm)", "28,38,-70", "14,34,-70")
    text = " ".join(register_of(table).notes.warnings)
    units = dict(re.findall(r"--set (\w+)=(\w+)", text))
    as_eirp = {field: unit for field, unit in units.items() if "eirp" in field}
    assert_values(register_of(table, values=as_eirp, **advice(text)), eirp_dbm=58, eirp_b_dbm=44)
    in_watts = register_of(table, values={f: u for f, u in units.items() if f not in as_eirp})
    assert_values(in_watts, tx_power_dbm=44.47158, tx_power_b_dbm=41.46128)


def duplex(*rows):
    return "NumFistel,Latitude,Longitude,FreqTxMHz,FreqRxMHz,Polarizacao\n" + "".join(
        f"7,{row}\n" for row in rows
    )


def test_duplex_channels_are_matched_crosswise():
    rows = (f"{A},17800,19360,V", f"{A},17900,19460,V", f"{C},19460,17900,V", f"{B},19360,17800,V")
    register = register_of(duplex(*rows))
    assert_values(register, frequency_ghz=[17.8, 17.9], frequency_b_ghz=[19.36, 19.46])
    assert_allclose(register.locations.b, [[-46.60, -23.51], [-46.60, -23.58]])


def test_one_channel_on_two_polarizations_is_two_links():
    rows = (f"{A},17800,19360,V", f"{A},17800,19360,H", f"{B},19360,17800,H", f"{B},19360,17800,V")
    register = register_of(duplex(*rows))
    assert register.rejections.accepted.tolist() == [True, True]
    assert_values(register, tilt_deg=[90, 0])


def test_two_rows_that_transmit_alike_are_no_link():
    rows = (f"{A},17800,19360,V", f"{B},19360,17800,V", f"{A},17900,19460,V", f"{C},17900,19460,V")
    register = register_of(duplex(*rows))
    assert register.rejections.accepted.tolist() == [True, False, False]
    assert_allclose(register.values["frequency_b_ghz"][0], 19.36)
    assert not register.notes.warnings


@pytest.mark.parametrize(
    ("header", "a", "b", "expected"),
    [
        ("Feeder loss (dB),Other losses (dB)", "3,1", "2,0.5", (4, 2.5)),
        ("Perda no cabo (dB),Outras perdas (dB)", "1,1", "2,2", (2, 4)),
        ("Pérdidas de cable (dB),Otras pérdidas (dB)", "1,1", "2,2", (2, 4)),
    ],
)
def test_the_losses_of_an_end_are_added(header, a, b, expected):
    register = register_of(ends(header, a, b))
    assert_values(register, losses_a_db=expected[0], losses_b_db=expected[1])


@pytest.mark.parametrize("other", ["Cable loss", "Total losses"])
def test_losses_that_may_overlap_are_not_added(other):
    with pytest.raises(InputError, match="losses_a_db could be"):
        register_of(ends(f"Feeder loss,{other}", "3,4", "2,5"))


def test_a_result_with_added_losses_runs_again_and_an_edited_part_is_named(tmp_path):
    header = "Tx power (dBm),Gain (dBi),Feeder loss,Other losses,Threshold"
    (tmp_path / "in.csv").write_text(ends(header, "20,38,3,1,-70", "20,34,2,1,-70"))
    georain.run(tmp_path / "in.csv", tmp_path / "out.csv")
    result = pd.read_csv(tmp_path / "out.csv")
    # 20 + 38 + 34 - 7 dB, less a free-space loss of 132.08 dB and about 0.4 dB for gases.
    assert_allclose(result.rx_level_dbm, -47.4, atol=0.4)
    again = register_of(result.to_csv(index=False))
    assert_values(again, losses_a_db=4, losses_b_db=3)
    assert not again.notes.warnings
    result["Feeder loss A"] = 9
    assert "not the sum" in " ".join(register_of(result.to_csv(index=False)).notes.warnings)
