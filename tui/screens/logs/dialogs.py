"""The questions about logs: which ones, how to read them, and what was on the rotor."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, get_args

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Checkbox

from analysis import InputError
from analysis.errors import require_positive
from analysis.files.log_folder import Listing, list_folder
from analysis.rotor import Accuracy, Fitting, Job, Plane, Rotor, Run
from analysis.rotor.job import terms_of
from analysis.signals.columns import Columns, EdgeKind, TimeUnit
from analysis.typed_quantity import unit_of
from analysis.units import require_unit
from analysis.workshop import Terms
from tui.screens.balance.details import UNIT_CHOICES
from tui.screens.choose import ChooseDialog
from tui.screens.logs.rows import PLANES
from tui.screens.logs.weights import parse_weights, several
from tui.shell import HOLDS_KEYS, Shell, Text
from tui.text.log_cells import one_line
from tui.widgets.field import Choice, Field, FormDialog, not_negative, number, optional, positive
from tui.widgets.tick import Tick

# A longer list is slow to open, and nobody scrolls through it. The path can still be typed.
_MOST_LOGS, _MOST_FOLDERS = 2000, 500
_PROMPT = "Or press Tab and type a path:"
# Pocket scales, and a printed scale of angles that is read with care.
_USUAL_ACCURACY = Accuracy(trial_mass_g=0.1, trial_angle_deg=1)


def _ways_on(folder: Path, listing: Listing) -> list[tuple[str, str]]:
    inner = [(str(p), f"{one_line(p.name)}/") for p in listing.folders[:_MOST_FOLDERS]]
    return [*inner, (str(folder.parent), "../")]


async def _listing(app: Shell, folder: Path) -> Listing:
    def listed() -> Listing:
        with app.complaining():
            return list_folder(folder)
        return Listing([], [], [])

    # Keys that are typed meanwhile are meant for the list, and wait for it.
    return await app.run_worker(listed, group=HOLDS_KEYS, thread=True).wait()


async def file_dialog(app: Shell, folder: Path) -> ChooseDialog:
    """Its answer may be another folder."""
    listing = await _listing(app, folder)
    logs = [(str(file), one_line(file.name)) for file in listing.logs[:_MOST_LOGS]]
    return ChooseDialog(f"Logs in {folder}", [*logs, *_ways_on(folder, listing)], _PROMPT)


async def choose_folder(app: Shell) -> tuple[Path, Listing] | None:
    """Return the folder that the user picks, and what is in it. Call it from a worker."""
    folder = Path.cwd()
    while True:
        listing = await _listing(app, folder)
        count = len(listing.logs)
        here = [(str(folder), f"This folder, with {count} log{'s' * (count > 1)}")] * bool(count)
        heading = f"Which folder has the logs? You are in {one_line(str(folder))}"
        dialog = ChooseDialog(heading, [*here, *_ways_on(folder, listing)], _PROMPT)
        if (answer := await app.push_screen_wait(dialog)) is None:
            return None
        if here and answer == str(folder):
            return folder, listing
        # Unlike Path's own methods, these do not fail on a name that cannot exist.
        wanted = folder / os.path.expanduser(answer)  # noqa: PTH111
        if os.path.isdir(wanted):  # noqa: PTH112
            folder = wanted.resolve()
        else:
            app.complain(f"{wanted} is no folder. Name the folder that holds the logs.")


def _one_of(*words: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (word := text.strip().lower().replace("µ", "u")) not in words:
            raise InputError(f"Type {' or '.join(words)}.")
        return word

    return parse


def _channels(text: str) -> tuple[str, ...]:
    return several(text.replace(",", ";") if re.fullmatch(r"[\w\s,]+", text) else text)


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
    ("slow_roll", "Slow roll", several, "a log, 300rpm, or 5@40; 3@90"),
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


class RotorDialog(FormDialog[Job]):
    """The least that a job needs besides its logs. The result screen's details have the rest."""

    AUTO_FOCUS = "#radius-I Input"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", show=False, priority=True)]
    button = "Go on"
    heading = "Where do the weights go on the rotor?"

    def __init__(self, rotor_name: str, terms: Terms, before: Job | None) -> None:
        super().__init__()
        self._rotor, self.terms = Rotor(name=one_line(rotor_name)), terms
        first_mm, second_mm, *_ = [*(p.radius_mm for p in (before.planes if before else ())), 0, 0]
        accuracy = before.accuracy if before else _USUAL_ACCURACY
        self._units = Choice("Units", UNIT_CHOICES, terms.units, id="units")
        self._first = Field("Plane I radius", positive, first_mm or "", id="radius-I", unit="mm")
        self._second = Field(
            "Plane II radius",
            optional(positive),
            second_mm or "",
            id="radius-II",
            unit="mm",
            hint="empty if there is one plane",
        )
        ways = [("adding weights", False), ("drilling metal out", True)]
        drills = before is not None and before.fitting.remove_only
        self._drills = Choice("Correct by", ways, drills, id="drills")
        self._weighed, self._placed = (
            Field(f"{verb} within", not_negative, value, id=verb.lower(), unit=unit)
            for verb, value, unit in (
                ("Weighed", accuracy.trial_mass_g, "g"),
                ("Placed", accuracy.trial_angle_deg, "deg"),
            )
        )

    def fields(self) -> ComposeResult:
        yield from (self._units, self._first, self._second)
        yield from (self._drills, self._weighed, self._placed)

    def on_mount(self) -> None:
        self.query_one(".dialog").add_class("tight")

    @on(Choice.Changed)
    def _show_in_the_units(self) -> None:
        self.terms = Terms(self._units.value)
        for field in self.query(Field):
            field.show_in(self.terms)

    def answer(self) -> Job:
        radii_mm = zip(PLANES, (self._first.value, self._second.value), strict=True)
        return Job(
            units=self._units.value,
            rotor=self._rotor,
            accuracy=Accuracy(trial_mass_g=self._weighed.value, trial_angle_deg=self._placed.value),
            fitting=Fitting(remove_only=self._drills.value),
            planes=tuple(Plane(name=name, radius_mm=size) for name, size in radii_mm if size),
        )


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
            parse = partial(parse_weights, plane=plane.name, terms=self.terms)
            yield Field(label, parse, id=f"weights{index}", hint=hint)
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
