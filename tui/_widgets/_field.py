"""A labelled field that checks its text as one types."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Input

from analysis import InputError
from analysis._numbers import parse_number
from tui._shell import Text

Value = TypeVar("Value")


def number(text: str) -> float:
    if not text.strip():
        raise InputError("Type a number.")
    return parse_number(text)


def positive(text: str) -> float:
    if (value := number(text)) < 1e-9:
        raise InputError("Must be greater than zero.")
    return value


def optional(parse: Callable[[str], Value]) -> Callable[[str], Value | None]:
    return lambda text: parse(text) if text.strip() else None


class Field(Horizontal, Generic[Value]):
    def __init__(
        self, label: str, parse: Callable[[str], Value], text: str = "", *, id: str, hint: str = ""
    ) -> None:
        super().__init__(id=id)
        self._label, self._parse, self._hint = label, parse, hint
        self.input = Input(text, compact=True)
        self._note = Text(hint, classes="note")

    def compose(self) -> ComposeResult:
        yield Text(self._label, classes="label")
        yield self.input
        yield self._note

    @property
    def value(self) -> Value:
        return self._parse(self.input.value)

    def check(self) -> bool:
        try:
            self._parse(self.input.value)
            problem = ""
        except InputError as error:
            problem = str(error)
        self._note.show(problem or self._hint)
        self.set_class(bool(problem), "wrong")
        return not problem

    def on_input_changed(self) -> None:
        self.check()


def all_valid(fields: Iterable[Field[Any]]) -> bool:
    """Check the fields that are shown, and put the cursor in the first wrong one."""
    wrong = [field for field in fields if field.display and not field.check()]
    if wrong:
        wrong[0].input.focus()
    return not wrong
