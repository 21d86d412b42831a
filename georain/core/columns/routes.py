"""The columns of the availability of sites, and of what each link means to it."""

from functools import partial

from georain.core.columns.column import ROUTED, Column, percent
from georain.core.names import CANDIDATES, LINK_COSTS, SITES

_site_minutes = partial(Column, unit="site-minutes a year", decimals=1)
_outage = partial(percent, unit="% of the year")

# fmt: off
SITE_COLUMNS: tuple[Column, ...] = (
    Column("site_number", "Site number", "The sites are numbered from west to east.", (SITES,)),
    Column("site_name", "Site", "The name that most of its links give it, or else its number.",
           (SITES,), in_tip=True),
)
ROUTE_COLUMNS: tuple[Column, ...] = (
    _outage("outage_error_percent", "Sampling error of the outage", "The error of the estimate, "
            "in the unit of `outage_percent`. It holds in 19 cases of 20, and does not include "
            "the error of the models.", (SITES,)),
    _outage("outage_at_most_percent", "Outage at most", "Where `outage_bound` is `>`: the outage "
            "if the links that have no margin, or only a lower limit, were always out.", (SITES,)),
    _outage("independent_outage_percent", "Outage if links were independent", "What the usual "
            "multiplication of outages would promise. It is for comparison only.", (SITES,)),
    Column("hop_count", "Hops to a core", "The hops on the shortest route. It is 0 for a core, and "
           "empty if there is no route.", (SITES,), in_tip=True),
    Column("disjoint_routes", "Disjoint routes", "The most routes to the cores that share no hop. "
           "It is empty for a core.", (SITES,), in_tip=True),
    Column("site_name_a", "Site at end A", "The `site_name` of end a.", ROUTED, in_tip=True),
    Column("site_name_b", "Site at end B", "The `site_name` of end b.", ROUTED, in_tip=True),
    _site_minutes("cost_site_min_year", "Cost", "The minutes of outage a year, added over all "
                  "sites, that would go if this hop never failed.", (LINK_COSTS,), in_tip=True),
    _site_minutes("cost_error_site_min_year", "Sampling error of the cost", "The error of that "
                  "estimate.", (LINK_COSTS,)),
    Column("is_only_route", "Is the only route", "Whether some site has no route without this hop.",
           (LINK_COSTS,), in_tip=True),
    _site_minutes("gain_site_min_year", "Gain", "The minutes of outage a year, added over all "
                  "sites, that would go if this link alone were added.", (CANDIDATES,),
                  in_tip=True),
    _site_minutes("gain_error_site_min_year", "Sampling error of the gain", "The error of that "
                  "estimate.", (CANDIDATES,)),
    Column("gain_rank", "Rank", "1 for the largest gain.", (CANDIDATES,), in_tip=True),
)
# fmt: on
