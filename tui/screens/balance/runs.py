"""The job's runs, each of which can be corrected in its row."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from msgspec.structs import replace
from rich.cells import cell_len
from rich.text import Text as PlainText
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import DataTable

from analysis import InputError
from analysis.rotor import Job, Weight
from analysis.rotor.edits import sharing_weights, with_discard_toggled, with_run
from analysis.rotor.history import in_plane, removable
from analysis.rotor.job import terms_of
from analysis.rotor.words.figures import runs_text
from analysis.workshop import shown_in
from tui.screens.balance.correct import EditChangeDialog
from tui.screens.balance.dialogs import parse_readings
from tui.shell import Dialog, Page, Text
from tui.text import runs as text
from tui.text.jobs import job_title
from tui.text.plain import harmless
from tui.widgets.buttons import primary
from tui.widgets.field import Field, FormDialog, not_negative, number, optional
from tui.widgets.tick import Tick


class _Entry:
    """The fields of one weight. With no weight they are empty, for one that was left out."""

    def __init__(self, plane: str, old: Weight | None, index: int) -> None:
        self._plane, self.old = plane, old
        what = "removed" if old and old.removed else "mass"
        self.mass = Field(
            f"Plane {plane}: {what}",
            optional(not_negative),
            old.mass_g if old else "",
            id=f"mass-{index}",
            unit="g",
            hint="empty if there was none",
        )
        angle_deg = old.angle_deg if old else ""
        self.angle = Field(
            "  place", optional(number), angle_deg, id=f"angle-{index}", unit="deg", plane=plane
        )

    def weight(self) -> Weight | None:
        if not (mass_g := self.mass.value):
            return None
        if (angle_deg := self.angle.value) is None:
            raise InputError(f"Say where the weight in plane {self._plane} was.")
        old = self.old or Weight(plane=self._plane, mass_g=mass_g, angle_deg=angle_deg)
        moved = angle_deg != old.angle_deg
        return replace(old, mass_g=mass_g, angle_deg=angle_deg % 360 if moved else angle_deg)


class EditRunDialog(FormDialog[Job]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", show=False, priority=True)]
    button = "That is what it was"

    def __init__(self, job: Job, run_number: int) -> None:
        super().__init__()
        self._job, self._number, self.terms = job, run_number, terms_of(job)
        self._run = run = job.runs[run_number - 1]
        self.heading = f"What was really on the rotor in run {run_number}?"
        listed = [
            (plane.name, weight)
            for plane in job.planes
            for weight in removable(in_plane(plane.name, run.weights)) or (None,)
        ]
        self._entries = [_Entry(*pair, index) for index, pair in enumerate(listed)]
        self._readings = Field("Readings", self._parse, text.as_typed(run.readings), id="readings")
        others = sharing_weights(job, run_number)
        label = (
            f"It is the same weight in {runs_text(others)}: correct it there too" if others else ""
        )
        self._also = Tick(label, bool(others))

    def _parse(self, typed: str) -> Sequence[float | str]:
        if typed == text.as_typed(self._run.readings):
            return self._run.readings
        if len(readings := parse_readings(typed)) != len(self._run.readings):
            raise InputError(f"Type {len(self._run.readings)}, between semicolons.")
        return readings

    def fields(self) -> ComposeResult:
        for entry in self._entries:
            yield from (entry.mass, entry.angle)
        if self._run.readings:
            yield self._readings
        if self._also.value:
            yield self._also

    def on_mount(self) -> None:
        self.query_one(".dialog").add_class("tight")
        first = next((entry for entry in self._entries if entry.old), None)
        if first or self._run.readings:
            (first.mass if first else self._readings).input.focus()

    def answer(self) -> Job:
        run, pairs = self._run, [(entry.old, entry.weight()) for entry in self._entries]
        weights = tuple(weight for weight in run.weights if weight.permanent)
        weights += tuple(new for _, new in pairs if new)
        if all(old == new for old, new in pairs):
            weights = run.weights
        readings = tuple(self._readings.value) if run.readings else ()
        corrected = {old: new for old, new in pairs if old and new and old != new}
        # With no other run to ask about, only the trial runs to come can share the weight.
        shared = self._also.value or not self._also.is_mounted
        mended = replace(run, weights=weights, readings=readings)
        return with_run(self._job, self._number, mended, corrected if shared else {})


class UndoDialog(Dialog[bool]):
    heading = "Undo the last change?"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "dismiss(True)", show=False, priority=True)
    ]

    def __init__(self, job: Job, earlier: Job) -> None:
        super().__init__()
        with shown_in(terms_of(job)):
            self._sentence = text.undo_text(job, earlier)

    def body(self) -> ComposeResult:
        yield Text(self._sentence)
        yield primary("Enter  Undo it", "dismiss(True)")


class RunsScreen(Page[Job | int]):
    """Its answer is the changed job, or the number of a run to repeat."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e,enter", "edit", "Correct it", key_display="enter", priority=True),
        Binding("r", "repeat", "Repeat it"),
        Binding("d", "discard", "Discard or restore"),
    ]

    def __init__(
        self, job: Job, readings: Mapping[int, str], suspects: Sequence[int], *, led: bool
    ) -> None:
        """The first of the suspects is selected. With none, the last run is."""
        super().__init__()
        self._job, self._readings, self._suspects, self._led = job, readings, suspects, led
        self.heading, self.terms = f"{job_title(job)} · runs", terms_of(job)
        self._table: DataTable[Content] = DataTable(cursor_type="row")
        self._rows: list[tuple[int, int | None]] = sorted(
            [(number, None) for number in range(1, len(job.runs) + 1)]
            + [(c.after_run, index) for index, c in enumerate(job.changes) if c.how != "kept"],
            key=lambda row: row[0],
        )
        """Each has a run's number. For a lasting correction after that run, it has its index too."""

    def body(self) -> ComposeResult:
        yield self._table
        yield Text(id="found")

    def on_mount(self) -> None:
        job, table = self._job, self._table
        heads = ["#", "Run", *(f"In plane {plane.name}" for plane in job.planes), "Reading"]
        with shown_in(self.terms):
            rows = [
                self._run_cells(number) if index is None else text.change_cells(job, index)
                for number, index in self._rows
            ]
        for head, *cells in zip(heads, *rows, strict=True):
            lines = "\n".join([head, *cells]).splitlines()
            table.add_column(PlainText(harmless(head)), width=max(map(cell_len, lines)))
        for (run_number, index), cells in zip(self._rows, rows, strict=True):
            style = "dim strike" if index is None and job.runs[run_number - 1].discarded else ""
            height = 1 + max(cell.count("\n") for cell in cells)
            table.add_row(*(Content.styled(harmless(c), style) for c in cells), height=height)
        chosen = self._suspects[0] if self._suspects else len(job.runs)
        table.move_cursor(row=self._rows.index((chosen, None)))

    def _run_cells(self, number: int) -> list[str]:
        run = self._job.runs[number - 1]
        # A typed reading is shown as it was typed, so that a slip can be found.
        reading = text.as_typed(run.readings).replace("; ", "\n") or self._readings.get(number, "")
        return [
            f"{number}{' ?' * (number in self._suspects)}",
            f"{text.kind_of_run(run)} {run.measures or ''}".strip(),
            *(text.weights_in(run, plane.name) for plane in self._job.planes),
            "discarded" if run.discarded else reading,
        ]

    @property
    def _number(self) -> int:
        return self._rows[self._table.cursor_row][0]

    @property
    def _change(self) -> int | None:
        return self._rows[self._table.cursor_row][1]

    @on(DataTable.RowHighlighted)
    def _show_keys(self) -> None:
        run = self._job.runs[self._number - 1]
        self.query_one("#found", Text).show(run.note if self._change is None else "")
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("repeat", "discard") and self._change is not None:
            return False
        return action != "repeat" or self._led

    @on(DataTable.RowSelected)
    @work(exclusive=True)
    async def action_edit(self) -> None:
        job = await self.app.push_screen_wait(
            EditRunDialog(self._job, self._number)
            if (index := self._change) is None
            else EditChangeDialog(self._job, index)
        )
        if job is not None and job != self._job:
            self.dismiss(job)

    def action_repeat(self) -> None:
        self.dismiss(self._number)

    def action_discard(self) -> None:
        with self.app.complaining():
            self.dismiss(with_discard_toggled(self._job, self._number))
