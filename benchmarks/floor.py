"""The minimum time of a run: pyogrio reads INPUT, and writes the layers in FOLDER to OUTPUT."""

import sys
from pathlib import Path

import pyarrow as pa
import pyogrio


def main(source, folder, output):
    pyogrio.read_arrow(source)
    for path in sorted(Path(folder).glob("*.arrow")):
        table = pa.ipc.open_file(pa.memory_map(str(path))).read_all()
        shape = "Point" if path.stem == "hubs" else "LineString"
        geometry = {"geometry_name": "geom", "geometry_type": shape, "crs": "EPSG:4326"}
        pyogrio.write_arrow(
            table,
            output,
            layer=path.stem,
            dataset_options={"VERSION": "1.2"},
            **(geometry if "geom" in table.column_names else {}),
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
