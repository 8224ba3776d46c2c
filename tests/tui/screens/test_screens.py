import re

import pytest
from pypdf import PdfReader
from textual import events

from analysis.files import load_job
from analysis.report.wording import reading_text
from rig.listen.settings import remembered
from rig.simulator.hands import hands_at
from tests.support import in_event_loop, reach, screen_text, until
from tui.app import RotorbalApp
from tui.job_folders import recent_jobs
from tui.screens.balance.correct import CorrectDialog
from tui.screens.balance.dialogs import ReadingDialog, SenseDialog, WeightDialog
from tui.screens.balance.new_job import JobForm
from tui.screens.balance.result import ResultScreen
from tui.screens.balance.run import RunScreen
from tui.screens.listen import ListenScreen
from tui.text.run import readings
from tui.widgets.dial import Dial
from tui.widgets.fit_plot import FitPlot


def can(app, action):
    return isinstance(app.screen, RunScreen) and app.screen.check_action(action, ())


async def begin_on_simulator(pilot, *, with_weights=False):
    await pilot.press("s")
    await reach(pilot, JobForm)
    if with_weights:
        for choice in ("limit", "drills"):
            pilot.app.screen.query_one(f"#{choice} .picker").focus()
            await pilot.press("left")
    await pilot.press("enter")
    await reach(pilot, SenseDialog)
    await pilot.press("u")
    await until(lambda: can(pilot.app, "start"))


async def work_to_the_result(pilot):
    """Press what the screen asks for. Return the steps that were carried out."""
    app, kinds = pilot.app, []
    while not isinstance(app.screen, ResultScreen):
        await pilot.pause()
        if isinstance(app.screen, SenseDialog):
            await pilot.press("d" if "count down" in screen_text(app) else "u")
        elif isinstance(app.screen, CorrectDialog):
            await pilot.press("enter")
        elif can(app, "start") or (can(app, "proceed") and app.screen.procedure.step.ways):
            kinds.append(app.screen.procedure.step.kind)
            await pilot.press("s" if can(app, "start") else "enter")
        elif can(app, "confirm"):
            await pilot.press("y")
        await until(
            lambda: (
                any(can(app, action) for action in ("start", "confirm", "proceed"))
                or not isinstance(app.screen, RunScreen)
            )
        )
    await pilot.pause()
    return kinds


@pytest.mark.slow
@in_event_loop
async def test_a_rotor_is_measured_drilled_verified_and_certified():
    app = RotorbalApp(port="sim://?seed=4&speed=0&stand=two-support")
    async with app.run_test(size=(80, 24)) as pilot:
        await begin_on_simulator(pilot)
        hands = hands_at(app.stand_worker.stand)
        kinds = await work_to_the_result(pilot)
        assert kinds[:6] == ["bare", "trial", "trial", "check", "correct", "verify"]
        assert "Tolerance: pass after balancing" in screen_text(app)
        await pilot.press("p")
        certificate = recent_jobs()[0].with_name("report.pdf")
        await until(certificate.exists)
    job = load_job(recent_jobs()[0])
    assert {change.how for change in job.changes} == {"drilled"}
    assert all(weight.removed and weight.permanent for weight in job.runs[-1].weights)
    assert max(map(abs, hands.residual_gmm())) < job.planes[0].tolerance_gmm
    assert "Balancing certificate" in PdfReader(certificate).pages[0].extract_text()


@pytest.mark.slow
@in_event_loop
async def test_a_whole_two_plane_job():
    app = RotorbalApp(port="sim://?seed=4&speed=40")
    async with app.run_test(size=(80, 24)) as pilot:
        await begin_on_simulator(pilot, with_weights=True)
        hands = hands_at(app.stand_worker.stand)
        assert (await work_to_the_result(pilot))[-2:] == ["recheck", "correct"]
        assert app.screen.job.planes[1].angles == "with-rotation"
        assert "The simulator's secret" in screen_text(app)
        reading = reading_text(app.screen.solution.setups[0].runs[0].resonance[0])
        assert readings(app.screen_stack[-2].procedure)[1] == reading
        assert f"{reading} (" in screen_text(app)
        for c, hidden in zip(app.screen.solution.corrections, hands.reveal_gmm(), strict=True):
            assert abs(c.vector_gmm + hidden) < min(c.uncertainty_gmm, 0.03 * abs(hidden))
        await pilot.press("left")
        await pilot.pause()
        plot = app.screen.query(FitPlot).last()
        drawn = [plot.render_line(y).text for y in range(plot.size.height)]
        assert "fitted" in drawn[-1] + drawn[-2]
        assert sum("⠀" < sign <= "⣿" for line in drawn[:-3] for sign in line) > 100
    for left, hidden in zip(hands.residual_gmm(), hands.reveal_gmm(), strict=True):
        assert abs(left) < 0.03 * abs(hidden)


@pytest.mark.parametrize(
    "way", ["space", "escape", "ctrl+c", "ctrl+q", "mouse", "dialog", "shift+space", "\u3000"]
)
@in_event_loop
async def test_every_way_out_stops_the_motor(way):
    app = RotorbalApp(port="sim://?speed=2")
    async with app.run_test() as pilot:
        await begin_on_simulator(pilot)
        device = app.stand_worker.stand.link._device
        await pilot.press("enter", "y")
        assert not device.motor_on
        await pilot.press("s")
        await until(lambda: device.motor_on)
        if way == "dialog":
            await app.push_screen(ReadingDialog("", None))
        await (
            pilot.click(".stop") if way == "mouse" else pilot.press(way.replace("dialog", "space"))
        )
        assert device._state == "idle"
    assert load_job(recent_jobs()[0]).runs[0].discarded


