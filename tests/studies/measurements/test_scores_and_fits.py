import json

import numpy as np
import pandas as pd
import pytest
import tomli_w
from numpy.testing import assert_allclose

import georain
from georain import InputError, fit, predict_links, predict_pairs, predict_stations, score
from georain.models.registry import EARTH_SPACE, TERRESTRIAL
from georain.propagation.model_constants import PUBLISHED, as_table
from tests.support import cli, read, reference, save, shared, star, stations

PERCENT = [0.1, 0.03, 0.01, 0.003, 0.001]


def long_form(wide, keep, **stems):
    """A row for each of `wide`'s rows and each percentage."""
    columns = {
        name: wide.filter(regex=f"^{stem}_p").to_numpy().ravel() for name, stem in stems.items()
    }
    return (
        pd.DataFrame(wide)[keep]
        .loc[wide.index.repeat(len(PERCENT))]
        .assign(percent=PERCENT * len(wide), **columns)
    )


def curves(family, count, seed, **options):
    """Curves that follow a model exactly, for paths all over the wetter world."""
    random = np.random.default_rng(seed)
    place, ghz = (
        (random.uniform(-80, -50, count), random.uniform(-35, 45, count)),
        random.uniform(12, 38, count),
    )
    keep = ["link_id", "frequency_ghz", "polarization", "longitude_deg", "latitude_deg"]
    if family == "earth-space":
        points = stations(
            *place, frequency_ghz=ghz, elevation_deg=random.uniform(10, 55, count), altitude_m=0
        )
        return long_form(
            predict_stations(points, percent=PERCENT, **options),
            [*keep, "elevation_deg", "altitude_m"],
            att_db="att_db",
        )
    if family == "terrestrial":
        links = star(0, np.exp(random.uniform(0, 3, count)), place, frequency_ghz=ghz)
        return long_form(
            predict_links(links, percent=PERCENT, **options), [*keep, "length_km"], att_db="att_db"
        )

    links = star(
        random.uniform(0, 360, 2 * count),
        random.uniform(2, 9, 2 * count),
        np.repeat(place, 2, axis=1),
        frequency_ghz=ghz.repeat(2),
    )
    layers = georain.predict(links, percent=PERCENT, **options)
    pairs = layers["pair_attenuation"]
    for role in ("wanted", "interferer"):
        own = layers["link_attenuation"].loc[pairs[f"{role}_row"]].reset_index(drop=True)
        pairs = pairs.join(own.filter(regex="^att_db|length_km").add_prefix(f"{role}_")).assign(
            latitude_deg=own.latitude_deg
        )
    keep = [
        "latitude_deg",
        "frequency_ghz",
        "angle_deg",
        "wanted_length_km",
        "interferer_length_km",
    ]
    return long_form(
        pairs, keep, **{name: name for name in ("diff_db", "wanted_att_db", "interferer_att_db")}
    )


@pytest.fixture
def saved(tmp_path):
    def saved(table):
        table.to_csv(tmp_path / "curves.csv", index=False)
        return tmp_path / "curves.csv"

    return saved


@pytest.mark.parametrize(
    ("family", "options", "count"),
    [
        ("terrestrial", {"model": "crane"}, len(TERRESTRIAL)),
        ("earth-space", {"model": "p618"}, len(EARTH_SPACE)),
        ("differential", {"differential": "gamma"}, 5),
    ],
)
def test_the_model_behind_the_curves_ranks_first_with_no_error(
    saved, tmp_path, family, options, count
):
    done = cli(
        "score", saved(curves(family, 8, 18, **options)), "--json", "--plot", tmp_path / "s.png"
    )
    best, second, *_ = models = json.loads(done.stdout)
    assert (best["model"], len(models)) == (*options.values(), count)
    assert best["rms_db"] < 1e-6 < 0.1 < second["rms_db"]
    assert [(row["percent"], row["rank"]) for row in best["by_percent"]] == [
        (p, 1) for p in PERCENT
    ]


def test_measured_rain_is_used_with_the_gauge_constants(saved):
    row = (
        reference("terrestrial")
        .query("model == 'souza2' and constants == 'gauge' and length_km == 12.8")
        .iloc[0]
    )
    table = pd.DataFrame(
        {"percent": [0.1, 0.01], "rain_mmh": [row.rain_mmh, row.rain_001_mmh], "att_db": [20, 40]}
    )
    values = {"frequency_ghz": 15, "polarization": "H", "length_km": 12.8, "lat": 23}
    models = {
        model["model"]: model
        for model in score(saved(table), values=values, min_percent=0.1).models
    }
    assert_allclose(
        [models["souza2"]["bias_db"], models["souza2"]["v_mean"]],
        [row.att_db - 20, np.log(row.att_db / 20)],
        rtol=1e-5,
    )


def test_the_errors_by_hand(saved):
    table = pd.DataFrame(
        {"percent": [1, 0.1, 0.01, 0.001], "att_db": [0, 5, 20, None], "mine": [1, 10, 10, 9]}
    )
    result = score(saved(table), columns={"predicted_db": "mine"})
    v = np.log([2, 0.5]) * [0.5**0.2, 1]
    expected = {
        "n": 3,
        "bias_db": -4 / 3,
        "rms_db": np.sqrt(42),
        "v_mean": v.mean(),
        "v_std": np.ptp(v) / 2,
    }
    assert {name: result.models[0][name] for name in expected} == pytest.approx(expected)
    assert "att_db is missing: 1, from row 5" in result.observations.notes.warnings[0]


