"""The layer of a plan: the user's rows with their new channels, ready for `run`."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools, Floats, Ints, Texts
from georain.core.columns import is_path_column, is_reserved
from georain.core.columns.channels import CHANNEL_COLUMNS
from georain.core.flags import Flag
from georain.inputs.polarization import format_polarization
from georain.inputs.register import NO_FREQUENCY, Register
from georain.io.layer import Layer, to_arrow
from georain.io.parsing.numbers import as_text, floats, is_numeric, present
from georain.studies.spectrum.choices import Choices, Tuning
from georain.studies.spectrum.planner import Outcome

_FREQUENCIES = ("frequency_ghz", "frequency_b_ghz")
# A table that has one of these was written by georain.
_MARKS = ("itu_att_db_p", "runner_up_hub_id", "planned_channel")


def plan_layer(choices: Choices, plan: Ints, before: Outcome, after: Outcome) -> Layer:
    order = np.argsort(choices.rows)
    rows, register = choices.rows[order], after.register
    # Fields that are also results of `run` are not yet in the layer under their own names.
    fields = {
        field: to_arrow(values)
        for field, values in register.values.items()
        if field in _FREQUENCIES
        or (is_path_column(field) and field != "tilt_deg" and not np.isnan(values).all())
    }
    fields["polarization"] = format_polarization(register.values["tilt_deg"], register.flags)
    if "one_way" in fields:
        fields["one_way"] = fields["one_way"].cast(pa.bool_())

    layer = _without_old_results(register.layer, register)
    layer = replace(layer, table=_retuned(layer.table, before.register, register, fields))
    previous = channel_labels(choices.given)
    previous[choices.is_new] = None
    columns = {
        "link_id": register.identity["link_id"].take(rows),
        **{field: values.take(rows) for field, values in fields.items()},
        "planned_channel": channel_labels(choices.tuning(plan))[order],
        "previous_channel": previous[order],
        "channel_changed": choices.is_changed(plan)[order],
        "planned_verdict": after.verdict(rows),
        "planned_shortfall_db": after.shortfall_db(rows),
        "previous_verdict": before.verdict(rows),
        "previous_shortfall_db": before.shortfall_db(rows),
    }
    return layer.take(rows).with_results(columns)


def channel_labels(tuning: Tuning) -> Texts:
    """Such as "25.557 GHz V"."""
    distinct, index = np.unique(tuning.channel_ghz, return_inverse=True)
    frequency = np.array([f"{ghz:.9g} GHz " for ghz in distinct], dtype=object)[index]
    flags = Flag.POLARIZATION_ASSUMED.where(np.isnan(tuning.tilt_deg))
    polarization = format_polarization(tuning.tilt_deg, flags).fill_null("")
    labels = pa.array(frequency + polarization.to_numpy(zero_copy_only=False), pa.string())
    return pc.utf8_rtrim_whitespace(labels).to_numpy(zero_copy_only=False)


def _without_old_results(layer: Layer, register: Register) -> Layer:
    """They were for other channels. A margin that an earlier run computed must go too."""
    names = layer.table.column_names
    if not any(name.startswith(_MARKS) for name in names):
        return layer
    old = {*(column.name for column in CHANNEL_COLUMNS), "tilt_deg", "source_row", "source_file"}
    old |= {name for name in names if is_path_column(name) and name in register.values}
    old |= {name for name in names if is_reserved(name) or name.startswith("runner_up_")}
    kept = [index for index, name in enumerate(names) if name not in old - {"frequency_ghz"}]
    return replace(layer, table=layer.table.select(kept))


def _retuned(
    table: pa.Table, before: Register, after: Register, fields: dict[str, pa.Array]
) -> pa.Table:
    """Put the new values into the columns that held the old ones, so that no two disagree."""
    is_new = before.values[NO_FREQUENCY] == 1
    for index, (name, cells) in enumerate(zip(table.column_names, table.columns, strict=True)):
        for field in fields.keys() & {*_FREQUENCIES, "polarization"}:
            if name == field:
                table = table.set_column(index, name, fields[field])
            elif _is_read_from(name, field, before):
                if field == "polarization":
                    new = _polarizations(cells, fields[field], before, after)
                else:
                    new = _frequencies(cells, before.values[field], after.values[field], is_new)
                table = table.set_column(index, name, new)
    return table


def _is_read_from(name: str, field: str, register: Register) -> bool:
    return any(
        key.rpartition(": ")[2] == field and (source == name or source.startswith(f"{name}, in "))
        for key, source in register.notes.mapping.items()
    )


def _frequencies(
    cells: pa.ChunkedArray, old_ghz: Floats, new_ghz: Floats, is_new: Bools
) -> pa.Array:
    """Numbers keep their unit. A text gets a unit of its own, which overrides its header's."""
    is_new = is_new & ~np.isnan(new_ghz)
    is_changed = (np.abs(new_ghz - old_ghz) > 0) | is_new
    if is_numeric(cells) and (is_read := floats(cells) / old_ghz > 0).any():
        scale = np.full(len(cells), np.nan)
        scale[is_read] = 10 ** np.log10(floats(cells)[is_read] / old_ghz[is_read]).round()
        scale[is_new] = np.nanmax(scale)
        return to_arrow(np.where(is_changed, (scale * new_ghz).round(6), floats(cells)))
    text = as_text(cells).cast(pa.string())
    new = pc.binary_join_element_wise(pa.array(new_ghz).cast(pa.string()), "GHz", " ")
    return pc.if_else(is_changed & (present(text) | is_new), new, text)


def _polarizations(
    cells: pa.ChunkedArray, new: pa.Array, before: Register, after: Register
) -> pa.Array:
    old_deg, new_deg = before.values["tilt_deg"], after.values["tilt_deg"]
    is_changed = (old_deg != new_deg) | (before.flags != after.flags)
    if is_numeric(cells) and cells.null_count < len(cells):
        return to_arrow(np.where(is_changed, new_deg, floats(cells)))
    return pc.if_else(is_changed, new, as_text(cells).cast(pa.string()))
