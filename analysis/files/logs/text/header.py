"""Names and units, from the lines above a text table."""

import itertools
import re
from collections.abc import Sequence

from analysis.files.logs import column_names as names
from analysis.files.logs.column_names import is_unit_cell, unit_in_cell
from analysis.files.logs.text import cells, settings
from analysis.files.logs.text.cells import COMMENT, LABELS, Misfit, TableLayout
from analysis.files.logs.text.header_line import (
    above_units,
    column_names,
    header_cells,
    names_time,
    numbers_channels,
)

# The names stand within this many lines of the numbers, and a wrapped row takes no more.
_NEAR = 12


def read_names(layout: TableLayout, lines: Sequence[str]) -> None:
    width, read = len(layout.kinds), layout.read
    numbered = _unwrapped(lines[: layout.first_line])
    above = {number: line for number, line in numbered.items() if line.strip(' \t,;"-=')}
    layout.names, layout.units = [""] * width, list(layout.suffixes)
    layout.rate_hz = settings.stated_rate_hz(list(above.values()), layout.delimiter)
    if layout.delimiter == LABELS:
        layout.names = cells.labels(next(filter(layout.fits, lines[layout.first_line :])))
        return
    rows: list[list[str]] = []
    near = list(above.items())[-_NEAR:]
    for (number, line), (_, below) in zip(near, [*near[1:], (0, "")], strict=False):
        row = header_cells(line, layout, lines[layout.first_line], is_last=not below)
        if row := row or above_units(line, below, layout):
            rows.append(row)
            # Units that fit do not make up for names that do not.
            layout.misfit = layout.misfit if _only_units(row, read) else None
        elif (given := column_names(line, bool(rows))) and not (
            rows and all(map(is_unit_cell, given))
        ):
            layout.misfit = Misfit(number, len(given), line.lstrip().startswith(COMMENT))
    # A title that a spreadsheet padded to the table's width names one column only.
    named = [r for r in rows if sum(bool(r[i]) for i in read) >= min(2, width - 1, len(read))]
    named = [row for row in named if not _only_units(row, read)]
    if any(names_time(row[0]) and not numbers_channels(row) for row in named):
        # Beside such names, `Samples,100,200` is a setting.
        named = [row for row in named if names_time(row[0]) or not numbers_channels(row)]
    if named:
        # Of several rows of words, the names are those that differ from column to column.
        best = max(reversed(named), key=lambda row: _as_names([row[i] for i in read]))
        layout.names = [
            "" if kind == "empty" and settings.is_setting_cell(name) else name
            for name, kind in zip(best, layout.kinds, strict=True)
        ]
        for row in itertools.filterfalse(numbers_channels, rows[rows.index(best) + 1 :]):
            found = ["" if unit == "-" else unit for unit in map(unit_in_cell, row)]
            layout.units = [new or old for new, old in zip(found, layout.units, strict=True)]
    elif rows and _only_units(rows[-1], read):
        layout.names = rows[-1]
        layout.units = [
            unit_in_cell(new) or old for new, old in zip(rows[-1], layout.units, strict=True)
        ]
    elif above and layout.delimiter != " ":
        last = cells.split(above[max(above)], layout.delimiter)
        if len(last) > 1 and not settings.is_setting(last):
            layout.notes.append("The line above the numbers does not match their columns.")
    stated = settings.vertical_units(list(above.values()), layout.delimiter)
    if len(stated) == len(read) - 1:
        for index, unit in zip(read[1:], stated, strict=True):
            own = layout.units[index] or names.parse_name(layout.names[index])[1]
            layout.units[index] = own or unit


def _unwrapped(lines: Sequence[str]) -> dict[int, str]:
    """The lines by their numbers, joined where a quoted cell runs over several."""
    joined, start = {}, 0
    while start < len(lines):
        end = start + 1
        # An inch mark opens no cell.
        if lines[start].count('"') % 2 and re.search(r'(^|[,;|\s])"', lines[start]):
            ends = range(start + 2, min(len(lines), start + 4 * _NEAR) + 1)
            end = next((e for e in ends if "".join(lines[start:e]).count('"') % 2 == 0), end)
        joined[start + 1] = " ".join(lines[start:end])
        start = end
    return joined


def _only_units(row: list[str], read: list[int]) -> bool:
    return all(is_unit_cell(row[index]) for index in read) and not numbers_channels(row)


def _as_names(row: list[str]) -> tuple[int, bool]:
    """Names differ from column to column, unlike settings, and are shorter than descriptions."""
    return len(set(row) - {""}), min(len(cell.split()) for cell in row) < 3
