"""The questions asked during a job."""

from collections.abc import Sequence
from typing import ClassVar

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button, Input

from analysis import InputError
from analysis.rotor import Weight
from analysis.rotor.job import Sense
from analysis.signals.reading import parse_reading
from tui.shell import Dialog, Text
from tui.widgets.dial import Dial
from tui.widgets.field import FORM_KEYS, Field, all_valid, number, positive

_PASSING: dict[Sense, str] = {"against-rotation": "up", "with-rotation": "down"}


class SenseDialog(Dialog[Sense]):
    """Neither answer is a default: a wrong one mirrors the correction."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("u", "answer('against-rotation')", "Counting up"),
        Binding("d", "answer('with-rotation')", "Counting down"),
    ]

    def __init__(self, instruction: str, simulated: Sense | None) -> None:
        super().__init__()
        self.heading, self._simulated = instruction, simulated

    def body(self) -> ComposeResult:
        yield Text(
            "Turn it by hand the way the drive turns it, and watch the dial pass a fixed point. "
            "Do the numbers count up or down?"
        )
        with Horizontal(id="senses"):
            for sense, way in _PASSING.items():
                with Vertical():
                    yield Dial(sense)
                    label = f"{way[0].upper()}  {way}: {sense.replace('-', ' ')}"
                    yield Button(label, compact=True, action=f"screen.answer('{sense}')")
        if self._simulated is not None:
            passing = _PASSING[self._simulated]
            yield Text(f"On the simulated stand you see them count {passing}.", classes="aside")

    def action_answer(self, sense: Sense) -> None:
        self.dismiss(sense)


class WeightDialog(Dialog[Sequence[Weight]]):
    heading = "What did you fit?"
    BINDINGS: ClassVar[list[BindingType]] = [*FORM_KEYS]

    def __init__(self, weights: Sequence[Weight]) -> None:
        super().__init__()
        self._entries = [
            (
                weight,
                Field(
                    f"Plane {weight.plane}: mass, g",
                    positive,
                    f"{weight.mass_g:g}",
                    id=f"mass-{index}",
                ),
                Field(
                    f"Plane {weight.plane}: angle, °",
                    number,
                    f"{weight.angle_deg:g}",
                    id=f"angle-{index}",
                ),
            )
            for index, weight in enumerate(weights)
        ]

    def body(self) -> ComposeResult:
        for _, mass, angle in self._entries:
            yield from (mass, angle)
        yield Button("Enter  That is on the rotor", variant="primary", compact=True)

    def on_input_submitted(self) -> None:
        self.on_button_pressed()

    def on_button_pressed(self) -> None:
        if all_valid(self.query(Field)):
            self.dismiss(
                [
                    replace(w, mass_g=mass.value, angle_deg=angle.value % 360)
                    for w, mass, angle in self._entries
                ]
            )


def _readings(text: str) -> list[float | str]:
    """One for each sensor, between semicolons."""
    if not text.strip():
        raise InputError("Type the reading.")
    readings = [parse_reading(part) for part in text.split(";")]
    return [
        r.amplitude if r.phase_deg is None else f"{r.amplitude:.12g}@{r.phase_deg:.12g}"
        for r in readings
    ]


class ReadingDialog(Dialog[Sequence[float | str]]):
    def __init__(
        self,
        instruction: str,
        sensors: int | None,
        steady_rpm: float | None = None,
        planes: int = 1,
    ) -> None:
        super().__init__()
        self.heading, self._sensors = instruction, sensors
        self._planes = planes if steady_rpm else 0
        label, hint = "Greatest swing", "0.55, or with phase 0.55@112"
        self._how = "Spin the rotor above resonance, let it coast down, and read the gauge."
        if steady_rpm:
            label, hint = "Readings", "each sensor: 170@112; 53@78"
            self._how = f"Run the rotor at {steady_rpm:g} rpm, and read amplitude and phase."
        self._field = Field(label, self._parse, id="reading", hint=hint)

    def _parse(self, text: str) -> list[float | str]:
        readings = _readings(text)
        if self._planes and (
            len(readings) < self._planes or any("@" not in str(r) for r in readings)
        ):
            raise InputError("Type amplitude@phase for each sensor, between semicolons.")
        if self._sensors not in (None, len(readings)):
            raise InputError(f"Earlier runs have {self._sensors}, between semicolons.")
        return readings

    def body(self) -> ComposeResult:
        yield Text(self._how)
        yield self._field
        yield Button("Enter  Save the run", variant="primary", compact=True)

    def on_input_submitted(self, _: Input.Submitted) -> None:
        self.on_button_pressed()

    def on_button_pressed(self) -> None:
        if all_valid([self._field]):
            self.dismiss(self._field.value)
