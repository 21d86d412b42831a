"""What holds for every format: any path, no rows, and the limits."""

import json
import os
import random
import re
import zipfile

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pyproj import CRS

from georain.core.errors import InputError
from georain.io import wkb
from georain.io.formats.toml import read_toml
from georain.io.read import read_source
from tests.io.formats.reading import FAULTS, write
from tests.support import star

ODD_NAMES = ["!links", "Urgent!/links", "links;b", "{a"]
if os.name != "nt":  # Windows allows none of these names.
    ODD_NAMES += ["{a?", "http:/links", os.fsdecode(b"S\xe3o")]


@pytest.mark.parametrize("name", ODD_NAMES)
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "zip", "parquet"])
def test_the_named_file_is_read(name, suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for stem, count in (("links", 1), ("mine", 2)):
        links = star([0] * count, 3).rename(columns={"frequency_ghz": "f", "polarization": "p"})
        if suffix == "parquet":
            links.to_parquet(f"{stem}.parquet")
        else:
            links.to_file(f"{stem}.{suffix.replace('zip', 'shp')}")
    if suffix == "zip":
        with zipfile.ZipFile("mine.zip", "w") as archive:
            for extension in ("shp", "shx", "dbf", "prj"):
                archive.write(f"mine.{extension}")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    for file in list(tmp_path.glob("mine.*")):
        file.rename(name + file.suffix)
    source = read_source((tmp_path / f"{name}.{suffix}").relative_to(tmp_path))
    assert (len(source.layer), source.layer.crs.to_epsg()) == (2, 4326)
    assert source.name in ("mine", name.split("/")[-1])


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpkg", "parquet"])
def test_a_file_with_no_rows_is_refused(suffix, tmp_path):
    path, links = tmp_path / f"x.{suffix}", star(0, 3).iloc[:0]
    table = pd.DataFrame(links)
    writers = {"csv": table.to_csv, "xlsx": table.to_excel, "gpkg": links.to_file}
    writers.get(suffix, links.to_parquet)(path)
    with pytest.raises(InputError, match="has no rows"):
        read_source(path)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "geojson", "parquet"])
def test_the_limit_on_columns(suffix, tmp_path, monkeypatch):
    path, table = tmp_path / f"x.{suffix}", pd.DataFrame({f"c{n}": [1] for n in range(30)})
    {
        "csv": lambda: table.to_csv(path, index=False),
        "xlsx": lambda: table.to_excel(path, index=False),
        "json": lambda: table.to_json(path, orient="records"),
        "geojson": lambda: gpd.GeoDataFrame(table, geometry=star(0, 3).geometry).to_file(path),
        "parquet": lambda: table.to_parquet(path),
    }[suffix]()
    monkeypatch.setenv("GEORAIN_MAX_COLUMNS", "29")
    with pytest.raises(InputError, match=r"30 columns, over the limit of 29.*GEORAIN_MAX_COLUMNS"):
        read_source(path)
    monkeypatch.setenv("GEORAIN_MAX_COLUMNS", "30")
    assert read_source(path).layer.table.num_columns == 30


def test_ten_thousand_columns_are_refused(tmp_path):
    text = ",".join(f"c{n}" for n in range(10_000)) + "\n" + "1," * 9_999 + "1\n"
    with pytest.raises(InputError, match="10,000 columns, over the limit of 1,800"):
        read_source(write(tmp_path / "x.csv", text))


DEEP = {
    "lists.toml": "a = " + "[" * 2000 + "]" * 2000,
    "tables.toml": "a = " + "{a = " * 2000 + "1" + "}" * 2000,
    "keys.toml": "[" + '"a".' * 2000 + "a]",
    "x.json": '[{"a":' * 2000 + "1" + "}]" * 2000,
    "x.geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": '
    + ('{"a":' * 2000 + "1" + "}" * 2000 + "}]}"),
    "x.kml": "<kml>" + "<Folder>" * 2000 + "</Folder>" * 2000 + "</kml>",
}


@pytest.mark.parametrize("name", DEEP)
def test_the_limit_on_nesting(name, tmp_path):
    with pytest.raises(InputError, match="limit of 100 levels"):
        (read_toml if name.endswith("toml") else read_source)(write(tmp_path / name, DEEP[name]))


def test_brackets_in_text_are_not_nesting(tmp_path):
    text = "[." * 200
    toml = f'# {text}\na = \'{text}\'\nb = """\n{text}"""\nc = [{"0.1, " * 200}]'
    assert read_toml(write(tmp_path / "x.toml", toml)) == {"a": text, "b": text, "c": [0.1] * 200}
    assert len(read_source(write(tmp_path / "x.json", json.dumps([{"a": f'"{text}'}]))).layer) == 1


@pytest.mark.parametrize(
    "name",
    "records.json nodes_and_links.json parent_folder.kml kml_description_table.kml "
    "no_header_list_cell.txt formula_header.csv".split(),
)
def test_a_damaged_file_gives_rows_or_a_message(name, tmp_path):
    chance, outcomes = random.Random(name), set()
    pieces = re.findall(r'"[^"]*"|<[^<>]*>|[\w.-]+|\s+|.', (FAULTS / name).read_text())
    strays = ["", "null", "[]", "{}", "true", "1e999", "9" * 30, '"', "\n", "nan", '"\\ud800"']
    for _ in range(40):
        damaged = list(pieces)
        for _ in range(chance.randint(1, 2)):
            damaged[chance.randrange(len(pieces))] = chance.choice(chance.choice([pieces, strays]))
        try:
            outcomes.add(len(read_source(write(tmp_path / name, "".join(damaged))).layer))
        except InputError as error:
            outcomes.add(str(error))
    assert 0 not in outcomes
    assert any(isinstance(outcome, int) for outcome in outcomes)


class GeoArrow(pa.ExtensionType):
    """pyarrow writes a column of this type as Parquet's own GEOMETRY or GEOGRAPHY."""

    def __init__(self, metadata):
        self.metadata = metadata
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps(self.metadata).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type, serialized):
        return cls(json.loads(serialized))


@pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 21, reason="needs pyarrow 21")
@pytest.mark.parametrize("store_schema", [False, True])
@pytest.mark.parametrize(
    ("metadata", "code"),
    [
        # For this CRS, which is Parquet's default, the file names none.
        ({"crs": "OGC:CRS84"}, 4326),
        ({"crs": "OGC:CRS84", "edges": "spherical"}, 4326),
        ({"crs": "EPSG:31983"}, 31983),
        ({"crs": "srid:31983"}, 31983),
        ({"crs": "projjson:own"}, 32633),
        ({"crs": CRS(31983).to_json_dict()}, 31983),
    ],
)
def test_parquet_s_own_geometry_type(metadata, code, store_schema, tmp_path):
    line = shapely.LineString([(1, 2), (3, 4)])
    shape = pa.ExtensionArray.from_storage(GeoArrow(metadata), pa.array([line.wkb]))
    table = pa.table({"shape": shape, "f": [23]})
    with pq.ParquetWriter(tmp_path / "x.parquet", table.schema, store_schema=store_schema) as file:
        file.write_table(table)
        file.add_key_value_metadata({"own": CRS(32633).to_json()})
    layer = read_source(tmp_path / "x.parquet").layer
    assert (wkb.to_shapely(layer.wkb)[0], layer.table.column_names) == (line, ["f"])
    assert layer.crs.to_epsg() == code
