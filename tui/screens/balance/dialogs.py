"""The questions asked during a job."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, Literal

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Button

from analysis import InputError
from analysis.rotor import Job, Weight
from analysis.rotor.job import Sense, terms_of
from analysis.signals.reading import parse_typed
from analysis.workshop import METRIC, Terms, shown_in
from tui.shell import Dialog, Text
from tui.widgets.dial import Dial
from tui.widgets.field import Choice, Field, FormDialog, number, positive

_PASSING: dict[Sense, str] = {"against-rotation": "up", "with-rotation": "down"}


class SenseDialog(Dialog[Sense]):
    """Neither answer is a default: a wrong one mirrors the correction."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("u", "answer('against-rotation')", "Counting up"),
        Binding("d", "answer('with-rotation')", "Counting down"),
        Binding("p", "scale", "No scale on it? Print one"),
    ]

    def __init__(self, instruction: str, simulated: Sense | None, job: Job, folder: Path) -> None:
        super().__init__()
        self._job, self._folder = job, folder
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

    def action_scale(self) -> None:
        self.app.push_screen(ScaleDialog(self._job, self._folder))


class ScaleDialog(FormDialog[Path]):
    button = "Write the PDF"
    heading = "Print an angle scale, as a strip to wrap round the rotor and as a disc"

    def __init__(self, job: Job, folder: Path) -> None:
        super().__init__()
        self._file, self.terms = folder / "scale.pdf", terms_of(job)
        known_mm, hint = job.planes[0].rim_diameter_mm or "", "where the strip goes round"
        self._diameter = Field("Diameter", positive, known_mm, id="diameter", unit="mm", hint=hint)

    def fields(self) -> ComposeResult:
        yield self._diameter

    def answer(self) -> Path:
        # Loaded only here, since reportlab is slow to.
        from analysis.report.angle_scale import write_scale

        with shown_in(self.terms):
            write_scale(self._file, self._diameter.value, "against-rotation")
        self.app.wrote(self._file, [])
        return self._file


class PlacesDialog(FormDialog[Literal[6, 12]]):
    button = "Begin"
    heading = "Check the residual with a test weight that goes round the rotor"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", show=False, priority=True)]

    def __init__(self) -> None:
        super().__init__()
        counts: list[tuple[str, Literal[6, 12]]] = [("six", 6), ("twelve", 12)]
        self._places: Choice[Literal[6, 12]] = Choice("Places", counts, 6, id="places")

    def fields(self) -> ComposeResult:
        yield Text("It does not rest on the stand's scale or on its phase.", classes="scope")
        yield self._places

    def answer(self) -> Literal[6, 12]:
        return self._places.value


class WeightDialog(FormDialog[Sequence[Weight]]):
    button = "That is on the rotor"
    heading = "What did you fit?"

    def __init__(self, weights: Sequence[Weight], terms: Terms = METRIC) -> None:
        super().__init__()
        self._weights, self.terms = weights, terms

    def fields(self) -> ComposeResult:
        for n, w in enumerate(self._weights):
            where = f"Plane {w.plane}:"
            yield Field(f"{where} mass", positive, w.mass_g, id=f"mass-{n}", unit="g")
            yield Field(
                f"{where} angle", number, w.angle_deg, id=f"angle-{n}", unit="deg", plane=w.plane
            )
            if w.radius_mm:
                yield Field(f"{where} radius", positive, w.radius_mm, id=f"radius-{n}", unit="mm")

    def answer(self) -> list[Weight]:
        values = (field.value for field in self.query(Field))
        return [
            replace(
                w,
                mass_g=next(values),
                angle_deg=next(values) % 360,
                radius_mm=w.radius_mm and next(values),
            )
            for w in self._weights
        ]


def parse_readings(text: str) -> list[float | str]:
    """One for each sensor, between semicolons. All but a plain number is kept as it was typed."""
    if not text.strip():
        raise InputError("Type the reading.")
    found: list[float | str] = []
    for part in map(str.strip, text.split(";")):
        each, unit = parse_typed(part)
        plain = len(each) == 1 and not unit and each[0].phase_deg is None
        found.append(each[0].amplitude if plain else part)
    return found


class ReadingDialog(FormDialog[Sequence[float | str]]):
    button = "Save the run"

    def __init__(
        self,
        instruction: str,
        sensors: int | None,
        steady_rpm: float | None = None,
        planes: int = 1,
        phase: str = "lag",
    ) -> None:
        super().__init__()
        self.heading, self._sensors = instruction, sensors
        self._planes = planes if steady_rpm else 0
        label, hint = "Greatest swing", "0.55, 0.55@112, or 31 33 32"
        self._how = "Spin the rotor above resonance, let it coast down, and read the gauge."
        if steady_rpm:
            label, hint = "Readings", "each sensor: 170@112; 53@78"
            self._how = (
                f"Run the rotor at {steady_rpm:g} rpm, and read amplitude and phase {phase}."
            )
        self._field = Field(label, self._parse, id="reading", hint=hint)

    def _parse(self, text: str) -> list[float | str]:
        readings = parse_readings(text)
        if self._planes and (
            len(readings) < self._planes
            or any(parse_typed(r).mean.phase_deg is None for r in readings)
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
