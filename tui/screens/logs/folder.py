"""A folder of logs becomes a job: type each log's weights, see the answer, and save it."""

import asyncio
import time
from pathlib import Path
from typing import ClassVar

from msgspec.structs import replace
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.events import DescendantFocus
from textual.widgets import Input

from analysis import InputError
from analysis.errors import spelling
from analysis.files.attach import LoggedRun, save_logs, solve_logs
from analysis.files.log_folder import Listing
from analysis.limits import shortages_told
from analysis.rotor import Job, Solution
from analysis.rotor.job import Sense
from analysis.signals.columns import Columns
from analysis.workshop import Terms, shown_in
from tui.job_folders import folder_for, latest_jobs
from tui.screens.balance.dialogs import SenseDialog
from tui.screens.logs import folder_text as words
from tui.screens.logs.dialogs import FIELD_NAMES, ColumnsDialog, RotorDialog
from tui.screens.logs.rows import PLANES, FolderLog, Row, read_logs, runs_of, unread
from tui.screens.logs.screen import LogScreen
from tui.screens.logs.table import FolderTable
from tui.shell import HOLDS_KEYS, Page, Text
from tui.text.log_cells import one_line, passed_over_text
from tui.widgets.leaving import LeaveDialog

# So long after a key the solver starts. "10@1", on the way to "10@180", then gets no answer.
_TYPING_PAUSE_S = 0.3
# Keys wait while the table is drawn, so it is not drawn anew for each of many small logs.
_REDRAW_PAUSE_S = 1.0


