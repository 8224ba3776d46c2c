"""A new job. What decides its procedure is asked first, and the rest is folded away."""

from typing import ClassVar, Literal

from msgspec.structs import replace
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widget import Widget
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
from tui.screens.balance.details import (
    ARBOR_CHOICES,
    DENSITY_HINT,
    PHASE_CHOICES,
    POSITION_CHOICES,
    UNIT_CHOICES,
    density,
    holes,
    pair,
)
from tui.screens.calibration.dialogs import ConfirmProfileDialog
from tui.screens.calibration.series import serial_is_wanted
from tui.widgets.field import (
    FORM_KEYS,
    Choice,
    Field,
    all_valid,
    not_negative,
    number,
    optional,
    positive,
    whole,
)
from tui.widgets.leaving import FormPage
from tui.widgets.tick import Tick

Kind = Literal["frame", "supports", "in-place"]
Limit = Literal["none", "unbalance", "grade"]

_KINDS: list[tuple[str, Kind]] = [
    ("a frame, coasting through resonance", "frame"),
    ("two supports, at a steady speed", "supports"),
    ("a machine in place", "in-place"),
]
_LIMITS: list[tuple[str, Limit]] = [
    ("none: as good as it gets", "none"),
    ("an unbalance for each plane", "unbalance"),
    ("a grade, such as G6.3", "grade"),
]
_WAYS = [("adding weights", False), ("drilling metal out", True)]
_WEIGHED_HINT = "how finely you can weigh one"
_TRIAL_HINT = "can be changed before any run"
# Pocket scales, and a printed dial read with care.
_USUAL_HANDS = Accuracy(trial_mass_g=0.1, trial_angle_deg=1)
# Past this share of the trial mass, the weighing alone makes the answer weak.
_COARSEST_WEIGHING = 0.1
# A quarter of the simulated rotor's own, so that leaving it out would show.
_SIMULATED_ARBOR_GMM = 250.0
# The training rotor is steel. A drill's error can leave this much, so Verify has something to show.
_TRAINING = Job(
    rotor=Rotor(name="Training rotor"),
    stand=StandInfo(steady_rpm=1200),
    accuracy=_USUAL_HANDS,
    fitting=Fitting(remove_only=True, drill_mm=10, density_kg_m3=7850),
    planes=tuple(
        Plane(name=name, radius_mm=80, trial_mass_g=10, tolerance_gmm=60) for name in ("I", "II")
    ),
)


def _all(parts: tuple[Widget, ...], shown: bool) -> dict[Widget, bool]:
    return dict.fromkeys(parts, shown)


