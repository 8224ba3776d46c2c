"""Sensors that are scaled, left out or dead."""

import numpy as np
import pytest

from analysis import InputError
from analysis.rotor import Run, Sensor, solve
from analysis.rotor.readings import require_own_recordings, scaled
from analysis.signals import Channel, Recording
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


def recorded(values, edges_s=None, **keys):
    channel = Channel(name="v", values=np.array(values, dtype=float), **keys)
    return Recording(time_s=np.arange(16.0), channels=(channel,), edges_s=edges_s)


@pytest.mark.parametrize(
    ("sensor", "expected"),
    [
        (Sensor(scale=2), ("V", "velocity")),
        (Sensor(scale=2, unit="g", kind="acceleration"), ("g", "acceleration")),
    ],
)
def test_a_scale_applies_to_the_samples_and_to_their_range(sensor, expected):
    recording = recorded([3] * 16, unit="V", kind="velocity", full_scale=5)
    (channel,) = scaled(one_plane(sensors=(sensor,)), recording).channels
    assert (channel.values[0], channel.full_scale, channel.unit, channel.kind) == (6, 10, *expected)


def test_recordings_are_copies_only_if_samples_and_pulses_are_alike_and_not_silent():
    job = one_plane(Run(recording="a"), Run(recording="b"))
    wave, edges_s = range(16), np.array([1.0, 2.0])
    for other in (recorded(wave), recorded(wave, edges_s + 1), recorded([*wave[1:], 0], edges_s)):
        require_own_recordings(job, [1, 2], {"a": recorded(wave, edges_s), "b": other})
    require_own_recordings(job, [1, 2], {"a": recorded([0] * 16), "b": recorded([0] * 16)})
    with pytest.raises(InputError, match="the same samples"):
        require_own_recordings(
            job, [2], {"a": recorded(wave, edges_s), "b": recorded(wave, edges_s)}
        )


@pytest.mark.parametrize(("size", "warned"), [(4, []), (6, ["runout"])])
def test_each_sensor_loses_its_own_runout_which_is_warned_of_past_half_the_reading(size, warned):
    runout, response = np.array([size, 1j]), np.array([0.01, 0.002j])
    slow = [
        Run(role="slow-roll", readings=tuple(map(typed, (runout + off).tolist())))
        for off in (1, -1)
    ]
    unbalance = 1000 - 100 * size
    runs = [
        run_with(g, 0, *map(typed, (runout + response * (unbalance + 80 * g)).tolist()))
        for g in (0, 10)
    ]
    solution = solve(one_plane(*slow, *runs))
    assert (solution.corrections[0].vector_gmm, codes(solution)) == (
        pytest.approx(-unbalance),
        warned,
    )
    with pytest.raises(InputError, match="with phase"):
        solve(one_plane(Run(role="slow-roll", readings=(1, 1)), *runs))
