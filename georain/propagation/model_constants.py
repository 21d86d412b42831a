"""Which constants a model runs with: a published set, or a file that `fit` wrote.

A file has a table for each model that it refits, such as [terrestrial.souza2].
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from georain.core.arrays import Bools, Floats
from georain.core.errors import InputError
from georain.io.formats.toml import read_toml
from georain.models.differential import EMPIRICAL_CONSTANTS
from georain.models.entry import Model
from georain.models.registry import EARTH_SPACE, FAMILIES, TERRESTRIAL
from georain.models.specific import p838_3
from georain.options import Options

#: The published constants of each model that can be refitted, by family, model and set.
PUBLISHED: dict[str, dict[str, Mapping[str, Any]]] = {
    "terrestrial": {name: m.constants for name, m in TERRESTRIAL.items() if m.constants},
    "earth-space": {name: m.constants for name, m in EARTH_SPACE.items() if m.constants},
    "differential": {name: {"published": c} for name, c in EMPIRICAL_CONSTANTS.items()},
}
_SET_NAMES = ("map", "gauge", "map-plain")


def default_constants(model: Model) -> Mapping[str, Any]:
    """The sets for mapped and for measured rain, if the model has constants; or its one default."""
    kinds = (model.default_set,) if model.default_set else ("map", "gauge")
    return {kind: model.constants[kind] for kind in kinds if model.constants}


def offered_constants(family: str, model: Model, options: Options) -> Mapping[str, Any]:
    """The set that `--constants` has for a model, by its name; or nothing."""
    if (name := options.constants or "") in model.constants:
        return {name: model.constants[name]}
    fitted = _fitted(options).get((family, model.name))
    return {} if fitted is None else {"fitted": fitted}


def path_constants(family: str, model: Model, options: Options) -> Mapping[str, Any]:
    offered = offered_constants(family, model, options)
    if not offered and options.constants in _SET_NAMES:
        remedy = f"Give one of: {', '.join(model.constants)}" if model.constants else "Leave it out"
        raise InputError(
            f"--constants {options.constants} does not apply to {model.name}. {remedy}."
        )
    return offered or default_constants(model)


def differential_settings(name: str, options: Options) -> dict[str, Any]:
    """What a differential model takes from the options."""
    settings = {
        "correlation_km": options.correlation_km,
        "correlation_decay": options.correlation_decay,
    }
    fitted = _fitted(options).get(("differential", name))
    return settings if fitted is None else settings | {"constants": fitted}


def check_fitted(options: Options, families: Sequence[str], measured: Bools) -> list[str]:
    """Refuse a file that the run would not use. Warn where its rain is not the run's kind."""
    fitted = _fitted(options)
    used = {(f, options.differential if f == "differential" else options.model) for f in families}
    if fitted and not used & fitted.keys():
        family, name = next(iter(fitted))
        raise InputError(
            f"{options.constants} holds constants for the {family} model {name}, which this run "
            f"does not use. Give {'--differential' if family == 'differential' else '--model'} "
            f"{name}, or leave it out."
        )
    kind = _file(options).get("fit", {}).get("rain")
    if kind in ("map", "gauge") and (measured != (kind == "gauge")).any():
        other = "map" if kind == "gauge" else "gauge"
        return [
            f"The constants were fitted with {kind} rain, and this run uses {other} rain. Fit "
            f"them again with {other} rain, or use {kind} rain here."
        ]
    return []


def recorded_constants(options: Options) -> Any:
    """What a result keeps of `--constants`: the name of a set, or a file's whole content."""
    return _file(options) or options.constants


def as_table(constants: Any) -> dict[str, Any]:
    return {
        k: as_table(v) if isinstance(v, tuple) else float(v) for k, v in constants._asdict().items()
    }


def predict_with(family: str, name: str, constants: Any, inputs: Mapping[str, Floats]) -> Floats:
    """A refittable model's figures. Constants that make no sense give NaN, and no warning."""
    with np.errstate(all="ignore"):
        result = FAMILIES[family][name](**inputs, constants=constants)
    return result.diff_db if family == "differential" else result


