import pytest

from analysis.vectors import angle_doubt_deg, angle_of, degrees_apart


@pytest.mark.parametrize(
    ("first", "second", "apart"), [(10, 350, 20), (350, 10, 20), (0, 180, 180), (725, 0, 5)]
)
def test_angles_are_apart_by_the_shorter_way(first, second, apart):
    assert degrees_apart(first, second) == apart


def test_an_angle_lies_from_0_to_under_360():
    assert [angle_of(v) for v in (-1j, -1, 1 - 1e-16j)] == [270, 180, 0]


@pytest.mark.parametrize(
    ("size", "radius", "doubt_deg"), [(2, 1, 30), (1, 1, 180), (1, 0, 0), (0, 0, 0)]
)
def test_an_angle_is_open_once_the_radius_reaches_the_origin(size, radius, doubt_deg):
    assert angle_doubt_deg(size, radius) == pytest.approx(doubt_deg)
