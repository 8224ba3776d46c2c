"""Verdicts at the bearings, against moments taken by hand."""

import math

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.rotor import Accuracy, Job, Mass, Plane, Rotor, Run, Weight, solve
from analysis.rotor.grade import plane_limit_gmm
from analysis.rotor.judge.margins import grade_of, plane_margin
from analysis.rotor.unbalance import Located, Mirrored, SizeOnly
from tests.support import codes, polar, typed

# 1000 g·mm are permissible in all.
ROTOR = Rotor(mass_kg=1, grade=math.pi, service_rpm=30, bearings_mm=(0, 400), centre_mm=200)


def planes_at(places_mm, **keys):
    return tuple(
        Plane(name=n, radius_mm=100, axial_mm=z, **keys)
        for n, z in zip("AB", places_mm, strict=False)
    )


def drawn(places_mm, loads_gmm, plane_keys=(), **rotor_keys):
    masses = tuple(
        Mass(mass_g=abs(u), radius_mm=1, angle_deg=np.angle(u, deg=True), axial_mm=z)
        for u, z in zip(loads_gmm, places_mm, strict=True)
    )
    planes = planes_at(places_mm, **dict(plane_keys))
    return solve(Job(rotor=replace(ROTOR, **rotor_keys), planes=planes, masses=masses))


@pytest.mark.parametrize(
    ("places_mm", "loads_gmm", "at_bearings", "verdict"),
    [
        ((-300, 700), (290, -290), (725, 725), "fail"),
        ((-300, 700), (490, 490), (490, 490), "pass"),
        ((180, 220), (3000, -3000), (300, 300), "pass"),
        ((100, 300), (400, 400j), (math.hypot(300, 100),) * 2, "pass"),
        ((100, 300), (800, 0), (600, 200), "fail"),
    ],
)
def test_residuals_are_resolved_to_the_bearings(places_mm, loads_gmm, at_bearings, verdict):
    grade = drawn(places_mm, loads_gmm).grade
    assert [b.residual_gmm for b in grade.bearings] == approx(at_bearings)
    assert (grade.verdict, grade.reached_mm_s) == (
        verdict,
        approx(math.pi * max(at_bearings) / 500),
    )
    assert all(p.verdict == "pass" for p in grade.planes) == (verdict == "pass")


@pytest.mark.parametrize(
    ("centre_mm", "by_iso", "by_load"),
    [
        (None, (0.5, 0.5), (0.5, 0.5)),
        (160, (0.6, 0.4), (0.6, 0.4)),
        (40, (0.7, 0.3), (0.9, 0.1)),
        (600, (0.5, 1.3), (0.5, 1.5)),
    ],
)
def test_the_bearings_share_the_grade_by_their_loads(centre_mm, by_iso, by_load):
    def limits(grade):
        solution = drawn((100, 300), (1, 1), centre_mm=centre_mm, grade=grade)
        return [b.permissible_gmm for b in solution.grade.bearings]

    assert limits("G3") == approx([3000 / math.pi * share for share in by_iso])
    assert limits("4W/N") == approx([6350 / 30 * share for share in by_load])


def test_a_lone_disc_holds_the_centre_of_mass():
    verdicts = [drawn((500,), (gmm,), centre_mm=None).grade.verdict for gmm in (990, 1010)]
    assert verdicts == ["pass", "fail"]


@pytest.mark.parametrize(("places_mm", "limit_gmm"), [((100, 300), 500), ((-300, 700), 200)])
def test_planes_outside_the_bearings_aim_lower_by_the_ratio_of_the_spans(places_mm, limit_gmm):
    job = Job(rotor=ROTOR, planes=planes_at(places_mm))
    assert [plane_limit_gmm(job, plane) for plane in job.planes] == approx([limit_gmm] * 2)


def test_a_planes_own_tolerance_and_the_grade_must_both_hold():
    def verdict(loads_gmm, tolerance_gmm):
        return drawn((-300, 700), loads_gmm, {"tolerance_gmm": tolerance_gmm}).grade.verdict

    cases = ((290, -290), 300), ((290, 290), 280), ((290, 290), 300)
    assert [verdict(*case) for case in cases] == ["fail", "fail", "pass"]


@pytest.mark.parametrize(
    ("first", "second", "most_gmm", "verdict"),
    [
        (Located(290, 10), Located(290, 10), 290, "pass"),
        (Located(290, 10), SizeOnly(290, 10), 725, "too-close"),
        (Located(290, 10), Mirrored(Located(290, 10), Located(-290, 10)), 725, "too-close"),
        (SizeOnly(600, 10), SizeOnly(400, 10), 1350, "fail"),
        (Located(480, 10), Located(480, 10), 480, "too-close"),
    ],
)
def test_a_verdict_holds_for_every_angle_and_answer_that_fits(first, second, most_gmm, verdict):
    job = Job(rotor=ROTOR, planes=planes_at((-300, 700)))
    a, b = job.planes
    verdicts = [
        plane_margin(job, a, first, checked=True),
        plane_margin(job, b, second, checked=True),
    ]
    grade = grade_of(job, verdicts)
    bearing = grade.bearings[0]
    assert (bearing.residual_gmm, bearing.uncertainty_gmm) == approx((most_gmm, 25))
    assert grade.verdict == verdict


