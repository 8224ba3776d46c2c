"""Saving a profile, confirming its set-up, and scaling a sensor."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from analysis.rotor import Job, Solution
from analysis.rotor.job import terms_of
from analysis.units import UNITS, Amplitudes
from calibration import Profile, make_profile, save_profile, sensor_scale
from calibration.store import check_name, save_sensor
from tui.shell import Dialog, section
from tui.text.profiles import conditions, sensor_text
from tui.widgets.buttons import primary
from tui.widgets.field import Choice, Field, FormDialog, number, optional, positive
from tui.widgets.tick import Tick


class ConfirmProfileDialog(Dialog[bool]):
    """Enter does not answer it: a moved mark would turn every correction."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y,Y", "dismiss(True)", "Yes"),
        Binding("n,N", "dismiss", "No"),
    ]

    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self._profile = profile
        self.heading = f"Profile {profile.name}, of {profile.date}: is the set-up still this?"

    def body(self) -> ComposeResult:
        yield from section("", conditions(self._profile))
        yield primary("Y  Yes, all of it", "dismiss(True)")


class _SaveDialog(FormDialog[str]):
    """Its answer is the name saved."""

    button = "Save"

    def __init__(self) -> None:
        super().__init__()
        self._title = Field("Name", check_name, id="title")
        self._replace = Tick("Replace one of that name")

    def on_mount(self) -> None:
        self.query_one(".dialog").add_class("tight")


class SaveProfileDialog(_SaveDialog):
    heading = "Save a profile, so that the next rotor of this type needs no trial runs"

    def __init__(self, job: Job, solution: Solution) -> None:
        super().__init__()
        self._job, self._solution, self.terms = job, solution, terms_of(job)
        self._stand = Field("Stand", str.strip, job.stand.name, id="stand")
        self._type = Field("Rotor type", str.strip, job.rotor.name, id="type")
        self._mark = Field("Tachometer mark", str.strip, id="mark", hint="such as: at the keyway")
        self._pivot = Field(
            "Plane to pivot", optional(positive), id="pivot", unit="mm", hint="on a frame stand"
        )

    def fields(self) -> ComposeResult:
        yield from (self._title, self._stand, self._type, self._mark, self._pivot, self._replace)

    def answer(self) -> str:
        profile = make_profile(
            self._job,
            self._solution,
            self._title.value,
            stand=self._stand.value,
            rotor_type=self._type.value,
            tach_mark=self._mark.value,
            pivot_mm=self._pivot.value,
        )
        save_profile(profile, replace=self._replace.value, job=self._job)
        self.notify(f"Saved the profile {profile.name}.", markup=False)
        return profile.name


class SensorDialog(_SaveDialog):
    heading = "Scale a sensor: move it a known distance, or shake it at a known level"

    def __init__(self) -> None:
        super().__init__()
        self._known = Field("True amount", positive, id="known")
        self._unit = Choice("Its unit", [(unit, unit) for unit in UNITS], "mm", id="unit")
        kinds: list[tuple[str, Amplitudes]] = [
            ("a step, or zero to peak", "peak"),
            ("peak to peak", "peak-to-peak"),
            ("RMS", "rms"),
        ]
        self._amplitudes: Choice[Amplitudes] = Choice("It is", kinds, "peak", id="amplitudes")
        self._seen = Field("The sensor showed", number, id="seen", hint="the step, or zero to peak")

    def fields(self) -> ComposeResult:
        yield from (
            self._title,
            self._known,
            self._unit,
            self._amplitudes,
            self._seen,
            self._replace,
        )

    def answer(self) -> str:
        sensor = sensor_scale(
            self._title.value,
            seen=self._seen.value,
            known=self._known.value,
            unit=self._unit.value,
            amplitudes=self._amplitudes.value,
        )
        save_sensor(sensor, replace=self._replace.value)
        self.notify(f"Saved: {sensor_text(sensor)}.", markup=False)
        return sensor.name
