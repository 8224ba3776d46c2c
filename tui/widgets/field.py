"""A labelled field that checks its text as one types."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any, ClassVar, Generic, TypeVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.events import Key
from textual.message import Message
from textual.widgets import Input

from analysis import InputError
from analysis.quantities import parse_number, position
from analysis.typed_quantity import parse_quantities, parse_quantity
from analysis.workshop import METRIC, NO_HOLES, Terms, shown_in
from tui.shell import Dialog, Text
from tui.widgets.buttons import primary
from tui.widgets.leaving import entries, leave

Value = TypeVar("Value")

_NARROWEST, _WIDEST = 20, 36

# Ahead of a long form's own keys, which would scroll it and leave the cursor behind.
FORM_KEYS: list[BindingType] = [
    Binding("down", "app.focus_next", "Next field", priority=True),
    Binding("up", "app.focus_previous", "Previous", priority=True),
    Binding("pagedown", "scroll_all('page_down')", show=False, priority=True),
    Binding("pageup", "scroll_all('page_up')", show=False, priority=True),
]


def number(text: str) -> float:
    if not text.strip():
        raise InputError("Type a number.")
    return parse_number(text)


def positive(text: str) -> float:
    if (value := number(text)) < 1e-9:
        raise InputError("Must be greater than zero.")
    return value


def not_negative(text: str) -> float:
    if (value := number(text)) < 0:
        raise InputError("Must be zero or more.")
    return value


def whole(text: str) -> int:
    if not (text.strip().isascii() and text.strip().isdigit() and len(text) < 10):
        raise InputError("Type a whole number.")
    return int(text)


def optional(parse: Callable[[str], Value]) -> Callable[[str], Value | None]:
    return lambda text: parse(text) if text.strip() else None


def required(text: str) -> str:
    if not text.strip():
        raise InputError("This cannot stay empty.")
    return text.strip()


def numbers(text: str) -> list[float]:
    return list(map(number, text.split()))


class Field(Horizontal, Generic[Value]):
    def __init__(
        self,
        label: str,
        parse: Callable[[str], Value],
        value: str | float | Sequence[float] = "",
        *,
        id: str,
        hint: str = "",
        unit: str = "",
        several: bool = False,
        plane: str = "",
    ) -> None:
        """With a `unit`, it takes any unit of that kind, and `parse` gets plain metric numbers.

        A number that has none is in the screen's terms. With a `plane`, an angle may be a hole's.
        """
        super().__init__(id=id)
        self._label, self._parse, self._hint = label, parse, hint
        self._unit, self._several, self._plane, self._terms = unit, several, plane, METRIC
        self._given = (
            []
            if isinstance(value, str)
            else [value]
            if isinstance(value, int | float)
            else list(value)
        )
        self._given_text = value if isinstance(value, str) else self._text(self._given)
        self.input = Input(self._given_text, compact=True)
        self._title, self._note = Text(classes="label"), Text(hint, classes="note")

    def compose(self) -> ComposeResult:
        yield from (self._title, self.input, self._note)

    def on_mount(self) -> None:
        self.show_in(getattr(self.screen, "terms", METRIC))

    def show_in(self, terms: Terms) -> None:
        """What has been typed keeps its size."""
        if self._unit and terms != self._terms:
            try:
                self._given = self._numbers()
            except InputError:
                self._given = []
            self._terms = terms
            self._given_text = self.input.value = self._text(self._given)
        symbol = (
            terms.unit(self._unit).symbol
            if not (self._plane and terms.positions != "degrees")
            else ""
        )
        self._title.show(f"{self._label}, {symbol}" if symbol else self._label)

    def _text(self, values: list[float]) -> str:
        size = self._terms.unit(self._unit).size
        if self._plane and self._terms.positions != "degrees":
            with shown_in(self._terms):
                return " ".join(position(value, self._plane, None) for value in values)
        alike = [(f"{value / size:.6g}", len(list(run))) for value, run in groupby(values)]
        return " ".join(f"{n}x{text}" if n > 3 else " ".join([text] * n) for text, n in alike)

    def _numbers(self) -> list[float]:
        text, size = self.input.value, self._terms.unit(self._unit).size
        # What was shown rounded and left alone is not changed by that.
        if not text.strip() or (self._given and text == self._given_text):
            return self._given if text.strip() else []
        if self._several:
            return parse_quantities(text, self._unit, bare=size)
        if self._plane and self._terms.positions != "degrees" and text.strip().isdecimal():
            other = "o'clock" if self._terms.positions == "clock" else "a hole"
            like = (
                f"{text.strip()}:00" if self._terms.positions == "clock" else f"hole {text.strip()}"
            )
            raise InputError(f"Degrees or {other}? Type {text.strip()}° or {like}.")
        holes_deg = self._terms.holes_deg.get(self._plane, NO_HOLES)
        return [parse_quantity(text, self._unit, bare=size, holes_deg=holes_deg)]

    @property
    def value(self) -> Value:
        if not (self._unit or self._several):
            return self._parse(self.input.value)
        return self._parse(" ".join(map(repr, self._numbers())))

    def hint(self, text: str) -> None:
        self._hint = text
        if not self.has_class("wrong"):
            self._note.show(text)

    def check(self) -> bool:
        try:
            _ = self.value
            problem = ""
        except InputError as error:
            problem = str(error)
        self._note.show(problem or self._hint)
        self.set_class(bool(problem), "wrong")
        return not problem

    def on_input_changed(self) -> None:
        # Text that is cut off could pass for another number.
        self.input.styles.width = min(max(len(self.input.value) + 1, _NARROWEST), _WIDEST)
        self.check()


def all_valid(fields: Iterable[Field[Any]]) -> bool:
    """Check the fields that are shown, and put the cursor in the first wrong one."""
    wrong = [field for field in fields if field.display and not field.check()]
    if wrong:
        wrong[0].input.focus()
    return not wrong


class Choice(Horizontal, Generic[Value]):
    """One of a few values. Space, ← and → or a click move to the next."""

    def __init__(
        self, label: str, choices: Sequence[tuple[str, Value]], value: Value, *, id: str
    ) -> None:
        super().__init__(id=id)
        self._label, self._choices = label, choices
        self._index = next((i for i, (_, each) in enumerate(choices) if each == value), 0)
        self._shown = _Picker(classes="picker")

    class Changed(Message):
        pass

    def compose(self) -> ComposeResult:
        yield Text(self._label, classes="label")
        yield self._shown

    def on_mount(self) -> None:
        self._show()

    @property
    def value(self) -> Value:
        return self._choices[self._index][1]

    def _show(self) -> None:
        self._shown.show(f"◂ {self._choices[self._index][0]} ▸")

    def _step(self, by: int) -> None:
        self._index = (self._index + by) % len(self._choices)
        self._show()
        self.post_message(self.Changed())

    def on_click(self) -> None:
        self._step(1)

    def on_key(self, event: Key) -> None:
        if event.key in ("space", "left", "right"):
            event.stop()
            self._step(-1 if event.key == "left" else 1)


class _Picker(Text, can_focus=True):
    pass


class FormDialog(Dialog[Value], Generic[Value]):
    """Fields and one button. Enter answers, once every field is sound."""

    BINDINGS: ClassVar[list[BindingType]] = [*FORM_KEYS, Binding("escape", "cancel", "Cancel")]
    button = ""

    def on_mount(self) -> None:
        self._first_entries = entries(self)

    def action_cancel(self) -> None:
        leave(self, self._first_entries)

    def body(self) -> ComposeResult:
        yield from self.fields()
        yield primary(f"Enter  {self.button}", "submit")

    def fields(self) -> ComposeResult:
        raise NotImplementedError

    def answer(self) -> Value:
        raise NotImplementedError

    @on(Input.Submitted)
    def action_submit(self) -> None:
        if all_valid(self.query(Field)):
            with self.app.complaining():
                self.give(self.answer())

    def give(self, answer: Value) -> object:
        """A dialog that must ask something first has its own version of this."""
        return self.dismiss(answer)
