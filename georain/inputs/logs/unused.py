"""Refuse an option that would have no effect on a table of measurements."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from georain.core.declared_options import options_of
from georain.core.errors import InputError
from georain.core.log_words import RAIN_TIPS
from georain.inputs.logs.columns import RAIN, Choice
from georain.inputs.logs.netcdf import NETCDF_SUFFIXES
from georain.inputs.logs.options import LogOptions
from georain.io.read import SHEET_SUFFIXES, TEXT_SUFFIXES


def refuse_unused(options: Any, names: str, reason: str) -> None:
    """Stop if any of the space-separated options differs from its default."""
    declared = options_of(type(options))
    flags = [
        declared[name].flag
        for name in names.split()
        if getattr(options, name) != declared[name].default
    ]
    if flags:
        pronoun = "it" if len(flags) == 1 else "them"
        raise InputError(
            f"{' and '.join(flags)} would have no effect, because {reason}. Leave {pronoun} out."
        )


def refuse_options_of_other_kinds(request: LogOptions, choice: Choice) -> None:
    """Stop if an option of a log does not apply to its kind of samples."""
    unused = {
        "level": "medium_k clear_k gaps record_days tip_mm",
        "attenuation": "medium_k clear_k transmit gaps record_days tip_mm",
        "temperature": "sign transmit gaps record_days tip_mm",
        RAIN: "medium_k clear_k sign transmit",
    }
    refuse_unused(request, unused[choice.kind], f"the samples are read as {choice.kind}")
    if request.tip_mm is not None:
        refuse_unused(request, "scale", "--tip-mm gives the depth")
    if request.kind == RAIN_TIPS:
        names = "gaps max_gap_s" if choice.samples else "gaps max_gap_s valid scale"
        refuse_unused(request, names, "each row is one tip, and all other time is dry")
    elif request.gaps != "dry":
        refuse_unused(
            request, "record_days", "the record lists its dry time, unless you give --gaps dry"
        )


def refuse_format_options(options: Any, files: Sequence[Path]) -> None:
    """Stop if `--layer` or `--encoding` does not apply to the format of any of the files."""
    suffixes = {file.suffix.lower() for file in files}
    if suffixes <= {*TEXT_SUFFIXES, *NETCDF_SUFFIXES}:
        refuse_unused(options, "layer", "the input has no layers or sheets")
    if suffixes <= {*SHEET_SUFFIXES, *NETCDF_SUFFIXES, ".parquet"}:
        refuse_unused(options, "encoding", "the input is not a text file")
