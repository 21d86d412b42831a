"""What is written, read and offered agrees with the declarations of fields, columns and options."""

from contextlib import nullcontext

import click
import pandas as pd
import pytest

import georain
from georain.cli import main
from georain.core import names
from georain.core.columns import COLUMNS, find_column, is_reserved
from georain.core.declared_options import options_of
from georain.core.fields import FIELD, QUANTITIES, SPECTRUM_FIELDS, Applies, is_field, value_fields
from georain.inputs.logs.options import LogOptions
from georain.io.parsing.units import CONVERSIONS
from tests.studies.verdict.hills import ridge
from tests.support import BUDGET, ROOT, SAO_PAULO, STATION_BUDGET, read, save, star, stations


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The names in each layer, from runs that have every optional result."""
    folder = tmp_path_factory.mktemp("declared")
    links = star([0, 40, 80], [2, 3, 0], required_si_db=10, frequency_b_ghz=22, **BUDGET)
    links["radio"] = ["etsi-limits", None, None]
    links.loc[0, ["threshold_dbm", "required_si_db"]] = None
    sky = stations([-46, -45, -44], -23, **STATION_BUDGET, diversity_group=["a", "a", None])
    sky[["satellite_lon_deg", "orbit_km", "inclination_deg"]] = [[-70, None, None]] * 2 + [
        [None, 550, 53]
    ]
    inputs = [
        save(links, folder / "links.gpkg"),
        save(sky, folder / "sky.gpkg"),
    ]
    georain.run(inputs, folder / "run.gpkg", dem=ridge(folder, 1, 10))
    layers = [(n, read(folder / "run.gpkg", n)) for n in names.RESULT_LAYERS if n != names.RUN]
    hubs, homes = (pd.read_csv(ROOT / "examples" / f"{n}.csv") for n in ("hubs", "prospects"))
    dem = str(folder / "ridge.tif")
    layers += georain.predict_coverage(hubs.head(1), target=99.99).items()
    mast = hubs.head(1).assign(height_m=30, height_b_m=10)
    layers += georain.predict_coverage(mast, target=99.99, dem=dem).items()
    layers += georain.predict_connections(hubs, homes, dem=dem, diversity=True).items()
    georain.channels(inputs[0], folder / "plan.gpkg", channels=23, polarizations="V")
    plan = read(folder / "plan.gpkg", names.CONNECTED)
    layers.append((names.CONNECTED, plan.filter(regex="channel|planned|previous")))
    georain.routes(inputs, folder / "routes.gpkg", core=SAO_PAULO, candidates=inputs[0])
    for layer in (names.SITES, names.LINK_COSTS, names.CANDIDATES):
        frame = read(folder / "routes.gpkg", layer).rename(columns={"input_radio": "radio"})
        layers.append((layer, frame.drop(columns=["frequency_ghz"], errors="ignore")))
    return [(layer, name) for layer, frame in layers for name in frame if name != "geometry"]


def test_every_column_that_is_written_is_declared_or_an_input(written):
    def is_declared(layer, name):
        return (column := find_column(name)) and layer in column.layers

    assert [pair for pair in written if not (is_declared(*pair) or is_field(pair[1]))] == []


def test_every_declared_column_is_written(written):
    found = {(layer, column.name) for layer, name in written if (column := find_column(name))}
    assert {(layer, c.name) for c in COLUMNS.values() for layer in c.layers} - found == set()


@pytest.mark.parametrize(
    ("name", "reserved"),
    [
        ("outage_percent", True),
        ("ATT_DB_P0_3", True),
        ("worst_interferer_id", True),
        ("att_db", False),
        ("frequency_ghz", False),
        ("latitude_deg", False),
        ("range_km", False),
    ],
)
def test_the_names_of_results_are_reserved(name, reserved):
    assert is_reserved(name) is reserved


@pytest.mark.parametrize("field", [f for f in FIELD.values() if f.unit], ids=lambda f: f.name)
def test_a_numeric_field_has_bounds_and_a_known_unit(field):
    assert field.unit in CONVERSIONS
    assert -1e6 < field.low < field.high < 1e6
    assert set(field.overridden_by) <= set(FIELD)


@pytest.mark.parametrize(
    "name", [name for name in value_fields(Applies.PATH | Applies.PAIR) if name in QUANTITIES]
)
def test_every_field_of_a_path_is_read_and_checked(name):
    field = FIELD[name]
    is_station = field.applies == Applies.STATION
    frame = stations(-46, -23, elevation_deg=40.0) if is_station else star(0, 2)
    wrong = frame.assign(**{name: field.high + 1})
    if field in SPECTRUM_FIELDS or name == "sector_width_deg":
        with pytest.warns(georain.GeorainWarning, match=f"{name} is not a number from"):
            assert len(georain.predict_links(wrong)) == 1
        return
    with pytest.warns() if name == "elevation_deg" else nullcontext():
        (reason,) = georain.predict(wrong)["rejected"]["reason"]
    assert reason.startswith(f"{name} is outside")


@pytest.mark.parametrize("declared", [georain.Options, LogOptions])
def test_every_option_is_a_flag_of_its_commands(declared):
    for option in options_of(declared).values():
        for name in option.commands.split():
            command = main.get_command(click.Context(main), name)
            assert {p.name: p.opts for p in command.params}[option.name] == [option.flag]
