"""Mending a job with the keys alone."""

import shutil

from msgspec.structs import replace
from pytest import approx
from textual.widgets import DataTable

from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.rotor import Rotor
from tests.support import EXAMPLES, in_event_loop, reach, screen_text, until
from tests.tui.scenes import JOB, job_at
from tests.tui.screens.test_result_screens import fill
from tui.app import RotorbalApp
from tui.job_folders import jobs_folder, recent_jobs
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
