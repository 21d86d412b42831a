"""A user's raster in any unit, NetCDF layout or path gives the right value or a clear refusal."""

import os
import re
import socket

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose
from rasterio import Affine
from scipy.io import netcdf_file

from georain import InputError, predict_links
from georain.core.errors import Rejections
from georain.options import Options
from georain.propagation.local_climate import rain_source, sample_rain, sample_rain_height_km
from georain.rasters.units import RAIN
from tests.support import star, write_raster

PLACE = np.array([[-46.6, -23.5]])
LAT, LON = np.arange(-26.0, -20), np.arange(-50.0, -43)


def rain_mmh(path, percent=0.01, position=PLACE, **options):
    source = rain_source(Options(rain=path, **options))
    curves = sample_rain(source, position, {}, Rejections(len(position))).rain
    return curves.rate_mmh(np.array([[percent]]))[:, 0]


def flat(path, value, unit=None, description="", **tags):
    write_raster(path, np.full((1, 3, 3), value), Affine(1, 0, -48, 0, -1, -22), "EPSG:4326")
    with rasterio.open(path, "r+") as raster:
        raster.units, raster.descriptions = [unit], [description]
        raster.update_tags(1, **tags)
    return path


def grid(path, axes=None, **variables):
    """A CF file. Each axis is (values, unit), and each variable is (values, unit)."""
    axes = axes or {"lat": (LAT, "degrees_north"), "lon": (LON, "degrees_east")}
    with netcdf_file(path, "w") as file:
        file.Conventions = "CF-1.8"
        for name, (values, _) in axes.items():
            file.createDimension(name, len(values))
        for name, (values, unit) in (axes | variables).items():
            variable = file.createVariable(name, "f", (name,) if name in axes else tuple(axes))
            variable[:] = values
            if unit:
                variable.units = unit
    return path


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("mm/h|mm h-1|MM/HR|mm.h-1|mm h⁻¹|mm hr^-1|mmh|mm_per_hour|milímetros por hora", 76.2),
        ("l/m²/h|kg m-2 h-1|millimeters/hour|mm/60min|unknown", 76.2),
        ("in/hr|in/h|inches per hour|pulgadas/hora|in h-1", 3),
        ("kg m-2 s-1|kg m**-2 s**-1|kg/m2/s|[kg/(m^2 s)]|kg/(m^2*s)|mm/s", 76.2 / 3600),
        ("m s-1|m/s", 76.2 / 3.6e6),
        ("mm/min|mm minute-1", 1.27),
        ("0.1 mm/h", 762),
    ],
)
def test_rates_are_converted(units, value, tmp_path):
    for unit in units.split("|"):
        assert_allclose(rain_mmh(flat(tmp_path / "r.tif", float(value), unit)), 76.2, err_msg=unit)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ("mm d-1|mm/day|mm/month|mm/mês|mm/año|mm yr-1|in/day|mm/24h|mm/3hr|mm|kg m-2", "totals"),
        ("dBZ|K|1|%|mm/fortnight|mm/0h|mm2/h", "must be in mm/h"),
    ],
)
def test_totals_and_unknown_units_are_refused(units, message, tmp_path):
    for unit in units.split("|"):
        with pytest.raises(InputError, match=f"{re.escape(repr(unit))}.*{message}"):
            rain_mmh(flat(tmp_path / "r.tif", 50.0, unit))


def test_a_unit_in_a_tag_or_a_description(tmp_path):
    assert_allclose(rain_mmh(flat(tmp_path / "a.tif", 3.0, UNITS="in/hr")), 76.2)
    assert_allclose(rain_mmh(flat(tmp_path / "b.tif", 3.0, None, "R0.01 (in h-1)")), 76.2)
    assert_allclose(rain_mmh(flat(tmp_path / "c.tif", 50.0, None, "rain (P.837/7)")), 50)
    with pytest.raises(InputError, match="totals"):
        rain_mmh(flat(tmp_path / "d.tif", 3.0, None, "rain, mm/day"))


