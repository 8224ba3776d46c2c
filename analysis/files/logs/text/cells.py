"""The cells of a text table: numbers, clock times and words."""

import csv
import math
import re
from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from analysis.errors import Notice

Decimal = Literal["point", "comma", "either"]
Kind = Literal["number", "clock", "text", "empty"]

# The Arduino plotter's `x:1.5, y:2` and the like are split by this, not by a character.
LABELS = "labels"
# One program may part its numbers in several ways: `1000;15 3, 6`.
ANY_MARK, ANY_BUT_COMMA = "any mark", "any but comma"
MIXED = {
    ANY_MARK: re.compile(r"\s*[,;|]\s*|:?\s+"),
    ANY_BUT_COMMA: re.compile(r"\s*[;|]\s*|[:,]?\s+"),
}
COMMENT = ("#", "%", "//", "!", "*")

_PLAIN = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][+-]?\d+)?"
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:[.,' \u2019\xa0\u202f]\d{3})+(?:[.,]\d+)?"
_NUMBER = re.compile(_PLAIN, re.ASCII)
_THOUSANDS = re.compile(_GROUPED, re.ASCII)
_WITH_UNIT = re.compile(rf"({_PLAIN}) ?([a-zA-Zµμ°][a-zA-Z/]{{0,4}}(?:(?<=/s)\^?[2²])?)", re.ASCII)
_LABELLED = re.compile(rf"([^\W\d][\w/()\[\]]*(?: [^\W\d]\w*)?)\"? *[:=][ \t]*({_PLAIN}(?![\d:]))")
_DATE = (
    r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d\d?\.? [a-z]{3,9}\.? \d{4}|[a-z]{3,9}\.? \d\d?,? \d{4}"
    r"|\d days?"
)
# What a serial monitor puts before each line, whatever separates the numbers after it.
_STAMP = re.compile(
    rf"(\[?(?:(?:{_DATE})[T ])?\d\d?:\d\d:\d\d(?:\.\d+)?\]?)( -> |[ \t]+)(?![\sAP,;|])"
)
_CLOCK = re.compile(
    rf"\[?(?:(?:{_DATE})[T _,]+)?"
    r"(?:(\d{1,3}):)?(\d\d?):(\d\d?)(?:[.,:](\d+))?"
    r" ?([AP]M)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?\]?:?",
    re.ASCII | re.IGNORECASE,
)
_LEVELS = {"true": 1.0, "false": 0.0, "high": 1.0, "low": 0.0, "wahr": 1.0, "falsch": 0.0}
_LEVELS |= {"истина": 1.0, "ложь": 0.0}
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
# Oscilloscopes write these, with a sign, for a sample beyond their range.
_OVER_RANGE = re.compile(r"[+-]?(∞|inf|infinity)", re.IGNORECASE)
_DASHES = str.maketrans("−–", "--", "\ufeff\x00\x1a\u200b")


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, trimmed. A space stands for any run of blanks."""
    stamp, line = unstamped(line, delimiter)
    return [stamp, *_split(line, delimiter)] if stamp else _split(line, delimiter)


def unstamped(line: str, delimiter: str) -> tuple[str, str]:
    """A serial monitor's time stamp, if there is one, and the rest of the line."""
    found = _STAMP.match(line)
    if found and (found[2] == " -> " or delimiter not in found[2]):
        return found[1], line[found.end() :]
    return "", line


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == LABELS:
        return [value for _, value in _LABELLED.findall(line)]
    # Programs print lists in brackets, or end each line with a semicolon.
    if (
        line.startswith(tuple("[({<"))
        and line.rstrip(",; ").endswith(tuple("])}>"))
        and line.count(line[0]) == 1
    ):
        line = line.rstrip(",; ")[1:-1]
    if delimiter != ";":
        line = line.removesuffix(";")
    if delimiter in MIXED:
        return MIXED[delimiter].split(line.strip())
    if delimiter == " ":
        line = line.strip().replace("\t", " ")
    if '"' in line and len(delimiter) == 1:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def labels(line: str) -> list[str]:
    return ["time"] * bool(_STAMP.match(line)) + [label for label, _ in _LABELLED.findall(line)]


def bare(cell: str) -> str:
    """Without what spreadsheets put around a number to keep it as text."""
    return cell.translate(_DASHES).strip().lstrip("='").strip("\"'")


def kind(cell: str) -> Kind:
    if _NUMBER.fullmatch(cell):
        return "number"
    cell = bare(cell)
    if _NUMBER.fullmatch(cell) or _THOUSANDS.fullmatch(cell) or cell.lower() in _LEVELS:
        return "number"
    if _OVER_RANGE.fullmatch(cell):
        return "number"
    if cell.lower() in _MISSING:
        return "empty"
    return "clock" if _CLOCK.fullmatch(cell) else "number" if unit_in(cell) else "text"


def unit_in(cell: str) -> str:
    found = _WITH_UNIT.fullmatch(cell)
    return found[2] if found and not _NUMBER.fullmatch(cell) else ""


def decimal_marks(cell: str) -> str:
    """The mark that must be this number's decimal one; "?" for 1,234, which could be either."""
    cell = bare(cell).removesuffix(unit_in(cell)).strip()
    marks = [mark for mark in cell if mark in ".,"]
    if len(marks) > 1:
        return marks[-1] if marks[0] != marks[-1] else ".,".replace(marks[0], "")
    if marks and re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
        return "?" if marks == [","] else ""
    return "".join(marks)


def number(cell: str, decimal: Decimal, unit: str = "") -> float:
    """NaN for a cell that says that its number is missing. Raises ValueError for other text."""
    cell = bare(cell).removesuffix(unit).strip()
    grouping = {"point": ",", "comma": "."}.get(decimal, "")
    if _THOUSANDS.fullmatch(cell):
        if not grouping and "," in cell and "." in cell:
            grouping = min(".,", key=cell.index)
        cell = re.sub(rf"[{grouping}' \u2019\xa0\u202f]", "", cell)
    if _NUMBER.fullmatch(cell) and not (grouping and grouping in cell):
        return float(cell.replace(",", ".").lower().replace("d", "e"))
    if cell.lower() in _MISSING:
        return math.nan
    if _OVER_RANGE.fullmatch(cell):
        return -math.inf if cell.startswith("-") else math.inf
    if cell.lower() in _LEVELS:
        return _LEVELS[cell.lower()]
    raise ValueError(cell)


def clock_s(cell: str) -> float:
    """Seconds since midnight. The date is left out, so its order of day and month cannot matter."""
    found = _CLOCK.fullmatch(cell) or _CLOCK.fullmatch(bare(cell))
    if found is None:
        if bare(cell):
            raise ValueError(cell)
        return math.nan
    hour, minute, second, fraction, half = found.groups()
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + 12 * (half.upper() == "PM")
    return 3600 * hours + 60 * int(minute) + float(f"{second}.{fraction or 0}")


class Misfit(Struct, frozen=True):
    """A line of names that are more or fewer than the columns below it."""

    line: int
    names: int
    commented: bool


class TableLayout(Struct, kw_only=True):
    """How a table is written."""

    delimiter: str
    kinds: list[Kind]
    decimal: Decimal = "point"
    first_line: int = 0
    """Index of the first line of numbers."""
    names: list[str] = []
    units: list[str] = []
    suffixes: list[str] = []
    """The unit that each cell of a column carries, as in `0.5 g`."""
    rate_hz: float | None = None
    notes: list[str] = []
    warnings: list[Notice] = []
    unread: list[int] = []
    """Columns of text that may be numbers written in an unknown way."""
    tags: list[int] = []
    """Columns of text with so few different words that they may name sensors."""
    misfit: Misfit | None = None

    @property
    def read(self) -> list[int]:
        """The columns that hold numbers."""
        return [index for index, held in enumerate(self.kinds) if held in ("number", "clock")]

    def fits_width(self, row: Sequence[str]) -> bool:
        width = len(self.kinds)
        return len(row) > self.read[-1] and (self.kinds[-1] == "text" or not any(row[width:]))

    def fits(self, line: str) -> bool:
        row = split(line, self.delimiter)
        if not self.fits_width(row):
            return False
        kinds = [(kind(row[index]), self.kinds[index]) for index in self.read]
        filled = [(got, wanted) for got, wanted in kinds if got != "empty"]
        return 2 * len(filled) >= len(kinds) and all(got == wanted for got, wanted in filled)
