"""Find the ordered pairs of links that converge on a site.

With n links, index i is end a of link i, and index n + i is its end b.
"""

from collections.abc import Iterator

import numpy as np

from georain.core.arrays import Bools, Floats, Ints


class PairFinder:
    """Count and list the pairs of convergent links.

    Two links converge if they share a site, their other ends are at different sites, and their
    frequencies differ by at most `band_tolerance_percent` of the lower frequency.

    Pairs are counted without building them, and are built in blocks to limit memory. Only the
    ends marked in `searched` are paired. There is a frequency for each link, or for each end.
    """

    def __init__(
        self,
        site: Ints,
        frequency_ghz: Floats,
        band_tolerance_percent: float,
        searched: Bools | bool = True,
    ) -> None:
        link_count = len(site) // 2
        far_site = np.roll(site, link_count)
        # A link with both ends at one site has no direction from that site.
        links = np.flatnonzero((site != far_site)[:link_count])
        ends = np.column_stack([links, links + link_count]).ravel()
        ends = ends[np.broadcast_to(searched, site.shape)[ends]]
        bands, band = np.unique(np.resize(frequency_ghz, len(site))[ends], return_inverse=True)
        ratio = (1 + band_tolerance_percent / 100) * (1 + 1e-12)
        highest = np.searchsorted(bands, bands * ratio, side="right")
        lowest = np.searchsorted(highest, np.arange(len(bands)), side="right")

        def in_band(group: Ints) -> tuple[Ints, Ints, Ints]:
            """Sort the ends by group and frequency.

            Returns the order, and for each end the start and count of its group's in-band ends.
            """
            key = group * len(bands) + band
            order = np.argsort(key, kind="stable")
            key, base = key[order], group[order] * len(bands)
            start, stop = (
                np.searchsorted(key, base + edge[band[order]]) for edge in (lowest, highest)
            )
            return order, start, stop - start

        order, self._start, self._span = in_band(site[ends])
        self._ends, self._far_site = ends[order], far_site[ends[order]]

        route = np.unique(
            site[ends] * (site.max(initial=0) + 1) + far_site[ends], return_inverse=True
        )[1]
        parallel_order, _, parallel = in_band(route)
        #: For each end, the number of links that interfere with its link there.
        self.interferers = np.zeros(len(site), dtype=np.int64)
        self.interferers[self._ends] = self._span
        self.interferers[ends[parallel_order]] -= parallel

    def blocks(self, size: int) -> Iterator[tuple[Ints, Ints]]:
        """The wanted and interfering ends, about `size` pairs at a time, and at least one block.

        All the pairs of a wanted end are together, in one block.
        """
        before = np.cumsum(self._span) - self._span
        cuts = np.flatnonzero(np.diff(before // size)) + 1
        for wanted in np.split(np.arange(len(before)), cuts):
            span = self._span[wanted]
            shift = self._start[wanted] - (np.cumsum(span) - span)
            interferer = np.arange(span.sum()) + np.repeat(shift, span)
            wanted = np.repeat(wanted, span)
            apart = self._far_site[wanted] != self._far_site[interferer]
            yield self._ends[wanted[apart]], self._ends[interferer[apart]]
