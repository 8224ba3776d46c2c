"""Work out how a text table is written, from its first lines."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from analysis.files.logs.column_names import is_unit_cell
from analysis.files.logs.sheet import NoTable, Refusal, require_room
from analysis.files.logs.text import cells
from analysis.files.logs.text.cells import COMMENT, LABELS, Decimal, Kind, TableLayout
from analysis.files.logs.text.header import read_names
from analysis.signals.columns import option

_DELIMITERS = ("\t", ";", "|", ", ", ",", " ")
_LINES_SEEN, _LOOKED_AT = 1500, 24
_NUMERALS = re.compile(r"[-+.,;\s]*\d[-+.,;:\s\deE]*")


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
    delimiter = _delimiter(sample, lines, decimal)
    rows = [cells.split(line, delimiter) for line in sample]
    layout = TableLayout(
        delimiter=delimiter, kinds=_kinds(rows, [lines[i] for i in later], delimiter)
    )
    if not layout.read:
        raise NoTable("it holds no samples. A log has a row of numbers for each sample.")
    layout.first_line = _first_line(layout, lines, filled)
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
    return layout


def _commonest(items: Sequence[str]) -> str:
    return Counter(items).most_common(1)[0][0]


def _delimiter(sample: list[str], lines: Sequence[str], decimal: Decimal | None) -> str:
    """The one that puts most digits into cells that are numbers."""

    def digits(delimiter: str) -> int:
        return sum(
            sum(map(str.isdigit, cell))
            for line in sample
            for cell in cells.split(line, delimiter)
            if cells.kind(cell) in ("number", "clock")
        )

    text = "\n".join(sample).replace(" -> ", "")
    present = [d for d in _DELIMITERS if 2 * text.count(d) >= len(sample)]
    # Commas may stand inside the numbers and, with a space after them, between them.
    if ", " in present and ("." in text or not re.search(r"\d,\d", text)):
        present.remove(", ")
    present += [LABELS] * bool(re.search(r"[^\W\d][)\]\"]? *[:=]", text))
    scores = {d: digits(d) if len(present) > 1 else 1 for d in present or ["\t"]}
    if scores.get(LABELS) == max(scores.values()):
        return LABELS
    best = next(d for d, score in scores.items() if score >= 0.97 * max(scores.values()))
    if best == "," and _is_one_column(sample, lines, decimal):
        return "\t"
    return best


def _is_one_column(sample: list[str], lines: Sequence[str], decimal: Decimal | None) -> bool:
    """Whether `12,5` on each line is one number, not two."""
    tails = [cells.unstamped(line, ",")[1].strip() for line in sample]
    split = [found for tail in tails if (found := re.fullmatch(r"-?\d+,(\d+)([eE].*)?", tail))]
    if 2 * len(split) < len(sample):
        return False
    if decimal is not None:
        return decimal == "comma"
    fractions = [found[1] for found in split]
    if any(re.match(r"0\d", f) for f in fractions) or any(t.startswith("-0,") for t in tails):
        return True
    first = next(index for index, line in enumerate(lines) if re.match(r"\s*-?\d", line))
    header = next((line for line in reversed(lines[:first]) if line.strip()), "")
    if header.count(",") == 1 and not is_unit_cell(header.partition(",")[2].strip() or "?"):
        return False
    if len(set(fractions)) <= 2 or len({len(f) for f in fractions}) > 1 or len(fractions[0]) > 1:
        # A long fraction with no leading zero in the whole sample is a column of its own.
        return any(re.fullmatch(r"\s*-?\d+,0\d+\s*", line) for line in lines[first:])
    raise Refusal(
        f"{split[0][0]!r} could be one number or two. Give {option('decimal')} comma for one, or "
        f"{option('decimal')} point for two."
    )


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
