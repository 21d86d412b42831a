"""The studies on DataFrames and GeoDataFrames. Every function takes the keywords of `Options`."""

import warnings
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from georain.core import names
from georain.core.errors import GeorainWarning, InputError
from georain.core.notes import Notes
from georain.inputs.hubs_and_subscribers import read_hubs, read_subscribers
from georain.inputs.register import read_register
from georain.io.layer import Layer, from_frame
from georain.options import Options
from georain.studies.network.study import NetworkStudy
from georain.studies.planning.connections import DEFAULT_MAX_KM, study_connections
from georain.studies.planning.coverage_areas import DEFAULT_TARGETS, study_coverage


def predict(
    frame: pd.DataFrame, *, sites: pd.DataFrame | None = None, **options: Any
) -> dict[str, pd.DataFrame]:
    """Every result layer by name, `rejected` among them.

    Links, stations and rejected rows keep the index of `frame`, and `source_row` is their
    position in it. `sites` holds the sites that the links name, where they have no coordinates.
    """
    return _layers(frame, sites, options)


def predict_links(
    frame: pd.DataFrame, *, sites: pd.DataFrame | None = None, **options: Any
) -> pd.DataFrame:
    """The `link_attenuation` layer. Rows that are rejected are left out, with a warning.

    Pairs are computed, and give each link its worst interferer, only where `differential` is given.

    >>> import geopandas, shapely
    >>> line = shapely.LineString([(-46.64, -23.55), (-46.69, -23.59)])
    >>> links = geopandas.GeoDataFrame({"frequency_ghz": [23]}, geometry=[line], crs=4326)
    >>> predict_links(links, percent=[0.01])[["length_km", "att_db_p0_01"]].round(1)
       length_km  att_db_p0_01
    0        6.8          48.4
    """
    return _only(names.LINKS, _layers(frame, sites, {"differential": "none", **options}))


def predict_pairs(
    frame: pd.DataFrame, *, sites: pd.DataFrame | None = None, **options: Any
) -> pd.DataFrame:
    """The `pair_attenuation` layer of the links in `frame`. Rejected rows give a warning."""
    return _only(names.PAIRS, _layers(frame, sites, options))


def predict_stations(frame: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """The `station_attenuation` layer. Rows that are rejected are left out, with a warning."""
    return _only(names.STATIONS, _layers(frame, None, {"differential": "none", **options}))


def predict_coverage(
    hubs: pd.DataFrame, *, target: Any = DEFAULT_TARGETS, **options: Any
) -> dict[str, pd.DataFrame]:
    """The `coverage` and `rejected` layers, as `coverage` writes them."""
    settings = Options.of(options)
    register = read_hubs(from_frame(hubs), settings)
    return _frames(study_coverage(register, target, settings).items(), register.notes, None)


def predict_connections(
    hubs: pd.DataFrame,
    subscribers: pd.DataFrame,
    *,
    target: float | None = None,
    max_km: float = DEFAULT_MAX_KM,
    **options: Any,
) -> dict[str, pd.DataFrame]:
    """The `links`, `unserved` and `rejected` layers, as `connect` writes them."""
    settings = Options.of(options)
    hub_register = read_hubs(from_frame(hubs), settings, subscriber_gain=False)
    homes = read_subscribers(from_frame(subscribers), Options(crs=settings.crs))
    notes = Notes(warnings=hub_register.notes.warnings + homes.notes.warnings)
    return _frames(
        study_connections(hub_register, homes, target, max_km, settings).items(), notes, None
    )


def _layers(
    frame: pd.DataFrame, sites: pd.DataFrame | None, options: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    settings = Options.of(options)
    register = read_register(
        from_frame(frame), settings, None if sites is None else from_frame(sites)
    )
    return _frames(NetworkStudy(register, settings).layers(), register.notes, frame)


def _frames(
    layers: Iterable[tuple[str, Layer]], notes: Notes, indexed_as: pd.DataFrame | None
) -> dict[str, pd.DataFrame]:
    for warning in notes.warnings:
        warnings.warn(warning, GeorainWarning, stacklevel=4)
    parts: dict[str, list[Layer]] = {}
    for name, layer in layers:
        parts.setdefault(name, []).append(layer)
    frames = {name: _joined(parts[name]).to_frame() for name in names.LAYER_ORDER if name in parts}
    for result in frames.values():
        if indexed_as is not None and "source_row" in result:
            result.index = indexed_as.index[np.asarray(result["source_row"])]
    return frames


def _joined(parts: list[Layer]) -> Layer:
    table = pa.concat_tables(part.table for part in parts)
    return Layer(table, pa.concat_arrays([part.wkb for part in parts]), parts[0].crs)


def _only(name: str, layers: dict[str, pd.DataFrame]) -> pd.DataFrame:
    if name not in layers:
        raise InputError(
            f"There is no {name} to give. Lines make links and, unless differential is 'none', "
            "pairs; points with an elevation or a satellite make stations."
        )
    if reasons := Counter(layers[names.REJECTED]["reason"]):
        listed = "; ".join(f"{reason} ({count})" for reason, count in reasons.most_common())
        warnings.warn(
            f"Rows were rejected: {listed}. georain.predict returns them.",
            GeorainWarning,
            stacklevel=3,
        )
    return layers[name]
