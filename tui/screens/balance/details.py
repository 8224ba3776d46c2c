"""What a job may state beyond its runs: grade, geometry, means of fitting, method and accuracy."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import msgspec
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll

from analysis import InputError
from analysis.rotor import Job
from analysis.rotor.job import parse_grade
from tui.shell import Page, Text
from tui.widgets.buttons import primary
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

Place = tuple[str | int, ...]
"""The keys that lead to a value in the job's file."""

_SENSES: list[tuple[str, Any]] = [
    ("against rotation", "against-rotation"),
    ("with rotation", "with-rotation"),
]


class _Entry(NamedTuple):
    label: str
    place: Place
    parse: Callable[[str], Any] | list[tuple[str, Any]]
    """A list gives the choices."""
    hint: str = ""


def _numbers(text: str) -> list[float]:
    return [number(part) for part in text.replace(";", " ").replace(", ", " ").split()]


def _pair(text: str) -> list[float]:
    if len(pair := _numbers(text)) != 2:
        raise InputError("Type two numbers, with a space between.")
    return pair


def _sensor_names(job: Job) -> list[str]:
    typed = max((len(run.readings) for run in job.runs if not run.discarded), default=0)
    names = [sensor.name for sensor in job.sensors] or [""] * typed
    return [name or str(number) for number, name in enumerate(names, 1)]


def _sections(job: Job) -> dict[str, list[_Entry]]:
    sections = {
        "Rotor": [
            _Entry("Mass, kg", ("rotor", "mass_kg"), positive),
            _Entry("Service speed, rpm", ("rotor", "service_rpm"), positive),
            _Entry("Grade", ("rotor", "grade"), parse_grade, "G6.3 for most fans, or 4W/N"),
            _Entry("Centre of mass, mm", ("rotor", "centre_mm"), number, "along the shaft"),
            _Entry(
                "Bearings at, mm",
                ("rotor", "bearings_mm"),
                _pair,
                "such as 0 400; the grade holds there",
            ),
        ]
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
            _Entry("Holes or blades", ("plane", index, "holes"), whole, "evenly spaced"),
            _Entry("First hole at, °", ("plane", index, "first_hole_deg"), number),
            _Entry("Heaviest weight, g", ("plane", index, "max_mass_g"), positive),
            _Entry("Axial place, mm", ("plane", index, "axial_mm"), number),
            _Entry(
                "Tolerance, g·mm",
                ("plane", index, "tolerance_gmm"),
                positive,
                "in place of the grade's share",
            ),
        ]
    sections["Fitting"] = [
        _Entry("Drawer, g", ("fitting", "drawer_g"), _numbers, "each weight, such as 1 1 2 5"),
        _Entry(
            "Metal may be",
            ("fitting", "remove_only"),
            [("added or removed", False), ("only removed", True)],
        ),
        _Entry("Drill, mm", ("fitting", "drill_mm"), positive),
        _Entry("Drill point, °", ("fitting", "drill_point_deg"), positive, "118 if empty"),
        _Entry(
            "Drilling",
            ("fitting", "drill_direction"),
            [("along the axis", "axial"), ("towards the axis", "radial")],
        ),
        _Entry(
            "Density, kg/m³", ("fitting", "density_kg_m3"), positive, "steel 7850, aluminium 2700"
        ),
        _Entry("Deepest hole, mm", ("fitting", "max_depth_mm"), positive),
    ]
    for index in range(max(len(job.targets), min(2, len(job.planes)))):
        sections[f"Move the corrections: target {index + 1}"] = [
            _Entry("Radius, mm", ("target", index, "radius_mm"), positive),
            _Entry("Axial place, mm", ("target", index, "axial_mm"), number),
            _Entry("Holes or blades", ("target", index, "holes"), whole, "evenly spaced"),
        ]
    sections["Method and accuracy"] = [
        _Entry("The job's dial grows", ("angles",), _SENSES),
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
            "Cross-effect, %",
            ("accuracy", "cross_effect_percent"),
            not_negative,
            "at most; 2 if empty",
        ),
        _Entry(
            "Typed amplitudes",
            ("amplitudes",),
            [("zero to peak", "peak"), ("peak to peak", "peak-to-peak"), ("RMS", "rms")],
        ),
        _Entry("Gauge repeats, %", ("accuracy", "repeatability_percent"), number, "2 if empty"),
        _Entry("Gauge step", ("accuracy", "resolution"), positive, "the digits typed if empty"),
        _Entry("Weighed within, g", ("accuracy", "trial_mass_g"), not_negative, "exact if empty"),
        _Entry("Placed within, °", ("accuracy", "trial_angle_deg"), not_negative, "exact if empty"),
    ]
    return sections


class DetailsForm(Page[Job]):
    heading = "Fitting, grade and method"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "apply", "Save", priority=True),
        *FORM_KEYS,
    ]

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self._widgets: dict[Place, Field[Any] | Choice[Any]] = {}

    def _tables(self) -> dict[str, Any]:
        """The job as its file has it, with a table for every entry."""
        tables: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self._job))
        spare = [{"name": f"target {n}"} for n in range(len(self._job.targets) + 1, 3)]
        return {
            "rotor": {},
            "stand": {},
            "fitting": {},
            "accuracy": {},
            "sensor": [{} for _ in _sensor_names(self._job)],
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
                        parts = (
                            [] if value is None else value if isinstance(value, list) else [value]
                        )
                        text = " ".join(p if isinstance(p, str) else f"{p:.12g}" for p in parts)
                        self._widgets[place] = Field(
                            label, optional(parse), text, id=name, hint=hint
                        )
                    yield self._widgets[place]
            yield primary("Enter  Save", "apply")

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
        if not self._job.sensors and not any(tables["sensor"]):
            del tables["sensor"]
        try:
            self.dismiss(msgspec.convert(tables, Job))
        except msgspec.ValidationError as error:
            self.app.complain(error.__cause__ or error)


def _table_at(tables: Any, place: Place) -> Any:
    for key in place[:-1]:
        tables = tables[key]
    return tables
