"""Leads a job on a stand: the motor's state, recording and saving.

What comes next is not decided here. It follows from the saved job, by `analysis.rotor.instruct`.
"""

import contextlib
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Literal, Self

from msgspec.structs import replace

from analysis import InputError
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane, Run, Solution, Weight
from analysis.rotor.edits import with_discard_toggled
from analysis.rotor.estimate.values import Solved, Unsolved
from analysis.rotor.grouping import read_setup
from analysis.rotor.instruct.facts import planned_trial_g
from analysis.rotor.instruct.remedies import repeat_of
from analysis.rotor.instruct.values import Discard, Step
from analysis.rotor.job import PROVING, Change, Sense, Skip, kept_runs
from analysis.rotor.profile import Proof
from analysis.rotor.setup import Setup
from analysis.rotor.solver import Stages, run_stages
from analysis.signals import Recording
from analysis.signals.recording import LOST_SAMPLES
from calibration.proving import Shown, proof_of, read_alone
from rig.driver import Driver
from rig.procedure.instructions import instruction
from rig.procedure.run_plan import run_plan
from rig.protocol import SIMULATOR
from rig.run.controller import RunController, RunPlan
from rig.run.record import Interrupted, RunResult, Watcher, controller_for, record_run

State = Literal["ready", "running", "unconfirmed"]
Trigger = Literal["start", "end", "confirm", "edit"]

# Only the operator's word leads back to "ready": silence is not standstill.
_NEXT: dict[tuple[State, Trigger], State] = {
    ("ready", "start"): "running",
    ("running", "end"): "unconfirmed",
    ("unconfirmed", "confirm"): "ready",
    ("ready", "edit"): "ready",
    ("unconfirmed", "edit"): "unconfirmed",
}
_NOT_NOW = {
    "ready": "No run is under way.",
    "running": "A run is under way. Stop it or let it finish first.",
    "unconfirmed": "Confirm that the rotor has stopped first.",
}


def _data_of(job: Job) -> list[object]:
    return [(run.weights, run.readings) for run in job.runs]


