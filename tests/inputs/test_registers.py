"""Registers as people keep them."""

import shutil
import warnings
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import pytest
import shapely
from numpy.testing import assert_allclose
from openpyxl import Workbook

import georain
from georain import InputError
from tests.support import DATA, assert_valid_geopackage, read, save, shared, sql, star

CLEAN = DATA / "inputs" / "clean.csv"
TEXT = CLEAN.read_text(encoding="utf-8")
TABLE = pd.read_csv(CLEAN, dtype={"link_id": str})
ENDS = ["lon_a", "lat_a", "lon_b", "lat_b"]
LINES = gpd.GeoDataFrame(
    TABLE.drop(columns=ENDS),
    geometry=shapely.linestrings(TABLE[ENDS].to_numpy().reshape(-1, 2, 2)),
    crs=4326,
)
SITES = pd.DataFrame(
    np.unique(TABLE[ENDS].to_numpy().reshape(-1, 2), axis=0), columns=["Longitude", "Latitude"]
)
SITES.insert(0, "Site", [f"0{n}" for n in range(len(SITES))])
NAMED = TABLE.drop(columns=ENDS).assign(
    **{
        title: [SITES.Site[SITES.Longitude == lon].item() for lon in TABLE[f"lon_{end}"]]
        for title, end in (("From", "a"), ("To site", "b"))
    }
)


@pytest.fixture
def run(tmp_path):
    def run(source, **options):
        if isinstance(source, str | bytes):
            content, source = source, tmp_path / "links.csv"
            source.write_bytes(content.encode() if isinstance(content, str) else content)
        summary = georain.run(source, tmp_path / "out.gpkg", overwrite=True, **options)
        return summary, read(summary.outputs[0])

    return run


@pytest.fixture
def assert_clean(run):
    summary, expected = run(CLEAN)
    assert expected.link_id.tolist() == ["São João 1", "São João 2", "Água Rasa", "007"]

    def check(source, **options):
        other, links = run(source, **options)
        assert (other.pairs, other.rejected, other.warnings) == (summary.pairs, {}, [])
        assert links[["link_id", "flags"]].equals(expected[["link_id", "flags"]])
        figures = ["length_km", "k", "att_db_p0_01", "fade_margin_db", "outage_percent"]
        assert_allclose(links[figures], expected[figures], rtol=2e-5)
        return links

    return check


