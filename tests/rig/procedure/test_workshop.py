"""The steps of a typed job in the workshop's terms, with an arbor, and with its tests."""

import re

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.files.job_folder import JobFolder
from analysis.rotor import Accuracy, Fitting, Job, Plane
from analysis.rotor.job import Proving, StandInfo
from analysis.typed_quantity import parse_quantity
from calibration import make_profile, use_profile
from rig.procedure.procedure import Procedure
from tests.campaigns import series
from tests.support import polar, typed

PLANE = Plane(name="I", radius_mm=80, trial_mass_g=10)
HIDDEN = polar(1000, 77)


@pytest.fixture
def lead(tmp_path):
    """Gives the procedure and each step with its instruction. The rotor shifts for the checks."""

    def go(job, *, arbor=0, shift=0, phase=True, skip=()):
        steps = []
        with JobFolder.create(tmp_path / "job", job) as folder:
            procedure = Procedure(folder)
            while (step := procedure.step).kind not in ("done", "stuck"):
                if step.kind == "mount":
                    procedure.mount("against-rotation")
                    continue
                if step.ways:
                    procedure.correct(next(iter(step.ways.values())))
                    continue
                if step.kind in skip:
                    procedure.skip()
                    continue
                steps.append((step, procedure.instruction))
                own = [
                    HIDDEN + shift * bool(step.role) + p.load_gmm(step.weights) for p in job.planes
                ]
                seen = [0.01j * (arbor + u * (-1 if step.role == "index" else 1)) for u in own]
                if not job.stand.steady_rpm:
                    seen = [seen[job.planes.index(job.plane(step.plane))]]
                procedure.enter([typed(v) if phase else abs(v) for v in seen])
                assert len(steps) < 80
        return procedure, steps

    return go


def kinds(steps):
    return [step.kind for step, _ in steps]


def left_gmm(procedure, shift=0):
    last = [run for run in procedure.job.runs if run.role == "check"][-1]
    return abs(HIDDEN + shift + procedure.job.planes[0].load_gmm(last.weights))


def test_the_rotated_run_may_be_skipped_only_with_a_good_answer(lead, tmp_path):
    procedure, steps = lead(
        Job(planes=(PLANE,), accuracy=Accuracy(repeatability_percent=1)), skip=["opposite"]
    )
    assert (kinds(steps), left_gmm(procedure) < 5) == (["bare", "trial", "check"], True)
    for job, phase in (
        (Job(planes=(PLANE,)), False),
        (Job(planes=(replace(PLANE, trial_mass_g=2),)), True),
    ):
        with pytest.raises(InputError, match="cannot be skipped"):
            lead(job, phase=phase, skip=["opposite"])


def test_the_job_records_just_what_an_imperial_instruction_says(lead):
    plane = Plane(name="I", radius_mm=76.2)
    job = Job(
        planes=(plane,), units="imperial", positions="clock", accuracy=Accuracy(trial_mass_g=0.1)
    )
    procedure, steps = lead(job)
    step, words = steps[-1]
    mass, place = re.search(
        r"correction of (\d\.\d{1,3} oz) at (\d+:\d\d) in plane I, radius 3 in\.", words
    ).groups()
    assert (parse_quantity(mass, "g"), parse_quantity(place, "deg")) == (
        step.fresh[-1].mass_g,
        step.fresh[-1].angle_deg,
    )
    assert left_gmm(procedure) < 10


def test_an_arbor_is_indexed_once_and_turned_back(lead):
    job = Job(planes=(PLANE,), stand=StandInfo(mark_on="arbor"))
    procedure, steps = lead(job, arbor=300j)
    assert kinds(steps) == ["bare", "trial", "opposite", "index", "check"]
    assert steps[3][1].endswith("then turn the rotor 180° on its arbor.")
    assert steps[4][1].endswith("then turn the rotor back on its arbor, mark to mark.")
    assert left_gmm(procedure) < 5
    profile = make_profile(procedure.job, procedure.solution, "p")
    again, steps = lead(use_profile(job, profile), arbor=300j)
    assert (kinds(steps), left_gmm(again) < 5) == (["bare", "verify"], True)


