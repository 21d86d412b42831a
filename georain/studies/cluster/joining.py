"""Join the partitions that cannot be understood alone to a neighbour.

How a register is read depends on all its rows. One point among lines is a rejected row, but alone
in a partition it looks like a register of Earth stations.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from georain.core.errors import InputError
from georain.io.formats.parquet import Partition


def row_count(partition: Partition) -> int:
    return sum(stop - start for _, start, stop in partition.pieces)


def joined(partitions: Mapping[int, Partition], odd: Collection[int]) -> dict[int, Partition]:
    """Each odd partition goes to the last other one before it, or else to the first after it."""
    host = next(index for index in partitions if index not in odd)
    found: dict[int, Partition] = {}
    for index, partition in partitions.items():
        host = host if index in odd else index
        before = found.get(host)
        found[host] = (
            replace(before, pieces=before.pieces + partition.pieces) if before else partition
        )
    return found


def read_differently(mappings: Mapping[int, Mapping[str, str]]) -> dict[int, InputError]:
    """The partitions in which a choice made from the values, such as a unit, is not the usual."""
    counts = Counter(item for mapping in mappings.values() for item in mapping.items())
    usual: dict[str, str] = {}
    for (field, reading), _ in counts.most_common():
        # A partition with no value in a column decides nothing about its unit.
        if reading.startswith(usual.get(field, "")):
            usual[field] = reading
    return {
        index: InputError(
            f"Parts of the input disagree on {field}: {usual[field]}; or {reading}. Give it one "
            "column, with its unit in the name."
        )
        for index, mapping in mappings.items()
        for field, reading in mapping.items()
        if not usual[field].startswith(reading)
    }