@in_event_loop
async def test_a_start_that_waits_in_the_queue_is_overtaken_by_a_later_stop():
    app = RotorbalApp(port="sim://?speed=2")
    async with app.run_test() as pilot:
        await begin_on_simulator(pilot)
        start, other = events.Key("s", "s"), events.Key("x", "x")
        app.action_stop()
        other.time = events.Key("x", "x").time
        for key in (start, other):
            app.post_message(key)
        await until(lambda: "nothing was started" in screen_text(app), seconds=10)
        assert not app.stand_worker.in_run
        await pilot.press("s")
        await until(lambda: app.stand_worker.stand.link._device.motor_on)


@pytest.mark.slow
@in_event_loop
async def test_typed_readings_from_form_to_dial():
    app = RotorbalApp()
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("t")
        await reach(pilot, JobForm)
        await pilot.press(*"[b]Fan[/]", "tab", "tab", "space", "tab", "0", "enter")
        assert "greater than zero" in screen_text(app)
        await pilot.press("home", "8", "tab", "5", "enter")
        await reach(pilot, SenseDialog)
        await pilot.press("u")
        for reading in ("3", "5", "4,0"):
            await until(lambda: can(app, "proceed"))
            if reading == "5":
                await pilot.press("e")
                await reach(pilot, WeightDialog)
                await pilot.press("1", "0", "enter")
                await until(lambda: can(app, "proceed"))
            await pilot.press("enter")
            await reach(pilot, ReadingDialog)
            await pilot.press(*reading, "enter")
        await until(lambda: can(app, "result"))
        await pilot.press("w")
        await reach(pilot, ResultScreen)
        assert "add 8.8 g at 103° OR at 257°" in screen_text(app)
        assert "[b]Fan[/]" in screen_text(app)
        accuracy = load_job(recent_jobs()[0]).accuracy
        assert (accuracy.trial_mass_g, accuracy.trial_angle_deg) == (0.1, 1)
        dial = app.screen.query_one(Dial)
        doubts = [
            (x, y)
            for x in range(dial.size.width)
            for y in range(dial.size.height)
            if dial.get_pixel(x, y)[0] == "?"
        ]
        # One on each side, both a little below the centre.
        assert [x > dial.size.width / 2 for x, _ in doubts] == [False, True]
        assert all(y > (dial.size.height - 1) // 2 for _, y in doubts)


@in_event_loop
async def test_a_missing_port_is_a_message():
    app = RotorbalApp(port="no-such-port")
    async with app.run_test() as pilot:
        await pilot.press("n")
        await reach(pilot, JobForm)
        await pilot.press(*["tab"] * 4, "8", "tab", "8", "tab", "5", "enter")
        await until(lambda: can(app, "port"))
        assert "does not exist" in screen_text(app)
        assert not can(app, "start")


@pytest.mark.slow
@in_event_loop
async def test_listening_from_raw_lines_to_a_saved_run():
    port = "sim://?seed=1&lines=1&speed=15"
    app = RotorbalApp(port=port)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("a")
        await reach(pilot, ListenScreen)
        columns, rate, _ = app.screen.query("Input")
        columns.value, rate.value = "v,-,tach", "900"
        await until(lambda: "3 columns are named, but the device prints 2" in screen_text(app))
        assert re.search(r"^\d{3,4},[01]$", screen_text(app), re.MULTILINE)
        columns.value = "v,tach"
        await until(lambda: "1000 lines arrive in a second, not the 900" in screen_text(app))
        rate.value = "1000"
        await pilot.press("enter")
        await reach(pilot, JobForm)
        await pilot.press("enter")
        await reach(pilot, SenseDialog)
        await pilot.press("u")
        await until(lambda: can(app, "start"))
        await until(lambda: "no control of the motor" in screen_text(app))
        await pilot.press("s")
        await until(lambda: can(app, "confirm"))
    (run,) = load_job(recent_jobs()[0]).runs
    assert (run.discarded, run.note, run.recording) == (False, "", "run1.csv")
    assert remembered(port).columns == ("v", "tach")


@pytest.mark.slow
@in_event_loop
async def test_the_operator_ends_a_run_by_hand():
    app = RotorbalApp(port="sim://?drive=0&speed=1")
    async with app.run_test() as pilot:
        await begin_on_simulator(pilot)
        await pilot.press("s")
        await until(lambda: "Spin the rotor well above" in screen_text(app))
        await pilot.press("f")
        await until(lambda: can(app, "confirm"))
    assert not load_job(recent_jobs()[0]).runs[0].discarded


@in_event_loop
async def test_a_stop_on_the_heels_of_a_start_holds():
    app = RotorbalApp(port="sim://?speed=1")
    async with app.run_test() as pilot:
        await begin_on_simulator(pilot)
        for key in ("s", "space"):
            app.post_message(events.Key(key, None))
        await until(lambda: "nothing was started" in screen_text(app) or can(app, "confirm"), 20)
        assert not app.stand_worker.stand.link._device.motor_on
