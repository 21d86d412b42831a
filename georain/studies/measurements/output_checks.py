"""Check that the outputs of a measurement command replace neither an input nor each other."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from georain.core.declared_options import PathLike
from georain.core.errors import InputError
from georain.inputs.logs.files import TABLE_SUFFIXES
from georain.io.files.input_files import check_not_input
from georain.io.files.safe_write import check_name


def check_outputs(
    outputs: Mapping[str, PathLike | None], inputs: Sequence[Path], overwrite: bool
) -> None:
    """`outputs` maps each flag to its path. An input may be a folder of daily files."""
    given = [(flag, Path(path)) for flag, path in outputs.items() if path is not None]
    for index, (flag, path) in enumerate(given):
        check_name(path)
        for source in inputs:
            if _same(path, source):
                raise InputError(f"The output {path} is an input. Give {flag} another name.")
            if source.resolve() in path.resolve().parents and path.suffix.lower() in TABLE_SUFFIXES:
                raise InputError(
                    f"{path} is in the folder {source}, in which every table is an input. Give "
                    f"{flag} a path outside it."
                )
        check_not_input(path, inputs)
        for other_flag, other in given[:index]:
            if _same(path, other):
                raise InputError(
                    f"{other_flag} and {flag} are both {path}. Give them different names."
                )
        if path.is_dir():
            raise InputError(f"The output {path} is a folder. Give {flag} a file's name.")
        if path.exists() and not overwrite:
            raise InputError(
                f"{path} exists. Replace it with --overwrite, or give {flag} another name."
            )
        if not path.absolute().parent.is_dir():
            raise InputError(
                f"There is no folder {path.parent}. Make it, or give {flag} another path."
            )


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    # On Windows and macOS, names that differ only in case will be one file.
    return str(one.resolve()).casefold() == str(other.resolve()).casefold()
