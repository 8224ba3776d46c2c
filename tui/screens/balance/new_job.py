"""The rotor, its planes and the trial weight of a new job."""

from typing import ClassVar

from msgspec.structs import replace
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Checkbox, Input

from analysis import InputError
from analysis.quantities import grams
from analysis.rotor import Accuracy, Fitting, Job, Plane, Rotor
from analysis.rotor.grade import suggested_trial_g
from analysis.rotor.job import StandInfo, parse_grade
from analysis.workshop import Terms, shown_in
from calibration import load_profile, profile_names, use_profile
from calibration.store import load_sensor, sensor_names
from rig.simulator.options import Options
from tui.job_folders import latest_jobs
from tui.screens.balance.details import ARBOR_CHOICES, POSITION_CHOICES, UNIT_CHOICES
from tui.screens.calibration.dialogs import ConfirmProfileDialog
from tui.shell import Text
from tui.widgets.buttons import primary
from tui.widgets.field import (
    FORM_KEYS,
    Choice,
    Field,
    all_valid,
    not_negative,
    optional,
    positive,
    whole,
)
from tui.widgets.leaving import FormPage
from tui.widgets.tick import Tick

_WEIGHED_HINT = "how finely you can weigh one"
_TRIAL_HINT = "can be changed before any run"
# Pocket scales, and a printed dial read with care.
_WEIGHED_G, _PLACED_DEG = "0.1", "1"
# Past this share of the trial mass, the weighing alone makes the answer weak.
_COARSEST_WEIGHING = 0.1
# A quarter of the simulated rotor's own, so that leaving it out would show.
_SIMULATED_ARBOR_GMM = 250.0
# The training rotor is steel. A drill's error can leave this much, so Verify has something to show.
_TRAINING_TOLERANCE_GMM, _TRAINING_DRILL = "60", ("10", "7850")


