"""The commands, run on a network as it is drawn. Each works on a copy in a temporary folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core import names
from georain.core.errors import InputError
from georain.core.fields import Applies, local_rain_percent, value_fields
from georain.core.notes import Notes
from georain.inputs.hubs_and_subscribers import read_hubs
from georain.io import wkb, write
from georain.io.layer import Layer, table_of
from georain.io.parsing.numbers import as_text
from georain.io.read import read_source
from georain.options import Options
from georain.studies.live.tables import Plain, plain_columns, plain_table, source_of
from georain.studies.planning.connections import DEFAULT_MAX_KM, study_connections
from georain.studies.planning.subscribers import subscriber_options, subscriber_register
from georain.studies.routes.command import routes as study_routes
from georain.studies.run import run
from georain.studies.spectrum.command import channels as plan_channels

_LAYER, _ROW = "drawn_links", "drawn_row"
_PLANNED = ("frequency_ghz", "frequency_b_ghz", "polarization")


@contextmanager
def as_file(network: Plain, folder: str, name: str = "network") -> Iterator[Path]:
    """The links in a temporary file. Errors call it by its name, and not by its path."""
    layer = source_of(network).layer
    table = layer.table
    for field in {"antenna_a", "antenna_b"} & {*table.column_names}:
        texts = table[field].cast(pa.string())
        files = [
            each for each in texts.drop_null().unique().to_pylist() if Path(folder, each).is_file()
        ]
        placed = pa.array([str(Path(folder, each)) for each in files], pa.string())
        texts = pc.coalesce(placed.take(pc.index_in(texts, pa.array(files, pa.string()))), texts)
        table = table.set_column(table.column_names.index(field), field, texts)
    with TemporaryDirectory() as scratch:
        path = Path(scratch, f"{name}.gpkg")
        write.write_results(path, [(_LAYER, replace(layer, table=table))], [_LAYER])
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None


def results(network: Plain, options: Plain, folder: str, name: str, output: str) -> Plain:
    """Write all the layers of `run`. An existing file is replaced."""
    with as_file(network, folder, name) as path:
        return {"warnings": run(path, output, overwrite=True, layer=_LAYER, **options).warnings}


def routes(
    network: Plain, options: Plain, folder: str, name: str, output: str, cores: list[list[float]]
) -> Plain:
    """Write the layers of `georain.routes`, and count the sites."""
    with as_file(network, folder, name) as path:
        found = study_routes(path, output, core=cores, overwrite=True, layer=_LAYER, **options)
    counted = ("sites", "verdicts", "protected", "without_route", "warnings")
    return {name: getattr(found, name) for name in counted}


def channels(
    network: Plain,
    options: Plain,
    folder: str,
    channels: str,
    polarizations: str,
    rows: Sequence[int] | None = None,
) -> Plain:
    """The figures of `georain.channels`, and the `ids` and the `columns` of the links that change.

    With `rows`, all the other links are pinned.
    """
    ids, own = network["ids"], {c["name"]: c for c in network["columns"]}
    pins = own.get("channel_pinned", {}).get("values", [None] * len(ids))
    if rows is not None:
        pins = np.where(np.isin(ids, rows), np.array(pins, dtype=object), "yes").tolist()
    own["channel_pinned"] = {"name": "channel_pinned", "type": "text", "values": pins}
    own[_ROW] = {"name": _ROW, "type": "integer", "values": ids}
    with as_file(network | {"columns": list(own.values())}, folder) as path:
        output = path.with_name("plan.gpkg")
        plan = plan_channels(
            path, output, channels=channels, polarizations=polarizations, layer=_LAYER, **options
        )
        table = read_source(output, names.CONNECTED).layer.table
    table = table.filter(table["channel_changed"].cast(pa.bool_()))
    figures = {name: getattr(plan, name) for name in ("links", "pinned", "lost", "warnings")}
    return figures | {
        "before": asdict(plan.before),
        "after": asdict(plan.after),
        "ids": table[_ROW].to_pylist(),
        "columns": plain_columns(table.select([n for n in _PLANNED if n in table.column_names])),
    }


def connect(hubs: Plain, subscribers: str, options: Plain, folder: str) -> Plain:
    """The `links` that `georain.connect` finds for a file of points, and the `unserved` points.

    Both are in degrees. A link has its `hub_id`, and the fields that its subscriber gave.
    """
    settings, path = replace(Options.of(options), differential="none"), Path(subscribers)
    sectors = read_hubs(source_of(hubs), settings, subscriber_gain=False, folder=Path(folder))
    source = read_source(path, prefer=("points", "table"))
    homes = subscriber_register(source, subscriber_options(settings, None, None), path)
    notes = Notes.of({"sectors": sectors.notes, "subscribers": homes.notes})
    layers = study_connections(sectors, homes, None, DEFAULT_MAX_KM, settings, notes)
    links, unserved = layers[names.CONNECTED], layers[names.UNSERVED]

    ids = homes.identity["source_row"].combine_chunks()
    home = pc.index_in(links.table["source_row"], ids).to_numpy()
    own = {*value_fields(Applies.SUBSCRIBER), *filter(local_rain_percent, homes.values)}
    columns = {name: values[home] for name, values in homes.values.items() if name in own}
    columns |= {name: text.take(home) for name, text in homes.texts.items() if name in own}
    if "height_m" in columns:
        height_m = columns.pop("height_m")
        own_m = columns.get("height_b_m", height_m)
        columns["height_b_m"] = np.where(np.isnan(own_m), height_m, own_m)
    columns["hub_id"] = as_text(links.table["hub_id"])
    if "subscriber_id" in homes.notes.mapping:
        columns["link_id"] = as_text(links.table["subscriber_id"])
    points = wkb.points(homes.locations.a[home])
    left = unserved.table.select(["subscriber_id", "reason", "hub_id", "shortfall_db"])
    places = homes.locations.a[pc.index_in(unserved.table["source_row"], ids).to_numpy()]
    rejected = layers[names.REJECTED].table.to_pylist()
    return {
        "links": plain_table(Layer(table_of(columns), points)),
        "unserved": plain_table(Layer(left, wkb.points(places))),
        "warnings": notes.warnings
        + [f"The sector {hub['hub_id']} was not used: {hub['reason']}." for hub in rejected],
    }