class FolderScreen(Page[Path]):
    """Its answer is the file of the job that was saved."""

    AUTO_FOCUS = "Input"
    DEFAULT_CSS = """
    FolderScreen #rotor, FolderScreen #hint { padding: 0 1; color: $text-muted; }
    FolderScreen #hint.wrong { color: $text-error; }
    FolderScreen #fields { height: 1; padding: 0 1; background: $panel; }
    FolderScreen #fields Text { width: auto; padding-right: 1; }
    FolderScreen Input { width: 1fr; margin-right: 1; }
    FolderScreen Input:focus { background: $primary-muted; }
    FolderScreen #answer { height: auto; max-height: 50%; padding: 0 1; border-top: solid $primary; }
    FolderScreen #told { text-style: bold; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,enter", "move(1)", show=False, priority=True),
        Binding("up", "move(-1)", show=False, priority=True),
        Binding("f2", "rotor", "Rotor", key_display="F2"),
        Binding("f3", "take", show=False),
        Binding("f4", "mark_check", "Check", key_display="F4"),
        Binding("f5", "leave_out", "Leave out", key_display="F5"),
        Binding("f6", "columns", "Columns", key_display="F6"),
        Binding("f7", "plots", "Plots", key_display="F7"),
        Binding("ctrl+s", "save", "Save"),
    ]

    def __init__(self, folder: Path, listing: Listing) -> None:
        super().__init__()
        self._folder, self._listing = folder, listing
        self.heading = f"logs in {one_line(folder.name)}"
        self.terms = Terms(next((job.units for job in latest_jobs()), "metric"))
        self._rows, self._cursor = [Row(unread(file)) for file in listing.logs], 0
        self._columns = Columns()
        self._job: Job | None = None
        self._sense: Sense | None = None
        self._logged: list[LoggedRun] = []
        """The runs that the table stands for. Empty while something is missing."""
        self._solution: Solution | None = None
        self._obstacle = ""
        """Why there is no solution."""
        self._solving = asyncio.Lock()
        self._table = FolderTable()
        # Held here, since a fit may end while the screen is being taken down.
        self._texts = {name: Text(id=name) for name in ("rotor", "hint", "told", "basis")}
        self._labels = [Text() for _ in PLANES]
        self._fields = [Input(compact=True) for _ in PLANES]

    def body(self) -> ComposeResult:
        yield self._texts["rotor"]
        yield self._table
        with Horizontal(id="fields"):
            for label, field in zip(self._labels, self._fields, strict=True):
                yield from (label, field)
        yield self._texts["hint"]
        with VerticalScroll(id="answer", can_focus=False):
            yield self._texts["told"]
            yield self._texts["basis"]

    def on_mount(self) -> None:
        self._read()
        self.action_rotor()

    @property
    def _row(self) -> Row:
        return self._rows[self._cursor]

    @property
    def _planes(self) -> int:
        return len(self._job.planes) if self._job else 1

    @property
    def _plane_in_hand(self) -> int:
        return int(self.focused is self._fields[1])

    @work(exclusive=True, group="read")
    async def _read(self) -> None:
        # An answer must never mix logs that were read in two ways.
        for row in self._rows:
            row.log = replace(row.log, recording=None, result=None, error="")
        self._changed()
        drawn_at_s = time.monotonic()
        for file in self._listing.logs:
            held = sum(row.log.samples for row in self._rows)
            with spelling(FIELD_NAMES):
                logs = await asyncio.to_thread(read_logs, file, self._columns, held)
            self._put_in(file, logs)
            if time.monotonic() - drawn_at_s > _REDRAW_PAUSE_S:
                self._changed()
                drawn_at_s = time.monotonic()
        self._changed()

    def _put_in(self, file: Path, logs: list[FolderLog]) -> None:
        """A file may turn out to hold several records. Rows that stay keep what was typed."""
        in_hand = self._row
        old = {row.log.path: row for row in self._rows if row.log.file == file}
        first = next(iter(old.values()))
        new = [old.get(log.path) or Row(log, left_out=first.left_out) for log in logs]
        for row, log in zip(new, logs, strict=True):
            row.log = log
        start = self._rows.index(first)
        self._rows[start : start + len(old)] = new
        self._cursor = self._rows.index(in_hand) if in_hand in self._rows else start
        if in_hand is not self._row:
            self._fill_fields()
        if new != list(old.values()):
            self._changed()

    def _changed(self) -> None:
        """Take the old answer off the screen at once, since it is that of another table."""
        self._logged, self._solution, self._obstacle = [], None, "Working it out…"
        self.workers.cancel_group(self, "solve")
        try:
            job = self._described_job()
            self._logged = runs_of(self._rows, self._planes, self.terms)
            self._solve(job, self._logged)
        except InputError as error:
            self._obstacle = str(error)
        self._show()

    def _described_job(self) -> Job:
        if self._job is None or self._sense is None:
            raise InputError("Press F2, and give the radius and which way the scale counts.")
        return replace(self._job, angles=self._sense)

    @work(group="solve")
    async def _solve(self, job: Job, logged: list[LoggedRun]) -> None:
        await asyncio.sleep(_TYPING_PAUSE_S)
        # A thread cannot be cancelled, so a new fit waits until the last one has ended.
        await self._solving.acquire()
        fit = asyncio.ensure_future(asyncio.to_thread(_solved, job, logged))
        fit.add_done_callback(lambda _: self._solving.release())
        if isinstance(found := await asyncio.shield(fit), str):
            self._obstacle = found
        else:
            self._solution = found
        self._show()

    def _show(self) -> None:
        planes, terms, solution = self._planes, self.terms, self._solution
        numbers = {each.source: number for number, each in enumerate(self._logged, 1)}
        shown, warned = [], 0
        with shown_in(terms):
            for row in self._rows:
                number, full = numbers.get(row.log.path.name), row is self._row
                found = words.about_run(solution, number)
                warned += bool(number and (found or (row.log.result and row.log.result.warnings)))
                shown.append(words.shown_row(row, planes, terms, number, found, full=full))
            top = [words.rotor_text(self._job, self._sense)] if self._job else []
        top += [passed_over_text(others)] if (others := self._listing.passed_over) else []
        hint, wrong = words.hint_text(self._row, planes, terms, self._plane_in_hand)
        self._table.show(shown, self._cursor)
        self._say("rotor", "\n".join(top))
        self._say("hint", hint).set_class(wrong, "wrong")
        self._say("told", words.instruction_text(solution) if solution else "")
        basis = words.basis_text(solution, self._logged, warned) if solution else self._obstacle
        self._say("basis", basis)
        for index, (label, field) in enumerate(zip(self._labels, self._fields, strict=True)):
            label.display = field.display = index < planes or bool(field.value)
            mark = "▸" if index == self._plane_in_hand else " "
            label.show(f"{mark} Plane {PLANES[index]} ({terms.unit('g').symbol}@angle):")

    def _say(self, name: str, text: str) -> Text:
        widget = self._texts[name]
        widget.show(text)
        widget.display = bool(text)
        return widget

    def _fill_fields(self) -> None:
        with self.prevent(Input.Changed):
            for field, text in zip(self._fields, self._row.typed, strict=True):
                field.value = text
                field.select_all()
        # Every row starts in plane I, so that the same keys always fill the same field.
        self.set_focus(self._fields[0])

    @on(Input.Changed)
    def _take_typing(self) -> None:
        if (typed := [field.value for field in self._fields]) != self._row.typed:
            self._row.typed = typed
            self._changed()

    @on(DescendantFocus)
    def _follow_the_focus(self) -> None:
        self._show()

    @on(FolderTable.Picked)
    def _pick(self, event: FolderTable.Picked) -> None:
        self.action_move(event.index - self._cursor)

    def action_move(self, by: int) -> None:
        self._cursor = min(max(self._cursor + by, 0), len(self._rows) - 1)
        self._fill_fields()
        self._show()

    def action_take(self) -> None:
        row = self._row
        if row.log.suggestion is None or (typed := row.suggested(self._plane_in_hand)) is None:
            self.notify("This log's name does not say clearly what was on the rotor. Type it.")
            return
        row.typed, row.check = typed, row.log.suggestion.check
        self.action_move(1)
        self._changed()

    def action_mark_check(self) -> None:
        self._row.check = not self._row.check
        self._changed()

    def action_leave_out(self) -> None:
        self._row.left_out = not self._row.left_out
        self._changed()

    @work(exclusive=True)
    async def action_rotor(self) -> None:
        ask = self.app.push_screen_wait
        if (job := await ask(RotorDialog(self._folder.name, self.terms, self._job))) is None:
            return
        if job.units != self.terms.units:
            for row in self._rows:
                row.keep_sizes(self.terms)
        self._job, self.terms = job, Terms(job.units)
        self._fill_fields()
        self._changed()
        question = "Which way does the angle scale count, with the rotor mounted as in these logs?"
        self._sense = await ask(SenseDialog(question, None, job, self._folder)) or self._sense
        self._changed()

    @work(exclusive=True)
    async def action_columns(self) -> None:
        if (columns := await self.app.push_screen_wait(ColumnsDialog(self._columns))) is not None:
            self._columns = columns
            self._read()

    def action_plots(self) -> None:
        self.app.push_screen(LogScreen(self._row.log.path, self._columns))

    @work(group=HOLDS_KEYS)
    async def action_save(self) -> None:
        # Keys may come faster than the logs are read.
        while any(w.node is self and w.group == "read" and not w.is_finished for w in self.workers):
            await asyncio.sleep(0.05)
        self.set_loading(True)
        with self.app.complaining():
            job, logged = self._described_job(), runs_of(self._rows, self._planes, self.terms)
            # Solved first, since a job that has no answer could not be opened.
            if self._solution is None:
                await asyncio.to_thread(solve_logs, job, logged)
            self.dismiss(await asyncio.to_thread(save_logs, folder_for(job), job, logged))
        self.set_loading(False)

    def action_back(self) -> None:
        self._leave()

    @work(exclusive=True)
    async def _leave(self) -> None:
        untouched = all(row.is_empty for row in self._rows)
        if untouched or await self.app.push_screen_wait(LeaveDialog()):
            self.dismiss()


def _solved(job: Job, logged: list[LoggedRun]) -> Solution | str:
    """Return the solution, or why there is none."""
    try:
        with shortages_told():
            return solve_logs(job, logged)
    except InputError as error:
        return str(error)
