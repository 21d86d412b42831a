"""What a run says if its elevation model does not suit its links."""

from collections.abc import Sequence

import numpy as np

from georain.core.errors import InputError
from georain.core.names import extent_text
from georain.options import Options
from georain.studies.network.doubts import unused_options
from georain.studies.network.steps import Context, Paths
from georain.terrain import Terrain

# Few places on land are lower than this.
_SEA_FLOOR_M = -15
# Heights in feet are 3.28 times those in metres. The ITU-R map is too coarse for a closer test.
_FEET_RATIO = (2.6, 4.2)


def note_terrain(links: Paths | None, context: Context) -> None:
    options, warnings = context.options, context.notes.warnings
    has_dem = bool(options.dem) and not options.rain_only
    warnings += unused_options(
        options,
        dict.fromkeys(("dem", "clutter"), (not options.rain_only, "runs without --rain-only"))
        | {
            "clearance": (has_dem, "runs with --dem"),
            "clearance_rule": (has_dem and options.clearance == "p530", "--clearance p530"),
        },
    )
    if links is None or "is_on_dem" not in links:
        return
    if count := np.count_nonzero(links["lowest_ground_m"] < _SEA_FLOOR_M):
        warnings.append(
            f"Links over ground that is far below sea level: {count:,}. If that is the sea floor, "
            "their clearance is too great. Give a model in which the sea is at 0 m."
        )
    ratio = links["dem_to_map_ratio"][~np.isnan(links["dem_to_map_ratio"])]
    if ratio.size and np.mean((ratio > _FEET_RATIO[0]) & (ratio < _FEET_RATIO[1])) > 0.75:
        warnings.append(
            "The elevation model is about three times as high as ITU-R's map of the ground. If it "
            "is in feet, declare that with gdal_edit -units ft."
        )


def misses_the_dem(links: Paths | None) -> bool:
    """Whether there are links and an elevation model, but no link has any known ground."""
    if links is None or not len(links) or "is_on_dem" not in links:
        return False
    return not links["is_on_dem"].any()


def distant_dem_error(options: Options, links_extent: Sequence[float]) -> InputError:
    return InputError(
        "The elevation model has no height under any link. It lies at "
        f"{extent_text(Terrain.open(options.dem).extent)}, and the links at "
        f"{extent_text(links_extent)}. Give a model that covers them, or check the CRS of both."
    )