def test_the_openrainer_pairs_give_the_errors_of_an_independent_trial():
    models = score(shared("openrainer_pair_curves.csv")).models
    expected = {
        "souza": (1.6, 4.5),
        "perez-garcia": (0.6, 4.4),
        "lognormal": (-0.1, 3.5),
        "gamma": (-0.7, 3.5),
    }
    for model in (model for model in models if model["model"] != "copula"):
        # The trial's figures have one decimal, and its physical models are good to 0.2 % of 9 dB.
        assert (model["bias_db"], model["rms_db"]) == pytest.approx(
            expected.pop(model["model"]), abs=0.05 + 0.018
        )
    assert not expected


def constants_file(path, family, name, change):
    table = as_table(next(iter(PUBLISHED[family][name].values())))
    table.get("vertical", table).update(change)
    path.write_text(tomli_w.dumps({family: {name: table}}))
    return path


@pytest.mark.parametrize(
    ("family", "name", "change"),
    [
        ("terrestrial", "souza2", {"a1": 60.0, "a2": -0.15, "a5": -0.9}),
        ("terrestrial", "souza1", {"a1": 3.1, "a4": 9.0}),
        ("earth-space", "souza2", {"scale": 150.0, "rain": -0.3, "latitude": 0.1}),
        ("differential", "souza", {"a1": 0.3, "a2": 0.015, "a4": 0.55}),
    ],
)
def test_a_fit_recovers_known_constants_predictions_from_noisy_curves(
    saved, tmp_path, family, name, change
):
    choice = {"differential" if family == "differential" else "model": name}
    truth = constants_file(tmp_path / "truth.toml", family, name, change)
    table, measured = (
        curves(family, 60, 19, constants=truth, **choice),
        "diff_db" if family == "differential" else "att_db",
    )
    table[measured] *= np.random.default_rng(20).lognormal(0, 0.08, len(table))
    result = fit(saved(table), tmp_path / "fit.toml", model=name)
    assert result.after["v_rms"] < 0.09 < 0.13 < result.before["v_rms"]

    expected, refitted = (
        curves(family, 30, 21, constants=c, **choice)[measured]
        for c in (truth, tmp_path / "fit.toml")
    )
    assert np.sqrt(np.mean(np.log(refitted / expected) ** 2)) < 0.025


def test_data_that_determine_little_leave_other_paths_near_the_published_model(saved, tmp_path):
    links = star(np.zeros(6), np.linspace(4, 4.5, 6))
    table = long_form(
        predict_links(links, percent=PERCENT),
        ["frequency_ghz", "polarization", "longitude_deg", "latitude_deg", "length_km"],
        att_db="att_db",
    )
    table.att_db *= np.random.default_rng(22).lognormal(0.1, 0.1, len(table))
    done = cli("fit", saved(table), "-o", tmp_path / "fit.toml", "--plot", tmp_path / "fit.png")
    assert "of the 9 constants" in done.stdout
    ratio = (
        curves("terrestrial", 40, 23, constants=tmp_path / "fit.toml").att_db
        / curves("terrestrial", 40, 23).att_db
    )
    assert 0.8 < ratio.min() < ratio.max() < 1.3


def test_too_few_links_and_models_without_constants_are_refused(saved):
    with pytest.raises(InputError, match="4 independent links"):
        fit(saved(curves("terrestrial", 4, 24)))
    with pytest.raises(InputError, match="souza2, souza1"):
        fit(saved(curves("terrestrial", 6, 24)), model="crane")


def test_a_run_uses_the_file_and_records_it(tmp_path):
    links = star([0, 90], 5)
    doubled = constants_file(tmp_path / "c.toml", "terrestrial", "souza2", {"a1": 2 * 33.31})
    (path,) = georain.run(save(links, tmp_path / "links.gpkg"), constants=doubled).outputs
    plain = predict_links(links)
    assert_allclose(read(path).att_db_p0_01, plain.att_db_p0_01 * 2**plain.alpha)
    assert set(read(path).constants) == {"fitted"}
    assert (
        json.loads(read(path, "georain_run").constants[0])["terrestrial"]["souza2"]["a1"] == 66.62
    )
    with pytest.raises(InputError, match="--model souza2"):
        predict_links(links, constants=doubled, model="souza1")

    doubled.write_text(doubled.read_text() + "[fit]\nrain = 'gauge'\n")
    with pytest.warns(georain.GeorainWarning, match="fitted with gauge rain"):
        predict_pairs(links, constants=doubled)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a10": 1.0}, "exactly these"),
        ({"a1": "big"}, "Give a number"),
        ({"a1": -3.0}, "no attenuation"),
    ],
)
def test_a_bad_constants_file_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        predict_links(
            star(0, 5),
            constants=constants_file(tmp_path / "c.toml", "terrestrial", "souza2", change),
        )
