"""The tables on routes in docs/validation.md: python -m benchmarks.accuracy_of_routes"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

import georain
from benchmarks.agreement import OUTSIDE, table
from georain.models.copula import both_exceeded_percent

DATA = Path(__file__).parents[1] / "tests" / "data"
_LEVELS_DB = np.geomspace(0.05, 150, 400)


def ring():
    with tempfile.TemporaryDirectory() as folder:
        source, output = DATA / "networks" / "ring.csv", Path(folder) / "ring.gpkg"
        georain.routes(source, output, core="Core", model="p530-17")
        sites = pyogrio.read_dataframe(output, layer="site_availability").set_index("site_name")
    expected = pd.read_csv(DATA / "reference" / "ring_sites.csv", index_col="site")[
        "outage_percent"
    ]
    for name, percent in expected.drop("Core").items():
        ours, independent = sites.loc[name, ["outage_percent", "independent_outage_percent"]]
        error = f"{100 * (ours / percent - 1):+.1f} %"
        yield name, f"{percent:.3g} %", f"{ours:.3g} %", error, f"{independent:.2g} %"


def joint_errors(path):
    """For the curves of min(A1, A2) and max(A1, A2): each way's errors in dB.

    Two links with the same margin are both out while the minimum exceeds it, and one of them is out
    while the maximum does.
    """
    rows = pd.read_csv(path)
    curves = rows.pivot(index="pair_id", columns="percent").sort_index(axis=1, ascending=False)
    percent = curves["amin_db"].columns.to_numpy()
    one, two = curves["wanted_att_db"].to_numpy(), curves["interferer_att_db"].to_numpy()
    geometry = rows.groupby("pair_id")[["wanted_length_km", "interferer_length_km", "angle_deg"]]

    def exceeded(first_db, second_db):
        return both_exceeded_percent(
            wanted_curve_db=one,
            interferer_curve_db=two,
            wanted_att_db=first_db,
            interferer_att_db=second_db,
            fit_percent=percent,
            **{name: column.to_numpy()[:, None] for name, column in geometry.first().items()},
        )

    def curve_db(exceeded_percent):
        rising = -np.log(np.maximum(exceeded_percent, 1e-30))
        return np.array([np.interp(-np.log(percent), row, _LEVELS_DB) for row in rising])

    first, second = exceeded(_LEVELS_DB, 0), exceeded(0, _LEVELS_DB)
    ways = exceeded(_LEVELS_DB, _LEVELS_DB), first * second / 100, np.minimum(first, second)
    return [
        [curve_db(both) - curves["amin_db"].to_numpy() for both in ways],
        [curve_db(first + second - both) - curves["amax_db"].to_numpy() for both in ways],
    ]


def main():
    table(["site", "expected", "ours", "error", "if links were independent"], ring())
    paths = sorted((OUTSIDE / "measured").glob("*_pairs.csv"))
    errors = {path.stem: joint_errors(path) for path in paths}
    for index, name in enumerate(("min(A1, A2)", "max(A1, A2)") if paths else ()):
        rows = [
            [stem, *(f"{np.nanmean(e**2) ** 0.5:.2f} ({np.nanmean(e):+.1f})" for e in each[index])]
            for stem, each in errors.items()
        ]
        table([name, "`copula`", "independent", "always together"], rows)


if __name__ == "__main__":
    main()
