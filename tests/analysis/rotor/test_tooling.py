"""An arbor's unbalance, and masses that come in service."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.report.summary import plane_summaries
from analysis.rotor import Job, Mass, Plane, Rotor, Run, Sensor, solve
from analysis.rotor.job import StandInfo
from calibration import make_profile, use_profile
from tests.analysis.rotor.jobs import HEAVY, MATRIX, RESPONSE, STANDARD, loaded, two_planes
from tests.support import codes, one_plane, polar, typed

ARBOR, KEY = polar(400, 200), polar(306, 0)
HALF_KEY = (Mass(mass_g=18, radius_mm=17, angle_deg=0),)
TOLERANCE = (Plane(name="I", radius_mm=80, tolerance_gmm=60),)


def spun(load=0, role=None, *, rotor=HEAVY, arbor=ARBOR, mark_on="arbor", phase=True, sense=1):
    own = rotor + load
    seen = own + arbor if role != "index" else arbor - own if mark_on == "arbor" else own - arbor
    seen *= RESPONSE
    reading = typed(seen if sense > 0 else seen.conjugate()) if phase else abs(seen)
    return Run(weights=loaded(load), role=role, readings=(reading,))


@pytest.mark.parametrize("mark_on", ["arbor", "rotor"])
@pytest.mark.parametrize("angles", ["against-rotation", "with-rotation"])
@pytest.mark.parametrize("load", [0, 800])
def test_an_index_run_leaves_the_arbor_out(mark_on, angles, load):
    keys = {"mark_on": mark_on, "sense": 1 if angles == "against-rotation" else -1}
    runs = spun(**keys), spun(800, **keys), spun(load, "index", **keys)
    solution = solve(one_plane(*runs, angles=angles, stand=StandInfo(mark_on=mark_on)))
    assert solution.corrections[0].vector_gmm == approx(-HEAVY)
    (arbor,) = solution.arbor
    assert (arbor.unbalance_gmm, arbor.angle_deg, codes(solution)) == (approx(400), approx(200), [])


def test_the_verdict_is_on_the_rotor_and_not_on_what_the_stand_shows():
    def verdict(load):
        runs = spun(), spun(800), spun(role="index"), spun(load, "check")
        job = replace(one_plane(*runs), planes=(replace(TOLERANCE[0], tolerance_gmm=150),))
        job = replace(job, stand=StandInfo(mark_on="arbor"))
        return solve(job).grade.verdict

    assert [verdict(-HEAVY), verdict(-HEAVY - ARBOR)] == ["pass", "fail"]


def test_a_profile_keeps_the_arbor_for_the_next_rotor():
    first = one_plane(spun(), spun(800), spun(role="index"))
    profile = make_profile(first, solve(first), "p")
    solution = solve(use_profile(one_plane(spun(rotor=300j)), profile))
    assert solution.corrections[0].vector_gmm == approx(-300j, abs=0.01)
    assert solution.corrections[0].uncertainty_gmm > solution.arbor[0].uncertainty_gmm > 0


def test_two_planes_on_an_arbor_hold_their_radius():
    rng, held = np.random.default_rng(5), []
    for _ in range(100):
        rotor, arbor = rng.normal(0, 300, (2, 2)) + 1j * rng.normal(0, 300, (2, 2))
        job = two_planes(rotor + arbor, STANDARD)
        clean = [MATRIX @ (rotor + arbor + load) for load in STANDARD] + [MATRIX @ (arbor - rotor)]
        level = np.sqrt(np.mean(np.abs(clean[:3]) ** 2, axis=0))
        seen = clean + 0.02 * level * (rng.normal(size=(4, 2)) + 1j * rng.normal(size=(4, 2)))
        runs = [*job.runs, Run(role="index", readings=(1,))]
        runs = [
            replace(r, readings=tuple(typed(complex(v)) for v in row))
            for r, row in zip(runs, seen, strict=True)
        ]
        found = solve(replace(job, runs=tuple(runs))).corrections
        held += [
            abs(c.vector_gmm + u) < c.uncertainty_gmm for c, u in zip(found, rotor, strict=True)
        ]
    assert np.mean(held) >= 0.95


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        ([spun(), spun(800), spun(300, "index")], "no other run has its weights"),
        ([spun(), spun(800), spun(role="index", phase=False)], "takes a phase"),
        ([spun(role="index")], "no run for plane I"),
    ],
)
def test_an_index_run_that_cannot_tell_is_refused(runs, words):
    with pytest.raises(InputError, match=words):
        solve(one_plane(*runs))


@pytest.mark.parametrize("phase", [True, False])
def test_a_half_key_goes_into_the_correction_and_the_verdict(phase):
    def solved(*checks):
        runs = [spun(w, arbor=0, phase=phase) for w in (0, 800, -800, 800j)]
        runs += [spun(w, role, arbor=0, phase=phase) for w, role in checks]
        return solve(Job(planes=TOLERANCE, masses=HALF_KEY, runs=tuple(runs)))

    right = -HEAVY - KEY
    assert solved().corrections[0].vector_gmm == approx(right, abs=0.01)
    # The stand is quiet with the wrong weight, and shows the missing key with the right one.
    assert solved((-HEAVY, "check")).grade.verdict == "fail"
    checked = solved((right, "check"))
    assert checked.grade.verdict == ("pass" if phase else "too-close")
    assert ("probe run" in plane_summaries(checked)[0].now) != phase
    probes = [(right + polar(300, at), "probe") for at in (0, 120, 240)]
    assert solved(*probes, (right, "check")).grade.verdict == "pass"


def test_a_mass_in_service_is_shared_between_two_planes_by_the_lever_rule():
    key = Mass(mass_g=20, radius_mm=20, angle_deg=90, axial_mm=400)
    solution = solve(two_planes([100, 100], STANDARD, masses=(key,)))
    assert [c.vector_gmm for c in solution.corrections] == approx([-100 + 200j, -100 - 600j])


@pytest.mark.parametrize("phase", [True, False])
def test_a_vibration_limit_is_for_the_rotor_in_service(phase):
    def verdict(load):
        runs = [spun(w, arbor=0, phase=phase) for w in (0, 800, -800, 800j)]
        runs.append(spun(load, "check", arbor=0, phase=phase))
        return solve(one_plane(*runs, masses=HALF_KEY, sensors=(Sensor(limit=1),))).grade.verdict

    assert [verdict(-HEAVY), verdict(-HEAVY - KEY)] == (
        ["fail", "pass"] if phase else ["too-close"] * 2
    )


def test_no_rotor_passes_while_the_arbor_is_unknown_in_a_plane():
    def on(plane, *runs):
        own = [[replace(w, plane=plane) for w in run.weights] for run in runs]
        return [
            replace(r, measures=plane, weights=tuple(ws)) for r, ws in zip(runs, own, strict=True)
        ]

    planes = tuple(Plane(name=name, radius_mm=80, tolerance_gmm=150) for name in ("I", "II"))
    runs = on("I", spun(), spun(800), spun(role="index"), spun(-HEAVY, "check"))
    runs += on("II", spun(), spun(800), spun(-HEAVY - ARBOR, "check"))
    solution = solve(Job(planes=planes, runs=tuple(runs)))
    assert solution.grade.verdict == "too-close"
    assert [(w.code, w.plane) for w in solution.warnings] == [("arbor-unknown", "II")]


def test_a_profile_says_where_the_mark_is():
    runs = [spun(w, role, mark_on="rotor") for w, role in ((0, None), (800, None), (0, "index"))]
    first = one_plane(*runs, stand=StandInfo(mark_on="rotor"))
    job = use_profile(one_plane(runs[0], runs[2]), make_profile(first, solve(first), "p"))
    assert solve(job).corrections[0].vector_gmm == approx(-HEAVY, abs=0.01)


def test_a_mass_beside_the_single_plane_leaves_its_couple_at_the_bearings():
    key = Mass(mass_g=40, radius_mm=20, angle_deg=0, axial_mm=-100)
    job = Job(
        rotor=Rotor(mass_kg=20, service_rpm=3000, grade=6.3, bearings_mm=(0, 400), centre_mm=200),
        planes=(Plane(name="I", radius_mm=80, axial_mm=200),),
        masses=(key,),
        runs=(spun(arbor=0), spun(800, arbor=0), spun(-HEAVY - 800, "check", arbor=0)),
    )
    grade = solve(job).grade
    assert ([b.residual_gmm for b in grade.bearings], grade.verdict) == (approx([600, 600]), "fail")
