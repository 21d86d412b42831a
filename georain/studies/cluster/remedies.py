"""The tasks that find remedies on a cluster.

A partition tries each change on its links alone. The region of each end then tries the changes
that remain against the interferers, which only it has.
"""

import numpy as np
import pyarrow as pa

from georain.core import names
from georain.studies.cluster.interference import judged_links, links_in_reach, owners, reach_m
from georain.studies.cluster.packing import unpack
from georain.studies.cluster.tasks import Job, keep_results
from georain.studies.interference.surroundings import Surroundings
from georain.studies.verdict.remedies import remedies
from georain.studies.verdict.trials import changes_that_mend_alone


def try_changes_alone(job: Job, index: int, has_interference: bool) -> bool:
    """Tell whether any change remains to be tried against interferers."""
    table = judged_links(job, index, has_interference)
    links = unpack(table)
    bits = changes_that_mend_alone(links, job.context())
    found = pa.table({"row": table["row"], "bits": bits})
    job.exchange(f"changes {index}").keep(found)
    if has_interference:
        link = np.flatnonzero(bits)
        region = owners(links.take(link), reach_m(job.options), job.count)
        job.exchange("changes").send(index, found.take(np.tile(link, 2)), region, job.count)
    return has_interference and bool(bits.any())


def try_changes_with_interference(job: Job, region: int) -> None:
    asked = job.exchange("changes").receive(region)
    row, failed = np.zeros((2, 0), dtype=np.int64)
    if asked.num_rows:
        row, links, ends, own = links_in_reach(job, region)
        bits = np.zeros(len(row), dtype=np.int64)
        bits[np.searchsorted(row, asked["row"].to_numpy())] = asked["bits"].to_numpy()
        failed = Surroundings(links, ends, job.context()).changes_that_fail(bits, own)
    found = pa.table({"row": row, "bits": failed}).filter(failed > 0)
    job.to_partitions("failed changes", region, found)


def write_remedies(job: Job, index: int, has_interference: bool, were_tried: bool) -> set[str]:
    """Write a partition's remedies. Return the user's columns that its results now repeat."""
    links = unpack(judged_links(job, index, has_interference))
    found = job.exchange(f"changes {index}").receive(0)
    bits = found["bits"].to_numpy().copy()
    if were_tried:
        failed = job.exchange("failed changes").receive(index)
        link = np.searchsorted(found["row"].to_numpy(), failed["row"].to_numpy())
        np.bitwise_and.at(bits, link, ~failed["bits"].to_numpy())
    layer, sentences = remedies(links, bits)
    job.write(names.REMEDIES, index, iter([layer]))
    return keep_results(job, index, links.with_columns({"remedy": sentences}))
