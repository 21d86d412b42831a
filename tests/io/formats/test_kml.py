import zipfile

import geopandas as gpd
import pytest
import shapely
from numpy.testing import assert_allclose

from georain.core.errors import InputError
from georain.io import wkb
from georain.io.read import read_source
from tests.io.formats.reading import FAULTS, run, write
from tests.support import star

LINE = "<LineString><coordinates>1,2 1.1,2.1</coordinates></LineString>"
POINT = "<Point><coordinates>1,2</coordinates></Point>"


def kml(folder, body):
    return write(folder / "x.kml", f"<kml><Document><name>Top</name>{body}</Document></kml>")


def mark(inside="", shape=LINE):
    return f"<Placemark>{inside}{shape}</Placemark>"


def test_a_table_in_the_description(tmp_path):
    _, links = run(FAULTS / "kml_description_table.kml", tmp_path)
    assert_allclose(links.frequency_ghz, [18.195, 23.03, 14.907])
    assert links.tilt_deg.tolist() == [90, 0, 90]
    assert links.link_id.tolist() == ["one", "two", "three"]


@pytest.mark.parametrize(
    "html",
    [
        "<b>Frequência:</b> 18 GHz<br/>Pol = V",
        "Frequência: 18 GHz\nPol: V\nhttp://example.org",
        "<TABLE><TR><TH>Frequência:<TD>18<TD>GHz<TR><TH>Pol<TD><i>V</i></TABLE>",
        "<table><tr><th>Frequência</th><th>Pol</th></tr><tr><td>18 GHz</td><td>V</td></tr></table>",
        "<table><tr><td>A title</td></tr><tr><td><table><tr><td>Frequ&ecirc;ncia</td>"
        "<td>18&nbsp;GHz</td></tr><tr><td>Pol</td><td>V</td></tr></table></td></tr></table>",
    ],
)
def test_the_forms_of_a_description(html, tmp_path):
    path = kml(tmp_path, mark(f"<description><![CDATA[{html}]]></description>"))
    row = read_source(path).layer.table.drop_columns(["id", "Name", "description"]).to_pylist()
    assert row == [{"Frequência": "18 GHz", "Pol": "V"}]


def test_extended_data_comes_before_the_description(tmp_path):
    data = "<ExtendedData><Data name='Freq'><value>23</value></Data></ExtendedData>"
    path = kml(tmp_path, mark(f"<description>Frequency (MHz): 18000\nPol: H</description>{data}"))
    _, links = run(path, tmp_path)
    assert (links.frequency_ghz.item(), links.tilt_deg.item()) == (23, 0)


def test_a_folder_includes_those_inside_it(tmp_path):
    _, links = run(FAULTS / "parent_folder.kml", tmp_path, layer="Radio")
    assert_allclose(links.length_km, [6.174, 13.168, 7.014], atol=5e-4)
    assert links.folder.tolist() == ["5 GHz", "5 GHz", "10 GHz"]
    assert len(read_source(FAULTS / "parent_folder.kml").layer) == 4


def test_a_folder_of_sites_and_links_gives_the_kind_that_is_wanted(tmp_path):
    path = kml(tmp_path, f"{mark(shape=POINT) * 2}<Folder>{mark()}</Folder>")
    links = read_source(path, "Top")
    assert (len(links.layer), "left out: 1, such as 'Top'" in links.notes.remarks[0]) == (1, True)
    assert len(read_source(path, "Top", prefer=("points",)).layer) == 2


def test_an_empty_folder_is_refused(tmp_path):
    path = kml(tmp_path, f"<Folder><name>Planned</name></Folder>{mark()}")
    with pytest.raises(InputError, match=r"'Planned' .* has no rows.*--layer one of: Top"):
        read_source(path, "Planned")


@pytest.mark.parametrize(
    ("coordinates", "expected"),
    [
        ("1, 2, 3\n 4,5", "LINESTRING Z (1 2 3, 4 5 0)"),
        ("1.5,2,0,4,5,0", "LINESTRING Z (1.5 2 0, 4 5 0)"),
        ("1,5,2,5 4,5,5,5", None),
        ("1,2 east,5", None),
        ("1,2", None),
        ("", None),
    ],
)
def test_coordinates(coordinates, expected, tmp_path):
    path = kml(tmp_path, mark(shape=LINE.replace("1,2 1.1,2.1", coordinates)))
    assert shapely.to_wkt(wkb.to_shapely(read_source(path).layer.wkb)[0]) == expected


@pytest.mark.parametrize("name", ["x.kml", "x.kmz"])
def test_what_gdal_writes_is_read_as_gdal_reads_it(name, tmp_path):
    links = star([0, 90], 3, Name=["p", "q"], count=[1, 2], frequency_ghz=[18.125, 23.0])
    links.to_file(tmp_path / name, driver="LIBKML", layer="Radio")
    ours, theirs = read_source(tmp_path / name, "Radio").layer, gpd.read_file(tmp_path / name)
    for column in ("Name", "count", "frequency_ghz", "polarization"):
        assert ours.table[column].to_pylist() == theirs[column].tolist()
    assert wkb.to_shapely(ours.wkb).tolist() == theirs.geometry.tolist()


def test_a_file_that_is_referred_to_is_named_and_not_opened(tmp_path):
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    path = kml(tmp_path, mark() + link)
    write(tmp_path / "more.kml", f"<kml>{mark()}</kml>")
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.write(path, path.name)
    for source in map(read_source, (path, tmp_path / "x.zip")):
        assert (len(source.layer), "'more.kml'" in source.notes.warnings[0]) == (1, True)
