"""Point-multipoint planning, from files of hubs and subscribers to a file of results."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from georain.core import names
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.inputs.hubs_and_subscribers import read_hubs, read_subscribers
from georain.inputs.register import Register
from georain.io import write
from georain.io.layer import Layer, Source
from georain.io.read import read_source
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.studies.files import PathLike, named_errors, new_output
from georain.studies.network.summary import count_reasons
from georain.studies.planning.connections import DEFAULT_MAX_KM, study_connections
from georain.studies.planning.coverage_areas import DEFAULT_TARGETS, study_coverage
from georain.studies.planning.max_range import target_percentages
from georain.studies.run_record import run_record

_COVERAGE_LAYERS = (names.COVERAGE, names.REJECTED, names.RUN)
_CONNECT_LAYERS = (names.CONNECTED, names.UNSERVED, names.REJECTED, names.RUN)
_ROWS_SHOWN = 12


@dataclass(frozen=True)
class Plan:
    """What `coverage` and `connect` return. The fields shared with `Summary` mean the same."""

    outputs: tuple[Path, ...]
    #: The number of rows in each layer.
    counts: dict[str, int]
    #: The main figures of the first few polygons, or the number of links of the busiest hubs.
    figures: list[dict[str, Any]]
    #: The number of subscribers left without a hub, for each reason.
    unserved: dict[str, int]
    rejected: dict[str, int]
    rejected_rows: dict[str, list[int]]
    flags: dict[str, int]
    mapping: dict[str, str]
    remarks: list[str]
    warnings: list[str]


def coverage(
    hubs: PathLike,
    output: PathLike | None = None,
    *,
    target: Any = DEFAULT_TARGETS,
    overwrite: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Plan:
    """Write a polygon for each hub and each availability in `target`.

    The default output is `HUBS_coverage.gpkg`. Terrain and line of sight are not considered.
    """
    settings, path = Options.of({**options, "differential": "none"}), Path(hubs)
    written = new_output([path], output, overwrite, settings, "coverage", _COVERAGE_LAYERS)
    source = _points(path, settings, "--layer")
    with named_errors(path):
        register = read_hubs(source, settings)
    layers = study_coverage(register, target, settings, progress)
    layers[names.RUN] = run_record(
        "coverage",
        [str(path)],
        settings,
        rain_source(settings),
        register.notes,
        target=target_percentages(target).tolist(),
    )
    shown = ["hub_id", "target_percent", "range_km", "area_km2", "clear_sky_range_km"]
    figures = layers[names.COVERAGE].table.select(shown).slice(0, _ROWS_SHOWN).to_pylist()
    return _written(written, layers, figures, register, register.notes, {})


def connect(
    hubs: PathLike,
    subscribers: PathLike,
    output: PathLike | None = None,
    *,
    target: float | None = None,
    max_km: float = DEFAULT_MAX_KM,
    subscriber_layer: str | None = None,
    subscriber_columns: Mapping[str, str] | None = None,
    subscriber_crs: str | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Plan:
    """Give each subscriber the hub with the best availability, and write links ready for `run`.

    The default output is `SUBSCRIBERS_links.gpkg`. `layer`, `columns`, `values` and `crs` are
    about the hubs.
    """
    settings = Options.of({**options, "differential": "none"})
    theirs = replace(
        settings,
        layer=subscriber_layer,
        columns=subscriber_columns or {},
        values={},
        crs=subscriber_crs,
    )
    hub_path, home_path = Path(hubs), Path(subscribers)
    written = new_output(
        [home_path, hub_path], output, overwrite, settings, "links", _CONNECT_LAYERS
    )
    hub_source = _points(hub_path, settings, "--layer")
    one_file = home_path.exists() and home_path.samefile(hub_path)
    home_source = _points(
        home_path, theirs, "--subscriber-layer", hub_source.name if one_file else None
    )
    with named_errors(hub_path):
        towers = read_hubs(hub_source, settings, subscriber_gain=False)
    with named_errors(home_path, {"--column": "--subscriber-column", "--crs": "--subscriber-crs"}):
        homes = read_subscribers(home_source, theirs)

    layers = study_connections(towers, homes, target, max_km, settings, progress)
    notes = Notes.of({"hubs": towers.notes, "subscribers": homes.notes})
    layers[names.RUN] = run_record(
        "connect",
        [str(hub_path), str(home_path)],
        settings,
        rain_source(settings),
        notes,
        target=target,
        max_km=max_km,
    )
    load = Counter(layers[names.CONNECTED].table["hub_id"].to_pylist()).most_common(_ROWS_SHOWN)
    figures = [{"hub_id": hub_id, "link_count": count} for hub_id, count in load]
    return _written(written, layers, figures, towers, notes, count_reasons(homes)[0])


def _points(path: Path, options: Options, option: str, skip: str | None = None) -> Source:
    return read_source(
        path,
        options.layer,
        encoding=options.encoding,
        skip=skip,
        option=option,
        prefer=("points", "table"),
    )


def _written(
    path: Path,
    layers: dict[str, Layer],
    figures: list[dict[str, Any]],
    hubs: Register,
    notes: Notes,
    unserved: dict[str, int],
) -> Plan:
    outputs = write.write_results(path, layers.items(), list(layers))
    flags: Counter[str] = Counter()
    for labels in next(iter(layers.values())).table["flags"].value_counts().to_pylist():
        flags += Counter(dict.fromkeys(filter(None, labels["values"].split(",")), labels["counts"]))
    counts = {name: len(layer) for name, layer in layers.items() if name != names.RUN}
    return Plan(
        tuple(outputs), counts, figures, unserved, *count_reasons(hubs), dict(flags), **vars(notes)
    )
