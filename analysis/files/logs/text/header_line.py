"""Whether one line above a text table names its columns, and which cell stands over which."""

import re

from analysis.files.logs import column_names as names
from analysis.files.logs.column_names import is_unit_cell, unit_in_cell
from analysis.files.logs.text import cells, settings
from analysis.files.logs.text.cells import COMMENT, TableLayout

_SEPARATORS = r"\s*[,;|\t]\s*"
_BLANKS = r"\s+(?![(\[])"
# Loggers name such a last column, and write it only on the rows that have something to say.
_REMARK = re.compile(r"(comment|note|remark|event|annotation|kommentar|bemerkung)s?", re.IGNORECASE)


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
    return [[cell.strip().rstrip(",;") for cell in row] for row in ways]


def _units_in(row: list[str]) -> list[str]:
    """Those that follow a name each, as patterns. Otherwise they are names themselves."""
    units = [cell for cell in row[1:] if unit_in_cell(cell) and not cell.isdigit()]
    return list(map(re.escape, units)) if len(units) > 1 and not is_unit_cell(row[0]) else ["(?!)"]


def header_cells(line: str, layout: TableLayout, first_row: str, is_last: bool) -> list[str] | None:
    """The line's cells, if they are words that stand one above each column."""
    width, read = len(layout.kinds), layout.read
    stamp, text = cells.unstamped(_uncommented(line), layout.delimiter)
    ways = _ways_to_split(text, layout)
    # Right above the numbers, `Vertical position` names a probe unless a value follows it.
    if settings.is_setting(ways[0]) and (not is_last or settings.has_values(ways[0])):
        return None
    if width == 1 and re.search(r"[,;|]\S", text) and len(column_names(line, False)) > 2:
        return None
    for way in ways:
        row = ["time", *way] if stamp else _aligned(way, layout, line, first_row)
        spare = [cell for cell in row[width:] if cell]
        if len(row) <= read[-1] or (spare and (way is not ways[0] or layout.delimiter == " ")):
            continue
        if not all(map(_stands_over_nothing, spare)) or (width == 1 and len(row[0].split()) > 4):
            continue
        kinds = [cells.kind(row[index]) for index in read]
        words = kinds.count("text")
        worded = words >= max(1, kinds.count("number")) and (2 * words >= len(read) or "" in row)
        if worded or numbers_channels(row[:width]):
            return [*row, *[""] * width][:width]
    return None


def _aligned(row: list[str], layout: TableLayout, line: str, first_row: str) -> list[str]:
    """The names, moved along where it is plain which columns have none, or have two."""
    kinds, timed = layout.kinds, bool(row) and names_time(row[0])
    if len(row) == len(kinds) - 1:
        if not timed and cells.unstamped(first_row, layout.delimiter)[0]:
            return ["time", *row]
        # A date or a fixed word stands before the time, or R has numbered the rows.
        before_time = timed and kinds[0] == "text" and "text" not in kinds[1:]
        if before_time or (line.startswith('"') and re.match(r'"1"[^"]*$', first_row)):
            return ["", *row]
    if len(row) == len(kinds) + 1 and kinds[0] == "clock" and row[0].lower() in ("date", "datum"):
        return row[1:]
    return row


def above_units(line: str, below: str, layout: TableLayout) -> list[str] | None:
    """A row of units shows that the line before it names the columns, even by numbers."""
    row, units = (cells.split(text, layout.delimiter) for text in (line, below))
    if not len(row) == len(units) == len(layout.kinds) or settings.is_setting(row):
        return None
    stated = all(unit_in_cell(units[index]) for index in layout.read)
    return row if stated and _are_channel_numbers(row[1:]) else None


def _stands_over_nothing(cell: str) -> bool:
    return bool(
        settings.is_setting_cell(cell) or _REMARK.fullmatch(cell) or cells.kind(cell) == "number"
    )


def names_time(cell: str) -> bool:
    return bool(names.TIME.search(names.parse_name(cell)[0]))


def numbers_channels(row: list[str]) -> bool:
    """`x-axis,1,2`: the first column is named, and the channels only have their numbers."""
    words = names.parse_name(row[0])[0]
    first = names_time(row[0]) or names.COUNTER.match(words) or words in ("x", "channel", "source")
    return bool(first) and _are_channel_numbers(row[1:])


def _are_channel_numbers(row: list[str]) -> bool:
    channels = [cell for cell in row if cell]
    numbers = [cell for cell in channels if cells.kind(cell) != "text"]
    short = all(re.fullmatch(r"[0-9]{1,3}", cell) for cell in numbers)
    return bool(numbers) and short and len(set(channels)) == len(channels)


def column_names(line: str, below_header: bool) -> list[str]:
    """The line's cells if they read as names of columns, as against a title or a setting."""
    text = cells.unstamped(_uncommented(line), ",")[1].strip(" \t,;|")
    parted = bool(re.search(_SEPARATORS, text))
    row = [cell.strip('" ') for cell in re.split(_SEPARATORS if parted else _BLANKS, text)]
    if len(row) < 2 or settings.is_setting(row):
        return []
    if numbers_channels(row) and len(row) > 2:
        return row
    if any(cells.kind(cell) in ("number", "clock") or re.search("[:=]", cell) for cell in row):
        return []
    known = sum(map(names.is_usual_name, row))
    if parted and names_time(row[0]):
        return row
    # `Sensor,ADXL345` is a key and its value.
    if len(row) == 2 and row[0].lower() in ("sensor", "channel", "probe"):
        return []
    terse = all(len(cell.split()) == 1 for cell in row)
    likely = parted and len(row) > 2 and not below_header and (known or terse)
    return row if likely or 2 * known > len(row) else []
