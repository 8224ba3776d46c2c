"""A test weight that goes round the rotor."""

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.report.summary import plane_summaries
from analysis.rotor import Job, Plane, Run, Sensor, Weight, solve
from tests.analysis.rotor.jobs import HEAVY, RESPONSE, STANDARD, loaded, two_planes
from tests.support import codes, polar, typed

PLANE = Plane(name="I", radius_mm=80, tolerance_gmm=100)


def checked(left, *, phase, places=(*range(0, 360, 60), 0), moved=0, gain=1, welded=0, **keys):
    """`moved` changes the rotor after its check, and `gain` the stand."""

    def run(seen, weights, role=None):
        return Run(
            weights=weights,
            role=role,
            readings=(typed(RESPONSE * seen) if phase else abs(RESPONSE * seen),),
        )

    runs = [run(HEAVY + w, loaded(w)) for w in (0, 800, -800, 800j)]
    runs.append(run(left, loaded(-HEAVY), "check"))
    for at in places:
        weights = (*loaded(-HEAVY, welded), Weight(plane="I", mass_g=150 / 80, angle_deg=at))
        runs.append(run(gain * (left + moved + polar(150, at)), weights, "residual"))
    return solve(Job(**{"planes": (PLANE,), "runs": tuple(runs), **keys}))


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.parametrize(("size", "verdict"), [(40, "pass"), (190, "fail")])
def test_it_finds_the_residual_on_either_side_of_the_test_weight(phase, size, verdict):
    solution = checked(polar(size, 70), phase=phase, gain=1.1)
    (circle,) = solution.residual_checks
    assert (circle.residual_gmm, circle.angle_deg, circle.places) == approx((size, 70, 6), abs=0.01)
    assert (circle.closure_percent, circle.runs) == (approx(0), list(range(6, 13)))
    assert (solution.grade.verdict, solution.checks[0].located) == (verdict, True)
    assert solution.trim[0].vector_gmm == approx(-polar(size, 70), abs=0.01)
    assert plane_summaries(solution)[0].now.startswith("take the test weight off; then")


@pytest.mark.parametrize("phase", [True, False])
def test_a_check_run_that_it_contradicts_cannot_pass_the_rotor(phase):
    assert checked(5, phase=phase, places=()).grade.verdict == "pass"
    solution = checked(5, phase=phase, moved=120j)
    assert (solution.grade.verdict, codes(solution)) == ("too-close", ["residual-differs"])


def test_the_readings_lie_within_12_percent_up_to_that_share_of_the_test_weight():
    within = [
        checked(size, phase=False, places=range(0, 360, 30)).residual_checks[0] for size in (17, 19)
    ]
    assert [circle.within_umar_limit for circle in within] == [True, False]


@pytest.mark.parametrize(
    "places", [range(0, 300, 60), range(0, 180, 30), (0, 50, 120, 180, 240, 300)]
)
@pytest.mark.parametrize(
    ("moved", "more", "verdict"), [(10, [], "pass"), (100, ["residual-differs"], "too-close")]
)
def test_an_unfinished_circle_changes_no_figure_but_can_contradict_the_check(
    places, moved, more, verdict
):
    solution = checked(40, phase=False, places=places, moved=moved)
    assert (codes(solution), solution.residual_checks) == ([*more, "residual-unfinished"], [])
    assert solution.checks[0].residual_gmm == approx(40)
    assert solution.grade.verdict == verdict


def test_on_two_supports_the_other_plane_does_not_show_in_it():
    rotor, left = [polar(500, 70), polar(300, 250)], [polar(30, 10), polar(90, 200)]
    on = [u - r for r, u in zip(rotor, left, strict=True)]
    job = two_planes(
        rotor, [*STANDARD, on, *((on[0] + polar(100, at), on[1]) for at in range(0, 360, 60))]
    )
    roles = [None] * 3 + ["check"] + ["residual"] * 6
    runs = tuple(replace(run, role=role) for run, role in zip(job.runs, roles, strict=True))
    (circle,) = solve(replace(job, runs=runs)).residual_checks
    assert (circle.plane, circle.residual_gmm, circle.angle_deg) == (
        "A",
        approx(30, abs=0.01),
        approx(10, abs=0.01),
    )


def test_a_contradicted_check_passes_no_vibration_limit_either():
    keys = {"planes": (Plane(name="I", radius_mm=80),), "sensors": (Sensor(limit=1),)}
    assert [checked(5, phase=True, moved=m, **keys).grade.verdict for m in (0, 120j)] == [
        "pass",
        "too-close",
    ]


def test_a_weight_welded_on_after_the_check_needs_a_new_one():
    with pytest.raises(InputError, match="run 12 lists a permanent weight that run 5 had not"):
        checked(5, phase=True, welded=300)
