"""A result begins with what to do now."""

import re

import pytest
from msgspec.structs import replace

from analysis.report.summary import plane_summaries, rotor_rows
from analysis.rotor import Accuracy, Fitting, Job, Plane, Run, solve
from tests.analysis.rotor.jobs import loaded
from tests.support import polar, typed

HEAVY = polar(800, 50)
ROUGH = Accuracy(repeatability_percent=1, resolution=1e-9)


def run(load=0, role=None, *, welded=0, off=0, phase=True, heavy=HEAVY):
    seen = heavy + load + welded + off
    return Run(
        weights=loaded(load, welded), readings=(typed(seen) if phase else abs(seen),), role=role
    )


def job_of(*runs, tolerance_gmm=None):
    plane = Plane(name="I", radius_mm=80, tolerance_gmm=tolerance_gmm)
    return Job(planes=(plane,), runs=runs, accuracy=ROUGH)


TRIALS = run(), run(800)
NO_PHASE = [run(load, phase=False) for load in (0, 800, -800, 800j)]
CASES = [
    (job_of(*TRIALS), r"take the trial weights off, then add 10\.0 g at 230°"),
    (job_of(*TRIALS[::-1]), r"add 10\.0 g at 230°"),
    (
        job_of(*TRIALS, tolerance_gmm=900),
        "nothing to add: the rotor passes as found; take the trial weights off",
    ),
    (
        job_of(*TRIALS, run(160 - HEAVY, "check")),
        r"add 2\.00? g at 180°; the weights of run 3 stay on",
    ),
    (job_of(*TRIALS, run(0, "check", welded=-HEAVY, off=160j)), r"add 2\.00? g at 270°"),
    (
        job_of(*TRIALS, run(160 - HEAVY, "check"), tolerance_gmm=200),
        "nothing more: the rotor passes .*",
    ),
    (
        job_of(*TRIALS, run(-HEAVY, "check")),
        "nothing more: .* too small to place; the weights of run 3 stay on",
    ),
    (job_of(*TRIALS, run(-HEAVY, "check", off=900)), "repeat run 3"),
    (job_of(*NO_PHASE[:3]), r"make a run with only 10 g at 90°, since two answers fit"),
    (
        job_of(*NO_PHASE, run(160 - HEAVY, "check", phase=False)),
        "make a probe run with a further 6 g at 0°, to find where the rest lies",
    ),
    (job_of(run(heavy=0.1), run(800, heavy=0.1)), "nothing to add; take the trial weights off"),
]


@pytest.mark.parametrize(("job", "now"), CASES)
def test_what_to_do_now(job, now):
    assert re.fullmatch(now, plane_summaries(solve(job))[0].now)


@pytest.mark.parametrize("job", [job for job, _ in CASES])
def test_where_metal_may_only_be_removed_nothing_says_add(job):
    target = Plane(name="T", radius_mm=40, holes=8)
    solution = solve(replace(job, fitting=Fitting(remove_only=True), targets=(target,)))
    said = plane_summaries(solution, remove_only=True)[0]
    rows = [*said.figures, *said.placing, *rotor_rows(solution, remove_only=True)]
    notices = [notice.message for notice in solution.warnings + solution.hints]
    assert "add" not in str([said.now, said.headline, said.alternative, rows, notices])


def test_nobody_is_told_to_drill_on_a_side_that_no_run_has_proved():
    job = replace(job_of(*TRIALS[::-1]), fitting=Fitting(remove_only=True))
    assert solve(job).instructions[0].text == (
        "prove the side first, with only a removable weight opposite; after that, remove 10.0 g at 50°"
    )


def test_a_plane_at_its_cap_is_not_told_to_fit_the_weight_again():
    plane = Plane(name="I", radius_mm=80, max_mass_g=5)
    job = replace(job_of(*TRIALS, run(-HEAVY / 2, "check")), planes=(plane,))
    assert re.fullmatch(
        "accept what is left .400 .* no trim .*", plane_summaries(solve(job))[0].now
    )
