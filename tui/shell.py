"""What every screen may ask of the application, and the frames that screens are built on."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

from textual import getters
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.message import Message
from textual.screen import ModalScreen, Screen
from textual.widgets import Footer, Static

from analysis import InputError
from analysis.errors import Notice
from analysis.files.job_folder import REPORT_ENDINGS, report_file
from analysis.limits import shortages_told
from analysis.rotor import Job
from analysis.workshop import METRIC, shown_in
from rig.protocol import SIMULATOR
from tui.text.help import EVERYWHERE, HELP
from tui.text.plain import harmless
from tui.workers.stand import StandWorker
from tui.workers.worker import Crashed, Worker

Result = TypeVar("Result")
Kind = TypeVar("Kind", bound=Worker)
START_KEYS = ("s", "S")
ANSWER_KEYS = ("y", "Y", "n", "N")
HOLDS_KEYS = "holds keys"
"""The group of workers whose end changes the screen. Keys typed meanwhile wait for it."""


class StartJob(Message):
    """Leave whatever is open, and lead through this new job."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job


class Shell(App[None]):
    def __init__(self, port: str | None, baud: int, log: Path | None) -> None:
        super().__init__()
        self.port, self.baud, self._traffic_log = port, baud, log
        self.worker: Worker | None = None
        self.answered_at = 0.0
        """When the last key or click was made that may start the motor or answer for the rotor."""
        self.alarm = ""
        self._alarm_simulated = False

    @property
    def stand_worker(self) -> StandWorker | None:
        return self.worker if isinstance(self.worker, StandWorker) else None

    def join_stand(self, kind: type[Kind], port: str, post: Callable[[Message], object]) -> Kind:
        self.leave_stand()
        self.worker = worker = kind(port, self.baud, post, self._traffic_log)
        return worker

    def leave_stand(self) -> str:
        """Stop the motor and free the port. Returns the alarm, while a stop is unacknowledged."""
        worker, self.worker = self.worker, None
        if worker is not None and (alarm := worker.close()):
            self._alarm_simulated = worker.simulated and (self._alarm_simulated or not self.alarm)
            self.alarm = alarm
        return self.alarm

    def stand_answered(self) -> None:
        """A stand has acknowledged a stop. A simulated one cannot speak for a real motor."""
        stand = self.worker and self.worker.stand
        greeting = stand.greeting if stand else None
        if greeting and greeting.drive and (self._alarm_simulated or greeting.name != SIMULATOR):
            self.alarm = ""

    def action_stop(self, pressed_at: float | None = None) -> None:
        """Any thread may call this."""
        if (worker := self.worker) is not None:
            worker.halt(pressed_at)

    def complain(self, problem: object) -> None:
        self.notify(harmless(str(problem)), severity="error", timeout=10, markup=False)

    def wrote(self, file: Path, warnings: Sequence[Notice]) -> None:
        """Say that a report has been written, and what is wrong with it. Any thread may use this."""
        self.notify(harmless(f"Wrote {file}"), timeout=10, markup=False)
        for warning in warnings:
            self.notify(harmless(warning.message), severity="warning", timeout=30, markup=False)

    @contextmanager
    def watching_reports(self, job_file: Path) -> Iterator[None]:
        """Say so if a change to the job outdates its report. Any thread may use this."""
        written = [f for ending in REPORT_ENDINGS if (f := report_file(job_file, ending)).exists()]
        yield
        if not all(file.exists() for file in written):
            message = "The job has changed, so its report no longer holds. Write it again."
            self.notify(message, severity="warning", timeout=15)

    @contextmanager
    def complaining(self) -> Iterator[None]:
        """Show bad input as a message, and carry on. Any thread may use this."""
        try:
            with shortages_told():
                yield
        except InputError as error:
            self.complain(error)


class Text(Static):
    """Shows its text as it is: users' words are never markup."""

    def __init__(self, text: str = "", *, id: str | None = None, classes: str = "") -> None:
        super().__init__(harmless(text), markup=False, id=id, classes=classes)

    def show(self, text: str, *, layout: bool = True) -> None:
        if harmless(text) != self.content:
            self.update(harmless(text), layout=layout)


class _StopKey(Static):
    async def on_mouse_down(self) -> None:
        await self.app.run_action("stop")


class TopBar(Horizontal):
    """The title, the motor's state and the stop key."""

    app = getters.app(Shell)

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title

    def compose(self) -> ComposeResult:
        yield Text(self._title, classes="title")
        yield Text(classes="motor")
        yield _StopKey("SPACE = STOP", classes="stop")

    def on_mount(self) -> None:
        self._show_motor()
        self.set_interval(0.1, self._show_motor)

    def _show_motor(self) -> None:
        worker = self.app.worker
        stand = worker.stand if worker else None
        running = worker is not None and worker.motor_may_run
        if self.app.alarm or (running and not (stand and worker and worker.in_run)):
            text, running = "MOTOR MAY BE RUNNING", True
        elif stand is None:
            text = ""
        elif not stand.greeting.drive:
            text = "no control of the motor"
        else:
            text = "MOTOR ON" if running else "motor off"
        for label in self.query(".motor").results(Text):
            label.show(text)
            label.set_class(running, "on")


