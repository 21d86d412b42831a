"""The columns of coverage areas and of subscribers."""

from georain.core.columns.column import SUBSCRIBERS, Column, degrees, km, percent
from georain.core.names import CANDIDATES, CONNECTED, COVERAGE, REJECTED, SITES, UNSERVED

# fmt: off
PLANNING_COLUMNS: tuple[Column, ...] = (
    km("range_km", "Shortest range", "The shortest range over all azimuths.", (COVERAGE,),
       in_tip=True),
    km("max_range_km", "Longest range", "The longest range over all azimuths.", (COVERAGE,)),
    km("clear_sky_range_km", "Range in clear sky", "The range without rain.", (COVERAGE,)),
    Column("area_km2", "Area", "The area of the polygon.", (COVERAGE,), unit="km²", decimals=1),
    Column("shadow_km2", "Area in shadow", "With an elevation model: the area within the range in "
           "rain whose path is blocked, or lacks its clearance.", (COVERAGE,), unit="km²",
           decimals=1),
    Column("unknown_km2", "Area not known", "With an elevation model: the area within the range in "
           "rain that could not be judged. It is not in the polygon.", (COVERAGE,), unit="km²",
           decimals=1),
    Column("runner_up_hub_id", "Second-best hub", "The id of the second-best hub.", SUBSCRIBERS),
    percent("runner_up_availability_percent", "Availability from the second-best hub",
            "The availability in rain of a link to that hub.", SUBSCRIBERS),
    Column("runner_up_outage_bound", "Outage limit for the second-best hub (< or >)",
           "The `outage_bound` of a link to that hub.", SUBSCRIBERS),
    Column("runner_up_verdict", "Verdict for the second-best hub",
           "The `verdict` of a link to that hub.", SUBSCRIBERS),
    percent("runner_up_total_availability_percent", "Total availability from the second-best hub",
            "The availability of a link to that hub, from all causes.", SUBSCRIBERS),
    Column("is_second_link", "Is a second link", "With `--diversity`: whether this is the "
           "subscriber's second link.", (CONNECTED,)),
    Column("diversity_hub_id", "Hub of the other link", "With `--diversity`: the hub of the "
           "subscriber's other link.", SUBSCRIBERS, in_tip=True),
    degrees("diversity_angle_deg", "Angle to the other link", "The angle between the two links, at "
            "the subscriber.", SUBSCRIBERS),
    Column("joint_outage_bound", "Limit of the outage of both links (<)", "`<` if the true outage "
           "is smaller than the figure given.", SUBSCRIBERS),
    percent("joint_availability_percent", "Availability with both links", "100 % minus the outage "
            "of both links.", SUBSCRIBERS, in_tip=True),

    Column("reason", "Reason", "Why the row was rejected, is not served, or has no figure.",
           (REJECTED, UNSERVED, SITES, CANDIDATES), in_tip=True),
)
# fmt: on
