"""From the figures of a link to its verdict, what limits it, and what was not checked."""

import numpy as np

from georain.core.arrays import Bools, Floats, Texts, fill_nan
from georain.core.flags import Flag
from georain.core.verdicts import NOT_CHECKED, Limit, Verdict
from georain.io.parsing.numbers import floats
from georain.models.outage import OUTAGE_PERCENT, meets_target
from georain.options import Options
from georain.propagation.multipath import SHORT_PATH_KM, counts_multipath
from georain.propagation.rain_fade import is_beyond_nodes
from georain.propagation.wet_snow import is_near_melting_layer
from georain.studies.network.steps import FLAG_BITS, Columns, Paths
from georain.studies.verdict.figures import Figures
from georain.studies.verdict.reception import counted_diffraction_db

#: The prefix of the columns that keep the figures of each link without its interferers.
ALONE = "alone "
# Terrain or interference limits a link that meets its target if it costs at least this much.
_NOTABLE_DB = 3.0


def has_interference(links: Paths, options: Options) -> bool:
    return options.interference != "none" and not options.rain_only and "rx_level_dbm" in links


def verdict_columns(links: Paths, options: Options, heard: Figures | None = None) -> Columns:
    """`heard` are the figures of the links with their interferers, and NaN where they have none."""
    has_margins = "fade_margin_db" in links
    if not has_margins and "line_of_sight" not in links:
        return {"not_checked": not_checked(links, options)} if "rx_level_dbm" in links else {}
    alone = Figures.unknown(len(links))
    if has_margins:
        alone = Figures.from_columns(links.columns, ALONE)
    figures = alone if heard is None else alone.worse(heard)
    target_percent = links.columns.get("target_percent", np.nan)
    meets = meets_target(figures.total, target_percent)

    is_obstructed, lacks_clearance = _is_obstructed(links), lacks_clear_path(links)
    is_blocked = is_obstructed & ~links["heights_assumed"]
    misses_by_itu = figures.itu_power_needed_db > 0
    has_doubt = is_obstructed | ((meets == 1) & (lacks_clearance | misses_by_itu))
    verdict = _first_that_holds(
        {
            Verdict.BLOCKED: is_blocked,
            Verdict.MISSES: meets == 0,
            Verdict.DOUBTFUL: has_doubt,
            Verdict.MEETS: meets == 1,
        },
        Verdict.UNKNOWN,
    )
    by_terrain = is_blocked | ((meets != 0) & (is_obstructed | lacks_clearance))
    columns = {
        "verdict": verdict,
        "limited_by": _limited_by(links, alone, figures, meets, by_terrain),
        "not_checked": not_checked(links, options),
    }
    if not has_margins:
        return columns

    meets_alone = meets_target(alone.total, target_percent) == 1
    is_beyond = np.round(100 - target_percent, 10) < OUTAGE_PERCENT[0]
    flags = Flag.MISSES_WITH_INTERFERENCE.where(meets_alone & (meets == 0) & ~is_blocked)
    flags |= Flag.EXTRAPOLATED_OUTAGE.where(is_beyond & ~np.isnan(figures.total_percent))
    is_endless = is_beyond_nodes(100 - target_percent) & (meets == 0)
    return columns | {
        "shortfall_db": np.where(np.isnan(meets) | is_endless, np.nan, figures.shortfall_db),
        "total_outage_percent": figures.total_percent,
        "total_outage_bound": figures.total_bound,
        "total_availability_percent": 100 - figures.total_percent,
        "multipath_percent": _if_counted(figures.multipath_percent, options),
        "multipath_worst_month_percent": _if_counted(
            figures.multipath_worst_month_percent, options
        ),
        "power_needed_db": np.where(
            meets == 1, figures.itu_power_needed_db, figures.power_needed_db
        ),
        "has_interferers": ~np.isnan((heard or Figures.unknown(len(links))).shortfall_db),
        FLAG_BITS: flags | figures.flag_bits,
    }


def not_checked(links: Paths, options: Options) -> Texts:
    """For each link, the names of what its verdict leaves out, separated by commas."""
    everyone = np.ones(len(links), dtype=bool)
    heard = ~everyone
    if has_interference(links, options):
        heard = ~np.isnan(links["rx_level_dbm"])
    altitudes_m = links["antenna_altitude_a_m"], links["antenna_altitude_b_m"]
    height_km = links["rain_height_km"]
    adds_snow = np.isfinite(height_km) & (options.wet_snow and not options.rain_only)
    left_out = {
        "terrain": links.columns.get("terrain_unknown", everyone),
        "interference": ~heard,
        "interference_ba": heard & links.columns.get("lacks_return_channel", False),
        "interferers": heard & links.columns.get("has_unknown_interferer", False),
        "multipath": (links["length_km"] > SHORT_PATH_KM) & (not counts_multipath(options)),
        "wet_snow": is_near_melting_layer(*altitudes_m, height_km) & ~adds_snow,
    }
    code = sum(left_out[name] * 2**bit for bit, name in enumerate(NOT_CHECKED))
    texts = [
        ",".join(name for bit, name in enumerate(NOT_CHECKED) if each >> bit & 1)
        for each in range(2 ** len(NOT_CHECKED))
    ]
    return np.array(texts, dtype=object)[code]


def _limited_by(
    links: Paths, alone: Figures, figures: Figures, meets: Floats, by_terrain: Bools
) -> Texts:
    """The shortfall has three parts, in dB: terrain, interference and the rest. The largest counts.

    The rest is due to the budget if there is no margin at all, and otherwise to rain or multipath.
    """
    terrain_db = counted_diffraction_db(links, np.zeros(len(links), dtype=bool))
    interference_db = figures.shortfall_db - alone.shortfall_db
    rest_db = np.where(meets == 0, fill_nan(alone.shortfall_db - terrain_db, 0), _NOTABLE_DB)
    has_no_margin = np.less_equal(links.columns.get("fade_margin_db", np.nan), 0)
    # Rain and multipath do not explain a link that is out in clear sky.
    rest_db = np.where((figures.total_percent == 100) & ~has_no_margin, 0, rest_db)
    return _first_that_holds(
        {
            Limit.TERRAIN: by_terrain
            | ((terrain_db > np.maximum(rest_db, 0)) & (terrain_db >= interference_db)),
            "": np.isnan(meets),
            Limit.INTERFERENCE: interference_db > np.maximum(rest_db, 0),
            Limit.BUDGET: has_no_margin,
            Limit.MULTIPATH: alone.needs_for_multipath,
        },
        Limit.RAIN,
    )


def _is_obstructed(links: Paths) -> Bools:
    if "line_of_sight" not in links:
        return np.zeros(len(links), dtype=bool)
    return floats(links["line_of_sight"]) == 0


def lacks_clear_path(links: Paths) -> Bools:
    """A building beside an antenna is no part of the profile, but may well stand in the way."""
    is_near_clutter = links[FLAG_BITS] & Flag.NEAR_CLUTTER != 0
    return is_near_clutter | ~links.columns.get("has_clearance", np.True_)


def _if_counted(percent: Floats, options: Options) -> Floats:
    return percent if counts_multipath(options) else np.full(len(percent), np.nan)


def _first_that_holds(conditions: dict[str, Bools], otherwise: str) -> Texts:
    names = np.array([*conditions, otherwise], dtype=object)
    return names[np.select(list(conditions.values()), range(len(conditions)), len(conditions))]
