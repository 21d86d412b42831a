import json
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pytest
import shapely

import georain
from georain.cli.serve import PROTOCOL, respond

HUB = (-46.65, -23.56)
ENDS = [(-46.62, -23.56), (-46.65, -23.54), (-46.66, -23.57), (-46.64, -23.58)]
IDS = [7, -2, -1, 40]
COLUMNS = {"frequency_ghz": [26.0, 26.0, 26.0, None], "fade_margin_db": [15.0, 40.0, None, 30.0]}


def lines():
    return [shapely.LineString([HUB, end]) for end in ENDS]


def network(**changes):
    columns = [{"name": n, "type": "number", "values": v} for n, v in (COLUMNS | changes).items()]
    wkb = [line.wkb_hex for line in lines()]
    return {"crs": "EPSG:4326", "ids": IDS, "wkb": wkb, "columns": columns}


def ask(operation, **arguments):
    request = {"id": 5, "operation": operation, "arguments": arguments}
    answer = json.loads(respond(json.dumps(request).encode()))
    assert answer.pop("id") == 5
    return answer


def analyse(links=None, held=(), **options):
    return ask("analyse", network=links or network(), options=options, held=held)["result"]


def values(table):
    return {column["name"]: column["values"] for column in table["columns"]}


def direct(**options):
    return georain.predict(gpd.GeoDataFrame(COLUMNS, geometry=lines(), crs=4326), **options)


def test_it_greets_answers_in_order_and_outlives_bad_lines():
    good = {"id": "b", "operation": "recognise", "arguments": {"columns": ["Frequência"]}}
    requests = [b"\xff{", b"", b"[1]", b'{"id": 1, "operation": "analyze"}']
    requests += [
        b'{"id": 2, "operation": "analyse"}',
        json.dumps(good, ensure_ascii=False).encode(),
    ]
    command = [sys.executable, "-m", "georain", "serve"]
    done = subprocess.run(command, input=b"\n".join(requests), capture_output=True, check=True)
    greeting, *answers = map(json.loads, done.stdout.splitlines())

    assert (greeting["version"], greeting["protocol"]) == (georain.__version__, PROTOCOL)
    assert [answer["id"] for answer in answers] == [None, None, 1, 2, "b"]
    assert "not a JSON object" in answers[0]["error"]
    assert "Did you mean analyse?" in answers[2]["error"]
    assert "network" in answers[3]["error"]
    assert answers[4]["result"] == {"frequency_ghz": "Frequência"}


def test_the_figures_are_the_librarys_under_the_callers_ids():
    result, expected = analyse(model="crane"), direct(model="crane", worst=1)
    links, pairs, rejected = (
        values(result["layers"][name])
        for name in ("link_attenuation", "pair_attenuation", "rejected")
    )
    assert links["source_row"] == IDS[:3]
    assert links["att_db_p0_01"] == expected["link_attenuation"]["att_db_p0_01"].tolist()
    assert pairs["diff_db_p0_01"] == expected["pair_attenuation"]["diff_db_p0_01"].tolist()
    assert pairs["wanted_row"] == [IDS[row] for row in expected["pair_attenuation"]["wanted_row"]]
    assert (rejected["source_row"], rejected["reason"]) == ([40], ["frequency_ghz is missing"])
    assert result["counts"] == {"meeting": 1, "failing": 1, "unjudged": 1, "rejected": 1}
    assert "Availability" in result["layers"]["link_attenuation"]["styles"]


def test_only_the_rows_that_changed_are_sent_again():
    first = analyse()["layers"]["link_attenuation"]["digests"]
    edited = network(fade_margin_db=[16.0, 40.0, None, 30.0])
    links = analyse(edited, held=first)["layers"]["link_attenuation"]
    assert (values(links)["source_row"], links["kept"]) == ([7], first[1:])


def test_no_row_is_kept_when_a_column_is_renamed():
    first = analyse(network(mast_m=[1.0] * 4))["layers"]["link_attenuation"]["digests"]
    links = analyse(network(tree_m=[1.0] * 4), held=first)["layers"]["link_attenuation"]
    assert (len(links["digests"]), links["kept"]) == (3, [])


def test_an_empty_network_has_columns_and_no_rows():
    columns = [{"name": name, "type": "number", "values": []} for name in COLUMNS]
    result = analyse({"crs": "EPSG:4326", "ids": [], "wkb": [], "columns": columns})
    assert values(result["layers"]["link_attenuation"])["meets_target"] == []


