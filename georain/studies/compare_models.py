"""One link or Earth station, under every model."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core import names
from georain.core.checks import number
from georain.core.errors import InputError
from georain.core.fields import FIELD, POINTING_FIELDS, REVERSE_FIELDS, SINGLE_PATH_FIELDS
from georain.core.keywords import option_keywords
from georain.geometry.geodesics import destination
from georain.inputs.location.locate import SHORTEST_KM, WGS84
from georain.inputs.recognition.column_finder import refuse_unused
from georain.inputs.register import read_register
from georain.io import wkb
from georain.io.layer import Layer, Source, table_of
from georain.models.budget import free_space_loss_db
from georain.options import Options
from georain.propagation.clear_sky import clear_air_db_km
from georain.propagation.local_climate import rain_source
from georain.propagation.rain import every_model
from georain.studies.compare_pair import for_rain_models, pair_figures
from georain.studies.files import fields_as_flags
from georain.studies.network.rain_columns import by_percent, itu_reference, rain_attenuation
from georain.studies.network.steps import Context, Paths, Step, run_steps
from georain.studies.network.study import STEPS

_PATH_COLUMNS = (
    "frequency_ghz tilt_deg length_km latitude_deg longitude_deg elevation_deg altitude_m "
    "slant_km rain_height_km k alpha rx_level_dbm rx_level_ba_dbm margin_ab_db margin_ba_db "
    "fade_margin_db target_percent"
).split()
_OUTAGE_COLUMNS = (
    "fade_margin_db target_percent outage_percent outage_bound outage_min_year "
    "availability_percent worst_month_percent events_year meets_target worse_direction"
).split()


@option_keywords("link", fields=SINGLE_PATH_FIELDS)
def compare_models(
    *,
    lon_deg: float,
    lat_deg: float,
    length_km: float | None = None,
    interferer_length_km: float | None = None,
    angle_deg: float | None = None,
    interferer_frequency_ghz: float | None = None,
    options: Options,
) -> dict[str, Any]:
    """Compute one terrestrial link or Earth station with every rain model.

    With an interferer, also compute the differential attenuation with every differential model.
    `model` is then the rain model that gives the two links' curves.

    Parameters
    ----------
    lon_deg : float
        The longitude of the link's midpoint, or of the station, in degrees.
    lat_deg : float
        Its latitude, in degrees.
    length_km : float, optional
        The length of a terrestrial link. For an Earth station, give `elevation_deg` or
        `satellite_lon_deg` instead.
    interferer_length_km : float, optional
        The length of an interfering link that ends at the receiver, end b. It has the link's
        polarization, and the rain at its own midpoint.
    angle_deg : float, optional
        The angle between the link and the interferer at the receiver, in degrees (0–180).
    interferer_frequency_ghz : float, optional
        The interferer's frequency. Default: that of the link.

    Returns
    -------
    dict
        The intermediate figures of the path, and under "models" a dict for each model. With an
        interferer it also has "interferer", and under "differential_models" a dict for each of
        those. It is what `georain link --json` prints.

    Examples
    --------
    >>> import georain
    >>> link = georain.compare_models(lon_deg=-46.6, lat_deg=-23.5, length_km=5, frequency_ghz=23)
    >>> {model["model"]: round(model["att_db_p0_01"]) for model in link["models"]}["p530-17"]
    31
    """
    has_interferer = _check_interferer(
        length_km, interferer_length_km, angle_deg, interferer_frequency_ghz, options
    )
    # The constants are given later, to each model that they fit.
    context = Context(replace(options, constants=None), rain_source(options))
    with fields_as_flags():
        path = _prepared_path(_source(lon_deg, lat_deg, length_km, options), context)
    result = _path_figures(path, np.array(options.percent))

    result |= {"warnings": list(context.rain.warnings)} if context.rain.warnings else {}
    result["models"] = []
    rain_options = for_rain_models(options) if has_interferer else options
    for attenuation in every_model(path.family, path["attenuation"], rain_options):
        with_model = path.with_columns({"attenuation": attenuation})
        row = _row(run_steps(_model_steps(path.layer), with_model, context))
        figures = {
            name: value for name, value in row.items() if name.startswith(("att_db", "att_ba_db"))
        }
        if "fade_margin_db" in result:
            figures |= {name: row[name] for name in _OUTAGE_COLUMNS if name in row}
        about = {"model": attenuation.model.name, "constants": row["constants"]}
        result["models"].append(about | figures | {"flags": row["flags"]})
    if has_interferer:
        angle_deg = number("--angle-deg", angle_deg, 0, 180)
        other = _interferer(
            path, interferer_length_km, angle_deg, interferer_frequency_ghz, context
        )
        result |= pair_figures(path, other, angle_deg, options)
    return result


def _check_interferer(
    link_km: float | None,
    length_km: float | None,
    angle_deg: float | None,
    frequency_ghz: float | None,
    options: Options,
) -> bool:
    """Tell whether there is an interferer. Refuse half of one, and options that need one."""
    needed = {"--interferer-length-km": length_km, "--angle-deg": angle_deg}
    missing = [flag for flag, value in needed.items() if value is None]
    given = [flag for flag in needed if flag not in missing]
    given += [] if frequency_ghz is None else ["--interferer-frequency-ghz"]
    given += [
        f"--{name.replace('_', '-')}"
        for name in ("model", "correlation_km", "correlation_decay")
        if getattr(options, name) != getattr(Options(), name)
    ]
    if given and link_km is None:
        raise InputError(
            "Differential attenuation needs a terrestrial link, but --length-km is missing. Give "
            f"it, or for an Earth station leave out {' and '.join(given)}."
        )
    if given and missing:
        raise InputError(
            "Differential attenuation needs the interferer's length and its angle at the hub. "
            f"Give {' and '.join(missing)}, or leave out {' and '.join(given)}."
        )
    return bool(given)


def _interferer(
    link: Paths,
    length_km: float | None,
    angle_deg: float,
    frequency_ghz: float | None,
    context: Context,
) -> Paths:
    """The path that arrives at end b of the link, which runs from south to north."""
    path_km = np.array([number("--interferer-length-km", length_km, 2 * SHORTEST_KM, 1000)])
    start = destination(link["b"], link["back_azimuth_deg"] + angle_deg, path_km)
    values: dict[str, Any] = {
        name: value
        for name, value in context.options.values.items()
        if name not in REVERSE_FIELDS and not (name in FIELD and FIELD[name].in_budget)
    }
    if frequency_ghz is not None:
        values["frequency_ghz"] = number("--interferer-frequency-ghz", frequency_ghz, 1, 1000)
    context = replace(context, options=replace(context.options, values=values))
    with fields_as_flags():
        return _prepared_path(_one_row(wkb.lines(start, link["b"])), context)


def _source(lon_deg: float, lat_deg: float, length_km: float | None, options: Options) -> Source:
    """A register of one row, which takes its fields from `options.values`."""
    if "frequency_ghz" not in options.values:
        raise InputError("The frequency is missing. Give --frequency-ghz.")
    if (length_km is None) != bool(options.values.keys() & {*POINTING_FIELDS}):
        raise InputError(
            "Give either --length-km, for a terrestrial link, or one of --elevation-deg and "
            "--satellite-lon-deg, for an Earth station."
        )
    centre = np.array([[number("--lon", lon_deg, -180, 360), number("--lat", lat_deg, -90, 90)]])
    geometry = wkb.points(centre)
    if length_km is not None:
        half_km = np.array([number("--length-km", length_km, 2 * SHORTEST_KM, 1000) / 2])
        geometry = wkb.lines(*(destination(centre, np.array([way]), half_km) for way in (180, 0)))
    return _one_row(geometry)


def _one_row(geometry: Any) -> Source:
    return Source(Layer(pa.table({"link_id": [1]}), geometry, WGS84), np.array([1]))


def _prepared_path(source: Source, context: Context) -> Paths:
    """The path after those steps of a run that come before the model is evaluated."""
    register = read_register(source, context.options)
    refuse_unused(register.unused_flags)
    layer = names.STATIONS if register.locations.is_point[0] else names.LINKS
    steps = STEPS[layer][: STEPS[layer].index(rain_attenuation)]
    path = Paths.of(register, layer, np.flatnonzero(register.rejections.accepted))
    path = run_steps(steps, path, context, register.rejections)
    if reason := register.rejections.reasons[0]:
        raise InputError(f"This path cannot be computed: {reason}.")
    return path


def _model_steps(layer: str) -> list[Step]:
    """The remaining steps. ITU-R's model is one of those compared, so it needs no step."""
    steps = STEPS[layer][STEPS[layer].index(rain_attenuation) :]
    return [step for step in steps if step is not itu_reference]


