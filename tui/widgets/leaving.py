"""Escape is the stop key too, and is pressed in haste. It must not cost what has been typed."""

from typing import Any, ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen

from tui.shell import Dialog, Page, Text
from tui.widgets.buttons import key_buttons

Result = TypeVar("Result")


class LeaveDialog(Dialog[bool]):
    """Not Y, which pressed twice would tell the run screen that the rotor has stopped."""

    heading = "Leave this form?"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("l,L", "leave", "Leave"),
        Binding("enter,escape", "stay", "Stay"),
    ]
    DEFAULT_CSS = """
    LeaveDialog #answers { height: 1; margin-top: 1; }
    LeaveDialog Button { margin-right: 2; }
    """

    def body(self) -> ComposeResult:
        yield Text("What you have entered is not saved.")
        with Horizontal(id="answers"):
            yield from key_buttons({"stay": "Enter  Stay", "leave": "L  Leave and lose it"})

    def action_leave(self) -> None:
        self.dismiss(True)

    def action_stay(self) -> None:
        self.dismiss(False)


def entries(screen: Screen[Any]) -> list[object]:
    return [getattr(widget, "value", None) for widget in screen.query("Input, Checkbox, Choice")]


def leave(screen: Screen[Any], saved: list[object]) -> None:
    """At once if the entries are still those, and else if the user says so."""

    def answered(yes: bool | None) -> None:
        if yes:
            screen.dismiss()

    if entries(screen) == saved:
        screen.dismiss()
    else:
        screen.app.push_screen(LeaveDialog(), answered)


class FormPage(Page[Result], Generic[Result]):
    def on_mount(self) -> None:
        self.mark_saved()

    def mark_saved(self) -> None:
        self._saved_entries = entries(self)

    @property
    def unsaved(self) -> bool:
        return entries(self) != self._saved_entries

    def action_back(self) -> None:
        leave(self, self._saved_entries)