@pytest.mark.parametrize("path", sorted((DATA / "inputs").iterdir()), ids=lambda path: path.name)
def test_the_sample_inputs(path, assert_clean):
    assert_clean(path, crs="EPSG:31983" if "utm" in path.name else None)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.encode("cp850"),
        TEXT.encode().replace("Á".encode(), "Á".encode("cp1252")),
        TEXT.encode("mac_roman"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", ",\r\n\r\n") + "\x1a",
        TEXT.replace(",", " | "),
        "sep=;\n" + TEXT.replace(",", ";").replace(".", ","),
        "Links of the region, second edition\nExported,2024\n\n" + TEXT,
        "# " + TEXT,
        TEXT.replace("\n", "\n,deg,deg,deg,deg,GHz,,dB\n", 1),
        TABLE.to_csv(),
        TABLE.to_csv(decimal=",", quoting=1, index=False),
        TABLE.to_csv(sep=" ", index=False),
        "\n".join("   ".join(line.split(",")) for line in TEXT.splitlines()),
        TABLE.assign(note='a "dish",\nnew mast').to_csv(index=False),
        TABLE.assign(frequency_ghz=["23 GHz", "22400 MHz", "23.2", "38e9 Hz"]).to_csv(index=False),
        TABLE.assign(frequency_ghz=TABLE.frequency_ghz * 1e6)
        .rename(columns={"frequency_ghz": "f"})
        .to_csv(index=False),
        ",Site A,,Site B,,,,\n" + TEXT.replace("_a", "").replace("_b,", ","),
        TEXT.replace("-", "")
        .replace("lon_a", "lon_a (W)")
        .replace("lon_b", "Lon B west")
        .replace("lat_a", "lat_a_s")
        .replace("lat_b", "Lat B (S)"),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_text_in_its_usual_forms(content, assert_clean):
    assert_clean(content)


@pytest.mark.parametrize("suffix", ["shp", "geojson", "fgb", "parquet", "gpkg", "zip", "shp.zip"])
def test_vector_formats(suffix, tmp_path, assert_clean):
    path, lines = tmp_path / f"links.{suffix}", LINES.to_crs(31983)
    if suffix == "parquet":
        lines.to_parquet(path, write_covering_bbox=True)
    elif suffix == "fgb":
        lines.to_file(path, SPATIAL_INDEX="NO")
    elif "shp" in suffix or suffix == "zip":
        (tmp_path / "packed" / "inner").mkdir(parents=True)
        folder = {"shp": tmp_path, "zip": tmp_path / "packed" / "inner"}.get(
            suffix, tmp_path / "packed"
        )
        lines.rename(columns=lambda name: name[:10]).to_file(folder / "links.shp")
        if suffix != "shp":
            shutil.make_archive(path.with_suffix(""), "zip", tmp_path / "packed")
    else:
        lines.to_file(path)
    assert assert_clean(path).crs == "EPSG:31983"


def test_a_shapefile_that_names_no_encoding(tmp_path, assert_clean):
    LINES.rename(columns=lambda name: name[:10]).to_file(tmp_path / "links.shp", encoding="cp1252")
    (tmp_path / "links.cpg").unlink()
    assert_clean(tmp_path / "links.shp")


@pytest.mark.parametrize("suffix", ["kml", "kmz"])
def test_kml_with_extended_data(suffix, tmp_path, assert_clean):
    placemarks = "".join(
        f"<Placemark id='p{row.Index}'><name>{row.link_id}</name><ExtendedData>"
        f"<Data name='Freq'><value>{row.frequency_ghz} GHz</value></Data>"
        f"<Data name='Pol'><value>{row.polarization}</value></Data>"
        f"<Data name='Margin'><value>{row.fade_margin_db}</value></Data></ExtendedData>"
        f"<LineString><coordinates>{row.lon_a},{row.lat_a},30 {row.lon_b},{row.lat_b},30"
        "</coordinates></LineString></Placemark>"
        for row in TABLE.itertuples()
    )
    folder = f"<Folder><name>Links</name>{placemarks}</Folder>"
    kml = f"<kml xmlns='http://www.opengis.net/kml/2.2'><Document>{folder}</Document></kml>"
    path = tmp_path / f"links.{suffix}"
    if suffix == "kml":
        path.write_text(kml, encoding="utf-8")
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", kml)
    assert "tessellate" not in assert_clean(path)


def test_a_workbook_with_a_title_and_formatted_cells(tmp_path, assert_clean):
    book = Workbook()
    sheet = book.active
    for row in [["Enlaces"], [], [None, *TABLE.columns, "Meta (%)"]]:
        sheet.append(row)
    for row in TABLE.itertuples(index=False):
        sheet.append([None, *row, 0.9995])
        sheet.cell(sheet.max_row, 10).number_format = "0.00%"
    sheet["B7"], sheet["B7"].number_format = 7, "000"
    book.create_sheet("Empty")
    book.save(tmp_path / "links.xlsx")
    links = assert_clean(tmp_path / "links.xlsx")
    assert (links.source_row.tolist(), set(links.target_percent)) == ([4, 5, 6, 7], {99.95})


def test_links_that_name_their_sites(tmp_path, assert_clean, run):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        NAMED.to_excel(book, sheet_name="Links", index=False)
        SITES.to_excel(book, sheet_name="Sites", index=False)
    assert_clean(tmp_path / "book.xlsx", sites="sites")

    points = gpd.GeoDataFrame(
        SITES[["Site"]], geometry=gpd.points_from_xy(SITES.Longitude, SITES.Latitude), crs=4326
    )
    save(points.to_crs(31983), tmp_path / "sites.gpkg", "towers")
    assert_clean(NAMED.to_csv(index=False), sites=tmp_path / "sites.gpkg")
    with pytest.raises(InputError, match="--sites"):
        run(NAMED.to_csv(index=False))


def test_a_site_that_is_unknown_or_in_two_places_rejects_its_links():
    sites = pd.concat([SITES[1:], SITES[-1:].assign(Latitude=-20), SITES[2:3]])
    reasons = georain.predict(NAMED, sites=sites)["rejected"].reason.to_dict()
    assert reasons == {
        2: "site_b names several sites, at different positions",
        3: "site_b is not among the sites",
    }


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("x,-46,6,-23.5,-46.7,-23.6,23,V,30", "more cells than the header"),
        ("x,-46.6,-23.5,-46.7,23,V,30", "fewer cells than the header"),
        ("x,-46.6,,-46.7,-23.6,23,V,30", "lat_a is missing"),
        ("x,-46.6,near the bridge,-46.7,-23.6,23,V,30", "lat_a is not a coordinate"),
        ("x,-46.6,-235,-46.7,-23.6,23,V,30", "not on the Earth"),
        ("x,0,0,-46.7,-23.6,23,V,30", "an end is at 0, 0"),
        ("Total,,,,,,,", "lon_a is missing"),
    ],
)
def test_a_bad_line_is_rejected_alone_with_its_number(row, reason, run):
    summary, links = run(f"{TEXT}\n{row}\n")
    assert len(links) == 4
    ((found, rows),) = summary.rejected_rows.items()
    assert (reason in found, rows) == (True, [7])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("São João 2", '"São João 2'), "line 3"),
        (TEXT.split("\n", 1)[1], "no header row"),
        (TEXT.replace("lat_b", "other"), '--column "lat_b=NAME"'),
        (
            TEXT.replace("frequency_ghz", "Frequency band"),
            '--column "frequency_ghz=Frequency band".*--set',
        ),
        (TEXT.replace("polarization", "frequency_ghz"), "#6.*#7"),
        ((DATA / "inputs" / "utm_31983.csv").read_bytes(), "--crs"),
        ("lon_a,lat_a,lon_b,lat_b,freq\n37.7,-122.4,37.8,-122.3,23\n", "swapped"),
        ("", "is empty"),
        (b"PK\x03\x04\0\0\xff\x01" * 9, "not a text file"),
    ],
)
def test_a_table_that_cannot_be_read_says_what_to_do(content, message, run):
    with pytest.raises(InputError, match=message):
        run(content)


