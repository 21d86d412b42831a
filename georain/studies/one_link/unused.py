"""What `georain link` says of the options that it was given in vain."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from georain.core.declared_options import Group, options_of
from georain.core.errors import InputError
from georain.core.fields import BUDGET_FIELDS, FIELD, STATION_BUDGET
from georain.options import Options

_OF_FADING = ("multipath", "multipath_maps", "wet_snow", "wet_antenna_db", "log_k", "dn75")
_OF_TERRAIN = ("dem", "clutter", "clearance", "clearance_rule")
_OF_BUDGETS = (*BUDGET_FIELDS, "power_backoff_db", "power_backoff_b_db")
_OF_SATELLITES = ("satellite_lon_deg", "satellite_lat_deg")
_WHOLE_BUDGET = "all of --satellite-eirp-dbw, --g-over-t-dbk and --bandwidth-mhz"
_HEIGHTS = ("height_a_m", "height_b_m", "height_m", "ground_a_m", "ground_b_m")


def given_flags(options: Options, names: Iterable[str]) -> list[str]:
    """The flags of those options and fields that differ from their defaults."""
    declared, defaults = options_of(Options), Options()
    return [
        declared[name].flag if name in declared else FIELD[name].flag
        for name in names
        if name in options.values or getattr(options, name, None) != getattr(defaults, name, None)
    ]


def refuse_for_a_station(options: Options) -> None:
    of_links = [
        n for n, option in options_of(Options, "link").items() if option.group is Group.PATH
    ]
    if flags := given_flags(options, {*of_links, "radios"} - {"rain_only"}):
        raise InputError(
            f"Leave out {' and '.join(sorted(flags))}, which an Earth station does not use."
        )


def unused_warnings(options: Options, result: Mapping[str, Any], said: list[str]) -> list[str]:
    """One for each flag that had no effect, unless a warning in `said` already names it."""
    needs = "a fade margin or a whole budget"
    has_margin, has_profile = "fade_margin_db" in result, "profile" in result
    is_station = "slant_km" in result
    has_maps = options.multipath in ("p530-18", "p530-19")
    reads_text = options.radios or options.elevations or Path(options.rain).exists()
    uses = [
        ((*_OF_FADING, *_OF_TERRAIN), not options.rain_only, "more than --rain-only"),
        (("clearance",), has_profile, "--from and --to"),
        (("clearance_rule",), options.clearance == "p530", "--clearance p530"),
        (("multipath_maps", "log_k", "dn75"), has_maps, "--multipath p530-18 or p530-19"),
        (("target_percent", *_OF_FADING), has_margin, needs),
        (_HEIGHTS, has_margin or has_profile, f"--from and --to, or {needs}"),
        (
            _OF_BUDGETS,
            "rx_level_dbm" in result or is_station,
            "a power or an EIRP, and the antenna gains",
        ),
        (
            (*STATION_BUDGET, "losses_db"),
            result.get("clear_cn_db") is not None or not is_station,
            _WHOLE_BUDGET,
        ),
        (("link_direction",), has_margin, needs),
        (("system_temperature_k",), options.values.get("link_direction") != "up", "a downlink"),
        (("dish_m", "system_temperature_k"), not options.rain_only, "more than --rain-only"),
        (("channel_width_mhz",), "radio" in options.values, "--radio"),
        (
            _OF_SATELLITES,
            "elevation_deg" not in options.values,
            "a station without --elevation-deg",
        ),
        (
            ("satellite_altitude_km",),
            "elevation_deg" not in options.values or "clear_cn_db" in result,
            "a budget, or a station without --elevation-deg",
        ),
        (("min_elevation_deg",), result.get("median_elevation_deg") is not None, "an orbit"),
        (("encoding",), reads_text, "a table for --rain or --radios"),
    ]
    unused = {
        flag: what
        for names, is_used, what in reversed(uses)
        if not is_used
        for flag in given_flags(options, names)
    }
    named = {word.strip(".,") for warning in said for word in warning.split()}
    return [f"{f} was not used. It needs {what}." for f, what in unused.items() if f not in named]
