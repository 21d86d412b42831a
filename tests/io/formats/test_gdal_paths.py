import os
import sqlite3
from contextlib import closing

import pyarrow as pa
import pyogrio
import pytest

from georain.io.formats.gdal_paths import gdal_path

NAMES = ["!x", "Urgent!/x", "a;b", "{a", "a.zip!/b;c"]
if os.name != "nt":  # Windows allows none of these names.
    NAMES += ["a?", "a\tb", "a\\b", os.fsdecode(b"S\xe3o")]


@pytest.mark.parametrize("name", NAMES)
def test_the_named_file_is_created_and_updated(tmp_path, name):
    path = tmp_path / f"{name}.gpkg"
    path.parent.mkdir(exist_ok=True)
    for layer in ("one", "two"):
        with gdal_path(path) as address:
            pyogrio.write_arrow(pa.table({"n": [7]}), address, layer=layer, driver="GPKG")
    assert [file for file in tmp_path.rglob("*") if not file.is_dir()] == [path]
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT one.n, two.n FROM one, two").fetchall() == [(7, 7)]
