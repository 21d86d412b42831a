"""The table of modes and the capacities, against runs that know nothing of radios."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from distributed import LocalCluster
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import georain
from georain.io.read_results import open_results
from tests.studies.interference.networks import point_to_point, sectors
from tests.support import DESERT, assert_valid_geopackage, save, star

# The noise, which is the threshold less the required S/I, differs by 9 dB between these modes.
MODES = pd.DataFrame(
    {
        "radio": "R",
        "mode": ["low", "middle", "=high"],
        "capacity_mbps": [40.0, 130, 220],
        "threshold_dbm": [-84.0, -72, -60],
        "required_si_db": [12.0, 19, 27],
        "tx_power_dbm": [22.0, 20, 16],
    }
)


@pytest.fixture(scope="module")
def radios(tmp_path_factory):
    path = tmp_path_factory.mktemp("radios") / "radios.csv"
    MODES.to_csv(path, index=False)
    return path


def network(seed=3):
    """Sectors, and hops whose two directions differ; with no thresholds or powers."""
    hops = point_to_point(16, seed).assign(frequency_b_ghz=lambda t: t.frequency_ghz + 1.008)
    links = pd.concat([hops, sectors(2, 8, seed)], ignore_index=True)
    return links.drop(columns=["threshold_dbm", "required_si_db", "tx_power_dbm"])


def of_mode(table, name):
    return table[table["mode"] == name]


def assert_same_figures(rows, links, rtol):
    assert_allclose(rows.mode_margin_db, np.fmin(links.margin_ab_db, links.margin_ba_db))
    assert_allclose(rows.total_outage_percent, links.total_outage_percent, rtol=rtol)
    assert list(rows.total_outage_bound) == list(links.total_outage_bound)


@pytest.mark.parametrize("options", [{}, {"model": "p530-17", "wet_snow": True}])
def test_each_mode_equals_a_run_with_its_values(radios, options):
    links, options = network(), options | {"interference": "none", "differential": "none"}
    links = pd.concat([links, star(0, 40, frequency_ghz=7, gain_dbi=38, link_id="long")])
    links = links.reset_index(drop=True)
    # At 18 dBm, end b is the weaker in the low modes, and equal to end a in the highest.
    given = links.assign(radio="R", required_mbps=200, tx_power_dbm=22, tx_power_b_dbm=18)
    table = georain.predict(given, radios=radios, **options)["link_modes"]
    for mode in MODES.itertuples():
        powers = {"tx_power_dbm": mode.tx_power_dbm, "tx_power_b_dbm": min(mode.tx_power_dbm, 18)}
        plain = links.assign(threshold_dbm=mode.threshold_dbm, **powers)
        assert_same_figures(
            of_mode(table, mode.mode), georain.predict_links(plain, **options), 1e-6
        )
        assert (of_mode(table, mode.mode).mode_power_dbm == mode.tx_power_dbm).all()


@pytest.mark.parametrize("required_mbps", [0, 100])
def test_each_mode_equals_a_run_with_its_values_under_interference(radios, required_mbps):
    links = network()
    layers = georain.predict(links.assign(radio="R", required_mbps=required_mbps), radios=radios)
    table = layers["link_modes"]
    for mode in MODES.itertuples():
        plain = links.assign(
            threshold_dbm=mode.threshold_dbm,
            required_si_db=mode.required_si_db,
            tx_power_dbm=22,
            power_backoff_db=22 - mode.tx_power_dbm,
        )
        heard, alone = (georain.predict_links(plain, interference=i) for i in ("all", "none"))
        assert (heard.total_outage_percent > 1.2 * alone.total_outage_percent).sum() >= 3
        # Which weak interferers are lumped depends on the noise of the judged mode. That may move
        # the fade by 0.1 dB, which is about 3 % of an outage.
        assert_same_figures(of_mode(table, mode.mode), heard, 0.03)
    assert_same_figures(table[table.is_judged], layers["link_attenuation"], 1e-9)


def test_the_mean_capacity_is_that_of_a_simulated_year(radios):
    link = star(0, 3, gain_dbi=33, radio="R", target_percent=99.99)
    result = georain.predict(link, radios=radios, model="p530-17")
    found, margin_db = result["link_attenuation"].iloc[0], result["link_modes"].mode_margin_db

    percent = np.geomspace(1e-3, 1, 40)
    curve = georain.predict_links(link[["geometry", "frequency_ghz", "polarization"]],
                                  percent=percent.tolist(), model="p530-17")  # fmt: skip
    curve_db = np.sort(curve.filter(regex="^att_db_p").iloc[0])[::-1]
    minutes = (np.arange(525_600) + 0.5) / 5256
    fade_db = np.interp(np.log(minutes), np.log(percent), curve_db, right=0)
    works = fade_db[:, None] < margin_db.to_numpy()
    capacity_mbps = (works * MODES.capacity_mbps.to_numpy()).max(axis=1)

    assert_allclose(220 - found.mean_capacity_mbps, 220 - capacity_mbps.mean(), rtol=0.02)
    assert found.kept_capacity_mbps == np.quantile(capacity_mbps, 1e-4) == 130
    assert found.mean_capacity_bound == ""


def test_the_capacities_at_the_extremes(radios):
    links = pd.concat(
        [
            star(0, 1, hub=DESERT, gain_dbi=30),
            star(0, 3, gain_dbi=5),
            star(0, 3, gain_dbi=19.2),
            star(0, 3),
            star(0, 3, gain_dbi=30, fade_margin_db=20, tx_power_dbm=-5),
        ],
        ignore_index=True,
    ).assign(radio=["R", "R", "R", "R", None])
    with pytest.warns(georain.GeorainWarning, match="--radios was not used"):
        assert "link_modes" not in georain.predict(links.drop(columns="radio"), radios=radios)
    layers = georain.predict(links, radios=radios, interference="none")
    found = layers["link_attenuation"]
    assert_allclose(found.kept_capacity_mbps, [220, 0, 0, np.nan, np.nan])
    assert_allclose(found.mean_capacity_mbps[[0, 1, 3, 4]], [220, 0, np.nan, np.nan], atol=1e-3)
    assert list(found.mean_capacity_bound) == ["", "", "<", "", ""]
    assert list(layers["link_modes"].index.unique()) == [0, 1, 2, 3]


def test_a_given_margin_is_that_of_the_judged_mode(radios):
    link = star(0, 3, radio="R", required_mbps=100, fade_margin_db=30)
    table = georain.predict(link, radios=radios)["link_modes"]
    assert_allclose(table.mode_margin_db, [30 + 12 + 2, 30, 30 - 12 - 4])


@pytest.mark.parametrize("seed", [1, 2])
def test_what_can_only_lower_the_capacity(seed):
    links = network(seed).assign(radio="etsi-limits", tx_power_dbm=20)

    def computed(links, **options):
        layers = georain.predict(links, differential="none", **options)
        outage = layers["link_modes"].total_outage_percent.to_numpy().reshape(len(links), -1)
        assert (np.diff(outage, axis=1) >= 0).all()
        return layers["link_attenuation"][["kept_capacity_mbps", "mean_capacity_mbps"]]

    alone = computed(links, interference="none")
    for worse in (
        computed(links),
        computed(links.assign(tx_power_dbm=17), interference="none"),
        computed(links.assign(target_percent=99.999), interference="none"),
    ):
        assert (worse <= alone + 1e-9).all(axis=None)
        assert (worse < alone).any(axis=None)
    assert_frame_equal(computed(links.assign(required_mbps=20), interference="none"), alone)


@pytest.mark.parametrize("output", ["out.gpkg", "out.csv", "out.parquet", "out.xlsx", None])
def test_the_table_is_in_every_format_and_a_rerun_repeats_it(radios, tmp_path, output):
    links = network().assign(radio="R", required_mbps=100)
    expected = georain.predict(links, radios=radios)
    source = save(links, tmp_path / "in.gpkg", VERSION="1.2")
    target = tmp_path / output if output else source
    georain.run(source, output and target, in_place=not output, radios=radios)
    if target.suffix == ".gpkg":
        assert_valid_geopackage(target)
        table = pyogrio.read_dataframe(target, layer="link_modes")
        with open_results(target) as results:
            assert results.count("link_modes") == len(table)
    elif target.suffix == ".xlsx":
        table = pd.read_excel(target, sheet_name="link_modes")
        assert table["mode"][2] == "=high"
    else:
        read = pd.read_csv if target.suffix == ".csv" else pd.read_parquet
        table = read(target.with_suffix(f".link_modes{target.suffix}"))
    assert_allclose(table.total_outage_percent, expected["link_modes"].total_outage_percent)

    layer = "link_attenuation" if target.suffix in (".gpkg", ".xlsx") else None
    summary = georain.run(target, tmp_path / "again.gpkg", layer=layer, radios=radios)
    assert summary.warnings == []
    again = pyogrio.read_dataframe(tmp_path / "again.gpkg", layer="link_modes")
    assert_allclose(again.total_outage_percent, table.total_outage_percent, rtol=1e-6)


@pytest.fixture(scope="module")
def address():
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize(
    ("name", "with_radio", "options"),
    [("R", 20, {}), ("R", 32, {"interference": "none"}), ("etsi-limits", 9, {"radios": None})],
)
def test_a_cluster_agrees(radios, address, tmp_path, monkeypatch, name, with_radio, options):
    monkeypatch.setenv("GEORAIN_PARTITION_ROWS", "8")
    links, options = network().assign(tx_power_dbm=21.0), {"radios": radios, **options}
    links["radio"] = pd.Series([name] * with_radio, dtype=object)
    links["threshold_dbm"] = np.where(links.radio.isna(), -75, np.nan)
    links.to_parquet(source := tmp_path / "links.parquet", index=False)
    one = georain.run(source, tmp_path / "one.parquet", **options)
    many = georain.run(source, scheduler=address, **options)
    for summary in (one, many):
        summary.remarks.sort()
    assert replace(many, outputs=(), worst=[]) == replace(one, outputs=(), worst=[])
    files = many.outputs[0] / "link_modes", tmp_path / "one.link_modes.parquet"
    assert_frame_equal(*map(pd.read_parquet, files), rtol=1e-9)
    files = many.outputs[0] / "link_attenuation", tmp_path / "one.parquet"
    assert_frame_equal(*map(gpd.read_parquet, files), rtol=1e-9)
    assert georain.run(source, scheduler=address, overwrite=True, **options).links == len(links)