class Procedure:
    def __init__(self, folder: JobFolder) -> None:
        job = folder.job
        self.folder = folder
        # The program may have been killed beside a spinning rotor.
        self.state: State = "unconfirmed" if job.runs and job.stand.port else "ready"
        self.setups: dict[str, Setup] = {}
        self._as_read: dict[str, Setup] = {}
        """The same before the estimate has corrected their readings, which it must not do twice."""
        self.stages: Stages
        self.step = Step("done")
        self._problem = ""
        """Why the runs of a proving cannot be read."""
        self.shown: dict[int, Shown] = {}
        """By run number, what the stand showed in each run of its proving."""
        self.proof: Proof | None = None
        self._chosen: tuple[list[tuple[int, Run]], Step] | None = None
        """The operator's own step, and the runs after which it holds."""
        self._reopened_at = -1
        self.plan = RunPlan()
        """Of the run that is under way, or else of the last one."""
        self.controller: RunController | None = None
        """Of that run too. Screens read its progress."""
        self._unsaved: tuple[Run, Recording | None] | None = None
        self._just_repeated = False
        """Whether the last run was a repeat that the procedure asked for."""
        self._set_aside: tuple[int, list[int]] = 0, []
        self.refresh()

    @classmethod
    def open(cls, path: Path) -> Self:
        folder = JobFolder(path)
        try:
            procedure = cls(folder)
        except BaseException:
            folder.close()
            raise
        # Killed in its first run, a job has a mounted rotor and no run to show for it.
        if procedure.job.stand.port and procedure.step.run:
            procedure.state = "unconfirmed"
        procedure._reopened_at = len(procedure.job.runs)
        return procedure

    @property
    def job(self) -> Job:
        return self.folder.job

    @property
    def solution(self) -> Solution | None:
        """For the planes that have an answer so far."""
        return self.stages.solution if self.stages.rotor.solved else None

    @property
    def instruction(self) -> str:
        # The program may have ended after the operator had done as the step says.
        reopened = self._reopened_at == len(self.job.runs)
        job, solution = self.stages.rotor.job, self.stages.solution
        return self._problem or instruction(job, self.step, solution, from_scratch=reopened)

    def mounting(self, plane: str) -> Solved | Unsolved:
        return next(each for each in self.stages.rotor.mountings if plane in each.names)

    @property
    def set_aside(self) -> list[int]:
        """The runs that the last repeat showed to be wrong, and that were discarded for it."""
        count, numbers = self._set_aside
        runs = self.job.runs
        return [n for n in numbers if count == len(runs) and runs[n - 1].discarded]

    def refresh(self) -> None:
        """Solve what can be solved and find the next step. May take a moment."""
        self._solve()
        repeated, self._just_repeated = self._just_repeated, False
        actions = [each.order.action for each in self.stages.plan.instructions]
        wrong = sorted(
            {n for action in actions if isinstance(action, Discard) for n in action.runs}
        )
        # Only straight after the repeat, so that a run which the operator takes back stays.
        if repeated and wrong:
            runs = tuple(
                replace(run, discarded=True) if number in wrong else run
                for number, run in enumerate(self.job.runs, 1)
            )
            self.folder.save(replace(self.job, runs=runs))
            self._set_aside = len(runs), wrong
            self._solve()

    def _solve(self) -> None:
        stages = run_stages(self.job, self._read)
        if self._chosen is not None and self._chosen[0] != kept_runs(self.job):
            self._chosen = None
        setups = {
            name: each.setup for each in stages.rotor.mountings if each.setup for name in each.names
        }
        step = self._with_proving(self._chosen[1] if self._chosen else stages.plan.step)
        self.stages, self.setups, self.step = stages, setups, step

    def _with_proving(self, step: Step) -> Step:
        """Read the proving's runs, and judge the stand once they are all made."""
        job, self.proof, self._problem = self.job, None, ""
        numbers = [n for n, run in kept_runs(job) if run.role in PROVING and job.proving]
        try:
            self.shown = {
                n: self.shown.get(n) or read_alone(job, n, self.folder.recordings())
                for n in numbers
            }
            self.proof = proof_of(job, self.shown) if numbers and step.kind == "done" else None
        except InputError as error:
            self._problem = str(error)
            return Step("stuck", step.plane)
        return step

    def _read(self, job: Job, planes: tuple[Plane, ...], numbers: list[int]) -> Setup:
        """The recordings are fitted again only when something that they depend on has changed."""
        known = self._as_read.get(planes[0].name)
        steps = {"runs": job.runs, "planes": job.planes, "changes": job.changes, "skips": job.skips}
        if (
            known
            and (known.numbers, known.aside) == (numbers, None)
            and replace(known.job, **steps) == job
            and all(known.job.runs[n - 1].readings == job.runs[n - 1].readings for n in numbers)
        ):
            return Setup(job, planes, numbers, [job.runs[n - 1] for n in numbers], known.measured)
        setup = read_setup(job, planes, numbers, self.folder.recordings())
        self._as_read[planes[0].name] = setup
        return setup

    def mount(self, sense: Sense) -> None:
        """The rotor is in place, and its dial counts this way."""
        job, at_once = self.job, bool(self.job.stand.steady_rpm)
        planes = tuple(
            replace(p, angles=sense, trial_mass_g=planned_trial_g(job, p))
            if at_once or p.name == self.step.plane
            else p
            for p in job.planes
        )
        self.edit(replace(job, planes=planes, angles=sense if at_once else job.angles))

    def adjust(self, *weights: Weight) -> None:
        """The operator has fitted other weights than those asked for."""
        if self.step.run is None:
            raise InputError("There is no run to make now.")
        self._choose(replace(self.step, run=replace(self.step.run, fresh=weights), may_skip=False))

    def _choose(self, step: Step) -> None:
        self._fire("edit")
        self.step, self._chosen = step, (kept_runs(self.job), step)

    def repeat(self, number: int) -> None:
        """Make the next run a copy of an earlier one. Both will count."""
        job = self.stages.rotor.job
        plane = job.runs[number - 1].measures or job.planes[0].name
        self._choose(Step("repeat", plane, repeat_of(job, number)))

    def toggle_discard(self, number: int) -> None:
        self.edit(with_discard_toggled(self.job, number))

    def skip(self) -> None:
        """Leave the step out. The job keeps that, so it stays left out when the job is resumed."""
        job, step = self.job, self.step
        if not step.may_skip:
            raise InputError("This step cannot be skipped: the answer needs it.")
        skips = (Skip(after_run=len(job.runs), plane=name, step=step.kind) for name in step.planes)
        self.edit(replace(job, skips=(*job.skips, *skips)))

    def correct(self, changes: Sequence[Change]) -> None:
        """Store what the operator has really done to make the correction last."""
        if self.state != "ready":
            raise InputError(_NOT_NOW[self.state])
        made = (replace(change, after_run=len(self.job.runs)) for change in changes)
        self._reopened_at = -1
        self.edit(replace(self.job, changes=(*self.job.changes, *made)))

    def enter(self, readings: Sequence[float | str]) -> None:
        """Take the step's readings from a gauge."""
        self._fire("edit")
        self.folder.add_run(replace(self._run(), readings=tuple(readings), discarded=False))
        self._just_repeated = bool(self.step.suspects)
        self.refresh()

    def start(self, stand: Driver, halts: int | None = None) -> None:
        """The operator's explicit action. `measure` must follow.

        It clears the `halts` that the stand had counted when the operator acted, and no later one.
        """
        halts = stand.halts if halts is None else halts
        self._run()
        # Refuses a plan that the stand cannot carry out, before anything moves.
        controller = controller_for(plan := self._plan(), stand.greeting)
        self._note_stand(stand)
        self._fire("start")
        self.plan, self.controller = plan, controller
        stand.arm(halts)

    def measure(self, stand: Driver, watch: Watcher | None = None) -> RunResult:
        """Make the run and save it. One that was cut short or lost samples is kept as discarded."""
        if self.state != "running":
            raise InputError(_NOT_NOW[self.state])
        try:
            result = record_run(stand, self.plan, watch=watch, controller=self.controller)
        except Interrupted as interrupt:
            # A full disk must not hide the interrupt; the run stays in memory then.
            with contextlib.suppress(InputError):
                self._keep(interrupt.result)
            raise
        finally:
            self._fire("end")
        self._keep(result)
        return result

    def _keep(self, result: RunResult) -> None:
        # A hole in time can turn a coast-down's angle by tens of degrees, so such a run is repeated.
        whole = all(warning.code != LOST_SAMPLES for warning in result.warnings)
        run = replace(self._run(), recording=None, note=result.message)
        if result.outcome == "finished" and whole:
            run = replace(run, recording="", discarded=False)
        self._unsaved = run, result.recording
        self.save()

    def abandon(self) -> None:
        """The link was lost between `start` and `measure`."""
        if self.state == "running":
            self._fire("end")

    def save(self) -> None:
        """Write the last run, if a full disk has kept it in memory."""
        if self._unsaved is not None:
            self.folder.add_run(*self._unsaved)
            self._unsaved = None
            self._just_repeated = bool(self.step.suspects)

    def confirm_standstill(self) -> None:
        if self._unsaved is not None:
            self.save()
            self.refresh()
        self._fire("confirm")

    def _fire(self, trigger: Trigger) -> None:
        if (self.state, trigger) not in _NEXT:
            raise InputError(_NOT_NOW[self.state])
        self.state = _NEXT[self.state, trigger]

    def _note_stand(self, stand: Driver) -> None:
        """Keep the port for resuming, and keep simulated and real runs apart."""
        job, simulated = self.job, stand.greeting.name == SIMULATOR
        if job.runs and simulated != job.stand.simulated:
            kinds = ("simulated", "real") if simulated else ("real", "simulated")
            raise InputError(
                "This stand is {}, but the job's runs are {}. Start a new job.".format(*kinds)
            )
        info = replace(job.stand, port=stand.link.port, simulated=simulated)
        if info != job.stand and not (job.stand.port or "").startswith("sim://"):
            self.folder.save(replace(job, stand=info))

    def edit(self, job: Job) -> None:
        self._fire("edit")
        if replace(job, runs=self.job.runs) != self.job or _data_of(job) != _data_of(self.job):
            self.shown = {}
        self.folder.save(job)
        self.refresh()

    def undo(self) -> None:
        self._fire("edit")
        self.folder.undo()
        self.shown, self._chosen = {}, None
        # The hands may have done what was undone, so the next step says all that must be on.
        self._reopened_at = len(self.job.runs)
        self.refresh()

    def _run(self) -> Run:
        """The step as a run that has no data yet."""
        step = self.step
        if step.run is None:
            raise InputError("There is no run to make now.")
        measures = None if self.job.stand.steady_rpm else step.plane
        date = datetime.now().isoformat(" ", "seconds")
        return Run(
            measures=measures, role=step.role, weights=step.weights, discarded=True, date=date
        )

    def _plan(self) -> RunPlan:
        return run_plan(self.job, self.step, self.setups, self.folder.recordings())
