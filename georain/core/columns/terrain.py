"""The columns that need an elevation model."""

from georain.core.columns.column import Column, db
from georain.core.names import LINKS

# fmt: off
TERRAIN_COLUMNS: tuple[Column, ...] = (
    Column("line_of_sight", "Line of sight", "Whether the straight path is clear at k = 4/3.",
           (LINKS,)),
    Column("clearance_m", "Clearance", "The height of the path over the ground and the clutter, at "
           "its worst point.", (LINKS,), unit="m", decimals=1),
    Column("clearance_f1", "Clearance in Fresnel radii", "The same as a share of the radius of the "
           "first Fresnel zone.", (LINKS,), decimals=2),
    db("diffraction_db", "Diffraction loss", "The diffraction loss at k = 4/3.", (LINKS,)),
    Column("raise_a_m", "Height to add at end A", "The height that end a alone must add to have "
           "the clearance.", (LINKS,), unit="m", decimals=1),
    Column("raise_b_m", "Height to add at end B", "The same for end b.", (LINKS,), unit="m",
           decimals=1),
)
# fmt: on
