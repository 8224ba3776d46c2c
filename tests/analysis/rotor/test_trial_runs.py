"""Trial runs as they are made in practice."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import solve
from tests.analysis.rotor.jobs import MATRIX, STANDARD, two_planes
from tests.support import codes, one_plane, polar, run_with, typed


def test_a_trial_weight_that_stays_on():
    unbalance = [polar(500, 30), polar(300, 250)]
    solution = solve(two_planes(unbalance, [(0, 0), (400j, 0), (400j, -350)]))
    assert [-c.vector_gmm for c in solution.corrections] == pytest.approx(unbalance)
    assert [-c.vector_gmm for c in solution.trim] == pytest.approx(np.add(unbalance, [400j, -350]))
    assert codes(solution) == []


def test_one_sensor_at_two_speeds_serves_two_planes():
    unbalance = [polar(500, 30), polar(300, 250)]
    slow, fast = (two_planes(unbalance, STANDARD, MATRIX[row : row + 1]) for row in (0, 1))
    runs = [
        replace(run, speed=name, rpm=rpm)
        for name, rpm, job in (("slow", 900, slow), ("fast", 2000, fast))
        for run in job.runs
    ]
    solution = solve(replace(slow, runs=tuple(runs)))
    assert [-c.vector_gmm for c in solution.corrections] == pytest.approx(unbalance)
    assert codes(solution) == []


def test_a_trial_that_does_next_to_nothing_is_refused_or_warned_of():
    with pytest.raises(InputError, match=r"too light\. Fit about"):
        solve(one_plane(run_with(0, 0, "100@10"), run_with(1, 0, "100.1@10")))
    assert codes(solve(one_plane(run_with(0, 0, "100@10"), run_with(1, 0, "107@10")))) == [
        "small-trial"
    ]


def test_planes_that_act_exactly_alike():
    job = two_planes([500, 200j], STANDARD, np.array([[1, 1], [2j, 2j]]))
    for method in ("least-squares", "min-max"):
        solution = solve(job, method=method)
        assert codes(solution) == ["dependent-planes"]
        assert solution.fewer_planes[0].vector_gmm == pytest.approx(-500 - 200j)


def test_unequal_speeds():
    job = one_plane(run_with(0, 0, "5@10", rpm=1500), run_with(10, 0, "8@70", rpm=1600))
    assert codes(solve(job)) == ["speed-mismatch"]


@pytest.mark.parametrize("phase", [True, False])
def test_the_odd_run_is_named(phase):
    places = [(0, 0), (10, 0), (10, 72), (10, 144), (10, 216), (10, 288)]
    seen = [
        (polar(900, 50) + polar(80 * mass, at)) * (1.4 if at == 72 else 1) for mass, at in places
    ]
    runs = [
        run_with(*place, typed(v) if phase else abs(v))
        for place, v in zip(places, seen, strict=True)
    ]
    (warning,) = solve(one_plane(*runs)).warnings
    assert warning.code == "inconsistent-runs"
    assert "Run 3 is the odd one out" in warning.message


def test_amplitudes_of_mixed_kinds():
    job = one_plane(
        run_with(0, 0, "10@0"),
        run_with(10, 0, f"{9 / math.sqrt(2)}@0", amplitudes="rms"),
        amplitudes="peak-to-peak",
    )
    assert solve(job).corrections[0].vector_gmm == pytest.approx(-1000)


def test_slow_roll_is_subtracted():
    runout, unbalance = polar(30, 200), polar(1000, 40)
    job = one_plane(
        run_with(0, 0, typed(runout), role="slow-roll", rpm=200),
        run_with(0, 0, typed(runout + 0.02j * unbalance), rpm=3000),
        run_with(10, 0, typed(runout + 0.02j * (unbalance + 800)), rpm=3000),
    )
    solution = solve(job)
    assert solution.corrections[0].vector_gmm == pytest.approx(-unbalance)
    assert codes(solution) == ["runout"]


def test_an_unproved_side_is_called_so():
    runs = run_with(0, 0, "1000@40"), run_with(10, 0, typed(polar(1000, 40) + 800))
    assert "No run has proved" in solve(one_plane(*runs)).advice[0]
    proved = solve(one_plane(*runs, run_with(10, 90, typed(polar(1000, 40) + 800j))))
    assert "no run has proved" not in " ".join(proved.advice)