def test_a_fine_tolerance_takes_a_second_index_run_with_the_weights_on(lead):
    job = Job(planes=(replace(PLANE, tolerance_gmm=35),), stand=StandInfo(mark_on="arbor"))
    procedure, steps = lead(job, arbor=100j)
    assert kinds(steps)[3:] == ["index", "check", "index"]
    assert procedure.solution.grade.verdict == "pass"


@pytest.mark.slow
def test_an_index_run_on_the_simulated_stand():
    job = Job(planes=(PLANE,), stand=StandInfo(mark_on="rotor"))
    procedure, (left,) = series.led(job, "sim://?speed=0&seed=2&arbor_gmm=300&effects=0")
    assert procedure.solution.arbor[0].unbalance_gmm == approx(300, rel=0.1)
    assert abs(left) < 30


def test_a_trim_keeps_each_hole_under_its_cap(lead):
    plane = replace(PLANE, holes=12, max_per_hole_g=5, trial_mass_g=5)
    procedure, steps = lead(Job(planes=(plane,)), shift=0.15 * HIDDEN)
    weights = steps[-1][0].weights
    assert kinds(steps)[-2:] == ["check", "trim"]
    assert (
        max(sum(w.mass_g for w in weights if w.angle_deg == at) for at in range(0, 360, 30))
        <= 5.005
    )
    assert left_gmm(procedure, 0.15 * HIDDEN) < 5
    full, _ = lead(Job(planes=(replace(plane, max_per_hole_g=2),)))
    assert "the holes cannot make" in full.solution.warnings[0].message
    assert full.solution.instructions[0].text.endswith("must still be added by other means")


@pytest.mark.parametrize(
    ("fitting", "masses_g"), [({"sliding_g": (9, 9)}, [9, 9]), ({"slot_g": (20,)}, [20])]
)
def test_movable_weights_are_moved_for_the_trim(lead, fitting, masses_g):
    procedure, steps = lead(Job(planes=(PLANE,), fitting=Fitting(**fitting)), shift=100)
    trim, words = steps[-1]
    assert (trim.kind, [w.mass_g for w in trim.weights]) == ("trim", masses_g)
    assert words.startswith(f"Move the {masses_g[0]} g weight")
    assert left_gmm(procedure, 100) < 5


@pytest.mark.parametrize(("holes", "places", "made"), [(None, 6, 6), (None, 12, 12), (7, 6, 7)])
def test_the_residual_check_goes_round_and_repeats_its_first_place(lead, holes, places, made):
    plane = replace(PLANE, tolerance_gmm=80, holes=holes)
    procedure, steps = lead(Job(planes=(plane,), residual_places=places), phase=False, shift=20)
    tests = [step.fresh[-1] for step, _ in steps if step.kind == "residual"]
    assert [w.angle_deg for w in tests] == approx(
        [360 * n / made for n in (*range(made), 0)], abs=0.06
    )
    assert {w.mass_g for w in tests} == {1.5}
    assert procedure.solution.residual_checks[0].residual_gmm == approx(
        left_gmm(procedure, 20), abs=0.1
    )
    assert procedure.instruction.endswith("Take the test weight off.")


@pytest.mark.slow
@pytest.mark.parametrize(("steady_rpm", "runs"), [(None, 40), (900, 20)])
def test_a_proving_takes_twenty_runs_for_each_mounting(lead, steady_rpm, runs):
    job = Job(planes=(PLANE, replace(PLANE, name="II")), stand=StandInfo(steady_rpm=steady_rpm))
    first, _ = lead(job)
    job = use_profile(
        replace(job, proving=Proving(umar_gmm=16)), make_profile(first.job, first.solution, "p")
    )
    procedure, steps = lead(job)
    assert len([step for step, _ in steps if step.run.count]) == runs
    assert procedure.proof.passed
    assert [(p.plane, p.test_gmm, len(p.places_deg)) for p in procedure.proof.planes] == [
        ("I", 160, 12),
        ("II", 160, 12),
    ]
