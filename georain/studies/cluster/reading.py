"""The first stage on a cluster: read the partitions, and settle what depends on all of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from georain.core.errors import InputError
from georain.inputs.recognition.column_finder import refuse_unused
from georain.inputs.register import REPEATED_IDS
from georain.io.formats.parquet import Partition
from georain.studies.cluster import tasks
from georain.studies.cluster.joining import joined, read_differently
from georain.studies.cluster.summaries import add_notes, combine, with_total_links
from georain.studies.cluster.whole_columns import where_warnings
from georain.studies.network.summary import Summary
from georain.studies.network.terrain_doubts import distant_dem_error

#: Runs a task, under a name, once for each tuple of arguments.
Stage = Callable[[str, Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]


def read_partitions(
    stage: Stage, job: tasks.Job, partitions: dict[int, Partition]
) -> tuple[dict[int, tasks.Part], dict[int, int], Summary]:
    """The parts that hold rows and their first rows, by index; and the summary of them all."""
    parts, partitions = _compute_links(stage, job, partitions)
    filled = {index: part for index, part in parts.items() if part.row_count} or parts
    first, *others = filled.values()
    summary = combine([part.summary for part in filled.values()], first.shared_notes)

    stated_lengths = sum(part.stated_lengths for part in filled.values())
    warnings = [
        with_total_links(warning, stated_lengths) if "length of the" in warning else warning
        for warning in summary.warnings
    ]
    partial = [warning for warning in warnings if "--where" in warning]
    if job.count > 1 and (job.options.where or partial):
        (whole,) = stage("Conditions", where_warnings, [([*partitions.values()], partial)])
        warnings = whole + [warning for warning in warnings if warning not in partial]
    flags = first.unused_flags.items()
    refuse_unused({f: flag for f, flag in flags if all(f in p.unused_flags for p in others)})
    with_links = [part for part in filled.values() if part.summary.links]
    if summary.extent and with_links and all(part.misses_the_dem for part in with_links):
        raise distant_dem_error(job.options, summary.extent)

    remarks = list(summary.remarks)
    for index in parts.keys() - filled.keys():
        job.withdraw(index)
        remarks += [remark for remark in parts[index].summary.remarks if "--where" in remark]
    if "link_id" in summary.mapping:
        regions = [(region,) for region in range(job.count)]
        if repeats := sum(stage("Ids", tasks.count_repeated_ids, regions)):
            remarks.append(REPEATED_IDS.format(repeats))
    summary = replace(summary, remarks=add_notes(remarks), warnings=warnings)
    return filled, {index: partitions[index].first_row for index in filled}, summary


def _compute_links(
    stage: Stage, job: tasks.Job, partitions: dict[int, Partition]
) -> tuple[dict[int, tasks.Part], dict[int, Partition]]:
    """A partition that is refused is tried once more, joined to a neighbour."""

    def compute(chosen: dict[int, Partition]) -> dict[int, Any]:
        found = stage("Links", tasks.compute_links, list(chosen.items()))
        return dict(zip(chosen, found, strict=True))

    parts = compute(partitions)
    if 0 < len(odd := _refusals(parts)) < len(partitions):
        for index in odd:
            job.withdraw(index)
        before, partitions = partitions, joined(partitions, odd)
        grown = {index: rows for index, rows in partitions.items() if rows is not before[index]}
        parts = {index: parts[index] for index in partitions} | compute(grown)
    if odd := _refusals(parts):
        raise next(iter(odd.values()))
    return parts, partitions


def _refusals(parts: dict[int, tasks.Part | InputError]) -> dict[int, InputError]:
    """The partitions that were refused, or were not read like the others, with the reasons."""
    refused = {index: part for index, part in parts.items() if isinstance(part, InputError)}
    mappings = {
        index: part.summary.mapping
        for index, part in parts.items()
        if isinstance(part, tasks.Part) and part.row_count
    }
    return refused | read_differently(mappings)
