"""The pairs of Earth stations on a cluster. All the stations of one group go to one region."""

from pyproj import CRS

from georain.core import names
from georain.studies.cluster.packing import unpack
from georain.studies.cluster.tasks import Job
from georain.studies.stations.pairs import StationPairs


def compute_station_pairs(job: Job, region: int, crs: CRS) -> tuple[int, int]:
    """Write the pairs of a region. Count them, and the stations that are alone in their group."""
    members = unpack(job.exchange("groups").receive(region).sort_by("arrow source_row"))
    pairs = StationPairs(members, job.options, crs)
    job.write(names.STATION_PAIRS, region, pairs.layers())
    return pairs.count, pairs.lone
