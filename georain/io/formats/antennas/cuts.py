"""Turn the points of a pattern file into checked cuts. Values here are relative dB."""

from collections.abc import Mapping

import numpy as np

from georain.core.antenna_pattern import AntennaPattern, Cut, Cuts
from georain.io.formats.antennas.lines import Line, PatternText, Point

#: A cut's plane (AZ or EL), the antenna's polarization and the wave's, such as ("AZ", "H", "V").
CutKey = tuple[str, str, str]

# Rounding and measurement put some points a little above the stated peak.
_ABOVE_PEAK_DB = 0.5
_DEEPEST_DB = -1000


def azimuth_cut(text: PatternText, heading: Line, points: list[Point], remedy: str) -> Cut:
    """`remedy` tells how this format writes a value that is below the peak."""
    angle_deg, relative_db = _ordered(text, heading, points, remedy)
    if (angle_deg[0], angle_deg[-1]) == (0, 180):
        text.warn(
            heading,
            "This azimuth cut covers only 0° to 180°, and is mirrored. Add the other half if the "
            "antenna is not symmetric.",
        )
        return Cut(
            np.append(-angle_deg[::-1], angle_deg), np.append(relative_db[::-1], relative_db)
        )
    gap_deg = 360 - np.ptp(angle_deg)
    if gap_deg > min(np.diff(angle_deg).max(), 45) + 1e-6:
        raise text.error(
            heading,
            f"This azimuth cut covers only {angle_deg[0]:g}° to {angle_deg[-1]:g}°. Add points "
            "for the rest of the circle.",
        )
    return Cut(angle_deg, relative_db)


def elevation_cut(text: PatternText, heading: Line, points: list[Point], remedy: str) -> Cut:
    """The front half of a cut whose angles are positive up."""
    angle_deg, relative_db = _ordered(text, heading, points, remedy)
    angle_deg = angle_deg - 360 * np.rint(angle_deg / 360)
    order = np.argsort(angle_deg, kind="stable")
    angle_deg, relative_db = angle_deg[order], relative_db[order]
    front = np.abs(angle_deg) < 90
    low_deg, high_deg = np.clip(angle_deg[[0, -1]], -90, 90)
    if not low_deg < 0 < high_deg:
        raise text.error(
            heading,
            "This elevation cut lies on one side of the horizon. Give points above and below it, "
            "with 0° on the horizon.",
        )
    if low_deg > -89 or high_deg < 89:
        text.warn(
            heading,
            f"This elevation cut covers only {low_deg:g}° to {high_deg:g}°. Steeper directions get "
            "the values at its ends. Add points if a path is that steep.",
        )
    nadir_db, zenith_db = np.interp([-90, 90], angle_deg, relative_db)
    return Cut(np.r_[-90.0, angle_deg[front], 90.0], np.r_[nadir_db, relative_db[front], zenith_db])


def _ordered(text: PatternText, heading: Line, points: list[Point], remedy: str) -> Cut:
    """The points by increasing angle. An envelope may repeat an angle, to make a step."""
    if len(points) < 2:
        raise text.error(heading, "This cut has fewer than two points. Add its points.")
    angle_deg, relative_db = np.array([point[1:] for point in points]).T
    step = 1 if np.sign(np.diff(angle_deg)).sum() >= 0 else -1
    faults = {
        "This angle is outside -360° to 360°. Correct it.": np.abs(angle_deg) > 360,
        "This angle is out of order with the one before it. Correct one of them, or sort the "
        "points by angle.": step * np.diff(angle_deg, prepend=angle_deg[0]) < 0,
        "This angle is more than 360° from the first one of its cut. Correct one of them.": (
            np.abs(angle_deg - angle_deg[0]) > 360
        ),
        f"This value is above the antenna's peak gain. {remedy}": relative_db > _ABOVE_PEAK_DB,
        f"This value is over {-_DEEPEST_DB} dB below the peak. Check its decimal mark.": (
            relative_db < _DEEPEST_DB
        ),
    }
    for message, where in faults.items():
        if where.any():
            raise text.error(points[where.argmax()].line, message)
    return Cut(angle_deg[::step], relative_db[::step])