@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "zip", "kmz", "xlsx", "parquet", "geojson", "fgb", "xls"]
)
def test_a_damaged_file_is_refused(suffix, tmp_path):
    (tmp_path / f"links.{suffix}").write_bytes(b"not what it says" * 20)
    with pytest.raises(InputError, match=f"links.{suffix}"):
        georain.check(tmp_path / f"links.{suffix}")


@pytest.mark.parametrize("suffix", ["zip", "kmz", "xlsx"])
def test_an_archive_that_would_unpack_too_far_is_refused(suffix, tmp_path, monkeypatch):
    monkeypatch.setenv("GEORAIN_MAX_UNPACKED_MB", "1")
    with zipfile.ZipFile(tmp_path / f"links.{suffix}", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", b" " * 3_000_000)
    with pytest.raises(InputError, match="unpack to 3 MB, over the limit of 1 MB"):
        georain.check(tmp_path / f"links.{suffix}")


def test_a_register_s_own_lengths_betray_swapped_axes(run):
    table = TABLE.assign(Distance=run(CLEAN)[1].length_km * 1000)
    assert run(table.to_csv(index=False))[0].warnings == []
    table = table.rename(columns=dict(zip(ENDS, ["lat_a", "lon_a", "lat_b", "lon_b"], strict=True)))
    summary, links = run(table.to_csv(index=False))
    assert "longitude and latitude are swapped" in summary.warnings[0]
    assert links["flags"].str.contains("length_mismatch").sum() >= 3


def test_a_wrong_crs_is_noticed(tmp_path, run):
    utm = LINES.to_crs(31983).assign(length_km=run(CLEAN)[1].length_km)
    with pytest.raises(InputError, match=r"not degrees.*--crs"):
        run(save(utm.set_crs(4326, allow_override=True), tmp_path / "a.gpkg"))
    assert run(tmp_path / "a.gpkg", crs="EPSG:31983")[0].warnings == []
    assert "wrong CRS" in run(tmp_path / "a.gpkg", crs="EPSG:3857")[0].warnings[0]
    assert (
        "look like degrees"
        in run(save(LINES, tmp_path / "b.gpkg"), crs="EPSG:31983")[0].warnings[0]
    )


def test_doubtful_columns_are_named_not_guessed(run):
    summary, links = run(TEXT.replace("fade_margin_db", "Margin old").replace("link_id", "R01"))
    assert "outage_percent" not in links
    assert ['--column "fade_margin_db=Margin old"' in w for w in summary.warnings] == [True, False]
    assert "local_rain_mmh_p0_01=R01" in summary.warnings[1]


def test_a_user_s_columns_keep_their_types_and_values(tmp_path, run):
    theirs = {
        "count": pd.array([2**60 + 1, None], "Int64"),
        "live": pd.array([True, None], "boolean"),
    }
    theirs["built"] = pd.to_datetime(["2020-01-02 03:04:05.678Z", None])
    source = save(star([0, 90], 5, **theirs), tmp_path / "links.gpkg")
    output = run(source)[0].outputs[0]
    for query in (
        "SELECT count, live, built FROM {}",
        "SELECT type FROM pragma_table_info('{}') LIMIT 7",
    ):
        assert sql(output, query.format("link_attenuation")) == sql(source, query.format("links"))
    assert_valid_geopackage(output)


def test_a_named_key_is_the_id(tmp_path, run):
    source = save(star([0, 90], 5, link_id=[70, 90]), tmp_path / "links.gpkg", FID="link_id")
    assert run(source)[1].link_id.tolist() == [70, 90]


def test_several_inputs_are_one_network(tmp_path, run):
    TABLE[:2].to_csv(tmp_path / "a.csv", index=False)
    other = LINES[2:].to_crs(31983).assign(link_id=[1, 2]).rename(columns={"frequency_ghz": "Freq"})
    whole, expected = run(CLEAN)
    summary, links = run([tmp_path / "a.csv", save(other, tmp_path / "b.gpkg")])
    assert (summary.pairs, links.link_id.tolist()) == (
        whole.pairs,
        ["São João 1", "São João 2", "1", "2"],
    )
    assert [name[-5:] for name in links.source_file] == ["a.csv", "a.csv", ".gpkg", ".gpkg"]
    assert_allclose(links.worst_diff_db_p0_01, expected.worst_diff_db_p0_01)
    assert links.geom_equals_exact(expected, 1e-8).all()


@pytest.mark.parametrize("as_geopackage", [False, True])
@pytest.mark.parametrize(
    ("name", "ends", "megahertz"),
    [
        ("fcc_links", "tx_lon tx_lat rx_lon rx_lat", "frequency_mhz"),
        ("openrainer_links", "site_0_lon site_0_lat site_1_lon site_1_lat", "frequency"),
    ],
)
def test_real_registers_run_whole(name, ends, megahertz, as_geopackage, tmp_path, run):
    source = shared(f"{name}.csv")
    table = pd.read_csv(source)
    xy = table[ends.split()].to_numpy().reshape(-1, 2, 2)
    if as_geopackage:
        source = save(
            gpd.GeoDataFrame(table, geometry=shapely.linestrings(xy), crs=4269),
            tmp_path / "in.gpkg",
        )
    summary, links = run(source)
    usable = (
        (xy[:, 0] != xy[:, 1]).any(axis=1)
        & (table[megahertz] >= 1000)
        & (table.polarization != "S")
    )
    assert (len(links), sum(summary.rejected.values())) == (usable.sum(), (~usable).sum())
    assert_allclose(links.frequency_ghz, table[megahertz][usable] / 1000)
    assert (links.filter(regex="att_db") > 0).all(axis=None)
    # A few licences allow an EIRP that would overload the receiver at that distance.
    overloaded = links["rx_level_dbm"].gt(-10).sum() if name == "fcc_links" else 0
    assert [f"-10 dBm: {overloaded}." in w for w in summary.warnings] == (
        [True] if overloaded else []
    )
    assert_valid_geopackage(summary.outputs[0])


def test_a_layer_of_mixed_3d_geometry(tmp_path, run):
    mixed = LINES.set_geometry(LINES.force_3d(700))
    mixed.loc[1, "geometry"] = shapely.MultiLineString([mixed.geometry[1]])
    source = save(mixed, tmp_path / "links.gpkg", geometry_type="Unknown", promote_to_multi=False)
    sql(source, "UPDATE gpkg_geometry_columns SET z = 1")
    links = run(source)[1]
    assert links.geom_equals_identical(mixed).all()
    assert_valid_geopackage(tmp_path / "out.gpkg")


def test_a_compound_curve_is_a_line(tmp_path, run):
    ends = np.array([[10.0, 45], [10, 45.1]]).tobytes()
    line = b"\x01\x02\0\0\0\x02\0\0\0" + ends
    table = pa.table({"frequency_ghz": [23], "shape": [b"\x01\x09\0\0\0\x01\0\0\0" + line]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.write_arrow(
            table,
            tmp_path / "links.gpkg",
            geometry_name="shape",
            geometry_type="Unknown",
            crs="EPSG:4326",
        )
    assert run(tmp_path / "links.gpkg")[1].length_km.round(1).item() == 11.1
