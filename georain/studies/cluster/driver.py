"""A run on Dask: from partitioned GeoParquet to a folder with a dataset for each layer."""

import importlib.metadata
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core import names
from georain.core.declared_options import PathLike
from georain.core.errors import GeorainError, InputError
from georain.core.flags import Flag
from georain.core.limits import limit
from georain.core.notes import Notes
from georain.core.progress import Progress
from georain.core.timing import timed_items
from georain.core.version import __version__
from georain.io.files.safe_write import scratch_beside
from georain.io.formats import parquet
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.studies.cluster import interference, remedies, stations, tasks
from georain.studies.cluster.folder import check_folder, output_folder, publish_folder
from georain.studies.cluster.joining import joined, row_count
from georain.studies.cluster.reading import Stage, read_partitions
from georain.studies.network.summary import Summary, add_verdict_counts, worst_rows
from georain.studies.run_record import run_record
from georain.studies.stations.doubts import unused_station_options
from georain.studies.stations.pairs import lone_warnings

_CONNECT_WAIT_S = 15
_WORKER_BYTES = 2_000_000_000


def run_on_cluster(
    source: Path,
    output: PathLike | None,
    overwrite: bool,
    scheduler: str,
    options: Options,
    progress: Progress,
) -> Summary:
    """The workers must see the input, the output's folder and any rasters under the same paths."""
    if not source.exists() or not parquet.is_parquet(source):
        raise InputError(
            f"--scheduler reads a GeoParquet file or folder, and {source} is neither. Convert it, "
            "for example with geopandas' to_parquet."
        )
    target, inputs = output_folder(source, output), [source, *options.paths().values()]
    check_folder(target, inputs, overwrite)
    rain, size = rain_source(options), max(limit("GEORAIN_PARTITION_ROWS"), 1)
    partitions = dict(enumerate(parquet.partitions(source, size)))
    if (last := len(partitions) - 1) and row_count(partitions[last]) < size / 4:
        partitions = joined(partitions, [last])

    # The client closes first, so that no task is still writing when the scratch folder is removed.
    with scratch_beside(target, shared=True) as scratch, _client(scheduler) as client:
        job = tasks.Job(
            scratch, scratch / "output", options.with_absolute_paths(), len(partitions), {}
        )
        job.output.mkdir()
        summary, families = _compute(client, job, partitions, progress)
        notes = Notes(summary.mapping, summary.remarks, summary.warnings)
        job.write(
            names.RUN, 0, iter([run_record("run", [str(source)], options, rain, notes, families)])
        )
        # The user may have put a file there during a long run.
        check_folder(target, inputs, overwrite)
        publish_folder(job.output, target)
    return replace(summary, outputs=(target,))


def _compute(
    client: Any, job: tasks.Job, partitions: dict[int, parquet.Partition], progress: Progress
) -> tuple[Summary, set[str]]:
    from distributed import as_completed

    def stage(
        name: str, task: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]
    ) -> list[Any]:
        progress(name, 0)
        futures = [client.submit(task, job, *each, pure=False) for each in arguments]
        results = {}
        try:
            # Results are fetched as they come, so that none is lost if a worker dies later.
            done = as_completed(futures, with_results=True, loop=client.loop)
            for future, result in timed_items(name.lower(), done):
                results[future.key] = result
                future.release()
                progress(name, len(results) / len(futures))
        finally:
            client.cancel(futures)
        return [results[future.key] for future in futures]

    by_index, first_rows, summary = read_partitions(stage, job, partitions)
    job, parts = replace(job, first_rows=first_rows), list(by_index.values())
    families = {family for part in parts for family in part.families}
    if "terrestrial" in families:
        stage("Sites", tasks.find_region_sites, [(region,) for region in range(job.count)])
        stage("Borders", tasks.find_region_sites, [(job.count,)])
        stage("Hubs", tasks.send_links_to_hubs, [(index,) for index in by_index])
        keys = stage("Hops", tasks.find_region_hubs, [(r,) for r in range(job.count + 1)])
        job.exchange("hub keys").keep(pa.table({"key": np.sort(np.concatenate(keys))}))
        found = stage(
            "Pairs", tasks.compute_pairs, [(r, parts[0].crs) for r in range(job.count + 1)]
        )
        flags = sum((Counter(flags) for *_, flags in found), Counter[str]())
        summary = replace(
            summary,
            hubs=sum(map(len, keys)),
            pairs=sum(count for count, _, _ in found),
            below_si=sum(count for _, count, _ in found),
            pair_flags=dict(flags.most_common()),
        )

    if heard := {index: part for index, part in by_index.items() if part.has_interference}:
        summary = _add_interference(stage, job, heard, summary)
        of_stations = [part.station_verdicts for part in parts]
        summary = replace(summary, **add_verdict_counts([vars(summary), *of_stations]))
    summary = _add_station_pairs(stage, job, parts, summary)
    _add_remedies(
        stage, job, {index: part for index, part in by_index.items() if part.has_verdicts}
    )

    layers = {name for part in parts for name in part.repeated}
    repeated = {
        n: set.intersection(*(p.repeated[n] for p in parts if n in p.repeated)) for n in layers
    }
    stage(
        "Writing", tasks.write_rows, [(index, part, repeated) for index, part in by_index.items()]
    )
    return summary, families


