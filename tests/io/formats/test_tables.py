import csv

import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook

import georain
from georain.core.errors import InputError
from georain.io.read import read_source
from tests.io.formats.reading import FAULTS, run, write
from tests.support import GEOD

NUMBERED = {"link_id": "#1", "lat_a": "#3", "lon_a": "#4", "lat_b": "#6", "lon_b": "#7"}
NUMBERED["frequency_ghz"] = "#9"
BARE = (FAULTS / "no_header_list_cell.txt").read_text()
LINKS = [["from", "to", "frequency"], ["p", "q", 23]]


def workbook(folder, **sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "x.xlsx")
    return folder / "x.xlsx"


def test_the_only_sheet_with_a_table_is_taken(tmp_path):
    assert run(FAULTS / "notes_sheet.xlsx", tmp_path)[1].frequency_ghz.tolist() == [18, 18, 15]


@pytest.mark.parametrize(
    "notes",
    [
        [["Autor", "Maria"], ["Data", "2024-03-01"], ["Versão", 3]],
        [["Column", "Meaning", "Remark"], ["frequency", "The carrier", "as licensed"]],
        LINKS[:1],
    ],
)
def test_a_sheet_of_notes_is_named_and_not_read(notes, tmp_path):
    source = read_source(workbook(tmp_path, Notas=notes, Enlaces=LINKS))
    assert (source.name, "Notas" in source.notes.remarks[0]) == ("Enlaces", True)


def test_of_two_tables_the_user_chooses(tmp_path):
    with pytest.raises(InputError, match=r"several layers.*One, Two"):
        read_source(workbook(tmp_path, One=[["p", "q", "r"], [1.5, 2, 3]], Two=LINKS))


def test_a_stray_cell_in_the_far_corner_is_one_rejected_row(tmp_path):
    summary, links = run(FAULTS / "sparse_corner.xlsx", tmp_path)
    assert (len(links), list(summary.rejected_rows.values())) == (1, [[1_048_576]])


def test_columns_by_number_need_no_header(tmp_path):
    with pytest.raises(InputError, match=r"no header row.*--column.*#3 '41.10'"):
        georain.check(FAULTS / "no_header_list_cell.txt")
    _, links = run(FAULTS / "no_header_list_cell.txt", tmp_path, columns=NUMBERED)
    assert links.link_id.tolist() == ["100001", "100002", "100003"]
    assert_allclose(links.frequency_ghz, [11.485, 11.605, 6.1231])
    assert_allclose(links.length_km[0] * 1000, GEOD.inv(-85.2, 41.1, -85.6, 41.2)[2])


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "xlsx"])
@pytest.mark.parametrize("title", [[], [["Links of the north"]]])
@pytest.mark.parametrize("first", ["41.5", "unknown"])
def test_no_row_is_lost_as_a_header(separator, title, first, tmp_path):
    rows = [["L1", "Active", first, first], *(["Lx", "Active", "41.25", "85.5"],) * 3]
    if separator == "xlsx":
        path = workbook(tmp_path, Links=title + rows)
    elif title and separator == " ":
        return  # A title of four words is a header of four columns.
    else:
        path = write(tmp_path / "x.txt", "\n".join(map(separator.join, title + rows)))
    assert [list(row.values()) for row in read_source(path).layer.table.to_pylist()] == rows


def test_an_empty_column_is_counted_where_there_is_no_header(tmp_path):
    paths = write(tmp_path / "x.csv", "1,,,4\n"), workbook(tmp_path, A=[[1, None, None, 4]])
    for path in paths:
        assert read_source(path).layer.table.column(3).to_pylist() == ["4"]


def test_a_list_of_different_numbers_rejects_its_row_only_if_it_is_used(tmp_path):
    text = BARE.replace("['011605.00000000']", "[11605, 11645]").replace("300.0m", "[1, 2]")
    summary, _ = run(write(tmp_path / "x.txt", text), tmp_path, columns=NUMBERED)
    assert summary.rejected_rows == {"frequency_ghz is a list of different numbers": [2]}


def test_names_that_look_like_formulas_survive_csv(tmp_path):
    georain.run(FAULTS / "formula_header.csv", tmp_path / "out.csv")
    assert "'=col" in (tmp_path / "out.csv").read_text(encoding="utf-8")
    table = read_source(tmp_path / "out.csv").layer.table
    assert table.select(["=col", "-3 dB width"]).to_pylist() == [{"=col": "a", "-3 dB width": "b"}]


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_long_cell_is_read_up_to_the_limit(quote, tmp_path, monkeypatch):
    path = write(tmp_path / "x.csv", f"f,note\n23,{quote}{'x' * 140_000}{quote}\n18,y\n")
    before = csv.field_size_limit()
    assert len(read_source(path).layer.table["note"][0].as_py()) == 140_000
    assert csv.field_size_limit() == before
    monkeypatch.setenv("GEORAIN_MAX_CELL_CHARACTERS", "100000")
    with pytest.raises(InputError, match=r"line 2.*limit of 100,000.*GEORAIN_MAX_CELL_CHARACTERS"):
        read_source(path)


def test_one_very_wide_row_is_rejected_alone(tmp_path):
    path = write(tmp_path / "x.csv", "f,pol\n23,V\n23,V\n18,H" + ",x" * 10_000 + "\n")
    assert read_source(path).faults.tolist() == ["", "", "the row has more cells than the header"]


@pytest.mark.parametrize(
    ("last", "is_total"), [("TOTAL,12.5,41", True), ("Total HQ,6.1,23", False)]
)
def test_a_row_of_totals_is_not_a_link(last, is_total, tmp_path):
    path = write(tmp_path / "x.csv", f"id,lat,f\np,6.2,18\nq,6.3,23\n{last}\n")
    assert ["total" in fault for fault in read_source(path).faults] == [False, False, is_total]


def test_the_marks_of_a_block_of_code_are_not_rows(tmp_path):
    path = write(tmp_path / "x.csv", "```csv\nlat,f\n6.2,18\n```\n")
    assert read_source(path).layer.table.to_pylist() == [{"lat": "6.2", "f": "18"}]
