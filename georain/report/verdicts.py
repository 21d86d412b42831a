"""The verdicts of a result, and its worst rows.

The results of earlier releases have no column `verdict`. Theirs is that of rain.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from georain.core import names
from georain.core.columns import columns_of
from georain.core.columns.modes import MODE_COLUMNS
from georain.core.columns.terrain import TERRAIN_COLUMNS
from georain.core.columns.verdict import VERDICT_COLUMNS
from georain.core.verdicts import FAILING, VERDICTS, Verdict
from georain.io.read_results import Results

Row = dict[str, Any]

#: The verdicts that need the reader's attention, the worst first.
TROUBLED = (*FAILING, Verdict.DOUBTFUL)
_BY_RAIN = (
    "CASE WHEN NOT meets_target OR instr(flags, 'misses_with_interference') "
    f"THEN '{Verdict.MISSES}' WHEN meets_target THEN '{Verdict.MEETS}' ELSE '{Verdict.UNKNOWN}' END"
)
_NOT_OF_RAIN = {column.name for column in (*VERDICT_COLUMNS, *TERRAIN_COLUMNS, *MODE_COLUMNS)}


def path_layers(results: Results) -> list[str]:
    return [name for name in (names.LINKS, names.STATIONS) if name in results.layers]


def result_columns(results: Results, layer: str) -> list[str]:
    """The columns that georain wrote. In the first release, `verdict` could be a user's own."""
    columns = columns_of(layer, results.columns(layer))
    if "interference" in results.record["options"]:
        return columns
    return [name for name in columns if name not in _NOT_OF_RAIN]


def verdict_sql(results: Results, layer: str) -> str:
    columns = result_columns(results, layer)
    if "verdict" in columns:
        return "verdict"
    return _BY_RAIN if "meets_target" in columns else f"'{Verdict.UNKNOWN}'"


def count_verdicts(results: Results, layers: list[str]) -> dict[str, int]:
    counts = Counter[str]()
    for layer in layers:
        select = f"{verdict_sql(results, layer)} AS found, count(*) AS count"
        counts.update({r["found"]: r["count"] for r in results.rows(layer, select, "GROUP BY 1")})
    return {verdict: counts[verdict] for verdict in VERDICTS}


def count_names(
    results: Results, layers: list[str], column: str, where: str = "1"
) -> dict[str, int]:
    """How many rows have each of the comma-separated names in a column, the most common first."""
    counts = Counter[str]()
    for layer in layers:
        if layer in results.layers and column in result_columns(results, layer):
            rest = f"WHERE {column} <> '' AND {where} GROUP BY 1"
            for row in results.rows(layer, f"{column}, count(*) AS count", rest):
                counts.update(dict.fromkeys(row[column].split(","), row["count"]))
    return dict(counts.most_common())


def worst_rows(
    results: Results, layer: str, limit: int, where: str = "1", values: Sequence[str] = ()
) -> list[Row]:
    """Failures first, then by outage and by attenuation. Each row's `rank` gives that order."""
    columns, verdict = result_columns(results, layer), verdict_sql(results, layer)
    severity = " ".join(f"WHEN '{v}' THEN {n}" for n, v in enumerate(reversed(TROUBLED), 1))
    outages = [name for name in ("total_outage_percent", "outage_percent") if name in columns]
    percent = names.main_percent(results.record["options"]["percent"])
    keys = {
        "severity": f"CASE {verdict} {severity} ELSE 0 END",
        "outage": f"coalesce({', '.join([*outages, '0', '0'])})",
        "fade": f"coalesce({names.percent_column('att_db', percent)}, 0)",
    }
    derived = [f"{sql} AS {name}" for name, sql in (keys | {"verdict": verdict}).items()]
    if "worse_direction" in columns and "frequency_b_ghz" in results.columns(layer):
        derived.append("frequency_b_ghz")
    select = ", ".join([*derived, "fid", *(name for name in columns if name != "verdict")])
    rest = f"WHERE {where} ORDER BY 1 DESC, 2 DESC, 3 DESC, fid LIMIT {limit}"
    return [
        row | {"rank": [row[key] for key in keys], "layer": layer}
        for row in results.rows(layer, select, rest, values)
    ]


def troubled_rows(results: Results, layer: str, limit: int) -> list[Row]:
    return worst_rows(results, layer, limit, f"{verdict_sql(results, layer)} IN {TROUBLED}")


def rows_of(results: Results, table: str, link: Row, role: str = "source") -> list[Row]:
    """The rows of another table that belong to a link or a station."""
    if table not in results.layers:
        return []
    columns = columns_of(table, results.columns(table))
    keys = {f"{role}_{key}": link.get(f"source_{key}") for key in ("row", "file")}
    keys = {name: value for name, value in keys.items() if name in columns}
    where = " AND ".join(f"{name} = ?" for name in keys)
    return results.rows(table, ", ".join(columns), f"WHERE {where} ORDER BY fid", [*keys.values()])