class _Helpful(Screen[Result], Generic[Result]):
    """Has the keys that every screen has: those for help, and those that scroll it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f1", "help", "Help", key_display="F1"),
        Binding("question_mark", "help", show=False),
        Binding("pagedown", "scroll_all('page_down')", show=False),
        Binding("pageup", "scroll_all('page_up')", show=False),
        Binding("end", "scroll_all('end')", show=False),
        Binding("home", "scroll_all('home')", show=False),
    ]

    @property
    def purpose(self) -> str:
        """What the step in hand is for, on a screen that has steps."""
        return ""

    def action_help(self) -> None:
        self.app.push_screen(HelpDialog(type(self).__name__, self.purpose))

    def action_scroll_all(self, how: str) -> None:
        for part in self.query(VerticalScroll):
            if part.region:
                follow = partial(self.call_after_refresh, self._follow_with_the_cursor, part)
                getattr(part, f"scroll_{how}")(animate=False, on_complete=follow)

    def _follow_with_the_cursor(self, part: VerticalScroll) -> None:
        """Or the next key would scroll a form back to where the cursor was left."""
        inside = [widget for widget in self.focus_chain if part in widget.ancestors]
        seen = [widget for widget in inside if part.region.contains_region(widget.region)]
        if self.focused in inside and self.focused not in seen and seen:
            seen[0].focus(scroll_visible=False)


class Page(_Helpful[Result], Generic[Result]):
    """A full screen."""

    app = getters.app(Shell)
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "back", "Back")]
    heading = ""
    terms = METRIC
    _offer: object = None
    _offer_drawn_at = math.inf

    def compose(self) -> ComposeResult:
        yield TopBar(f"rotorbal · {self.heading}" if self.heading else "rotorbal")
        with shown_in(self.terms):
            yield from self.body()
        yield Footer(compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def offer(self, what: object) -> None:
        """Say what S or Y would now do. A key counts only once that has been on the screen."""
        if what != self._offer:
            self._offer = what
            self._draw_anew()

    def on_screen_resume(self) -> None:
        self._draw_anew()

    def _draw_anew(self) -> None:
        self._offer_drawn_at = math.inf
        if self._offer is not None:
            self.refresh(layout=True)

    def drawn(self) -> None:
        if self.is_active:
            self._offer_drawn_at = min(self._offer_drawn_at, Message().time)

    @property
    def offer_is_drawn(self) -> bool:
        return self._offer_drawn_at < math.inf

    def pressed_on_sight(self) -> bool:
        """Whether the operator could see the offer when pressing. If not, says so."""
        if not (seen := self.app.answered_at > self._offer_drawn_at):
            self.notify("That key came before this step was shown. Read it, and press again.")
        return seen

    def action_back(self) -> None:
        self.dismiss()

    def on_crashed(self, message: Crashed) -> None:
        raise message.error


class Dialog(_Helpful[Result], ModalScreen[Result], Generic[Result]):
    """A question over the screen. Escape answers None."""

    app = getters.app(Shell)
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]
    heading = ""
    terms = METRIC

    def compose(self) -> ComposeResult:
        yield TopBar("rotorbal")
        with VerticalScroll(classes="dialog", can_focus=False), shown_in(self.terms):
            yield Text(self.heading, classes="heading")
            yield from self.body()
        yield Footer(compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError


class HelpDialog(Dialog[None]):
    heading = "Help"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,f1,question_mark,enter", "dismiss", "Close", key_display="esc"),
        Binding("pagedown,down", "scroll_all('page_down')", "More", key_display="PgDn"),
        Binding("up", "scroll_all('page_up')", show=False),
    ]

    def __init__(self, screen_name: str, step: str) -> None:
        super().__init__()
        self._help, self._step = HELP[screen_name], step

    def on_mount(self) -> None:
        self._was_in_run = bool((worker := self.app.worker) and worker.in_run)
        self.set_interval(0.2, self._close_when_the_run_ends)

    def _close_when_the_run_ends(self) -> None:
        """The screen behind has something to say then."""
        worker = self.app.worker
        if self._was_in_run and not (worker and worker.in_run) and self.is_active:
            self.dismiss()

    def body(self) -> ComposeResult:
        yield Text(f"{self._step} {self._help.purpose}".strip())
        for title, rows in (("Keys", self._help.keys + EVERYWHERE), ("Words", self._help.words)):
            yield from section(title, rows)


def section(title: str, rows: Sequence[tuple[str, str]]) -> ComposeResult:
    """Labelled lines, or nothing at all if there are none."""
    if title and rows:
        yield Text(title, classes="section")
    for label, value in rows:
        yield Horizontal(Text(label, classes="label"), Text(value, classes="value"), classes="row")
