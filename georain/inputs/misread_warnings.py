"""Warnings for a register that could be read, but may have been misunderstood."""

import numpy as np

from georain.core.arrays import Floats
from georain.core.fields import BUDGET_FIELDS, FIELD, RAIN_001, Rule
from georain.core.notes import Notes
from georain.inputs.columns import Columns
from georain.inputs.reruns import is_result, unused_input_columns

_RAIN_RATE = Rule("rain", "rate time percent mmh inh", "any", open=True)
_LOSS = Rule("loss", "total equipment", "any", open=True, forbids="path link")
_LOW_ELEVATION_DEG = 5
_MARGIN_SLACK_DB = 3


def warn_of_unused(columns: Columns, values: dict[str, Floats]) -> None:
    """Name the columns that may have been meant as a field, but were too doubtful to take."""
    fields = ["fade_margin_db"]
    has_budget = "frequency_ghz" in values and bool(values.keys() & set(BUDGET_FIELDS))
    if has_budget:
        fields += ["threshold_dbm", *([] if "eirp_dbm" in values else ["tx_power_dbm"])]
    unused = unused_input_columns(columns)
    own = {header.name for header in unused}
    doubtful = {
        field: [name for name in columns.look_alikes(field) if name in own]
        for field in fields
        if field not in values
    }
    doubtful[RAIN_001] = [
        header.name
        for header in unused
        if header.fit(_RAIN_RATE) is not None
        and len(header.name) > 2
        and (header.words[0] != "r" or any(map(str.isdigit, header.words)))
    ]
    for field, names in doubtful.items():
        if names:
            columns.notes.warnings.append(
                f"The column {names[0]!r} was not used. If it is {field}, give "
                f'--column "{field}={names[0]}".'
            )

    total = columns.find("losses_db") if "losses_db" in values else None
    connected = "runner_up_hub_id" in columns.table.column_names
    if connected or is_result(columns) or columns.is_set("losses_db"):
        return  # An earlier command has already added up the losses.
    losses = [repr(h.name) for h in unused if h.fit(_LOSS, ["db"]) is not None]
    if has_budget and losses and not (total and total.has("total")):
        columns.notes.warnings.append(
            f"The budget leaves out {', '.join(losses)}. To count them, put the sum of all the "
            'losses in a column, and name it with --column "losses_db=NAME".'
        )


def warn_of_overridden(columns: Columns, values: dict[str, Floats]) -> None:
    """Warn where a value from `--set` has no effect, because another field overrides it."""
    for field in filter(columns.is_set, values):
        rivals = [
            FIELD[field].overridden_by if field in FIELD else (),
        ]
        if field in BUDGET_FIELDS:
            rivals.append(("fade_margin_db",))
        for names in (names for names in rivals if names and {*names} <= values.keys()):
            if all(map(columns.is_set, names)):
                continue
            if count := np.count_nonzero(~np.isnan([values[name] for name in names]).any(axis=0)):
                remedy = " ".join(f'--column "{name}="' for name in names)
                columns.notes.warnings.append(
                    f"Rows where --set {field} is overridden by {' and '.join(names)}: {count:,}. "
                    f"To use it in those rows too, add {remedy}."
                )


def warn_of_terrestrial_points(columns: Columns, values: dict[str, Floats]) -> None:
    """A register of terrestrial antennas has positions and elevation angles too."""
    elevation_deg = values.get("elevation_deg", np.empty(0))
    given = columns.cells("elevation_deg")
    low = given is not None and (
        np.count_nonzero(elevation_deg >= _LOW_ELEVATION_DEG) < (len(given) - given.null_count) / 2
    )
    others = [header.name for header in unused_input_columns(columns) if header.has("lat")]
    # A layer may repeat its points' own coordinates in columns.
    spare = others[columns.source.layer.wkb is not None :]
    if low or (spare and "satellite_lon_deg" not in values):
        sign = f"most are aimed under {_LOW_ELEVATION_DEG}°" if low else f"{spare[0]!r} is unused"
        columns.notes.warnings.append(
            f"The points were computed as Earth stations, but {sign}. If they are terrestrial "
            "links, name both ends with --column: lon_a, lat_a, lon_b and lat_b."
        )


def warn_of_two_margins(notes: Notes, given_db: Floats, budget_db: Floats) -> None:
    if (apart := np.abs(given_db - budget_db) > _MARGIN_SLACK_DB).any():
        notes.warnings.append(
            "Links whose given fade margin differs from that of the budget by more than "
            f"{_MARGIN_SLACK_DB} dB: {apart.sum():,}. The given margin was used. To use the "
            'budget, add --column "fade_margin_db=".'
        )