def _path_figures(path: Paths, percent: np.ndarray) -> dict[str, Any]:
    row = _row(path)
    figures = {name: row[name] for name in _PATH_COLUMNS if row.get(name) is not None}
    if path.layer == names.LINKS:
        hop = {name: row[name] for name in ("frequency_ghz", "length_km")}
        figures["free_space_db"] = float(free_space_loss_db(**hop))
        figures["gas_db"] = float(clear_air_db_km(path["frequency_ghz"])[0] * row["length_km"])
    rain_mmh = path["attenuation"].rain_mmh(percent)[0]
    figures |= by_percent("rain_mmh", percent, rain_mmh.tolist())
    figures |= by_percent("specific_db_km", percent, (row["k"] * rain_mmh ** row["alpha"]).tolist())
    if "margin_ba_db" in figures and "margin_ab_db" in figures:
        figures["fade_margin_db"] = min(figures["margin_ab_db"], figures["margin_ba_db"])
    # The margin of the budget is shown only where a given margin has overridden it.
    if row.get("budget_margin_db") not in (None, row.get("fade_margin_db")):
        figures["budget_margin_db"] = row["budget_margin_db"]
    return figures


def _row(path: Paths) -> dict[str, Any]:
    return table_of(path.results()).to_pylist()[0]