def add_cut(
    text: PatternText,
    cuts: dict[CutKey, Cut],
    key: CutKey,
    heading: Line,
    points: list[Point],
    remedy: str,
) -> None:
    if key in cuts:
        raise text.error(heading, "This cut is given a second time. Delete one of the two.")
    cuts[key] = (azimuth_cut if key[0] == "AZ" else elevation_cut)(text, heading, points, remedy)


def polarized_pattern(
    text: PatternText,
    cuts: Mapping[CutKey, Cut],
    name: str,
    peak_gain_dbi: float | None,
    band_ghz: tuple[float, float] | None,
) -> AntennaPattern:
    """A pattern from cuts for H and V, whose co-polar cuts stand in for each other."""
    if ("AZ", "H", "H") not in cuts and ("AZ", "V", "V") not in cuts:
        raise text.error(
            None,
            "There is no azimuth cut for H/H or V/V, and other planes and polarizations cannot "
            "replace it. Add one, or use the maker's Planet file.",
        )
    used = dict(cuts)
    co_polar: list[Cuts] = []
    cross: list[Cuts | None] = []
    for own, other in (("H", "V"), ("V", "H")):
        for plane, word in (("AZ", "azimuth"), ("EL", "elevation")):
            if (plane, own, own) not in cuts and (plane, other, other) in cuts:
                used[plane, own, own] = cuts[plane, other, other]
                text.warn(
                    None,
                    f"There is no {word} cut for polarization {own}, so that of {other} is used. "
                    "Add the cut if the two differ.",
                )
        co_polar.append(Cuts(used["AZ", own, own], used.get(("EL", own, own))))
        azimuth, elevation = cuts.get(("AZ", own, other)), cuts.get(("EL", own, other))
        cross.append(Cuts(azimuth, elevation) if azimuth else None)
        if elevation and not azimuth:
            text.warn(
                None,
                f"The {own}/{other} elevation cut is not used, because it has no azimuth cut. "
                "Add one.",
            )
    return AntennaPattern(
        name, peak_gain_dbi, co_polar[0], co_polar[1], cross[0], cross[1], band_ghz
    )


def warn_of_shape(text: PatternText, pattern: AntennaPattern) -> None:
    """Warn of co-polar cuts that are valid, but probably not what the user expects."""
    for azimuth, elevation in (pattern.horizontal, pattern.vertical):
        both = [azimuth] if elevation is None else [azimuth, elevation]
        if elevation is None:
            text.warn(
                None,
                "There is no elevation cut, so the gain is taken to be the same at every "
                "elevation. Add one if a path is steep.",
            )
        top_db = max(cut.relative_db.max() for cut in both)
        if top_db < -1:
            text.warn(
                None,
                f"The pattern stays {-top_db:g} dB below its peak gain in every direction. Check "
                "the units of its values.",
            )
        beam = azimuth.relative_db.argmax()
        if np.interp(0, *azimuth, period=360) < azimuth.relative_db[beam] - 3:
            text.warn(
                None,
                f"The beam is at an azimuth of {azimuth.angle_deg[beam]:g}°, but the antenna is "
                "aimed with 0°. Turn the pattern if that is not meant.",
            )
        if any(map(_is_coarse, both)):
            text.warn(
                None,
                "The points are too far apart to describe the main lobe, so the gain near the "
                "beam is rough. Use a file with finer steps.",
            )


def _is_coarse(cut: Cut) -> bool:
    """Whether the gain falls well past half power between the peak and the points beside it."""
    beam = cut.relative_db.argmax()
    beside = [beam - 1, (beam + 1) % len(cut.relative_db)]
    return bool(cut.relative_db[beside].max() < cut.relative_db[beam] - 3.5)
