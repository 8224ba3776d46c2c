"""Work out how a text table is written, from its first lines."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from analysis.errors import Notice
from analysis.files.logs.column_names import is_unit_cell
from analysis.files.logs.sheet import MOST_SENSORS, NoTable, Refusal, require_room
from analysis.files.logs.text import cells
from analysis.files.logs.text.cells import (
    ANY_BUT_COMMA,
    ANY_MARK,
    COMMENT,
    LABELS,
    Decimal,
    Kind,
    TableLayout,
)
from analysis.files.logs.text.delimiters import likeliest_delimiter, shows_fractions
from analysis.files.logs.text.header import read_names
from analysis.signals.columns import option

_LINES_SEEN, _LOOKED_AT = 1500, 24
_LINES_FOR_TURNS = 200
_LABELLED_WORD = re.compile(
    r"(\w+)\"? *[:=] *\"?(?!(?i:true|false|nan|null)\b)([^\W\d]\w*)\b(?! *[:=])"
)
_NUMERALS = re.compile(r"[-+.,;\s]*\d[-+.,;:\s\deE]*")


class _Head(Struct, frozen=True):
    """The first lines of a file."""

    lines: Sequence[str]
    filled: list[int]
    """The indexes of those that are not blank."""
    body: list[str]
    """The later of those, which are past any header."""
    sample: list[str]
    """A few of the body."""
    decimal: Decimal | None


def is_blank(line: str) -> bool:
    """Empty rows and comments."""
    text = line.strip(' \t,;|"\ufeff\x00\x1a')
    return not text or (line.lstrip(' \t"').startswith(COMMENT) and not text.startswith("#N/A"))


def find_layout(lines: Sequence[str], decimal: Decimal | None) -> TableLayout:
    # Enough to get past any header, and no more, because a job reads many files.
    enough = (index for index, line in enumerate(lines) if not is_blank(line))
    filled = list(itertools.islice(enough, _LINES_SEEN))
    later = filled[len(filled) // 3 :]
    sample = [lines[index] for index in later[:: max(1, len(later) // _LOOKED_AT) | 1]]
    body = [lines[index] for index in later]
    head = _Head(lines, filled, body, sample, decimal)
    try:
        layout = _laid_out(head, likeliest_delimiter(sample, lines, decimal))
    except Refusal:
        if mended := _parted_otherwise(head, needs_names=True):
            return mended
        raise
    named = _is_named(layout)
    idle = any(
        name and kind == "empty" for name, kind in zip(layout.names, layout.kinds, strict=True)
    )
    if layout.misfit or layout.unread or idle or _joins_names(layout):
        mended = _parted_otherwise(head, needs_names=named or layout.misfit is not None)
        if mended and len(mended.read) > len(layout.read):
            return mended
    if (misfit := layout.misfit) and not misfit.commented:
        merged = layout.decimal != "point" and misfit.names > _width(layout)
        hint = f" If every comma parts two numbers, give {option('decimal')} point." * merged
        raise Refusal(
            f"the header names {misfit.names} columns, but the rows have {_width(layout)}. Give "
            "each column one name, and use one separator throughout. If this line is no header, "
            f"put # before it.{hint}",
            misfit.line,
        )
    if layout.delimiter == ", " and not (named or decimal or shows_fractions(body)):
        raise Refusal(
            f"in {sample[0][:40]!r}, a comma with no space after it may stand inside a number or "
            f"between two. Give {option('decimal')} comma for inside, or {option('decimal')} point "
            "for between."
        )
    if layout.delimiter == LABELS:
        _refuse_words_in_turn(body)
    return layout


def _refuse_words_in_turn(lines: list[str]) -> None:
    """Of `sensor=A, x=1` only the numbers are read, which would mix the sensors."""
    words = [dict(_LABELLED_WORD.findall(line)) for line in lines[:_LINES_FOR_TURNS]]
    for key in words[0]:
        changes = sum(a.get(key) != b.get(key) for a, b in itertools.pairwise(words))
        if 3 * changes > len(words) and len({found.get(key) for found in words}) <= MOST_SENSORS:
            raise Refusal(
                f"its lines take turns by {key!r}, as several sensors' do. Save it as a table "
                f"with {key} as a column, or save a file for each."
            )


def _width(layout: TableLayout) -> int:
    return max(index for index, kind in enumerate(layout.kinds, 1) if kind != "empty")


def _is_named(layout: TableLayout) -> bool:
    return layout.misfit is None and any(layout.names)


def _joins_names(layout: TableLayout) -> bool:
    """`t,x` above `1000,155` is two columns, whatever parts the others."""
    tails = [name.partition(",")[2] for name in layout.names]
    return layout.decimal != "point" and any(t[:1].isalpha() and not is_unit_cell(t) for t in tails)


def _parted_otherwise(head: _Head, needs_names: bool) -> TableLayout | None:
    """A reading with other separators, in which every number is read and has its name."""
    commas_part = head.decimal == "point" or not (head.decimal or shows_fractions(head.body))
    for delimiter in [",", ANY_MARK] * commas_part + [ANY_BUT_COMMA]:
        try:
            layout = _laid_out(head, delimiter)
        except Refusal:
            continue
        if layout.unread or layout.misfit or (needs_names and not _is_named(layout)):
            continue
        # `1,5` is two numbers only if something says so.
        text = "".join(head.sample)
        sure = head.decimal or "." in text or not re.search(r"\d,\d", text)
        elsewhere = ", " in text or any("," in line for line in head.lines[: layout.first_line])
        if delimiter == ANY_BUT_COMMA or sure or (_is_named(layout) and elsewhere):
            return layout
    return None


def _laid_out(head: _Head, delimiter: str) -> TableLayout:
    lines, decimal = head.lines, head.decimal
    rows = [cells.split(line, delimiter) for line in head.sample]
    layout = TableLayout(delimiter=delimiter, kinds=_kinds(rows, head.body, delimiter))
    if not layout.read:
        raise NoTable("it holds no samples. A log has a row of numbers for each sample.")
    layout.first_line = _first_line(layout, lines, head.filled)
    if sum(bool(_NUMERALS.fullmatch(line)) for line in lines[: layout.first_line]) > 30:
        raise Refusal(
            "a second table starts here, with other columns. Keep one table in the file.",
            layout.first_line + 1,
        )
    rows = [row for row in rows if layout.fits_width(row)]
    numbers = [
        row[index] for row in rows for index in layout.read if layout.kinds[index] == "number"
    ]
    layout.decimal = decimal or _decimal(
        [c for c in numbers if cells.kind(c) == "number"], delimiter
    )
    if delimiter == ";" and decimal is None and layout.decimal == "point":
        layout.warnings = _doubts_about_points(lines[layout.first_line :])
    layout.suffixes = [
        _commonest([cells.unit_in(row[index]) for row in rows if index < len(row)] or [""])
        for index in range(len(layout.kinds))
    ]
    read_names(layout, lines)
    if delimiter == "," and decimal != "point" and not all(layout.names[i] for i in layout.read):
        _refuse_split_fractions(layout, rows)
    layout.unread = [
        index
        for index, kind in enumerate(layout.kinds)
        if kind == "text" and _mostly_digits([row[index] for row in rows if index < len(row)])
    ]
    layout.tags = [
        index
        for index, kind in enumerate(layout.kinds)
        if kind == "text" and _has_few_words(head.body, delimiter, index)
    ]
    return layout


def _has_few_words(lines: list[str], delimiter: str, index: int) -> bool:
    rows = (cells.split(line, delimiter) for line in lines[: 4 * MOST_SENSORS])
    return len({row[index] for row in rows if index < len(row)}) <= MOST_SENSORS


def _commonest(items: Sequence[str]) -> str:
    return Counter(items).most_common(1)[0][0]


def _kinds(rows: list[list[str]], lines: list[str], delimiter: str) -> list[Kind]:
    if not rows:
        return []
    width = Counter(len(row) for row in rows).most_common(1)[0][0]
    require_room(0, width)
    kinds: list[Kind] = []
    everything: list[list[str]] = []
    for index in range(width):
        seen = [cells.kind(row[index]) for row in rows if index < len(row)]
        if set(seen) == {"empty"}:
            # A pulse may be written only on the rows that have one.
            everything = everything or [cells.split(line, delimiter) for line in lines]
            seen = [cells.kind(row[index]) for row in everything if index < len(row) and row[index]]
        counts = Counter(kind for kind in seen if kind != "empty")
        kinds.append(counts.most_common(1)[0][0] if counts else "empty")
    return kinds


def _first_line(layout: TableLayout, lines: Sequence[str], filled: list[int]) -> int:
    for place, index in enumerate(filled):
        if not layout.fits(lines[index]):
            continue
        row = [cell for cell in cells.split(lines[index], layout.delimiter) if cell]
        following = [lines[i] for i in filled[place + 1 : place + 4]]
        # pandas writes 0,1,2 above columns that have no names.
        numbered = len(row) > 2 - lines[index].startswith(",") and row == list(
            map(str, range(len(row)))
        )
        # A line of settings may look like data, but a header follows it.
        worded = any(not re.search(r"(?<![\w^])\d", line) for line in following)
        if not numbered and not worded and 2 * sum(map(layout.fits, following)) >= len(following):
            return index
    raise NoTable("it holds no table of samples. A log has a row of numbers for each sample.")


def _decimal(numbers: list[str], delimiter: str) -> Decimal:
    marks = {cells.decimal_marks(cell): cell for cell in numbers}
    if "," in marks:
        return "either" if "." in marks else "comma"
    if "?" not in marks or "." in marks:
        return "point"
    if delimiter == ";":
        return "comma"
    raise Refusal(
        f"{marks['?']!r} can be read in two ways. Give {option('decimal')} comma if that is a fraction, "
        f"or {option('decimal')} point if the comma groups thousands."
    )


def _doubts_about_points(rows: Sequence[str]) -> list[Notice]:
    """Where semicolons part the columns, 15.502 is as often a whole number as a fraction."""
    pointed = (found[0] for row in rows[:-1] for found in re.finditer(r"[\d:]*\.[\d.eE]+", row))
    first = next(pointed, "")
    if not all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", n) for n in itertools.chain([first], pointed)):
        return []
    message = (
        f"{first} was read as a fraction. Give {option('decimal')} comma if its point groups "
        f"thousands, or {option('decimal')} point if not."
    )
    return [Notice("decimal-mark", message)]


def _refuse_split_fractions(layout: TableLayout, rows: list[list[str]]) -> None:
    """`0,001,-0,53` looks like four whole numbers, but no program writes 001 beside 0, or -0."""
    numbers = [[row[i] for row in rows] for i in layout.read if layout.kinds[i] == "number"]
    if any("." in cell for column in numbers for cell in column):
        return
    padded = [any(re.match(r"0\d", cell) for cell in column) for column in numbers]
    if any("-0" in column for column in numbers[:-1]) or (any(padded) and not padded[0]):
        raise Refusal(
            "commas seem to stand both between the numbers and inside them. Save it with "
            f"semicolons between them, or give {option('decimal')} point if all are whole numbers.",
            layout.first_line + 1,
        )


def _mostly_digits(column: list[str]) -> bool:
    text = "".join(column)
    return len(set(column)) > 1 and sum(map(str.isdigit, text)) > 2 * sum(map(str.isalpha, text))
