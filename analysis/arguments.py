"""Hold a caller's arguments to their annotations, so that a slip is refused and never guessed at.

What only differs in form is made plain: a list becomes a tuple, and numpy's float Python's.
"""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cache, wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    ParamSpec,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np
from msgspec import Struct, structs
from numpy.typing import ArrayLike

from analysis.errors import LARGEST, SMALLEST, InputError, named, require_finite
from analysis.vectors import Floats

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_LONGEST_SHOWN = 40


class _MisfitError(Exception):
    """The value is not of the kind that is wanted."""


class _Rule(NamedTuple):
    wanted: str
    take: Callable[[str, Any], Any]
    """From a name and a value, the value in its plain form."""
    sound: frozenset[type] = frozenset()
    """Every value of these types will do."""
    sized: frozenset[type] = frozenset()
    """Of these, every positive one of an ordinary size."""


def checked(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """For a public function. Its annotations are read at the first call, which spares the start."""
    code = function.__code__
    by_place = code.co_varnames[: code.co_argcount]

    @wraps(function)
    def call(*given: Any, **keywords: Any) -> Result:
        rules = _rules(function)

        def plain(name: str, value: object) -> Any:
            return _taken(name, value, rules[name]) if name in rules else value

        given = (*map(plain, by_place, given), *given[len(by_place) :])
        return function(*given, **{name: plain(name, value) for name, value in keywords.items()})

    return call


def check_fields(record: Any) -> None:
    """For the `__post_init__` of a Struct or a dataclass."""
    model: Any = type(record)
    for name, sound, sized, rule in _fields(model):
        value = getattr(record, name)
        # Most values are plainly sound, and a linkage makes its links many times over.
        if (kind := type(value)) in sound or (kind in sized and SMALLEST < value < LARGEST):
            continue
        if (plain := _taken(name, value, rule)) is not value:
            _set_frozen(record, name, plain)


def as_floats(name: str, values: object) -> Floats:
    """A number or a row of numbers, as a row."""
    rule = _rule(Floats)
    floats: Floats = _taken(name, [values] if _is_real(_scalar(values)) else values, rule)
    return floats


def _set_frozen(record: Any, name: str, value: object) -> None:
    force = structs.force_setattr if isinstance(record, Struct) else object.__setattr__
    force(record, name, value)


@cache
def _rules(owner: Any) -> dict[str, _Rule]:
    hints = get_type_hints(owner, include_extras=True)
    return {name: _rule(hint) for name, hint in hints.items() if name != "return"}


@cache
def _fields(model: Any) -> list[tuple[str, frozenset[type], frozenset[type], _Rule]]:
    return [(name, rule.sound, rule.sized, rule) for name, rule in _rules(model).items()]


def _taken(name: str, value: Any, rule: _Rule) -> Any:
    if type(value) in rule.sound:
        return value
    try:
        return rule.take(name, value)
    except _MisfitError:
        raise InputError(f"{named(name)} must be {rule.wanted}, not {_shown(value)}.") from None


def _shown(value: object) -> str:
    if not isinstance(value, str | numbers.Number | tuple | list | None):
        return _class_name(type(value))
    text = "so long a number" if isinstance(value, int) and abs(value) > LARGEST else repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"


def _class_name(kind: type) -> str:
    # A linkage and a shaft each have a Load.
    package = kind.__module__.split(".")[:2]
    name = ".".join([*package, kind.__name__]) if kind.__name__ == "Load" else kind.__name__
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}"


@cache
def _rule(hint: Any) -> _Rule:
    origin, inner = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _number(*inner)
    if hint in (float, int):
        return _number(hint, require_finite)
    if hint == ArrayLike:
        return _ANYTHING
    if origin in (Union, UnionType):
        return _either([_rule(member) for member in inner])
    if origin is Literal:
        return _one_of(inner)
    if origin in (tuple, list, Sequence, Iterable):
        return _row(origin, inner)
    if origin in (dict, Mapping):
        return _mapping(_rule(inner[0]), _rule(inner[1]))
    if origin is np.ndarray:
        return _Rule("a row of numbers", _array)
    if hint in _SIMPLE:
        return _SIMPLE[hint]
    if isinstance(hint, type) and hint is not Any:
        return _instance(hint)
    return _ANYTHING


