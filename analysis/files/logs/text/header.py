"""Names, units and the sample rate, from the lines above a text table."""

import re
from collections.abc import Sequence

from analysis.files.logs.column_names import is_unit_cell, unit_in_cell
from analysis.files.logs.text import cells
from analysis.files.logs.text.cells import COMMENT, LABELS, TableLayout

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


def _header_cells(line: str, layout: TableLayout) -> list[str] | None:
    """The line's cells, if they are words that stand above the columns."""
    text = line.lstrip("".join(COMMENT) + " \ufeff")
    width, read = len(layout.kinds), layout.read
    stamp, text = cells.unstamped(text, layout.delimiter)
    ways = [cells.split(text, layout.delimiter)]
    if layout.delimiter == " ":
        ways += [re.split(r"\s\s+|\t", text.strip()), re.split(r"\s+(?![(\[])", text.strip())]
    ways += [cells.split(text, other) for other in ",;\t " if len(read) > 1]
    for row in ways:
        row = ["time", *row] if stamp else row
        spare = [cell for cell in row[width:] if cell]
        if len(row) <= read[-1] or (spare and row is not ways[0]):
            continue
        if spare and (layout.delimiter == " " or width == 1):
            continue
        if width == 1 and len(row[0].split()) > 4:
            continue
        kinds = [cells.kind(row[index]) for index in read]
        words = kinds.count("text")
        if words > kinds.count("number") - 1 and words and (2 * words >= len(read) or "" in row):
            return [*row, *[""] * (width - len(row))]
    return None


def read_names(layout: TableLayout, lines: Sequence[str]) -> None:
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
        best = max(reversed(named), key=lambda row: _as_names([row[i] for i in layout.read]))
        layout.names = best[:width]
        for row in rows[rows.index(best) + 1 :]:
            found = [unit_in_cell(cell) for cell in row[:width]]
            layout.units = [new or old for new, old in zip(found, layout.units, strict=True)]
            if "Increment" in best[width:] and len(row) == len(best):  # Rigol oscilloscopes.
                layout.rate_hz = _stated_rate([f"dt={row[best.index('Increment')]}"])
    elif rows and all(is_unit_cell(rows[-1][i]) for i in layout.read):
        layout.names = rows[-1][:width]
    elif above and len(cells.split(above[-1], layout.delimiter)) > 1 and layout.delimiter != " ":
        layout.notes.append("The line above the numbers does not match their columns.")


def _as_names(row: list[str]) -> tuple[int, bool]:
    """Names differ from column to column, unlike settings, and are shorter than descriptions."""
    return len(set(row) - {""}), min(len(cell.split()) for cell in row) < 3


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
