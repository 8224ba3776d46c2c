"""What a job may state beyond its runs: grade, geometry, means of fitting, method and accuracy."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from msgspec.structs import replace
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll

from analysis import InputError
from analysis.files.toml import as_tables, convert
from analysis.rotor import Job
from analysis.rotor.job import parse_grade, terms_of
from analysis.typed_quantity import parse_quantities, unit_of
from tui.shell import Text
from tui.widgets.buttons import primary
from tui.widgets.field import (
    FORM_KEYS,
    Choice,
    Field,
    all_valid,
    not_negative,
    number,
    numbers,
    optional,
    positive,
    whole,
)
from tui.widgets.leaving import FormPage

Place = tuple[str | int, ...]
"""The keys that lead to a value in the job's file."""

_SENSES: list[tuple[str, Any]] = [
    ("against rotation", "against-rotation"),
    ("with rotation", "with-rotation"),
]
UNIT_CHOICES: list[tuple[str, Any]] = [
    ("grams and mm", "metric"),
    ("ounces and inches", "imperial"),
]
POSITION_CHOICES: list[tuple[str, Any]] = [
    ("degrees", "degrees"),
    ("clock times", "clock"),
    ("hole numbers", "holes"),
]
ARBOR_CHOICES: list[tuple[str, Any]] = [
    ("none", None),
    ("it has the tachometer's mark", "arbor"),
    ("the rotor has the mark", "rotor"),
]

PHASE_CHOICES: list[tuple[str, Any]] = [
    ("a lag: from the mark to the peak", "lag"),
    ("a lead: from the peak to the mark", "lead"),
]
DENSITY_HINT = "steel: 7850 kg/m3, 0.284 lb/in3"
# From balsa to osmium. A figure in the wrong unit is outside this.
_LIGHTEST_KG_M3, _HEAVIEST_KG_M3 = 100, 23_000


class _Entry(NamedTuple):
    label: str
    place: Place
    parse: Callable[[str], Any] | list[tuple[str, Any]]
    """A list gives the choices."""
    hint: str = ""


def pair(text: str) -> list[float]:
    if len(both := numbers(text)) != 2:
        raise InputError("Type two numbers, with a space between.")
    return both


def density(text: str) -> float:
    if not _LIGHTEST_KG_M3 <= (kg_m3 := number(text)) <= _HEAVIEST_KG_M3:
        raise InputError("No material has that. Type its unit too, as in 7850 kg/m3.")
    return kg_m3


def holes(text: str) -> int | list[float]:
    return whole(text) if len(text.split()) == 1 else parse_quantities(text, "deg")


def _sensor_names(job: Job) -> list[str]:
    typed = max((len(run.readings) for run in job.runs if not run.discarded), default=0)
    names = [sensor.name for sensor in job.sensors] or [""] * typed
    return [name or str(number) for number, name in enumerate(names, 1)]


