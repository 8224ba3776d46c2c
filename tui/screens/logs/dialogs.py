"""The questions about a log: which file, how to read it, and what was on the rotor."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

from textual.app import ComposeResult
from textual.widgets import Checkbox

from analysis import InputError
from analysis.errors import require_positive
from analysis.rotor import Job, Run, Weight
from analysis.rotor.job import terms_of
from analysis.signals.columns import Columns, EdgeKind, TimeUnit
from analysis.typed_quantity import parse_quantity, unit_of
from analysis.units import require_unit
from analysis.workshop import Terms
from tui.screens.choose import ChooseDialog
from tui.shell import Text
from tui.widgets.field import Field, FormDialog, number, optional, positive
from tui.widgets.tick import Tick

_ENDINGS = ".csv .tsv .txt .dat .log .asc .wav .mat .xlsx .npy .npz .tdms .lvm .uff .unv"


def file_dialog(folder: Path) -> ChooseDialog:
    """Its answer may be another folder."""
    try:
        entries = sorted(p for p in folder.iterdir() if not p.name.startswith("."))
        logs = [(str(p), p.name) for p in entries if p.suffix.lower() in _ENDINGS.split()]
        folders = [(str(p), f"{p.name}/") for p in entries if p.is_dir()]
    except OSError:
        logs, folders = [], []
    choices = [*logs[:2000], *folders[:500], (str(folder.parent), "../")]
    return ChooseDialog(f"Logs in {folder}", choices, "Or press Tab and type a path:")


def _one_of(*words: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (word := text.strip().lower().replace("µ", "u")) not in words:
            raise InputError(f"Type {' or '.join(words)}.")
        return word

    return parse


def _several(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(";"))))


def _channels(text: str) -> tuple[str, ...]:
    return _several(text.replace(",", ";") if re.fullmatch(r"[\w\s,]+", text) else text)


def _count(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,3}", text.strip()):
        raise InputError("Type a whole number.")
    return int(text)


def _scale(text: str) -> float:
    require_positive(scale=abs(number(text)))
    return number(text)


# A key of the job's [recordings] table, its label, parser and hint.
_FIELDS: tuple[tuple[str, str, Callable[[str], Any], str], ...] = (
    ("channels", "Vibration", _channels, "names or numbers: 2; 3"),
    ("tach", "Tachometer", str.strip, "a column, or none"),
    ("edge", "Edge", _one_of(*get_args(EdgeKind)), "rising or falling"),
    ("pulses_per_turn", "Pulses per turn", _count, ""),
    ("rpm", "Rough speed", positive, "with no tachometer"),
    ("speed", "Speed", str.strip, "a column, or none"),
    ("sensor_id", "Sensor id", str.strip, "a column, or none"),
    ("rate_hz", "Sample rate", positive, ""),
    ("time", "Time", str.strip, "a column, or none"),
    ("interval", "Interval", str.strip, "column of times between rows"),
    ("time_unit", "Time unit", _one_of(*get_args(TimeUnit)), "s, ms, us or ns"),
    ("decimal", "Decimal mark", _one_of("point", "comma"), "point or comma"),
    ("scale", "Scale", _scale, "multiplies the samples"),
    ("unit", "Unit", require_unit, "after that: g, mm/s, um"),
    ("slow_roll", "Slow roll", _several, "a log, 300rpm, or 5@40; 3@90"),
)


FIELD_NAMES = {key: f"Columns > {label}" for key, label, _, _ in _FIELDS}


class ColumnsDialog(FormDialog[Columns]):
    button = "Read again"
    heading = "How to read the log. What is left empty is found from the file."

    def __init__(self, columns: Columns) -> None:
        super().__init__()
        self._columns = columns

    def fields(self) -> ComposeResult:
        for key, label, parse, hint in _FIELDS:
            value = getattr(self._columns, key)
            text = "; ".join(map(str, value)) if isinstance(value, tuple) else str(value)
            text = "" if value == getattr(Columns(), key) else text.removesuffix(".0")
            field = Field(label, optional(parse), text, id=key, hint=hint, unit=unit_of(key))
            field.styles.margin = 0
            yield field

    def answer(self) -> Columns:
        return Columns(**{str(f.id): f.value for f in self.query(Field) if f.value is not None})


def _weights(plane: str, terms: Terms) -> Callable[[str], tuple[Weight, ...]]:
    def parse(text: str) -> tuple[Weight, ...]:
        # An empty field must not pass for the bare rotor.
        if text.strip().lower() in ("none", "0", "-"):
            return ()
        parts = [re.fullmatch(r"(.+?)\s*@(.+)", part) for part in _several(text)]
        if not parts or not all(parts):
            raise InputError("Type none, or mass@angle.")
        size, holes_deg = terms.unit("g").size, terms.holes_deg[plane]
        pairs = [
            (
                parse_quantity(part[1], "g", bare=size),
                parse_quantity(part[2], "deg", holes_deg=holes_deg),
            )
            for part in parts
            if part
        ]
        return tuple(
            Weight(plane=plane, mass_g=abs(mass_g), angle_deg=angle_deg, removed=mass_g < 0)
            for mass_g, angle_deg in pairs
        )

    return parse


class RunDialog(FormDialog[Run]):
    button = "Attach"
    DEFAULT_CSS = "RunDialog Checkbox { margin-top: 1; background: transparent; }"

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job, self.terms = job, terms_of(job)
        self.heading = f"Run {len(job.runs) + 1} of {job.rotor.name or 'the job'}"

    def fields(self) -> ComposeResult:
        yield Text(
            "List everything that was on the rotor, also a weight that stayed on from an "
            "earlier run. Material taken away has a minus sign."
        )
        for index, plane in enumerate(self._job.planes):
            label, hint = (
                f"Weights in {plane.name}, {self.terms.unit('g').symbol}",
                "none, or 10@0; 2.5@90",
            )
            yield Field(label, _weights(plane.name, self.terms), id=f"weights{index}", hint=hint)
        if len(self._job.planes) > 1:
            yield Field("Plane off the pivot", self._measures, id="measures", hint=self._planes())
        yield Tick("A check run, with the correction fitted", compact=True)

    def _planes(self) -> str:
        return f"{', '.join(plane.name for plane in self._job.planes)}, or all"

    def _measures(self, text: str) -> str | None:
        names = [plane.name for plane in self._job.planes]
        found = [n for n in names if n == text.strip()]
        found = found or [n for n in names if n.lower() == text.strip().lower()]
        if not found and text.strip().lower() != "all":
            raise InputError(f"Type {self._planes()}.")
        return found[0] if found else None

    def answer(self) -> Run:
        fields, planes = list(self.query(Field)), len(self._job.planes)
        return Run(
            measures=fields[planes].value if planes > 1 else None,
            role="check" if self.query_one(Checkbox).value else None,
            weights=tuple(weight for field in fields[:planes] for weight in field.value),
            recording="",
        )
