"""Warnings for a register that could be read, but may have been misunderstood."""

import numpy as np

from georain.core.arrays import Floats, Ints, fill_nan
from georain.core.errors import InputError
from georain.core.fields import BUDGET_FIELDS, FIELD, unit_field
from georain.core.flags import Flag
from georain.core.notes import Notes
from georain.inputs.columns import Columns
from georain.inputs.reruns import unused_input_columns
from georain.io.parsing.numbers import parse_numbers

_LOW_ELEVATION_DEG = 5
_MARGIN_SLACK_DB = 3
# Receivers are overloaded from about -20 dBm, so no link is designed for this level.
_MOST_LEVEL_DBM = -10
_ELEVATION_SLACK_DEG = 3
# Twice the highest rate of any ITU-R rain zone, at 0.001 %.
_IMPLAUSIBLE_RAIN_MMH = 500
_NONE = np.full(1, np.nan)


def warn_of_overridden(columns: Columns, values: dict[str, Floats]) -> None:
    """Warn where a value from `--set` has no effect, because another field overrides it."""
    for field in filter(columns.is_set, values):
        rivals = [FIELD[field].overridden_by] if field in FIELD else []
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


def overridden_flags(columns: Columns, values: dict[str, Floats]) -> dict[str, str]:
    """Each `--column` and `--set` for a budget field that others override in every row."""
    found = {}
    for field, flag in columns.given_flags.items():
        if field in BUDGET_FIELDS and (rivals := FIELD[field].overridden_by):
            # An EIRP is needed unless the power and the gain are both known.
            end = "b" if FIELD[field].reverse_of else "a"
            gain_dbi = fill_nan(values.get(f"gain_{end}_dbi", _NONE), values.get("gain_dbi", _NONE))
            needed = [values.get(name, _NONE) for name in rivals]
            needed += [gain_dbi] if field.startswith("eirp") else []
            is_loss = field.startswith("losses")  # The loss of an end also affects the S/I.
            if columns.count and not is_loss and not any(np.isnan(v).any() for v in needed):
                found[field] = flag
    return found


def settle_elevation_or_height(columns: Columns) -> None:
    """An "elevation" without a unit may be an angle, but also a height in metres."""
    found = columns.candidates("elevation_deg")
    if len(found) != 1 or columns.is_decided("elevation_deg") or columns.is_result:
        return
    (header,) = found
    numbers = parse_numbers(columns.table.column(header.index), columns.decimal)
    is_angle = any(map(header.has, ("deg", "rad", "angle", "satellite", "theta")))
    if is_angle or numbers.unit is not None or columns.has(unit_field("elevation_deg")):
        return
    as_angle = f"If it is an angle, give {columns.flag('elevation_deg', header)}."
    if (numbers.value > 90).any():
        reason = f"The column {header.name!r} has values over 90, so it is a height in metres."
        if not columns.has("satellite_lon_deg"):
            raise InputError(
                f"{reason} Points are Earth stations, and need elevation_deg or satellite_lon_deg. "
                f"For terrestrial links, give lines or both ends. {as_angle}"
            )
        columns.notes.remarks.append(f"{reason} {as_angle}")
        columns.choose("elevation_deg", None)
        if columns.is_open("altitude_m") and not {"antenna", "antena", "ant"} & {*header.words}:
            columns.choose("altitude_m", header)
    elif not any(other.has("satellite") for other in columns.headers):
        columns.notes.warnings.append(
            f"The column {header.name!r} has no unit. It was read as the elevation angle of Earth "
            f"stations, but it may be a height in metres. {as_angle} For terrestrial links, give "
            "lines or both ends."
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
    """The margins have a row for each direction."""
    if (apart := (np.abs(given_db - budget_db) > _MARGIN_SLACK_DB).any(axis=0)).any():
        fields = ("fade_margin_db", "fade_margin_a_db")[: len(given_db)]
        remedy = " ".join(f'--column "{field}="' for field in fields)
        notes.warnings.append(
            "Links whose given fade margin differs from that of the budget by more than "
            f"{_MARGIN_SLACK_DB} dB: {apart.sum():,}. The given margin was used. To use the "
            f"budget, add {remedy}."
        )


def warn_of_high_levels(notes: Notes, level_dbm: Floats) -> None:
    if count := np.count_nonzero(level_dbm > _MOST_LEVEL_DBM):
        notes.warnings.append(
            f"Links whose level in clear sky is above {_MOST_LEVEL_DBM} dBm: {count:,}. That would "
            "overload a receiver. Check the unit of the power, and whether it is an EIRP, which "
            "already includes the antenna gain."
        )


def warn_of_two_elevations(notes: Notes, given_deg: Floats, satellite_deg: Floats) -> None:
    if count := np.count_nonzero(np.abs(given_deg - satellite_deg) > _ELEVATION_SLACK_DEG):
        notes.warnings.append(
            "Stations whose given elevation differs from that of their satellite by more than "
            f"{_ELEVATION_SLACK_DEG}°: {count:,}. The given elevation was used. To use the "
            'satellite, add --column "elevation_deg=".'
        )


def warn_of_extrapolated_rain(notes: Notes, rain_mmh: Floats, flags: Ints) -> None:
    """`rain_mmh` has a row for each percentage."""
    extrapolated = flags & Flag.RAIN_EXTRAPOLATED != 0
    if count := np.count_nonzero(extrapolated & (rain_mmh > _IMPLAUSIBLE_RAIN_MMH).any(axis=0)):
        notes.warnings.append(
            f"Rows whose rain rate was extrapolated to over {_IMPLAUSIBLE_RAIN_MMH} mm/h: "
            f"{count:,}. Do not use their results. Give rain rates that reach smaller percentages, "
            "which takes a record of at least a year."
        )
