"""The settings in the firmware's config.h: what they are, what they may be, and changing them."""

import re
from collections.abc import Mapping
from typing import get_args

from msgspec import Struct

from analysis import InputError
from analysis.units import SensorKind, kind_of, known_unit
from rig.protocol import SIMULATOR

_SETTING = re.compile(
    r"^(?:/\*(?P<comment>(?:(?!\*/).)*)\*/\n)?"
    r"#ifndef (?P<name>\w+)\n#define (?P=name) +(?P<value>\"[^\"\n]*\"|\S+)",
    re.MULTILINE | re.DOTALL,
)
_RANGE = re.compile(r"\b(\w+) >= (\d+) && \1 <= (\d+)")
_SWITCHES = ("TACH_RISING",)
_AXES = ("X", "Y", "Z")
_CHOICES = {"AXIS": _AXES, "AXIS_2": _AXES, "RANGE_G": ("2", "4", "8", "16")}
# For a number that config.h does not bound: an AVR's int holds no more.
_ANY_INT = (0, 32767)
# The greeting must fit the firmware's buffer. config.h asserts the same.
_TEXTS, _LONGEST_TEXTS = ("STAND_NAME", "SENSOR_1", "SENSOR_2"), 96
# Nothing that would end a field of the greeting, or a string in C.
_WORD = r"[A-Za-z0-9_./^+-]"
# What the host takes for a scale in a greeting.
_SMALLEST_SCALE, _LARGEST_SCALE = 1e-12, 1e12


class Setting(Struct, frozen=True):
    name: str
    default: str
    """As written in C: a number, a string in quotes, or the name of an earlier setting."""
    comment: str
    limits: tuple[int, int] | None
    """None for text."""

    @property
    def metavar(self) -> str:
        if choices := _CHOICES.get(self.name):
            return "|".join(choices).lower()
        if self.name.endswith("_PIN"):
            return "PIN"
        return "TEXT" if self.limits is None else "{}..{}".format(*self.limits)

    def literal(self, text: str) -> str:
        """What a person typed, as C. Raises InputError if the firmware could not use it."""
        if choices := _CHOICES.get(self.name):
            if text.upper() not in choices:
                raise InputError(f"Give one of: {', '.join(choices).lower()}.")
            return text.upper()
        if self.name.endswith("_PIN"):
            if not re.fullmatch(r"[1-9]?[0-9]|[A-Za-z][A-Za-z_]{0,8}[0-9]{1,2}", text):
                raise InputError("Name the pin as a sketch would, such as 4, A0 or PB1.")
            return text.upper()
        if self.limits is not None:
            low, high = self.limits
            if not (re.fullmatch(r"[0-9]{1,9}", text) and low <= int(text) <= high):
                raise InputError(f"Give a whole number from {low} to {high}.")
            # C would read a leading zero as octal.
            return str(int(text))
        if self.name.startswith("SENSOR_"):
            _check_sensor(text)
        elif not re.fullmatch(f"{_WORD}+", text):
            raise InputError("Use only A to Z, digits, points and dashes, with no spaces.")
        elif text == SIMULATOR:
            raise InputError("That name would mark every job as simulated. Choose another.")
        return f'"{text}"'


def settings_in(config: str) -> list[Setting]:
    """Each `#ifndef NAME` with its `#define`, the comment above it, and its asserted range."""
    ranges = {name: (int(low), int(high)) for name, low, high in _RANGE.findall(config)}
    ranges |= dict.fromkeys(_SWITCHES, (0, 1))
    settings: dict[str, Setting] = {}
    for found in _SETTING.finditer(config):
        name, default = found["name"], found["value"]
        comment = " ".join(word for word in (found["comment"] or "").split() if word != "*")
        limits = None if default.startswith('"') else ranges.get(name, _ANY_INT)
        if (model := settings.get(default)) is not None:
            comment, limits = comment or model.comment, ranges.get(name, model.limits)
        settings[name] = Setting(name, default, comment, limits)
    return list(settings.values())


def values_in(config: str) -> dict[str, str]:
    """What each setting comes to, with no quotes."""
    values: dict[str, str] = {}
    for setting in settings_in(config):
        values[setting.name] = values.get(setting.default, setting.default.strip('"'))
    return values


def with_settings(config: str, literals: Mapping[str, str]) -> str:
    """config.h with these values in place of its defaults."""

    def rewrite(found: re.Match[str]) -> str:
        return found[0].removesuffix(found["value"]) + literals.get(found["name"], found["value"])

    changed = _SETTING.sub(rewrite, config)
    values = values_in(changed)
    if (length := sum(len(values.get(name, "")) for name in _TEXTS)) > _LONGEST_TEXTS:
        raise InputError(
            f"The stand's name and both sensors take {length} characters, and there is room for "
            f"{_LONGEST_TEXTS}. Shorten the name."
        )
    return changed


def _check_sensor(text: str) -> None:
    found = re.fullmatch(rf"(\w+),({_WORD}*),([0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)", text)
    if found is None or not _SMALLEST_SCALE < float(found[3]) < _LARGEST_SCALE:
        raise InputError(
            "Give the kind, the unit and the worth of one count, which is above zero and has a "
            "decimal point, as in acceleration,g,0.0148."
        )
    kind, unit, kinds = found[1], known_unit(found[2]), get_args(SensorKind)
    if kind not in kinds:
        raise InputError(f"{kind!r} is no kind of sensor. Use one of: {', '.join(kinds)}.")
    if unit is not None and kind not in ("unknown", kind_of(unit)):
        raise InputError(
            f"{unit} is a unit of {kind_of(unit)}, not of {kind}. Correct one of them."
        )
