"""Read the subscribers of `connect`. They have their own layer, columns and CRS."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from georain.core.errors import InputError
from georain.inputs.hubs_and_subscribers import read_subscribers
from georain.inputs.register import Register
from georain.io.layer import Source, from_frame
from georain.options import Options
from georain.studies.files import named_errors

_FLAGS = {"--column": "--subscriber-column", "--crs": "--subscriber-crs"}
_FRAME = Path("subscribers")


def subscriber_options(
    options: Options, columns: Mapping[str, str] | None, crs: str | None, layer: str | None = None
) -> Options:
    return replace(options, layer=layer, columns=columns or {}, values={}, crs=crs)


def subscriber_register(source: Source, options: Options, path: Path) -> Register:
    """The subscribers. Their errors and notes name the flags that apply to them."""
    with named_errors(path, _FLAGS):
        subscribers = read_subscribers(source, options, path.parent)
    for notes in (subscribers.notes.warnings, subscribers.notes.remarks):
        for usual, own in _FLAGS.items():
            notes[:] = [note.replace(usual, own) for note in notes]
    return subscribers


def subscribers_of_frame(frame: Any, options: Options, hub_crs: str | None) -> Register:
    """Subscribers that have no CRS, and cannot be read as degrees, take the `crs` of the hubs."""
    source = from_frame(frame)
    if hub_crs is None or options.crs is not None or source.layer.crs is not None:
        return subscriber_register(source, options, _FRAME)
    try:
        subscribers = subscriber_register(source, options, _FRAME)
    except InputError:
        return subscriber_register(from_frame(frame), replace(options, crs=hub_crs), _FRAME)
    crs, own = CRS.from_user_input(hub_crs), subscribers.layer.crs
    if own is not None and crs.is_geographic and not crs.equals(own, ignore_axis_order=True):
        subscribers.notes.warnings.append(
            f"They were read in {own.name}, because crs applies only to the hubs. Give "
            "subscriber_crs to state their CRS."
        )
    return subscribers
