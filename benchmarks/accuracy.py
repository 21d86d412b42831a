"""Print the tables of docs/validation.md and of the model pages: python -m benchmarks.accuracy

The ITU-R validation tables and the measured curves are read from ../shared/data, and skipped if
they are missing.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import georain
from benchmarks import accuracy_of_routes, accuracy_of_stations, accuracy_of_verdict
from benchmarks.agreement import OUTSIDE, table, worst
from georain.climate.heights import ground_height_m, itu_rain_height_km
from georain.climate.p837 import MonthlyCurves
from georain.geometry.geodesics import destination
from georain.models import copula, correlation, gamma, lognormal
from georain.models.registry import DIFFERENTIAL, EARTH_SPACE, TERRESTRIAL
from georain.models.specific import p838_3

ROOT = Path(__file__).parents[1]
ITU, MEASURED = OUTSIDE / "itu", OUTSIDE / "measured"


def itu_rows():
    def read(name):
        frame = pd.read_csv(next(ITU.glob(f"ITURP{name}*")), encoding="latin-1", skiprows=[1])
        return frame.astype(float)

    t = read("837")
    yield worst(
        "P.837-7, mm/h",
        t.Rp,
        MonthlyCurves.at(t.lon.values, t.lat.values).rate_mmh(t[["p"]].values),
    )
    t = read("838")
    k, alpha = p838_3(frequency_ghz=t.f.values, tilt_deg=t.tau.values, elevation_deg=t.el.values)
    yield worst("P.838-3, dB/km", t.gamma_r, k * t.R**alpha)
    t = read("839")
    yield worst("P.839-4, km", t.hr, itu_rain_height_km(t.lon.values, t.lat.values))
    t = read("1511")
    yield worst("P.1511-2, m", t.hs * 1000, ground_height_m(t.lon.values, t.lat.values), "m")
    t = read("618")
    fields = {
        "frequency_ghz": t.f,
        "polarization": t.tau,
        "elevation_deg": t.el,
        "local_rain_mmh_p0_01": t.R001,
    }
    result = georain.predict_stations(
        t[["lon", "lat"]].assign(**fields), model="p618", percent=set(t.p)
    )
    column = t.p.rank(method="dense", ascending=False).astype(int) - 1
    yield worst(
        "P.618, dB, from the position",
        t.A_rain,
        result.filter(regex="^att_db").values[t.index, column],
    )


def reference_rows():
    def read(name):
        return pd.read_csv(ROOT / "tests" / "data" / "reference" / f"{name}.csv").fillna("")

    def one_by_one(frame, model_of):
        rows = frame.to_dict("records")
        return [
            model_of(r)(**{**r, "constants": model_of(r).constants.get(r["constants"])})
            for r in rows
        ]

    t = read("terrestrial")
    yield worst(
        "The nine terrestrial models, dB",
        t.att_db,
        one_by_one(t, lambda r: TERRESTRIAL[r["model"]]),
    )
    t = read("earth_space_souza2")
    yield worst(
        "Earth-space `souza2`, dB", t.att_db, one_by_one(t, lambda _: EARTH_SPACE["souza2"])
    )
    t = read("pairs_empirical")
    yield worst(
        "`souza` and `perez-garcia`, dB",
        t.diff_db,
        [DIFFERENTIAL[r["model"]](**r)[0] for r in t.to_dict("records")],
    )
    for name, function in (
        ("lognormal", lognormal.lognormal_difference),
        ("gamma", gamma.gamma_difference),
    ):
        t = read(f"pairs_{name}")
        yield worst(
            f"`{name}`, dB", t.diff_db, function(**{c: t[c].values for c in t.columns[:-1]})
        )
    t = read("pairs_copula")
    curves = {name: t[name].values.reshape(-1, len(copula.CURVE_PERCENT)) for name in t.columns[1:]}
    ours = copula.copula(
        wanted_curve_db=curves["wanted_att_db"],
        interferer_curve_db=curves["interferer_att_db"],
        percent=copula.CURVE_PERCENT,
        **{name: curves[name][:, :1] for name in t.columns[1:4]},
    )
    yield worst("`copula`, dB", t.diff_db, ours.diff_db)
    t = read("path_correlation")
    paths = {column: t[column].values for column in t.columns[:3]}
    ours = (
        correlation.lognormal_correlation(**paths, distance_km=1.5),
        correlation.gamma_correlation(**paths),
    )
    yield worst("Path correlations", t.values[:, 3:].T, ours)


def measured_scores():
    def row(path, **limits):
        models = {model["model"]: model for model in georain.score(path, **limits).models}
        figures = ("{rms_db:.2f} ({bias_db:+.1f})".format(**models[name]) for name in DIFFERENTIAL)
        return [path.stem + (", from 0.1 %" if limits else ""), *figures]

    rows = [row(path) for path in sorted(MEASURED.glob("*_pairs.csv"))]
    rows += [row(path, max_percent=0.1) for path in sorted(MEASURED.glob("*_pooled_pairs.csv"))]
    table(["pairs", *(f"`{name}`" for name in DIFFERENTIAL)], rows)
    scores = georain.score(MEASURED / "links.csv")
    observed = scores.observations
    length_class = np.digitize(observed.attenuation.inputs["length_km"].ravel(), [1, 2, 10])
    ratios = pd.DataFrame(scores.predicted_db).div(observed.measured_db, axis=0)
    print("Median of predicted / measured, in classes divided at 1, 2 and 10 km")
    print(ratios.groupby(length_class).median().round(2).T, end="\n\n")
    table(
        ["model", "RMS of V", "bias", "RMS error"],
        [
            "`{model}`,{v_rms:.2f},{bias_db:+.1f} dB,{rms_db:.1f} dB".format(**model).split(",")
            for model in scores.models
        ],
    )


def places():
    """Return 2,000 random places with rain, spread evenly between 60° S and 60° N."""
    random = np.random.default_rng(0)
    lat = np.degrees(np.arcsin(random.uniform(-1, 1, 2400) * np.sin(np.radians(60))))
    lon = random.uniform(-180, 180, 2400)
    wet = MonthlyCurves.at(lon, lat).rate_mmh(np.array([[0.01]]))[:, 0] > 10
    return np.column_stack([lon, lat])[wet][:2000]


def links(start, azimuth_deg, length_km):
    end = destination(start, np.full(len(start), azimuth_deg), np.full(len(start), length_km))
    lines = shapely.linestrings(np.stack([start, end], axis=1))
    return gpd.GeoDataFrame(geometry=lines, crs=4326).assign(frequency_ghz=23, polarization="V")


def ratio(result):
    low, middle, high = (result.att_db_p0_01 / result.itu_att_db_p0_01).quantile([0.1, 0.5, 0.9])
    return f"{middle:.2f} ({low:.2f}–{high:.2f})"


def spreads():
    start, lengths_km, elevations_deg = places(), (0.5, 2, 5, 20, 50), (10, 20, 40, 55, 80)
    table(
        ["model", *(f"{km} km" for km in lengths_km)],
        [
            [
                f"`{name}`",
                *(
                    ratio(georain.predict_links(links(start, 90, km), model=name))
                    for km in lengths_km
                ),
            ]
            for name in TERRESTRIAL
            if name != "p530-17"
        ],
    )
    points = pd.DataFrame(start, columns=["lon", "lat"]).assign(
        frequency_ghz=20, polarization="C", altitude_m=0
    )
    table(
        [f"{deg}°" for deg in elevations_deg],
        [
            [
                ratio(georain.predict_stations(points.assign(elevation_deg=deg)))
                for deg in elevations_deg
            ]
        ],
    )
    hub, angles_deg = np.array([[-46.64, -23.55]]), (5, 30, 90, 180)
    stars = [pd.concat([links(hub, 0, 5), links(hub, angle, 4)]) for angle in angles_deg]
    print("A1:", georain.predict_links(stars[0]).att_db_p0_01.iloc[0].round(1), "dB")
    table(
        ["model", *(f"{deg}°" for deg in angles_deg)],
        [
            [
                f"`{name}`",
                *(
                    f"{georain.predict_pairs(s, differential=name).diff_db_p0_01[0]:.1f}"
                    for s in stars
                ),
            ]
            for name in DIFFERENTIAL
        ],
    )


if __name__ == "__main__":
    for rows in (itu_rows() if ITU.exists() else [], reference_rows()):
        table(["quantity", "rows", "expected", "ours", "error"], rows)
    accuracy_of_verdict.main()
    accuracy_of_routes.main()
    accuracy_of_stations.main()
    if MEASURED.exists():
        measured_scores()
    spreads()
