"""Polarization as a tilt from the horizontal."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools, Floats, Ints
from georain.core.flags import Flag
from georain.inputs.columns import Columns
from georain.io.layer import is_text
from georain.io.parsing.numbers import clean_text, matches, parse_numbers, present

_TILT_DEG = {
    "h|hp|hor|horiz|horizontal": 0.0,
    "v|vp|ver|vert|vertical": 90.0,
    "c|circ|circular|[lr]hcp?": 45.0,
}
_DUAL = r"h ?[/+&,]? ?v|v ?[/+&,]? ?h|dual|xpic|both|dupla|doble|ambas"
_ROWS_SAMPLED = 10_000


def read_tilt_deg(columns: Columns) -> tuple[Floats, Bools]:
    """Each row's tilt, and where H (the worst case) replaces a missing or dual polarization."""
    cells = columns.cells("polarization")
    if cells is None:
        return np.zeros(columns.count), np.ones(columns.count, dtype=bool)
    encoded = pc.dictionary_encode(cells.combine_chunks(), null_encoding="encode")
    text = pc.utf8_lower(clean_text(encoded.dictionary))

    numbers = parse_numbers(text, columns.decimal)
    in_degrees = True if numbers.unit is None else np.isin(numbers.unit, ["", "°", "deg"])
    tilt_deg = np.where(in_degrees & (np.abs(numbers.value) <= 180), numbers.value, np.nan)
    if {*tilt_deg[~np.isnan(tilt_deg)]} - {0} in ({1}, {2}, {1, 2}):
        columns.notes.warnings.append(
            "The polarizations 1 and 2 were read as tilts in degrees, so nearly horizontal. "
            "If they are codes, write H and V instead."
        )
    for words, tilt in _TILT_DEG.items():
        tilt_deg[matches(text, rf"^({words})\.?$")] = tilt
    assumed = ~present(text) | matches(text, f"^({_DUAL})$")
    tilt_deg[assumed] = 0

    index = encoded.indices.to_numpy()
    columns.reject("polarization", np.isnan(tilt_deg)[index], "is not H, V, C or a tilt in degrees")
    return tilt_deg[index], assumed[index]


def holds_polarizations(cells: pa.ChunkedArray) -> bool:
    """Whether every cell of a column that has any is H or V, in some spelling."""
    if not is_text(cells):
        return False
    text = pc.utf8_lower(clean_text(pc.unique(cells.drop_null()[:_ROWS_SAMPLED])))
    linear = "|".join(words for words, tilt_deg in _TILT_DEG.items() if tilt_deg != 45)
    is_linear = matches(text, rf"^({linear})\.?$")
    return bool(
        is_linear.any() and (is_linear | matches(text, f"^({_DUAL})$") | ~present(text)).all()
    )


def format_polarization(tilt_deg: Floats, flags: Ints) -> pa.Array:
    """Format tilts as H, V, C or degrees, with null where the polarization was assumed."""
    assumed = flags & Flag.POLARIZATION_ASSUMED != 0
    tilts, index = np.unique(tilt_deg, return_inverse=True)
    words = [{0: "H", 45: "C", 90: "V"}.get(tilt, f"{tilt}°") for tilt in tilts.tolist()]
    return pa.array(words, pa.string()).take(pa.array(index, mask=assumed | np.isnan(tilt_deg)))
