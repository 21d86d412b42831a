"""From files of links to a file of results."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from georain.core import names
from georain.core.errors import InputError
from georain.core.progress import Progress, silent
from georain.inputs.merge import merge
from georain.inputs.register import Register, read_register
from georain.io import write
from georain.io.formats.geopackage import write_in_place
from georain.io.formats.geopackage_sql import written_layers
from georain.io.layer import Layer
from georain.io.read import read_source
from georain.options import Options
from georain.studies.cluster.driver import run_on_cluster
from georain.studies.files import PathLike, named_errors, new_output, read_sites
from georain.studies.network.study import NetworkStudy
from georain.studies.network.summary import Summary, summarise
from georain.studies.run_record import run_record

_WRITTEN_BEFORE = {names.HUBS: 0.0, names.LINKS: 0.1, names.STATIONS: 0.1}


def run(
    source: PathLike | Sequence[PathLike],
    output: PathLike | None = None,
    *,
    in_place: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Compute a file's links or stations, and write the result layers.

    The extension of `output` chooses its format; by default it is `INPUT_rain.gpkg`. Several
    sources are computed as one network. `options` are those of `Options`.

    With `scheduler`, "local" or the address of a Dask scheduler, the source is GeoParquet and the
    output a folder of it.
    """
    settings, inputs = Options.of(options), _paths(source)
    if scheduler is not None:
        if in_place or len(inputs) > 1:
            raise InputError(
                "--scheduler takes one GeoParquet file or folder, and writes a new folder."
            )
        return run_on_cluster(inputs[0], output, overwrite, scheduler, settings, progress)
    target = output_path(inputs, output, in_place, overwrite, settings)
    study = NetworkStudy(_register(inputs, settings, progress), settings, progress)

    def parts() -> Iterator[tuple[str, Layer]]:
        for name, layer in study.layers():
            if name != names.PAIRS:
                progress("Writing", _WRITTEN_BEFORE.get(name, 0.9))
            yield name, layer
        files, notes = [str(path) for path in inputs], study.register.notes
        yield names.RUN, run_record("run", files, settings, study.rain, notes, study.families)

    if in_place:
        write_in_place(target, parts())
        written = [target]
    else:
        written = write.write_results(target, parts(), study.layer_names)
    progress("Writing", 1)
    return summarise(study, written)


def check(
    source: PathLike | Sequence[PathLike], *, progress: Progress = silent, **options: Any
) -> Summary:
    """What `run` would read, map and reject. Nothing is written, and pairs are only counted."""
    settings = Options.of(options)
    return summarise(
        NetworkStudy(_register(_paths(source), settings, progress), settings, progress)
    )


def output_path(
    inputs: Sequence[Path],
    output: PathLike | None,
    in_place: bool,
    overwrite: bool,
    options: Options,
) -> Path:
    """Where the results will go, once it is sure that nothing there would be lost."""
    if len(inputs) > 1 and (in_place or output is None):
        raise InputError("Several inputs make one network, so give -o one file for its results.")
    if in_place:
        if output is not None:
            raise InputError("-o and --in-place both say where to write. Give only one.")
        if inputs[0].suffix.lower() != ".gpkg":
            raise InputError(f"--in-place needs a GeoPackage, and {inputs[0]} is none. Use -o.")
        if options.layer and options.layer.lower() in written_layers(inputs[0]):
            raise InputError(f"--in-place would replace {options.layer}, its own input. Use -o.")
        return inputs[0]

    return new_output(inputs, output, overwrite, options, "rain", names.RESULT_LAYERS)


def _paths(source: PathLike | Sequence[PathLike]) -> list[Path]:
    if hasattr(source, "columns"):
        raise InputError("Give the path of a file. For a frame, use georain.predict.")
    paths = [Path(source)] if isinstance(source, str | os.PathLike) else list(map(Path, source))
    if not paths or len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Give at least one input, and each only once.")
    return paths


def _register(inputs: Sequence[Path], options: Options, progress: Progress) -> Register:
    registers = {}
    for index, path in enumerate(inputs):
        progress("Reading", index / len(inputs))
        source = read_source(path, options.layer, encoding=options.encoding, skip=options.sites)
        with named_errors(path):
            registers[str(path)] = read_register(source, options, read_sites(path, options))
    progress("Reading", 1)
    return merge(registers)
