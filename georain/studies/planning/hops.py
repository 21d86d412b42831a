"""Hops that are not drawn yet. They go through the steps of `run`, and so get its verdict.

Start with `planning_context` and `hops_of`. Give the hops their far ends with `towards` or
`ending_at`, and pass them to `prepared` or `judged`. No interferer is known here.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core import names
from georain.core.arrays import Bools, Floats, Ints, fill_nan
from georain.core.errors import Rejections
from georain.core.fields import DEFAULT_TARGET_PERCENT, local_rain_percent
from georain.core.notes import Notes
from georain.core.progress import Progress, silent
from georain.core.timing import unlogged
from georain.geometry.geodesics import along, between
from georain.inputs.hubs_and_subscribers import sector_deg
from georain.inputs.radios.budget import judged_fields
from georain.inputs.radios.catalogue import Catalogue
from georain.inputs.register import Register
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.propagation.model_constants import check_fitted
from georain.propagation.multipath import SHORT_PATH_KM, counts_multipath, user_maps
from georain.studies.network import rain_columns as rain
from georain.studies.network.directions import margin_each_way
from georain.studies.network.doubts import unused_path_options
from georain.studies.network.links import LINK_STEPS, link_budget, midpoint, one_way
from georain.studies.network.steps import FLAG_BITS, Columns, Context, Paths, Step, run_steps
from georain.studies.verdict import alone
from georain.studies.verdict.reception import Reception

#: The steps that give a hop its margins, its heights and its rain model.
PREPARING_STEPS = LINK_STEPS[: LINK_STEPS.index(rain.rain_attenuation)]
#: The parts of those that give the margins alone, and the rain model alone.
BUDGET_STEPS = (one_way, link_budget, rain.fade_margin, margin_each_way)
RAIN_STEPS = (midpoint, rain.rain_climate, rain.rain_model)
_VERDICT_STEPS = tuple(
    step
    for step in LINK_STEPS[: LINK_STEPS.index(alone.verdict) + 1]
    if step not in (rain.itu_reference, alone.itu_outage)
)
# On a hub these describe end a. A link gives them other names.
_AS_ON_A_LINK = {"height_m": "height_a_m", "azimuth_deg": "sector_azimuth_deg"}


def planning_context(options: Options, notes: Notes, progress: Progress = silent) -> Context:
    """Options that would have no effect are named here, even if no hop comes to need them."""
    check_fitted(options, ["terrestrial"], np.zeros(0, dtype=bool))
    user_maps(options)
    with_margins = Paths(names.LINKS, np.arange(0), {}, {"fade_margin_db": np.empty(0)})
    notes.warnings += unused_path_options(options, with_margins)
    options = replace(options, interference="none", percent=(names.REFERENCE_PERCENT,))
    context = Context(options, rain_source(options), notes, progress)
    # It is opened now, so that its warnings go to these notes and not to those of a trial.
    _ = context.terrain
    return context


def hops_of(hubs: Register, hub: Ints) -> Paths:
    """A hop from each of these rows of `hubs`, with the hub's figures for its subscribers."""
    fields = _renamed(hubs, hub, _AS_ON_A_LINK) | {"sector_width_deg": sector_deg(hubs, hub)[1]}
    # The steps give no margin without this field, and it is missing if every hub was rejected.
    fields["threshold_dbm"] = hubs.field("threshold_dbm", hub)
    texts = {name: text.take(hub) for name, text in hubs.texts.items()}
    sector_id = hubs.identity["hub_id"].cast(pa.string()).combine_chunks().take(hub)
    columns = {"a": hubs.locations.a[hub], "sector_id": sector_id, FLAG_BITS: hubs.flags[hub]}
    return equipped(fields, texts | columns)


def equipped(fields: Mapping[str, Floats], columns: Columns) -> Paths:
    radio = {name: fields[name] for name in ("frequency_ghz", "tilt_deg")}
    return Paths(names.LINKS, np.arange(len(fields["tilt_deg"])), fields, radio | columns)