def _sections(job: Job) -> dict[str, list[_Entry]]:
    sections = {
        "Show": [
            _Entry("Units", ("units",), UNIT_CHOICES),
            _Entry("Angles as", ("positions",), POSITION_CHOICES),
        ],
        "Certificate": [
            _Entry("Serial number", ("rotor", "serial"), str.strip),
            _Entry("Customer", ("rotor", "customer"), str.strip),
            _Entry("Operator", ("operator",), str.strip),
            _Entry("Stand", ("stand", "name"), str.strip),
            _Entry(
                "Residual check",
                ("residual_places",),
                [("none", None), ("at six places", 6), ("at twelve places", 12)],
            ),
        ],
        "Rotor": [
            _Entry("Mass", ("rotor", "mass_kg"), positive),
            _Entry("Service speed", ("rotor", "service_rpm"), positive),
            _Entry("Grade", ("rotor", "grade"), parse_grade, "G6.3 for most fans, or 4W/N"),
            _Entry("Centre of mass", ("rotor", "centre_mm"), number, "along the shaft"),
            _Entry(
                "Bearings at",
                ("rotor", "bearings_mm"),
                pair,
                "both places; the grade holds there",
            ),
            _Entry("Shape", ("rotor", "disc"), [("any", False), ("a thin disc", True)]),
        ],
    }
    for index, name in enumerate(_sensor_names(job)):
        label = f"Sensor {name} at most"
        sections["Rotor"].append(
            _Entry(label, ("sensor", index, "limit"), positive, "a vibration limit, in its unit")
        )
    for index, plane in enumerate(job.planes):
        sections[f"Plane {plane.name}"] = [
            _Entry(
                "Its dial grows", ("plane", index, "angles"), [("as the job's", None), *_SENSES]
            ),
            _Entry(
                "Holes or blades",
                ("plane", index, "holes"),
                holes,
                "how many, or the angle of each",
            ),
            _Entry("They count from", ("plane", index, "holes_from"), [("1", 1), ("0", 0)]),
            _Entry("First hole at", ("plane", index, "first_hole_deg"), number),
            _Entry(
                "Rim diameter", ("plane", index, "rim_diameter_mm"), positive, "for a tape measure"
            ),
            _Entry("Heaviest weight", ("plane", index, "max_mass_g"), positive),
            _Entry("Most to a hole", ("plane", index, "max_per_hole_g"), positive),
            _Entry("Axial place", ("plane", index, "axial_mm"), number),
            _Entry(
                "Tolerance",
                ("plane", index, "tolerance_gmm"),
                positive,
                "in place of the grade's share",
            ),
        ]
    sections["Fitting"] = [
        _Entry("Drawer", ("fitting", "drawer_g"), numbers, "each weight: 1 1 2 5, or 20x1.1"),
        _Entry(
            "They stack",
            ("fitting", "stack"),
            [("if over three are alike", None), ("yes", True), ("no", False)],
        ),
        _Entry("Sliding", ("fitting", "sliding_g"), numbers, "two or three, in a groove"),
        _Entry("For a slot", ("fitting", "slot_g"), numbers, "weights whose radius is set"),
        _Entry("Slot from, to", ("fitting", "slot_mm"), pair, "its two radii"),
        _Entry(
            "Metal may be",
            ("fitting", "remove_only"),
            [("added or removed", False), ("only removed", True)],
        ),
        _Entry("Drill", ("fitting", "drill_mm"), positive),
        _Entry("Drill point", ("fitting", "drill_point_deg"), positive, "118 if empty"),
        _Entry(
            "Drilling",
            ("fitting", "drill_direction"),
            [("along the axis", "axial"), ("towards the axis", "radial")],
        ),
        _Entry("Density", ("fitting", "density_kg_m3"), density, DENSITY_HINT),
        _Entry("Deepest hole", ("fitting", "max_depth_mm"), positive),
    ]
    sections["Tooling"] = [
        _Entry("Arbor", ("stand", "mark_on"), ARBOR_CHOICES),
        _Entry(
            "Each reading is",
            ("stand", "planes_separated"),
            [("a sensor's", False), ("one plane's alone", True)],
        ),
    ]
    for index in range(max(1, len(job.masses)) if job.runs else 0):
        sections[f"Mass {index + 1} that comes in service, such as a half key"] = [
            _Entry("Mass", ("mass", index, "mass_g"), not_negative),
            _Entry("Radius", ("mass", index, "radius_mm"), not_negative),
            _Entry("Angle", ("mass", index, "angle_deg"), number),
            _Entry("Axial place", ("mass", index, "axial_mm"), number, "with two planes"),
        ]
    for index in range(max(len(job.targets), min(2, len(job.planes)))):
        sections[f"Move the corrections: target {index + 1}"] = [
            _Entry("Radius", ("target", index, "radius_mm"), positive),
            _Entry("Axial place", ("target", index, "axial_mm"), number),
            _Entry(
                "Holes or blades",
                ("target", index, "holes"),
                holes,
                "how many, or the angle of each",
            ),
        ]
    sections["Method and accuracy"] = [
        _Entry("The job's dial grows", ("angles",), _SENSES),
        _Entry("A typed phase is", ("phase",), PHASE_CHOICES),
        _Entry(
            "Make least",
            ("method",),
            [("the sum of squares", "least-squares"), ("the worst sensor", "min-max")],
        ),
        _Entry(
            "Coast-downs by",
            ("estimator",),
            [("the whole record", "whole-record"), ("the greatest swing", "peak")],
        ),
        _Entry(
            "Also once a turn",
            ("stand", "once_per_turn"),
            [("not known", None), ("a signal: runout", "signal"), ("a force: a magnet", "force")],
        ),
        _Entry(
            "Cross-effect",
            ("accuracy", "cross_effect_percent"),
            not_negative,
            "at most; 2 if empty",
        ),
        _Entry(
            "Typed amplitudes",
            ("amplitudes",),
            [("zero to peak", "peak"), ("peak to peak", "peak-to-peak"), ("RMS", "rms")],
        ),
        _Entry("Gauge repeats", ("accuracy", "repeatability_percent"), number, "2 if empty"),
        _Entry("Gauge step", ("accuracy", "resolution"), positive, "the digits typed if empty"),
        _Entry("Weighed within", ("accuracy", "trial_mass_g"), not_negative, "exact if empty"),
        _Entry("Placed within", ("accuracy", "trial_angle_deg"), not_negative, "exact if empty"),
    ]
    return sections