def test_any_text_is_a_unit_or_is_not():
    random = np.random.default_rng(3)
    parts = [*"/ -^()._0129e²", "mm", "h", "kg", "m", "s", "per", "yr", "9", "e999"]
    for _ in range(3000):
        factor = RAIN.factor("".join(random.choice(parts, random.integers(1, 12))))
        assert factor is None or 0 < factor < np.inf


@pytest.mark.parametrize(
    ("unit", "value"), [(None, 4.572), ("m", 4572.0), ("metres", 4572.0), ("ft", 15_000.0)]
)
def test_rain_heights_are_converted_and_unknown_elsewhere(unit, value, tmp_path):
    options = Options(rain_height=flat(tmp_path / "h.tif", value, unit))
    height_km = sample_rain_height_km(options, np.vstack([PLACE, [10, 50]]), Rejections(2))
    assert_allclose(height_km, [4.572, np.nan])


def test_a_rain_raster_is_no_rain_height(tmp_path):
    with pytest.raises(InputError, match="must be in km"):
        predict_links(star(0, 5), rain_height=flat(tmp_path / "h.tif", 4.0, "mm/h"))


@pytest.mark.parametrize("lon_first", [False, True])
@pytest.mark.parametrize("lat", [LAT, LAT[::-1]], ids=["northwards", "southwards"])
@pytest.mark.parametrize(
    "lon",
    [LON, LON[::-1], LON + 360, np.arange(0.0, 360, 2)],
    ids=["eastwards", "westwards", "past 180", "0 to 360"],
)
def test_a_cf_grid_needs_no_grid_mapping(lon, lat, lon_first, tmp_path):
    # A plane that is 60 mm/h at the place, and slopes along both axes.
    plane = 60 + 5 * (lat[:, None] + 23.5) + 3 * ((lon + 180) % 360 - 180 + 46.6)
    axes = {"lat": (lat, "degrees_north"), "lon": (lon, "degrees_east")}
    if lon_first:
        axes, plane = dict(reversed(axes.items())), plane.T
    assert_allclose(rain_mmh(grid(tmp_path / "r.nc", axes, rain=(plane, "mm h-1"))), 60, 1e-6)


@pytest.mark.parametrize("lon_first", [False, True])
def test_axes_with_the_same_values_are_not_confused(lon_first, tmp_path):
    degrees = np.arange(4.0, 10)
    axes = {"lat": (degrees, "degrees_north"), "lon": (degrees, "degrees_east")}
    by_lat = np.outer(10 * degrees, np.ones(6))
    if lon_first:
        axes, by_lat = dict(reversed(axes.items())), by_lat.T
    path = grid(tmp_path / "r.nc", axes, rain=(by_lat, "mm/h"))
    assert_allclose(rain_mmh(path, position=np.array([[8.0, 5.0]])), 50)


@pytest.mark.parametrize(
    "axes",
    [
        {"y": (LAT, "degree_north"), "x": (LON, "degree_east")},
        {"latitude": (LAT, None), "longitude": (LON, None)},
    ],
)
def test_axes_are_known_by_their_units_or_their_names(axes, tmp_path):
    assert_allclose(rain_mmh(grid(tmp_path / "r.nc", axes, rain=(60, None))), 60)


@pytest.mark.parametrize(
    ("lat", "lon", "message"),
    [
        (([-23.6, -23.55, -23.45, -23.4, -23.3], "degrees_north"), "degrees_east", "evenly"),
        (([-40, -24, -23, 0], "degrees_north"), "degrees_east", "evenly"),
        ((LAT, "km"), "km", "not georeferenced"),
    ],
)
def test_a_grid_that_cannot_be_placed_is_refused(lat, lon, message, tmp_path):
    with pytest.raises(InputError, match=message):
        rain_mmh(grid(tmp_path / "r.nc", {"y": lat, "x": (LON, lon)}, rain=(60, "mm/h")))


