"""The output of a run on a cluster: a folder with a dataset for each layer."""

from pathlib import Path

from georain.core import names
from georain.core.declared_options import PathLike
from georain.core.errors import InputError
from georain.io.files.changes import note_change
from georain.io.files.own_files import foreign_entry
from georain.io.files.paths import exists
from georain.io.files.safe_write import check_name, publish


def output_folder(source: Path, output: PathLike | None) -> Path:
    return Path(output or source.absolute().with_name(f"{source.absolute().stem}_rain"))


def check_folder(target: Path, inputs: list[Path], overwrite: bool) -> None:
    """Only a folder that is empty, or holds nothing but an earlier result, is ever replaced."""
    check_name(target)
    place = target.resolve()
    holds_input = any(p.resolve().is_relative_to(place) for p in filter(exists, inputs))
    if holds_input or place.is_relative_to(inputs[0].resolve()):
        raise InputError(f"The output {target} and an input overlap. Give -o another folder.")
    if (
        target.suffix.lower() in (".gpkg", ".csv", ".xlsx")
        or (target.exists() and not target.is_dir())
        or not place.parent.is_dir()
    ):
        raise InputError(
            f"--scheduler writes a folder, and {target} cannot be a folder. Give -o another path."
        )
    if not target.exists():
        return
    if foreign := foreign_entry(target):
        raise InputError(
            f"The folder {target} holds files that are not results, such as {foreign}. Move them "
            "out of it, or give -o a new folder."
        )
    if any(target.iterdir()) and not overwrite:
        raise InputError(f"{target} exists. Replace it with --overwrite, or give -o another name.")


def publish_folder(draft: Path, target: Path) -> None:
    gone = [n for n in names.RESULT_LAYERS if (target / n).exists() and not (draft / n).exists()]
    publish(draft, target)
    for name in gone:
        note_change("removed", target / name)
