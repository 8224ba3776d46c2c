"""Read a text table of any length, a piece at a time."""

import math
import re
from collections.abc import Callable
from typing import TextIO

import numpy as np

from analysis.errors import Notice
from analysis.files.logs.sheet import Column, Refusal, Sheet, require_room, unread_column
from analysis.files.logs.text import cells
from analysis.files.logs.text.cells import ANY_MARK, COMMENT, LABELS, MIXED, Decimal, TableLayout
from analysis.files.logs.text.layout import find_layout, is_blank
from analysis.files.logs.text.pieces import HEAD, HOLE, pieces_of
from analysis.files.logs.text.plain_numbers import plain_numbers
from analysis.signals.columns import option
from analysis.vectors import Floats

_FEW_LINES = 32
_MOST_DAMAGED = 0.05
# Beside decimal commas, the point of 1.234 groups thousands. That of 12:00:01.234 does not.
_GROUPING_POINT = re.compile(r"\.(?<!:\d\d\.)(?=\d{3}(?!\d))")
_MARKS_TO_BLANKS = str.maketrans(";|", "  ")
# Damaged lines add words to a column of tags. This bounds what is kept of them.
_MOST_WORDS = 1000


def read_table(stream: TextIO, size: int, decimal: Decimal | None) -> Sheet:
    """`size` is roughly how many characters there are."""
    pieces = pieces_of(stream)
    head = next(pieces, "")
    lines = head.split("\n")
    layout = find_layout(lines, decimal)
    seen = max(1, len(head), min(size, HEAD))
    reader = _Reader(layout, int(1.1 * len(lines) * max(1, size / seen)) + 16)
    held = "\n".join(lines[layout.first_line :])
    for piece in pieces:
        if not piece.strip(HOLE + "\0"):
            held = held.rstrip(HOLE) + HOLE
            continue
        # A line that ends in a hole goes on beyond it.
        start = held.rfind("\n") + 1 if held.endswith(HOLE) else len(held)
        if start:
            reader.add(held[:start])
        held = held[start:] + piece
    reader.add(reader.without_cut_line(held))
    return reader.sheet(lines[: layout.first_line])


class _Words(dict[str, float]):
    """Numbers the words of a column in the order in which they come."""

    def __init__(self) -> None:
        self.listed: list[str] = []

    def __missing__(self, cell: str) -> float:
        word = cells.bare(cell)
        if not word or len(self) >= _MOST_WORDS:
            return math.nan
        if word not in self.listed:
            self.listed.append(word)
        self[cell] = float(self.listed.index(word))
        return self[cell]