def test_a_link_has_its_curves_and_every_interferer_worst_first():
    details = ask("inspect", network=network(), options={"percent": [1], "worst": 1}, row=7)
    curves, interferers = details["result"]["curves"], details["result"]["interferers"]
    expected = direct(percent=[1, 0.01, 0.001])
    link = expected["link_attenuation"].iloc[0]
    for stem in ("att_db", "itu_att_db"):
        on_curve = np.interp([1, 0.01, 0.001], curves["percent"], curves[stem])
        assert on_curve == pytest.approx([link[f"{stem}_p{p}"] for p in ("1", "0_01", "0_001")])
    pairs = expected["pair_attenuation"].query("wanted_row == 0")
    assert len(pairs) == 2
    diff_db = [pair["diff_db_p0_01"] for pair in interferers]
    assert diff_db == pytest.approx(sorted(pairs["diff_db_p0_01"], reverse=True))


def test_the_summary_and_the_outage_by_cause_are_the_librarys():
    links = direct()["link_attenuation"]
    summary = analyse()["summary"]
    assert summary["verdicts"] == links["verdict"].value_counts().to_dict()
    assert summary["not_checked"]["terrain"] == len(links)

    minutes = ask("inspect", network=network(), options={}, row=7)["result"]["outage_min_year"]
    # A year has 365.25 days, so 1 % of it is 5,259.6 minutes.
    total, multipath = 5259.6 * links.iloc[0][["total_outage_percent", "multipath_percent"]]
    expected = {"total": total, "rain": total - multipath, "multipath": multipath}
    assert minutes == pytest.approx(expected)


def test_a_rejected_link_has_its_reason():
    details = ask("inspect", network=network(), options={}, row=40)["result"]
    assert (details["link"]["reason"], details["curves"]) == ("frequency_ghz is missing", None)


def test_refusals_name_their_cause():
    assert "no row 3" in ask("inspect", network=network(), options={}, row=3)["error"]
    assert "--model" in ask("analyse", network=network(), options={"model": "x"})["error"]
    assert "no CRS" in ask("analyse", network=network() | {"crs": ""}, options={})["error"]


def test_a_doubtful_column_is_not_guessed():
    result = ask("recognise", columns=["freq", "frequency", "Polarização"])["result"]
    assert result == {"polarization": "Polarização"}


RADIO = {
    "frequency_ghz": [26.0, 38.0, 26.0],
    "tx_power_dbm": [17.0, 17.0, None],
    "gain_a_dbi": [19.0] * 3,
    "gain_b_dbi": [36.0] * 3,
    "threshold_dbm": [-79.0] * 3,
    "azimuth_deg": [None, 90.0, None],
    "sector_width_deg": [None, 60.0, None],
}


def hubs(**changes):
    columns = [{"name": n, "type": "number", "values": v} for n, v in (RADIO | changes).items()]
    wkb = [shapely.Point(HUB).wkb_hex] * 3
    return {"crs": "EPSG:4326", "ids": IDS[:3], "wkb": wkb, "columns": columns}


def test_coverage_is_the_commands_under_the_callers_ids(tmp_path):
    result = ask("coverage", hubs=hubs(), options={"model": "crane", "rain": "zone:P"})["result"]
    frame = gpd.GeoDataFrame(RADIO, geometry=[shapely.Point(HUB)] * 3, crs=4326)
    frame.to_file(tmp_path / "hubs.gpkg")
    plan = georain.coverage(tmp_path / "hubs.gpkg", model="crane", rain="zone:P")
    expected, polygons = gpd.read_file(plan.outputs[0], layer="coverage"), result["coverage"]

    assert values(polygons)["source_row"] == [7, 7, 7, -2, -2, -2]
    for column in ("target_percent", "range_km", "area_km2"):
        assert values(polygons)[column] == expected[column].tolist()
    assert shapely.from_wkb(polygons["wkb"]).tolist() == expected.geometry.tolist()
    assert list(polygons["styles"]) == ["Coverage"]
    (rejected,) = result["rejected"]
    assert rejected["source_row"] == -1
    assert rejected["reason"] == "no usable budget: tx_power_dbm is missing"


def test_coverage_adds_the_hubs_own_targets_where_a_range_can_be_found():
    result = ask("coverage", hubs=hubs(target_percent=[99.995, 99.9999, 99.5]), options={})
    targets = values(result["result"]["coverage"])["target_percent"]
    assert targets == [99.9, 99.99, 99.995, 99.999] * 2


def test_coverage_with_no_usable_hub_has_only_reasons():
    result = ask("coverage", hubs=hubs(frequency_ghz=[None] * 3), options={})["result"]
    assert result["coverage"]["wkb"] == []
    assert [hub["reason"] for hub in result["rejected"]] == ["frequency_ghz is missing"] * 3
    assert "are points" in ask("coverage", hubs=network(), options={})["error"]