def with_subscribers(hops: Paths, subscribers: Register, home: Ints) -> Paths:
    """The same hops, with each subscriber's own figures in place of the hub's where it has them."""
    own = _renamed(subscribers, home, {"height_m": "height_b_m"})
    values = {name: hops.field(name) for name in (*hops.fields, *own)}
    if "losses_b_db" in own and "losses_db" in values:
        more_db = fill_nan(own["losses_b_db"] - fill_nan(values["losses_b_db"], 0), 0)
        values["losses_db"] = values["losses_db"] + more_db
    # The rain rates of a row form one curve, so those of hub and subscriber are never mixed.
    has_rain = np.any([~np.isnan(own[name]) for name in filter(local_rain_percent, own)], axis=0)
    for name in filter(local_rain_percent, values):
        values[name] = np.where(has_rain, np.nan, values[name])
    values |= {name: fill_nan(column, values[name]) for name, column in own.items()}
    texts = {
        name: pc.coalesce(text.take(home), hops.text(name))
        for name, text in subscribers.texts.items()
    }
    return replace(hops, fields=values).with_columns(texts | {FLAG_BITS: subscribers.flags[home]})


def in_judged_mode(hops: Paths, context: Context) -> tuple[Paths, Bools]:
    """Choose the radio's mode again for the subscriber's needs, and tell where there is one."""
    if "radio" not in hops:
        return hops, np.ones(len(hops), dtype=bool)
    modes, reasons = Catalogue.of(context.options).modes(hops.text("radio"), hops.field)
    fields = judged_fields(modes, hops.field)
    filled = {name: fill_nan(own, hops.field(name)) for name, own in fields.items()}
    return with_fields(hops, **filled), reasons == ""


def with_fields(hops: Paths, **fields: Floats) -> Paths:
    return replace(hops, fields={**hops.fields, **fields})


def towards(hops: Paths, azimuth_deg: Floats, length_km: Floats) -> Paths:
    b, path = along(hops["a"], azimuth_deg, length_km)
    return numbered(hops).with_columns({"b": b, **path._asdict()})


def ending_at(hops: Paths, b: Floats) -> Paths:
    return numbered(hops).with_columns({"b": b, **between(hops["a"], b)._asdict()})


def numbered(hops: Paths) -> Paths:
    """Steps leave out the hops that have no rain data. `rows` then tells which ones are left."""
    return replace(hops, rows=np.arange(len(hops)))


def prepared(
    hops: Paths,
    context: Context,
    rejections: Rejections | None = None,
    steps: tuple[Step, ...] = PREPARING_STEPS,
) -> Paths:
    """The hops, ready for `reception`. They are only trials, so they give no warning or log."""
    with unlogged():
        return run_steps(steps, hops, replace(context, notes=Notes(), progress=silent), rejections)


def judged(hops: Paths, context: Context, rejections: Rejections | None = None) -> Paths:
    """The hops, with the outages and the verdict that `run --interference none` gives them."""
    return prepared(hops, context, rejections, _VERDICT_STEPS)


def without_terrain(context: Context) -> Context:
    return replace(context, options=replace(context.options, dem=(), clutter=()))


def reception(hops: Paths, options: Options) -> Reception:
    """The weaker direction of prepared hops. Both directions of a hub have the same frequency."""
    return Reception(hops, _is_weaker_back(hops), options)


def clear_margin_db(hops: Paths) -> Floats:
    """That of the weaker direction of prepared hops."""
    if "margin_ba_db" not in hops:
        return hops["fade_margin_db"]
    return np.where(_is_weaker_back(hops), hops["margin_ba_db"], hops["margin_ab_db"])


def allowed_percent(hops: Paths) -> Floats:
    return np.round(100 - fill_nan(hops.field("target_percent"), DEFAULT_TARGET_PERCENT), 10)


def has_rain_alone(hops: Paths, options: Options) -> Bools:
    """Where the verdict of a hop with a clear path rests on nothing but its rain curve."""
    has_more = (hops.field("wet_antenna_db") > 0) | options.wet_snow
    has_more |= (hops["length_km"] > SHORT_PATH_KM) & counts_multipath(options)
    return ~has_more | options.rain_only


def _is_weaker_back(hops: Paths) -> Bools:
    if "margin_ba_db" not in hops:
        return np.zeros(len(hops), dtype=bool)
    return hops["margin_ba_db"] < hops["margin_ab_db"]


def _renamed(register: Register, rows: Ints, new_names: Mapping[str, str]) -> dict[str, Floats]:
    """If a row has a field under both names, the new one counts."""
    fields = {name: values[rows] for name, values in register.values.items()}
    for old in fields.keys() & new_names:
        fields[new_names[old]] = fill_nan(register.field(new_names[old], rows), fields.pop(old))
    return fields
