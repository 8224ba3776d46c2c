"""What a job states is honoured, refused or named."""

import math

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.rotor import Accuracy, Fitting, Plane, Rotor, Run, Sensor, solve
from analysis.rotor.job import StandInfo
from tests.analysis.rotor.jobs import HEAVY, STANDARD, loaded, two_planes
from tests.support import codes, one_plane, polar, run_with, typed

RUNS = run_with(0, 0, "1000@0"), run_with(10, 0, "1800@0")
FINE = Accuracy(repeatability_percent=0.1, resolution=1e-9)


@pytest.mark.parametrize(("text", "mm_s"), [("G2.5", 2.5), ("g 6,3", 6.3), ("16", 16)])
def test_a_grade_is_read_as_people_write_it(text, mm_s):
    grade = solve(one_plane(*RUNS, rotor=Rotor(mass_kg=2, service_rpm=900, grade=text))).grade
    assert (grade.standard, grade.mass_kg, grade.service_rpm) == (f"G{mm_s}", 2, 900)
    assert grade.permissible_gmm == approx(2000 * mm_s / (30 * math.pi))


@pytest.mark.parametrize("text", ["", "G", "G0", "G-1", "8W/N", "Gnan", "fine"])
def test_any_other_grade_is_refused(text):
    with pytest.raises(InputError, match="Write it like"):
        Rotor(grade=text)


def with_senses(*senses, **keys):
    job = two_planes([polar(300, 40), polar(200, 100)], STANDARD, **keys)
    planes = tuple(replace(p, angles=s) for p, s in zip(job.planes, senses, strict=True))
    return replace(job, planes=planes)


def test_planes_measured_at_once_count_in_their_own_sense():
    found = solve(with_senses("with-rotation", "with-rotation")).corrections
    assert [c.angle_deg for c in found] == approx([140, 80])


@pytest.mark.parametrize(
    "job",
    [
        with_senses("with-rotation", "against-rotation"),
        with_senses("with-rotation", None),
        with_senses("with-rotation", "with-rotation", stand=StandInfo(steady_rpm=900)),
    ],
)
def test_senses_that_contradict_each_other_are_refused(job):
    with pytest.raises(InputError, match="the same `angles`"):
        solve(job)


def test_a_target_has_holes_and_a_cap_of_its_own():
    ring = Plane(name="ring", radius_mm=50, holes=4, first_hole_deg=45, max_mass_g=19)
    solution = solve(one_plane(*RUNS, targets=(ring,)))
    holes = sorted((w.angle_deg, w.mass_g) for w in solution.moved_placing[0].holes)
    assert holes == [approx((135, 20 / math.sqrt(2))), approx((225, 20 / math.sqrt(2)))]
    assert codes(solution) == ["over-limit"]


@pytest.mark.parametrize(
    ("left", "amplitudes", "verdict"),
    [
        (40, "peak", "pass"),
        (50, "peak", "too-close"),
        (60, "peak", "fail"),
        (40, "rms", "pass"),
        (60, "peak-to-peak", "fail"),
    ],
)
def test_a_vibration_limit_is_typed_as_the_readings_are(left, amplitudes, verdict):
    check = run_with(12.5, 180, f"{left}@0", role="check")
    keys = {"sensors": (Sensor(limit=50),), "accuracy": FINE, "amplitudes": amplitudes}
    grade = solve(one_plane(*RUNS, check, **keys)).grade
    assert (grade.verdict, grade.vibration[0].run, grade.permissible_gmm) == (verdict, 3, None)


def test_with_no_check_the_bare_run_is_judged_and_with_no_bare_run_nothing_passes():
    def verdict(*runs):
        return solve(one_plane(*runs, sensors=(Sensor(limit=1500),))).grade.verdict

    assert [verdict(*RUNS), verdict(*RUNS[::-1])] == ["pass", "pass"]
    assert verdict(RUNS[1], run_with(10, 180, "200@0")) == "too-close"


