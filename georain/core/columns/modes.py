"""The columns of radios with adaptive modulation."""

from functools import partial

from georain.core.columns.column import Column, db
from georain.core.names import LINKS, MODES

_mbps = partial(Column, unit="Mbit/s", decimals=1)

# fmt: off
MODE_COLUMNS: tuple[Column, ...] = (
    Column("judged_mode", "Judged mode", "The lowest mode of the radio that gives `required_mbps`. "
           "The margin, the outages and the verdict are those of this mode.", (LINKS,),
           in_tip=True),
    _mbps("kept_capacity_mbps", "Capacity kept at the target", "The capacity of the highest mode "
          "that meets the target availability; 0 if none does.", (LINKS,), in_tip=True),
    _mbps("mean_capacity_mbps", "Mean capacity", "The capacity, averaged over the year.", (LINKS,)),
    Column("mean_capacity_bound", "Limit of the mean capacity (<)", "`<` if the true mean is a "
           "little lower, because rain takes a mode out for more than 1 % of the year.", (LINKS,)),
    Column("mode", "Mode", "The name of the mode.", (MODES,)),
    _mbps("capacity_mbps", "Capacity", "The capacity of the mode.", (MODES,)),
    db("mode_threshold_dbm", "Threshold of the mode", "The receiver threshold in this mode.",
       (MODES,), unit="dBm"),
    db("mode_power_dbm", "Power in the mode", "The power of end a in this mode, if it is known.",
       (MODES,), unit="dBm"),
    db("mode_margin_db", "Fade margin in the mode", "The margin in clear sky, before any "
       "diffraction loss. Of two directions, it is the smaller.", (MODES,)),
    Column("mode_meets_target", "The mode meets the target", "Whether its total availability "
           "meets the link's target.", (MODES,)),
    Column("is_judged", "It is the judged mode", "Whether the verdict is on this mode.", (MODES,)),
)
# fmt: on
