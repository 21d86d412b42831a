"""The structure of a network of hops. Node 0 stands for all the cores."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array

from georain.core.arrays import Bools, Floats, Ints

CORE = 0


@dataclass(frozen=True)
class Graph:
    """Every hop has a route to the core, and two different ends. A node need not have a hop."""

    node_count: int
    #: The two nodes of each hop.
    ends: Ints

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def depth(self) -> Ints:
        """The hops on each node's shortest route, or -1 if it has none."""
        steps = self._search[0][: self.node_count]
        return np.where(np.isfinite(steps), steps / 2, -1).astype(np.int64)

    @cached_property
    def shortest_routes(self) -> csr_array:
        """For each node, 1 at each hop of its shortest route. Together they form a tree."""
        before, node = self._search[1], np.flatnonzero(self.depth > 0)
        at, nodes, hops = node, [node[:0]], [node[:0]]
        while node.size:
            nodes.append(node)
            hops.append(before[at] - self.node_count)
            at = before[before[at]]
            node, at = node[at != CORE], at[at != CORE]
        entries = np.concatenate(nodes), np.concatenate(hops)
        ones = np.ones(len(entries[0]), dtype=np.int64)
        return csr_array((ones, entries), shape=(self.node_count, len(self)))

    @cached_property
    def ring_label(self) -> Ints:
        """0 for a hop that cuts the network alone. Two hops cut it together if theirs are equal.

        A random flow is sent around every ring. What flows into a part of the network also leaves
        it, so a single hop into that part carries nothing, and a pair carries equal amounts.
        """
        flow = np.random.default_rng(0).integers(1, 2**48, len(self))
        is_in_tree = self.shortest_routes.sum(axis=0) > 0
        flow[is_in_tree] = 0
        surplus = np.zeros(self.node_count, dtype=np.int64)
        np.add.at(surplus, self.ends, flow[:, None] * [1, -1])
        return flow + np.abs(surplus @ self.shortest_routes)

    @property
    def is_bridge(self) -> Bools:
        return self.ring_label == 0

    def disjoint_routes(self) -> Ints:
        """The most routes from each node to the core that share no hop."""
        has_bridge = self.shortest_routes @ self.is_bridge > 0
        routes = np.select([self.depth <= 0, has_bridge], [0, 1], 2)
        labels, label, size = np.unique(self.ring_label, return_inverse=True, return_counts=True)
        # A route that takes only some of the hops of one label is cut by two of them.
        taken = self.shortest_routes @ one_hot(label, len(labels), np.ones(len(self)))
        node, group = taken.nonzero()
        has_pair = np.isin(np.arange(self.node_count), node[taken[node, group] < size[group]])
        ends = self.ends[~self.is_bridge].astype(np.int32)
        degree = np.bincount(ends.ravel(), minlength=self.node_count)
        rest = (routes == 2) & ~has_pair
        routes[rest] = 3
        arcs = np.ones(ends.size, dtype=np.int32), (ends.ravel(), ends[:, ::-1].ravel())
        capacity = csr_array(arcs, shape=(self.node_count, self.node_count))
        for site in np.flatnonzero(rest & (degree > 3)):
            routes[site] = csgraph.maximum_flow(capacity, site, CORE).flow_value
        return routes

    def detours(self, cost: Callable[[int, Ints], Floats]) -> Iterator[tuple[int, Ints]]:
        """Each hop of a ring, with the cheapest other way between its ends.

        `cost(hop, others)` gives the positive cost of each of `others` as a part of that way.
        """
        hops = np.flatnonzero(~self.is_bridge)
        nodes, ends = np.unique(self.ends[hops], return_inverse=True)
        ends = ends.reshape(-1, 2)
        graph = _with_hops_as_nodes(len(nodes), ends)
        for index, (start, end) in enumerate(ends):
            costs = cost(hops[index], hops)
            costs[index] = np.inf
            graph.data = np.concatenate([np.zeros(len(nodes)), costs])[graph.indices]
            _, before = csgraph.dijkstra(graph, indices=start, return_predecessors=True)
            way = []
            while end != start:
                way.append(before[end] - len(nodes))
                end = before[before[end]]
            yield hops[index], hops[way]

    @cached_property
    def _search(self) -> tuple[Floats, Ints]:
        graph = _with_hops_as_nodes(self.node_count, self.ends)
        return csgraph.dijkstra(graph, indices=CORE, return_predecessors=True)


def one_hot(column: Ints, count: int, values: Floats) -> csr_array:
    """A matrix with one of `values` in each row, in its `column`."""
    return csr_array((values, column, np.arange(len(column) + 1)), shape=(len(column), count))


def _with_hops_as_nodes(node_count: int, ends: Ints) -> csr_array:
    """The hops follow the nodes. So two hops may join the same nodes, as those to two cores do."""
    node, hop = ends.ravel(), node_count + np.repeat(np.arange(len(ends)), 2)
    arcs = np.append(node, hop).astype(np.int32), np.append(hop, node).astype(np.int32)
    return csr_array((np.ones(2 * len(node)), arcs), shape=(node_count + len(ends),) * 2)