def _add_interference(
    stage: Stage, job: tasks.Job, parts: dict[int, tasks.Part], summary: Summary
) -> Summary:
    indices, crs = [(index,) for index in parts], next(iter(parts.values())).crs
    stage("Neighbours", interference.send_links_in_reach, indices)
    regions = [(region, crs) for region in range(job.count)]
    counts = stage("Interference", interference.compute_interference, regions)
    totals = stage("Totals", interference.add_totals, indices)
    for part, total in zip(parts.values(), totals, strict=True):
        part.repeated[names.LINKS] = total.repeated

    flags = sum((Counter(total.added_flags) for total in totals), Counter(summary.flags))
    of_stations = [row for row in summary.worst if "elevation_deg" in row]
    return replace(
        summary,
        flags=dict(flags.most_common()),
        failing_with_interference=flags[Flag.MISSES_WITH_INTERFERENCE.label],
        interferers=sum(counts),
        **add_verdict_counts([total.verdict_counts for total in totals]),
        worst=worst_rows([*(row for total in totals for row in total.worst), *of_stations]),
    )


def _add_station_pairs(
    stage: Stage, job: tasks.Job, parts: list[tasks.Part], summary: Summary
) -> Summary:
    warnings = summary.warnings + unused_station_options(
        job.options,
        has_stations=any("earth-space" in part.families for part in parts),
        has_orbits=any(part.has_orbits for part in parts),
    )
    if not any(part.has_groups for part in parts):
        return replace(summary, warnings=warnings)
    regions = [(region, parts[0].crs) for region in range(job.count)]
    found = stage("Station pairs", stations.compute_station_pairs, regions)
    count, lone = map(sum, zip(*found, strict=True))
    return replace(summary, station_pairs=count, warnings=warnings + lone_warnings(lone))


def _add_remedies(stage: Stage, job: tasks.Job, parts: dict[int, tasks.Part]) -> None:
    if not parts:
        return
    arguments = [(index, part.has_interference) for index, part in parts.items()]
    if remain := any(stage("Changes", remedies.try_changes_alone, arguments)):
        regions = [(region,) for region in range(job.count)]
        stage("Changes with interference", remedies.try_changes_with_interference, regions)
    repeated = stage("Remedies", remedies.write_remedies, [(*each, remain) for each in arguments])
    for part, columns in zip(parts.values(), repeated, strict=True):
        part.repeated[names.LINKS] = columns


@contextmanager
def _client(scheduler: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install georain with its extra: georain[dask]."
        ) from error
    with ExitStack() as stack:
        address: Any = scheduler
        if scheduler == "local":
            workers = max(
                min(os.cpu_count() or 1, distributed.system.MEMORY_LIMIT // _WORKER_BYTES), 1
            )
            address = stack.enter_context(
                distributed.LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    memory_limit=_WORKER_BYTES,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                )
            )
        try:
            client = stack.enter_context(
                distributed.Client(address, timeout=_CONNECT_WAIT_S, set_as_default=False)
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {scheduler} ({error}). Check the address, or "
                "give --scheduler local."
            ) from error
        versions = client.run(importlib.metadata.version, "georain", on_error="return")
        if any(version != __version__ for version in versions.values()):
            raise InputError(
                f"Every worker needs georain {__version__}. Install it on all of them."
            )
        try:
            yield client
        except distributed.KilledWorker as error:
            raise GeorainError(
                "Workers keep dying on the same task, probably for lack of memory. Set "
                "GEORAIN_PARTITION_ROWS lower, or keep fewer pairs with --worst."
            ) from error
