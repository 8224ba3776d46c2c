"""Runs that are mistyped, copied or at odds with the others."""

import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Job, Plane, Run, Weight, solve
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.signals.recording import Channel, Recording
from tests.support import codes, one_plane, polar, run_with, typed

PLACES = [(0, 0), (10.5, 0), (10.5, 180), (10.5, 90), (10.5, 270)]
# The last should have been 64.
MISTYPED = one_plane(*(run_with(*p, a) for p, a in zip(PLACES, (32, 51, 40, 8, 6), strict=True)))


def with_runs(job, *runs):
    return replace(job, runs=(*job.runs, *runs))


def test_two_runs_that_cannot_both_be_right_are_named():
    solution = solve(MISTYPED)
    (setup,) = solution.setups
    assert (setup.suspect_runs, setup.remedy.action) == ([4, 5], "repeat")
    assert (solution.corrections[0].status, codes(solution)) == ("disputed", ["inconsistent-runs"])
    assert solution.advice == []


@pytest.mark.parametrize("repeat", [run_with(10.5, 270, 64), run_with(10.5, 90, 8)])
def test_a_repeat_of_either_finds_the_wrong_one(repeat):
    remedy = solve(with_runs(MISTYPED, repeat)).setups[0].remedy
    assert (remedy.action, remedy.runs) == ("discard", [5])


def test_with_phase_one_run_to_spare_suspects_all():
    seen = ["1000@0", "1800@0", "900@90"]
    runs = [run_with(10 * bool(n), 180 * (n - 1), reading) for n, reading in enumerate(seen)]
    assert solve(one_plane(*runs)).setups[0].suspect_runs == [1, 2, 3]


@pytest.mark.parametrize(
    ("phase", "count"), [(True, 3), (True, 4), (False, 3), (False, 4), (False, 5)]
)
@pytest.mark.statistical
def test_a_lost_decimal_point_is_named_and_asks_for_no_heavier_weight(phase, count):
    rng = np.random.default_rng(count)
    for _ in range(12):
        unbalance = polar(rng.uniform(500, 1200), rng.uniform(0, 360))
        seen = [0.004 * (unbalance + polar(80 * mass, at)) for mass, at in PLACES[:count]]
        seen = [v * (1 + 0.01 * complex(*rng.normal(size=2))) for v in seen]
        wrong = rng.choice([n for n, v in enumerate(seen) if abs(v) > 2])
        seen[wrong] *= float(rng.choice([10, 100]))
        runs = [
            run_with(*p, typed(v) if phase else abs(v)) for p, v in zip(PLACES, seen, strict=False)
        ]
        try:
            solution = solve(one_plane(*runs))
            suspects, said = solution.setups[0].suspect_runs, str(solution.warnings)
        except RunsDisagreeError as error:
            suspects, said = error.dispute.suspects, str(error)
        assert wrong + 1 in suspects
        assert "Fit about" not in said


def test_a_lost_point_singles_its_run_out():
    runs = [run_with(*p, a) for p, a in zip(PLACES, (32, 5.1, 4.0, 0.8), strict=False)]
    solution = solve(one_plane(*runs))
    assert solution.setups[0].suspect_runs == [1]
    assert "decimal point" in solution.warnings[0].message


def test_a_lost_point_in_one_plane_does_not_make_the_other_trial_look_light():
    def run(plane, *readings):
        return run_with(10 * bool(plane), 0, *readings, plane=plane)

    planes = tuple(Plane(name=name, radius_mm=80) for name in "AB")
    runs = run("", "5.1@0", "4@90"), run("A", "88@20", "7@100"), run("B", "8@40", "4.1@91")
    solution = solve(Job(planes=planes, runs=runs))
    assert solution.setups[0].suspect_runs == [2]
    assert "small-trial" not in codes(solution)


def test_a_wrong_check_is_repeated_and_then_discarded():
    job = one_plane(
        run_with(0, 0, "10@0"), run_with(10, 0, "18@0"), run_with(12.5, 180, "9@0", role="check")
    )
    assert solve(job).setups[0].remedy.action == "repeat"
    remedy = solve(with_runs(job, run_with(12.5, 180, "0.9@0", role="check"))).setups[0].remedy
    assert (remedy.action, remedy.runs) == ("discard", [3])
    # If the check holds, it is a trial run that is wrong.
    assert solve(with_runs(job, job.runs[-1])).setups[0].remedy.runs == [1]


def test_a_balanced_rotor_is_told_from_a_weak_answer():
    balanced = solve(one_plane(run_with(0, 0, "0.1@30"), run_with(10, 0, "8@0")))
    assert (balanced.corrections[0].status, balanced.setups[0].remedy) == ("negligible", None)
    weak = solve(one_plane(run_with(0, 0, "100@10"), run_with(1, 0, "105@10")))
    assert (weak.corrections[0].status, weak.setups[0].remedy.action) == ("weak", "add-run")


@pytest.mark.parametrize("second", ["bare.csv", "./bare.csv"])
def test_one_recording_for_two_runs_is_refused(second):
    time_s = np.arange(2000) / 1000

    def recording():
        return Recording(time_s=time_s, channels=(Channel(name="x", values=np.sin(90 * time_s)),))

    trial = Weight(plane="I", mass_g=10, angle_deg=0)
    job = one_plane(Run(recording="bare.csv"), Run(weights=(trial,), recording=second))
    with pytest.raises(InputError, match="Runs 1 and 2"):
        solve(job, {"bare.csv": recording(), second: recording()})
