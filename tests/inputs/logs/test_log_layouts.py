"""Logs whose columns, units or format are easy to misread."""

import sys

import netCDF4
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, measure
from tests.support import DATA

FAULTS = DATA / "faults"
SUBLINKS = ["7 sublink_1", "7 sublink_2", "8 sublink_1", "8 sublink_2"]


def renamed(tmp_path, file, old, new):
    (tmp_path / file).write_text((FAULTS / file).read_text().replace(old, new), encoding="utf-8")
    return tmp_path / file


@pytest.mark.parametrize(
    "name", ["dl_rate", "rate", "Link rate", "taxa de dados", "error rate", "R (Mbps)"]
)
def test_a_data_rate_is_not_rain(tmp_path, name):
    frame = measure(renamed(tmp_path, "data_rate_as_rain.csv", "dl_rate", name)).series_frame()
    assert list(frame) == ["time", "att_db"]
    assert frame.att_db.tolist() == [0, 0, 0, 6, 12, 0]


@pytest.mark.parametrize("name", ["sublink_id", "SubLink", "subenlace", "channel_id"])
def test_links_and_sublinks(tmp_path, name):
    series = measure(renamed(tmp_path, "link_and_sublink.csv", "sublink_id", name)).series
    assert list(series.att_db) == SUBLINKS


@pytest.mark.parametrize("name", ["ts", "t", "created_at", "instante"])
def test_a_column_of_timestamps_is_the_time(tmp_path, name):
    frame = measure(renamed(tmp_path, "ts_column.csv", "ts,", f"{name},")).series_frame()
    assert frame.time[frame.att_db == 6].tolist() == [pd.Timestamp("2025-03-01 15:02:01")]


@pytest.mark.parametrize(
    ("zeros", "fraction", "scale"), [("", "tenths", 0.1), ("0", "hundredths", 0.01)]
)
def test_levels_in_fractions_of_a_dbm(tmp_path, zeros, fraction, scale):
    path = renamed(tmp_path, "hundredths_of_dbm.csv", "0\n", f"{zeros}\n")
    with pytest.raises(InputError, match=f"{fraction} of a dBm.*-44 dBm, give --scale {scale}"):
        measure(path)
    assert measure(path, scale=scale).series_frame().att_db.tolist() == [0, 0, 17.5, 0]


def test_the_scale_keeps_codes_missing_and_applies_to_the_transmitter(tmp_path):
    time = pd.date_range("2025-03-01", periods=5, freq="min")
    table = pd.DataFrame({"time": time, "rsl": [-4400, -4400, -4600, -4400, -9999]})
    table.assign(tsl=[500, 500, 800, 500, 500]).to_csv(tmp_path / "log.csv", index=False)
    att_db = measure(tmp_path / "log.csv", scale=0.01).series_frame().att_db
    assert_allclose(att_db, [0, 0, 5, 0, np.nan])
    table.assign(tsl=[5, 5, 8, 5, 5]).to_csv(tmp_path / "log.csv", index=False)
    with pytest.raises(InputError, match="same unit"):
        measure(tmp_path / "log.csv", scale=0.01)


def opensense(path, order=("cml_id", "sublink_id", "time")):
    """Four sublinks. The nth has a fade of n dB, and the transmitter of the last rises by 3 dB."""
    rsl, tsl = np.full((2, 2, 30), -45.0), np.full((2, 2, 30), 5.0)
    rsl[:, :, 10] -= [[1, 2], [3, 4]]
    tsl[1, 1, 10] += 3
    rsl[0, 0, 20] = -9999
    axes = [("cml_id", "sublink_id", "time").index(name) for name in order]
    with netCDF4.Dataset(path, "w") as file:
        for name, kind, values in (
            ("cml_id", "i8", np.array([7, 8])),
            ("sublink_id", str, np.array(["sublink_1", "sublink_2"], object)),
            ("time", "i8", np.arange(30)),
        ):
            file.createDimension(name, len(values))
            file.createVariable(name, kind, (name,))[:] = values
        file["time"].units = "minutes since 2025-06-01 12:00:00"
        file.createVariable("frequency", "f8", ("cml_id", "sublink_id"))[:] = 23_000
        for name, values in (("rsl", rsl), ("tsl", tsl)):
            file.createVariable(name, "f4", order, fill_value=-9999)[:] = values.transpose(axes)
            file[name].units = "dBm"
    return path


@pytest.mark.parametrize(
    "order", [("cml_id", "sublink_id", "time"), ("time", "cml_id", "sublink_id")]
)
def test_an_opensense_file(tmp_path, order):
    path = opensense(tmp_path / "cml.nc", order)
    att_db = measure(path).series.att_db
    assert list(att_db) == SUBLINKS
    assert [samples[10] for samples in att_db.values()] == [1, 2, 3, 7]
    assert np.isnan(att_db["7 sublink_1"][20])
    frame = measure(path, link="8 sublink_1").series_frame()
    assert frame.time[frame.att_db == 3].tolist() == [pd.Timestamp("2025-06-01 12:10")]
    with pytest.raises(InputError, match="one of: 7 sublink_1, 7 sublink_2"):
        measure(path, link="9")


def test_an_opensense_file_of_gauges(tmp_path):
    with netCDF4.Dataset(tmp_path / "gauges.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("id", 2)
        file.createDimension("time", 4)
        file.createVariable("time", "f8", ("time",))[:] = 1_748_779_200 + 60 * np.arange(4)
        file["time"].units = "seconds since 1970-01-01 00:00:00 UTC"
        rain = file.createVariable("rainfall_amount", "f4", ("id", "time"))
        rain[:], rain.units = [[0, 0.2, 1, 0], [0, 0.5, 0, 0]], "mm"
    gauges = measure(tmp_path / "gauges.nc").series.gauges
    assert [gauge.rain_mmh.tolist() for gauge in gauges.values()] == [[0, 12, 60, 0], [0, 30, 0, 0]]


def test_netcdf_files_that_cannot_be_read(tmp_path, monkeypatch):
    (tmp_path / "text.nc").write_text("time,rsl")
    with pytest.raises(InputError, match="as NetCDF"):
        measure(tmp_path / "text.nc")
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"georain\[netcdf\]"):
        measure(tmp_path / "text.nc")


def test_a_row_of_group_names_above_two_columns(tmp_path):
    path = renamed(tmp_path, "gauge_series.csv", "Time_UTC", "Details,Values\nTime_UTC")
    assert measure(path).series_frame().rain_mmh.tolist() == [0, 12, 60, 24, 0]
