"""The table of radios is read in any usual form, and a bad one is refused with its row."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, Options
from georain.inputs.radios.catalogue import Catalogue
from georain.inputs.radios.etsi import EtsiLimits
from georain.inputs.radios.table import read_radio_table
from tests.support import ROOT, reference, shared

HEADER = "radio,mode,capacity_mbps,threshold_dbm,required_si_db,tx_power_dbm"
ROWS = ["R,QPSK,40,-86,8,23", "R,256QAM,175.5,-67,27,20"]


@pytest.fixture
def table(tmp_path):
    def table(*lines):
        (tmp_path / "mine.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_radio_table(tmp_path / "mine.csv")

    return table


def assert_is_the_plain_table(radios):
    (radio,) = radios
    assert radio.sets.name.tolist() == [["QPSK", "256QAM"]]
    for name, expected in {
        "capacity_mbps": [40, 175.5],
        "threshold_dbm": [-86, -67],
        "required_si_db": [8, 27],
        "tx_power_dbm": [23, 20],
    }.items():
        assert_allclose(getattr(radio.sets, name), [expected], atol=0.01)


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, *ROWS[::-1]],
        ["Model,Modulation,Throughput (Mbit/s),Rx sensitivity (dBm),Min SNR,Max Tx power", *ROWS],
        ["Radio model,MCS,Mb/s,RSL threshold BER 1e-6,Required C/I (dB),Output power (dBm)", *ROWS],
        [
            "Equipamento modelo;Modulação;Capacidade (Gbps);Limiar (dBW);SINR;Potência (mW)",
            "R;QPSK;0,04;-116;8;199,5",
            "r ;256QAM;0,1755;−97;27;100",
        ],
        [HEADER, "R,QPSK,40 Mbit/s,-86 dBm,8 dB,23 dBm", "R,256QAM,175500 kbps,-67,27,0.1 W"],
    ],
)
def test_headers_and_units(table, lines):
    radios, notes = table(*lines)
    assert_is_the_plain_table(radios)
    assert notes.warnings == notes.remarks == []


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "json"])
def test_other_formats(tmp_path, suffix):
    frame = pd.DataFrame([row.split(",") for row in ROWS], columns=HEADER.split(","))
    path = tmp_path / f"mine.{suffix}"
    if suffix == "xlsx":
        with pd.ExcelWriter(path) as book:
            frame.head(1).to_excel(book, sheet_name="Old", index=False)
            frame.to_excel(book, sheet_name="Radios", index=False)
    else:
        frame.to_parquet(path) if suffix == "parquet" else frame.to_json(path, orient="records")
    assert_is_the_plain_table(read_radio_table(path)[0])


def test_the_least_table_is_named_after_its_file(table):
    (radio,), _ = table("Capacity,Threshold", "100,-70", "50,-80")
    assert (radio.name, radio.sets.name.tolist()) == ("mine", [["50 Mbit/s", "100 Mbit/s"]])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("R,X,,-60,30,20", "row 4: capacity_mbps is missing"),
        ("R,X,200,60,30,20", "row 4: threshold_dbm is outside -200 to 0"),
        ("R,X,fast,-60,30,20", "row 4: capacity_mbps is not a number"),
        (",X,200,-60,30,20", "row 4: radio is missing"),
        ("R,X,200,-60,30,", "row 4: tx_power_dbm is missing. Give it for every mode"),
        ("R,X,200,-60,30", "row 4: the row has fewer cells"),
        ("R,X,40,-85,9,23", "rows 2 and 4: two modes of one radio have the same capacity"),
        ("R,X,200,-76,30,20", "rows 3 and 4: two modes of one radio are out of order"),
    ],
)
def test_a_bad_row_is_named(table, row, message):
    with pytest.raises(InputError, match=f"mine.csv, {message}"):
        table(HEADER, *ROWS, row)


def test_missing_and_doubtful_columns(table):
    with pytest.raises(InputError, match=r"'Threshold 1e-3' or 'Threshold 1e-6'.*No column holds"):
        table("Mode,Threshold 1e-3,Threshold 1e-6", "QPSK,-88,-86")
    _, notes = table("Capacity,Threshold,C/I for 3 dB,Price", "50,-80,15,900")
    assert "'C/I for 3 dB' was not used. If it is required_si_db" in notes.warnings[0]
    assert notes.remarks == ["mine.csv: Columns that were not used: 'Price'."]


def test_the_band_and_the_width_choose_the_modes(table):
    rows = ["18,28,100,-70", "18,56,200,-67", "23,28,101,-69", "23,28,150,-60"]
    (radio,), _ = table("Band (GHz),Channel width (MHz),Capacity,Threshold", *rows)
    frequency_ghz = np.array([19.7, 17.7, 21.2, 23, 23, 18, 38])
    modes, reasons = radio.modes(frequency_ghz, np.array([27.5, 55, 30, np.nan, 56, np.nan, 28]))
    assert modes.capacity_mbps[:4, 0].tolist() == [100, 200, 101, 101]
    assert modes.exists[:4].sum(axis=1).tolist() == [1, 1, 2, 2]
    assert list(reasons[:4]) == [""] * 4
    for reason, words in zip(
        reasons[4:], ("no modes for", "28, 56 MHz", "18, 23 GHz"), strict=True
    ):
        assert words in reason


def test_a_changed_file_is_read_again(tmp_path):
    path = tmp_path / "mine.csv"
    for name in ("first", "the second"):
        path.write_text(f"radio,capacity_mbps,threshold_dbm\n{name},50,-80")
        assert list(Catalogue.of(Options(radios=path)).radios) == [name, "etsi-limits"]


def test_the_example_is_read_without_notes():
    radios, notes = read_radio_table(ROOT / "examples" / "radios.csv")
    assert [radio.name for radio in radios] == ["Invented access", "Invented backhaul"]
    assert notes.warnings == notes.remarks == []


def test_the_built_in_radio_has_the_limits_of_the_standard():
    classes = pd.read_csv(shared("link-design/radio_classes.csv"))
    band = {5.93: 0, 11.7: 0, 12.75: 1, 15.35: 1, 17.7: 2, 19.7: 2, 21.2: 3, 23.6: 3, 24.5: 4}
    band |= {29.5: 4, 31: 5, 33.4: 5, 37: 6, 43.5: 6}
    modes, reasons = EtsiLimits().modes(np.array([*band]), np.full(len(band), 28))
    assert_allclose(modes.threshold_dbm, classes.filter(like="rsl").T.iloc[[*band.values()]])
    assert_allclose(modes.capacity_mbps[0], classes.min_mbps_28mhz)
    assert not reasons.any()


def test_the_built_in_radio_scales_with_the_width():
    modes, reasons = EtsiLimits().modes(np.array([23, 23, 80, 5]), np.array([np.nan, 56, 28, 28]))
    assert modes.capacity_mbps[:2, 0].tolist() == [32, 64]
    assert_allclose(modes.threshold_dbm[:2, 0], [-80, -76.99], atol=0.005)
    assert_allclose(modes.required_si_db[0], reference("qam_snr").iloc[:9, 1], atol=1e-6)
    assert all("no modes outside 5.9 to 43.5 GHz" in reason for reason in reasons[2:])
