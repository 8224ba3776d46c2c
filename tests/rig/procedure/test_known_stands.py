"""Profiles, the two-support stand and flawed frames, on the simulator."""

import pytest
from msgspec.structs import replace

from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane, Rotor
from analysis.rotor.job import StandInfo
from calibration import make_profile, use_profile
from rig import RunPlan
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.procedure.trial_advice import after_trial, before_trial
from rig.run.record import record_run
from rig.simulator.hands import hands_at
from tests.support import codes, polar, typed
from tui.cli.commands.demo import operate
from tui.text.run import news

PLANES = tuple(Plane(name=name, radius_mm=80, trial_mass_g=10) for name in ("I", "II"))
SIMULATED = StandInfo(simulated=True)


@pytest.fixture
def balance(tmp_path):
    """Carry a job through, and give its procedure and the hidden unbalance."""

    def run(job, options):
        with (
            JobFolder.create(tmp_path / "job", job) as folder,
            Driver.open(f"sim://?speed=0&{options}") as stand,
        ):
            hands = hands_at(stand)
            hands._machine._cross_effects = (
                [0, 0] if len(job.planes) == 1 else hands._machine._cross_effects
            )
            operate(procedure := Procedure(folder), stand, hands)
            return procedure, hands.reveal_gmm()

    return run


def shares_left(procedure, hidden):
    found = [polar(w.as_found.unbalance_gmm, w.as_found.angle_deg) for w in procedure.solution.work]
    return [abs(answer / u - 1) for answer, u in zip(found, hidden, strict=False)]


def roles(procedure):
    return [run.role or ("trial" if run.weights else "bare") for run in procedure.job.runs]


@pytest.mark.slow
def test_two_supports_take_three_runs_and_with_a_profile_one(balance):
    job = Job(planes=PLANES, stand=replace(SIMULATED, steady_rpm=1200))
    first, hidden = balance(job, "seed=2&stand=two-support")
    assert roles(first)[:4] == ["bare", "trial", "trial", "check"]
    assert max(shares_left(first, hidden)) < 0.02
    profile = make_profile(first.job, first.solution, "p")
    second, hidden = balance(use_profile(job, profile), "seed=2&stand=two-support&rotor=1")
    assert roles(second)[:2] == ["bare", "check"]
    assert max(shares_left(second, hidden)) < 0.02
    assert codes(first.solution) == codes(second.solution) == []


@pytest.mark.slow
def test_a_frame_profile_spares_the_trial_runs_until_the_resonance_moves(balance):
    job = Job(planes=PLANES[:1], stand=SIMULATED)
    first, _ = balance(job, "seed=4&pickup=acceleration")
    profile = make_profile(first.job, first.solution, "p")
    second, hidden = balance(use_profile(job, profile), "seed=4&pickup=acceleration&rotor=2")
    assert roles(second) == ["bare", "check"]
    assert shares_left(second, hidden)[0] < 0.02
    (setup,) = profile.setups
    stale = replace(profile, setups=(replace(setup, resonance_rpm=1.05 * setup.resonance_rpm),))
    third, _ = balance(use_profile(job, stale), "seed=4&pickup=acceleration&rotor=2")
    assert roles(third)[:2] == ["bare", "trial"]
    assert "profile-drift" in codes(third.solution)


@pytest.mark.slow
@pytest.mark.parametrize("flaw", ["second-mode", "loose"])
def test_a_flawed_frame_is_named_and_its_radius_holds(balance, flaw):
    procedure, hidden = balance(Job(planes=PLANES[:1]), f"seed=1&flaw={flaw}&effects=0")
    (c,) = procedure.solution.corrections
    assert "model-misfit" in codes(procedure.solution)
    assert abs(c.vector_gmm + hidden[0]) < c.uncertainty_gmm


def test_a_rattle_is_spoken_of_on_a_trembling_floor_too(balance):
    procedure, hidden = balance(Job(planes=PLANES[:1]), "seed=1&flaw=loose")
    (c,) = procedure.solution.corrections
    said = procedure.solution.advice + [warning.message for warning in procedure.solution.warnings]
    assert "rattles" in " ".join(said)
    assert abs(c.vector_gmm + hidden[0]) < c.uncertainty_gmm


def test_advice_before_and_straight_after_the_trial_run(tmp_path):
    job = Job(rotor=Rotor(mass_kg=100, service_rpm=1500), planes=(Plane(name="I", radius_mm=200),))
    with JobFolder.create(tmp_path, job) as folder:
        procedure = Procedure(folder)
        procedure.mount("against-rotation")
        procedure.enter([10.0])
        # A tenth of 981 N at 157 rad/s is 3976 g·mm.
        assert procedure.step.fresh[-1].mass_g == 20
        assert before_trial(procedure) is None
        procedure.adjust(replace(procedure.step.fresh[-1], mass_g=2))
        assert before_trial(procedure).figures == {"mass_g": pytest.approx(3976 / 200, rel=1e-3)}
        assert news(procedure)[0].endswith(
            "too light. Use about 20 g instead. E changes the weight."
        )
        procedure.enter([10.2])
        assert after_trial(procedure, "I").figures == {"change_percent": pytest.approx(2)}
        assert "only 2%" in news(procedure)[1]


@pytest.mark.parametrize("left_gmm", [15, 22, 30])
def test_a_faint_check_run_without_a_tachometer_goes_through_the_resonance(left_gmm):
    with Driver.open("sim://?speed=0&seed=3&tach=0") as stand:
        hands = hands_at(stand)
        first, second = hands.reveal_gmm()
        hands.fit([left_gmm - first, -second])
        record_run(stand, RunPlan(resonance_rpm=440, coast_s=18))
        assert hands._machine.speed_rad_s < 0.9 * hands._machine._natural_rad_s[0]


def test_the_operators_own_weight_outlasts_a_change_of_settings(tmp_path):
    with JobFolder.create(tmp_path, Job(planes=PLANES)) as folder:
        procedure = Procedure(folder)
        procedure.mount("against-rotation")
        procedure.enter([3.0])
        procedure.adjust(replace(procedure.step.fresh[-1], mass_g=20))
        procedure.edit(replace(procedure.job, method="min-max"))
        procedure.enter([5.0])
    assert folder.job.runs[-1].weights[0].mass_g == 20
    reopened = Procedure.open(folder.file)
    reopened.folder.close()
    assert reopened.instruction.startswith("See that the rotor carries only I: 20 g at 180°")


def test_two_supports_with_holes_trim_a_nearly_balanced_plane_too(tmp_path):
    planes = tuple(replace(plane, holes=6, first_hole_deg=10) for plane in PLANES)
    hidden, kinds = [polar(1000, 77), polar(30, 200)], []
    with JobFolder.create(tmp_path, Job(planes=planes, stand=StandInfo(steady_rpm=900))) as folder:
        procedure = Procedure(folder)
        procedure.mount("against-rotation")
        while (step := procedure.step).kind != "correct":
            kinds.append(step.kind)
            hidden = [polar(1100, 77), polar(70, 200)] if step.role else hidden
            one, two = (
                u + plane.load_gmm(step.weights) for u, plane in zip(hidden, planes, strict=True)
            )
            procedure.enter([typed(one + 0.2 * two), typed(0.1j * one + two)])
    assert kinds == ["bare", "trial", "trial", "check", "trim"]
    assert max(abs(one), abs(two)) < 5
    assert {w.angle_deg % 60 for run in folder.job.runs for w in run.weights} == {10}