def test_percentages_come_from_a_dimension_and_a_time_series_is_refused(tmp_path):
    axes = {"lat": (LAT, "degrees_north"), "lon": (LON, "degrees_east")}
    rain = np.array([20.0, 60])[:, None, None], "mm/h"
    for name, values in (("exceedance", [0.1, 0.01]), ("percentile", [99.9, 99.99])):
        path = grid(tmp_path / f"{name}.nc", {name: (values, "%")} | axes, rain=rain)
        assert_allclose([rain_mmh(path, 0.1), rain_mmh(path, 0.01)], [[20], [60]], 1e-3)
    series = grid(tmp_path / "t.nc", {"time": ([0, 1], "days since 2020-01-01")} | axes, rain=rain)
    with pytest.raises(InputError, match="time series"):
        rain_mmh(series)


def test_a_variable_is_named_unless_only_one_can_be_rain(tmp_path):
    path = grid(tmp_path / "a.nc", R001=(60, "mm/h"), R01=(20, "mm/h"), h0=(4200, "m"))
    with pytest.raises(InputError, match=r"R001 \(mm/h\), R01 .* --rain-variable R001\."):
        rain_mmh(path)
    assert_allclose(predict_links(star(0, 5), rain=path, rain_variable="R001").rain_mmh_p0_01, 60)
    assert_allclose(rain_mmh(path, 0.1, rain_variable="R01"), 20)
    with pytest.raises(InputError, match="one of: R001, R01, h0"):
        rain_mmh(path, rain_variable="rain")

    path = grid(tmp_path / "b.nc", h0=(4200, "m"), rate=(60, "mm/h"), total=(4, "mm/day"))
    assert_allclose(rain_mmh(path), 60)
    assert rain_source(Options(rain=path)).name.endswith("b.nc, variable rate")
    assert_allclose(sample_rain_height_km(Options(rain_height=path), PLACE, Rejections(1)), 4.2)
    with pytest.raises(InputError, match="several variables"):
        rain_mmh(grid(tmp_path / "c.nc", wind=(4, "m s-1"), rate=(60, None)))


def test_a_variable_that_would_not_be_used_is_refused(tmp_path):
    (tmp_path / "gauge.csv").write_text("percent,rain_mmh\n0.1,20\n0.01,60\n")
    for rain in ("p837-7", "zone:N", tmp_path / "gauge.csv", flat(tmp_path / "r.tif", 60.0)):
        with pytest.raises(InputError, match=r"--rain-variable .* not a NetCDF file"):
            rain_mmh(rain, rain_variable="rain")
    path = grid(tmp_path / "r.nc", rain=(60, "mm/h"))
    assert_allclose(rain_mmh(path, rain_variable="rain"), 60)
    with pytest.raises(InputError, match="one of: rain"):
        rain_mmh(path, rain_variable="other")


@pytest.mark.skipif(os.name == "nt", reason="Windows does not allow these names")
@pytest.mark.parametrize(
    "stem", ["!r", "a;b", "Urgent!/r", "zip:a!r", "file:r", "a?b#c %41", 'a":b', "a\\b", "\udce9"]
)
def test_the_named_file_is_read_whatever_its_name(stem, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.renames(flat("new.tif", 60.0), f"{stem}.tif")
    os.renames(grid("new.nc", rain=(70, "mm/h"), other=(5, "mm/h")), f"{stem}.nc")
    flat("r.tif", 10.0)
    assert_allclose(rain_mmh(f"{stem}.tif"), 60)
    assert_allclose(rain_mmh(f"{stem}.nc", rain_variable="rain"), 70)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not allow these names")
def test_a_local_path_that_looks_like_an_address_stays_local(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        name = f"http://127.0.0.1:{server.getsockname()[1]}/r.tif"
        os.renames(flat("new.tif", 60.0), name)
        assert_allclose(rain_mmh(name), 60)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
