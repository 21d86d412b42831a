"""Input and output paths, for the studies that read files and write files."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from georain.core.declared_options import PathLike
from georain.core.errors import InputError
from georain.core.fields import FIELD
from georain.core.names import RESULT_LAYERS
from georain.io import write
from georain.io.files.paths import exists, is_folder
from georain.io.layer import Layer, Source, from_frame
from georain.io.read import layer_names, read_source
from georain.options import Options


def new_output(
    inputs: Sequence[Path],
    output: PathLike | None,
    overwrite: bool,
    options: Options,
    ending: str,
    layers: Sequence[str],
) -> Path:
    """The checked output path: `output`, or by default `INPUT_ending.gpkg`."""
    target = Path(output or inputs[0].parent)
    if output is None or is_folder(target):
        target = target / f"{inputs[0].stem}_{ending}.gpkg"
    if target.suffix.lower() not in write.SUFFIXES:
        raise InputError(
            f"{target} is not a folder, and has no known extension. Create the folder, or use "
            f"one of: {', '.join(write.SUFFIXES)}."
        )
    # If the input is missing, that error is more useful, and comes later.
    if exists(inputs[0]):
        can_add = (
            layers == RESULT_LAYERS and len(inputs) == 1 and inputs[0].suffix.lower() == ".gpkg"
        )
        if can_add and exists(target) and target.samefile(inputs[0]):
            raise InputError(
                f"The output {target} is an input. Give -o another name. To add the results to "
                "the input, use --in-place instead of -o."
            )
        write.check_results(target, layers, [*inputs, *options.paths().values()], overwrite)
    return target


def read_sites(path: Path, options: Options) -> Source | None:
    """What `--sites` names: a layer or sheet of `path`, or another file."""
    if options.sites is None:
        return None
    own = layer_names(path)
    if options.sites.casefold() in map(str.casefold, own):
        return read_source(path, options.sites, encoding=options.encoding, prefer=("points",))
    if not Path(options.sites).exists():
        raise InputError(
            f"--sites is {options.sites!r}, which is neither a file nor one of: {', '.join(own)}."
        )
    return read_source(
        Path(options.sites),
        encoding=options.encoding,
        option="a file with only the layer",
        prefer=("points", "table"),
    )


@contextmanager
def named_errors(path: Path, flags: Mapping[str, str] | None = None) -> Iterator[None]:
    """Add the file's name to an error. `flags` maps each usual flag to the one for this file."""
    try:
        yield
    except InputError as error:
        message = str(error)
        for usual, own in (flags or {}).items():
            message = message.replace(usual, own)
        raise InputError(f"{path}: {message}") from error


@contextmanager
def fields_as_flags() -> Iterator[None]:
    """Reword errors for commands that have a flag for each field in place of `--set`."""

    def flag(match: re.Match[str]) -> str:
        return f"{FIELD[match[1]].flag} " if match[1] in FIELD else f"{match[1]}="

    try:
        yield
    except InputError as error:
        message = re.sub(r', or add( --column "\w+=")+', "", str(error))
        raise InputError(re.sub(r"--set (\w+)=", flag, message)) from error


class TableOutput:
    """An optional file for plain tables, checked before the work and written after it."""

    def __init__(
        self,
        path: PathLike | None,
        inputs: Sequence[Path],
        overwrite: bool,
        tables: Sequence[str] = ("",),
    ) -> None:
        self._path, self._tables = None if path is None else Path(path), tables
        if self._path is None:
            return
        if self._path.suffix.lower() not in (".csv", ".xlsx", ".parquet"):
            raise InputError(
                f"{path} is not a table file. Use the extension .csv, .xlsx or .parquet."
            )
        write.check_results(self._path, tables, inputs, overwrite)

    def write(self, parts: Iterable[tuple[str, Layer]]) -> tuple[Path, ...]:
        if self._path is None:
            return ()
        parts = iter(parts)
        first = next(parts)
        return tuple(
            write.write_results(self._path, chain([first], parts), [first[0], *self._tables[1:]])
        )

    def write_frames(self, **frames: Any) -> tuple[Path, ...]:
        return (
            self.write((name, from_frame(frame).layer) for name, frame in frames.items())
            if self._path
            else ()
        )
