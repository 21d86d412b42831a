"""--where, and the warning that suggests it."""

import pytest
from numpy.testing import assert_allclose

from georain import InputError
from tests.inputs.reading import advice, lengths_km, register_of

TABLE = "lon_a,lat_a,lon_b,lat_b,f,Situação,Rate (>0),code\n" + "".join(
    f"10,50,10.1,50,{rest}\n"
    for rest in ("23,Ativo,1,007", "23.50,em construção,,7", '38,"a,b",3,x', "80,,4,y")
)


def test_the_warning_about_fibre_gives_the_filter():
    files = "not_radio.csv", "not_radio_sites.csv"
    (warning,) = register_of(*files, 60).notes.warnings
    assert "fiber or vpn: 2." in warning
    register = register_of(*files, 60, **advice(warning))
    assert_allclose(lengths_km(register), [1.084, 0.955], atol=5e-4)
    assert register.notes.remarks == ["Rows that --where left out: 2."]
    assert not register.notes.warnings


def test_the_port_of_a_radio_is_not_its_medium():
    table = "lon_a,lat_a,lon_b,lat_b,f,Interface\n10,50,10.1,50,23,fiber\n10,50,10.2,50,23,E1\n"
    assert not register_of(table).notes.warnings


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        (["situação=ATIVO, Em Construcao"], [1, 2]),
        (["Situação != ativo"], [2, 3, 4]),
        (["Situação="], [4]),
        (["Situação!="], [1, 2, 3]),
        (['Situação="a,b"'], [3]),
        (["f=23.5,80"], [2, 4]),
        (["code=7"], [2]),
        (["f>23", "f<=38"], [2, 3]),
        (["#5<23.5"], [1]),
        (["Rate (>0)>=3"], [3, 4]),
    ],
)
def test_the_rows_that_are_kept_keep_their_ids_and_source_rows(where, ids):
    identity = register_of(TABLE, where=where, columns={"link_id": ""}).identity
    assert identity.to_pydict() == {"link_id": ids, "source_row": [n + 1 for n in ids]}


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (["Situaco=Ativo"], "Did you mean 'Situação'"),
        (["f"], "not a condition"),
        (["f>20 GHz"], "plain number"),
        (["f>1+1"], "plain number"),
        (["f=24"], "leaves no row.*23, 23.50, 38, 80"),
        (["f>50", "f<30"], "together with those before it"),
        (["Situação=a,b"], "one value or a list"),
    ],
)
def test_refusals(where, message):
    with pytest.raises(InputError, match=message):
        register_of(TABLE, where=where)


def test_a_misspelled_value_and_a_missing_number_are_named():
    assert "'activo', which no row has" in register_of(TABLE, where="#6!=activo").notes.warnings[0]
    assert "no number there: 1." in register_of(TABLE, where="#7>0").notes.warnings[0]


def test_numbers_in_several_units_are_not_compared():
    with pytest.raises(InputError, match="several units"):
        register_of(TABLE.replace(",38,", ",38000 MHz,"), where="f>30")
