"""The data that a report shows, read from a result file.

Every list has a maximum length, so the report stays small for a network of any size.
"""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from georain.core import names
from georain.core.arrays import Floats
from georain.core.flags import Flag
from georain.core.names import percent_column, split_percent_column
from georain.geometry.geodesics import between, to_lon_lat
from georain.geometry.sites import find_sites
from georain.inputs.location.locate import shapes_of
from georain.io.parsing.numbers import floats, matches
from georain.io.read_results import Results, open_results
from georain.studies.network.worst_pairs import CANNOT_INTERFERE

Row = dict[str, Any]

MAX_FAILING = 20
MAX_REJECTED = 20
_WORST_CURVES = 6
_WORST_PAIRS = 15
LARGE_HUB_LINKS = 5
_MAX_HUBS = 12
_INTERFERED = "instr(flags, 'misses_with_interference') > 0"


@dataclass(frozen=True)
class Drawing:
    """The positions and results of all links and stations, for the map and the polar plots."""

    a: Floats
    b: Floats
    att_db: Floats
    #: NaN for a path with no fade margin, and more than 1 where the outage exceeds 1 %.
    outage_percent: Floats
    failing: np.ndarray
    is_link: np.ndarray


@dataclass(frozen=True)
class HubView:
    #: The hub's row in the `hubs` layer.
    row: Row
    name: str
    position: Floats
    #: The hub's links: their indices in the `Drawing`, their azimuths and their lengths.
    links: np.ndarray
    azimuth_deg: Floats
    length_km: Floats


@dataclass(frozen=True)
class ReportContents:
    record: Row
    #: The percentage of the year for which the tables give attenuation and S/I.
    percent: float
    counts: dict[str, int]
    failing: list[Row]
    worst: list[Row]
    pairs: list[Row]
    flags: dict[str, int]
    pair_flags: dict[str, int]
    reasons: list[Row]
    rejected: list[Row]
    drawing: Drawing
    hubs: list[HubView]
    #: The links that miss their target only with interference, each with its worst `interferer`.
    interfered: list[Row]
    not_checked: dict[str, int]


def read_contents(path: Path) -> ReportContents:
    with open_results(path) as results:
        paths = [name for name in (names.LINKS, names.STATIONS) if name in results.layers]
        columns = results.columns(paths[0])
        percent = names.main_percent(results.record["options"]["percent"])
        att = percent_column("att_db", percent)
        has_margins = "meets_target" in columns

        def worst(where: str, limit: int, by_total: bool = False) -> list[Row]:
            keys = ["ranked_percent", att] if has_margins else [att]
            rest = f"WHERE {where} ORDER BY {' DESC, '.join(keys)} DESC LIMIT {limit}"
            rows = []
            for name in paths:
                outage = "outage_percent" if has_margins else "NULL"
                if by_total and "total_outage_percent" in results.columns(name):
                    outage = "coalesce(total_outage_percent, outage_percent)"
                rows += results.rows(name, f"*, {outage} AS ranked_percent", rest)
            rows = list(map(_in_worse_direction, rows))
            return sorted(rows, key=lambda row: [-(row[key] or 0) for key in keys])[:limit]

        def count(where: str) -> int:
            return sum(results.count(name, where) for name in paths) if has_margins else 0

        drawing = _drawing(results, paths, att, has_margins)
        counts = {name: results.count(name) for name in names.RESULT_LAYERS}
        counts |= {"failing": count("NOT meets_target"), "passing": count("meets_target")}
        counts["interfered"] = count(_INTERFERED)
        counts["passing"] -= count(f"meets_target AND {_INTERFERED}")
        counts["large_hubs"] = results.count(names.HUBS, f"link_count >= {LARGE_HUB_LINKS}")
        pairs, counts["below_si"] = _worst_pairs(results, percent)
        return ReportContents(
            results.record,
            percent,
            counts,
            worst("NOT meets_target", MAX_FAILING, by_total=True) if has_margins else [],
            worst("1", _WORST_CURVES),
            pairs,
            _flags(results, paths),
            _flags(results, [names.PAIRS] if counts[names.PAIRS] else []),
            results.rows(names.REJECTED, "reason, count(*) AS count", "GROUP BY 1 ORDER BY 2 DESC")
            if counts[names.REJECTED]
            else [],
            results.rows(names.REJECTED, rest=f"LIMIT {MAX_REJECTED}")
            if counts[names.REJECTED]
            else [],
            drawing,
            _large_hubs(results, drawing) if counts["large_hubs"] else [],
            _interfered(results, percent) if counts["interfered"] else [],
            _not_checked(results) if "not_checked" in columns else {},
        )


def hub_name(hub: Row) -> str:
    """A hub whose links do not name it goes by its number.

    >>> hub_name({"hub_id": 7, "hub_name": "7"}), hub_name({"hub_id": 7, "hub_name": "Mill"})
    ('Hub 7', 'Mill')
    """
    name, number = hub.get("hub_name"), str(hub["hub_id"])
    return f"Hub {number}" if name in (None, number) else str(name)


def stored_curve(row: Row, stem: str) -> tuple[list[float], list[float]]:
    """Return the percentages and the values of the row's columns whose names start with `stem`."""
    points = sorted(
        (p, row[name])
        for name in row
        if (s := split_percent_column(name))[0] == stem and (p := s[1])
    )
    return [percent for percent, _ in points], [value for _, value in points]


def _in_worse_direction(row: Row) -> Row:
    """The row with the frequency and the attenuation that belong to its margin and outage."""
    if row.get("worse_direction") != "ba" or row.get("frequency_b_ghz") in (
        None,
        row["frequency_ghz"],
    ):
        return row
    percent, att_db = stored_curve(row, "att_ba_db")
    curve = {percent_column("att_db", p): db for p, db in zip(percent, att_db, strict=True)}
    return row | curve | {"frequency_ghz": row["frequency_b_ghz"], "other_frequency": True}


