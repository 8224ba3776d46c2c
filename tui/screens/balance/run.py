"""The screen that leads the operator through the runs."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Button, Static

from analysis import InputError
from analysis.limits import shortages_told
from analysis.rotor import Job, Weight
from analysis.rotor.history import runs_of
from analysis.rotor.job import Change, Sense, terms_of
from analysis.workshop import shown_in
from calibration.store import keep_proof
from rig.driver import Driver
from rig.procedure.instructions import weights_text
from rig.procedure.procedure import Procedure
from rig.run.controller import Stage
from rig.simulator.hands import Hands, hands_at
from tui.screens.balance.correct import CorrectDialog
from tui.screens.balance.details import DetailsForm
from tui.screens.balance.dialogs import ReadingDialog, SenseDialog, WeightDialog
from tui.screens.balance.result import ResultScreen
from tui.screens.balance.runs import RunsScreen, UndoDialog
from tui.screens.calibration.proof import ProofScreen
from tui.screens.choose import port_dialog
from tui.screens.listen import ListenScreen
from tui.shell import HOLDS_KEYS, START_KEYS, Page, Text
from tui.text import run as text
from tui.text.by_hand import stage_text
from tui.text.help import STEPS
from tui.text.jobs import job_title
from tui.text.live import state_of
from tui.text.panels import panels
from tui.widgets.band import Band
from tui.widgets.buttons import key_buttons
from tui.widgets.live_view import LiveView
from tui.widgets.plane_panels import PlanePanels
from tui.workers.stand import RunEnded, StandWorker
from tui.workers.worker import Connected, Lost

_BUTTONS = {
    "confirm": "Y  Yes, it has stopped",
    "start": "S  Done: start the motor",
    "finish": "F  End the recording and keep it",
    "proceed": "Enter  Continue",
    "port": "P  Choose the port",
    "listen": "A  Listen to it",
}


class RunScreen(Page[None]):
    # Enter never starts the motor, so a key held down or pressed twice cannot either.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(",".join(START_KEYS), "start", show=False),
        Binding("y,Y", "confirm", show=False),
        Binding("enter", "proceed", show=False, priority=True),
        Binding("p,P", "port", show=False),
        Binding("a,A", "listen", show=False),
        Binding("f,F", "finish", show=False),
        Binding("e", "edit", "Other weight"),
        # R and D open the list too, where they repeat and discard the chosen run.
        Binding("l,r,d", "runs", "Runs", key_display="l"),
        Binding("z,ctrl+z", "undo", "Undo", key_display="z"),
        Binding("m", "mount", show=False),
        Binding("k", "skip", "Skip"),
        Binding("w", "result(True)", "Working"),
        Binding("v", "result", show=False),
        Binding("escape", "back", "Home"),
    ]

    def __init__(self, procedure: Procedure, port: str | None) -> None:
        """With no port the readings are typed; with an empty one it is still to be chosen."""
        super().__init__()
        self.procedure, self._port = procedure, port
        job = procedure.job
        self.heading = job_title(job) + " · simulated" * job.stand.simulated
        self._busy = False
        self._problem = "Choose the stand's port." if port == "" else ""
        self._band, self._live = Band(), LiveView(steady=bool(job.stand.steady_rpm))
        self._panels = PlanePanels(len(job.planes))

    def body(self) -> ComposeResult:
        yield Static(id="progress")
        if self._port is not None:
            yield from (self._band, self._live)
        yield self._panels
        yield from (Text(id=name) for name in ("problem", "found", "instruction"))
        with Horizontal(id="actions"):
            yield from key_buttons(_BUTTONS)
            yield Text(id="load")

    @property
    def purpose(self) -> str:
        return STEPS[self.procedure.step.kind]

    def on_mount(self) -> None:
        if self._port:
            self.app.join_stand(StandWorker, self._port, self.post_message)
        self.set_interval(0.1, self._tick)
        self._advance()

    def on_screen_resume(self) -> None:
        # The result screen can change the job, and with it the step.
        self._show()

    def on_unmount(self) -> None:
        self.app.leave_stand()
        self.procedure.folder.close()

    @property
    def _in_run(self) -> bool:
        return self.app.stand_worker is not None and self.app.stand_worker.in_run

    @property
    def _stand(self) -> Driver | None:
        return self.app.worker.stand if self.app.worker else None

    @property
    def _hands(self) -> Hands | None:
        return hands_at(stand) if (stand := self._stand) else None

    @property
    def _by_hand(self) -> bool:
        return (stand := self._stand) is not None and not stand.greeting.drive

    def _stage_text(self, stage: Stage | None) -> str:
        own = stage_text(stage, self.procedure.plan) if self._by_hand else None
        return own or text.STAGES[stage]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._allows(action) and (self.offer_is_drawn or action not in ("start", "confirm"))

    def _allows(self, action: str) -> bool:
        if action == "finish":
            return self._in_run and self._by_hand and not self.procedure.plan.steady_rpm
        step, state = self.procedure.step, self.procedure.state
        typed, linked = self._port is None, self._stand is not None
        is_run = step.run is not None
        allowed = {
            "start": state == "ready" and is_run and linked,
            "confirm": state == "unconfirmed",
            "proceed": state == "ready" and (typed if is_run else self._opens_something),
            "port": not typed and not linked and bool(self._problem),
            "listen": bool(self._port) and not linked and bool(self._problem),
            "edit": state == "ready" and bool(step.fresh),
            "mount": state == "ready" and is_run,
            "runs": bool(self.procedure.job.runs),
            "undo": True,
            "skip": step.may_skip,
            "result": self.procedure.solution is not None,
            "back": True,
        }
        return action not in allowed or (allowed[action] and not self._in_run and not self._busy)

    @property
    def _opens_something(self) -> bool:
        """Whether Enter leads on from a step that takes no run."""
        step = self.procedure.step
        return self._asks_for_a_fact or step.kind not in ("stuck", "confirm")

    @property
    def _asks_for_a_fact(self) -> bool:
        step, instructions = self.procedure.step, self.procedure.stages.solution.instructions
        return any((each.step, each.action) == (step.kind, "state") for each in instructions)

    def _tick(self) -> None:
        worker = self.app.stand_worker
        if self._port is None or not self.is_current:
            return
        self._band.show(*state_of(self.procedure, worker, failed=bool(self._problem)))
        if worker is not None and self._in_run:
            self.query_one("#instruction", Text).show(self._stage_text(worker.stage))
        if worker is not None and (stand := worker.stand) and self._live.display:
            with shown_in(self.terms):
                self._live.show(self.procedure, worker, stand.greeting)

    def _show(self) -> None:
        self.terms = terms_of(self.procedure.job)
        with shown_in(self.terms):
            self._show_step()

    def _show_step(self) -> None:
        procedure, step = self.procedure, self.procedure.step
        self.query_one("#progress", Static).update(text.progress(procedure))
        sentence = procedure.instruction
        if self._in_run:
            sentence = self._stage_text(None)
        elif self._busy:
            sentence = "Working…"
        elif procedure.state == "unconfirmed":
            sentence = text.CONFIRM
        elif step.run is None and not self._opens_something:
            sentence += " L lists the runs, to correct, discard or repeat one."
        self.query_one("#instruction", Text).show(sentence)
        self.offer((step, sentence, self._allows("start"), self._allows("confirm")))
        for action in _BUTTONS:
            self.query_one(f"#{action}").display = self._allows(action)
        start = "S  Done: start recording" if self._by_hand else _BUTTONS["start"]
        self.query_one("#start", Button).label = start
        self.query_one("#proceed", Button).label = (
            "Enter  I have done it" if step.ways else _BUTTONS["proceed"]
        )
        shown = step.run is not None and self._in_run
        self.query_one("#load", Text).show(
            f"In this run: {weights_text(step.weights)}" if shown else ""
        )
        found, warning = ("", "") if self._in_run else text.news(procedure)
        for name, line in (("found", found), ("problem", self._problem or warning)):
            self.query_one(f"#{name}", Text).show(line)
            self.query_one(f"#{name}").display = bool(line)
        self._live.display = turning = self._port is not None and procedure.state != "ready"
        self._panels.display = not turning
        if not (turning or self._busy):
            self._panels.show(panels(procedure.stages.rotor.job, procedure.stages.solution, step))
        self._tick()
        self.refresh_bindings()

    def _advance(self) -> None:
        """Show the step, and open the question or the result that it calls for."""
        self._show()
        unlinked = self._port is not None and self._stand is None
        at_once = self.procedure.step.kind in ("mount", "done") and not unlinked
        if self.is_active and at_once and self.check_action("proceed", ()):
            self.action_proceed()

    def _change(self, change: Callable[[], object]) -> None:
        """Change the job in a thread, since it is solved again."""
        self._busy = True
        if self._port is None or self._stand:
            self._problem = ""
        self._show()
        self._apply(change)

    @work(thread=True, group=HOLDS_KEYS)
    def _apply(self, change: Callable[[], object]) -> None:
        try:
            with shortages_told(), self.app.watching_reports(self.procedure.folder.file):
                change()
            self.post_message(RunEnded(""))
        except InputError as error:
            self.post_message(RunEnded(str(error)))

    @on(RunEnded)
    def _ended(self, message: RunEnded) -> None:
        self._busy, self._problem = False, message.problem or self._problem
        self._advance()

    @on(Connected)
    def _connected(self) -> None:
        self._problem = ""
        self.app.stand_answered()
        self._advance()

    @on(Lost)
    def _lost(self, message: Lost) -> None:
        # A failed run's own message, which may hold the motor alarm, stays in front.
        if message.problem not in self._problem:
            self._problem = f"{self._problem} {message.problem}".strip()
        self._show()

    def _sees(self, action: str) -> bool:
        # The stand's thread may have moved on since the screen was last filled.
        self._show()
        return self._allows(action) and self.pressed_on_sight()

    def action_start(self) -> None:
        if not self._sees("start"):
            return
        stand_worker, step = self.app.stand_worker, self.procedure.step
        assert stand_worker is not None
        if hands := self._hands:
            hands.prepare(self.procedure.job, step.plane, step.weights, step.role)
        try:
            stand_worker.begin(self.procedure)
            self._problem = ""
            self._live.curve.next_run(step.plane)
        except InputError as error:
            self._problem = str(error)
        self._show()

    def action_finish(self) -> None:
        if self.app.stand_worker is not None:
            self.app.stand_worker.finish()

    def action_confirm(self) -> None:
        if not self._sees("confirm"):
            return
        worker = self.app.stand_worker
        if worker and (hands := self._hands):
            hands.wait()
            worker.forget_speed()
        elif worker and (live := worker.live) and live.tach_rpm:
            self.notify(f"The tachometer still shows {live.tach_rpm:.0f} rpm. Wait for standstill.")
            return
        self._change(self.procedure.confirm_standstill)

    def action_proceed(self) -> None:
        procedure, step = self.procedure, self.procedure.step
        sentence = procedure.instruction

        def typed(readings: Sequence[float | str] | None) -> None:
            if readings is not None:
                self._change(lambda: procedure.enter(readings))

        def corrected(changes: Sequence[Change] | None) -> None:
            if changes:
                self._change(lambda: procedure.correct(changes))

        def stated(job: Job | None) -> None:
            if job is not None:
                self._change(lambda: procedure.edit(job))

        if procedure.proof is not None:
            self._show_proof()
        elif step.kind == "mount":
            self.action_mount()
        elif step.ways:
            self.app.push_screen(CorrectDialog(procedure.job, step.ways), corrected)
        elif self._asks_for_a_fact:
            self.app.push_screen(DetailsForm(procedure.job), stated)
        elif step.run is None:
            self.action_result()
        else:
            sensors = next((len(r.readings) for _, r in runs_of(procedure.job, step.plane)), None)
            job = procedure.job
            self.app.push_screen(
                ReadingDialog(sentence, sensors, job.stand.steady_rpm, len(job.planes), job.phase),
                typed,
            )

    def _show_proof(self) -> None:
        profile, proof, kept = self.procedure.job.profile, self.procedure.proof, False
        assert profile is not None and proof is not None
        with self.app.complaining():
            kept = keep_proof(profile, proof).proof == proof
        folder = self.procedure.folder.file.parent
        self.app.push_screen(ProofScreen(profile, proof, self.terms, folder, kept))

    def action_mount(self) -> None:
        procedure, step, hands = self.procedure, self.procedure.step, self._hands

        def mounted(sense: Sense | None) -> None:
            if sense is not None:
                self._change(lambda: procedure.mount(sense))

        if hands:
            hands.prepare(procedure.job, step.plane, ())
        sentence = f"Which way does the rotor turn while plane {step.plane} is measured?"
        if step.kind == "mount":
            sentence = procedure.instruction
        seen, folder = hands.watch_dial() if hands else None, procedure.folder.file.parent
        self.app.push_screen(SenseDialog(sentence, seen, procedure.job, folder), mounted)

    def action_edit(self) -> None:
        def fitted(weights: Sequence[Weight] | None) -> None:
            if weights is not None:
                self._change(lambda: self.procedure.adjust(*weights))

        self.app.push_screen(WeightDialog(self.procedure.step.fresh, self.terms), fitted)

    def _join(self, port: str | None) -> None:
        if port:
            self._port, self._problem = port, ""
            self.app.join_stand(StandWorker, port, self.post_message)
            self._show()

    def action_port(self) -> None:
        self.app.push_screen(port_dialog(), self._join)

    def action_listen(self) -> None:
        with self.app.complaining():
            self.app.push_screen(ListenScreen(self._port or ""), lambda _: self._join(self._port))

    def action_runs(self) -> None:
        procedure, step = self.procedure, self.procedure.step

        def chosen(answer: Job | int | None) -> None:
            if isinstance(answer, int):
                self._change(lambda: procedure.repeat(answer))
            elif answer is not None:
                self._change(lambda: procedure.edit(answer))

        asked = step.run.repeats if step.run else None
        suspects = sorted(step.suspects, key=lambda number: number != asked)
        with shown_in(self.terms):
            readings = text.readings(procedure)
        self.app.push_screen(RunsScreen(procedure.job, readings, suspects, led=True), chosen)

    def action_undo(self) -> None:
        def answered(yes: bool | None) -> None:
            if yes:
                self._change(self.procedure.undo)

        if (earlier := self.procedure.folder.undone()) is None:
            self.notify("There is nothing to undo.")
        else:
            self.app.push_screen(UndoDialog(self.procedure.job, earlier), answered)

    def action_skip(self) -> None:
        self._change(self.procedure.skip)

    def action_result(self, working: bool = False) -> None:
        procedure, hands = self.procedure, self._hands
        hidden = None
        if hands and procedure.step.kind == "done":
            hands.finish(procedure.stages.rotor.job)
            hidden = list(zip(hands.reveal_gmm(), hands.residual_gmm(), strict=True))
        if (solution := procedure.solution) is not None:
            job, file = procedure.job, procedure.folder.file
            result = ResultScreen(job, solution, file, hidden, procedure.edit, working=working)
            self.app.push_screen(result, self._asked_from_the_result)

    async def _asked_from_the_result(self, action: str | None) -> None:
        if action:
            await self.run_action(action)