def _kind_of(stand: StandInfo) -> Kind:
    return "in-place" if stand.in_place else "supports" if stand.steady_rpm else "frame"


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
        # A workshop keeps its stand, its tools and its units from job to job.
        last = next(latest_jobs(), None)
        self.terms = Terms(last.units if last else "metric")
        usual = _TRAINING if simulator else last if last and not last.stand.simulated else None
        self._ask_for_the_stand(usual)
        self._ask_for_the_rotor(usual)
        self._ask_for_the_tolerance(usual)
        self._ask_for_the_rest(usual, last)

    def _ask_for_the_stand(self, usual: Job | None) -> None:
        kind = _kind_of(usual.stand) if usual else "frame"
        if self._simulator:
            kind = "supports" if self._simulator.stand == "two-support" else "frame"
        self._units = Choice("Units", UNIT_CHOICES, self.terms.units, id="units")
        self._kind = Choice("Stand", _KINDS[: 2 if self._simulator else 3], kind, id="kind")
        rpm, hint = usual.stand.steady_rpm or "" if usual else "", "well clear of any resonance"
        self._speed = Field("Balancing speed", positive, rpm, id="speed", unit="rpm", hint=hint)
        self._phase = Choice(
            "The meter's phase is", PHASE_CHOICES, usual.phase if usual else "lag", id="phase"
        )
        profiles = [("none: make trial runs", ""), *((name, name) for name in profile_names())]
        self._profile = Choice("Profile", profiles, "", id="profile")

    def _ask_for_the_rotor(self, usual: Job | None) -> None:
        """A real rotor gets no ready-made numbers: one left standing would scale the answer."""
        own, maybe = _TRAINING if self._simulator else None, optional(positive)
        self._rotor_name = Field("Rotor", str.strip, own.rotor.name if own else "", id="name")
        hint = "optional: never driven faster"
        self._max = Field("Top speed", maybe, id="max", unit="rpm", hint=hint)
        counts = [("two", True), ("one, for a thin disc", False)]
        self._two = Choice("Planes", counts, not usual or len(usual.planes) > 1, id="planes")
        self._radii = [
            Field(
                f"Plane {plane} radius",
                positive,
                own.planes[0].radius_mm if own else "",
                id=f"radius-{plane}",
                unit="mm",
                hint="where the weights go",
            )
            for plane in ("I", "II")
        ]
        trial_g = own.planes[0].trial_mass_g or "" if own else ""
        self._trial = Field("Trial mass", positive, trial_g, id="trial", unit="g", hint=_TRIAL_HINT)
        fitting = usual.fitting if usual else Fitting()
        self._drills = Choice("Correct by", _WAYS, fitting.remove_only, id="drills")
        hint = "optional: gives the depth"
        self._drill = Field(
            "Drill", maybe, fitting.drill_mm or "", id="drill", unit="mm", hint=hint
        )
        kg_m3 = own.fitting.density_kg_m3 or "" if own else ""
        self._density = Field(
            "Density", self._parse_density, kg_m3, id="density", unit="kg_m3", hint=DENSITY_HINT
        )

    def _parse_density(self, text: str) -> float | None:
        return density(text) if self._drill.input.value.strip() else None

    def _ask_for_the_tolerance(self, usual: Job | None) -> None:
        limit: Limit = "none"
        if usual and (usual.rotor.grade or usual.planes[0].tolerance_gmm):
            limit = "grade" if usual.rotor.grade else "unbalance"
        self._limit = Choice("Tolerance", _LIMITS, limit, id="limit")
        gmm = _TRAINING.planes[0].tolerance_gmm or "" if self._simulator else ""
        self._tolerance = Field("  in a plane", positive, gmm, id="tolerance", unit="gmm")
        self._grade = Field(
            "  Grade", parse_grade, id="grade", hint="G6.3 for fans, G2.5 for motors"
        )
        self._mass = Field("  Rotor mass", positive, id="mass", unit="kg")
        self._service = Field("  Service speed", positive, id="service", unit="rpm")
        hint = "both places along the shaft"
        self._bearings = Field(
            "  Bearings at", optional(pair), id="bearings", unit="mm", several=True, hint=hint
        )
        hint = "from the same zero"
        self._places = Field(
            "  Planes at", self._parse_places, id="places", unit="mm", several=True, hint=hint
        )

    def _parse_places(self, text: str) -> list[float | None]:
        if not (text.strip() or self._bearings.input.value.strip()):
            return [None, None]
        return [*pair(text)] if self._two.value else [number(text), None]

    def _ask_for_the_rest(self, usual: Job | None, last: Job | None) -> None:
        self._serial = Field("Serial number", str.strip, id="serial", hint="optional")
        operator = last.operator if last else ""
        hint = "as last time: is that you?" if operator else "optional: signs the certificate"
        self._operator = Field("Operator", str.strip, operator, id="operator", hint=hint)
        self._more = Tick("More: holes or blades, customer, clock times, accuracy, arbor")
        hands = usual.accuracy if usual and usual.accuracy.trial_mass_g else _USUAL_HANDS
        options, positions = self._simulator or Options(), last.positions if last else "degrees"
        hint = "how many, with the first at 0°"
        self._holes = Field("Holes or blades", optional(holes), id="holes", hint=hint)
        self._customer = Field("Customer", str.strip, id="customer", hint="optional")
        self._positions = Choice("Angles as", POSITION_CHOICES[:2], positions, id="positions")
        self._weighed = Field(
            "Weighed within",
            not_negative,
            hands.trial_mass_g,
            id="weighed",
            unit="g",
            hint=_WEIGHED_HINT,
        )
        hint = "how finely you can place one"
        self._placed = Field(
            "Placed within", not_negative, hands.trial_angle_deg, id="placed", unit="deg", hint=hint
        )
        hint = "optional: else it is found"
        self._resonance = Field(
            "Resonance", optional(positive), id="resonance", unit="rpm", hint=hint
        )
        self._arbor = Choice("Arbor", ARBOR_CHOICES, None, id="arbor")
        scales = [("as read", ""), *((name, name) for name in sensor_names())]
        self._sensor = Choice("Sensor scale", scales, "", id="sensor")
        hint = "each is another stand and rotor"
        self._seed = Field("Stand number", whole, str(options.seed), id="seed", hint=hint)
        hint = "another rotor on that stand"
        self._rotor = Field("Rotor number", whole, str(options.rotor), id="rotor", hint=hint)
        self._tach = Tick("Tachometer", options.tach)

    def _shown(self) -> dict[Widget, bool]:
        """Return every part of the form in its order, and whether it applies now."""
        steady, drills, more = self._kind.value != "frame", self._drills.value, self._more.value
        graded, simulated = self._limit.value == "grade", self._simulator is not None
        return {
            **_all((self._units, self._rotor_name, self._kind), True),
            self._speed: steady,
            self._phase: steady and self._port is None,
            self._max: self._port is not None,
            self._profile: bool(profile_names()),
            self._two: True,
            self._radii[0]: True,
            self._radii[1]: self._two.value,
            self._trial: True,
            self._drills: True,
            **_all((self._drill, self._density), drills),
            self._limit: True,
            self._tolerance: self._limit.value == "unbalance",
            **_all((self._grade, self._mass, self._service), graded),
            **_all((self._bearings, self._places), graded),
            **_all((self._serial, self._operator, self._more), True),
            **_all((self._holes, self._customer), more),
            **_all((self._positions, self._weighed, self._placed), more),
            self._resonance: more and not steady and self._port is not None,
            self._arbor: more,
            self._sensor: more and bool(sensor_names()),
            **_all((self._seed, self._rotor), more and simulated),
            self._tach: more and simulated and not steady,
        }

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="form", can_focus=False):
            yield from self._shown()

    def on_mount(self) -> None:
        self._show_what_applies()
        self._judge_weighing()

    @on(Checkbox.Changed)
    @on(Choice.Changed)
    def _show_what_applies(self) -> None:
        for widget, applies in self._shown().items():
            widget.display = applies
        self.terms = Terms(self._units.value)
        for field in self.query(Field):
            field.show_in(self.terms)

    @on(Input.Changed)
    def _judge_weighing(self) -> None:
        """Suggest a trial mass while there is none, and else say if it is too light to weigh."""
        hint = _TRIAL_HINT
        try:
            if self._trial.input.value.strip():
                if self._weighed.value > _COARSEST_WEIGHING * self._trial.value:
                    hint = "so light? See Weighed within, under More"
            else:
                plane = Plane(name="I", radius_mm=self._radii[0].value)
                job = Job(rotor=replace(self._described_rotor(), bearings_mm=None), planes=(plane,))
                with shown_in(self.terms):
                    mass_g = suggested_trial_g(job, plane)
                    hint = f"about {grams(mass_g, 2)} suits this rotor" if mass_g else hint
        except InputError:
            pass
        self._trial.hint(hint)

    def _described_rotor(self) -> Rotor:
        rotor = Rotor(
            name=self._rotor_name.value,
            serial=self._serial.value,
            customer=self._customer.value,
            max_rpm=self._max.value,
        )
        if self._limit.value != "grade":
            return rotor
        bearings = self._bearings.value
        return replace(
            rotor,
            mass_kg=self._mass.value,
            service_rpm=self._service.value,
            grade=self._grade.value,
            bearings_mm=(bearings[0], bearings[1]) if bearings else None,
        )

    def _fitting(self) -> Fitting:
        if not self._drills.value:
            return Fitting()
        return Fitting(
            remove_only=True, drill_mm=self._drill.value, density_kg_m3=self._density.value
        )

    @work(exclusive=True)
    async def action_create(self) -> None:
        if not all_valid(self.query(Field)):
            return
        with self.app.complaining():
            job = self._job()
            if await serial_is_wanted(self.app, job) and (
                job.profile is None
                or await self.app.push_screen_wait(ConfirmProfileDialog(job.profile))
            ):
                self.dismiss(job)

    def _stand(self) -> StandInfo:
        port, steady = self._port, self._kind.value != "frame"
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
        return StandInfo(
            port=port,
            simulated=self._simulator is not None,
            resonance_rpm=None if steady else self._resonance.value,
            steady_rpm=self._speed.value if steady else None,
            mark_on=self._arbor.value,
            in_place=self._kind.value == "in-place",
        )

    def _job(self) -> Job:
        stand, limit = self._stand(), self._limit.value
        names = ("I", "II") if self._two.value else ("I",)
        scaled = (load_sensor(self._sensor.value),) if self._sensor.value else ()
        places_mm = self._places.value if limit == "grade" else [None, None]
        job = Job(
            units=self._units.value,
            phase=self._phase.value if self._phase.display else "lag",
            positions=self._positions.value,
            operator=self._operator.value,
            rotor=self._described_rotor(),
            stand=stand,
            accuracy=Accuracy(trial_mass_g=self._weighed.value, trial_angle_deg=self._placed.value),
            fitting=self._fitting(),
            sensors=scaled * (2 if stand.steady_rpm else 1),
            planes=tuple(
                Plane(
                    name=name,
                    radius_mm=radius.value,
                    holes=tuple(typed) if isinstance(typed := self._holes.value, list) else typed,
                    trial_mass_g=self._trial.value,
                    tolerance_gmm=self._tolerance.value if limit == "unbalance" else None,
                    axial_mm=place_mm,
                )
                for name, radius, place_mm in zip(names, self._radii, places_mm, strict=False)
            ),
        )
        return use_profile(job, load_profile(self._profile.value)) if self._profile.value else job