class _Reader:
    def __init__(self, layout: TableLayout, rows: int) -> None:
        self._layout, self._read = layout, sorted(layout.read + layout.tags)
        self._words = {index: _Words() for index in layout.tags}
        require_room(rows * len(self._read) // 2)
        self._table = np.empty((len(self._read), rows))
        self._plain_delimiter = " " if layout.delimiter in MIXED else layout.delimiter
        self._rows = 0
        self._line = layout.first_line
        self._damaged: list[tuple[int, int, str]] = []
        """Line number, rows before it, and text."""
        self._notes = list(layout.notes)
        self._converters: dict[int | str, Callable[[str], float]] = {
            index: cells.clock_s if kind == "clock" else len if kind == "text" else _nothing
            for index, kind in enumerate(layout.kinds)
            if kind != "number"
        }
        self._converters.update({index: words.__getitem__ for index, words in self._words.items()})

    def without_cut_line(self, text: str) -> str:
        """A last line with no line end may stop in the middle of a number."""
        if text.rstrip("\0\n").endswith(HOLE):
            self._notes.append("The file ends in NUL bytes, as after a power cut.")
            text = text.rstrip("\0\n").rstrip(HOLE)
        whole, _, last = text.rpartition("\n")
        if is_blank(last):
            return text
        delimiter, final = self._layout.delimiter, self._layout.read[-1]
        rows = [cells.split(line, delimiter) for line in whole.rsplit("\n", 200)[1:]]
        before = [row[final] for row in rows if len(row) > final and row[final]]
        row = cells.split(last, delimiter)
        if self._layout.fits(last) and _shape(row[final]) in {_shape(cell) for cell in before}:
            return text
        self._notes.append("The last line looks cut off and was left out.")
        return whole

    def add(self, text: str) -> None:
        plain = self._plain(text)
        block = (
            None
            if self._converters
            else plain_numbers(plain, self._plain_delimiter, len(self._read))
        )
        if block is not None:
            self._store(block, len(block))
            return
        lines = text.removesuffix("\n").split("\n")
        self._add(lines, lines if plain is text else plain.removesuffix("\n").split("\n"))

    def _plain(self, text: str) -> str:
        """The same lines as numpy reads them; what it must not read is made unreadable."""
        layout = self._layout
        if layout.delimiter in MIXED:
            text = text.translate(_MARKS_TO_BLANKS).replace(", ", " ").replace(": ", " ")
            text = text.replace(",", " ") if layout.delimiter == ANY_MARK else text
        if not text.isascii():
            text = text.replace("∞", "inf")
        if layout.kinds[0] == "clock":
            text = text.replace(" -> ", self._plain_delimiter)
        if layout.decimal == "comma" and "." in text:
            text = _GROUPING_POINT.sub("?", text)
        if layout.decimal != "point" and layout.delimiter != ",":
            text = text.replace(",", ".")
        return text

    def _add(self, lines: list[str], plain: list[str]) -> None:
        """numpy reads what it can; halving finds the few lines that need a closer look."""
        block = self._quick(plain)
        if block is None and len(lines) > _FEW_LINES and self._worth_halving(plain):
            half = len(lines) // 2
            self._add(lines[:half], plain[:half])
            self._add(lines[half:], plain[half:])
            return
        self._store(self._careful(lines) if block is None else block, len(lines))

    def _store(self, block: Floats, lines: int) -> None:
        self._line += lines
        end = self._rows + len(block)
        if end > self._table.shape[1]:
            grown = np.empty((len(self._read), end * 3 // 2))
            grown[:, : self._rows] = self._table[:, : self._rows]
            self._table = grown
        require_room(end * len(self._read))
        self._table[:, self._rows : end] = block.T
        self._rows = end
        if len(self._damaged) > max(1000, 2 * _MOST_DAMAGED * self._rows):
            raise self._too_damaged()

    def _worth_halving(self, plain: list[str]) -> bool:
        return any(self._quick([line]) is not None for line in plain[1 :: len(plain) // 3])

    def _quick(self, lines: list[str]) -> Floats | None:
        layout, delimiter = self._layout, self._plain_delimiter
        if len(delimiter) > 1 or not any(map(str.strip, lines)):
            return None
        if self._converters and any(line.lstrip().startswith(COMMENT) for line in lines):
            return None
        try:
            block = np.loadtxt(
                lines,
                delimiter=None if delimiter == " " else delimiter,
                comments=None,
                quotechar='"',
                ndmin=2,
                converters=self._converters or None,
            )
        except ValueError:
            return None
        if block.shape[1] != len(layout.kinds):
            return None
        return block[:, self._read] if self._converters else block

    def _careful(self, lines: list[str]) -> Floats:
        layout, rows = self._layout, list[list[float]]()
        for number, line in enumerate(lines, self._line + 1):
            if is_blank(line):
                continue
            row = cells.split(line, layout.delimiter)
            values = [math.nan] * len(self._read)
            sound = layout.fits_width(row)
            if layout.delimiter == LABELS:
                sound = cells.labels(line) == layout.names
            else:
                row = row if sound else re.split(r"\s(?:#|//)", line)[0].split(layout.delimiter)
                sound = layout.fits_width(row)
            for place, index in enumerate(self._read if sound else ()):
                try:
                    if index in self._words:
                        values[place] = self._words[index][row[index] if index < len(row) else ""]
                    elif layout.kinds[index] == "clock":
                        values[place] = cells.clock_s(row[index])
                    else:
                        values[place] = cells.number(
                            row[index], layout.decimal, layout.suffixes[index]
                        )
                except ValueError:
                    sound = False
            if not sound:
                self._damaged.append((number, self._rows + len(rows), line))
                values = [math.nan] * len(self._read)
                # A garbled sample keeps its place in time. A message or a header had none.
                if sum(map(str.isdigit, line)) <= sum(map(str.isalpha, line)):
                    continue
            rows.append(values)
        return np.array(rows).reshape(-1, len(self._read))

    def _too_damaged(self) -> Refusal:
        number, _, text = self._damaged[0]
        return Refusal(
            f"expected {len(self._layout.read)} numbers, but found {text[:60]!r}, and {len(self._damaged)}"
            f" lines are like that. Keep one table in the file, or give {option('decimal')}.",
            number,
        )

    def sheet(self, preamble: list[str]) -> Sheet:
        layout, rows = self._layout, self._rows
        numbers = [self._read.index(index) for index in layout.read]
        while rows and np.isnan(self._table[numbers, rows - 1]).all():
            rows -= 1
        inside = [damage for damage in self._damaged if damage[1] < rows]
        below = len(self._damaged) - len(inside)
        if len(inside) > max(3, _MOST_DAMAGED * rows) or below > max(30, _MOST_DAMAGED * rows):
            raise self._too_damaged()
        warnings = list(layout.warnings)
        if inside:
            number, _, text = inside[0]
            message = (
                f"lines that are no samples were left out: {len(inside)}, the first being line "
                f"{number}, {text[:40]!r}."
            )
            warnings.append(Notice("skipped-lines", message))
        for index in layout.unread:
            # A date beside a clock has digits too.
            if "clock" not in layout.kinds[index + 1 : index + 2]:
                warnings.append(unread_column(index + 1))
        if below:
            self._notes.append(f"Lines below the table were left out: {below}.")
        values = dict(zip(self._read, self._table[:, :rows], strict=True))
        columns = [
            Column(name=name, values=values.get(index), unit=unit, clock=kind == "clock")
            for index, (name, unit, kind) in enumerate(
                zip(layout.names, layout.units, layout.kinds, strict=True)
            )
        ]
        for index, words in self._words.items():
            column = columns[index]
            column.codes, column.values, column.words = column.values, None, words.listed
        return Sheet(
            columns=columns,
            rate_hz=layout.rate_hz,
            preamble=preamble,
            notes=self._notes,
            warnings=warnings,
        )


def _nothing(cell: str) -> float:
    if cell.strip():
        raise ValueError(cell)
    return 0.0


def _shape(cell: str) -> str:
    return re.sub(r"\d", "0", cell.lstrip("+-"))
