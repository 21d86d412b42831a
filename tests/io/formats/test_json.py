import json
import random

import pytest
from numpy.testing import assert_allclose

from georain.core.errors import InputError
from georain.io.read import read_source
from tests.io.formats.reading import FAULTS, run, write
from tests.support import GEOD

RECORDS = json.loads((FAULTS / "records.json").read_text())
NODES = {"a": (48.2, 16.37), "b": (48.22, 16.4), "c": (48.185, 16.34)}
RADIO = {"values": {"frequency_ghz": 60}}


def test_records(tmp_path):
    _, links = run(FAULTS / "records.json", tmp_path)
    metres = [GEOD.inv(r["lon_a"], r["lat_a"], r["lon_b"], r["lat_b"])[2] for r in RECORDS]
    assert_allclose(links.length_km * 1000, metres)
    assert (links.link_id.tolist(), links.frequency_ghz.tolist()) == ([1, 2, 3], [60, 60, 24])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.json", "\ufeff" + json.dumps({"errors": [], "result": {"n": 3, "data": RECORDS}})),
        ("x.json", json.dumps([{"properties": record} for record in RECORDS])),
        ("x.jsonl", "\n\n".join(map(json.dumps, RECORDS)) + "\n"),
    ],
    ids=["wrapped", "properties", "lines"],
)
def test_the_forms_of_records(name, text, tmp_path):
    assert read_source(write(tmp_path / name, text)).layer.table.to_pylist() == RECORDS


def test_nested_and_mixed_values(tmp_path):
    text = '[{"a": {"lat": 1.5}, "f": 23, "n": 1e0}, {"f": "18 GHz", "n": [7, 7]}, null]'
    assert read_source(write(tmp_path / "x.json", text)).layer.table.to_pydict() == {
        "a_lat": [1.5, None, None],
        "f": ["23", "18 GHz", None],
        "n": ["1.0", "7", None],
    }


def test_nodes_and_links(tmp_path):
    summary, links = run(FAULTS / "nodes_and_links.json", tmp_path, **RADIO)
    assert_allclose(links.length_km, [3.149, 2.785, 5.919], atol=5e-4)
    assert (links.site_a.tolist(), links.site_b.tolist()) == (list("aab"), list("bcc"))
    assert summary.warnings == []


@pytest.mark.parametrize("seed", range(24))
def test_any_form_of_network_gives_the_same_ends(seed, tmp_path):
    chance = random.Random(seed)
    place = [
        lambda lat, lon: {"lat": lat, "lon": lon},
        lambda lat, lon: {"properties": {"location": {"lng": lon, "lat": lat}}},
        lambda lat, lon: {"Latitud": lat, "Longitud": lon},
        lambda lat, lon: {"geometry": {"type": "Point", "coordinates": [lon, lat]}},
    ][seed % 4]
    key = chance.choice(["id", "node_id", "name", None])
    names = chance.sample(list(NODES), 3)
    nodes = [{key: n, **place(*NODES[n])} for n in names]
    nodes = nodes if key else {n: place(*NODES[n]) for n in names}
    a, b = chance.choice([("source", "target"), ("from", "to"), ("origem", "destino")])
    node_word, link_word = chance.choice([("nodes", "edges"), ("nodos", "enlaces")])
    network = {link_word: [{b: "a", a: "c"}], node_word: nodes}
    document = chance.choice([network, {"collection": [network]}])
    (row,) = read_source(write(tmp_path / "x.json", json.dumps(document))).layer.table.to_pylist()
    assert [(row[f"lat_{end}"], row[f"lon_{end}"]) for end in "ab"] == [NODES["c"], NODES["a"]]


def test_a_link_whose_node_is_in_doubt_is_rejected(tmp_path):
    nodes = [{"id": n, "lat": lat, "lon": lon} for n, (lat, lon) in NODES.items()]
    nodes += [{"id": "c", "lat": 48, "lon": 16}, {"id": "d"}]
    links = [{"source": "a", "target": name} for name in ("b", "z", "c", "d", None)]
    path = write(tmp_path / "x.json", json.dumps({"nodes": nodes, "links": links}))
    assert run(path, tmp_path, **RADIO)[0].rejected_rows == {
        "site_b is not among the nodes": [2],
        "site_b names several nodes, at different positions": [3],
        "site_b names a node with no position": [4],
        "site_b is missing": [5],
    }


def test_the_order_of_bare_coordinates_is_stated_and_can_be_changed(tmp_path):
    nodes = [{"id": name, "coordinates": place} for name, place in NODES.items()]
    network = {"nodes": nodes, "links": [{"source": "a", "target": "b"}]}
    path = write(tmp_path / "x.json", json.dumps(network))
    (warning,) = read_source(path).notes.warnings
    advice = dict(part.strip(" .").split("=") for part in warning.split("--column")[1:])
    assert_allclose(run(path, tmp_path, columns=advice, **RADIO)[1].length_km, 3.149, atol=5e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"f": 1},\n{"f": }]', "not valid JSON.*line 2"),
        ('[{"f": 18, "f": 23}]', "two values for 'f'"),
        ("[1, 2]", "no list of records"),
        ("[]", "has no rows"),
        ('{"nodes": [{"id": 1}], "links": []}', "'links' .* has no rows"),
        ('{"old": [{"f": 1}], "new": [{"f": 2}]}', "several layers.*old, new"),
    ],
)
def test_json_that_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_source(write(tmp_path / "x.json", text))
