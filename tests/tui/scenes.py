"""The screens in set states, for the snapshots and for the manual's pictures.

The readings are typed or made by hand, so that every scene comes out the same each time.
"""

import contextlib
from types import SimpleNamespace

import numpy as np
from msgspec.structs import replace

from analysis.files.job_folder import JobFolder
from analysis.rotor import Accuracy, Fitting, Job, Plane, Rotor
from analysis.rotor.job import StandInfo
from analysis.vectors import angle_of
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.run.meter import LiveReading
from tests.support import polar, reach, until
from tui.app import RotorbalApp
from tui.job_folders import jobs_folder
from tui.screens.balance.dialogs import SenseDialog
from tui.screens.balance.result import ResultScreen
from tui.screens.balance.run import RunScreen
from tui.screens.home import HomeScreen
from tui.workers.stand import StandWorker

HEAVY_G = np.array([polar(16.4, 87), polar(9.1, 295)])
RESPONSE = np.array([[polar(4.1, 110), polar(0.9, 100)], [polar(1.2, 120), polar(5.0, 105)]]) / 1000
JOB = Job(
    rotor=Rotor(name="Armature DC-180", serial="A-001"),
    stand=StandInfo(steady_rpm=1200),
    accuracy=Accuracy(repeatability_percent=0.5, trial_mass_g=0.1, trial_angle_deg=1),
    fitting=Fitting(remove_only=True, drill_mm=10, density_kg_m3=7850, max_depth_mm=12),
    planes=tuple(
        Plane(name=name, radius_mm=80, trial_mass_g=10, tolerance_gmm=81) for name in ("I", "II")
    ),
)
# For each scene: the step at which the job stands, and the keys that are then pressed.
SCENES = {
    "home": (None, ()),
    "new-job": (None, ("s",)),
    "mount": ("mount", ()),
    "trial": ("trial", ()),
    "reading": ("trial", ("enter",)),
    "check": ("check", ()),
    "drill": ("correct", ()),
    "what-i-did": ("correct", ("enter",)),
    "runs": ("correct", ("l",)),
    "edit": ("correct", ("l", "up", "enter")),
    "undo": ("correct", ("z",)),
    "help": ("correct", ("question_mark",)),
    "result": ("done", ()),
    "working": ("done", ("w",)),
    "steady-run": ("trial", ()),
    "coast-down": ("trial", ()),
}


def job_at(kind, job):
    """Return the file of the job, carried as far as this step."""
    with JobFolder.create(jobs_folder() / "armature", job) as folder:
        procedure = Procedure(folder)
        while (step := procedure.step).kind != kind:
            if step.kind == "mount":
                procedure.mount("against-rotation")
            elif step.ways:
                procedure.correct(step.ways["drilled"])
            else:
                procedure.enter([f"{abs(r):.4f}@{angle_of(r):.1f}" for r in _readings(job, step)])
        return folder.file


def _readings(job, step):
    loads_g = np.array([plane.load_gmm(step.weights) / 80 for plane in job.planes])
    readings = RESPONSE @ (HEAVY_G + loads_g * 0.99)
    return readings if job.stand.steady_rpm else readings[:1]


def _steady_run(procedure):
    vectors, draw = _readings(JOB, procedure.step), np.random.default_rng(1).normal
    noisy = vectors + draw(0, 0.002, (75, 2)) + 1j * draw(0, 0.002, (75, 2))
    return [
        ("recording", LiveReading(9 + n / 12, 0.07, 1200, 1200, vectors=tuple(row)))
        for n, row in enumerate(noisy.tolist())
    ]


def _coast_down(procedure):
    def reading(rpm, peak_rpm, damping):
        ratio = rpm / peak_rpm
        return LiveReading(9, 0.07 * ratio**2 / abs(1 - ratio**2 + 2j * damping * ratio), rpm, rpm)

    rising = [("spinning up", reading(rpm, 470, 0.07)) for rpm in range(130, 600, 5)]
    return rising + [("coasting", reading(rpm, 420, 0.035)) for rpm in range(600, 370, -2)]


def _set_running(app, steady):
    """Put a worker that is in the middle of a run in the place of the real one."""
    screen, procedure = app.screen, app.screen.procedure
    with Driver.open("sim://?speed=0" + "&stand=two-support" * steady) as simulated:
        stand = SimpleNamespace(greeting=simulated.greeting, link=None)
    curve = (_steady_run if steady else _coast_down)(procedure)
    app.leave_stand()
    app.worker = running = object.__new__(StandWorker)
    vars(running).update(stand=stand, curve=curve, _wanted=procedure, _unacknowledged=True)
    running.stage, running.live, running.close = *curve[-1], lambda: ""
    running.halt = lambda *_: None
    procedure.state = "running"
    procedure.controller = SimpleNamespace(progress=0.6 if steady else 0.8, recording_s=(6, 10))
    screen.on_screen_resume()


@contextlib.asynccontextmanager
async def scene(name, size=(80, 24), units="metric"):
    kind, keys = SCENES[name]
    job, runs = replace(JOB, units=units), name in ("steady-run", "coast-down")
    if runs:
        stand = StandInfo(port="sim://?speed=1", steady_rpm=1200 if name == "steady-run" else None)
        job = replace(job, stand=stand)
    file = job_at(kind or "mount", job)
    app = RotorbalApp(job=file if kind else None)
    async with app.run_test(size=size) as pilot:
        first = {None: HomeScreen, "mount": SenseDialog, "done": ResultScreen}
        await reach(pilot, first.get(kind, RunScreen))
        if runs:
            await until(
                lambda: isinstance(app.screen, RunScreen) and app.worker and app.worker.stand
            )
            _set_running(app, name == "steady-run")
        elif kind in ("trial", "check"):
            # A job that has just been opened lists all its weights, and one in hand only the change.
            app.screen.procedure._reopened_at = -1
            app.screen.on_screen_resume()
        for key in keys:
            await pilot.press(key)
            await pilot.pause()
        await pilot.pause(0.15)
        yield app
