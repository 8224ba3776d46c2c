"""Names and units, from the lines above a text table."""

import re
from collections.abc import Sequence

from analysis.files.logs import column_names as names
from analysis.files.logs.column_names import is_unit_cell, unit_in_cell
from analysis.files.logs.text import cells, settings
from analysis.files.logs.text.cells import COMMENT, LABELS, Misfit, TableLayout

# The names stand within this many lines of the numbers, and a wrapped row takes no more.
_NEAR = 12
_SEPARATORS = r"\s*[,;|\t]\s*"
_BLANKS = r"\s+(?![(\[])"
# Loggers name such a last column, and write it only on the rows that have something to say.
_REMARK = re.compile(r"(comment|note|remark|event|annotation|kommentar|bemerkung)s?", re.IGNORECASE)


def read_names(layout: TableLayout, lines: Sequence[str]) -> None:
    width, read = len(layout.kinds), layout.read
    numbered = _unwrapped(lines[: layout.first_line])
    above = {number: line for number, line in numbered.items() if line.strip(' \t,;"-=')}
    layout.names, layout.units = [""] * width, list(layout.suffixes)
    layout.rate_hz = settings.stated_rate_hz(list(above.values()), layout.delimiter)
    if layout.delimiter == LABELS:
        layout.names = cells.labels(next(filter(layout.fits, lines[layout.first_line :])))
        return
    stamped = bool(cells.unstamped(lines[layout.first_line], layout.delimiter)[0])
    rows: list[list[str]] = []
    for number, line in list(above.items())[-_NEAR:]:
        if row := _header_cells(line, layout, stamped):
            rows.append(row)
            # Units that fit do not make up for names that do not.
            layout.misfit = layout.misfit if _only_units(row, read) else None
        elif (given := _column_names(line)) and not (rows and all(map(is_unit_cell, given))):
            layout.misfit = Misfit(number, len(given), line.lstrip().startswith(COMMENT))
    # A title that a spreadsheet padded to the table's width names one column only.
    named = [r for r in rows if sum(bool(r[i]) for i in read) >= min(2, width - 1, len(read))]
    named = [row for row in named if not _only_units(row, read)]
    if named:
        # Of several rows of words, the names are those that differ from column to column.
        best = max(reversed(named), key=lambda row: _as_names([row[i] for i in read]))
        layout.names = [
            "" if kind == "empty" and settings.is_setting_cell(name) else name
            for name, kind in zip(best, layout.kinds, strict=True)
        ]
        for row in rows[rows.index(best) + 1 :]:
            found = map(unit_in_cell, row)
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
    return all(is_unit_cell(row[index]) for index in read) and not _numbers_channels(row)


def _uncommented(line: str) -> str:
    return line.lstrip("".join(COMMENT) + " \ufeff")


def _ways_to_split(text: str, layout: TableLayout) -> list[list[str]]:
    """The rows' own way first. A header is often typed by hand, and in another way."""
    delimiter = "," if layout.delimiter == ", " else layout.delimiter
    ways = [cells.split(text, delimiter)]
    text = text.strip()
    if delimiter == ",":
        # `Time, s,Probe, mm` and `Probe (left, mm)`.
        ways += [re.split(r",(?![^(\[]*[)\]])", text)]
        ways += [re.split(rf",(?! ?(?:{'|'.join(_units_in(ways[0]))}) *(?:,|$))", text)]
    if delimiter == " ":
        ways += [re.split(r"\s\s+|\t", text), re.split(_BLANKS, text)]
    if len(layout.read) > 1:
        others = [cells.split(text, other) for other in ",;\t "]
        others += [re.split(_SEPARATORS, text), re.split(f"{_SEPARATORS}|{_BLANKS}", text)]
        # A split that leaves a separator in a cell matches the width only by chance.
        left = r"[;\t]|,(?! )" if delimiter != "," else r"[;\t,]"
        ways += [row for row in others[:-1] if not any(re.search(left, cell) for cell in row)]
        ways += others[-1:] * (delimiter in cells.MIXED)
    return [[cell.strip() for cell in row] for row in ways]


def _units_in(row: list[str]) -> list[str]:
    """Those that follow a name each, as patterns. Otherwise they are names themselves."""
    units = [cell for cell in row[1:] if unit_in_cell(cell) and not cell.isdigit()]
    return list(map(re.escape, units)) if len(units) > 1 and not is_unit_cell(row[0]) else ["(?!)"]


def _header_cells(line: str, layout: TableLayout, stamped: bool) -> list[str] | None:
    """The line's cells, if they are words that stand one above each column."""
    width, read = len(layout.kinds), layout.read
    stamp, text = cells.unstamped(_uncommented(line), layout.delimiter)
    ways = _ways_to_split(text, layout)
    if settings.is_setting(ways[0]):
        return None
    for way in ways:
        short = stamped and len(way) == width - 1 and not _names_time(way[0])
        row = ["time", *way] if stamp or short else way
        spare = [cell for cell in row[width:] if cell]
        if len(row) <= read[-1] or (spare and (way is not ways[0] or layout.delimiter == " ")):
            continue
        if not all(map(_stands_over_nothing, spare)) or (width == 1 and len(row[0].split()) > 4):
            continue
        kinds = [cells.kind(row[index]) for index in read]
        words = kinds.count("text")
        worded = words >= max(1, kinds.count("number")) and (2 * words >= len(read) or "" in row)
        if worded or _numbers_channels(row[:width]):
            return [*row, *[""] * width][:width]
    return None


def _stands_over_nothing(cell: str) -> bool:
    return bool(
        settings.is_setting_cell(cell) or _REMARK.fullmatch(cell) or cells.kind(cell) == "number"
    )


def _names_time(cell: str) -> bool:
    return bool(names.TIME.search(names.parse_name(cell)[0]))


def _numbers_channels(row: list[str]) -> bool:
    """`x-axis,1,2`: the first column is named, and the channels only have their numbers."""
    words, channels = names.parse_name(row[0])[0], [cell for cell in row[1:] if cell]
    numbers = [cell for cell in channels if cells.kind(cell) != "text"]
    return bool(
        (_names_time(row[0]) or names.COUNTER.match(words) or words in ("x", "channel", "source"))
        and numbers
        and len(set(channels)) == len(channels)
        and all(re.fullmatch(r"[0-9]{1,3}", cell) for cell in numbers)
    )


def _column_names(line: str) -> list[str]:
    """The line's cells if they read as names of columns, as against a title or a setting."""
    text = cells.unstamped(_uncommented(line), ",")[1].strip(" \t,;|")
    parted = bool(re.search(_SEPARATORS, text))
    row = [cell.strip('" ') for cell in re.split(_SEPARATORS if parted else _BLANKS, text)]
    if len(row) < 2 or settings.is_setting(row):
        return []
    if _numbers_channels(row) and len(row) > 2:
        return row
    if any(cells.kind(cell) in ("number", "clock") or re.search("[:=]", cell) for cell in row):
        return []
    known = sum(map(names.is_usual_name, row))
    terse = len(row) > 2 and all(len(cell.split()) == 1 for cell in row)
    return row if 2 * known > len(row) or (parted and (known or terse)) else []


def _as_names(row: list[str]) -> tuple[int, bool]:
    """Names differ from column to column, unlike settings, and are shorter than descriptions."""
    return len(set(row) - {""}), min(len(cell.split()) for cell in row) < 3
