"""What every form of log is read into: columns of numbers, not yet given a meaning."""

from pathlib import Path

from msgspec import Struct

from analysis.errors import InputError, Notice
from analysis.vectors import Floats

LARGEST_FILE = 4 << 30
MOST_NUMBERS = 250_000_000
MOST_COLUMNS = 1024
LONGEST_LINE = 65_536
# A column with more different values than this counts or measures, and names no sensors.
MOST_SENSORS = 32


class Column(Struct, kw_only=True, eq=False):
    name: str = ""
    values: Floats | None = None
    """NaN where a number is missing. None for a column of text."""
    unit: str = ""
    clock: bool = False
    """The values are times of day, in seconds."""
    codes: Floats | None = None
    """For a column of text with few different words: each row's index into `words`."""
    words: list[str] = []
    left_out: str = ""
    """Why it has no values, if that is not for being text."""
    late_rows: float = 0.0
    """By how many sample steps each value was taken after the time of its row."""


class Sheet(Struct, kw_only=True, eq=False):
    """One record. A workbook or a MATLAB file may hold several."""

    columns: list[Column]
    name: str = ""
    rate_hz: float | None = None
    """If the file states it."""
    preamble: list[str] = []
    notes: list[str] = []
    warnings: list[Notice] = []
    time_hint: str = ""
    """What to tell the user if no time is found."""


class Refusal(InputError):
    """An error that does not name its file yet."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line

    def of(self, source: Path | str) -> InputError:
        return InputError(f"{source}{f', line {self.line}' if self.line else ''}: {self}")


class NoTable(Refusal):
    """The text is no log at all, as against a damaged one."""


def cut_short() -> Notice:
    return Notice("cut-short", "the file ends before its header says it does.")


def unread_column(number: int) -> Notice:
    message = f"column {number} holds digits that are no numbers, and was left out."
    return Notice("unread-column", message)


def require_room(numbers: int, columns: int = 1) -> None:
    if columns > MOST_COLUMNS:
        raise Refusal(
            f"it has {columns} columns, and the limit is {MOST_COLUMNS}. A log has one row for "
            "each sample: save it that way round, with the columns that you need."
        )
    if numbers > MOST_NUMBERS:
        raise Refusal(f"it holds more than {MOST_NUMBERS:,} numbers. Split it into shorter logs.")