@lru_cache
def typical_inputs() -> Mapping[str, Floats]:
    """Paths and pairs spread evenly over the ranges of the models that can be refitted."""
    spans = {
        "frequency_ghz": (10, 40),
        "length_km": (1, 60),
        "latitude_deg": (2, 80),
        "percent": (0.001, 0.1),
        "rain_001_mmh": (15, 130),
        "elevation_deg": (5, 55),
        "height_km": (1, 5),
        "angle_deg": (5, 180),
        "delta_d_km": (0.1, 15),
        "wanted_att_db": (5, 50),
        "share": (0.3, 1.5),
    }
    # Multiples of irrational steps fill a cube evenly, and need no seed.
    unit = np.outer(np.arange(1, 257), np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31])) % 1
    low, high = np.log(list(spans.values())).T
    inputs = dict(zip(spans, np.exp(low + unit * (high - low)).T, strict=True))
    return inputs | {
        **p838_3(frequency_ghz=inputs["frequency_ghz"], tilt_deg=45)._asdict(),
        "rain_mmh": inputs["rain_001_mmh"] * (inputs["percent"] / 0.01) ** -0.38,
        "interferer_att_db": inputs["wanted_att_db"] * inputs["share"],
    }


def _file(options: Options) -> dict[str, Any]:
    return _load(*key)[0] if (key := _file_key(options)) else {}


def _fitted(options: Options) -> dict[tuple[str, str], Any]:
    return _load(*key)[1] if (key := _file_key(options)) else {}


def _file_key(options: Options) -> tuple[Path, bytes] | None:
    if options.constants is None or options.constants in _SET_NAMES:
        return None
    if not (path := Path(options.constants)).is_file():
        raise InputError(
            f"--constants is {options.constants!r}, and there is no such file. Give "
            f"{', '.join(_SET_NAMES)}, or a file that `georain fit` wrote."
        )
    return path, path.read_bytes()


@lru_cache(maxsize=4)
def _load(path: Path, _content: bytes) -> tuple[dict[str, Any], dict[tuple[str, str], Any]]:
    """A file's tables, and its constants by family and model. Cached until its bytes change."""
    content, fitted = read_toml(path), {}
    for family in content.keys() - {"fit"}:
        for name, table in (
            content[family].items() if isinstance(content[family], dict) else [("", None)]
        ):
            if name not in PUBLISHED.get(family, {}):
                known = ", ".join(f"[{f}.{n}]" for f, models in PUBLISHED.items() for n in models)
                raise InputError(
                    f"{path} has an unknown table, {family}.{name}. It may have {known}."
                )
            where = f"In {path}, [{family}.{name}]"
            constants = _from_table(next(iter(PUBLISHED[family][name].values())), table, where)
            typical_db = predict_with(family, name, constants, typical_inputs())
            if not (np.isfinite(typical_db) & (typical_db >= 0)).all():
                raise InputError(
                    f"{where} gives no attenuation on some ordinary paths. Fit it again."
                )
            fitted[family, name] = constants
    if not fitted or not isinstance(content.get("fit", {}), dict):
        raise InputError(f"{path} holds no constants. Give a file that `georain fit` wrote.")
    return content, fitted


def _from_table(like: Any, table: Any, where: str) -> Any:
    if not isinstance(like, tuple):
        if (
            isinstance(table, bool)
            or not isinstance(table, int | float)
            or not math.isfinite(table)
        ):
            raise InputError(f"{where} has {table!r} for a constant. Give a number.")
        return float(table)
    own: Any = like
    if not isinstance(table, dict) or set(table) != set(own._fields):
        raise InputError(f"{where} must have exactly these: {', '.join(own._fields)}.")
    return type(own)(*(_from_table(getattr(own, name), table[name], where) for name in own._fields))
