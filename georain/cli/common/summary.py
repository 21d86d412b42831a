"""The closing summary of a run."""

import logging
from typing import TYPE_CHECKING, Any

from georain.cli.common.printing import (
    counted,
    figure,
    outage,
    say,
    say_records,
    say_table,
    say_written,
    verdict,
)
from georain.core.columns import NOT_CHECKED
from georain.core.flags import FLAG_MEANINGS
from georain.core.names import extent_text, percent_text, split_percent_column
from georain.core.timing import log

if TYPE_CHECKING:
    from georain.studies.network.summary import Summary
    from georain.studies.planning.commands import Plan


def say_summary(summary: "Summary", *, whole_mapping: bool = False) -> None:
    counts = [counted(summary.stations, "station")] if summary.stations else []
    if summary.links or not summary.stations:
        counts[:0] = map(
            counted, (summary.links, summary.hubs, summary.pairs), ("link", "hub", "pair")
        )
    say(
        f"{', '.join(counts)}; {counted(sum(summary.rejected.values()), 'row')} rejected.",
        bold=True,
    )
    if summary.failing is not None:
        say(f"Missing their availability target: {summary.failing:,}.", bold=True)
    if more := summary.failing_with_interference:
        say(f"Meeting it in rain alone, but missing it with interference: {more:,}.", bold=True)
    if summary.unjudged:
        say(f"Not checked against a target: {summary.unjudged:,}.", bold=True)
    if summary.below_si:
        say(f"Pairs below their required S/I for too long: {summary.below_si:,}.", bold=True)

    say_extent(summary.extent)
    say_mapping(summary.mapping, summary.remarks, whole=whole_mapping)
    say_rejected("Rejected", summary.rejected, summary.rejected_rows)
    left_out = [(f"{n:,}", what, NOT_CHECKED[what]) for what, n in summary.not_checked.items()]
    say_table("Not checked", left_out, ">")
    say_flags("Flags", summary.flags)
    say_flags("Flags on pairs", summary.pair_flags)
    _say_worst(summary.worst)
    say_written(summary.outputs)


def say_plan(plan: "Plan", headline: str, title: str) -> None:
    say(f"{headline}; {counted(plan.counts['rejected'], 'hub')} rejected.", bold=True)
    say_extent(plan.extent)
    say_mapping(plan.mapping, plan.remarks)
    say_records(title, plan.figures)
    say_table("Unserved", [(f"{count:,}", reason) for reason, count in plan.unserved.items()], ">")
    say_rejected("Rejected hubs", plan.rejected, plan.rejected_rows)
    say_flags("Flags", plan.flags)
    say_written(plan.outputs)


def say_extent(extent: tuple[float, float, float, float] | None) -> None:
    if extent is not None:
        say(f"The network lies at {extent_text(extent)}.")


def say_rejected(title: str, counts: dict[str, int], rows: dict[str, list[int]]) -> None:
    say_table(
        title, [(f"{n:,}", reason, _rows(rows[reason], n)) for reason, n in counts.items()], ">"
    )


def say_flags(title: str, counts: dict[str, int]) -> None:
    say_table(title, [(f"{n:,}", flag, FLAG_MEANINGS[flag]) for flag, n in counts.items()], ">")


def say_mapping(mapping: dict[str, str], remarks: list[str], *, whole: bool = False) -> None:
    """The column of each field. One with the field's own name is shown only if `whole`, or -v."""
    whole = whole or log.isEnabledFor(logging.INFO)
    rows = [(f, column) for f, column in mapping.items() if whole or f.rpartition(" ")[2] != column]
    say_table("Read as", rows)
    say_table("Notes", [(remark,) for remark in remarks])


def _rows(first: list[int], count: int) -> str:
    shown = ", ".join(map(str, first)) + (", ..." if count > len(first) else "")
    return f"rows {shown}" if count > 1 else f"row {shown}"


def _say_worst(worst: list[dict[str, Any]]) -> None:
    if not worst:
        return
    _, _, _, attenuation, _, *with_margin = worst[0]
    units = {"length_km": "km", "elevation_deg": "elevation"}
    percent = percent_text(split_percent_column(attenuation)[1] or 0)
    header = [
        "id",
        "GHz",
        " or ".join(unit for name, unit in units.items() if any(name in row for row in worst)),
        f"dB at {percent} %",
        "ITU-R dB",
    ]
    with_total = any(map(_has_more_outage, worst))
    if with_margin:
        header += ["margin dB", "outage %", *["with interference %"] * with_total, "target"]
    if with_direction := any("worse_direction" in link for link in worst):
        header.append("worse direction")
    rows = [header]
    for link in worst:
        link_id, *figures = list(link.values())[:5]
        row = [str(link_id), *map(figure, figures)]
        if "elevation_deg" in link:
            row[2] += "°"
        if with_margin:
            lost = outage(link["outage_percent"], link["outage_bound"])
            row += [figure(link["fade_margin_db"]), lost]
            if with_total:
                total = link.get("total_outage_percent"), link.get("total_outage_bound", "")
                row.append(outage(*total) if _has_more_outage(link) else lost)
            misses = link.get("misses_with_interference")
            row.append(verdict(False if misses else link["meets_target"]))
        if with_direction:
            row.append(link.get("worse_direction") or "")
        rows.append(row)
    say_table("Worst links", rows, "<>>>>>>" + ">" * with_total + "<")


def _has_more_outage(link: dict[str, Any]) -> bool:
    return (link.get("total_outage_percent") or 0) > (link.get("outage_percent") or 0)
