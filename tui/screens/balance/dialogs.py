"""The questions asked during a job."""

from collections.abc import Sequence
from typing import ClassVar

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button

from analysis import InputError
from analysis.rotor import Weight
from analysis.rotor.job import Sense
from analysis.signals.reading import parse_reading
from tui.shell import Dialog, Text
from tui.widgets.dial import Dial
from tui.widgets.field import Field, FormDialog, number, positive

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


class WeightDialog(FormDialog[Sequence[Weight]]):
    button = "That is on the rotor"
    heading = "What did you fit?"

    def __init__(self, weights: Sequence[Weight]) -> None:
        super().__init__()
        self._weights = weights

    def fields(self) -> ComposeResult:
        for n, w in enumerate(self._weights):
            yield Field(f"Plane {w.plane}: mass, g", positive, f"{w.mass_g:g}", id=f"mass-{n}")
            yield Field(f"Plane {w.plane}: angle, °", number, f"{w.angle_deg:g}", id=f"angle-{n}")

    def answer(self) -> list[Weight]:
        values = (field.value for field in self.query(Field))
        return [
            replace(w, mass_g=next(values), angle_deg=next(values) % 360) for w in self._weights
        ]


def _readings(text: str) -> list[float | str]:
    """One for each sensor, between semicolons."""
    if not text.strip():
        raise InputError("Type the reading.")
    readings = [parse_reading(part) for part in text.split(";")]
    return [
        r.amplitude if r.phase_deg is None else f"{r.amplitude:.12g}@{r.phase_deg:.12g}"
        for r in readings
    ]


class ReadingDialog(FormDialog[Sequence[float | str]]):
    button = "Save the run"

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

    def fields(self) -> ComposeResult:
        yield Text(self._how)
        yield self._field

    def answer(self) -> list[float | str]:
        return self._field.value
