"""Mending a job with the keys alone."""

import shutil

from msgspec.structs import replace
from pytest import approx
from textual.widgets import DataTable

from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.rotor import Rotor, solve
from rig.run.meter import LiveReading
from tests.support import EXAMPLES, in_event_loop, reach, screen_text, until
from tests.tui.scenes import JOB, job_at
from tests.tui.screens.test_result_screens import fill
from tui.app import RotorbalApp
from tui.job_folders import jobs_folder, recent_jobs
from tui.screens.balance.correct import CorrectDialog, EditChangeDialog
from tui.screens.balance.details import DetailsForm
from tui.screens.balance.dialogs import SenseDialog
from tui.screens.balance.new_job import JobForm
from tui.screens.balance.result import ResultScreen
from tui.screens.balance.run import RunScreen
from tui.screens.balance.runs import EditRunDialog, UndoDialog
from tui.screens.calibration.series import UsedSerialDialog
from tui.screens.job_list import JobListScreen
from tui.widgets.plane_panels import PlanePanel


def large(app):
    return [panel.panel.large for panel in app.screen.query(PlanePanel) if panel.panel]


def masses_g(app):
    return [float(texts[0].split()[0]) for texts in large(app)]


@in_event_loop
async def test_a_mistyped_trial_mass_is_mended_and_that_is_undone():
    app = RotorbalApp(job=(file := job_at("check", JOB)))
    async with app.run_test() as pilot:
        await reach(pilot, RunScreen)
        # The rotor's heavy spots are 16.4 g at 87° and 9.1 g at 295°, and the weights are 1% light.
        assert large(app) == [("16.5 g at 267°",), ("9.2 g at 115°",)]
        await pilot.press("l", "enter")
        await reach(pilot, EditRunDialog)
        await pilot.press("5", "enter")
        await until(lambda: masses_g(app) == approx([16.5 / 2, 9.2 / 2], abs=0.1), 10)
        await pilot.press("z")
        await reach(pilot, UndoDialog)
        assert "puts back what runs 2 and 3 listed" in screen_text(app)
        await pilot.press("enter")
        await until(lambda: large(app)[:1] == [("16.5 g at 267°",)], 10)
    assert len(load_job(file).runs) == 3


@in_event_loop
async def test_a_typed_file_is_mended_from_its_result_and_keeps_its_comments(tmp_path):
    file = shutil.copy(EXAMPLES / "four-run.toml", tmp_path)
    before, app = load_job(file), RotorbalApp(job=file)
    async with app.run_test() as pilot:
        await reach(pilot, ResultScreen)
        first = large(app)
        await pilot.press("l", "enter")
        await reach(pilot, EditRunDialog)
        fill(app, readings=f"{1.05 * before.runs[-1].readings[0]:.3g}")
        await pilot.press("enter")
        await until(lambda: large(app) not in ([], first), 10)
        await pilot.press("z")
        await reach(pilot, UndoDialog)
        await pilot.press("enter")
        await until(lambda: large(app) == first, 10)
    assert (load_job(file), "Shreve" in (tmp_path / "four-run.toml").read_text("utf-8")) == (
        before,
        True,
    )


@in_event_loop
async def test_a_serial_number_that_was_used_is_queried_and_the_operator_is_shown():
    job_at("bare", replace(JOB, operator="Ada"))
    app = RotorbalApp()
    async with app.run_test() as pilot:
        await pilot.press("t")
        await reach(pilot, JobForm)
        assert (
            app.screen.query_one("#operator Input").value,
            "is that you?" in screen_text(app),
        ) == ("Ada", True)
        fill(
            app,
            radius__I="80",
            radius__II="80",
            trial="5",
            density="7850",
            tolerance="9",
            serial="a-001",
        )
        for answer, then in (("enter", JobForm), ("a", SenseDialog)):
            await pilot.press("enter")
            await reach(pilot, UsedSerialDialog)
            assert len(recent_jobs()) == 1
            await pilot.press(answer)
            await reach(pilot, then)
        await pilot.press("p", *"160", "enter")
        await until(recent_jobs()[0].with_name("scale.pdf").exists, 20)
    assert load_job(recent_jobs()[0]).stand.steady_rpm == 1200


