"""A log's cells as samples: their unit, their sign, and the codes that stand for none."""

import re

import numpy as np
from numpy.typing import NDArray

from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.inputs.columns import Columns
from georain.io.parsing.headers import Header
from georain.io.parsing.measurement_words import has_marker
from georain.io.parsing.numbers import parse_numbers

Samples = NDArray[np.float32]

# Beyond these, a value is a logger's code for "none", such as -9999.
_PLAUSIBLE = {"level": (-250, 250), "temperature": (1, 400), "attenuation": (-50, 300)}
_LARGEST = 400
# Codes that lie within those bounds, and are told by standing apart from the other samples.
_CODES = (-200, -199.9, -128, -127, -99.99, -99.9, -99, 0, 99, 99.9, 99.99, 127, 255)
_MILLIWATTS = {"w": 1e3, "mw": 1, "uw": 1e-3, "nw": 1e-6, "pw": 1e-9}
_UNIT = re.compile(r"(?<![a-z])(db[a-z]*(?:/km)?|[munp]?w|watts?|m?v|volts?|np|k|[cf])(?![a-z])")
_MOST_RECEIVED_DBM = 20
_APART_DB = 20
_LOOKED_AT = 200_000


def header_unit(header: Header) -> str:
    """A unit of decibels if there is one, since the V of "RSL V (dBm)" is a polarization.

    >>> [header_unit(Header(0, name, ())) for name in ("RSL V (dBm)", "rx_µW", "Level")]
    ['dbm', 'uw', '']
    """
    spaced = re.sub(r"(?<=[a-z])(?=dB|mW|mV)", " ", header.name)
    units = _UNIT.findall(_plain(spaced))
    return next((u for u in units if u.startswith("db")), units[-1] if units else "")


def read_samples(columns: Columns, header: Header, kind: str) -> tuple[Samples, int]:
    """In dB or kelvin; and the number of cells that hold something else."""
    numbers = parse_numbers(columns.table.column(header.index), columns.decimal)
    value, wrong = numbers.value, numbers.unreadable | ~columns.rejections.accepted
    units = np.array([""], object) if numbers.unit is None else numbers.unit
    for written in set(units):
        rows = (units == written) & ~np.isnan(value)
        own = _plain(written).strip("° ")
        if own and not _UNIT.fullmatch(own):
            wrong = wrong | rows
        elif rows.any():
            value[rows] = _converted(value[rows], own or header_unit(header), header, kind)
    wrong = wrong | (np.abs(value) > _LARGEST)
    return np.where(wrong, np.nan, value).astype(np.float32), int(wrong.sum())


def drop_codes(samples: Samples, name: str, kind: str, notes: Notes) -> None:
    """A real value has neighbours. `kind` is "transmit" for a transmit level."""
    if kind == "temperature":
        return
    known = np.count_nonzero(~np.isnan(samples))
    for code in map(np.float32, _CODES):
        count = np.count_nonzero(samples == code)
        if not 0 < count < known or (code == 0 and kind != "level"):
            continue
        near = np.count_nonzero((samples > code - 3) & (samples < code + 3)) - count
        # A steady level with a few fades below it stands apart too.
        is_usual = kind != "attenuation" and count > known / 2 and not (samples > code + 3).any()
        is_usual = is_usual and ((samples < code) & (samples > code - _APART_DB)).any()
        if count > 10 * near and not is_usual:
            samples[samples == code] = np.nan
            notes.warnings.append(
                f"{name}: {count:,} samples of {code:g} are taken as a code for no value. If the "
                "receiver writes it in deep fades, those are understated."
            )


def settle_sign(
    samples: Samples, header: Header, name: str, kind: str, sign: str | None, notes: Notes
) -> None:
    """Rain lowers a level, and raises an attenuation."""
    low, usual, high = _spread(samples)
    unit = header_unit(header)
    if sign is None and kind == "level" and usual > 0:
        if re.search(r"[(\[_ ][-−]\s?dbm", header.name.lower().replace(" - ", " ")):
            sign = "flip"
        elif unit == "dbm" and usual > _MOST_RECEIVED_DBM:
            sign = "flip"
            notes.warnings.append(
                f"{name}: no receiver gets +{usual:g} dBm, so it is taken as -{usual:g} dBm. "
                "--sign keep leaves it."
            )
    if sign == "flip" and kind != "temperature":
        np.negative(samples, out=samples)
        notes.remarks.append(f"{name}: the sign of the samples is reversed.")
    if sign is not None or kind == "temperature":
        return

    up, down = high - usual, usual - low
    # A level that is usually far below 0 and has peaks is a receiver at its floor.
    if kind == "level" and usual > -3 and up > max(2, 3 * down):
        raise InputError(
            f"{name} rises from {usual:g} to {high:g} and hardly falls, but rain lowers a level. "
            "If it is a loss, or lacks its minus sign, give --sign flip; otherwise --sign keep."
        )
    if kind == "attenuation" and low < -1 and down > max(1, 3 * up) and high < -low / 3:
        raise InputError(
            f"{name} falls from {usual:g} to {low:g} and hardly rises, but rain raises an "
            "attenuation. If fades are written as negative, give --sign flip; if these are "
            "levels, --kind level; otherwise --sign keep."
        )


