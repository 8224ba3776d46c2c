"""Every change to a job can be undone, and a mistyped run can be mended where it stands."""

import math

import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.rotor import Fitting, Job, Plane, solve
from analysis.rotor.edits import sharing_weights, with_change, with_run
from analysis.rotor.history import fixed_weights, with_changes
from analysis.rotor.job import Change, kept_runs
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from tests.support import polar, typed
from tui.text.panels import panels
from tui.text.runs import undo_text

HEAVY_G = polar(12, 70)
JOB = Job(
    planes=(Plane(name="I", radius_mm=80, trial_mass_g=10, tolerance_gmm=60),),
    fitting=Fitting(remove_only=True),
)


def carry_out(procedure, true_times=1.0):
    """Make the step, with weights that are truly so many times what the job lists."""
    step, plane = procedure.step, procedure.job.planes[0]
    if step.kind == "mount":
        procedure.mount("against-rotation")
    elif step.ways:
        procedure.correct(step.ways["drilled"])
    else:
        procedure.enter([typed(HEAVY_G + true_times * plane.load_gmm(step.weights) / 80)])


def test_each_step_of_a_job_can_be_undone_also_after_a_restart(tmp_path):
    kinds, said = [], []
    with JobFolder.create(tmp_path, JOB) as folder:
        procedure = Procedure(folder)
        while procedure.step.kind != "done":
            kinds.append(procedure.step.kind)
            carry_out(procedure)
        readings = [run.readings for run in folder.job.runs]
    assert kinds == ["mount", "bare", "trial", "opposite", "check", "correct", "verify"]
    for kind in reversed(kinds):
        with JobFolder(tmp_path) as folder:
            said.append(undo_text(folder.job, folder.undone()))
            (procedure := Procedure(folder)).undo()
            assert procedure.step.kind == kind
            assert bool(fixed_weights(with_changes(folder.job), "I")) == (kind == "verify")
    assert [run.readings for run in load_job(tmp_path).runs] == readings
    assert (kept_runs(folder.job), folder.undone()) == ([], None)
    assert ("discards run 5" in said[0], "forgets the correction" in said[1]) == (True, True)


def test_an_undone_run_keeps_its_samples_and_can_count_again(tmp_path):
    with JobFolder.create(tmp_path, JOB) as folder, Driver.open("sim://?speed=0") as stand:
        (procedure := Procedure(folder)).mount("against-rotation")
        procedure.start(stand)
        procedure.measure(stand)
        procedure.confirm_standstill()
        samples = (tmp_path / "run1.csv").read_bytes()
        procedure.undo()
        assert (procedure.step.kind, folder.job.stand.port) == ("bare", stand.link.port)
        procedure.toggle_discard(1)
        assert (procedure.step.kind, (tmp_path / "run1.csv").read_bytes()) == ("trial", samples)


def test_an_edit_by_hand_is_never_lost_to_an_undo(tmp_path):
    with JobFolder.create(tmp_path, JOB) as folder:
        folder.save(replace(JOB, operator="Ada"))
    folder.file.write_text(folder.file.read_text().replace("Ada", "Bea"))
    with JobFolder(tmp_path) as folder, pytest.raises(InputError, match="nothing to undo"):
        folder.undo()


def test_a_mistyped_trial_mass_is_mended_in_every_run_that_had_that_weight(tmp_path):
    with JobFolder.create(tmp_path, JOB) as folder:
        procedure = Procedure(folder)
        for _ in range(4):
            carry_out(procedure, true_times=1.5)
        run = folder.job.runs[1]
        (old,) = run.weights
        new = replace(old, mass_g=15)
        assert sharing_weights(folder.job, 2) == [3]
        procedure.edit(with_run(folder.job, 2, replace(run, weights=(new,)), {old: new}))
        assert procedure.solution.corrections[0].vector_gmm == pytest.approx(-80 * HEAVY_G)
        assert (len(folder.job.runs), folder.job.planes[0].trial_mass_g) == (3, 15)


def test_a_mended_reading_is_read_again(tmp_path):
    with JobFolder.create(tmp_path, JOB) as folder:
        procedure = Procedure(folder)
        carry_out(procedure)
        procedure.enter(["9@70"])
        carry_out(procedure)
        mended = replace(folder.job.runs[0], readings=(typed(HEAVY_G),))
        procedure.edit(with_run(folder.job, 1, mended, {}))
        assert procedure.solution.corrections[0].vector_gmm == pytest.approx(-80 * HEAVY_G)


def test_solving_again_does_not_straighten_a_gauge_twice(tmp_path):
    with JobFolder.create(tmp_path, JOB) as folder:
        (procedure := Procedure(folder)).mount("against-rotation")
        for _ in range(4):
            load_g = JOB.planes[0].load_gmm(procedure.step.weights) / 80
            procedure.enter([round(abs(HEAVY_G + load_g) ** 0.9, 2)])
        procedure.refresh()
        assert procedure.solution.corrections == solve(folder.job).corrections


def test_a_report_is_marked_as_outdated_when_its_job_changes(tmp_path):
    with JobFolder.create(tmp_path, JOB) as folder:
        (tmp_path / "report.pdf").write_text("pass")
        folder.save(JOB)
        assert (tmp_path / "report.pdf").exists()
        folder.save(replace(JOB, operator="Ada"))
    assert {path.name: path.read_text() for path in tmp_path.glob("*.pdf")} == {
        "report-outdated.pdf": "pass"
    }


def test_a_panel_names_only_the_weight_that_was_chosen_and_only_places_that_the_rotor_has(tmp_path):
    plane = replace(JOB.planes[0], holes=12)
    job = replace(
        JOB, planes=(plane,), fitting=Fitting(remove_only=True, drill_mm=12, density_kg_m3=7850)
    )

    def panel():
        return panels(procedure.stages.rotor.job, procedure.stages.solution, procedure.step)[0]

    with JobFolder.create(tmp_path, job) as folder:
        procedure = Procedure(folder)
        while procedure.step.kind != "trial":
            carry_out(procedure)
        procedure.adjust(replace(procedure.step.fresh[0], angle_deg=90))
        assert (panel().large, "at 0°" in panel().text) == (("10 g at 90°",), False)
        while procedure.step.kind != "correct":
            carry_out(procedure)
        assert [text.partition(" at ")[2] for text in panel().large] == ["60°", "90°"]


def test_a_hole_that_was_deepened_keeps_its_whole_mass_when_its_first_depth_is_mended(tmp_path):
    fitting = Fitting(remove_only=True, drill_mm=10, density_kg_m3=7850, drill_point_deg=180)
    g_per_mm = 7.85e-3 * math.pi * 5**2
    with JobFolder.create(tmp_path, replace(JOB, fitting=fitting)) as folder:
        procedure = Procedure(folder)
        for _ in range(3):
            carry_out(procedure)
        job = folder.job
    hole = Change(
        after_run=1, plane="I", how="drilled", angle_deg=70, depth_mm=5, mass_g=5 * g_per_mm
    )
    deeper = replace(hole, after_run=2, depth_mm=7, mass_g=2 * g_per_mm)
    job = with_change(
        replace(job, changes=(hole, deeper)), 0, replace(hole, depth_mm=6, mass_g=None)
    )
    masses_g = [weight.mass_g for weight in fixed_weights(with_changes(job), "I")]
    assert masses_g == pytest.approx([6 * g_per_mm, g_per_mm], rel=1e-3)