@in_event_loop
async def test_the_list_fills_as_it_is_scrolled(monkeypatch):
    monkeypatch.setattr("tui.screens.job_list._ROWS_AHEAD", 3)
    for number in range(12):
        JobFolder.create(jobs_folder() / str(number), replace(JOB, rotor=Rotor(name="fan"))).close()
    app = RotorbalApp()
    async with app.run_test() as pilot:
        await pilot.press("j")
        await reach(pilot, JobListScreen)
        await until(lambda: "12 of 12 jobs" in screen_text(app), 20)
        table = app.screen.query_one(DataTable)
        assert table.row_count == 3
        await pilot.press("end")
        assert (table.row_count, table.cursor_row) == (12, 11)


@in_event_loop
async def test_a_mistyped_depth_is_queried_and_can_be_mended_after_the_verify_run():
    app = RotorbalApp(job=(file := job_at("correct", JOB)))
    async with app.run_test() as pilot:
        await reach(pilot, RunScreen)
        procedure, plan = app.screen.procedure, app.screen.procedure.step.ways["drilled"]
        await pilot.press("enter")
        await reach(pilot, CorrectDialog)
        fill(app, depth__drilled__0=f"{plan[0].depth_mm / 4:.2f}")
        await pilot.press("enter")
        await until(lambda: "far from the instruction" in screen_text(app), 10)
        await pilot.press("enter")
        await until(lambda: procedure.step.kind == "verify" and not app.screen._busy, 10)
        # The holes were truly drilled as planned, so the rotor is quiet.
        procedure.enter(["0.0004@10", "0.0003@200"])
        assert procedure.solution.grade.verdict != "pass"
        await pilot.press("l", *["up"] * len(plan), "enter")
        await reach(pilot, EditChangeDialog)
        fill(app, depth__made=f"{plan[0].depth_mm}")
        await pilot.press("enter")
        await reach(pilot, ResultScreen)
        await until(lambda: "the rotor passes" in screen_text(app), 10)
    job = load_job(file)
    assert (solve(job).grade.verdict, any(run.discarded for run in job.runs)) == ("pass", False)


@in_event_loop
async def test_a_typed_job_takes_the_meters_phase_and_refuses_a_density_in_the_wrong_unit():
    job_at("bare", replace(JOB, units="imperial", phase="lead"))
    app = RotorbalApp()
    async with app.run_test() as pilot:
        await pilot.press("t")
        await reach(pilot, JobForm)
        fill(app, radius__I="3", radius__II="3", trial="0.2", density="7850", tolerance="1")
        await pilot.press("enter")
        await until(lambda: "No material has that" in screen_text(app), 10)
        fill(app, density="0.284")
        await pilot.press("enter")
        await reach(pilot, SenseDialog)
        await pilot.press("u")
        await until(lambda: isinstance(app.screen, RunScreen) and app.screen._allows("proceed"), 10)
        await pilot.press("enter")
        await until(lambda: "phase lead" in screen_text(app), 10)
    job = load_job(recent_jobs()[0])
    assert (job.phase, job.fitting.density_kg_m3) == ("lead", approx(7861, abs=1))


@in_event_loop
async def test_standstill_cannot_be_confirmed_while_the_tachometer_shows_a_speed(monkeypatch):
    monkeypatch.setattr("tui.screens.balance.run.hands_at", lambda _: None)
    stand = replace(JOB.stand, port="sim://?stand=two-support")
    app = RotorbalApp(job=job_at("trial", replace(JOB, stand=stand)))
    async with app.run_test() as pilot:
        await reach(pilot, RunScreen)
        screen, worker = app.screen, app.worker
        await until(lambda: worker.live and screen.offer_is_drawn, 20)
        for rpm, state in ((290, "unconfirmed"), (None, "ready")):
            with monkeypatch.context() as patch:
                live = property(lambda _, rpm=rpm: LiveReading(1, 0, None, rpm), lambda *_: None)
                patch.setattr(type(worker), "live", live, raising=False)
                await pilot.press("y")
                await until(lambda: not screen._busy, 10)
                assert screen.procedure.state == state


@in_event_loop
async def test_the_cursor_follows_a_long_form_that_is_paged():
    app = RotorbalApp(job=job_at("done", JOB))
    async with app.run_test() as pilot:
        await reach(pilot, ResultScreen)
        await pilot.press("f")
        await reach(pilot, DetailsForm)
        form = app.screen.query_one(".form")
        await pilot.press("pagedown")
        await until(lambda: form.scroll_y and form.region.contains_region(app.focused.region), 10)
        await pilot.press("down")
        await pilot.pause()
        assert form.scroll_y >= 15
