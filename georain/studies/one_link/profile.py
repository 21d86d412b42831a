"""The profile of one link, as plain values that JSON can hold."""

from typing import Any

import numpy as np

from georain.core.arrays import Floats
from georain.propagation.obstruction import clearance_rules, path_profile
from georain.studies.network.directions import reverse_frequency_ghz
from georain.studies.network.steps import Context, Paths

_POINTS_WITHOUT_TERRAIN = 101


def link_profile(link: Paths, context: Context) -> dict[str, Any]:
    """`link` has been through the steps `antenna_heights` and `clearance`.

    The points are those at which the clearance was judged. Unknown ground is None.
    """
    terrain, length_km = context.terrain, link["length_km"]
    # The lower frequency has the wider Fresnel zone.
    frequency_ghz = float(np.minimum(link["frequency_ghz"], reverse_frequency_ghz(link))[0])
    altitude_a_m, altitude_b_m = (float(link[f"antenna_altitude_{end}_m"][0]) for end in "ab")
    if terrain is None:
        distance_km = np.linspace(0, length_km[0], _POINTS_WITHOUT_TERRAIN)
        ground_m, clutter_m = np.full_like(distance_km, np.nan), np.zeros_like(distance_km)
    else:
        distance_km, ground_m, clutter_m, *_ = path_profile(
            terrain, link["a"], link["b"], altitude_a_m, altitude_b_m, frequency_ghz
        )
    unknown = np.full(1, np.nan)
    return {
        "frequency_ghz": frequency_ghz,
        "height_a_m": float(link["antenna_height_a_m"][0]),
        "height_b_m": float(link["antenna_height_b_m"][0]),
        "altitude_a_m": altitude_a_m,
        "altitude_b_m": altitude_b_m,
        "heights_assumed": bool(link["heights_assumed"][0]),
        "ground_assumed": bool(link["ground_assumed"][0]),
        "rules": [
            {"k": np.asarray(k).item(), "share": np.asarray(share).item()}
            for k, share in clearance_rules(length_km, context.options)
        ],
        **{n: _plain(link.columns.get(n, unknown))[0] for n in ("worst_at_km", "clearance_f1")},
        "pixel_m": terrain and terrain.pixel_m,
        "credit": terrain.credit if terrain else "",
        "distance_km": _plain(distance_km),
        "ground_m": _plain(ground_m),
        "clutter_m": _plain(clutter_m),
    }


def _plain(values: Floats) -> list[float | None]:
    return list(np.where(np.isnan(values), None, values))  # type: ignore[call-overload]
