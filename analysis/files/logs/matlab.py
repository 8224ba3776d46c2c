"""MATLAB files up to -v7. Objects, such as a datetime, a string or a table, are passed over."""

import math
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from msgspec import Struct

from analysis.files.logs.sheet import Refusal, Sheet, require_room
from analysis.files.logs.variables import sheets_of
from analysis.signals.columns import option

Order = Literal["little", "big"]

_HEADER_BYTES = 128
_COMPRESSED = 15
_FUNCTION, _OBJECT = 16, 17
# A variable's class, shape and name lie within this many bytes of its start.
_DESCRIBED_WITHIN = 1024


class _Variable(Struct, frozen=True):
    name: str
    numbers: int = 0
    object_class: str = ""


def read_mat(path: Path, version_4: bool) -> list[Sheet]:
    from scipy.io import loadmat, whosmat

    if version_4:
        variables = [_Variable(name, math.prod(shape)) for name, shape, _ in whosmat(str(path))]
    else:
        # scipy cannot list a file that holds an object. What has no name is the objects' store.
        variables = [variable for variable in _variables(path) if variable.name]
    require_room(sum(variable.numbers for variable in variables))
    plain = [variable.name for variable in variables if not variable.object_class]
    content = loadmat(str(path), variable_names=plain, simplify_cells=True)
    objects = [f"{v.name} ({v.object_class})" for v in variables if v.object_class]
    scope = {name: _without_objects(content[name], name, objects) for name in plain}
    sheets = list(sheets_of(scope))
    listed = ", ".join(objects[:5])
    if objects and not sheets:
        raise Refusal(
            f"only MATLAB can read its {listed}. Save plain arrays, or a table with `writetable`."
        )
    for sheet in sheets if objects else ():
        sheet.notes.append(f"Left out, because only MATLAB can read it: {listed}.")
        sheet.time_hint = (
            f"Only MATLAB can read {listed}: if that holds the time, save it as plain seconds "
            f"instead of giving {option('rate_hz')}."
        )
    return sheets


def _without_objects(value: Any, name: str, objects: list[str]) -> object:
    """Within a struct or a cell, an object's inner numbers could pass for samples."""
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    if isinstance(value, MatlabOpaque | MatlabFunction):
        objects.append(f"{name} (object)")
        return ""
    if isinstance(value, dict):
        return {k: _without_objects(v, f"{name}.{k}", objects) for k, v in value.items()}
    if isinstance(value, list) or getattr(value, "dtype", None) == "O":
        items = value if isinstance(value, list) else value.ravel()
        return [_without_objects(v, f"{name}{{{n}}}", objects) for n, v in enumerate(items, 1)]
    return value


def _variables(path: Path) -> Iterator[_Variable]:
    with path.open("rb") as file:
        order: Order = "little" if file.read(_HEADER_BYTES).endswith(b"IM") else "big"
        while len(tag := file.read(8)) == 8 and any(tag):
            end = file.tell() + int.from_bytes(tag[4:], order)
            if end > os.fstat(file.fileno()).st_size:
                raise Refusal("it is cut short, so a channel may be missing. Save it again.")
            start = file.read(min(end - file.tell(), 2 * _DESCRIBED_WITHIN))
            if int.from_bytes(tag[:4], order) == _COMPRESSED:
                start = zlib.decompressobj().decompress(start, _DESCRIBED_WITHIN)[8:]
            if start:
                yield _described(_elements(start, order), order)
            file.seek(end)


def _described(elements: Iterator[bytes], order: Order) -> _Variable:
    held = int.from_bytes(next(elements)[:4], order) & 0xFF
    if held == _OBJECT:
        name, _, object_class = (next(elements).decode("latin1") for _ in range(3))
        return _Variable(name, object_class=object_class or "object")
    shape, name = next(elements), next(elements).decode("latin1")
    numbers = math.prod(int.from_bytes(shape[i : i + 4], order) for i in range(0, len(shape), 4))
    return _Variable(name, numbers, "function" * (held == _FUNCTION))


def _elements(data: bytes, order: Order) -> Iterator[bytes]:
    place = 0
    while True:
        # Up to four bytes share their tag's eight, and then the size is in the type's upper half.
        if size := int.from_bytes(data[place : place + 4], order) >> 16:
            yield data[place + 4 : place + 4 + size]
            place += 8
        else:
            size = int.from_bytes(data[place + 4 : place + 8], order)
            yield data[place + 8 : place + 8 + size]
            place += 8 + size + -size % 8
