"""Azimuths and elevations that plane geometry gives."""

import numpy as np
from numpy.testing import assert_allclose

from georain import predict_links, predict_stations
from tests.support import star, stations


def test_azimuths_run_clockwise_from_north_up_to_360():
    assert_allclose(predict_links(star([10, 100, 190, 280], 5)).azimuth_deg, [10, 100, 190, 280])


def test_a_higher_station_sees_the_satellite_lower():
    # On the equator, the station, the satellite and the Earth's centre are one plane triangle.
    altitude_km, apart = np.array([0, 4]), np.radians(40)
    rise = np.cos(apart) - (6378.137 + altitude_km) / 42164.17
    found = predict_stations(
        stations([-50, -50], 0, altitude_m=altitude_km * 1000, satellite_lon_deg=-10)
    )
    assert_allclose(found.elevation_deg, np.degrees(np.arctan(rise / np.sin(apart))), atol=1e-6)


def test_the_length_of_a_station_is_the_ground_under_its_path_in_rain():
    found = predict_stations(stations(-46, -23, elevation_deg=30, altitude_m=500), rain_height=4.5)
    assert_allclose(found[["slant_km", "length_km"]], [[8, 4 * np.sqrt(3)]])