def _scalar(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


def _is_real(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _number(kind: type, require: Callable[..., None]) -> _Rule:
    def take(name: str, value: Any) -> float:
        if type(value) not in (float, int):
            if not _is_real(value := _scalar(value)):
                raise _MisfitError
            value = int(value) if isinstance(value, int) else float(value)
        if not SMALLEST < value < LARGEST:
            require(**{name: value})
        if kind is int and value != int(value):
            raise _MisfitError
        return int(value) if kind is int else value

    wanted = "a whole number" if kind is int else "a number"
    return _Rule(wanted, take, sized=frozenset({int, kind}))


def _either(rules: list[_Rule]) -> _Rule:
    sound = frozenset[type]().union(*(rule.sound for rule in rules))

    def take(name: str, value: Any) -> Any:
        for rule in rules:
            try:
                return rule.take(name, value)
            except _MisfitError:
                continue
        raise _MisfitError

    sized = frozenset[type]().union(*(rule.sized for rule in rules))
    return _Rule(" or ".join(rule.wanted for rule in rules), take, sound, sized)


def _one_of(choices: tuple[object, ...]) -> _Rule:
    def take(_: str, value: Any) -> object:
        if not isinstance(value := _scalar(value), str | int | float) or value not in choices:
            raise _MisfitError
        return choices[choices.index(value)]

    return _Rule(" or ".join(map(repr, choices)), take)


def _row(origin: type, inner: tuple[Any, ...]) -> _Rule:
    fixed = origin is tuple and ... not in inner
    rules = [_rule(hint) for hint in (inner if fixed else inner[:1])]
    # Text would fall apart into letters, and a set has no order.
    refused = (str, bytes, Mapping, Set) if origin is tuple else (str, bytes, Mapping)

    def take(name: str, value: Any) -> Sequence[object]:
        if type(value) is not tuple:
            if isinstance(value, refused) or not isinstance(_scalar(value), Iterable):
                raise _MisfitError
            value = tuple(value)
        if fixed and len(value) != len(rules):
            raise _MisfitError
        plain = []
        for place, item in enumerate(value):
            rule = rules[place if fixed else 0]
            try:
                plain.append(item if type(item) in rule.sound else rule.take(name, item))
            except _MisfitError:
                raise InputError(
                    f"Each of {named(name)} must be {rule.wanted}, not {_shown(item)}."
                ) from None
        return plain if origin is list else tuple(plain)

    return _Rule(f"a list of {len(rules)}" if fixed else "a list", take)


def _mapping(keys: _Rule, values: _Rule) -> _Rule:
    def take(name: str, value: Any) -> dict[object, object]:
        if not isinstance(value, Mapping):
            raise _MisfitError
        return {
            _taken(f"A key of {name}", key, keys): _taken(name, item, values)
            for key, item in value.items()
        }

    return _Rule("a dict", take)


def _instance(kind: type) -> _Rule:
    def take(_: str, value: object) -> object:
        if not isinstance(value, kind):
            raise _MisfitError
        return value

    return _Rule("None" if kind is NoneType else _class_name(kind), take, frozenset({kind}))


def _array(_: str, value: Any) -> Any:
    try:
        array = np.asarray(value)
    except ValueError:
        raise _MisfitError from None
    if array.dtype.kind == "O" and array.ndim == 1 and all(map(_is_real, array)):
        array = array.astype(float)
    if array.ndim != 1 or array.dtype.kind not in "fiu":
        raise _MisfitError
    # A converter's whole counts would overflow when squared.
    return array if array.dtype.kind == "f" else array.astype(float)


def _text(_: str, value: object) -> str:
    if not isinstance(text := os.fspath(value) if isinstance(value, os.PathLike) else value, str):
        raise _MisfitError
    return str.__str__(text)


def _flag(_: str, value: object) -> bool:
    if not isinstance(value := _scalar(value), int) or value not in (0, 1):
        raise _MisfitError
    return bool(value)


_ANYTHING = _Rule("anything", lambda _, value: value)
_SIMPLE = {
    str: _Rule("text", _text, frozenset({str})),
    bool: _Rule("True or False", _flag, frozenset({bool})),
    Path: _Rule("a Path", lambda name, value: Path(_text(name, value)), frozenset({type(Path())})),
}
