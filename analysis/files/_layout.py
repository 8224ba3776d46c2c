"""Work out how a text table is written, from its first lines."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from analysis.files import _cells as cells
from analysis.files._cells import COMMENT, LABELS, Decimal, Kind
from analysis.files._names import is_unit_cell, unit_in_cell
from analysis.files._sheet import Refusal, require_room

_DELIMITERS = ("\t", ";", "|", ",", " ", LABELS)
_LINES_SEEN, _LOOKED_AT = 3000, 24
_NUMERALS = re.compile(r"[-+.,;\s]*\d[-+.,;:\s\deE]*")
_RATE = re.compile(
    r"\b(?:sampl\w*[ _]?(?:rate|freq\w*)|fs|abtastrate|частота дискретизации)(?:_?hz)?"
    r"\W*?(?:[(\[](\w+(?:/s)?)[)\]])?[\s:=,;\"]+(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*([km](?=hz|sa?/|sps))?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"\b(?:sampl\w*[ _]?(?:interval|period)|delta[ _]?[xt]|dt)"
    r"\W*?(?:[(\[](\w+)[)\]])?[\s:=,;\"]+(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*([muµn]s\b)?",
    re.IGNORECASE,
)


class Layout(Struct, kw_only=True):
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

    @property
    def read(self) -> list[int]:
        """The columns that hold numbers."""
        return [index for index, kind in enumerate(self.kinds) if kind in ("number", "clock")]

    def fits_width(self, row: Sequence[str]) -> bool:
        width = len(self.kinds)
        return len(row) > self.read[-1] and (self.kinds[-1] == "text" or not any(row[width:]))

    def fits(self, line: str) -> bool:
        row = cells.split(line, self.delimiter)
        if not self.fits_width(row):
            return False
        kinds = [(cells.kind(row[index]), self.kinds[index]) for index in self.read]
        filled = [(got, wanted) for got, wanted in kinds if got != "empty"]
        return 2 * len(filled) >= len(kinds) and all(got == wanted for got, wanted in filled)


def is_blank(line: str) -> bool:
    """Empty rows and comments."""
    text = line.strip(' \t,;|"\ufeff\x00\x1a')
    return not text or (line.lstrip(' \t"').startswith(COMMENT) and not text.startswith("#N/A"))


def find_layout(lines: Sequence[str], decimal: Decimal | None) -> Layout:
    # Enough to get past any header, and no more, because a job reads many files.
    enough = (index for index, line in enumerate(lines) if not is_blank(line))
    filled = list(itertools.islice(enough, _LINES_SEEN))
    later = filled[len(filled) // 3 :]
    sample = [lines[index] for index in later[:: max(1, len(later) // _LOOKED_AT) | 1]]
    delimiter = _delimiter(sample, lines, decimal)
    rows = [cells.split(line, delimiter) for line in sample]
    layout = Layout(delimiter=delimiter, kinds=_kinds(rows, [lines[i] for i in later], delimiter))
    if not layout.read:
        raise Refusal("it holds no samples. A log has a row of numbers for each sample.")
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
    _read_header(layout, lines, sample)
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
    present += [LABELS] * bool(re.search(r"[^\W\d][)\]]? *[:=]", text))
    if len(present) == 1 and present != [","]:
        return present[0]
    scores = {delimiter: digits(delimiter) for delimiter in present or ["\t"]}
    best = next(d for d, score in scores.items() if score >= 0.97 * max(scores.values()))
    if best == "," and _is_one_column(sample, lines, decimal):
        return "\t"
    return best


def _is_one_column(sample: list[str], lines: Sequence[str], decimal: Decimal | None) -> bool:
    """Whether `12,5` on each line is one number, not two."""
    tails = [line.rpartition(" -> ")[2].strip() for line in sample]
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
        f"{split[0][0]!r} could be one number or two. Give --decimal comma for one, or "
        "--decimal point for two."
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
            everything = everything or [cells.split(line, delimiter) for line in lines[:3000]]
            seen = [cells.kind(row[index]) for row in everything if index < len(row) and row[index]]
        counts = Counter(kind for kind in seen if kind != "empty")
        kinds.append(counts.most_common(1)[0][0] if counts else "empty")
    return kinds


def _first_line(layout: Layout, lines: Sequence[str], filled: list[int]) -> int:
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
    raise Refusal("it holds no table of samples. A log has a row of numbers for each sample.")


def _decimal(numbers: list[str], delimiter: str) -> Decimal:
    marks = {cells.decimal_marks(cell): cell for cell in numbers}
    if "," in marks:
        return "either" if "." in marks else "comma"
    if "?" not in marks or "." in marks:
        return "point"
    if delimiter == ";":
        return "comma"
    raise Refusal(
        f"{marks['?']!r} can be read in two ways. Give --decimal comma if that is a fraction, "
        "or --decimal point if the comma groups thousands."
    )


def _header_cells(line: str, layout: Layout) -> list[str] | None:
    """The line's cells, if they are words that stand above the columns."""
    text = line.lstrip("".join(COMMENT) + " \ufeff")
    width, read = len(layout.kinds), layout.read
    stamp, arrow, text = text.rpartition(" -> ")
    ways = [cells.split(text, layout.delimiter)]
    if layout.delimiter == " ":
        ways += [re.split(r"\s\s+|\t", text.strip()), re.split(r"\s+(?![(\[])", text.strip())]
    ways += [cells.split(text, other) for other in ",;\t " if len(read) > 1]
    for row in ways:
        row = ["time", *row] if stamp and arrow else row
        spare = [cell for cell in row[width:] if cell]
        if len(row) <= read[-1] or (spare and row is not ways[0]):
            continue
        if spare and (layout.delimiter == " " or width == 1):
            continue
        kinds = [cells.kind(row[index]) for index in read]
        words = kinds.count("text")
        if words > kinds.count("number") - 1 and words and (2 * words >= len(read) or "" in row):
            return [*row, *[""] * (width - len(row))]
    return None


