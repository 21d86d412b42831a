"""The tasks of a run on a cluster. They run the same steps as a run in one process.

Links are computed in the input's own partitions. Sites and pairs are found in regions, each of
which holds whole sites. So each hub, with all its pairs, belongs to exactly one region.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import CRS

from georain.core import names
from georain.core.arrays import Bools, Floats, Ints
from georain.core.columns import is_reserved
from georain.core.errors import InputError
from georain.core.progress import silent
from georain.geometry.hops import Hops
from georain.geometry.sites import find_sites, position_key
from georain.inputs.register import Register, read_register
from georain.io.formats.parquet import Partition, write_parquet
from georain.io.layer import Layer, table_of
from georain.io.parsing.numbers import parse_numbers
from georain.options import Options
from georain.propagation.local_climate import rain_source
from georain.studies.cluster.exchange import Exchange, atomically
from georain.studies.cluster.packing import pack, unpack
from georain.studies.cluster.regions import near_border, region_of
from georain.studies.files import named_errors, read_sites
from georain.studies.network.hub_layer import hub_layer, worst_at_ends, worst_interferers
from georain.studies.network.link_ends import Ends, both_ends, hop_count, hops_of
from georain.studies.network.pairs import PairStudy, needs_rain_curves
from georain.studies.network.rain_columns import rain_climate, rain_model
from georain.studies.network.steps import Context, Paths, run_steps
from georain.studies.network.study import NetworkStudy
from georain.studies.network.summary import (
    Summary,
    add_verdict_counts,
    count_flags,
    count_verdicts,
    summarise,
)
from georain.studies.network.terrain_doubts import misses_the_dem
from georain.studies.stations.pairs import GROUP, members_of
from georain.studies.verdict.modes import mode_layer
from georain.studies.verdict.rules import has_interference


@dataclass(frozen=True)
class Part:
    """What the first task reports about a partition."""

    summary: Summary
    families: list[str]
    crs: CRS
    #: For each of its layers, the user's columns that the results repeat.
    repeated: dict[str, set[str]]
    #: The notes on the table of sites, which every partition reads whole.
    shared_notes: list[str]
    #: How many of its links state their length.
    stated_lengths: int
    #: Its rows, after `--where`, and the flags that had no effect on them.
    row_count: int
    unused_flags: Mapping[str, str]
    has_interference: bool
    has_verdicts: bool
    #: Whether none of its links lies on the elevation model.
    misses_the_dem: bool
    has_modes: bool
    #: Whether its stations have the field `diversity_group`, and whether any follows an orbit.
    has_groups: bool
    has_orbits: bool
    #: The counts of a summary that come from the verdicts of its stations.
    station_verdicts: dict[str, Any]


@dataclass(frozen=True)
class Job:
    #: Folders that every worker can reach.
    scratch: Path
    output: Path
    options: Options
    #: There are as many regions as partitions, and one more for the sites on their borders.
    count: int
    #: The first source row of each partition, by its index. One joined to another is left out.
    first_rows: dict[int, int]

    def context(self) -> Context:
        return Context(self.options, rain_source(self.options))

    def exchange(self, name: str) -> Exchange:
        return Exchange(self.scratch / name)

    def write(self, layer: str, index: int, parts: Iterator[Layer]) -> None:
        with atomically(self.output / layer / f"part-{index:05}.parquet", self.scratch) as draft:
            write_parquet(draft, parts)

    def to_partitions(self, name: str, region: int, table: pa.Table) -> None:
        place = np.searchsorted([*self.first_rows.values()], table["row"].to_numpy(), "right") - 1
        self.exchange(name).send(region, table, np.array([*self.first_rows])[place], self.count)

    def withdraw(self, index: int) -> None:
        """Take back what a partition has sent to the regions."""
        for name in ("ends", "ids", "groups"):
            self.exchange(name).withdraw(index)


def compute_links(job: Job, index: int, partition: Partition) -> Part | InputError:
    """Compute a partition's rows, and send the ends of its links to their regions.

    A refusal is returned and not raised, as it may not hold for the whole register.
    """
    try:
        with named_errors(partition.path):
            sites = read_sites(partition.path, job.options)
            register = read_register(
                partition.read(),
                job.options,
                sites,
                whole=job.count == 1,
                folder=partition.path.parent,
            )
        stated_lengths = _count_stated_lengths(register)
        study, repeated = NetworkStudy(register, job.options, whole=False), {}
    except InputError as error:
        return error
    for name, (layer, results) in study.row_results().items():
        job.exchange(f"shapes {name} {index}").keep(pa.table({"wkb": layer.wkb}))
        job.exchange(f"input_columns {name} {index}").keep(layer.table)
        job.exchange(f"results {name} {index}").keep(table_of(results))
        repeated[name] = layer.repeated_by(results)

    links = study.links
    if links is None:
        links = Paths.of(register, names.LINKS, np.zeros(0, np.int64))
    row = register.identity["source_row"].to_numpy()[links.rows]
    position = both_ends(links, "a", "b")
    ends: dict[str, Any] = {"row": np.tile(row, 2), "side": np.repeat([0, 1], len(links))}
    ends |= _split("position", position) | _split("xy", both_ends(links, "a_xy", "b_xy"))
    job.exchange("ends").send(
        index, pa.table(ends), region_of(position, job.options.snap_m, job.count), job.count
    )
    job.exchange(f"computed {index}").keep(pack(links).append_column("row", pa.array(row)))
    if study.has_modes:
        keep_modes(job, index, links)
    _send_ids(job, index, register)
    if (members := members_of(study.stations, job.options)) is not None:
        region = _hashes(members.text(GROUP)) % job.count
        job.exchange("groups").send(index, pack(members), region, job.count)
    assert register.layer.crs is not None
    shared = [*sites.notes.remarks, *sites.notes.warnings] if sites else []
    return Part(
        summarise(study),
        study.families,
        register.layer.crs,
        repeated,
        shared,
        stated_lengths,
        len(register),
        register.unused_flags,
        has_interference(links, job.options),
        "verdict" in links,
        misses_the_dem(links),
        study.has_modes,
        members is not None,
        study.has_orbits,
        add_verdict_counts([] if study.stations is None else [count_verdicts(study.stations)]),
    )


def keep_modes(job: Job, index: int, links: Paths) -> None:
    job.exchange(f"modes {index}").keep(mode_layer(links, job.options).table)


def keep_results(job: Job, index: int, links: Paths) -> set[str]:
    """Replace the results of a partition's links. Return the user's columns that they repeat."""
    results = links.results()
    job.exchange(f"results {names.LINKS} {index}").keep(table_of(results))
    input_columns = job.exchange(f"input_columns {names.LINKS} {index}").receive(0)
    return Layer(input_columns).repeated_by(results)


def count_repeated_ids(job: Job, region: int) -> int:
    """How often one of the region's ids occurs again in another partition."""
    hashes = job.exchange("ids").receive(region)["hash"]
    return len(hashes) - len(hashes.unique())


