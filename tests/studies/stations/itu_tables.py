"""ITU-R's validation tables for Earth-space paths, each beside georain's own figures.

Each function takes the folder of the tables, and yields a name, ITU's values and ours.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import georain
from georain.climate import moisture
from georain.climate.itu_maps import spectral_lines
from georain.core.names import percent_column
from georain.models.stations import atmosphere, diversity, orbits
from tests.support import itur

_FIELDS = ["lon", "lat", "frequency_ghz", "elevation_deg", "dish_m", "efficiency"]


def _read(folder, name):
    return pd.read_csv(folder / f"{name}.csv")


def _stations(t, **fields):
    own = t.filter(_FIELDS).assign(polarization=t.get("tilt_deg", 45))
    own = own.assign(altitude_m=1000 * t.altitude_km) if "altitude_km" in t else own
    return own.assign(**fields)


def _at_own_percent(t, **options):
    """A function from a stem to each row's value at its own percentage."""
    result = georain.predict_stations(_stations(t), model="p618", percent={*t.percent}, **options)
    return lambda stem: [result[percent_column(stem, p)][row] for row, p in t.percent.items()]


def _law(t, end, percent=diversity.FIT_PERCENT):
    """One station of a pair: its attenuation, and the law that is fitted to that."""
    own = t.filter(regex=f"{end}$").rename(columns=lambda name: name[:-1])
    own = own.assign(frequency_ghz=t.frequency_ghz, tilt_deg=t.tilt_deg)
    if "r001_mmh" not in own:
        # This table takes the rate from ITU's ready map, and not from the monthly method.
        own["r001_mmh"] = itur("itu837").rainfall_rate(own.lat.values, own.lon.values, 0.01).value
    stations = _stations(own, local_rain_mmh_p0_01=own.r001_mmh)
    result = georain.predict_stations(stations, model="p618", percent=percent)
    att_db = result[[percent_column("att_db", p) for p in percent]].to_numpy()
    return att_db, lambda: diversity.fit_law(att_db=att_db, wet_percent=own.p0_pct.values)


def maps(folder):
    t = _read(folder, "p453_nwet")
    yield "P.453-14, N_wet", t.nwet, moisture.wet_refractivity(t.lon.values, t.lat.values)
    for row, name in enumerate(("density", "column")):
        t = _read(folder, f"p836_6_{name}")
        ours = moisture.water_vapour(*t[["lon", "lat", "altitude_km", "percent"]].values.T)[row]
        yield f"P.836-6, {name} of water vapour", t.iloc[:, -1], ours


def gas_and_cloud(folder):
    t = _read(folder, "p676_12_slant")
    zenith_db = atmosphere.zenith_gas_db(
        frequency_ghz=t.frequency_ghz.values,
        altitude_km=t.altitude_km.values,
        temperature_k=t.t_k.values,
        vapour_g_m3=t.rho_gm3.values,
        column_kg_m2=t.v_kgm2.values,
        oxygen_lines=spectral_lines("oxygen"),
        vapour_lines=spectral_lines("water_vapour"),
    )
    yield "P.676-12, gas, dB", t.gas_db, zenith_db / np.sin(np.radians(t.elevation_deg))
    t = _read(folder, "p840_8_cloud")
    ours = atmosphere.cloud_db(
        frequency_ghz=t.frequency_ghz.values,
        elevation_deg=t.elevation_deg.values,
        liquid_kg_m2=moisture.cloud_liquid_kg_m2(t.lon.values, t.lat.values, t.percent.values),
    )
    yield "P.840-8, cloud, dB", t.cloud_db, ours


def scintillation_and_xpd(folder):
    t = _read(folder, "p618_scintillation")
    yield "P.618, scintillation, dB", t.scint_db, _at_own_percent(t)("scintillation_db")
    t = _read(folder, "p618_xpd")
    inputs = {name: t[name].values for name in t.columns[:5]}
    yield "P.618, cross-polar discrimination, dB", t.xpd_db, atmosphere.xpd_db(**inputs)


