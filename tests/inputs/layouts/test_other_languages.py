"""Sites, joined coordinates and --where in Portuguese and Spanish."""

from numpy.testing import assert_allclose

from tests.inputs.reading import register_of

ENDS = [[-46.63, -23.55], [-46.60, -23.51]]


def assert_links(register, count):
    assert register.rejections.accepted.tolist() == [True] * count
    assert_allclose([register.locations.a, register.locations.b], [[end] * count for end in ENDS])


def test_names_and_values_need_no_accents():
    sites = (
        "Código da Estação;Nome;Coordenadas\n"
        "SP01;São João;23°33'00\"S 46°37'48\"O\nSP02;Água Branca;23°30'36\"S 46°36'00\"O\n"
    )
    links = (
        "Enlace;Estação de Origem;Estação de Destino;Meio;Situação\n"
        "E1;SAO JOAO;agua branca;Rádio;Em operação\n"
        "E2;Água Branca;São João;Fibra Óptica;Em operação\n"
        "E3;Água Branca;São João;Rádio;Desativado\n"
    )
    assert_links(register_of(links, sites, 18, where=["meio=radio", "situacao!=desativado"]), 1)


def test_joined_coordinates_in_spanish():
    links = (
        "Radioenlace|Ubicación origen|Ubicación destino|Estado\n"
        "R1|23°33′00″ Sur, 46°37′48″ Oeste|23°30′36″ Sur, 46°36′00″ Oeste|En servicio\n"
        "R2|Lat: -23.55 Long: -46.63|Latitud -23.51, Longitud -46.60|En servicio\n"
        "R3|S 23 33 00 / O 46 37 48|-23,51 -46,60|en  servicio\n"
        "R4|23,55° S; 46,63° O|23S303600 46W360000|En servicio\n"
        "R5|||Baja\n"
    )
    assert_links(register_of(links, None, 18, where=["Estado=en servicio"]), 4)
