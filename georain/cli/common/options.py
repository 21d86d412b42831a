"""The flags that several commands share. An absent flag is None, and leaves the default."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from georain.models.registry import SPECIFIC
from georain.options import DIFFERENTIAL_MODELS, PATH_MODELS, Options

Command = TypeVar("Command", bound=Callable[..., Any])
FILE = click.Path(path_type=Path)


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def assignments(
    _: click.Context, __: click.Parameter, items: tuple[str, ...]
) -> dict[str, str] | None:
    for item in items:
        if "=" not in item:
            raise click.BadParameter(f"{item!r} has no '='. Write it as frequency_ghz=...")
    return {name.strip(): value for name, _, value in (i.partition("=") for i in items)} or None


def _default(name: str) -> str:
    value = getattr(Options, name)
    return f"  [default: {','.join(map(str, value)) if isinstance(value, tuple) else value}]"


percent = click.option(
    "--percent", metavar="P,P,...", help="Percentages of the year to give." + _default("percent")
)
model = click.option(
    "--model",
    type=click.Choice(PATH_MODELS),
    metavar="NAME",
    help="The attenuation model; `georain models` lists them." + _default("model"),
)
constants = click.option(
    "--constants",
    metavar="NAME|FILE",
    help="map, gauge, map-plain, or a file from `georain fit`.  [default: as suits the rain]",
)
specific = click.option(
    "--specific",
    type=click.Choice(list(SPECIFIC)),
    help="The source of k and α." + _default("specific"),
)
rain = click.option(
    "--rain",
    metavar="SOURCE",
    help="p837-7, p837-6, zone:A to zone:Q, a gauge's table, or a raster." + _default("rain"),
)
rain_height = click.option(
    "--rain-height", metavar="KM|RASTER", help="The rain height.  [default: P.839-4]"
)
correlation = together(
    click.option(
        "--correlation-km", type=float, help="G of the lognormal model.  [default: by latitude]"
    ),
    click.option(
        "--correlation-decay",
        type=float,
        help="The gamma model's decay per √km." + _default("correlation_decay"),
    ),
)
pairs = together(
    click.option(
        "--differential",
        type=click.Choice(DIFFERENTIAL_MODELS),
        metavar="NAME",
        help="The model for convergent pairs, or none." + _default("differential"),
    ),
    click.option("--snap-m", type=float, help="Ends this close are one site." + _default("snap_m")),
    click.option(
        "--band-tolerance",
        type=float,
        metavar="PERCENT",
        help="Pair links this close in frequency; inf for all." + _default("band_tolerance"),
    ),
    click.option(
        "--worst", type=int, metavar="N", help="Keep each link's N worst interferers at a hub."
    ),
    click.option(
        "--discrimination-db",
        type=float,
        help="One antenna discrimination for all pairs, in place of the F.699 pattern.",
    ),
    correlation,
)
layer = click.option("--layer", metavar="NAME", help="The layer or sheet to read.")
column = click.option(
    "--column",
    "columns",
    multiple=True,
    callback=assignments,
    metavar="FIELD=NAME",
    help="The column that holds a field; FIELD= for none. Repeatable.",
)
set_value = click.option(
    "--set",
    "values",
    multiple=True,
    callback=assignments,
    metavar="FIELD=VALUE",
    help="One value of a field for every row. Repeatable.",
)
crs = click.option(
    "--crs", metavar="CRS", help="The CRS of the input's coordinates, such as EPSG:31983."
)
encoding = click.option(
    "--encoding", metavar="NAME", help="The encoding of a text file.  [default: detected]"
)
sites = click.option(
    "--sites",
    metavar="NAME|FILE",
    help="The layer, sheet or file with the sites that the links name.",
)
config = click.option(
    "--config", type=FILE, metavar="FILE", help="Settings in TOML. Flags override them."
)
overwrite = click.option(
    "--overwrite", is_flag=True, default=None, help="Replace the output if it exists."
)
strict = click.option(
    "--strict", is_flag=True, default=None, help="Exit with 1 if any row is rejected."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
progress = click.option(
    "--progress",
    type=click.Choice(["auto", "json", "none"]),
    default="auto",
    help="On stderr: bars on a terminal, JSON lines, or nothing.  [default: auto]",
)

polarization = click.option(
    "--polarization", metavar="H|V|C|TILT", help="[default: H, the worst case]"
)
budget = together(
    click.option("--tx-power-dbm", type=float, help="The transmitter's power."),
    click.option("--gain-a-dbi", type=float, help="Its antenna's gain."),
    click.option("--gain-b-dbi", type=float, help="The receiving antenna's gain."),
    click.option("--threshold-dbm", type=float, help="The receiver's threshold."),
    click.option("--losses-db", type=float, help="Feeder and other losses.  [default: 0]"),
)
plot = click.option("--plot", type=FILE, metavar="FILE", help="Save a plot, as .png, .svg or .pdf.")

hubs = together(layer, model, constants, specific, rain, column, set_value, crs, encoding)
reporting = together(progress, as_json, quiet)
network = together(
    layer,
    percent,
    model,
    constants,
    specific,
    rain,
    rain_height,
    pairs,
    column,
    set_value,
    crs,
    sites,
    encoding,
    config,
)


def with_config(config_file: Path | None, flags: dict[str, Any]) -> dict[str, Any]:
    """The settings of a config file, overridden by the flags that were given."""
    chosen = given(flags)
    if config_file is None:
        return chosen
    from georain.io.formats.toml import read_config

    saved = read_config(config_file)
    # A flag for a field replaces what either table says of it.
    flagged = {*chosen.get("columns", {}), *chosen.get("values", {})}
    for name in ("columns", "values"):
        if isinstance(saved.get(name), dict):
            kept = {field: how for field, how in saved[name].items() if field not in flagged}
            chosen[name] = kept | chosen.get(name, {})
    if chosen.keys() & {"output", "in_place"}:
        saved = {name: value for name, value in saved.items() if name not in ("output", "in_place")}
    for name in ("in_place", "overwrite", "strict"):
        if not isinstance(saved.get(name, False), bool):
            raise click.UsageError(
                f"In {config_file}, {name} must be true or false, without quotes."
            )
    return saved | chosen


def given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value not in (None, ())}


def output(meaning: str, *, required: bool = False) -> Callable[[Command], Command]:
    return click.option("-o", "--output", type=FILE, required=required, help=meaning)


def required_inputs(settings: dict[str, Any]) -> list[Path]:
    if not settings.get("inputs"):
        raise click.UsageError("Give an input file, or a --config that names one.")
    return list(settings.pop("inputs"))
