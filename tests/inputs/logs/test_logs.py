"""Logs as radios and network managers write them, each with one known fade."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, fades, measure
from georain.studies.measurements.series import load_series
from tests.support import cli

TIMES = pd.date_range("2024-03-01", periods=200, freq="1min")
FADE_DB = np.r_[np.zeros(90), np.arange(1, 13), np.arange(11, 0, -1), np.zeros(87)]
LEVEL_DBM = -45 - FADE_DB
WOBBLE = np.sin(np.arange(200) / 9).round(2)


@pytest.fixture
def log(tmp_path):
    def log(columns, name="log.csv", times=TIMES):
        table = columns if isinstance(columns, pd.DataFrame) else {"time": times, **columns}
        pd.DataFrame(table).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return log


def only(path, **options):
    (att_db,) = load_series(path, **options).att_db.values()
    return att_db


def two_links(key, delay="0s"):
    north = pd.DataFrame({"time": TIMES, key: "north", "rsl": LEVEL_DBM})
    east = pd.DataFrame(
        {"time": TIMES + pd.Timedelta(delay), key: "east", "rsl": -60 - FADE_DB / 2}
    )
    return pd.concat([north, east])


@pytest.mark.parametrize("key", ["Link", "link_name", "Enlace", "cml_id", "NE Name", "Direction"])
@pytest.mark.parametrize("by", ["time", "rsl"])
def test_a_long_log_gives_each_link_its_own_series(log, key, by):
    att_db = load_series(log(two_links(key).sort_values(by))).att_db
    assert_allclose([att_db["north"], att_db["east"]], [FADE_DB, FADE_DB / 2])


def test_links_one_after_the_other_are_kept_apart(log):
    totals = fades(log(two_links("link", "200min")), threshold=5).totals
    assert totals[["link_id", "deepest_db"]].to_numpy().tolist() == [["north", 12], ["east", 6]]


def test_links_on_different_clocks_are_taken_one_at_a_time(log):
    path = log(two_links("link", "7s").sort_values("time"))
    with pytest.raises(InputError, match=r"same times.*--link"):
        measure(path)
    assert_allclose(only(path, link="east"), FADE_DB / 2)
    with pytest.raises(InputError, match="one of: north, east"):
        measure(path, link="west")


def test_links_that_take_turns_under_an_unknown_header(log):
    path = log(two_links("Wer", "30s").sort_values("time"))
    with pytest.raises(InputError, match="--column link_id=NAME"):
        measure(path)
    assert_allclose(only(path, columns={"link_id": "Wer"}, link="north"), FADE_DB)


def test_a_row_number_or_a_drifting_frequency_names_no_link(log):
    columns = {
        "id": range(200),
        "site": "Rio",
        "Frequency (kHz)": 19_701_000 + (3 * WOBBLE).round(),
    }
    assert_allclose(only(log(columns | {"rsl": LEVEL_DBM})), FADE_DB)


@pytest.mark.parametrize(
    ("name", "dry", "wet"),
    [("Link", "up", "down"), ("Link capacity", 400, 100), ("Radio mode", "256QAM", "4QAM")],
)
def test_a_state_that_changes_with_the_rain_names_no_link(log, name, dry, wet):
    assert_allclose(only(log({name: np.where(FADE_DB > 3, wet, dry), "rsl": LEVEL_DBM})), FADE_DB)


def test_a_link_named_in_its_first_row_alone(log):
    table = two_links("link", "200min")
    table["link"] = table["link"].where(table.index == 0)
    curves = measure(log(table), percent=0.5).curves
    assert curves[["link_id", "att_db"]].to_numpy().tolist() == [["north", 11], ["east", 5.5]]


def test_a_level_that_is_already_net_keeps_its_value(log):
    path = log({"RSL - TSL (dB)": LEVEL_DBM - 10, "TSL": 10 + np.minimum(FADE_DB, 8)})
    assert_allclose(only(path), FADE_DB)


def test_zeros_for_most_of_the_record_are_no_baseline(log):
    lost = (np.arange(200) < 70) | (np.arange(200) > 160)
    assert_allclose(only(log({"rsl": LEVEL_DBM * ~lost})), np.where(lost, np.nan, FADE_DB))


def test_rows_of_a_faster_sensor_are_no_gaps(log):
    level_dbm = np.column_stack([LEVEL_DBM, np.full(200, np.nan)]).ravel()
    times = pd.date_range(TIMES[0], periods=400, freq="30s")
    events = fades(log({"rsl": level_dbm, "rain_mmh": 0}, times=times), threshold=5).events
    assert events.duration_s.tolist() == [13 * 60]


@pytest.mark.parametrize("delay", ["0s", "30s", "170min"])
def test_files_that_overlap_with_other_samples_are_refused(log, tmp_path, delay):
    log({"rsl": LEVEL_DBM}, "1.csv")
    log({"rsl": LEVEL_DBM - 1}, "2.csv", TIMES + pd.Timedelta(delay))
    with pytest.raises(InputError, match=r"1\.csv and 2\.csv cover the same time"):
        measure(tmp_path)


def test_two_links_that_agree_while_it_is_dry_are_not_merged(log, tmp_path):
    wet_db = np.where(FADE_DB > 10, FADE_DB, 0)
    with pytest.raises(InputError, match="repeat a time"):
        measure(log({"att_db": np.r_[wet_db, wet_db / 2]}, times=TIMES.append(TIMES)))
    log({"att_db": wet_db})
    log({"att_db": wet_db / 2}, "log2.csv")
    with pytest.raises(InputError, match="cover the same time"):
        measure(tmp_path)


def test_a_tab_in_a_link_s_name(log):
    table = two_links("link").replace("north", "far\tnorth")
    assert_allclose(only(log(table), link="far north"), FADE_DB)


def test_a_folder_with_repeated_samples_a_readme_and_strays(log, tmp_path):
    log({"rsl": LEVEL_DBM[:120]}, "1.csv", TIMES[:120])
    log({"RSL": LEVEL_DBM[80:]}, "2.csv", TIMES[80:])
    (tmp_path / "README.txt").write_text("Levels of the north link.\n")
    assert_allclose(only(tmp_path), FADE_DB)
    assert load_series(tmp_path).notes.warnings == []

    log({"rsl": LEVEL_DBM}, "east 3.csv", TIMES + pd.Timedelta("1D"))
    (tmp_path / "4.csv.gz").write_bytes(b"\x1f\x8b")
    unread, unlike = load_series(tmp_path).notes.warnings
    assert "4.csv.gz" in unread
    assert "east 3.csv" in unlike
    log({"level": LEVEL_DBM}, "5.csv")
    with pytest.raises(InputError, match=r"5\.csv: It has no column 'rsl'"):
        measure(tmp_path)


def test_a_file_for_each_link_that_names_it(log, tmp_path):
    for name, rows in two_links("link").groupby("link"):
        log(rows, f"{name}.csv")
    att_db = load_series(tmp_path).att_db
    assert_allclose([att_db["north"], att_db["east"]], [FADE_DB, FADE_DB / 2])


@pytest.mark.parametrize(
    ("days", "start_h", "hours"), [(1, 2, 7), (1, 2, 20), (3, 30, 14), (4, 20, 52), (3, 23, 49)]
)
def test_the_receiver_s_floor_is_never_the_baseline(log, days, start_h, hours):
    times = pd.date_range("2024-03-01", periods=1440 * days, freq="1min")
    level_dbm = np.random.default_rng(28).normal(-45, 0.4, len(times)).round(1)
    level_dbm[60 * start_h : 60 * (start_h + hours)] = -90
    path = log({"rsl": level_dbm}, times=times)
    series = load_series(path)
    # The mode of an hour of noise is within two of its deviations.
    assert_allclose(series.att_db["rsl"], -45 - level_dbm, atol=0.8)
    assert "stays for a long time at about -90" in series.notes.warnings[0]
    assert load_series(path, valid="-89,0").observed_s("rsl") == 3600 * (24 * days - hours)


def test_fades_that_reach_the_floor_are_warned_of(log):
    series = load_series(log({"rsl": np.maximum(-45 - 8 * FADE_DB, -85)}))
    assert "15 samples are at its lowest level" in series.notes.warnings[0]


@pytest.mark.parametrize(
    "other",
    [
        "Fade margin (dB)",
        "RSL min (dBm)",
        "RSL_max",
        "RSL avg (dBm)",
        "RSL std",
        "Battery level",
        "Noise level (dBm)",
        "Noise power",
        "Rx threshold (dBm)",
        "Power (W)",
        "Power consumption (W)",
        "Tank level",
        "ODU temperature",
        "ITU attenuation",
    ],
)
def test_other_quantities_are_no_link(log, other):
    assert_allclose(only(log({other: 12 + WOBBLE, "RSL (dBm)": LEVEL_DBM})), FADE_DB)


@pytest.mark.parametrize("name", ["Fade margin (dB)", "TSL (dBm)", "Battery level", "Noise (dBm)"])
@pytest.mark.parametrize("kind", [None, "level"])
def test_another_quantity_alone_is_not_taken(log, name, kind):
    with pytest.raises(InputError, match="--series"):
        measure(log({name: 12 + WOBBLE}), kind=kind)


def test_minima_and_maxima(log):
    extremes = {"RSL min": LEVEL_DBM - 1, "RSL max": LEVEL_DBM + 1}
    assert list(load_series(log(extremes | {"RSL avg": LEVEL_DBM})).att_db) == ["RSL avg"]
    with pytest.raises(InputError, match=r'only the minimum or maximum.*--series "RSL min"'):
        measure(log(extremes))
    assert "overstates" in load_series(log(extremes), series="RSL min").notes.warnings[0]


@pytest.mark.parametrize(
    ("sent", "received"),
    [
        ("tsl", "rsl"),
        ("Tx Power (dBm)", "Rx Level (dBm)"),
        ("tx", "rx_dbm"),
        ("Remote Tx power", "Local RSL"),
        ("TSL 2 (dBm)", "RSL 2 (dBm)"),
    ],
)
def test_power_control_is_undone(log, sent, received):
    boost_db = np.minimum(FADE_DB, 8)
    path = log({sent: 10 + boost_db, received: LEVEL_DBM + boost_db})
    assert_allclose(only(path), FADE_DB)
    assert_allclose(only(path, transmit="none"), FADE_DB - boost_db)


def test_each_link_has_its_own_transmitter(log):
    boost_db = np.minimum(FADE_DB, 8)
    columns = {
        "tsl_2": 10 + boost_db,
        "tsl_1": 3,
        "rsl_1": LEVEL_DBM,
        "rsl_2": LEVEL_DBM + boost_db,
    }
    assert_allclose(list(load_series(log(columns)).att_db.values()), [FADE_DB] * 2)

    ends = ["Local TSL", "Remote TSL", "Local RSL", "Remote RSL"]
    path = log(dict(zip(ends, columns.values(), strict=True)))
    with pytest.raises(InputError, match="--transmit NAME"):
        measure(path)
    att_db = load_series(path, transmit=["Remote TSL", "Local TSL"]).att_db
    assert_allclose(list(att_db.values()), [FADE_DB] * 2)


@pytest.mark.parametrize(
    ("name", "cells", "options"),
    [
        ("rx_mW", 10 ** (LEVEL_DBM / 10), {}),
        ("level_W", 10 ** (LEVEL_DBM / 10 - 3), {}),
        ("Signal (µW)", 10 ** (LEVEL_DBM / 10 + 3), {}),
        ("level", [f"{10 ** (dbm / 10):.6e} mW" for dbm in LEVEL_DBM], {}),
        ("level", [f"{dbm} dBm" for dbm in LEVEL_DBM], {}),
        ("RSL V", LEVEL_DBM, {}),
        ("Level (dBµV)", LEVEL_DBM + 107, {}),
        ("RSL (-dBm)", -LEVEL_DBM, {}),
        ("RSL (dBm)", -LEVEL_DBM, {}),
        ("RSL", -LEVEL_DBM, {"sign": "flip"}),
        ("att_db", -FADE_DB, {"sign": "flip"}),
        ("Path attenuation (dB)", 130 + FADE_DB, {"kind": "level", "sign": "flip"}),
        ("level_db", -FADE_DB, {}),
    ],
)
def test_units_and_signs(log, name, cells, options):
    assert_allclose(only(log({name: cells}), **options), FADE_DB, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("RSSI (V)", 3 - FADE_DB / 20, "not in dB"),
        ("AGC level", 900 - 9 * FADE_DB, "not in dB"),
        ("signal", [f"{3 - db / 20} V" for db in FADE_DB], "not in dB"),
        ("Attenuation (dB/km)", FADE_DB / 5, "not in dB"),
        ("RSL", -LEVEL_DBM, "--sign flip"),
        ("att_db", -FADE_DB, "--sign flip"),
        ("Sky temperature (°C)", 20 + FADE_DB, "kelvin"),
    ],
)
def test_what_is_not_in_decibels_or_has_the_wrong_sign_is_refused(log, name, cells, message):
    with pytest.raises(InputError, match=message):
        measure(log({name: cells}))


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("Signal", 3 - FADE_DB / 20, "has no unit"),
        ("att_db", 130 + FADE_DB, "clear-sky loss"),
        ("rsl", np.r_[-120, -120, LEVEL_DBM[2:]], "2 samples of -120"),
        ("Temperature", 20 + WOBBLE, "brightness temperature"),
    ],
)
def test_a_doubtful_scale_is_warned_of(log, name, cells, message):
    assert message in load_series(log({name: cells})).notes.warnings[0]


@pytest.mark.parametrize(
    ("name", "code"),
    [*(("rsl", code) for code in (-99.9, -99, -128, 0, 99.9)), ("att", 99.9), ("att", -99.9)],
)
@pytest.mark.parametrize("count", [1, 85])
def test_a_code_for_no_value_is_missing_time(log, name, code, count):
    lost = np.arange(200) < count
    series = load_series(log({name: np.where(lost, code, LEVEL_DBM if name == "rsl" else FADE_DB)}))
    assert_allclose(series.att_db[name], np.where(lost, np.nan, FADE_DB))
    assert f"{count} samples of {code:g}" in series.notes.warnings[0]


def test_a_level_that_passes_through_a_code_is_kept(log):
    for clear_dbm in (-93, -99):
        assert_allclose(only(log({"beacon": clear_dbm - FADE_DB})), FADE_DB)


def test_columns_of_one_name_are_told_apart_by_place(log):
    table = pd.DataFrame({"time": TIMES, "a": LEVEL_DBM, "b": -50 - FADE_DB / 2})
    path = log(table.set_axis(["time", "RSL", "RSL"], axis=1))
    assert list(load_series(path).att_db) == ["RSL #2", "RSL #3"]
    assert '--series "#2" or --series "#3"' in cli("measure", path, "--series", "RSL").stderr
    assert_allclose(only(path, series="#3"), FADE_DB / 2)
