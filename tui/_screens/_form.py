"""The rotor, its planes and the trial weight of a new job."""

from typing import ClassVar

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Button, Checkbox

from analysis import InputError
from analysis.rotor import Job, Plane, Rotor
from analysis.rotor._job import StandInfo
from rig.simulator._options import Options
from tui._shell import Page, Text
from tui._widgets._field import Field, all_valid, optional, positive


def _seed(text: str) -> int:
    if not (text.strip().isascii() and text.strip().isdigit() and len(text) < 10):
        raise InputError("Type a whole number.")
    return int(text)


class JobForm(Page[Job]):
    heading = "New job"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "create", "Create the job", priority=True),
        Binding("down", "app.focus_next", "Next field"),
        Binding("up", "app.focus_previous", "Previous"),
    ]

    def __init__(self, port: str | None, simulator: Options | None) -> None:
        """With no port, the readings will be typed."""
        super().__init__()
        self._port, self._simulator = port, simulator
        # A real rotor gets no ready-made numbers: one left standing would scale the answer.
        name, radius, trial = ("Training rotor", "80", "10") if simulator else ("", "", "")
        self._rotor_name = Field("Name", str.strip, name, id="name")
        self._max = Field(
            "Top speed, rpm", optional(positive), id="max", hint="optional: never driven faster"
        )
        self._resonance = Field(
            "Resonance, rpm",
            optional(positive),
            id="resonance",
            hint="optional: else it is found",
        )
        self._two = Checkbox("Two planes (one is enough for a thin disc)", True, compact=True)
        self._radii = [
            Field(
                f"Plane {plane} radius, mm",
                positive,
                radius,
                id=f"radius-{plane}",
                hint="where the weights go",
            )
            for plane in ("I", "II")
        ]
        self._trial = Field(
            "Trial mass, g", positive, trial, id="trial", hint="can be changed before any run"
        )
        self._seed = Field(
            "Rotor number",
            _seed,
            str(simulator.seed if simulator else 1),
            id="seed",
            hint="each hides another unbalance",
        )
        self._tach = Checkbox("Tachometer", simulator is None or simulator.tach, compact=True)

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="form", can_focus=False):
            yield Text("Rotor", classes="section")
            yield self._rotor_name
            if self._port is not None:
                yield self._max
            yield Text("Planes and trial weight", classes="section")
            yield self._two
            yield from self._radii
            yield self._trial
            if self._port is not None:
                yield Text(
                    "Simulated stand" if self._simulator else f"Stand on {self._port}",
                    classes="section",
                )
                yield self._resonance
            if self._simulator is not None:
                yield self._seed
                yield self._tach
            yield Button(
                "Enter  Create the job", variant="primary", compact=True, action="screen.create"
            )

    def on_checkbox_changed(self) -> None:
        self._radii[1].display = self._two.value

    def action_create(self) -> None:
        if not all_valid(self.query(Field)):
            return
        port = self._port
        if self._simulator is not None:
            port = replace(self._simulator, seed=self._seed.value, tach=self._tach.value).url()
        names = ("I", "II") if self._two.value else ("I",)
        job = Job(
            rotor=Rotor(name=self._rotor_name.value, max_rpm=self._max.value),
            stand=StandInfo(
                port=port,
                simulated=self._simulator is not None,
                resonance_rpm=self._resonance.value,
            ),
            planes=tuple(
                Plane(name=name, radius_mm=radius.value, trial_mass_g=self._trial.value)
                for name, radius in zip(names, self._radii, strict=False)
            ),
        )
        self.dismiss(job)
