"""The columns of a channel plan."""

from georain.core.columns.column import Column, db
from georain.core.names import CONNECTED

# fmt: off
CHANNEL_COLUMNS: tuple[Column, ...] = (
    Column("planned_channel", "Planned channel", "The channel and the polarization that `channels` "
           "gave the link, such as `25.557 GHz V`.", (CONNECTED,), in_tip=True),
    Column("previous_channel", "Previous channel", "The same, in the input of `channels`.",
           (CONNECTED,), in_tip=True),
    Column("channel_changed", "Channel changed", "Whether those two differ.", (CONNECTED,)),
    Column("planned_verdict", "Verdict with the plan", "The `verdict` that `run` gives the link "
           "under the plan.", (CONNECTED,), in_tip=True),
    db("planned_shortfall_db", "Shortfall with the plan", "Its `shortfall_db` under the plan.",
       (CONNECTED,), in_tip=True),
    Column("previous_verdict", "Previous verdict", "Its `verdict` in the input of `channels`.",
           (CONNECTED,)),
    db("previous_shortfall_db", "Previous shortfall", "Its `shortfall_db` in that input.",
       (CONNECTED,)),
)
# fmt: on
