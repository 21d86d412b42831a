"""What each kind of map holds at a pixel."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core.arrays import Floats, Ints
from georain.core.errors import InputError, Rejections
from georain.core.fields import (
    DEFAULT_TARGET_PERCENT,
    HOP_FIELDS,
    POINTING_FIELDS,
)
from georain.core.names import percent_column
from georain.inputs.columns import Columns
from georain.inputs.diagnostics.misread_warnings import overridden_flags
from georain.inputs.hubs_and_subscribers import check_budget
from georain.inputs.recognition.column_finder import refuse_unused
from georain.inputs.register import read_fields, read_radio
from georain.io.layer import Layer, Source
from georain.options import Options
from georain.propagation.local_climate import sample_rain, sample_rain_height_km
from georain.propagation.rain import evaluate
from georain.studies.network.links import midpoint
from georain.studies.network.rain_columns import rain_climate, rain_height
from georain.studies.network.steps import FLAG_BITS, Context, Paths, Step
from georain.studies.planning.hops import (
    PREPARING_STEPS,
    RAIN_STEPS,
    equipped,
    numbered,
    prepared,
    with_fields,
)
from georain.studies.planning.max_range import (
    Ranges,
    longest_hop_km,
    target_percentages,
)
from georain.studies.stations.fade_map import station_fades

RANGE_FIELDS = tuple(name for name in HOP_FIELDS if name not in ("frequency_ghz", "polarization"))
# A hop stays centred on its pixel, so its climate is sampled only once.
_PLACE_STEPS = (midpoint, rain_climate, rain_height)
_LENGTH_STEPS = tuple(step for step in PREPARING_STEPS if step not in _PLACE_STEPS)


@dataclass(frozen=True)
class MapKind:
    bands: list[str]
    unit: str
    #: From positions to their values, a column for each band, and their flags.
    values: Callable[[Floats], tuple[Floats, Ints]]
    #: The values of `not_checked` that any pixel has had so far.
    not_checked: set[str] = field(default_factory=set)


def is_of_a_station(options: Options) -> bool:
    return not options.values.keys().isdisjoint(POINTING_FIELDS)


def map_kind(
    kind: str, context: Context, percent: Floats, length_km: float | None, target: Any
) -> MapKind:
    options, rain = context.options, context.rain

    def rain_mmh(position: Floats) -> tuple[Floats, Ints]:
        rejections = Rejections(len(position))
        curves = sample_rain(rain, position, {}, rejections).rain
        flags = np.bitwise_or.reduce(curves.flags(percent[None]), axis=1) | np.zeros(
            len(position), int
        )
        return np.where(rejections.accepted[:, None], curves.rate_mmh(percent[None]), np.nan), flags

    def rain_height_km(position: Floats) -> tuple[Floats, Ints]:
        height_km = sample_rain_height_km(options, position, Rejections(len(position)))
        return height_km[:, None], np.zeros(len(position), dtype=np.int64)

    if kind == "rain":
        return MapKind([percent_column("rain_mmh", p) for p in percent], "mm/h", rain_mmh)
    if kind == "rain-height":
        return MapKind(["rain_height_km"], "km", rain_height_km)
    if is_of_a_station(options):
        bands, fades_db = station_fades(context)
        return MapKind(bands, "dB", fades_db)
    hop = _hop(options, budget=kind == "range")

    def centred_on(position: Floats, hop_km: float, steps: tuple[Step, ...]) -> Paths:
        count = len(position)
        geometry = {"middle": position, "length_km": np.full(count, hop_km)}
        hops = numbered(hop.take(np.zeros(count, dtype=int))).with_columns(geometry)
        return prepared(hops, context, steps=steps)

    if kind == "attenuation":
        if (hop_km := length_km) is None:
            raise InputError(
                "This map needs the hop's length. Give --length-km; or for an Earth station, "
                "--satellite-lon-deg."
            )

        def att_db(position: Floats) -> tuple[Floats, Ints]:
            hops = centred_on(position, hop_km, RAIN_STEPS)
            figures = evaluate(hops["attenuation"], percent, np.full(len(hops), np.nan))
            return _spread(len(position), hops, figures.att_db, figures.flags | hops[FLAG_BITS])

        return MapKind([percent_column("att_db", p) for p in percent], "dB", att_db)

    targets = target_percentages(DEFAULT_TARGET_PERCENT if target is None else target)
    left_out: set[str] = set()

    def ranges_of(hops: Paths, target_percent: float) -> Ranges:
        hops = with_fields(hops, target_percent=np.full(len(hops), target_percent))

        def hops_at(hop_km: Floats, rows: Ints) -> Paths:
            some = numbered(hops.take(rows)).with_columns({"length_km": hop_km})
            return prepared(some, context, steps=_LENGTH_STEPS)

        return longest_hop_km(hops_at, len(hops), context.options)

    def range_km(position: Floats) -> tuple[Floats, Ints]:
        hops = centred_on(position, 1.0, _PLACE_STEPS)
        lengths_km, flags, texts = zip(*(ranges_of(hops, t) for t in targets), strict=True)
        left_out.update(*texts)
        return _spread(
            len(position), hops, np.column_stack(lengths_km), np.bitwise_or.reduce(flags)
        )

    return MapKind([percent_column("range_km", t) for t in targets], "km", range_km, left_out)


def _spread(count: int, hops: Paths, values: Floats, flags: Ints) -> tuple[Floats, Ints]:
    """The values of all the pixels, from those of the hops that have rain data."""
    table, bits = np.full((count, values.shape[1]), np.nan), np.zeros(count, dtype=np.int64)
    table[hops.rows], bits[hops.rows] = values, flags
    return table, bits


def _hop(options: Options, budget: bool) -> Paths:
    """The one hop of a map, read and checked as a row of a register would be."""
    if "frequency_ghz" not in options.values:
        raise InputError("This map needs the hop's frequency. Give --frequency-ghz.")
    columns = Columns(Source(Layer(pa.table({})), np.array([1])), {}, options.values)
    values, flags = read_radio(columns, options)
    if budget:
        values |= read_fields(columns, RANGE_FIELDS)
        check_budget(columns, values)
        refuse_unused(overridden_flags(columns, values))
    if reason := columns.rejections.reasons[0]:
        raise InputError(f"This map has {reason}. Give it with the flag of the same name.")
    return equipped(values, {FLAG_BITS: flags})
