"""The tables of docs/validation.md and docs/stations.md on Earth stations."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

import georain
from benchmarks.agreement import OUTSIDE, table, worst
from georain.climate.p837 import MonthlyCurves
from georain.models.earth_space import p618
from georain.models.measurements import cell_km, convert_elevation
from georain.models.specific import p838_3
from georain.propagation.stations.passes import Passes
from tests.studies.stations.itu_tables import TABLES, excess_over_edition_14_db

ITU, RADIOMETERS = OUTSIDE / "itu" / "earth-space", OUTSIDE / "measured" / "rio_stations.csv"
RIO = {"lon": -43.2, "lat": -22.92, "frequency_ghz": 12.0, "polarization": "C"}
PERCENT = np.array([1, 0.1, 0.01])


def itu_tables():
    rows = [
        worst(name, np.asarray(expected), np.asarray(ours))
        for tables in TABLES
        for name, expected, ours in tables(ITU)
    ]
    table(["quantity", "rows", "expected", "ours", "error"], rows)
    for total in ("p618-14", "p618-13"):
        excess_db = excess_over_edition_14_db(ITU, total).agg(["min", "mean", "max"]).round(2)
        print(f"--total {total} minus the table of P.618-14, in dB:", excess_db.to_dict())


def radiometers():
    for constants in ("gauge", "map"):
        for model in georain.score(RADIOMETERS, constants=constants).models:
            print(constants, "{model}: RMS of V {v_rms:.2f}".format(**model), model)


def conversions(lowest_deg, samples=4_000_000):
    """A low orbit over Rio by P.618, and by converting P.618's curve at 53° to its elevations."""
    orbit = {"orbit_km": 550.0, "inclination_deg": 53.0, "min_elevation_deg": lowest_deg}
    station = pd.DataFrame([RIO | orbit])
    row = georain.predict_stations(station, percent=PERCENT).iloc[0]
    yield [f"From {lowest_deg}°, P.618", *(f"{db:.1f}" for db in row.filter(regex="^att_db"))]

    random = np.random.default_rng(0)
    passes = Passes.of_orbits(*np.array([[550.0], [53.0], [RIO["lat"]], [lowest_deg]]))
    to_deg = random.choice(passes.elevation_deg[0], samples, p=passes.time[0] / passes.time.sum())
    grid = np.geomspace(1e-5, 5, 300)
    rain_mmh = MonthlyCurves.at(np.array([RIO["lon"]]), np.array([RIO["lat"]])).rate_mmh(grid[None])
    height_km = row.rain_height_km - row.altitude_m / 1000
    path = {"frequency_ghz": RIO["frequency_ghz"], "elevation_deg": 53.0}
    att_db = p618(
        **path,
        **p838_3(**path, tilt_deg=45)._asdict(),
        rain_001_mmh=row.rain_mmh_p0_01,
        height_km=height_km,
        latitude_deg=RIO["lat"],
        percent=np.maximum(grid, 0.001),
    )
    own, other = random.standard_normal((2, samples))
    # Type I takes the rain of the same percentage. In a record, the two are only correlated.
    for name, correlation in (("Type I", 1.0), ("Type II", 0.8)):
        deviates = own, correlation * own + np.sqrt(1 - correlation**2) * other
        sample_db, sample_mmh = (
            np.interp(np.log(100 * ndtr(-deviate)), np.log(grid), curve, right=0)
            for deviate, curve in zip(deviates, (att_db, rain_mmh[0]), strict=True)
        )
        converted_db, _ = convert_elevation(
            att_db=sample_db,
            from_deg=53,
            to_deg=to_deg,
            cell_km=cell_km(sample_mmh),
            height_km=height_km,
        )
        levels_db = np.quantile(converted_db, 1 - PERCENT / 100)
        yield [f"From {lowest_deg}°, {name}", *(f"{db:.1f}" for db in levels_db)]


def main():
    if ITU.exists():
        itu_tables()
    if RADIOMETERS.exists():
        radiometers()
    header = ["elevations and method", *(f"{percent:g} %" for percent in PERCENT)]
    table(header, [row for lowest_deg in (10, 25) for row in conversions(lowest_deg)])
