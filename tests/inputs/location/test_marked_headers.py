"""Headers whose symbols and short words say what part of a position they hold."""

import pytest
from numpy.testing import assert_allclose

from tests.inputs.reading import advice, register_of, source_of

ENDS = [[-46.63, -23.55], [-46.60, -23.51]]
PARTS = "-23,33,0,-46,37,48,-23,30,36,-46,36,0"
COORDINATES = ("Lat A", "Lon A", "Lat B", "Lon B")


def assert_ends(table, expected=ENDS, **options):
    register = register_of(table, None, 18, **options)
    assert_allclose([register.locations.a[0], register.locations.b[0]], expected, rtol=1e-10)
    assert not register.notes.warnings


@pytest.mark.parametrize(
    "form",
    [
        "{0} °,{0} ',{0} ''",
        "{0} °,{0} ',{0} \"",
        "{0} (º),{0} (′),{0} (″)",
        "{0} DD,{0} MM,{0} SS",
        "{0}_GG,{0}_MM,{0}_SS",
        "{0},MM,SS",
        "{0} °,',''",
    ],
)
def test_marked_parts_are_read(form):
    assert_ends(",".join(map(form.format, COORDINATES)) + f"\n{PARTS}\n")


def test_marks_in_a_second_header_row():
    assert_ends(",,,".join(COORDINATES) + ",,\n" + ",".join(["°,',''"] * 4) + f"\n{PARTS}\n")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Lat A,Lon A,Lat B,Lon B", "23S330000,46W374800,23S303600,46W360000"),
        ("Lat A (N/S),Lon A (E/W),Lat B (N/S),Lon B (E/W)", "23.55S,46.63W,23.51 S,46.60 W"),
        (
            "Latitud A (N/S),Longitud A (E/O),Latitud B (N/S),Longitud B (E/O)",
            "-23.55,-46.63,-23.51,-46.60",
        ),
        ("Lat A,Lon A,Lat B,Lon B,Lat N/S,Lon E/W", "23.55,46.63,23.51,46.60,S,W"),
        ("Lat A (° ' ''),Lon A,Lat 'B',Lon 'B'", "23 33 00 S,-46.63,-23.51,-46.60"),
        ("LAT,LON,TO_LAT,TO_LON,ELEV", "-23.55,-46.63,-23.51,-46.60,35"),
        ("FROM_LAT,FROM_LON,LAT,LON,ELEV", "-23.55,-46.63,-23.51,-46.60,35"),
        ("AP Lat,AP Lon,SM Lat,SM Lon", "-23.55,-46.63,-23.51,-46.60"),
    ],
)
def test_whole_coordinates(header, row):
    assert_ends(f"{header}\n{row}\n")


def test_the_last_packed_digits_are_hundredths_of_a_second():
    table = "Lat A,Lon A,Lat B,Lon B\n23S330450,46W374800,23S303600,46W360000\n"
    assert_ends(table, [[-46.63, -23.55125], ENDS[1]])


def test_a_hemisphere_column_still_serves_degrees_of_an_unknown_name():
    table = "phi,lam,Lat N/S,Lon E/W,elevation_deg\n23.55,46.63,S,W,40\n"
    assert_ends(table, [ENDS[0]] * 2, columns={"lat": "phi", "lon": "lam"})


def test_a_station_with_a_distant_remote_stays_a_station():
    table = "LAT,LON,TO_LAT,TO_LON,ELEV\n-23.55,-46.63,-3.1,-60.0,35\n"
    assert register_of(table, None, 18).locations.is_point.all()


def test_the_radio_of_an_sm_is_at_end_b():
    header = "AP Lat,AP Lon,SM Lat,SM Lon,AP Tx Power (dBm),SM Tx Power (dBm),AP Gain,SM Gain"
    values = register_of(f"{header}\n50,10,50,10.1,20,5,17,25\n", None, 18).values
    fields = ("tx_power_dbm", "tx_power_b_dbm", "gain_a_dbi", "gain_b_dbi")
    assert [values[field][0] for field in fields] == [20, 5, 17, 25]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Lat,p,Lon,q", "48,30,11,15"),
        ("Lat,Lat min,p,Lon,Lon min,q", "48,29,60,11,14,60"),
    ],
)
def test_unused_parts_are_named_and_the_advice_works(header, row):
    table = f"{header},elevation_deg\n{row},40\n"
    warnings = " ".join(register_of(table, None, 18).notes.warnings)
    assert_ends(table, [[11.25, 48.5]] * 2, **advice(warnings))


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("# lat,lon,#1 Design frequency S1", ["lat", "lon", "#1 Design frequency S1"]),
        ("#1 Frequency,lat,# of hops", ["#1 Frequency", "lat", "# of hops"]),
        ("##lat,lon,#", ["lat", "lon", "#"]),
    ],
)
def test_only_a_comment_mark_is_dropped_from_a_header(line, names):
    assert source_of(f"{line}\n1.5,2.5,3.5\n").layer.table.column_names == names
