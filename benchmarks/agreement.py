"""What the tables of accuracy share."""

from pathlib import Path

import numpy as np

#: ITU-R's examples, elevation models and measured curves. They are not part of the project.
OUTSIDE = Path(__file__).parents[2] / "shared" / "data"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    print("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines), end="\n\n")


def worst(what, expected, ours, unit=""):
    """Return the row with the largest error. The error is relative, unless `unit` is given."""
    expected, ours = np.ravel(expected), np.ravel(ours)
    error = np.abs(ours - expected) / (1 if unit else np.where(expected, expected, np.inf) / 100)
    row = error.argmax()
    return (
        what,
        len(error),
        f"{expected[row]:.8g}",
        f"{ours[row]:.8g}",
        f"{error[row]:.1g} {unit or '%'}",
    )
