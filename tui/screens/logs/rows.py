"""The rows of a folder's table: each log, what the user says of it, and the runs that follow."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from analysis import InputError
from analysis.errors import concerning
from analysis.files.attach import LoggedRun
from analysis.files.log_names import Suggestion, are_numbered, suggestion_of
from analysis.files.logs.reader import LogFile
from analysis.limits import MOST_SAMPLES, shortages_told
from analysis.rotor import Run, Weight
from analysis.signals import Recording
from analysis.signals.columns import Columns
from analysis.signals.inspection.inspect import survey
from analysis.signals.inspection.result import Inspection
from analysis.signals.thinning import manageable
from analysis.workshop import Terms
from tui.screens.logs.weights import parse_weights, typed_in_grams
from tui.text.log_cells import one_line, reason_of

PLANES = ("I", "II")
Kind = Literal["bare", "trial", "check"]
# The solver takes the last run for the rotor as it is now, but check.csv sorts before trial.csv.
# So logs whose names do not count the runs are put in the order of the work.
_ORDER_OF_WORK: tuple[Kind, ...] = ("bare", "trial", "check")


class FolderLog(Struct, frozen=True, eq=False):
    """One log, or one record of a file that holds several. With no result or error, it is unread."""

    file: Path
    path: Path
    """The file again, with the number of the record if it holds several."""
    suggestion: Suggestion | None
    recording: Recording | None = None
    result: Inspection | None = None
    error: str = ""

    @property
    def samples(self) -> int:
        """How many numbers it keeps in memory."""
        kept = self.recording
        return len(kept.time_s) * (1 + len(kept.channels)) if kept else 0


def unread(file: Path) -> FolderLog:
    return FolderLog(file, file, suggestion_of(file.stem))


def read_logs(path: Path, columns: Columns, samples_held: int) -> list[FolderLog]:
    """Return each record of a file. One that cannot be read has its reason."""
    try:
        if samples_held > MOST_SAMPLES:
            raise InputError("the logs before it fill the memory. Put it in another folder.")
        with shortages_told():
            file = LogFile(path, columns)
    except InputError as error:
        return [replace(unread(path), error=reason_of(str(error), str(path)))]
    return [_read_record(file, part) for part in file.parts]


def _read_record(file: LogFile, part: int) -> FolderLog:
    source = file.source(part)
    # The records of one file may have had different weights, so each speaks by its own name.
    name = file.path.stem if len(file.parts) == 1 else file.label(part).partition(" ")[2]
    hint = Suggestion(None) if suggestion_of(file.path.stem) else None
    log = FolderLog(file.path, Path(source), suggestion_of(name) or hint)
    try:
        with shortages_told():
            recording = file.log(part, file.path.parent).recording
            return replace(log, recording=manageable(recording), result=survey(recording).result)
    except InputError as error:
        return replace(log, error=reason_of(str(error), source))


@dataclass(eq=False)
class Row:
    log: FolderLog
    typed: list[str] = field(default_factory=lambda: [""] * len(PLANES))
    """The weights of each plane, as they stand in its field."""
    check: bool = False
    left_out: bool = False

    @property
    def name(self) -> str:
        return one_line(self.log.path.name)

    @property
    def counts(self) -> bool:
        return not (self.left_out or self.log.error)

    @property
    def is_empty(self) -> bool:
        return not "".join(self.typed).strip()

    @property
    def awaits_weights(self) -> bool:
        """Whether it is empty though its name speaks of a weight.

        Taking such a log for the bare rotor could give a wrong answer that nothing contradicts.
        """
        suggestion = self.log.suggestion
        return self.is_empty and suggestion is not None and suggestion.weights != ()

    def weights(self, planes: int, terms: Terms) -> tuple[Weight, ...]:
        if "".join(self.typed[planes:]).strip():
            raise InputError("There is no plane II. Give its radius under F2, or empty its field.")
        return tuple(
            weight
            for plane, text in zip(PLANES, self.typed, strict=True)
            if text.strip()
            for weight in parse_weights(text, plane, terms)
            if weight.mass_g
        )

    def kind(self, weights: Sequence[Weight]) -> Kind:
        return "check" if self.check else "trial" if weights else "bare"

    def suggested(self, plane_in_hand: int) -> list[str] | None:
        """Return the fields as the name would fill them. A weight of no plane goes to this one."""
        if self.log.suggestion is None or (named := self.log.suggestion.weights) is None:
            return None
        fields: list[list[str]] = [[] for _ in PLANES]
        for weight in named:
            plane = plane_in_hand if weight.plane is None else weight.plane
            fields[plane].append(f"{weight.mass:g}{weight.unit}@{weight.angle_deg:g}")
        return ["; ".join(texts) for texts in fields]

    def keep_sizes(self, terms: Terms) -> None:
        """Write the unit into the fields, so that a change of units leaves the masses alone."""
        for index, plane in enumerate(PLANES):
            with contextlib.suppress(InputError):
                weights = parse_weights(self.typed[index], plane, terms)
                self.typed[index] = typed_in_grams(weights) or self.typed[index]


def runs_of(rows: Sequence[Row], planes: int, terms: Terms) -> list[LoggedRun]:
    """Return the rows that count as a job's runs, or say what is still missing."""
    found: list[tuple[Kind, LoggedRun]] = []
    for row in rows:
        if not row.counts:
            continue
        if row.log.recording is None:
            raise InputError("The logs are still being read.")
        with concerning(row.name):
            if row.awaits_weights:
                raise InputError("its name speaks of a weight. Give that, or type none.")
            if len(row.log.recording.channels) < planes:
                raise InputError(
                    "it has one sensor, and two planes need two. On a frame, make one job for each "
                    "plane: empty the radius of plane II under F2, and leave the other logs out."
                )
            weights = row.weights(planes, terms)
            run = Run(role="check" if row.check else None, weights=weights, recording="")
        found.append((row.kind(weights), LoggedRun(run, row.log.recording, row.log.path.name)))
    if not found:
        raise InputError("No log counts. F5 takes one back, and F6 says how to read them.")
    if all(kind != "trial" for kind, _ in found):
        raise InputError("Type the weight beside each log that was made with a trial weight.")
    if not are_numbered([Path(run.source).stem for _, run in found]):
        found.sort(key=lambda pair: _ORDER_OF_WORK.index(pair[0]))
    return [run for _, run in found]
