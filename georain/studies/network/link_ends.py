"""The network seen from its sites: each end of each link, and what arrives there.

With n links, end i is link i's end a, and end n + i is its end b.
"""

from dataclasses import dataclass

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.geometry.geodesics import heading
from georain.geometry.sites import find_sites
from georain.inputs.register import Register
from georain.propagation.clear_sky import Budget
from georain.studies.network.rain_columns import PathResults


@dataclass(frozen=True)
class Ends:
    site: Ints
    #: In the layer's own coordinates.
    xy: Floats
    #: The direction in which the link leaves.
    heading: Floats
    gain_dbi: Floats
    loss_db: Floats
    #: For each site: where to draw it, its number of links, and its hub's id (0 for no hub).
    site_xy: Floats
    link_count: Ints
    hub_id: Ints

    @classmethod
    def of(cls, register: Register, links: PathResults, snap_m: float) -> "Ends":
        """Hubs are the sites with two or more links, numbered from 1, west to east."""
        locations, rows = register.locations, links.rows
        sites = find_sites(both_ends(locations.a, locations.b, rows), snap_m)
        link_count = sites.link_count(np.tile(rows, 2))
        hub_id = np.where(link_count > 1, np.cumsum(link_count > 1), 0)
        site_xy = both_ends(locations.a_xy, locations.b_xy, rows)[sites.anchor]
        return cls.at(register, links, sites.of_end, site_xy, link_count, hub_id)

    @classmethod
    def at(
        cls,
        register: Register,
        links: PathResults,
        site: Ints,
        site_xy: Floats,
        link_count: Ints,
        hub_id: Ints,
    ) -> "Ends":
        """The ends of links whose sites are known."""
        locations, rows, path = register.locations, links.rows, register.locations.path
        budget = Budget.of(lambda name: register.field(name, rows))
        return cls(
            site,
            both_ends(locations.a_xy, locations.b_xy, rows),
            heading(
                both_ends(locations.a, locations.b, rows),
                both_ends(path.azimuth_deg, path.back_azimuth_deg, rows),
            ),
            np.concatenate([budget.gain_a_dbi, budget.gain_b_dbi]),
            np.concatenate([budget.loss_a_db, budget.loss_b_db]),
            site_xy,
            link_count,
            hub_id,
        )

    def link(self, ends: Ints) -> Ints:
        return ends % max(len(self.site) // 2, 1)

    def opposite(self, ends: Ints) -> Ints:
        return (ends + len(self.site) // 2) % max(len(self.site), 1)


def both_ends(at_a: Floats, at_b: Floats, rows: Ints) -> Floats:
    return np.concatenate([at_a[rows], at_b[rows]])
