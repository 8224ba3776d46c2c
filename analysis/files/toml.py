"""Versioned TOML files, checked against a typed model."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from analysis.errors import InputError
from analysis.files.disk import read_text
from analysis.files.kinds import Kind, looks_like_log, require_kind, wrong_kind
from analysis.files.toml_mend import mended
from analysis.files.toml_slips import refuse_misread, syntax_error
from analysis.files.typed_values import in_own_units

Model = TypeVar("Model")

_TYPE_NAMES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list in [ ]",
    "object": "a table",
}
# More than a file within the limits holds, and still read in a second or two.
_MOST_VALUES = 200_000


def read_toml(path: Path, newest_format: int, kind: Kind | None = None) -> dict[str, Any]:
    """The file's tables, after a check of its kind, and of its `format` key, which is taken out."""
    if kind and os.path.isfile(path / "job.toml"):  # noqa: PTH113 (Path's raises for some names)
        raise wrong_kind(path, "job", kind)
    try:
        data = _parsed(path)
    except InputError:
        if kind and looks_like_log(path):
            raise wrong_kind(path, "log", kind) from None
        raise
    if kind:
        require_kind(path, data, kind)
    check_format(path, data.pop("format", None), newest_format)
    return data


def load_toml(
    path: Path, newest_format: int, model: type[Model], kind: Kind | None = None
) -> Model:
    return convert(path, in_own_units(str(path), read_toml(path, newest_format, kind)), model)


def _parsed(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if text.count("=") + text.count(",") > _MOST_VALUES:
        raise InputError(
            f"{path}: rotorbal takes up to {_MOST_VALUES} values in a file. Take some out, or "
            "split the work."
        )
    refuse_misread(path, text := mended(text))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise syntax_error(path, text, error) from None


def check_format(path: Path, version: object, newest: int) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: its first line must be `format = {newest}`, with no quotes.")
    if version > newest:
        raise InputError(
            f"{path}: it has format {version}, and this rotorbal reads up to {newest}. "
            "Upgrade rotorbal."
        )


def convert(path: Path | str, data: object, model: type[Model]) -> Model:
    """Build the model, or name the field that is wrong."""
    try:
        return msgspec.convert(data, model)
    except msgspec.ValidationError as error:
        problem, _, where = str(error).partition(" - at `$")
        steps = re.findall(r"\.(\w+)(?:\[(\d+)\])?", where)
        place = "".join(
            f", {key} {int(index) + 1}" if index else f", {key}" for key, index in steps
        )
        explained = _explain(problem, model, [key for key, _ in steps])
        raise InputError(f"{path}{place}: {explained}") from None


def as_tables(model: object) -> dict[str, Any]:
    """As a file has it. By way of JSON, which turns tuples into lists."""
    tables: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(model))
    return {key: value for key, value in tables.items() if value != {}}


def _explain(problem: str, model: type, keys: list[str]) -> str:
    if found := re.match(r"Object contains unknown field `(.*)`", problem, re.DOTALL):
        import difflib

        known = _choices(model, keys)
        close = difflib.get_close_matches(found[1].lower(), known, 1)
        hint = f"Did you mean `{close[0]}`?" if close else f"The keys are {', '.join(known)}."
        return f"unknown key `{found[1]}`. {hint}"
    if found := re.match(r"Object missing required field `(.*)`", problem):
        return f"`{found[1]}` is missing. Add it."
    if found := re.match(r"Invalid (?:enum )?value (.*)", problem, re.DOTALL):
        return f"{found[1]} is not known. Use one of: {', '.join(_choices(model, keys))}."
    if found := re.match(r"Expected `([^`]*)`, got", problem):
        kinds = [_TYPE_NAMES.get(kind, kind) for kind in found[1].split(" | ") if kind != "null"]
        return f"it must be {' or '.join(kinds)}."
    return problem


def _choices(model: type, keys: list[str]) -> list[str]:
    """The keys, or the values, that are allowed at a place in the model."""
    from msgspec import inspect

    def leaves(info: inspect.Type) -> list[inspect.Type]:
        if isinstance(info, inspect.UnionType):
            return [leaf for member in info.types for leaf in leaves(member)]
        return leaves(info.item_type) if isinstance(info, inspect.CollectionType) else [info]

    def fields(infos: list[inspect.Type]) -> list[inspect.Field]:
        return [f for info in infos if isinstance(info, inspect.StructType) for f in info.fields]

    here = leaves(inspect.type_info(model))
    for key in keys:
        tags = [i.tag for i in here if isinstance(i, inspect.StructType) and i.tag_field == key]
        if tags:
            return [str(tag) for tag in tags]
        here = [leaf for f in fields(here) if f.encode_name == key for leaf in leaves(f.type)]
    values = [str(v) for info in here if isinstance(info, inspect.LiteralType) for v in info.values]
    return list(dict.fromkeys(values + [field.encode_name for field in fields(here)]))
