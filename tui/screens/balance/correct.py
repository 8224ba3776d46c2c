"""The question of the Correct step: how was the correction made, and what was really done?"""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from msgspec.structs import replace
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll

from analysis import InputError
from analysis.rotor import Job
from analysis.rotor.edits import with_change
from analysis.rotor.job import Change, How, terms_of
from analysis.vectors import degrees_apart
from tui.shell import Text
from tui.widgets.field import Choice, Field, FormDialog, not_negative, number

_WAYS: dict[How, str] = {
    "kept": "the weights stay on",
    "fixed": "welded or bolted on",
    "drilled": "metal taken out",
}
# A figure that is so many times the instruction's, or so far from its place, may be a typing slip.
_FAR_TIMES, _FAR_DEG = 1.5, 20


class _Entry:
    """The fields of one weight or hole. They start as the instruction has it."""

    def __init__(self, planned: Change, name: str) -> None:
        self.planned, where = planned, f"Plane {planned.plane}:"
        self.angle = Field(
            f"{where} place",
            number,
            planned.angle_deg or 0.0,
            id=f"angle-{name}",
            unit="deg",
            plane=planned.plane,
        )
        self.mass = Field(
            "  mass", not_negative, planned.mass_g or 0.0, id=f"mass-{name}", unit="g"
        )
        self.depth = Field(
            "  depth", not_negative, planned.depth_mm or 0.0, id=f"depth-{name}", unit="mm"
        )

    def show(self, how: How, *, by_depth: bool) -> None:
        self.angle.display = self.planned.how == how
        self.depth.display = self.angle.display and by_depth and bool(self.planned.depth_mm)
        self.mass.display = self.angle.display and not self.depth.display

    @property
    def is_far_off(self) -> bool:
        if not (self.angle.display and (made := self.made())):
            return False
        planned = self.planned
        sizes = (
            (made.depth_mm, planned.depth_mm) if made.depth_mm else (made.mass_g, planned.mass_g)
        )
        times = (sizes[0] or 1) / (sizes[1] or 1)
        moved_deg = degrees_apart(made.angle_deg or 0, planned.angle_deg or 0)
        return max(times, 1 / times) > _FAR_TIMES or moved_deg > _FAR_DEG

    def made(self) -> Change | None:
        """Return the change as it was typed, or None if its size is zero."""
        size: float = (self.depth if self.depth.display else self.mass).value
        if not size:
            return None
        change = replace(self.planned, angle_deg=self.angle.value % 360)
        if self.depth.display:
            return (
                change if size == change.depth_mm else replace(change, mass_g=None, depth_mm=size)
            )
        return change if size == change.mass_g else replace(change, mass_g=size, depth_mm=None)


class CorrectDialog(FormDialog[Sequence[Change]]):
    DEFAULT_CSS = "CorrectDialog VerticalScroll { height: auto; max-height: 12; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", show=False, priority=True)]
    button = "That is what I did"
    heading = "How did you correct the rotor for good?"

    def __init__(self, job: Job, ways: Mapping[How, Sequence[Change]]) -> None:
        super().__init__()
        self._ways, self.terms = ways, terms_of(job)
        self._how = Choice(
            "Correction", [(_WAYS[how], how) for how in ways], next(iter(ways)), id="how"
        )
        self._by_depth = Choice(
            "Given as", [("a depth", True), ("a mass", False)], True, id="given"
        )
        self._entries = [
            _Entry(change, f"{how}-{number}")
            for how, changes in ways.items()
            for number, change in enumerate(changes)
            if how != "kept"
        ]
        self._note = Text(classes="scope")
        self._queried: Sequence[Change] = ()

    def fields(self) -> ComposeResult:
        yield from (self._how, self._by_depth)
        with VerticalScroll(can_focus=False):
            for entry in self._entries:
                yield from (entry.angle, entry.mass, entry.depth)
        yield self._note

    def on_mount(self) -> None:
        self._show_what_applies()

    @on(Choice.Changed)
    def _show_what_applies(self) -> None:
        how = self._how.value
        self._by_depth.display = any(change.depth_mm for change in self._ways[how])
        for entry in self._entries:
            entry.show(how, by_depth=self._by_depth.value)
        self._note.show(
            "The rotor is finished as it is, with the weights of its last check."
            if how == "kept"
            else "Change any figure to what you really did, or to 0 if you left it out. Every "
            "removable weight in these planes comes off, and the rotor is measured again."
        )

    def answer(self) -> Sequence[Change]:
        if (how := self._how.value) == "kept":
            return self._ways[how]
        made = [
            change for entry in self._entries if entry.angle.display and (change := entry.made())
        ]
        if not made:
            raise InputError(
                "Every size is 0, so nothing was done. Esc goes back, and K skips the step."
            )
        return made

    def give(self, answer: Sequence[Change]) -> object:
        if answer == self._queried or not any(entry.is_far_off for entry in self._entries):
            return self.dismiss(answer)
        self._queried = answer
        self._note.show(
            "That is far from the instruction. Check what you typed. If it is what you really "
            "did, press Enter again."
        )
        return self._note.set_classes("warning")


class EditChangeDialog(FormDialog[Job]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", show=False, priority=True)]
    button = "That is what I did"

    def __init__(self, job: Job, index: int) -> None:
        super().__init__()
        self._job, self._index, self.terms = job, index, terms_of(job)
        change = job.changes[index]
        self.heading = f"What was really {change.how} after run {change.after_run}?"
        self._entry = _Entry(change, "made")

    def fields(self) -> ComposeResult:
        yield from (self._entry.angle, self._entry.mass, self._entry.depth)
        yield Text("A size of 0 says that it was never made.", classes="aside")

    def on_mount(self) -> None:
        self._entry.show(self._entry.planned.how, by_depth=True)

    def answer(self) -> Job:
        made = self._entry.made()
        same = made == self._entry.planned
        return self._job if same else with_change(self._job, self._index, made)