def totals(folder):
    t = _read(folder, "p618_13_total")
    ours = _at_own_percent(t, total="p618-13")
    yield "P.618-13, total, dB", t.total_db, ours("total_att_db")
    stems = ("gas_db", "cloud_db", "att_db", "scintillation_db")
    parts = t[["gas_db", "cloud_db", "rain_db", "scint_db"]].values.T.ravel()
    yield "P.618-13, its four parts, dB", parts, np.concatenate([ours(stem) for stem in stems])

    t = _read(folder, "p618_14_total")
    ours = _at_own_percent(t)
    total_db = atmosphere.total_db(
        gas_db=t.gas_db.values,
        cloud_db=t.cloud_db.values,
        rain_db=np.where(t.percent > 5, 0, ours("att_db")),
        scintillation_db=ours("scintillation_db"),
    )
    yield "P.618-14, total with ITU's gas and cloud, dB", t.total_db, total_db


def excess_over_edition_14_db(folder, total):
    t = _read(folder, "p618_14_total")
    return _at_own_percent(t, total=total)("total_att_db") - t.total_db


def rain_probability(folder):
    t = _read(folder, "p618_rain_probability")
    result = georain.predict_stations(_stations(t, frequency_ghz=20))
    yield "P.618, probability of rain, %", t.p_att_pct, result.rain_probability_percent


def two_stations(folder):
    t = _read(folder, "p618_site_diversity")
    laws = [_law(t, end)[1]() for end in "12"]
    margins = {"first_db": t.a1_db.values, "second_db": t.a2_db.values}
    ours = diversity.joint_percent(*laws, distance_km=t.distance_km.values, **margins)
    yield "P.618, site diversity, %", t.joint_pct, ours

    t, curves = _read(folder, "p1815_differential"), _read(folder, "p1815_curves")
    ours = np.hstack([_law(t, end, curves.percent.tolist())[0][0] for end in "12"])
    yield "P.1815-1, the two curves, dB", curves[["rain1_db", "rain2_db"]].values.T.ravel(), ours

    laws, (row,) = [_law(t, end)[1]() for end in "12"], t.itertuples()

    def joint(first_db, second_db):
        margins = {"first_db": first_db, "second_db": second_db}
        return diversity.joint_percent(*laws, distance_km=row.distance_km, **margins).sum()

    between, x = row.p_a_pct - row.p_b_pct, np.arange(row.a_db, row.b_db - 0.005, 0.01)
    ours = [
        between - joint(row.a_db, row.d_db) + joint(row.b_db, row.d_db),
        between - joint(x - 0.005, x - row.c_db) + joint(x + 0.005, x - row.c_db),
    ]
    expected = [row.p_ab_a2_below_d_pct, row.p_ab_diff_over_c_pct]
    yield "P.1815-1, differential attenuation, %", expected, ours


def _outage_over(t, histogram):
    """Through a whole run, for ITU's station."""
    fields = {"orbit_km": t.orbit_km, "fade_margin_db": t.zenith_margin_db}
    station = _stations(t.drop(columns="elevation_deg"), **fields)[:1]
    with tempfile.TemporaryDirectory() as scratch:
        histogram.to_csv(path := Path(scratch, "elevations.csv"), index=False)
        result = georain.predict_stations(station, elevations=path, rain_only=True)
    return result.iloc[0]


def low_orbit(folder):
    t = _read(folder, "p618_non_gso")
    served = t.dropna(subset="margin_db")
    bins = {name: served[name].values for name in ("orbit_km", "elevation_deg")}
    yield "P.618, low orbit: range, km", served.range_km, orbits.range_km(**bins)
    ours = [
        _outage_over(t, served.loc[[row], ["elevation_deg", "time_pct"]]).total_outage_percent
        for row in served.index
    ]
    yield "P.618, low orbit: outage at each elevation, %", served.exceeded_pct, ours
    if "total_pct" in t:
        station = _outage_over(t, t[["elevation_deg", "time_pct"]])
        # ITU's total is a share of the time above the horizon.
        ours = station.outage_percent * station.in_service_percent / 100
        yield "P.618, low orbit: total outage, %", t.total_pct[:1], [ours]
        in_service = (served.time_normalised_pct * served.exceeded_pct).sum() / 100
        yield "P.618, low orbit: outage in service, %", [in_service], [station.outage_percent]


TABLES = (
    maps,
    gas_and_cloud,
    scintillation_and_xpd,
    totals,
    rain_probability,
    two_stations,
    low_orbit,
)
