"""Refit Souza's constants to a user's measurements.

The fit minimises the P.311 variable, each link weighing the same. A pull towards the
published model's predictions, over its whole range, holds whatever the data do not determine.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from georain.climate.itu_maps import sha256
from georain.core.arrays import Bools, Floats, Ints, connected_components
from georain.core.checks import one_of
from georain.core.errors import InputError
from georain.core.version import __version__
from georain.io.formats.toml import write_toml
from georain.models.scores import LEAST_PREDICTION_DB, errors, p311_variable
from georain.options import Options
from georain.propagation.model_constants import PUBLISHED, as_table, predict_with, typical_inputs
from georain.studies.files import PathLike, files_named_by
from georain.studies.measurements.measured_curves import Observations, groups_of, read_observations
from georain.studies.measurements.output_checks import check_outputs

_FOLDS = 5
# How far, in ln A, the truth may be expected to lie from the published model.
_EXPECTED_DEPARTURE = 0.3
_LEAST_PULL_LINKS = 0.05


@dataclass(frozen=True)
class Fit:
    """What `fit` returns."""

    family: str
    model: str
    #: The constants that were free, before and after.
    published: dict[str, float]
    fitted: dict[str, float]
    #: The number of independent links; and how many constants the data, not the pull, determine.
    links: int
    determined: float
    #: The errors of the published constants, and of refitted ones on links left out of the fit.
    before: dict[str, Any]
    after: dict[str, Any]
    observations: Observations
    before_db: Floats
    after_db: Floats
    outputs: tuple[Path, ...]


def fit(
    source: PathLike,
    output: PathLike | None = None,
    *,
    model: str | None = None,
    constants: str | None = None,
    min_percent: float = 0,
    max_percent: float = 100,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    **options: Any,
) -> Fit:
    """Refit `model`, and write a file for `--constants`.

    The table's form decides what is fitted: terrestrial constants, the vertical constants of
    Earth-space paths, or differential ones. `constants` names the published set to start from.
    """
    path, settings = Path(source), Options.of(options)
    check_outputs({"-o": output}, [path, *files_named_by(settings)], overwrite)
    if output is not None and Path(output).suffix.lower() != ".toml":
        raise InputError(f"The constants are saved as TOML. Give -o a .toml name, not {output}.")
    seen = read_observations(path, settings, columns, values, min_percent, max_percent)
    if seen.family not in PUBLISHED:
        raise InputError("There is nothing to fit to given predictions. Leave out predicted_db.")
    models = PUBLISHED[seen.family]
    name = one_of(f"--model to fit to {seen.family} curves,", model or next(iter(models)), models)
    inputs, rain = _inputs(seen)
    start = models[name][one_of("--constants", constants or rain or "published", models[name])]
    free, build = _free_constants(start)

    def predict(x: Floats, at: Mapping[str, Floats] = inputs) -> Floats:
        return predict_with(seen.family, name, build(x), at).ravel()

    usable = seen.measured_db > 0
    link = _independent_links(seen)
    links = np.unique(link[usable])
    if len(links) < _FOLDS:
        raise InputError(
            f"The table has {len(links)} independent links, which can neither determine the "
            f"constants nor test them. Give at least {_FOLDS}; or use `georain score` to choose a "
            "published model."
        )
    unchanged = np.ones(len(free))

    def solve(rows: Bools) -> Any:
        weight = np.sqrt(1 / np.bincount(link[rows])[link[rows]])

        def ln_typical(x: Floats) -> Floats:
            return np.log(np.maximum(predict(x, typical_inputs()), LEAST_PREDICTION_DB))

        anchor = ln_typical(unchanged)

        def misfit(x: Floats) -> Floats:
            return weight * p311_variable(predict(x)[rows], seen.measured_db[rows])

        def pulled_by(links: float) -> Any:
            def residuals(x: Floats) -> Floats:
                return np.append(misfit(x), np.sqrt(links / len(anchor)) * (ln_typical(x) - anchor))

            return least_squares(residuals, unchanged, x_scale="jac", max_nfev=300)

        # The more the data scatter about a first fit, the more the published model counts.
        scatter = np.sum(misfit(pulled_by(_LEAST_PULL_LINKS).x) ** 2) / np.sum(weight**2)
        return pulled_by(max(len(free) * scatter / _EXPECTED_DEPARTURE**2, _LEAST_PULL_LINKS))

    whole, after_db = solve(usable), np.empty(len(link))
    fold = np.searchsorted(links, link) % _FOLDS
    for left_out in range(_FOLDS):
        after_db[fold == left_out] = predict(solve(usable & (fold != left_out)).x)[fold == left_out]
    before_db = predict(unchanged)
    before, after = errors(before_db, seen.measured_db), errors(after_db, seen.measured_db)
    # The data's share of the information about the constants: their effective number.
    basis = np.linalg.svd(whole.jac, full_matrices=False)[0]
    determined = float((basis[: usable.sum()] ** 2).sum())

    if determined < len(free) - 1:
        seen.notes.remarks.append(
            f"The data determine about {determined:.0f} of the {len(free)} constants. For the "
            "rest, and so for paths unlike those measured, the fit stays near the published model."
        )
    if not (after["v_rms"] or 0) < (before["v_rms"] or 0):
        seen.notes.warnings.append(
            "On links left out, the fit is no better than the published constants. Keep those."
        )
    elif (after["rms_db"] or 0) > (before["rms_db"] or 0):
        seen.notes.warnings.append(
            "On links left out, the fit lowers the relative error but raises the error in dB."
        )
    if output is not None:
        made = {
            "georain_version": __version__,
            "input": path.name,
            "input_sha256": sha256(path),
            "links": len(links),
        }
        made |= {"v_rms_before": before["v_rms"], "v_rms_left_out": after["v_rms"]} | (
            {"rain": rain} if rain else {}
        )
        write_toml(Path(output), {seen.family: {name: as_table(build(whole.x))}, "fit": made})
    fitted = {
        constant: float(value * x)
        for (constant, value), x in zip(free.items(), whole.x, strict=True)
    }
    written = () if output is None else (Path(output),)
    return Fit(
        seen.family,
        name,
        free,
        fitted,
        len(links),
        determined,
        before,
        after,
        seen,
        before_db,
        after_db,
        written,
    )


def _inputs(seen: Observations) -> tuple[dict[str, Floats], str | None]:
    """The model's inputs for each row, and the kind of rain that most rows have."""
    if seen.attenuation is None:
        return seen.inputs, None
    rain_mmh = seen.attenuation.rain_mmh(seen.percent[:, None])[:, 0]
    kind = "gauge" if seen.attenuation.climate.measured.mean() > 0.5 else "map"
    return {**seen.attenuation.inputs, "percent": seen.percent, "rain_mmh": rain_mmh}, kind


