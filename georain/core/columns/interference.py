"""The columns of interference, and of the pairs at a hub."""

from georain.core.columns.column import TWO_PATHS, Column, db, from_field, link_reference, percent
from georain.core.names import HUBS, INTERFERENCE, LINKS, PAIRS

# fmt: off
INTERFERENCE_COLUMNS: tuple[Column, ...] = (
    db("ci_clear_ab_db", "Clear-sky C/I at end B", "The wanted level against the sum of all "
       "interferers, in direction ab. It is empty if none is heard. It needs link "
       "budgets.", (LINKS,)),
    db("ci_clear_ba_db", "Clear-sky C/I at end A", "The same in direction ba.", (LINKS,)),
    db("i_over_n_db", "Interference over noise", "The interferer's level in clear sky, over the "
       "receiver's noise.", (INTERFERENCE,), in_tip=True),
    db("si_clear_db", "Clear-sky S/I", "The ratio of the signal to this one interferer, in clear "
       "sky. The S/I columns are written if the links have budgets.", TWO_PATHS),
    db("si_rain_db", "S/I in rain", "The clear-sky S/I minus the differential attenuation.",
       TWO_PATHS, per_percent=True, in_tip=True),
    from_field("required_si_db", "The S/I that the wanted link needs.", (PAIRS,), decimals=2),
    percent("si_outage_percent", "Time below the required S/I",
            "The percentage of the year for which the S/I is below the required value.", (PAIRS,)),
    Column("si_outage_bound", "Limit of the time below the required S/I (< or >)",
           "`<` or `>` if the true time is smaller or larger than the figure given.", (PAIRS,)),
    Column("si_meets_target", "S/I meets the target availability",
           "Whether the wanted link's `target_percent` allows that much time.", (PAIRS,)),
    *link_reference("worst_wanted", "Wanted link of the worst pair",
                    "the wanted link of the worst pair", (HUBS,)),
    *link_reference("worst_interferer", "Worst interferer", "the interferer of the worst pair at "
                    "this hub, or at the link's own hubs. It is empty if no pair there can "
                    "interfere", (LINKS, HUBS)),
    db("worst_diff_db", "Worst differential attenuation", "The largest differential attenuation "
       "of all its pairs, whether or not they can interfere, at 0.01 % only.", (LINKS, HUBS),
       per_percent=True),
    db("worst_si_rain_db", "Worst S/I in rain", "The lowest S/I in rain of all its pairs, at "
       "0.01 % only.", (LINKS, HUBS), per_percent=True),
)
# fmt: on
