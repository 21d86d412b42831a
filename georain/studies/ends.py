"""The network seen from its sites: each end of each link, and what arrives there.

With n links, end i is link i's end a, and end n + i is its end b.
"""

from dataclasses import dataclass

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.network.geodesics import heading
from georain.network.sites import find_sites
from georain.studies.budgets import Budget
from georain.studies.paths import Paths
from georain.studies.survey import Survey


@dataclass(frozen=True)
class Ends:
    site: Ints
    #: In the layer's own coordinates.
    xy: Floats
    #: The direction in which the link leaves.
    heading: Floats
    gain_dbi: Floats
    #: For each site: where to draw it, its number of links, and its hub's id (0 for no hub).
    site_xy: Floats
    link_count: Ints
    hub_id: Ints

    @classmethod
    def of(cls, survey: Survey, links: Paths, snap_m: float) -> "Ends":
        places, rows = survey.places, links.rows

        def both(at_a: Floats, at_b: Floats) -> Floats:
            return np.concatenate([at_a[rows], at_b[rows]])

        position, xy = both(places.a, places.b), both(places.a_xy, places.b_xy)
        site, anchor = find_sites(position, snap_m)
        at_a, at_b = np.split(site, 2)
        link_count = np.bincount(np.append(at_a, at_b[at_a != at_b]), minlength=len(anchor))
        budget = Budget.of(lambda name: survey.field(name, rows))
        return cls(
            site,
            xy,
            heading(position, both(places.path.azimuth_deg, places.path.back_azimuth_deg)),
            np.concatenate([budget.gain_a_dbi, budget.gain_b_dbi]),
            xy[anchor],
            link_count,
            np.where(link_count > 1, np.cumsum(link_count > 1), 0),
        )

    def link(self, ends: Ints) -> Ints:
        return ends % max(len(self.site) // 2, 1)

    def opposite(self, ends: Ints) -> Ints:
        return (ends + len(self.site) // 2) % max(len(self.site), 1)
