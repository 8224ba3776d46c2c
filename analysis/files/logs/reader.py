"""The one reader of logs, for `inspect`, `solve` and the screens."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError, concerning, require_positive
from analysis.files.logs.builder import Log, RecordingBuilder
from analysis.files.logs.formats import read_sheets
from analysis.files.logs.sensor_ids import by_sensor
from analysis.files.logs.sheet import Refusal, Sheet
from analysis.files.logs.starts import by_own_times
from analysis.files.recording import read_header
from analysis.quantities import parse_number
from analysis.signals.columns import Columns, option
from analysis.signals.reading import parse_reading
from analysis.signals.recording import Recording

# Set in a recording that was made from a log whose columns had been chosen already.
ATTACHED_FROM = "attached_from"


def split_part(path: Path) -> tuple[Path, str | None]:
    """`runs.mat#2` is the second record of `runs.mat`, unless a file has that very name."""
    name, mark, part = path.name.rpartition("#")
    try:
        if name and mark and not path.exists() and path.with_name(name).exists():
            return path.with_name(name), part
    except (OSError, ValueError):
        pass
    return path, None


class LogFile:
    """The records of one file. `parts` holds the numbers, from 1, of those that were asked for."""

    def __init__(self, path: Path, options: Columns) -> None:
        self.path, part = split_part(path)
        self._options = options
        try:
            sheets = read_sheets(self.path, options.decimal)
            self._sheets = [part for sheet in sheets for part in self._by_sensor(sheet)]
        except Refusal as refusal:
            raise refusal.of(self.path) from None
        self.parts = list(range(1, len(self._sheets) + 1))
        if (wanted := options.part if part is None else part) is not None:
            self.choose(wanted)

    def _by_sensor(self, sheet: Sheet) -> list[Sheet]:
        if read_header(self.path, sheet.preamble) is not None:
            return [sheet]
        with np.errstate(all="ignore"):
            return by_sensor(by_own_times(sheet), self._options)

    def choose(self, part: str | int) -> None:
        names = {n: self._sheets[n - 1].name.lower() for n in self.parts}
        chosen = [n for n, name in names.items() if name == str(part).lower()]
        chosen = chosen or [n for n in self.parts if str(n) == str(part)]
        chosen = chosen or [n for n, name in names.items() if name.endswith(f"={part}".lower())]
        if not chosen:
            raise InputError(f"{self.path}: it has no record {part!r}. It has {self.listed()}.")
        self.parts = chosen

    def label(self, part: int) -> str:
        return f"{part} {self._sheets[part - 1].name}".strip()

    def listed(self) -> str:
        return ", ".join(map(self.label, self.parts[:20]))

    def source(self, part: int) -> str:
        """How to name this record again."""
        return f"{self.path}#{part}" if len(self._sheets) > 1 else str(self.path)

    def log(self, part: int, folder: Path | None = None) -> Log:
        """A slow-roll log is looked for in `folder`."""
        sheet: Sheet = self._sheets[part - 1]
        header = read_header(self.path, sheet.preamble)
        options = self._options
        if folder is not None and header is not None and ATTACHED_FROM in header.parameters:
            options = Columns()
        with concerning(self.source(part)):
            # Any bit pattern can stand in a damaged file; what is not finite is refused later.
            with np.errstate(all="ignore"):
                log = RecordingBuilder(sheet, options, header).log()
            if options.slow_roll:
                log = _less_slow_roll(log, options, folder or Path())
        return replace(log, part=sheet.name if len(self._sheets) > 1 else "")


def read_log(path: Path, options: Columns, folder: Path | None = None) -> Log:
    """`folder` is that of the job which names the log."""
    file = LogFile(path, options)
    if len(file.parts) > 1:
        raise InputError(
            f"{file.path}: it holds several records ({file.listed()}). Name one, as in "
            f"{file.path.name}#{file.parts[0]}."
        )
    return file.log(file.parts[0], folder)


def _less_slow_roll(log: Log, options: Columns, folder: Path) -> Log:
    from analysis.signals.runout import runout, without_runout

    first, vectors = options.slow_roll[0], list[complex]()
    if all(re.search("[@∠]", text) for text in options.slow_roll):
        vectors = [parse_reading(text).vector for text in options.slow_roll]
    elif len(options.slow_roll) > 1:
        raise InputError(
            f"Give {option('slow_roll')} one log, one speed, or amplitude@phase for each channel."
        )
    elif speed := re.fullmatch(r"([\d.,]+) ?rpm", first, re.IGNORECASE):
        under_rpm = parse_number(speed[1])
        require_positive(slow_roll=under_rpm)
        vectors = runout(log.recording, under_rpm)
    else:
        slow = read_log(folder / first, replace(options, slow_roll=())).recording
        _require_same_sensors(slow, log.recording)
        vectors = runout(slow)
    notes = [*log.notes, "The slow-roll vector was subtracted."]
    return replace(log, recording=without_runout(log.recording, vectors), notes=notes)


def _require_same_sensors(slow: Recording, recording: Recording) -> None:
    def sensors(of: Recording) -> Sequence[tuple[str, str]]:
        return [(channel.name, channel.unit) for channel in of.channels]

    if sensors(slow) != sensors(recording):
        raise InputError(
            f"The {option('slow_roll')} log has other channels. Name the same with {option('channels')}."
        )
