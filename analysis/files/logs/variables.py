"""Make sheets from variables by name, as MATLAB, NumPy and JSON files hold them.

A value is a number, a text, an array, a list of values, or a struct: a dictionary of further
variables. A finished `Column` may stand for a vector, and a tuple of them for a matrix.
"""

import re
from collections.abc import Iterator, Mapping

import numpy as np
from msgspec.structs import replace

from analysis.files.logs.sheet import Column, Sheet, require_room
from analysis.files.logs.stated_rate import rate_hz_from
from analysis.signals.columns import option
from analysis.signals.recording import FEWEST_SAMPLES

Scope = Mapping[str, object]

# Simulink keeps its channels as `signals(n).values` and `.label`. Other programs do much the same.
_CHANNEL_LISTS, _SAMPLES, _LABELS = ("signals", "channels"), ("values", "data"), ("label", "name")
_COLUMN_NAMES = re.compile(
    r"col(umn)?s|(col(umn)?|channel)?_?names|labels|fields|headers?|channels"
)


def sheets_of(scope: Scope, place: str = "", rate_hz: float | None = None) -> Iterator[Sheet]:
    """Vectors of one length make a sheet. Each matrix, cell and struct makes its own."""
    scope = _with_channels_lifted(scope)
    rates_hz = _stated_rates_hz(scope)
    if rates_hz:
        rate_hz = next(iter(rates_hz.values())) if len(set(rates_hz.values())) == 1 else None
    arrays = {name: found for name, value in scope.items() if (found := _columns(name, value))}
    for length in dict.fromkeys(map(_length, arrays.values())):
        alike = {name: columns for name, columns in arrays.items() if _length(columns) == length}
        matrices = [name for name, columns in alike.items() if len(columns) > 1]
        for matrix in matrices or [next(iter(alike))]:
            own = [_named(c, scope) for n, c in alike.items() if len(c) == 1 or n == matrix]
            columns = [column for some in own for column in some]
            require_room(0, len(columns))
            sheet = Sheet(columns=columns, name=f"{place}.{matrix}".strip("."), rate_hz=rate_hz)
            if rates_hz and rate_hz is None:
                stated = ", ".join(f"{hz:g} in {name}" for name, hz in list(rates_hz.items())[:4])
                sheet.time_hint = (
                    f"It states several ({stated}), so {option('rate_hz')} must choose."
                )
            yield sheet
    for name, inner in _structs(scope):
        yield from sheets_of(inner, f"{place}.{name}".strip("."), rate_hz)


def _structs(scope: Scope) -> Iterator[tuple[str, Scope]]:
    for name, value in scope.items():
        if isinstance(value, np.ndarray) and value.dtype.names:
            yield name, {field: value[field] for field in value.dtype.names}
        elif isinstance(value, dict):
            yield name, value
        for number, item in enumerate(_items(value), 1):
            yield f"{name}{{{number}}}", item if isinstance(item, dict) else {"": item}


def _items(value: object) -> list[object]:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return list(value.ravel())
    return value if isinstance(value, list) else []


def _numbers(value: object) -> np.ndarray | None:
    if not isinstance(value, np.ndarray | np.generic | int | float):
        return None
    array = np.squeeze(np.asarray(value))
    return array if array.dtype.kind in "biuf" else None


def _samples(value: object) -> np.ndarray | None:
    """A row for each channel, if the value is a vector or a matrix that is long enough."""
    array = _numbers(value.values if isinstance(value, Column) else value)
    if array is None or array.ndim not in (1, 2) or max(array.shape) < FEWEST_SAMPLES:
        return None
    # Time runs along the longer side.
    return np.atleast_2d(array.T if len(array) == max(array.shape) else array)


def _columns(name: str, value: object) -> list[Column]:
    if isinstance(value, tuple):
        return [replace(column) for column in value]
    if isinstance(value, Column):
        return [replace(value, name=value.name or name)]
    if (rows := _samples(value)) is None:
        return []
    require_room(0, len(rows))
    own_name = name if len(rows) == 1 else ""
    return [Column(name=own_name, values=np.array(row, dtype=float, order="C")) for row in rows]


