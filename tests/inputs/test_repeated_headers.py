"""Tables that repeat their header row, or the name of a column."""

import pandas as pd
import pytest
from openpyxl import Workbook

import georain
from tests.support import read

HEADER = "link_id,lon_a,lat_a,lon_b,lat_b,frequency_ghz,polarization"
FIRST = "first,-46.6,-23.5,-46.65,-23.55,23,V"
SECOND = "second,-46.6,-23.5,-46.55,-23.55,18,H"


@pytest.fixture(params=["csv", "quoted csv", "xlsx"])
def run(request, tmp_path):
    """Plain text, quoted text and workbooks each have their own reader."""

    def run(*lines, **options):
        rows = [line.split(",") for line in lines]
        path = tmp_path / f"links.{request.param.split()[-1]}"
        if request.param == "xlsx":
            book = Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        else:
            quote = '"' if request.param == "quoted csv" else ""
            path.write_text("\n".join(",".join(quote + c + quote for c in row) for row in rows))
        summary = georain.run(path, tmp_path / "out.gpkg", overwrite=True, **options)
        return summary, read(summary.outputs[0])

    return run


def rejected_rows(summary):
    return sorted(row for rows in summary.rejected_rows.values() for row in rows)


@pytest.mark.parametrize(
    ("lines", "link_rows", "header_rows"),
    [
        ((HEADER, FIRST, HEADER, SECOND), [2, 4], [3]),
        ((HEADER, FIRST, HEADER, SECOND, HEADER), [2, 4], [3, 5]),
    ],
)
def test_a_header_row_in_the_body_is_rejected_and_no_link_is_lost(
    run, lines, link_rows, header_rows
):
    _, expected = run(HEADER, FIRST, SECOND)
    summary, links = run(*lines)
    assert links.link_id.tolist() == ["first", "second"]
    assert (links.source_row.tolist(), rejected_rows(summary)) == (link_rows, header_rows)
    assert links.frequency_ghz.tolist() == [23, 18]
    assert links.att_db_p0_01.tolist() == expected.att_db_p0_01.tolist()


def test_a_later_header_with_one_more_name_hides_no_earlier_link(run):
    summary, links = run(f"{HEADER},", f"{FIRST},", f"{HEADER},note", f"{SECOND},new")
    assert (links.link_id.tolist(), rejected_rows(summary)) == (["first", "second"], [3])


def test_a_header_row_directly_under_itself_loses_no_link(run):
    _, links = run(HEADER, HEADER, FIRST, SECOND)
    assert links[["link_id", "source_row", "frequency_ghz", "tilt_deg"]].to_numpy().tolist() == [
        ["first", 3, 23, 90],
        ["second", 4, 18, 0],
    ]


def test_columns_of_one_name_are_all_kept(run):
    _, links = run(f"{HEADER},note,note,Note", f"{FIRST},x,y,z")
    assert [links[name].item() for name in links if "note" in name.lower()] == ["x", "y", "z"]


def test_a_field_in_two_columns_of_one_name_is_chosen_by_its_place(run):
    lines = f"{HEADER},frequency_ghz", f"{FIRST},38"
    with pytest.raises(georain.InputError, match=r"#6.*#8"):
        run(*lines)
    with pytest.raises(georain.InputError, match=r"#6.*#8"):
        run(*lines, columns={"frequency_ghz": "frequency_ghz"})
    for place, frequency_ghz in (("#6", 23), ("#8", 38)):
        assert run(*lines, columns={"frequency_ghz": place})[1].frequency_ghz[0] == frequency_ghz


def test_a_header_row_inside_a_log_loses_no_sample(tmp_path):
    samples = [f"2024-01-01 00:0{minute},{minute + 1}" for minute in range(4)]
    lines = ["time,att_db", *samples[:2], "time,att_db", *samples[2:]]
    (tmp_path / "log.csv").write_text("\n".join(lines))
    series = georain.measure(tmp_path / "log.csv").series_frame()
    assert series.att_db.tolist() == [1, 2, 3, 4]
    assert series.time.tolist() == pd.date_range("2024-01-01", periods=4, freq="1min").tolist()


@pytest.mark.parametrize(
    "header",
    [
        ["Lon,Lat,Lon,Lat,Frequency"],
        ["Lon,Lat,Lon.1,Lat.1,Frequency"],
        ["Site A,,Site B,,Radio", "Lon,Lat,Lon,Lat,Frequency"],
    ],
    ids=["in order", "numbered by pandas", "under groups"],
)
def test_repeated_coordinate_names_are_the_two_ends(run, header):
    _, links = run(*header, "-46.6,-23.5,-46.65,-23.55,23")
    assert list(links.geometry[0].coords) == [(-46.6, -23.5), (-46.65, -23.55)]


def test_the_row_above_tells_columns_of_one_name_apart(run):
    _, links = run(
        "Link,Site B,Site B,Site A,Site A,Radio",
        "Name,Lon,Lat,Lon,Lat,Frequency (GHz)",
        "first,-46.65,-23.55,-46.6,-23.5,23",
    )
    assert list(links.geometry[0].coords) == [(-46.6, -23.5), (-46.65, -23.55)]


def test_a_title_of_two_cells_is_not_joined_to_a_header_without_repeats(run):
    _, links = run("Network,North", HEADER, FIRST)
    assert links.columns[:2].tolist() == ["link_id", "lon_a"]


def test_a_short_row_of_groups_tells_two_gains_apart(run):
    _, links = run(
        "Site B,Site A",
        f"Gain,Gain,tx_power_dbm,{HEADER}",
        f"41,36,18,{FIRST}",
    )
    assert links[["gain_a_dbi", "gain_b_dbi"]].to_numpy().tolist() == [[36, 41]]