def test_a_quiet_check_that_the_other_runs_contradict_passes_no_limit():
    job = one_plane(*RUNS, run_with(0, 0, "1@0", role="check"), sensors=(Sensor(limit=50),))
    assert solve(job).grade.verdict == "too-close"


def two_sensors(first, second, gains=(0.01, 0.02), **keys):
    runs = [
        Run(weights=loaded(w), readings=(gains[0] * abs(first + w), gains[1] * abs(second + w)))
        for w in (0, 800, polar(800, 120), polar(800, 240))
    ]
    return one_plane(*runs, accuracy=FINE, **keys)


@pytest.mark.parametrize(
    ("keys", "share"),
    [({}, 0.8), ({"method": "min-max"}, 2 / 3), ({"sensors": (Sensor(weight=2), Sensor())}, 0.5)],
)
def test_sensors_without_phase_that_disagree_get_their_compromise(keys, share):
    solution = solve(two_sensors(600, 500j, **keys))
    assert solution.corrections[0].vector_gmm == approx(-600 * (1 - share) - 500j * share, rel=1e-4)
    assert codes(solution) == ["sensors-disagree"]


def test_sensors_that_agree_raise_nothing_and_one_that_does_not_respond_is_named():
    assert codes(solve(two_sensors(HEAVY, HEAVY))) == []
    solution = solve(two_sensors(HEAVY, 1e7, gains=(0.01, 1e-6)))
    assert (codes(solution), solution.corrections[0].vector_gmm) == (
        ["sensor-unused"],
        approx(-HEAVY),
    )


def test_a_check_passes_only_if_it_does_at_both_sensors_without_phase():
    job = two_sensors(600, 500j, gains=(0.02, 0.02))
    check = Run(weights=loaded(-600), readings=(0.001, 0.02 * abs(500j - 600)), role="check")
    plane = replace(job.planes[0], tolerance_gmm=200)
    (verdict,) = solve(replace(job, planes=(plane,), runs=(*job.runs, check))).grade.planes
    assert (verdict.verdict, verdict.residual_gmm) == (
        "fail",
        approx(abs(500j - 600) / 2, rel=1e-3),
    )


def plain(**keys):
    bare, trial = (Run(weights=loaded(w), readings=(typed(HEAVY + w),)) for w in (0, 800))
    return replace(one_plane(bare, trial), **keys)


@pytest.mark.parametrize(
    ("key", "job"),
    [
        ("grade", plain(rotor=Rotor(grade=6.3, mass_kg=2))),
        ("centre_mm", plain(rotor=Rotor(centre_mm=0))),
        ("drawer_g", plain(fitting=Fitting(drawer_g=(1,), remove_only=True))),
        ("max_depth_mm", plain(fitting=Fitting(max_depth_mm=3))),
        ("first_hole_deg", plain(planes=(Plane(name="I", radius_mm=80, first_hole_deg=9),))),
        ("estimator", plain(estimator="peak")),
        ("once_per_turn", plain(stand=StandInfo(once_per_turn="force"))),
        ("tolerance_gmm", plain(targets=(Plane(name="T", radius_mm=9, tolerance_gmm=1),))),
        ("angles", plain(targets=(Plane(name="T", radius_mm=9, angles="with-rotation"),))),
    ],
)
def test_a_key_with_no_effect_is_named(key, job):
    (notice,) = solve(job).warnings
    assert (notice.code, notice.message.split("`")[1]) == ("unused-key", key)


def test_a_limit_holds_at_every_speed():
    def runs(speed, gain):
        return [
            Run(weights=loaded(w), readings=(typed(gain * (HEAVY + w)),), speed=speed)
            for w in (0, 800)
        ]

    job = one_plane(*runs("slow", 1), *runs("fast", 2), sensors=(Sensor(limit=1000),))
    grade = solve(job).grade
    assert ([v.verdict for v in grade.vibration], grade.verdict) == (["pass", "fail"], "fail")
