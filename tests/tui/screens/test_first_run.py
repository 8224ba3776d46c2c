import pytest

from analysis.files.disk import data_folder
from rig.commissioning.checklist import STEPS, StepResult
from tests.support import in_event_loop, reach, screen_text, until
from tui.app import RotorbalApp
from tui.screens.first_run import FirstRunScreen
from tui.screens.home import HomeScreen

KEYS = {"begin": "enter", "start": "s", "done": "y", "yes": "y"}


async def open_first_run(pilot):
    await pilot.press("f")
    await reach(pilot, FirstRunScreen)
    await until(lambda: pilot.app.screen.check_action("begin", ()))
    return pilot.app.screen, pilot.app.worker


@pytest.mark.slow
@in_event_loop
async def test_the_whole_first_run_gives_the_limits_and_keeps_a_record():
    app = RotorbalApp(port="sim://?speed=20&motor_rpm=3000")
    async with app.run_test(size=(80, 24)) as pilot:
        screen, worker = await open_first_run(pilot)

        def keys():
            allowed = [key for action, key in KEYS.items() if screen.check_action(action, ())]
            return ["space", "space"] if worker.prompt == "press-space" else allowed

        while "#define" not in screen_text(app):
            if screen.check_action("done", ()):
                done_s = worker.session.levels.time_s + 8
                await until(lambda done_s=done_s: worker.session.levels.time_s > done_s)
            before = worker.step, worker.prompt, len(worker.session.checklist.results)
            await pilot.press(*keys())
            await until(
                lambda before=before: (
                    before != (worker.step, screen._prompt, len(worker.session.checklist.results))
                    and (keys() or "#define" in screen_text(app))
                )
            )
            assert "failed" not in [r.status for r in worker.session.checklist.results.values()]
        assert "Sensor 1" in screen_text(app)
        await pilot.press("escape")
        await reach(pilot, HomeScreen)
        assert not app.alarm
    (record,) = (data_folder() / "first-runs").iterdir()
    text = record.read_text("utf-8")
    assert text.count(" ok ") == len(STEPS)
    # An ideal motor of twice the speed needs half the duty, and a little for the drag.
    assert 50 <= int(text.partition("DUTY_CAP_PERCENT is ")[2].partition(",")[0]) <= 53


@in_event_loop
async def test_enter_never_starts_the_motor_and_quitting_stops_it():
    app = RotorbalApp(port="sim://?speed=4&tach=0")
    async with app.run_test(size=(80, 24)) as pilot:
        _, worker = await open_first_run(pilot)
        checklist, device = worker.session.checklist, worker.stand.link._device
        await pilot.press(*["down"] * checklist.steps.index("stop-key"), "s")
        assert not worker.in_run
        assert "“Link and sensors” must pass first" in screen_text(app)
        while checklist.next_step != "stop-key":
            checklist.results[checklist.next_step] = StepResult("ok", "cuts")
        await pilot.press("enter", "y")
        await pilot.pause(0.3)
        assert not (worker.in_run or device.motor_on)
        await pilot.press("s")
        await until(lambda: worker.prompt == "press-space")
        assert device.motor_on
        await pilot.press("ctrl+q")
    assert not (device.motor_on or worker._thread.is_alive() or app.alarm)
