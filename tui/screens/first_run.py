"""The screen that leads a builder through a new stand's first run."""

from datetime import datetime
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import OptionList

from analysis import InputError
from analysis.files.disk import data_folder, write_atomic
from rig import StandError
from rig.commissioning.checklist import (
    AWAITED,
    DRIVEN,
    QUESTIONS,
    TASKS,
    Checklist,
    ChecklistStep,
    Prompt,
)
from rig.commissioning.levels import FULL_COUNTS, Level
from rig.commissioning.session import Session
from tui.screens.choose import port_dialog
from tui.shell import START_KEYS, Page, Text
from tui.text import first_run as words
from tui.widgets.buttons import key_buttons
from tui.workers.first_run import FirstRunWorker, StepEnded
from tui.workers.worker import Connected, Lost

_BUTTONS = {
    "start": "S  Start the motor",
    "begin": "Enter  Begin",
    "done": "Y  Done",
    "yes": "Y  Yes",
    "no": "N  No",
    "unnoticed": "N  I have, and nothing happens",
    "port": "P  Choose the port",
}
_ON_SIGHT = ("start", "done", "yes", "no", "unnoticed")
_MARKS = {"ok": ("✓", "$success"), "warning": ("!", "$warning"), "failed": ("✗", "$error")}
_BAR_CELLS = 24


