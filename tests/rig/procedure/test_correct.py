"""Correct and Verify: what the operator did is stored, and the rotor is measured again."""

import math

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.files import job_list, load_job
from analysis.files.job_folder import JobFolder
from analysis.rotor import Fitting, solve
from analysis.rotor.job import Skip, StandInfo
from rig.procedure.procedure import Procedure
from rig.simulator.options import Options
from rig.simulator.weights import FittedWeight, Weights
from tests.analysis.rotor.instruction_cases import DRILL
from tests.analysis.rotor.test_evidence import PROFILE, recorded
from tests.models.linear_rotor import LED, RIGHT, TRIALS, check, drilled, job_of, on, spun
from tests.support import polar


def carry_out(procedure, *, drill_share=1.0, skip=(), how=None, **keys):
    """Follow the steps. The first hole really takes out only a share of what is asked."""
    kinds, short_g = [], 0
    while (step := procedure.step).kind != "done":
        kinds.append(step.kind)
        assert len(kinds) < 30
        if step.kind in skip:
            procedure.skip()
        elif step.ways:
            changes = step.ways[how or next(iter(step.ways))]
            if not procedure.job.changes and changes[0].how == "drilled":
                short_g = polar((1 - drill_share) * changes[0].mass_g, changes[0].angle_deg)
            procedure.correct(changes)
        else:
            measures = step.plane if len(procedure.job.planes) > 1 else None
            off = short_g * (step.plane == "I")
            procedure.enter(spun(*step.weights, off=off, measures=measures, **keys).readings)
    return kinds


@pytest.fixture
def begin(tmp_path):
    folders = []

    def procedure_for(**keys):
        job = job_of(**{"plane": LED, "tolerance_g": 0.5, **keys})
        folders.append(JobFolder.create(tmp_path / "job", job))
        return Procedure(folders[-1])

    yield procedure_for
    for folder in folders:
        folder.close()


MEASURED = ["bare", "trial", "opposite", "check"]


def test_a_hole_that_fell_short_is_deepened_and_verified_again(begin):
    procedure = begin(fitting=DRILL)
    assert carry_out(procedure, drill_share=0.9) == [*MEASURED, *["correct", "verify"] * 2]
    job = load_job(procedure.folder.file)
    assert [(c.after_run, c.depth_mm, c.angle_deg) for c in job.changes] == [
        (4, 10, 50),
        (5, 11, 50),
    ]
    solution = solve(job)
    (work,) = solution.work
    assert (work.as_found.unbalance_gmm, work.as_found.angle_deg) == approx((800, 50))
    assert [w.mass_g for w in work.done] == [10, 1]
    assert (solution.grade.verdict, work.as_left.unbalance_gmm) == ("pass", approx(0, abs=1e-6))


def test_with_no_phase_probes_find_what_the_drill_left(begin):
    kinds = carry_out(procedure := begin(fitting=DRILL), drill_share=0.85, phase=False)
    assert kinds[4:] == ["check", "correct", "verify", "probe", "probe", "correct", "verify"]
    assert procedure.solution.grade.verdict == "pass"


def test_a_frame_drills_both_planes_at_once_and_verifies_both_before_drilling_again(begin):
    procedure = begin(fitting=DRILL, planes=("I", "II"))
    kinds = carry_out(procedure, drill_share=0.9)
    assert kinds[8:] == ["recheck", "correct", "verify", "verify", "correct", "verify"]
    assert [run.measures for run in procedure.job.runs[9:]] == ["I", "II", "I"]
    assert procedure.solution.grade.verdict == "pass"


@pytest.mark.parametrize(
    ("how", "last"), [("kept", []), ("fixed", ["verify"]), ("drilled", ["verify"])]
)
def test_only_a_rotor_that_has_changed_is_verified(begin, how, last):
    procedure = begin()
    assert carry_out(procedure, how=how) == [*MEASURED, "correct", *last]
    (done,) = procedure.solution.work[0].done
    assert (done.permanent, done.removed) == (how != "kept", how == "drilled")
    assert procedure.solution.grade.verdict == "pass"


@pytest.mark.parametrize("fitting", [DRILL, Fitting()])
def test_in_a_series_a_rotor_takes_bare_correct_and_verify(begin, fitting):
    procedure = begin(profile=PROFILE, fitting=fitting)
    assert carry_out(procedure) == ["bare", "correct", "verify"]
    assert procedure.solution.grade.verdict == "pass"


def test_the_check_with_clay_can_be_skipped_only_once_the_side_is_proved(begin):
    with pytest.raises(InputError, match="cannot be skipped"):
        carry_out(begin(fitting=DRILL), skip=["check"])
    kinds = carry_out(begin(fitting=DRILL), skip=["check"], phase=False)
    assert kinds == ["bare", "trial", "opposite", "side", "check", "correct", "verify"]