def _read_header(layout: Layout, lines: Sequence[str], sample: list[str]) -> None:
    width = len(layout.kinds)
    above = [line for line in lines[: layout.first_line] if line.strip(' \t,;"-=')]
    layout.names, layout.units = [""] * width, list(layout.suffixes)
    layout.rate_hz = _stated_rate(above)
    if layout.delimiter == LABELS:
        layout.names = cells.labels(next(filter(layout.fits, lines[layout.first_line :])))
        return
    rows = [row for line in above[-12:] if (row := _header_cells(line, layout))]
    named = [row for row in rows if not all(is_unit_cell(row[i]) for i in layout.read)]
    # A title that a spreadsheet padded to the table's width names one column only.
    named = [r for r in named if sum(bool(r[i]) for i in layout.read) >= min(2, width - 1)]
    if named:
        # Of several rows of words, the names are those that differ from column to column.
        best = max(reversed(named), key=lambda row: len({row[i] for i in layout.read} - {""}))
        layout.names = best[:width]
        for row in rows[rows.index(best) + 1 :]:
            found = [unit_in_cell(cell) for cell in row[:width]]
            layout.units = [new or old for new, old in zip(found, layout.units, strict=True)]
            if "Increment" in best[width:] and len(row) == len(best):  # Rigol oscilloscopes.
                layout.rate_hz = _stated_rate([f"dt={row[best.index('Increment')]}"])
    elif rows and all(is_unit_cell(rows[-1][i]) for i in layout.read):
        layout.names = rows[-1][:width]
    elif above and layout.delimiter == "," and 1 < len(above[-1].split(",")) < width:
        if not is_blank(above[-1]) and not re.search(r"\d{2}|\.", above[-1] + _points(sample)):
            raise Refusal(
                "its rows have more commas than its header, as if commas stood both between and "
                "inside the numbers. Save it with semicolons between them.",
                layout.first_line + 1,
            )
        layout.notes.append("The line above the numbers does not match their columns.")


def _points(sample: list[str]) -> str:
    return "." * any("." in line for line in sample)


def _stated_rate(lines: list[str]) -> float | None:
    for line in lines:
        for pattern, power in ((_RATE, 1), (_INTERVAL, -1)):
            found = pattern.search(line)
            if not found or (re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", found[2]) and not found[3]):
                continue
            unit = (found[3] or found[1] or "").lower()
            value = float(found[2].replace(",", "."))
            if power == 1:
                value *= {"k": 1e3, "m": 1e6}.get(unit[:1], 1)
            else:
                value *= {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}.get(unit, 1)
            if value and 5 <= value**power < 1e11:
                return float(value**power)
    return None
