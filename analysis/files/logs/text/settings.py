"""What an instrument states about its record in the lines above the table."""

import itertools
import re
from collections.abc import Sequence

from analysis.files.logs.column_names import time_unit
from analysis.files.logs.stated_rate import SAMPLE_RATE, SAMPLE_STEP
from analysis.files.logs.text import cells
from analysis.files.logs.timebase import SECONDS

# A unit in brackets, a separator, perhaps a channel, and the number.
_VALUE = (
    r"\W*?(?:[(\[](\w+(?:/s)?)[)\]])?([\s:=,;\"]+)(?:ch?\d: ?)?\+?"
    r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*"
)
_RATE = re.compile(
    rf"\b(?:{SAMPLE_RATE}|частота дискретизации)(?:hz)?"
    rf"{_VALUE}([kmg](?=hz|sa?/|sps))?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    rf"(?:\b(?:{SAMPLE_STEP})|^\W*increment){_VALUE}([muµμn]s\b)?",
    re.IGNORECASE,
)
_KEY = re.compile(
    r"(?:vertical|horizontal|record|trigger|sampl\w+|firmware|software|serial|probe|memory)"
    r" (?:units?|scale|offset|pos\w*|length|point|level|rate|interval|period|version|number|att\w*)"
    r"\b|(?:model|firmware|increment|[xy] ?(?:inc|org|units?))\W*$|.*\s:$",
    re.IGNORECASE,
)
_KEY_ABOVE = re.compile(r"(start|increment)(?: ?[(\[]\w+[)\]])?", re.IGNORECASE)
# `rate_khz` and `dt_ms` say the same as `rate (kHz)` and `dt (ms)`.
_UNIT_IN_KEY = re.compile(r"_([km]?hz|[munµμ]?s)\b", re.IGNORECASE)
# Slower than this is a logging period and no waveform; faster is beyond any oscilloscope.
_SLOWEST_HZ, _FASTEST_HZ = 5, 1e11


def is_setting(row: Sequence[str]) -> bool:
    """Whether the cells are an oscilloscope's key and its values, which can pass for names."""
    return bool(row and _KEY.match(row[0]))


def has_values(row: Sequence[str]) -> bool:
    return any(cells.kind(cell) == "number" or is_setting_cell(cell) for cell in row[1:])


def is_setting_cell(cell: str) -> bool:
    """Rigol puts these beside the names, above no column."""
    return cell.lower() in ("start", "increment") or bool(re.search(r"[=:] *[-+]?\d", cell))


def stated_rate_hz(lines: Sequence[str], delimiter: str) -> float | None:
    for line in [*_increments(lines, delimiter), *lines]:
        for pattern, power in ((_RATE, 1), (_INTERVAL, -1)):
            if not (found := pattern.search(_UNIT_IN_KEY.sub(r" (\1)", line))):
                continue
            bracketed, before, number, suffix = found.groups()
            if delimiter == "," and before.rstrip().endswith(",") and "e" not in number.lower():
                number = number.partition(",")[0]  # The next channel's value follows.
            if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number) and not suffix:
                continue
            unit, value = (suffix or bracketed or "").lower(), float(number.replace(",", "."))
            if power == 1:
                value *= {"k": 1e3, "m": 1e6, "g": 1e9}.get(unit[:1], 1)
            else:
                value *= SECONDS[time_unit(unit) or "s"]
            if value > 1 / _FASTEST_HZ and _SLOWEST_HZ <= value**power < _FASTEST_HZ:
                return float(value**power)
    return None


def _increments(lines: Sequence[str], delimiter: str) -> list[str]:
    """An `Increment` that has its value in the line below, put as if it stood beside it."""
    found = []
    for line, below in itertools.pairwise(lines):
        if "increment" not in line.lower():
            continue
        keys, values = cells.split(line, delimiter), cells.split(below, delimiter)
        # Some oscilloscopes write a unit for a channel that is off, which moves the values along.
        settings = [key for key in keys if _KEY_ABOVE.fullmatch(key)]
        numbers = [value for value in values if cells.kind(value) == "number"]
        if len(settings) == len(numbers):
            keys, values = settings, numbers
        found += [
            f"{key} = {value}"
            for key, value in zip(keys, values, strict=False)
            if _KEY_ABOVE.fullmatch(key) and "increment" in key.lower()
        ]
    return found


def vertical_units(lines: Sequence[str], delimiter: str) -> list[str]:
    """One for each channel, from `Vertical Units,V,V` or `Vertical Units,CH1:V,CH2:V`."""
    for line in lines:
        if re.match(r"\W*vertical units?\b", line, re.IGNORECASE):
            stated = cells.split(line, delimiter)[1:]
            return [cell.rpartition(":")[2].strip() for cell in stated if cell]
    return []
