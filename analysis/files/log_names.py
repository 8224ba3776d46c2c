"""What a log's name says was on the rotor, as in `trial_10g_90deg` or `p2_3,5g_45`.

A name is only ever a suggestion. Where it can be read in two ways, no weight is suggested.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from analysis.errors import InputError
from analysis.quantities import parse_number


class NamedWeight(NamedTuple):
    plane: int | None
    """Counted from 0. None if the name gives no plane."""
    mass: float
    unit: str
    angle_deg: float


class Suggestion(NamedTuple):
    weights: tuple[NamedWeight, ...] | None
    """Empty for the bare rotor. None if the name hints at a weight and does not say which."""
    check: bool = False


def _word(choices: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{choices})(?![a-z])")


_BARE = _word("bare|initial|baseline|original|unloaded|(?:no|without)[ _-]?(?:trial|weight|mass)")
_CHECK = _word("check|verify|verification")
_LOADED = _word("trial|weights?|mass|corrected|correction|trim")
_TAKEN_AWAY = _word("removed?|drill|drilled|minus")
# A p stands for the decimal point in names such as 2p5g.
_NUMBER = r"[0-9]+(?:[.,p][0-9]+)?"
_DEGREES = r"(?:°|(?:deg|degrees?)(?![a-z]))"
_PART = re.compile(
    rf"(?<![a-z0-9])(?:plane|pl|p)[ _-]?(?P<plane>[0-9]+|ii|i)(?![a-z0-9]|[.,][0-9])"
    rf"|(?P<mass>{_NUMBER}) ?(?P<unit>g|mg|oz)(?:rams?)?(?![a-z])"
    rf"|(?:@|(?<![a-z])at)[ _]?(?P<after_at>-?{_NUMBER})(?:[ _]?{_DEGREES}|(?![a-z0-9.,]))"
    rf"|(?P<in_degrees>(?:(?<=[ _])-)?{_NUMBER})[ _]?{_DEGREES}"
    rf"|(?:(?<=[gz][ _])-?|(?<=[gz]-))(?P<plain>{_NUMBER})(?![a-z0-9.,]|[ _-][0-9]+(?:$|[ _-]))"
)
_PLANES = {"1": 0, "i": 0, "2": 1, "ii": 1}
# A number with no ° or @ may count the runs instead. Trial weights sit at round angles.
_ROUND_DEG = 5
# The orders in which planes, masses and angles can be paired off in only one way.
_CLEAR_ORDER = re.compile("(MA)+|(AM)+|(PMA)+|(PAM)+|(MAP)+|(AMP)+")
# What stands before a mass may belong to it: _-5g may be removed metal, and .5g is half a gram.
_SIGN_OR_POINT = re.compile(r"(?:(?:^|[ _])-|[.,])$")
# Before a mass of one digit, a number may be its whole part: 2_5g may be 2.5 g.
_WHOLE_PART = re.compile(r"(?:^|[ _-])[0-9]+[_-]$")
# The first number of a name, which may be a date and a time. A mass or an angle is no such number.
_COUNTER = re.compile(r"([^0-9]*)([0-9](?:[0-9 _:t-]*[0-9])?)(?![0-9a-z.,@°])")


def are_numbered(names: Sequence[str]) -> bool:
    """Return whether names without endings count the runs, as run1_bare and run2_trial do."""
    counters = [found for name in names if (found := _COUNTER.match(name.lower()))]
    words, numbers = ({found[group] for found in counters} for group in (1, 2))
    return len(words) == 1 and len(numbers) == len(names)


def suggestion_of(name: str) -> Suggestion | None:
    """Return what a name without its ending suggests, or None if it says nothing of weights."""
    name = name.lower()
    parts, check = list(_PART.finditer(name)), bool(_CHECK.search(name))
    masses = [part["mass"] for part in parts if part["mass"]]
    if not any(mass.strip("0.,p") for mass in masses):
        if (masses or _BARE.search(name)) and not _LOADED.search(_BARE.sub("", name)):
            return Suggestion(())
        hinted = check or _LOADED.search(name) or any(_kind(part) == "A" for part in parts)
        return Suggestion(None, check) if hinted else None
    if _BARE.search(name) or _TAKEN_AWAY.search(name):
        return Suggestion(None, check)
    try:
        return Suggestion(_weights(name, parts), check)
    except InputError:
        # A number such as 1,500 can be read in two ways.
        return Suggestion(None, check)


def _kind(part: re.Match[str]) -> str:
    return "P" if part["plane"] else "M" if part["mass"] else "A"


def _weights(name: str, parts: list[re.Match[str]]) -> tuple[NamedWeight, ...] | None:
    if not _CLEAR_ORDER.fullmatch("".join(map(_kind, parts))):
        return None
    named_planes, masses, angles = ([p for p in parts if _kind(p) == kind] for kind in "PMA")
    if any(part["plane"] not in _PLANES for part in named_planes):
        return None
    planes = [_PLANES[part["plane"]] for part in named_planes]
    weights = []
    for index, (mass, angle) in enumerate(zip(masses, angles, strict=True)):
        # What belongs to the part before, such as the 2 of p2, cannot belong to this mass.
        free_from = max((p.end() for p in parts if p.end() <= mass.start()), default=0)
        before = name[free_from : mass.start()].removeprefix("-" * bool(free_from))
        one_digit = len(mass["mass"]) == 1
        if _SIGN_OR_POINT.search(before) or (one_digit and _WHOLE_PART.search(before)):
            return None
        angle_deg = _number(angle["after_at"] or angle["in_degrees"] or angle[0])
        if abs(angle_deg) > 360 or (angle["plain"] and angle_deg % _ROUND_DEG):
            return None
        plane = planes[index] if planes else None
        weights.append(NamedWeight(plane, _number(mass["mass"]), mass["unit"], angle_deg % 360))
    return tuple(weights)


def _number(text: str) -> float:
    return parse_number(text.replace("p", "."))