class FirstRunScreen(Page[None]):
    heading = "First run"
    # Enter never starts the motor, and never answers a question.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(",".join(START_KEYS), "start", show=False),
        Binding("enter", "begin", show=False, priority=True),
        Binding("y,Y", "done", show=False),
        Binding("y,Y", "yes", show=False),
        Binding("n,N", "no", show=False),
        Binding("n,N", "unnoticed", show=False),
        Binding("p,P", "port", show=False),
        Binding("escape", "back", "Home"),
    ]
    DEFAULT_CSS = """
    FirstRunScreen {
        OptionList { width: 24; height: 1fr; padding: 0; }
        OptionList, OptionList:focus, #live {
            border: round $panel-lighten-2;
            border-title-color: $text-muted;
        }
        #told { height: 1fr; padding: 0 1; }
        #outcome, #kept { margin-top: 1; }
        #outcome.ok { color: $text-success; }
        #outcome.warning, #outcome.failed { color: $text-warning; }
        #kept { color: $text-muted; }
        #problem { padding: 0; }
        #keys { height: auto; min-height: 1; margin-top: 1; }
        #keys Button { margin-right: 1; }
        #live { height: auto; padding: 0 1; text-wrap: nowrap; }
    }
    """

    def __init__(self, port: str) -> None:
        super().__init__()
        self._port, self._problem = port, ""
        self._worker: FirstRunWorker | None = None
        self._prompt: Prompt | None = None
        """The one on the screen, which is the one that a key answers."""
        self._began = datetime.now()
        self._kept: Path | None = None
        self._steps = OptionList()

    def body(self) -> ComposeResult:
        with Horizontal():
            yield self._steps
            with Vertical():
                with VerticalScroll(id="told", can_focus=False):
                    yield Text(id="problem")
                    yield Text(id="instruction")
                    with Horizontal(id="keys"):
                        yield from key_buttons(_BUTTONS)
                    yield Text(id="outcome")
                    yield Text(id="kept")
                yield Text(id="live")

    def on_mount(self) -> None:
        self._steps.border_title = "Steps, ↑ and ↓"
        self.query_one("#live").border_title = f"Live, in counts of {FULL_COUNTS}"
        self._join(self._port)
        self.set_interval(0.1, self._show)

    def on_unmount(self) -> None:
        self.app.leave_stand()

    def _join(self, port: str | None) -> None:
        if port:
            self.app.port, self._problem = port, ""
            self._worker = self.app.join_stand(FirstRunWorker, port, self.post_message)
            self._show()

    @property
    def _session(self) -> Session | None:
        return self._worker.session if self._worker else None

    @property
    def _busy(self) -> bool:
        return self._worker is not None and self._worker.in_run

    @property
    def _step(self) -> ChecklistStep | None:
        """The one that is chosen. After the last comes the conclusion."""
        session, index = self._session, self._steps.highlighted
        steps = session.checklist.steps if session else ()
        return steps[index] if index is not None and index < len(steps) else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._allows(action) and (self.offer_is_drawn or action not in _ON_SIGHT)

    def _allows(self, action: str) -> bool:
        session, step = self._session, self._step
        ready = (
            session is not None
            and session.connected is not None
            and step is not None
            and not self._busy
            and session.checklist.waits_for(step) is None
        )
        allowed = {
            "start": ready and step in DRIVEN,
            "begin": ready and step not in DRIVEN,
            "done": self._prompt in TASKS,
            "yes": self._prompt in QUESTIONS,
            "no": self._prompt in QUESTIONS,
            "unnoticed": self._prompt in AWAITED,
            "port": bool(self._problem) and session is None,
            "back": not self._busy,
        }
        return allowed.get(action, True)

    def _show(self) -> None:
        if not self.is_attached or not self.query("#live"):
            return
        session, step, worker = self._session, self._step, self._worker
        self._prompt = worker.prompt if worker else None
        result = session.checklist.results.get(step) if session and step else None
        if session is None:
            sentence = "" if self._problem else "Waiting for the stand…"
        elif self._busy:
            sentence, result = words.prompt_text(self._prompt, session.checklist.greeting), None
        elif step is None:
            sentence = words.conclusion(session.checklist)
        else:
            sentence = words.introduction(step, session.checklist)
        self._steps.disabled = self._busy
        if not self._busy and self.is_active:
            self._steps.focus()
        texts = {
            "problem": self._problem,
            "instruction": sentence,
            "outcome": words.finding(result, session.checklist.greeting)
            if result and session
            else self._last_found(),
            "kept": f"The record is in {self._kept}" if self._kept and step is None else "",
        }
        # Ten times a second, so the screen is laid out again only for another number of lines.
        live, levels = self.query_one("#live", Text), _live_text(session)
        live.show(levels, layout=levels.count("\n") != str(live.content).count("\n"))
        for name, text in texts.items():
            self.query_one(f"#{name}", Text).show(text)
            self.query_one(f"#{name}").display = bool(text)
        self.query_one("#outcome").set_classes(result.status if result else "")
        self.offer((step, self._prompt, self._allows("start")))
        for action in _BUTTONS:
            self.query_one(f"#{action}").display = self._allows(action)

    def _last_found(self) -> str:
        """The list moves on after a pass, whose finding would go unread."""
        session, index = self._session, self._steps.highlighted
        if session is None or not index or self._busy:
            return ""
        before = session.checklist.steps[index - 1]
        result = session.checklist.results.get(before)
        return (
            f"{words.NAMES[before]}: {words.finding(result, session.checklist.greeting)}"
            if result
            else ""
        )

    def _list(self, checklist: Checklist, chosen: int) -> None:
        lines = []
        for step in checklist.steps:
            result = checklist.results.get(step)
            mark = _MARKS[result.status] if result else ("·", "dim")
            lines.append(Content.assemble(" ", mark, f" {words.NAMES[step]}"))
        self._steps.set_options([*lines, Content("   Result")])
        self._steps.highlighted = chosen

    def on_option_list_option_highlighted(self) -> None:
        self._show()

    @on(Connected)
    def _connected(self) -> None:
        self._problem = ""
        self.app.stand_answered()
        if session := self._session:
            self._list(session.checklist, self._steps.highlighted or 0)
        self._show()

    @on(Lost)
    def _lost(self, message: Lost) -> None:
        self._problem = message.problem
        self._show()

    @on(StepEnded)
    def _ended(self, message: StepEnded) -> None:
        assert self._session is not None
        checklist = self._session.checklist
        step = message.step if message.result.status == "failed" else checklist.next_step
        self._list(checklist, checklist.steps.index(step) if step else len(checklist.steps))
        if message.result.code == "interrupted":
            self.notify(words.finding(message.result, checklist.greeting))
        path = data_folder() / "first-runs" / f"{self._began:%Y-%m-%d-%H%M%S}.txt"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomic(path, words.record(checklist, self._began))
            self._kept = path
        except (OSError, InputError) as error:
            self.app.complain(error)
        self._show()

    def action_begin(self) -> None:
        assert self._worker is not None and self._step is not None
        try:
            self._worker.begin(self._step)
        except (InputError, StandError) as error:
            self.app.complain(error)
        self._show()

    def action_start(self) -> None:
        # An arrow may have chosen another step since the screen was last filled.
        self._show()
        if self.pressed_on_sight():
            self.action_begin()

    def action_yes(self, yes: bool = True) -> None:
        if self._worker is not None and self._prompt is not None and self.pressed_on_sight():
            self._worker.reply(self._prompt, yes)

    def action_no(self) -> None:
        self.action_yes(False)

    action_done, action_unnoticed = action_yes, action_no

    def action_port(self) -> None:
        self.app.push_screen(port_dialog(), self._join)


def _live_text(session: Session | None) -> str:
    if session is None or session.connected is None:
        return "No stand."
    levels, greeting = session.levels, session.checklist.greeting
    lines = [
        f"Sensor {number} {_bar(level)} {level.middle:4.0f} ± {level.swing:.0f}"
        for number, level in enumerate(levels.sensors, 1)
    ]
    state = [f"Pulses {levels.pulses}"] if greeting.tach else []
    if rpm := session.vibration_rpm or (levels.live.tach_rpm if levels.live else None):
        state.append(f"{rpm:.0f} rpm")
    if session.guard_open is not None:
        state.append(f"Guard loop {'OPEN' if session.guard_open else 'closed'}")
    return "\n".join([*lines, "   ".join(state)]).rstrip()


def _bar(level: Level) -> str:
    """The converter's whole range, with the part that the sensor now covers."""
    low, high = (
        min(int((level.middle + side * level.swing) / FULL_COUNTS * _BAR_CELLS), _BAR_CELLS - 1)
        for side in (-1, 1)
    )
    return "├" + "─" * low + "█" * (high - low + 1) + "─" * (_BAR_CELLS - high - 1) + "┤"
