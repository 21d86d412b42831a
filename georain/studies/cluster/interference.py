"""The tasks that find interference on a cluster.

Each end belongs to the region of its cell. A link goes to every region that has a cell within
reach of either of its ends, so each region holds all the transmitters that its own ends can hear.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core import names
from georain.core.arrays import Bools, Ints
from georain.core.flags import tally
from georain.options import Options
from georain.studies.cluster.packing import pack, unpack
from georain.studies.cluster.regions import regions_in_reach
from georain.studies.cluster.tasks import Job, keep_modes, keep_results
from georain.studies.interference.study import InterferenceStudy, interference_columns
from georain.studies.network.link_ends import Ends, both_ends, hops_of
from georain.studies.network.rain_columns import rain_climate, rain_model
from georain.studies.network.steps import FLAG_BITS, Paths, run_steps
from georain.studies.network.summary import count_flags, count_verdicts, worst_of_paths
from georain.studies.verdict.modes import has_modes

_BY_END = [("side", "ascending"), ("row", "ascending")]


class Totals(NamedTuple):
    """What interference changes in the report of a partition."""

    added_flags: dict[str, int]
    verdict_counts: dict[str, dict[str, int]]
    worst: list[dict[str, Any]]
    repeated: set[str]


def reach_m(options: Options) -> float:
    """The margin brings along every row that shares a site with a transmitter in reach."""
    return 1000 * options.interference_km + 2 * options.snap_m + 1


def owners(links: Paths, reach_m: float, count: int) -> Ints:
    """The region of each end."""
    return regions_in_reach(both_ends(links, "a", "b"), reach_m, count)[0]


def send_links_in_reach(job: Job, index: int) -> None:
    table = job.exchange(f"computed {index}").receive(0)
    site = job.exchange("sites").receive(index).sort_by(_BY_END)["site"].to_numpy()
    position = both_ends(unpack(table), "a", "b")
    own, near = regions_in_reach(position, reach_m(job.options), job.count)
    for name, values in (("site", site), ("owner", own)):
        for side, half in enumerate(np.split(values, 2)):
            table = table.append_column(f"end {side} {name}", pa.array(half))
    link = np.tile(np.arange(table.num_rows), 2)
    link, region = np.divmod(np.unique(link * job.count + near), job.count)
    job.exchange("in reach").send(index, table.take(link), region, job.count)


def links_in_reach(job: Job, region: int) -> tuple[Ints, Paths, Ends, Bools]:
    """The source rows of the links that a region has received, the links, and its own ends."""
    table = job.exchange("in reach").receive(region).sort_by("row")
    key, owner = (
        np.concatenate([table[f"end {side} {name}"].to_numpy() for side in (0, 1)])
        for name in ("site", "owner")
    )
    links, no_hubs = unpack(table), np.zeros(len(key), dtype=np.int64)
    site = np.unique(key, return_inverse=True)[1]
    ends = Ends.at(links, site, np.zeros((len(key), 2)), no_hubs, no_hubs, hops_of(links, site))
    return table["row"].to_numpy(), links, ends, owner == region


def compute_interference(job: Job, region: int, crs: CRS) -> int:
    """Write a region's part of the layer, and send its ends' results back. Count the lines."""
    (row, links, ends, own), context = links_in_reach(job, region), job.context()
    # The rain curves cannot be sent between tasks, so they are sampled again here.
    links = run_steps((rain_climate, rain_model), links, context)
    study = InterferenceStudy(links, ends, context, crs, own)

    job.write(names.INTERFERENCE, region, iter(study.parts))
    at_ends = study.at_ends().append_column("row", pa.array(np.tile(row, 2)))
    at_ends = at_ends.append_column("side", pa.array(np.repeat([0, 1], len(links))))
    job.to_partitions("heard", region, at_ends.filter(own))
    return study.count


def add_totals(job: Job, index: int) -> Totals:
    """Replace the results of a partition's links with those that include interference."""
    table = job.exchange(f"computed {index}").receive(0)
    links = unpack(table)
    at_ends, before = job.exchange("heard").receive(index).sort_by(_BY_END), links[FLAG_BITS]
    links = links.with_columns(interference_columns(links, at_ends, job.options))
    if has_modes(links):
        keep_modes(job, index, links)
    job.exchange(f"judged {index}").keep(pack(links).append_column("row", table["row"]))
    return Totals(
        count_flags(tally(links[FLAG_BITS] & ~before)),
        count_verdicts(links),
        worst_of_paths(links, job.options.percent),
        keep_results(job, index, links),
    )


def judged_links(job: Job, index: int, has_interference: bool) -> pa.Table:
    """A partition's packed links, with their final verdicts."""
    return job.exchange(f"{'judged' if has_interference else 'computed'} {index}").receive(0)
