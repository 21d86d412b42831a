"""The ends of the links, and the sites at which they meet.

With n links, end i is end a of link i, and end n + i is its end b.
"""

from dataclasses import dataclass

import numpy as np

from georain.core.arrays import Bools, Floats, Ints
from georain.geometry.geodesics import heading
from georain.geometry.hops import Hops, find_hops
from georain.geometry.sites import find_sites
from georain.propagation.clear_sky import Budget
from georain.studies.network.steps import Paths


@dataclass(frozen=True)
class Ends:
    site: Ints
    #: In the layer's own coordinates.
    xy: Floats
    #: The direction in which the link leaves the site.
    heading: Floats
    gain_dbi: Floats
    loss_db: Floats
    #: For each site: where to draw it, its number of links, and its hub id (0 if it is no hub).
    site_xy: Floats
    link_count: Ints
    hub_id: Ints
    hops: Hops

    @classmethod
    def of(cls, links: Paths, snap_m: float) -> "Ends":
        """Hubs are the sites with two or more links. They are numbered from 1, west to east."""
        sites = find_sites(both_ends(links, "a", "b"), snap_m)
        hops = hops_of(links, sites.of_end)
        link_count = hop_count(sites.link_count(np.tile(links.rows, 2)), sites.of_end, hops)
        hub_id = np.where(link_count > 1, np.cumsum(link_count > 1), 0)
        site_xy = both_ends(links, "a_xy", "b_xy")[sites.anchor]
        return cls.at(links, sites.of_end, site_xy, link_count, hub_id, hops)

    @classmethod
    def at(
        cls,
        links: Paths,
        site: Ints,
        site_xy: Floats,
        link_count: Ints,
        hub_id: Ints,
        hops: Hops,
    ) -> "Ends":
        """The ends of links whose sites are already known."""
        budget = Budget.of(links.field)
        azimuth_deg = both_ends(links, "azimuth_deg", "back_azimuth_deg")
        return cls(
            site,
            both_ends(links, "a_xy", "b_xy"),
            heading(both_ends(links, "a", "b"), azimuth_deg),
            np.concatenate([budget.gain_a_dbi, budget.gain_b_dbi]),
            np.concatenate([budget.loss_a_db, budget.loss_b_db]),
            site_xy,
            link_count,
            hub_id,
            hops,
        )

    @property
    def receives(self) -> Bools:
        """False at end a of a row whose opposite direction has its own row."""
        return np.concatenate([~self.hops.has_reverse, np.ones_like(self.hops.has_reverse)])

    def link(self, ends: Ints) -> Ints:
        return ends % max(len(self.site) // 2, 1)

    def opposite(self, ends: Ints) -> Ints:
        return (ends + len(self.site) // 2) % max(len(self.site), 1)


def hops_of(links: Paths, site: Ints) -> Hops:
    """`site` is that of each end."""
    site_a, site_b = np.split(site, 2)
    return find_hops(site_a, site_b, links["frequency_ghz"], links.field("one_way") != 0)


def hop_count(row_count: Ints, site: Ints, hops: Hops) -> Ints:
    """The number of hops at each site, from its number of rows."""
    is_second_row = np.tile(hops.first_link != np.arange(len(hops.first_link)), 2)
    return row_count - np.bincount(site[is_second_row], minlength=len(row_count))


def both_ends(links: Paths, at_a: str, at_b: str) -> Floats:
    """Two columns of the links as one column of their ends."""
    return np.concatenate([links[at_a], links[at_b]])