def _worst_pairs(results: Results, percent: float) -> tuple[list[Row], int]:
    """Return the worst pairs, one for each wanted link, and the number below the required S/I."""
    if not results.count(names.PAIRS):
        return [], 0
    score, below = f"-{percent_column('diff_db', percent)}", 0
    columns = results.columns(names.PAIRS)
    if (si := percent_column("si_rain_db", percent)) in columns:
        # The order is: pairs that miss their required S/I, the other pairs with an S/I, and then
        # the pairs that have only a differential attenuation.
        score = f"coalesce({si} - 1e5 * (2 - coalesce(si_meets_target, 1)), {score})"
        below = results.count(names.PAIRS, "NOT si_meets_target")
    link = ", ".join(name for name in ("wanted_row", "wanted_file") if name in columns)
    can_interfere = " AND ".join(
        f"instr(coalesce(flags, ''), '{name.lower()}') = 0"
        for name, flag in Flag.__members__.items()
        if flag & CANNOT_INTERFERE
    )
    # In SQLite, the other columns of a group come from the row that holds its minimum.
    rest = f"WHERE {can_interfere} GROUP BY {link} ORDER BY score LIMIT {_WORST_PAIRS}"
    pairs = results.rows(names.PAIRS, f"*, min({score}) AS score", rest)
    hubs = f"WHERE hub_id IN ({', '.join(str(int(pair['hub_id'])) for pair in pairs)})"
    named = results.rows(names.HUBS, rest=hubs) if names.HUBS in results.layers else []
    by_id = {hub["hub_id"]: hub for hub in named}
    return [pair | {"hub": hub_name(by_id.get(pair["hub_id"], pair))} for pair in pairs], below


def _interfered(results: Results, percent: float) -> list[Row]:
    rest = f"WHERE {_INTERFERED} ORDER BY total_outage_percent DESC LIMIT {MAX_FAILING}"
    links = results.rows(names.LINKS, rest=rest)
    rows = ", ".join(str(int(link["source_row"])) for link in links)
    rest = f"WHERE wanted_row IN ({rows}) ORDER BY {percent_column('si_rain_db', percent)} DESC"
    # The worst interferer of each link comes last, and so stays.
    worst = {
        (row["wanted_row"], row.get("wanted_file")): row
        for row in (
            results.rows(names.INTERFERENCE, rest=rest) if results.count(names.INTERFERENCE) else []
        )
    }
    has_files = any(file for _, file in worst)
    return [
        link
        | {
            "interferer": worst.get(
                (link["source_row"], link["source_file"] if has_files else None)
            )
        }
        for link in links
    ]


def _not_checked(results: Results) -> dict[str, int]:
    rest = "WHERE not_checked <> '' GROUP BY 1"
    rows = results.rows(names.LINKS, "not_checked, count(*) AS count", rest)
    return {row["not_checked"]: row["count"] for row in rows}


def _flags(results: Results, layers: list[str]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for layer in layers:
        for row in results.rows(layer, "flags, count(*) AS count", "WHERE flags <> '' GROUP BY 1"):
            counts += Counter(dict.fromkeys(row["flags"].split(","), row["count"]))
    return dict(counts.most_common())


def _drawing(results: Results, layers: list[str], att: str, has_margins: bool) -> Drawing:
    parts = []
    for name in layers:
        total = "total_" if "total_outage_percent" in results.columns(name) else ""
        outage, bound = f"{total}outage_percent", f"{total}outage_bound"
        layer = results.layer(
            name, [att, *([outage, bound, "meets_target", "flags"] * has_margins)]
        )
        assert layer.crs is not None
        shapes, table = shapes_of(layer), layer.table
        outage_percent, met = np.full((2, len(layer)), np.nan)
        if has_margins:
            outage_percent, met = floats(table[outage]), floats(table["meets_target"])
            above_range = table[bound].to_numpy() == ">"
            met = np.where(matches(table["flags"], "misses_with_interference"), 0, met)
            outage_percent = np.where(above_range, outage_percent + 1, outage_percent)
        ends = (to_lon_lat(xy, layer.crs) for xy in (shapes.first_xy, shapes.last_xy))
        parts.append((*ends, floats(table[att]), outage_percent, met == 0, shapes.is_line))
    return Drawing(*map(np.concatenate, zip(*parts, strict=True)))


def _large_hubs(results: Results, drawing: Drawing) -> list[HubView]:
    rest = f"WHERE link_count >= {LARGE_HUB_LINKS} ORDER BY link_count DESC, fid LIMIT {_MAX_HUBS}"
    layer = results.layer(names.HUBS, ["hub_id"])
    assert layer.crs is not None
    positions = to_lon_lat(shapes_of(layer).first_xy, layer.crs)

    links = np.tile(np.flatnonzero(drawing.is_link), 2)
    near = np.concatenate([drawing.a[drawing.is_link], drawing.b[drawing.is_link]])
    far = np.roll(near, len(near) // 2, axis=0)
    site = find_sites(near, results.record["options"]["snap_m"]).of_end
    views = []
    for row in results.rows(names.HUBS, rest=rest):
        position = positions[layer.table["hub_id"].index(row["hub_id"]).as_py()]
        ends = site == site[np.abs(near - position).sum(axis=1).argmin()]
        path = between(near[ends], far[ends])
        views.append(
            HubView(row, hub_name(row), position, links[ends], path.azimuth_deg, path.length_km)
        )
    return views
