"""The tasks that find interference on a cluster.

Each end belongs to the region of its cell. A link goes to every region that has a cell within
reach of either of its ends, so each region holds all the transmitters that its own ends can hear.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core import names
from georain.core.flags import tally
from georain.io.layer import Layer, table_of
from georain.propagation.local_climate import rain_source
from georain.studies.cluster.packing import unpack
from georain.studies.cluster.regions import regions_in_reach
from georain.studies.cluster.tasks import Job, keep_modes
from georain.studies.interference.study import InterferenceStudy, interference_columns
from georain.studies.network.link_ends import Ends, both_ends, hops_of
from georain.studies.network.rain_columns import rain_climate, rain_model
from georain.studies.network.steps import FLAG_BITS, Context, run_steps
from georain.studies.network.summary import count_flags, count_verdicts, worst_of_paths
from georain.studies.verdict.modes import has_modes

_BY_END = [("side", "ascending"), ("row", "ascending")]


class Totals(NamedTuple):
    """What interference changes in the report of a partition."""

    added_flags: dict[str, int]
    verdict_counts: dict[str, dict[str, int]]
    worst: list[dict[str, Any]]
    repeated: set[str]


def send_links_in_reach(job: Job, index: int) -> None:
    table, options = job.exchange(f"computed {index}").receive(0), job.options
    site = job.exchange("sites").receive(index).sort_by(_BY_END)["site"].to_numpy()
    # The margin brings along every row that shares a site with a transmitter in reach.
    reach_m = 1000 * options.interference_km + 2 * options.snap_m + 1
    own, near = regions_in_reach(both_ends(unpack(table), "a", "b"), reach_m, job.count)
    for name, values in (("site", site), ("owner", own)):
        for side, half in enumerate(np.split(values, 2)):
            table = table.append_column(f"end {side} {name}", pa.array(half))
    link = np.tile(np.arange(table.num_rows), 2)
    link, region = np.divmod(np.unique(link * job.count + near), job.count)
    job.exchange("in reach").send(index, table.take(link), region, job.count)


def compute_interference(job: Job, region: int, crs: CRS) -> int:
    """Write a region's part of the layer, and send its ends' results back. Count the lines."""
    table, options = job.exchange("in reach").receive(region).sort_by("row"), job.options
    key, owner = (
        np.concatenate([table[f"end {side} {name}"].to_numpy() for side in (0, 1)])
        for name in ("site", "owner")
    )
    # The rain curves cannot be sent between tasks, so they are sampled again here.
    context = Context(options, rain_source(options))
    links = run_steps((rain_climate, rain_model), unpack(table), context)
    no_hubs = np.zeros(len(key), dtype=np.int64)
    site = np.unique(key, return_inverse=True)[1]
    ends = Ends.at(links, site, np.zeros((len(key), 2)), no_hubs, no_hubs, hops_of(links, site))
    study = InterferenceStudy(links, ends, options, crs, own=owner == region)

    job.write(names.INTERFERENCE, region, iter(study.parts))
    at_ends = study.at_ends().append_column("row", pa.array(np.tile(table["row"].to_numpy(), 2)))
    at_ends = at_ends.append_column("side", pa.array(np.repeat([0, 1], len(links))))
    job.to_partitions("heard", region, at_ends.filter(owner == region))
    return study.count


def add_totals(job: Job, index: int) -> Totals:
    """Replace the results of a partition's links with those that include interference."""
    links = unpack(job.exchange(f"computed {index}").receive(0))
    at_ends, before = job.exchange("heard").receive(index).sort_by(_BY_END), links[FLAG_BITS]
    links = links.with_columns(interference_columns(links, at_ends, job.options))
    if has_modes(links):
        keep_modes(job, index, links)
    results = links.results()
    job.exchange(f"results {names.LINKS} {index}").keep(table_of(results))
    input_columns = job.exchange(f"input_columns {names.LINKS} {index}").receive(0)
    return Totals(
        count_flags(tally(links[FLAG_BITS] & ~before)),
        count_verdicts(links),
        worst_of_paths(links, job.options.percent),
        Layer(input_columns).repeated_by(results),
    )