class DetailsForm(FormPage[Job]):
    heading = "Certificate, grade, fitting and method"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "apply", "Save", priority=True),
        *FORM_KEYS,
    ]

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job, self.terms = job, terms_of(job)
        self._widgets: dict[Place, Field[Any] | Choice[Any]] = {}

    def _tables(self) -> dict[str, Any]:
        """The job as its file has it, with a table for every entry."""
        tables = as_tables(self._job)
        spare = [{"name": f"target {n}"} for n in range(len(self._job.targets) + 1, 3)]
        return {
            "rotor": {},
            "stand": {},
            "fitting": {},
            "accuracy": {},
            "sensor": [{} for _ in _sensor_names(self._job)],
            "mass": [{}],
            **tables,
            "target": tables.get("target", []) + spare,
        }

    def body(self) -> ComposeResult:
        tables = self._tables()
        with VerticalScroll(classes="form", can_focus=False):
            for title, entries in _sections(self._job).items():
                yield Text(title, classes="section")
                for label, place, parse, hint in entries:
                    value, name = _table_at(tables, place).get(place[-1]), "-".join(map(str, place))
                    if isinstance(parse, list):
                        self._widgets[place] = Choice(label, parse, value, id=name)
                    else:
                        self._widgets[place] = _field(
                            label, str(place[-1]), parse, value, name, hint
                        )
                    yield self._widgets[place]
            yield primary("Enter  Save", "apply")

    @on(Choice.Changed)
    def _change_units(self) -> None:
        for field in self.query(Field):
            field.show_in(replace(self.terms, units=self._widgets["units",].value))

    def action_apply(self) -> None:
        if not all_valid(self.query(Field)):
            return
        tables = self._tables()
        for place, widget in self._widgets.items():
            table = _table_at(tables, place)
            table.pop(place[-1], None)
            if widget.value is not None:
                table[place[-1]] = widget.value
        tables["target"] = [target for target in tables["target"] if "radius_mm" in target]
        tables["mass"] = [mass for mass in tables["mass"] if mass.keys() - {"removed"}]
        if not self._job.sensors and not any(tables["sensor"]):
            del tables["sensor"]
        with self.app.complaining():
            self.dismiss(convert("The form", tables, Job))


def _field(
    label: str, key: str, parse: Callable[[str], Any], value: Any, name: str, hint: str
) -> Field[Any]:
    unit, several = unit_of(key), parse in (numbers, pair)
    if not unit:
        parts = [] if value is None else value if isinstance(value, list) else [value]
        value = " ".join(part if isinstance(part, str) else f"{part:.12g}" for part in parts)
    value = "" if value is None else value
    return Field(label, optional(parse), value, id=name, hint=hint, unit=unit, several=several)


def _table_at(tables: Any, place: Place) -> Any:
    for key in place[:-1]:
        tables = tables[key]
    return tables
