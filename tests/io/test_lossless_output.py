"""Nothing is lost or changed on the way into a file: later parts of a layer, or a user's values."""

import pandas as pd
import pyarrow as pa
import pytest
from openpyxl import load_workbook

import georain
from georain.io.layer import Layer
from georain.io.write import write_results
from tests.support import read, save, star

READERS = {
    ".csv": pd.read_csv,
    ".xlsx": pd.read_excel,
    ".parquet": pd.read_parquet,
    ".gpkg": lambda path: read(path, "values"),
}


@pytest.mark.parametrize("suffix", READERS)
def test_a_layer_written_in_parts_has_every_row_under_one_header(tmp_path, suffix):
    parts = [("values", Layer(pa.table({"n": part}))) for part in ([1, 2], [3], [4, 5])]
    (path,) = write_results(tmp_path / f"out{suffix}", iter(parts), ["values"])
    assert READERS[suffix](path).n.tolist() == [1, 2, 3, 4, 5]


def test_a_workbook_keeps_every_digit_of_a_long_id(tmp_path):
    """A spreadsheet shows 15 digits of a number, so a longer one must be stored as text."""
    links = save(star(0, 5, link_id=1234567890123456), tmp_path / "links.gpkg")
    georain.run(links, tmp_path / "out.xlsx")
    header, row = load_workbook(tmp_path / "out.xlsx")["link_attenuation"].values
    assert row[header.index("link_id")] == "1234567890123456"


def test_codes_in_a_text_table_keep_their_digits(tmp_path):
    (tmp_path / "links.csv").write_text(
        "lon_a,lat_a,lon_b,lat_b,frequency_ghz,postcode,serial\n"
        "-46.6,-23.5,-46.65,-23.55,23,01310,12345678901234567890\n"
    )
    links = read(georain.run(tmp_path / "links.csv").outputs[0])
    assert (links.postcode.item(), links.serial.item()) == ("01310", "12345678901234567890")


def test_whole_numbers_in_one_input_do_not_round_those_of_the_next(tmp_path):
    inputs = [
        save(star(0, 5, mast=30), tmp_path / "a.gpkg"),
        save(star(90, 5, mast=22.5), tmp_path / "b.gpkg"),
    ]
    georain.run(inputs, tmp_path / "out.gpkg")
    assert read(tmp_path / "out.gpkg").mast.tolist() == [30, 22.5]