@pytest.mark.parametrize(
    ("loads_gmm", "missing", "warned"),
    [
        ((290, -290), "bearings_mm", True),
        ((100, -100), "bearings_mm", False),
        ((900, -900), "bearings_mm", True),
        ((900, 900), "bearings_mm", False),
        ((400, 400), "centre_mm", True),
        ((250, 250), "centre_mm", False),
    ],
)
def test_geometry_is_asked_for_only_where_it_matters(loads_gmm, missing, warned):
    solution = drawn((100, 300), loads_gmm, **{missing: None})
    assert codes(solution) == ["slow-service"] + ["geometry-unknown"] * warned
    assert solution.grade.proven != warned


def random_job(rng, phase, over):
    """A rotor that a check run finds at `over` times its tolerance at the worse bearing."""
    places = rng.permutation([(120, 330), (185, 215), (-250, 600), (480, 600), (100, 550)])[0]
    centre_mm = float(np.mean(places) + rng.uniform(-10, 10))
    far = centre_mm / 400
    limits = 1000 * np.clip(np.abs([1 - far, far]), 0.3, 0.7 if 0 <= far <= 1 else 1.3)
    to_bearings = np.array([1 - places / 400, places / 400])

    def anywhere(size):
        return size * rng.uniform(0.3, 1, 2) * np.exp(2j * np.pi * rng.random(2))

    left = anywhere(1)
    left *= over / np.max(np.abs(to_bearings @ left) / limits)
    heavy = anywhere(3000)
    matrix = polar(0.01, 360 * rng.random()) * np.array([[1, 0.25j], [-0.2, 0.9]])

    def run(loads, sensors=(0, 1), **keys):
        seen = (matrix if phase else 0.01 * np.eye(2)) @ (heavy + loads)
        seen *= 1 + 0.004 * (rng.normal(size=2) + 1j * rng.normal(size=2))
        weights = tuple(
            Weight(plane=n, mass_g=abs(w) / 100, angle_deg=np.angle(w, deg=True))
            for n, w in zip("AB", loads, strict=True)
            if w
        )
        readings = tuple(typed(complex(seen[s])) if phase else abs(seen[s]) for s in sensors)
        return Run(weights=weights, readings=readings, **keys)

    if phase:
        runs = [run(np.array(loads)) for loads in ((0, 0), (3000, 0), (0, 3000))]
        runs.append(run(left - heavy, role="check"))
    else:
        runs, trials = [], (0, 3000, -3000, 3000j)[: rng.integers(3, 5)]
        for own, name in enumerate("AB"):
            only, keys = np.eye(2)[own], {"sensors": [own], "measures": name}
            runs += [run(only * trial, **keys) for trial in trials]
            runs.append(run(only * (left - heavy), role="check", **keys))
            for turn in (0, 120) * int(rng.integers(2)):
                probe = polar(2 * abs(left[own]), turn)
                runs.append(run(only * (left - heavy + probe), role="probe", **keys))
            runs += runs[-3:-2] * (runs[-1].role == "probe")
    accuracy = Accuracy(repeatability_percent=0.4, resolution=1e-6, cross_effect_percent=0)
    rotor = replace(ROTOR, centre_mm=centre_mm)
    return Job(rotor=rotor, planes=planes_at(places.tolist()), runs=tuple(runs), accuracy=accuracy)


@pytest.mark.parametrize("phase", [True, False])
def test_no_bad_rotor_passes_and_good_ones_do_where_the_runs_can_tell(phase):
    rng, count = np.random.default_rng(21940), 150 if phase else 40
    bad = [solve(random_job(rng, phase, rng.uniform(1.2, 2.5))).grade for _ in range(count)]
    assert not any(grade.verdict == "pass" for grade in bad)
    assert sum(grade.verdict == "fail" for grade in bad) > count / 2
    good = [solve(random_job(rng, phase, rng.uniform(0.1, 0.6))).grade for _ in range(count)]
    assert not any(grade.verdict == "fail" for grade in good)
    told = [g for g in good if all(b.uncertainty_gmm < 0.4 * b.permissible_gmm for b in g.bearings)]
    assert len(told) > count / 2
    assert sum(grade.verdict == "pass" for grade in told) >= 0.9 * len(told)


@pytest.mark.parametrize("phase", [True, False])
def test_a_checked_plane_and_one_as_found_add_up_with_their_true_angles(phase):
    def run(plane, heavy, load, role=None):
        weight = Weight(plane=plane, mass_g=abs(load) / 100, angle_deg=np.angle(load, deg=True))
        seen = typed(heavy + load) if phase else abs(heavy + load)
        return Run(measures=plane, weights=(weight,) * bool(load), readings=(seen,), role=role)

    trials = (0, 900, -900, 900j)
    runs = [run("A", 1000j, load) for load in trials] + [run("B", 290j, load) for load in trials]
    probes = [run("A", 1000j, -710j + probe, "probe") for probe in (600, 600j)]
    runs += [*probes, run("A", 1000j, -710j, "check")]
    accuracy = Accuracy(repeatability_percent=0.1, resolution=1e-6, cross_effect_percent=0)
    job = Job(rotor=ROTOR, planes=planes_at((-300, 700)), runs=tuple(runs), accuracy=accuracy)
    assert [b.residual_gmm for b in solve(job).grade.bearings] == approx([290, 290], rel=1e-3)


def test_an_unbalance_has_a_force_wherever_the_speed_is_known():
    job = Job(
        planes=(Plane(name="I", radius_mm=100),),
        masses=(Mass(mass_g=20, radius_mm=100, angle_deg=0),),
    )
    assert solve(job).corrections[0].force_n is None
    (found,) = solve(replace(job, rotor=Rotor(service_rpm=3000))).corrections
    assert found.force_n == approx(0.02 * 0.1 * (100 * math.pi) ** 2)