class JobForm(FormPage[Job]):
    heading = "New job"
    AUTO_FOCUS = "#name Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "create", "Create the job", priority=True),
        *FORM_KEYS,
    ]

    def __init__(self, port: str | None, simulator: Options | None) -> None:
        """With no port, the readings will be typed."""
        super().__init__()
        self._port, self._simulator = port, simulator
        # A real rotor gets no ready-made numbers: one left standing would scale the answer.
        name, radius, trial = ("Training rotor", "80", "10") if simulator else ("", "", "")
        maybe, last = optional(positive), next(latest_jobs(), None)
        # A workshop keeps its units and its people from job to job.
        self.terms = Terms(last.units if last else "metric")
        self._units = Choice("Units", UNIT_CHOICES, self.terms.units, id="units")
        self._positions = Choice(
            "Angles as", POSITION_CHOICES[:2], last.positions if last else "degrees", id="positions"
        )
        self._arbor = Choice("Arbor", ARBOR_CHOICES, None, id="arbor")
        self._serial = Field("Serial number", str.strip, id="serial", hint="optional")
        self._customer = Field("Customer", str.strip, id="customer", hint="optional")
        self._operator = Field(
            "Operator", str.strip, last.operator if last else "", id="operator", hint="optional"
        )
        self._rotor_name = Field("Name", str.strip, name, id="name")
        self._max = Field(
            "Top speed", maybe, id="max", unit="rpm", hint="optional: never driven faster"
        )
        self._two = Tick("Two planes (one is enough for a thin disc)", True)
        self._radii = [
            Field(
                f"Plane {plane} radius",
                positive,
                radius,
                id=f"radius-{plane}",
                unit="mm",
                hint="where the weights go",
            )
            for plane in ("I", "II")
        ]
        self._trial = Field("Trial mass", positive, trial, id="trial", unit="g", hint=_TRIAL_HINT)
        self._weighed = Field(
            "Weighed within", not_negative, _WEIGHED_G, id="weighed", unit="g", hint=_WEIGHED_HINT
        )
        self._placed = Field(
            "Placed within",
            not_negative,
            _PLACED_DEG,
            id="placed",
            unit="deg",
            hint="how finely you can place one",
        )
        self._mass = Field(
            "Rotor mass", maybe, id="mass", unit="kg", hint="optional, for the grade"
        )
        self._service = Field(
            "Service speed", maybe, id="service", unit="rpm", hint="optional, for the grade"
        )
        self._grade = Field(
            "Grade", optional(parse_grade), id="grade", hint="optional: G6.3 for fans, or 4W/N"
        )
        self._tolerance = Field(
            "Or tolerance",
            maybe,
            _TRAINING_TOLERANCE_GMM if simulator else "",
            id="tolerance",
            unit="gmm",
            hint="optional: for each plane",
        )
        drills = bool(simulator or (last and last.fitting.remove_only and not last.stand.simulated))
        ways = [("adding weights", False), ("drilling metal out", True)]
        self._drills = Choice("Correct by", ways, drills, id="drills")
        drill_mm, density = _TRAINING_DRILL if simulator else ("", "")
        self._drill = Field(
            "Drill", maybe, drill_mm, id="drill", unit="mm", hint="optional: gives the depth"
        )
        self._density = Field(
            "Density",
            maybe,
            density,
            id="density",
            unit="kg_m3",
            hint="steel 7850, aluminium 2700 kg/m3",
        )
        kinds = [("frame, coasting", False), ("two supports, steady", True)]
        self._steady = Choice(
            "Kind", kinds, simulator is not None and simulator.stand == "two-support", id="kind"
        )
        self._resonance = Field(
            "Resonance", maybe, id="resonance", unit="rpm", hint="optional: else it is found"
        )
        self._speed = Field(
            "Balancing speed",
            positive,
            "1200" if simulator else "",
            id="speed",
            unit="rpm",
            hint="well clear of any resonance",
        )
        self._profile = Choice(
            "Profile",
            [("none: make trial runs", ""), *((n, n) for n in profile_names())],
            "",
            id="profile",
        )
        self._sensor = Choice(
            "Sensor scale", [("as read", ""), *((n, n) for n in sensor_names())], "", id="sensor"
        )
        options = simulator or Options()
        self._seed = Field(
            "Stand number",
            whole,
            str(options.seed),
            id="seed",
            hint="each is another stand and rotor",
        )
        self._rotor = Field(
            "Rotor number",
            whole,
            str(options.rotor),
            id="rotor",
            hint="another rotor on that stand",
        )
        self._tach = Tick("Tachometer", options.tach)

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="form", can_focus=False):
            yield from (self._units, self._positions)
            yield Text("Rotor", classes="section")
            yield self._rotor_name
            if self._port is not None:
                yield self._max
            yield self._two
            yield from self._radii
            yield from (self._trial, self._weighed, self._placed)
            yield from (self._drills, self._drill, self._density)
            yield from (self._mass, self._service, self._grade, self._tolerance)
            where = f"Stand on {self._port}" if self._port else "Stand"
            yield Text("Simulated stand" if self._simulator else where, classes="section")
            yield self._steady
            yield from (self._resonance, self._speed, self._arbor)
            if profile_names():
                yield self._profile
            if sensor_names():
                yield self._sensor
            if self._simulator is not None:
                yield from (self._seed, self._rotor)
                yield self._tach
            yield Text("Certificate", classes="section")
            yield from (self._serial, self._customer, self._operator)
            yield primary("Enter  Create the job", "create")

    def on_mount(self) -> None:
        self._show_what_applies()

    @on(Checkbox.Changed)
    @on(Choice.Changed)
    def _show_what_applies(self) -> None:
        steady = self._steady.value
        self._radii[1].display = self._two.value
        self._speed.display = steady
        self._drill.display = self._density.display = self._drills.value
        self._resonance.display = not steady and self._port is not None
        self._tach.display = not steady
        self.terms = Terms(self._units.value)
        for field in self.query(Field):
            field.show_in(self.terms)

    @on(Input.Changed)
    def _suggest(self) -> None:
        try:
            plane = Plane(name="I", radius_mm=self._radii[0].value)
            mass_g = suggested_trial_g(Job(rotor=self._described_rotor(), planes=(plane,)), plane)
        except InputError:
            mass_g = None
        with shown_in(self.terms):
            self._trial.hint(
                f"about {grams(mass_g, 2)} suits this rotor" if mass_g else _TRIAL_HINT
            )

    @on(Input.Changed)
    def _judge_weighing(self) -> None:
        try:
            coarse = self._weighed.value > _COARSEST_WEIGHING * self._trial.value
        except InputError:
            coarse = False
        self._weighed.hint("coarse for so light a trial mass" if coarse else _WEIGHED_HINT)

    def _described_rotor(self) -> Rotor:
        return Rotor(
            name=self._rotor_name.value,
            serial=self._serial.value,
            customer=self._customer.value,
            max_rpm=self._max.value,
            mass_kg=self._mass.value,
            service_rpm=self._service.value,
            grade=self._grade.value,
        )

    def _fitting(self) -> Fitting:
        if not self._drills.value:
            return Fitting()
        drill_mm = self._drill.value
        density = self._density.value if drill_mm else None
        return Fitting(remove_only=True, drill_mm=drill_mm, density_kg_m3=density)

    def action_create(self) -> None:
        if not all_valid(self.query(Field)):
            return

        def confirmed(yes: bool | None) -> None:
            if yes:
                self.dismiss(job)

        with self.app.complaining():
            if (job := self._job()).profile is None:
                self.dismiss(job)
            else:
                self.app.push_screen(ConfirmProfileDialog(job.profile), confirmed)

    def _job(self) -> Job:
        port, steady = self._port, self._steady.value
        if self._simulator is not None:
            port = replace(
                self._simulator,
                seed=self._seed.value,
                rotor=self._rotor.value,
                tach=self._tach.value or steady,
                stand="two-support" if steady else "frame",
                arbor_gmm=self._simulator.arbor_gmm
                or _SIMULATED_ARBOR_GMM * bool(self._arbor.value),
            ).url()
        names = ("I", "II") if self._two.value else ("I",)
        sensors = (
            (load_sensor(self._sensor.value),) * (2 if steady else 1) if self._sensor.value else ()
        )
        job = Job(
            units=self._units.value,
            positions=self._positions.value,
            operator=self._operator.value,
            rotor=self._described_rotor(),
            stand=StandInfo(
                port=port,
                simulated=self._simulator is not None,
                resonance_rpm=None if steady else self._resonance.value,
                steady_rpm=self._speed.value if steady else None,
                mark_on=self._arbor.value,
            ),
            accuracy=Accuracy(trial_mass_g=self._weighed.value, trial_angle_deg=self._placed.value),
            fitting=self._fitting(),
            sensors=sensors,
            planes=tuple(
                Plane(
                    name=name,
                    radius_mm=radius.value,
                    trial_mass_g=self._trial.value,
                    tolerance_gmm=None if self._grade.value else self._tolerance.value,
                )
                for name, radius in zip(names, self._radii, strict=False)
            ),
        )
        return use_profile(job, load_profile(self._profile.value)) if self._profile.value else job