def find_region_sites(job: Job, region: int) -> None:
    """Tell each end its site.

    A chain of ends that comes near a border is passed on, as a whole, to the last region.
    """
    last = region == job.count
    ends = job.exchange("border").receive(0) if last else job.exchange("ends").receive(region)
    ends = ends.sort_by([("side", "ascending"), ("row", "ascending")])
    position, row = _joined(ends, "position"), ends["row"].to_numpy()
    sites = find_sites(position, job.options.snap_m)
    left = np.isin(sites.chain, sites.chain[near_border(position, job.options.snap_m)]) & (not last)
    if not last:
        job.exchange("border").send(region, ends.filter(left), np.zeros(left.sum(), np.int64), 1)

    key, link_count = position_key(position[sites.anchor]), sites.link_count(row)
    found = {"row": row, "side": ends["side"], "region": np.full(len(row), region)}
    found |= {"site": key[sites.of_end], "link_count": link_count[sites.of_end]}
    found |= _split("site_xy", _joined(ends, "xy")[sites.anchor[sites.of_end]])
    job.to_partitions("sites", region, pa.table(found).filter(~left))


def send_links_to_hubs(job: Job, index: int) -> None:
    """Send each link, with the sites of both its ends, to the region of each hub that it has."""
    table = job.exchange(f"computed {index}").receive(0)
    sites = (
        job.exchange("sites").receive(index).sort_by([("side", "ascending"), ("row", "ascending")])
    )
    for name in ("region", "site", "link_count", "site_xy_0", "site_xy_1"):
        for side, values in enumerate(np.split(sites[name].to_numpy(), 2)):
            table = table.append_column(f"end {side} {name}", pa.array(values))
    region = np.where(sites["link_count"].to_numpy() > 1, sites["region"].to_numpy(), -1).reshape(
        2, -1
    )
    region[1, region[1] == region[0]] = -1
    link = np.nonzero(region >= 0)[1]
    job.exchange("links").send(index, table.take(link), region[region >= 0], job.count + 1)


class _RegionSites(NamedTuple):
    """The sites of the links that a region has received. The figures are right for its own hubs."""

    of_end: Ints
    key: Ints
    xy: Floats
    hop_count: Ints
    is_own_hub: Bools
    hops: Hops