def drop_impossible(samples: Samples, kind: str, valid: tuple[float, float] | None) -> int:
    low, high = np.array(valid or _PLAUSIBLE[kind], np.float32)
    wrong = (samples < low) | (samples > high)
    samples[wrong] = np.nan
    return int(np.count_nonzero(wrong))


def doubt_scale(samples: Samples, header: Header, name: str, kind: str, notes: Notes) -> None:
    """Warn of samples that may not be what their kind needs."""
    (low, usual, high), unit = _spread(samples), header_unit(header)
    if kind == "level" and usual > 0 and not unit.startswith("db") and unit not in _MILLIWATTS:
        notes.warnings.append(
            f"{name} has no unit, and its values, about {usual:.3g}, are taken as dB. If they are "
            "mW, add (mW) to its name. Volts and counts must be calibrated first."
        )
    elif kind == "attenuation" and (low > 3 or high < -3 or usual > 30):
        notes.warnings.append(
            f"{name} is usually {usual:.3g} dB, all of which counts as rain. If that is the "
            "clear-sky loss, give --kind level --sign flip."
        )
    elif kind == "temperature" and unit != "k" and not has_marker(header.words, "sky"):
        notes.warnings.append(f"{name} is taken as the sky's brightness temperature, in kelvin.")


def doubt_deepest(samples: Samples, name: str, kind: str, notes: Notes) -> None:
    """Rain passes through every depth on its way to the greatest."""
    deepest = (np.fmin if kind == "level" else np.fmax).reduce(samples)
    near = np.count_nonzero((samples > deepest - _APART_DB) & (samples < deepest + _APART_DB))
    # More of them are told of as the receiver's floor.
    is_few = near < 10 or kind == "attenuation"
    alone = near == np.count_nonzero(samples == deepest) < np.count_nonzero(~np.isnan(samples)) / 2
    if kind != "temperature" and near and is_few and alone:
        notes.warnings.append(
            f"{name}: {near:,} samples of {deepest:g} are over {_APART_DB} dB from any other, and "
            "count as a fade. If they are faults, leave them out with --valid LOW,HIGH."
        )


def _converted(value: Floats, unit: str, header: Header, kind: str) -> Floats:
    unit = {"watt": "w", "watts": "w"}.get(unit, unit)
    if kind == "temperature":
        if unit in ("c", "f") or {"celsius", "fahrenheit"} & set(header.words):
            raise InputError(
                "A radiometer's temperatures must be in kelvin. Convert them, or give --series."
            )
        return value
    # A lone V or W may be a polarization or a bearing, and then the levels are negative.
    is_positive = bool(np.median(value) > 0) or (unit in _MILLIWATTS and bool((value > 0).any()))
    if kind == "level" and unit in _MILLIWATTS and is_positive:
        # Infinity, for no power at all, is counted among the impossible.
        with np.errstate(divide="ignore"):
            return 10 * np.log10(np.maximum(value, 0) * _MILLIWATTS[unit])
    is_raw = unit in ("v", "mv", "volt", "volts") or has_marker(header.words, "raw")
    is_raw = is_raw and is_positive and not unit.startswith("db")
    if unit in ("np", "db/km") or (is_raw and (kind == "level" or unit != "v")):
        raise InputError(
            f"{header.name!r} is not in dB. Convert it with the receiver's calibration, or choose "
            "another column with --series. If it is in dB after all, add (dB) to its name."
        )
    return value + 30 * (unit == "dbw")


def _spread(samples: Samples) -> tuple[float, float, float]:
    """Nearly the least, the median, and nearly the greatest."""
    some = samples[:: len(samples) // _LOOKED_AT + 1]
    if not (some := some[~np.isnan(some)]).size:
        return 0, 0, 0
    low, usual, high = np.quantile(some, [1e-4, 0.5, 1 - 1e-4], method="nearest").tolist()
    return low, usual, high


def _plain(text: str) -> str:
    return re.sub("[µμ]", "u", text.lower())