def test_a_skipped_verify_is_stored_and_proves_nothing(begin):
    carry_out(procedure := begin(fitting=DRILL), skip=["verify"])
    job = load_job(procedure.folder.file)
    assert job.skips == (Skip(after_run=4, plane="I", step="verify"),)
    assert (solve(job).grade.proven, solve(job).instructions[0].step) == (False, "done")


def test_a_skipped_index_run_keeps_the_mark_and_gives_no_pass(begin):
    procedure = begin(stand=StandInfo(mark_on="rotor"))
    assert carry_out(procedure, skip=["index"]) == [*MEASURED[:3], "index", "check", "correct"]
    assert (procedure.job.stand.mark_on, procedure.solution.grade.verdict) == ("rotor", "too-close")


def test_nothing_is_corrected_before_standstill_is_confirmed(begin):
    procedure = begin()
    procedure.state = "unconfirmed"
    with pytest.raises(InputError, match="has stopped"):
        procedure.correct([drilled(1)])


@pytest.mark.parametrize(("direction", "radius_mm"), [("axial", None), ("radial", 75)])
def test_a_depth_gives_the_mass_and_its_radius(direction, radius_mm):
    fitting = replace(DRILL, drill_direction=direction)
    job = job_of(*TRIALS, fitting=fitting, changes=(drilled(2, None, depth_mm=10),))
    (done,) = solve(job).work[0].done
    assert (done.mass_g, done.radius_mm, done.removed, done.permanent) == (
        10,
        radius_mm,
        True,
        True,
    )


def test_a_change_that_a_run_lists_again_counts_once():
    listed = check(
        on(9.8, 50.5, removed=True, permanent=True), off=polar(9.8, 50.5) - polar(10, 50)
    )
    solution = solve(job_of(*TRIALS, listed, changes=(drilled(2),), tolerance_g=1))
    assert (solution.grade.verdict, [w.mass_g for w in solution.work[0].done]) == ("pass", [10])


def test_a_job_that_is_cut_short_loses_its_later_changes():
    job = job_of(*TRIALS, check(RIGHT), changes=(drilled(3),))
    assert solve(replace(job, runs=TRIALS)).corrections[0].mass_g == approx(10)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('after_run = 9\nplane = "I"\nhow = "kept"', "no such run"),
        ('after_run = 1\nplane = "X"\nhow = "kept"', "no plane 'X'"),
        ('after_run = 1\nplane = "I"\nhow = "kept"\nmass_g = 2', "give no mass"),
        ('after_run = 1\nplane = "I"\nhow = "fixed"\nmass_g = 2', "give angle_deg"),
        (
            'after_run = 1\nplane = "I"\nhow = "fixed"\ndepth_mm = 2\nangle_deg = 0',
            "depth_mm is for",
        ),
        (
            'after_run = 1\nplane = "I"\nhow = "drilled"\ndepth_mm = 2\nangle_deg = 0',
            "needs drill_mm",
        ),
    ],
)
def test_a_change_that_cannot_be_used_says_why(tmp_path, table, message):
    with JobFolder.create(tmp_path, job_of(*TRIALS)) as folder:
        folder.file.write_text(f"{folder.file.read_text('utf-8')}\n[[change]]\n{table}\n", "utf-8")
    with pytest.raises(InputError, match=message):
        load_job(folder.file)


def test_the_simulated_drill_errs_within_its_limits_and_a_hole_stays_as_it_is():
    def hole(angle_deg, **options):
        weights = Weights(Options(**options))
        weights.add(FittedWeight(0, 10, 80, angle_deg, removed=True, drilled=True))
        return weights.fitted[0].true_mass_g, weights.fitted[0].angle_error_deg

    masses_g, errors_deg = zip(*map(hole, range(100)), strict=True)
    assert 9.5 <= min(masses_g) < 9.6 and 10.4 < max(masses_g) <= 10.5
    assert 0.6 < max(map(abs, errors_deg)) <= math.degrees(1 / 80)
    assert hole(7) == hole(7) != hole(7, rotor=1)
    assert hole(7, drill_error_percent=0) == (10, 0)


def test_the_job_list_keeps_a_verdict_only_as_long_as_the_rules_that_made_it(tmp_path, monkeypatch):
    runs, recordings = recorded()
    with JobFolder.create(tmp_path, job_of(tolerance_g=1, fitting=DRILL)) as folder:
        for run in runs:
            folder.add_run(run, recordings[run.recording])
    assert job_list.job_line(folder.file).missing_evidence == ["finished-rotor"]
    kept = tmp_path / ".summary.json"
    kept.write_text(kept.read_text("utf-8").replace("too-close", "pass"), "utf-8")
    assert job_list.job_line(folder.file).verdict == "pass"
    monkeypatch.setattr(job_list, "_rules", lambda: "others")
    assert job_list.job_line(folder.file).verdict == "too-close"
