"""Logs that are one JSON document. Those with a document on each line are read as text tables."""

import itertools
import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from analysis.files.logs.sheet import MOST_SENSORS, Column, Refusal, Sheet
from analysis.files.logs.text import cells
from analysis.files.logs.variables import sheets_of
from analysis.signals.recording import FEWEST_SAMPLES

# The whole document is held as Python objects, which take about ten times its size.
_LARGEST_JSON = 200 << 20
# Other text may begin with a bracket too, but does not pass for JSON through so many characters.
_SURELY_JSON = 200
# Enough to tell what a list of texts holds.
_ROWS_LOOKED_AT = 200


def starts_as_json(start: str) -> bool:
    """Whether the first part of a file is one JSON document, or the beginning of one."""
    start = start.strip("\ufeff \t\r\n\0")
    if not start.startswith(("{", "[")):
        return False
    try:
        json.loads(start)
    except json.JSONDecodeError as error:
        return error.msg != "Extra data" and error.pos > _SURELY_JSON
    return True


def read_json(path: Path, encoding: str) -> list[Sheet]:
    """Return no sheets for a document that is too long or damaged, but has a row on each line.

    The reader of text tables can still read that one.
    """
    with path.open(encoding=encoding, errors="replace") as stream:
        in_lines = stream.read(1 << 16).count("\n") >= FEWEST_SAMPLES
        stream.seek(0)
        try:
            if path.stat().st_size > _LARGEST_JSON:
                raise Refusal(f"it is JSON of over {_LARGEST_JSON >> 20} MB. Export it as CSV.")
            document = _document(stream.read())
        except Refusal:
            if in_lines and _has_rows_in_lines(path, encoding):
                return []
            raise
    value = _variable(document)
    if sheets := list(sheets_of(value if isinstance(value, dict) else {"": value})):
        return sheets
    raise Refusal(
        f"it is JSON, but holds no list of {FEWEST_SAMPLES} samples or more. A log has a list of "
        "numbers for each channel, or a list of rows."
    )


def _document(text: str) -> object:
    try:
        return json.loads(text.strip("\ufeff\0"))
    except json.JSONDecodeError as error:
        raise Refusal(
            f"it is JSON that is damaged or cut short, at character {error.colno}. Save it again, "
            "or export it as CSV.",
            error.lineno,
        ) from None


def _has_rows_in_lines(path: Path, encoding: str) -> bool:
    """With one number on each line, a text table would run all the channels together."""
    with path.open(encoding=encoding, errors="replace") as stream:
        lines = stream.read(1 << 16).splitlines()
    rows = [line for line in lines if line.rstrip(", ").endswith(("]", "}")) and "," in line[:-2]]
    return len(rows) > 0.9 * len(lines)


def _variable(value: object) -> object:
    """Return the value as `sheets_of` takes it, with each list of samples as an array or a column."""
    if isinstance(value, dict):
        return {name: _variable(inner) for name, inner in value.items()}
    if isinstance(value, str) and math.isfinite(number := _value(value)):
        return number
    if not isinstance(value, list) or not value:
        return value
    if len(value) >= FEWEST_SAMPLES and (table := _table(value)) is not None:
        return table
    items = [_variable(item) for item in value]
    # A list of channels.
    vectors = [item for item in items if isinstance(item, np.ndarray) and item.ndim == 1]
    if len(vectors) == len(items) and len(set(map(len, vectors))) == 1:
        return np.array(vectors)
    return items


def _table(rows: list[Any]) -> object:
    """Return a long list as an array, a column, or a struct of columns. None if it is none of them."""
    try:
        return np.array(rows, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    if not any(isinstance(row, list | dict) for row in rows):
        return _column_of_words(["" if row is None else str(row) for row in rows])
    if all(isinstance(row, list) for row in rows) and not _holds_long_list(rows[0]):
        return _columns_of_rows(rows)
    records = [_flat(row, "") for row in rows]
    keys = dict.fromkeys(key for record in records for key in record)
    # A record with lists of samples in it is a run or a block, and no row.
    if not keys or len(keys) > len(rows) or _holds_long_list(rows[0]):
        return None
    return {key: _table([record.get(key) for record in records]) for key in keys}


def _columns_of_rows(rows: list[list[object]]) -> tuple[Column, ...] | None:
    """Rows that hold more than numbers: clock times, words, or names in the first row."""
    named = all(isinstance(cell, str) and cells.kind(cell) == "text" for cell in rows[0])
    names = map(str, rows[0] if named else ())
    columns = []
    for own in itertools.zip_longest(*rows[named:]):
        found, name = _table(list(own)), next(names, "")
        if isinstance(found, np.ndarray) and found.ndim == 1:
            found = Column(values=found)
        columns.append(
            replace(found, name=name) if isinstance(found, Column) else Column(name=name)
        )
    return tuple(columns) if any(column.values is not None for column in columns) else None


def _holds_long_list(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_long_list, value.values()))
    return isinstance(value, list) and len(value) >= FEWEST_SAMPLES


def _flat(value: object, name: str) -> dict[str, object]:
    """`{"acc": {"x": 1}}` gives `acc.x`, and `{"acc": [1, 2]}` gives `acc[0]` and `acc[1]`."""
    if isinstance(value, dict):
        inner = {f"{name}.{key}".lstrip("."): item for key, item in value.items()}
    elif isinstance(value, list):
        inner = {f"{name}[{index}]": item for index, item in enumerate(value)}
    else:
        return {name: value}
    return {key: leaf for own, item in inner.items() for key, leaf in _flat(item, own).items()}


def _column_of_words(texts: list[str]) -> Column | str:
    """Numbers among words such as `n/a`, clock times, or the few words that may name sensors."""
    kinds = Counter(map(cells.kind, texts[:_ROWS_LOOKED_AT]))
    del kinds["empty"]
    kind = max(kinds, key=kinds.__getitem__, default="text")
    if kind != "text":
        values = np.array([_value(text, clock=kind == "clock") for text in texts])
        return Column(values=values, clock=kind == "clock")
    words = list(dict.fromkeys(filter(None, texts)))
    if len(words) > MOST_SENSORS:
        return ""
    codes = [words.index(text) if text else math.nan for text in texts]
    return Column(codes=np.array(codes, dtype=float), words=words)


def _value(text: str, clock: bool = False) -> float:
    """NaN for a text that is no number, or no clock time."""
    try:
        return cells.clock_s(text) if clock else float(text)
    except ValueError:
        return math.nan