def _length(columns: list[Column]) -> int:
    return max(len(held) for c in columns for held in (c.values, c.codes) if held is not None)


def _named(columns: list[Column], scope: Scope) -> list[Column]:
    """A list of as many names as a matrix has columns, in a variable such as `columns`, names them."""
    for key, value in scope.items() if len(columns) > 1 else ():
        listed = (
            value.tolist() if isinstance(value, np.ndarray) and value.dtype.kind == "U" else value
        )
        given = [name.strip() for name in _items(listed) if isinstance(name, str)]
        if _COLUMN_NAMES.fullmatch(key.lower()) and len(given) == len(columns):
            return [replace(c, name=name) for c, name in zip(columns, given, strict=True)]
    return columns


def _stated_rates_hz(scope: Scope) -> dict[str, float]:
    """By the name of the variable. A struct of settings beside the samples may hold it too."""
    found: dict[str, float] = {}
    for name, value in scope.items():
        number = _numbers(value)
        if number is not None and number.ndim == 0 and (hz := rate_hz_from(name, float(number))):
            # A rate and a step that say the same may differ in their last digits.
            found[name] = next((same for same in found.values() if abs(same / hz - 1) < 1e-3), hz)
    if found:
        return found
    for name, inner in scope.items():
        if isinstance(inner, dict) and not _holds_samples(inner):
            found |= {f"{name}.{key}": hz for key, hz in _stated_rates_hz(inner).items()}
    return found


def _holds_samples(scope: Scope) -> bool:
    own = any(isinstance(value, tuple) or _samples(value) is not None for value in scope.values())
    return own or any(_holds_samples(inner) for _, inner in _structs(scope))


def _with_channels_lifted(scope: Scope) -> Scope:
    """Return the scope with the channels that structs wrap as plain variables beside their time."""
    lifted = dict(scope)
    for key in _CHANNEL_LISTS:
        if channels := _listed_channels(scope.get(key)):
            del lifted[key]
            lifted |= {f"{key[:-1]} {n}": c for n, c in enumerate(channels, 1)}
    # Each To Workspace block of Simulink writes a struct of its own, with the time or without.
    blocks = {
        name: (inner.get("time"), channels)
        for name, inner in scope.items()
        if isinstance(inner, dict) and (channels := _listed_channels(inner.get("signals")))
    }
    times = [found for time, _ in blocks.values() if (found := _samples(time)) is not None]
    one_signal_each = all(len(channels) == 1 for _, channels in blocks.values())
    if one_signal_each and all(np.array_equal(time, times[0]) for time in times):
        for name, (_, (channel,)) in blocks.items():
            lifted[name] = replace(channel, name=channel.name or name)
        if times:
            lifted["time"] = times[0]
    elif "tout" in scope:
        for name, (time, _) in blocks.items():
            if _samples(time) is None and isinstance(inner := scope[name], dict):
                lifted[name] = inner | {"time": scope["tout"]}
        del lifted["tout"]
    return lifted


def _listed_channels(value: object) -> list[Column]:
    """The columns of a list of structs that each wrap one signal. Empty for anything else."""
    channels = []
    for item in [value] if isinstance(value, dict) else _items(value):
        # A channel with a rate or a time of its own may not fit the others' rows.
        if not isinstance(item, dict) or _stated_rates_hz(item):
            return []
        held = [key for key in item if _samples(item[key]) is not None]
        if len(held) != 1 or held[0] not in _SAMPLES:
            return []
        label, unit = _text(item, _LABELS), _text(item, ("unit", "units"))
        columns = _columns("", item[held[0]])
        for number, column in enumerate(columns, 1):
            name = f"{label} {number}" if label and len(columns) > 1 else label
            channels.append(replace(column, name=name, unit=unit))
    return channels


def _text(item: Scope, keys: tuple[str, ...]) -> str:
    return next((text for key in keys if isinstance(text := item.get(key), str)), "")
