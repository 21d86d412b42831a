"""The columns that need an elevation model."""

from georain.core.columns.column import SUBSCRIBERS, Column, db, km
from georain.core.names import LINKS

_JUDGED = (LINKS, *SUBSCRIBERS)

# fmt: off
TERRAIN_COLUMNS: tuple[Column, ...] = (
    Column("line_of_sight", "Line of sight", "Whether the straight path is clear at k = 4/3. It is "
           "empty if the ground is partly unknown, and the rest is clear.", _JUDGED),
    Column("clearance_m", "Clearance", "The least height of the path over the ground and the "
           "clutter. It is negative without line of sight.", (LINKS,), unit="m", decimals=1),
    Column("clearance_f1", "Clearance in Fresnel radii", "The least ratio of that height to the "
           "radius of the first Fresnel zone.", (LINKS,), decimals=2),
    km("worst_at_km", "Worst obstacle from end A", "The distance from end a to the point with that "
       "ratio.", (LINKS,)),
    db("diffraction_db", "Diffraction loss", "The diffraction loss from a to b, at k = 4/3.",
       (LINKS,)),
    db("diffraction_ba_db", "Diffraction loss from B to A", "The same at the frequency of "
       "direction ba.", (LINKS,)),
    Column("raise_a_m", "Height to add at end A", "The height that end a alone must add to have "
           "the clearance. If it is negative, it is height to spare.", (LINKS,), unit="m",
           decimals=1),
    Column("raise_b_m", "Height to add at end B", "The same for end b.", _JUDGED, unit="m",
           decimals=1),
)
# fmt: on
