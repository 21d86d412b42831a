"""One link, under every model."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core.checks import number
from georain.core.errors import InputError
from georain.core.flags import Flag, flag_names
from georain.core.names import percent_column
from georain.geometry.geodesics import destination
from georain.inputs.location.locate import SHORTEST_KM, WGS84
from georain.inputs.register import read_register
from georain.io import wkb
from georain.io.layer import Layer, Source, table_of
from georain.models.budget import free_space_loss_db
from georain.options import Options
from georain.propagation.clear_sky import clear_air_db_km
from georain.propagation.rain import evaluate, every_model
from georain.studies.files import fields_as_flags
from georain.studies.network.rain_columns import PathResults, outage_columns
from georain.studies.network.study import NetworkStudy

_INTERMEDIATES = (
    "frequency_ghz tilt_deg length_km latitude_deg longitude_deg elevation_deg altitude_m "
    "slant_km rain_height_km k alpha rx_level_dbm fade_margin_db target_percent"
).split()


def compare_models(
    *, lon_deg: float, lat_deg: float, length_km: float | None = None, **keywords: Any
) -> dict[str, Any]:
    """One path's intermediates, and what each model says of it, as plain values.

    With `length_km` it is a terrestrial link centred on the position, and otherwise an Earth
    station. The other keywords are input fields, such as `frequency_ghz`, and `Options`.
    """
    asked = Options(constants=keywords.pop("constants", None))
    study, paths = _one_path(lon_deg, lat_deg, length_km, keywords)
    percent, row = np.array(study.options.percent), table_of(paths.columns).to_pylist()[0]
    result = {name: row[name] for name in _INTERMEDIATES if row.get(name) is not None}
    if length_km is not None:
        frequency_ghz = paths.attenuation.inputs["frequency_ghz"]
        result["free_space_db"] = float(
            free_space_loss_db(frequency_ghz=row["frequency_ghz"], length_km=row["length_km"])
        )
        result["gas_db"] = float(clear_air_db_km(frequency_ghz)[0] * row["length_km"])
    rain_mmh = paths.attenuation.rain_mmh(percent)[0]
    specific_db_km = row["k"] * rain_mmh ** row["alpha"]
    for stem, values in (("rain_mmh", rain_mmh), ("specific_db_km", specific_db_km)):
        result |= {
            percent_column(stem, p): v for p, v in zip(percent, values.tolist(), strict=True)
        }

    margin_db = paths.columns.get("fade_margin_db", np.array([np.nan]))
    # The budget's margin is news only where a given one took its place.
    if row.get("budget_margin_db") not in (None, row.get("fade_margin_db")):
        result["budget_margin_db"] = row["budget_margin_db"]
    own_flags = study.register.flags | paths.flags & Flag.BUDGET_INCOMPLETE
    result["models"] = []
    for attenuation in every_model(
        "terrestrial" if study.links else "earth-space", paths.attenuation, asked
    ):
        figures = evaluate(attenuation, percent, margin_db)
        columns = {
            "model": np.array([attenuation.model.name]),
            "constants": attenuation.constants_names(),
        }
        columns |= {
            percent_column("att_db", p): v for p, v in zip(percent, figures.att_db.T, strict=True)
        }
        if "fade_margin_db" in result:
            columns |= outage_columns(margin_db, paths.columns["target_percent"], figures.outage)
        columns["flags"] = flag_names(figures.flags | own_flags)
        result["models"] += table_of(columns).to_pylist()
    return result


def _one_path(
    lon_deg: float, lat_deg: float, length_km: float | None, keywords: dict[str, Any]
) -> tuple[NetworkStudy, PathResults]:
    """Run one path through the same study as a whole file, so that the figures are the same."""
    is_option = Options.__dataclass_fields__.__contains__
    values = {name: v for name, v in keywords.items() if not is_option(name) and v is not None}
    options = Options.of({name: value for name, value in keywords.items() if is_option(name)})
    options = replace(options, values={**options.values, **values}, differential="none")
    if "frequency_ghz" not in options.values:
        raise InputError("The frequency is missing. Give --frequency-ghz.")
    if (length_km is None) != bool(options.values.keys() & {"elevation_deg", "satellite_lon_deg"}):
        raise InputError(
            "Give either --length-km, for a terrestrial link, or one of --elevation-deg and "
            "--satellite-lon-deg, for an Earth station."
        )

    centre = np.array([[number("--lon", lon_deg, -180, 360), number("--lat", lat_deg, -90, 90)]])
    geometry = wkb.points(centre)
    if length_km is not None:
        half_km = np.array([number("--length-km", length_km, 2 * SHORTEST_KM, 1000) / 2])
        geometry = wkb.lines(*(destination(centre, np.array([way]), half_km) for way in (180, 0)))
    source = Source(Layer(pa.table({"link_id": [1]}), geometry, WGS84), np.array([1]))
    with fields_as_flags():
        study = NetworkStudy(read_register(source, options), options)
    if reason := study.register.rejections.reasons[0]:
        raise InputError(f"This path cannot be computed: {reason}.")
    paths = study.links or study.stations
    assert paths is not None
    return study, paths
