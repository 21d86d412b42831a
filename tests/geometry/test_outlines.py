import numpy as np
import pytest
import shapely

from georain.geometry.outlines import outline


def test_a_smooth_level_gives_its_own_contour():
    row, column = np.mgrid[-40:41, -40:41]
    circle = outline(30.3 - np.hypot(row, column))
    radius = np.hypot(*(shapely.get_coordinates(circle) - 40).T)
    assert radius == pytest.approx(30.3, abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_it_is_valid_and_holds_exactly_the_chosen_centres(seed):
    random = np.random.default_rng(seed)
    level = random.choice([np.nan, -np.inf, -5, -1e-9, 0, 1e-9, 2, 7], (30, 40))
    area = outline(level)
    row, column = np.indices(level.shape)
    assert area.is_valid
    assert (shapely.contains_xy(area, column, row) == (level >= 0)).all()


def test_no_pixel_gives_an_empty_area():
    assert outline(np.full((2, 2), np.nan)).is_empty
