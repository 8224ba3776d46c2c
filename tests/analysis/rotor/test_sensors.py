"""Sensors that are scaled, left out or dead."""

import pytest

from analysis import InputError
from analysis.rotor import Sensor, solve
from tests.analysis.rotor.jobs import MATRIX, STANDARD, two_planes
from tests.support import codes, one_plane, polar, run_with, typed


def test_a_sensors_scale_changes_the_constant_but_not_the_answer():
    runs = run_with(0, 0, "10@0"), run_with(10, 0, "18@0")
    (c,) = solve(one_plane(*runs, sensors=(Sensor(scale=0.5, unit="mm"),))).corrections
    assert (c.unbalance_gmm, c.stand_constant) == pytest.approx((1000, 0.005))


def test_a_sensor_that_is_left_out_or_dead_does_not_steer_the_answer():
    unbalance = polar(800, 70)
    places = [(0, 0, 9), (10, 0, 1), (10, 180, 17), (10, 90, 12)]

    def solved(junk_scale, phase=False, **keys):
        seen = [unbalance + polar(80 * m, at) for m, at, _ in places]
        runs = [
            run_with(
                m,
                at,
                *(
                    (f"{junk * junk_scale}@{junk}", typed(v))
                    if phase
                    else (junk * junk_scale, abs(v))
                ),
            )
            for (m, at, junk), v in zip(places, seen, strict=True)
        ]
        solution = solve(one_plane(*runs, **keys))
        assert solution.corrections[0].vector_gmm == pytest.approx(-unbalance, rel=1e-4)
        return codes(solution)

    left_out = Sensor(weight=0), Sensor()
    assert solved(500, sensors=left_out) == solved(500, phase=True, sensors=left_out) == []
    assert solved(0.001) == ["dead-sensor"]


def test_two_planes_with_a_dead_sensor_are_refused():
    with pytest.raises(InputError, match="sensor 2 shows next to nothing"):
        solve(two_planes([500, 200j], STANDARD, MATRIX * [[1], [1e-4]]))
