"""The columns of the verdict on a link, and of its remedies."""

from georain.core.columns.column import PATHS, ROUTED, SUBSCRIBERS, Column, db, percent
from georain.core.names import COVERAGE, LINKS, MODES, REMEDIES, SITES

_JUDGED = (*PATHS, *SUBSCRIBERS)
_PLANNED = (*_JUDGED, COVERAGE)

# fmt: off
VERDICT_COLUMNS: tuple[Column, ...] = (
    Column("verdict", "Verdict", "`blocked`, `misses`, `doubtful`, `meets` or `unknown`.",
           (*_JUDGED, SITES, *ROUTED), in_tip=True),
    Column("limited_by", "Limited by", "What limits the link most: `rain`, `multipath`, "
           "`interference`, `terrain` or `budget`; for a station, also `atmosphere`.", _PLANNED,
           in_tip=True),
    db("shortfall_db", "Shortfall", "The extra signal that would just meet the target. If it is "
       "negative, the link has that much to spare.", _JUDGED, in_tip=True),
    percent("total_outage_percent", "Total outage", "The outage from all causes, in the worse "
            "direction. Always read it together with `total_outage_bound`.",
            (*PATHS, MODES, *ROUTED), unit="% of the year"),
    Column("total_outage_bound", "Limit of the total outage (< or >)", "`<` or `>` if the true "
           "outage is smaller or larger than the figure given.", (*_JUDGED, MODES, *ROUTED),
           in_tip=True),
    percent("total_availability_percent", "Total availability", "100 % minus the total outage.",
            (*_JUDGED, MODES), in_tip=True),
    percent("multipath_percent", "Multipath outage", "The part of the total outage that is due to "
            "multipath. The rest is due to rain.", (LINKS,), unit="% of the year"),
    percent("multipath_worst_month_percent", "Multipath outage in the worst month",
            "The multipath outage in the average worst month.", (LINKS,)),
    percent("itu_outage_percent", "Outage by ITU-R", "The same as `outage_percent`, with the rain "
            "model of ITU-R P.530-17 or P.618.", PATHS, unit="% of the year"),
    Column("itu_outage_bound", "Limit of the outage by ITU-R (< or >)", "The `outage_bound` of "
           "that figure.", PATHS),
    Column("not_checked", "Not checked", "What was left out of the verdict, separated by commas.",
           (*_PLANNED, SITES, *ROUTED), in_tip=True),
    Column("change", "Kind of change", "`polarization`, `interferer`, `power`, `gain`, `mode`, "
           "`mast_a` or `mast_b`.", (REMEDIES,)),
    Column("amount", "Amount", "How much of it is needed, rounded up.", (REMEDIES,), decimals=1),
    Column("amount_unit", "Unit of the amount", "`dB`, `m` or `Mbit/s`.", (REMEDIES,)),
    Column("remedy", "Remedy", "In words, each single change with which the link would pass.",
           (*PATHS, REMEDIES), in_tip=True),
)
# fmt: on
