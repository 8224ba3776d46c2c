"""The one writer of TOML. It changes only what differs, so comments and layout stay."""

from collections.abc import Collection, MutableMapping
from typing import Any

import tomlkit

from analysis.files.toml import as_tables
from analysis.files.toml_mend import mended
from analysis.typed_quantity import names_a_hole


def toml_text(model: object, version: int) -> str:
    return edited(f"format = {version}\n", {}, model)


def edited(text: str, old: object, new: object) -> str:
    """`text` holds the model `old`."""
    document = tomlkit.parse(mended(text))
    _update(document, _plain(old), _plain(new), top=True)
    return tomlkit.dumps(document)


def with_holes_as_angles(text: str, model: object, planes: Collection[str]) -> str:
    """Return `text`, which holds `model`, with each hole number in those planes as its angle."""

    def rewrite(typed: Any, read: Any) -> None:
        if isinstance(typed, list) and isinstance(read, list):
            for pair in zip(typed, read, strict=False):
                rewrite(*pair)
        elif isinstance(typed, dict) and isinstance(read, dict):
            if names_a_hole(str(typed.get("angle_deg"))) and read["plane"] in planes:
                typed["angle_deg"] = read["angle_deg"]
            for key in typed.keys() & read.keys():
                rewrite(typed[key], read[key])

    document = tomlkit.parse(mended(text))
    rewrite(document, _plain(model))
    return tomlkit.dumps(document)


def _plain(model: object) -> dict[str, Any]:
    # A dict may hold numpy's floats, and stays.
    plain = model if isinstance(model, dict) else as_tables(model)
    return {key: value for key, value in plain.items() if value != {}}


def _update(
    table: MutableMapping[str, Any], old: dict[str, Any], new: dict[str, Any], top: bool = False
) -> None:
    for key in old.keys() - new.keys():
        table.pop(key, None)
    for key, value in new.items():
        before = old.get(key)
        if value == before:
            continue
        if isinstance(value, dict) and key in table:
            _update(table[key], before or {}, value)
        elif top and isinstance(value, list) and all(isinstance(row, dict) for row in value):
            rows = table.setdefault(key, tomlkit.aot())
            while len(rows) > len(value):
                del rows[-1]
            for index, row in enumerate(value):
                if index >= len(rows):
                    inline = not isinstance(rows, tomlkit.items.AoT)
                    fresh = tomlkit.inline_table() if inline else tomlkit.table()
                    _update(fresh, {}, row)
                    if not inline:
                        fresh.trivia.indent = "\n"
                    rows.append(fresh)
                else:
                    _update(rows[index], (before or [])[index], row)
        else:
            table[key] = value if top else _inline(value)


def _inline(value: object) -> object:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(item) for item in value)
        return array.multiline(len(value) > 1 and isinstance(value[0], dict))
    return value