def _free_constants(start: Any) -> tuple[dict[str, float], Callable[[Floats], Any]]:
    """The constants to vary, and how to build a whole set from their ratios to the start.

    A constant that is 0 is a term that the set does not have. On a slant path the horizontal
    factor stays that of the ground.
    """
    varied = getattr(start, "vertical", start)
    free = {name: value for name, value in varied._asdict().items() if value != 0}

    def build(x: Floats) -> Any:
        changed = varied._replace(**dict(zip(free, x * list(free.values()), strict=True)))
        return changed if varied is start else start._replace(vertical=changed)

    return free, build


def _independent_links(seen: Observations) -> Ints:
    """Rows that must be left out together: those of one path, or of pairs that share a link."""
    if seen.attenuation is not None:
        inputs = seen.attenuation.inputs
        return groups_of(
            *(inputs[n] for n in ("latitude_deg", "length_km", "elevation_deg") if n in inputs)
        )
    lengths_km = np.hstack([seen.inputs["wanted_length_km"], seen.inputs["interferer_length_km"]])
    # The table does not name a pair's links, but their lengths tell them apart.
    distinct, (first, second) = np.unique(lengths_km.T, return_inverse=True)
    component = connected_components(first, second, len(distinct))
    if len(np.unique(component)) >= _FOLDS:
        return component[first]
    seen.notes.remarks.append(
        "Most pairs share links, so only whole pairs could be left out, and the test flatters the "
        "fit."
    )
    return groups_of(*np.sort(lengths_km).T, seen.inputs["angle_deg"][:, 0])
