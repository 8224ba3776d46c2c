"""While two answers fit: the verdict, and the run that decides."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.rotor import Accuracy, Job, Plane, Run, solve
from tests.analysis.rotor.jobs import loaded
from tests.support import polar

CIRCLE = [polar(400, angle) for angle in range(0, 360, 60)]


def job_of(heavy, loads, tolerance_gmm=None, welded=0):
    runs = tuple(
        Run(weights=loaded(w, welded), readings=(0.01 * abs(heavy + w + welded),)) for w in loads
    )
    plane = Plane(name="I", radius_mm=80, tolerance_gmm=tolerance_gmm)
    return Job(
        planes=(plane,), runs=runs, accuracy=Accuracy(repeatability_percent=0.2, resolution=1e-9)
    )


@pytest.mark.parametrize("size_gmm", [200, 800])
@pytest.mark.parametrize(
    ("tolerance_gmm", "verdict"), [(150, "fail"), (300, "too-close"), (900, "pass")]
)
def test_a_weight_moved_round_a_circle_can_change_parts_with_the_rotor(
    size_gmm, tolerance_gmm, verdict
):
    grade = solve(job_of(polar(size_gmm, 70), CIRCLE, tolerance_gmm)).grade
    (plane,) = grade.planes
    assert sorted([plane.residual_gmm, plane.mirror_gmm]) == approx([200, 800])
    assert grade.verdict == verdict


@pytest.mark.parametrize("size_gmm", [200, 800])
def test_a_check_that_fits_both_answers_is_sized_by_both_constants(size_gmm):
    job = job_of(polar(size_gmm, 0), [*CIRCLE, CIRCLE[3]], 300)
    solution = solve(replace(job, runs=(*job.runs[:-1], replace(job.runs[-1], role="check"))))
    assert solution.grade.verdict == "too-close"
    assert 400 < solution.checks[0].at_most_gmm < 440


@pytest.mark.parametrize("seed", range(30))
def test_the_run_asked_for_is_new_and_decides(seed):
    rng = np.random.default_rng(seed)
    heavy, welded = polar(rng.uniform(500, 900), rng.uniform(25, 65)), polar(100 * (seed % 2), 10)
    loads = [CIRCLE, [0, 400, -400], [0, 400, 400j], [400j, 400 + 400j, -400 + 400j]][seed % 4]
    (notice,) = solve(job_of(heavy, loads, welded=welded)).warnings
    asked = polar(80 * notice.figures["trial_g"], notice.figures["trial_deg"])
    assert min(abs(asked - load) for load in loads) > 1
    (c,) = solve(job_of(heavy, [*loads, asked], welded=welded)).corrections
    assert (c.mirror_angle_deg, c.vector_gmm) == (None, approx(-heavy - welded))


@pytest.mark.parametrize("angle_deg", range(0, 360, 45))
def test_a_weak_answer_never_asks_for_the_run_just_made(angle_deg):
    job = replace(job_of(polar(3000, angle_deg), [0, 400, -400, 400j]), accuracy=Accuracy())
    for _ in range(4):
        (hint,) = (h for h in solve(job).hints if h.code == "weak-answer")
        asked = polar(80 * hint.figures["mass_g"], hint.figures["angle_deg"])
        assert abs(asked - job.planes[0].load_gmm(job.runs[-1].weights)) > 1
        if abs(asked) > 1000:
            break
        job = replace(job, runs=job.runs + job_of(polar(3000, angle_deg), [asked]).runs)


def test_both_answers_include_what_is_welded_on():
    (plane,) = solve(job_of(300 + 400j, [0, 400, -400], 100, welded=100)).grade.planes
    both = (
        polar(plane.residual_gmm, plane.residual_angle_deg),
        polar(plane.mirror_gmm, plane.mirror_angle_deg),
    )
    assert sorted(both, key=np.imag) == approx([400 - 400j, 400 + 400j])