def _region_sites(table: pa.Table, links: Paths, region: int) -> _RegionSites:
    def at_ends(name: str) -> Ints:
        return np.concatenate([table[f"end {side} {name}"].to_numpy() for side in (0, 1)])

    key, first, site = np.unique(at_ends("site"), return_index=True, return_inverse=True)
    xy = np.column_stack([at_ends("site_xy_0"), at_ends("site_xy_1")])[first].astype(float)
    hops = hops_of(links, site)
    count = hop_count(at_ends("link_count")[first], site, hops)
    return _RegionSites(
        site, key, xy, count, (at_ends("region")[first] == region) & (count > 1), hops
    )


def find_region_hubs(job: Job, region: int) -> Ints:
    """Mark the rows whose reverse is listed, and return the keys of the region's hubs.

    Both rows of such a hop end at the same site, so they always reach the same region.
    """
    table = job.exchange("links").receive(region).sort_by("row")
    sites = _region_sites(table, unpack(table), region)
    job.to_partitions("one way", region, table.select(["row"]).filter(sites.hops.has_reverse))
    return sites.key[sites.is_own_hub]


def compute_pairs(job: Job, region: int, crs: CRS) -> tuple[int, int, dict[str, int]]:
    """Write a region's hubs and pairs. Count the pairs, those below their S/I, and their flags."""
    table = job.exchange("links").receive(region).sort_by("row")
    links, options = unpack(table), job.options
    sites = _region_sites(table, links, region)
    number = 1 + np.searchsorted(job.exchange("hub keys").receive(0)["key"].to_numpy(), sites.key)
    hub_id = np.where(sites.is_own_hub, number, 0)
    ends = Ends.at(links, sites.of_end, sites.xy, sites.hop_count, hub_id, sites.hops)

    if options.differential == "none":
        job.write(names.HUBS, region, iter([hub_layer(links, ends, None, crs)]))
        return 0, 0, {}
    if needs_rain_curves(links, options):
        # The curves cannot be sent between tasks, so they are sampled again here.
        links = run_steps((rain_climate, rain_model), links, job.context())
    pairs = PairStudy(links, ends, options, crs)
    job.write(names.PAIRS, region, pairs.layers(silent))
    worst = worst_at_ends(links, ends, pairs)
    job.to_partitions("worst", region, worst.append_column("row", worst["wanted_row"]))
    job.write(names.HUBS, region, iter([hub_layer(links, ends, pairs, crs)]))
    return pairs.count, pairs.below_si, count_flags(pairs.flag_counts)


def write_rows(job: Job, index: int, part: Part, repeated: dict[str, set[str]]) -> None:
    """Write a partition's links, with their worst pairs, and its other rows."""
    if part.has_modes:
        job.write(names.MODES, index, iter([Layer(job.exchange(f"modes {index}").receive(0))]))
    for name in part.repeated:
        shapes, input_columns, table = (
            job.exchange(f"{kind} {name} {index}").receive(0)
            for kind in ("shapes", "input_columns", "results")
        )
        results = dict(zip(table.column_names, table.columns, strict=True))
        if name == names.LINKS:
            listed_twice = job.exchange("one way").receive(index)["row"].combine_chunks()
            has_reverse = pc.is_in(table["source_row"], listed_twice.cast(table["source_row"].type))
            results["one_way"] = pc.or_(table["one_way"], has_reverse)
        if name == names.LINKS and "differential" in part.families:
            worst = (
                job.exchange("worst")
                .receive(index)
                .sort_by([("row", "ascending"), ("side", "ascending")])
            )
            link = np.searchsorted(table["source_row"].to_numpy(), worst["row"].to_numpy())
            results |= worst_interferers(worst, link, table.num_rows)
        layer = Layer(input_columns, shapes["wkb"].combine_chunks(), part.crs)
        layer = layer.with_results(results, repeated[name], reserved=is_reserved)
        job.write(name, index, iter([layer]))


def _send_ids(job: Job, index: int, register: Register) -> None:
    hashes = _hashes(register.identity["link_id"].unique())
    job.exchange("ids").send(index, pa.table({"hash": hashes}), hashes % job.count, job.count)


def _hashes(values: pa.Array) -> Ints:
    from pandas.util import hash_array  # Slow to import, and only the workers need it.

    return hash_array(values.to_numpy(zero_copy_only=False), categorize=False).view(np.int64)


def _count_stated_lengths(register: Register) -> int:
    table, name = register.layer.table, register.notes.mapping.get("length_km")
    if table.column_names.count(name) != 1:
        return 0
    is_link = register.rejections.accepted & ~register.locations.is_point
    return int(np.count_nonzero(is_link & (parse_numbers(table[name]).value > 0)))


def _split(name: str, pairs: Floats) -> dict[str, Any]:
    return {f"{name}_{axis}": np.ascontiguousarray(pairs[:, axis]) for axis in (0, 1)}


def _joined(table: pa.Table, name: str) -> Floats:
    return np.column_stack([table[f"{name}_{axis}"].to_numpy() for axis in (0, 1)])
