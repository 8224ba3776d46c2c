"""Quantities as people type them: `0.5 oz`, `1 1/4"`, `90°`, `2:30`, `blade 3`."""

import math
import re
import unicodedata

from analysis.errors import InputError, require_finite
from analysis.quantities import parse_number
from analysis.workshop import (
    DEG_PER_CLOCK_MINUTE,
    GRAVITY_M_S2,
    INCH_MM,
    NO_HOLES,
    OUNCE_G,
    POUND_KG,
    Holes,
)

_INCH_M, _POUND_N, _GRAIN_G = INCH_MM / 1000, POUND_KG * GRAVITY_M_S2, POUND_KG / 7
_FOOT_M = 12 * _INCH_M
_MASS = {"g": 1.0, "kg": 1e3, "mg": 1e-3, "oz": OUNCE_G, "lb": 1e3 * POUND_KG, "grain": _GRAIN_G}
_LENGTH = {
    "mm": 1.0, "cm": 10.0, "m": 1e3, "um": 1e-3, "in": INCH_MM, "ft": 12 * INCH_MM,
    "mil": INCH_MM / 1000,
}  # fmt: skip
_FORCE = {"n": 1.0, "kn": 1e3, "lbf": _POUND_N, "lb": _POUND_N, "kgf": GRAVITY_M_S2}
_PSI_MPA = _POUND_N / INCH_MM**2


def _products(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
    """In either order, as `oz in` and `in oz`."""
    pairs = [(a, b, x * y) for a, x in first.items() for b, y in second.items()]
    return {b + a: size for a, b, size in pairs} | {a + b: size for a, b, size in pairs}


def _powers(power: int) -> dict[str, float]:
    return {f"{name}{power}": size**power for name, size in _LENGTH.items()}


def _quotients(top: dict[str, float], bottom: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": x / y for a, x in top.items() for b, y in bottom.items()}


_STRESS = {
    "mpa": 1.0, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6, "n/mm2": 1.0, "bar": 0.1, "psi": _PSI_MPA,
    "ksi": 1e3 * _PSI_MPA,
}  # fmt: skip
_ANGLE = {"deg": 1.0, "rad": 180 / math.pi}
_SPEED = {"rpm": 1.0, "hz": 60.0, "khz": 6e4, "rad/s": 30 / math.pi}
_TIME = {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_POWER = {"w": 1.0, "kw": 1e3, "hp": 550 * _POUND_N * _FOOT_M}

# The ending of a key's name: its unit's spelling, the units of its kind, and some to suggest.
# Longer endings stand first.
_KINDS: dict[str, tuple[str, dict[str, float], str]] = {
    "deg_per_m": ("deg/m", _quotients(_ANGLE, _LENGTH), "°/m or °/ft"),
    "um_per_h": ("um/h", _quotients(_LENGTH, _TIME), "um/h or mil/h"),
    "kg_m3": ("kg/m3", _quotients(_MASS, _powers(3)), "kg/m3, g/cm3 or lb/in3"),
    "kg_m2": ("kgm2", _products(_MASS, _powers(2)), "kg·m2 or lb·in2"),
    "m_s2": ("m/s2", _quotients(_LENGTH, {"s2": 1.0}) | {"g": 1e3 * GRAVITY_M_S2}, "m/s2 or g"),
    "gmm": ("gmm", _products(_MASS, _LENGTH), "g·mm, g·cm, g·in or oz·in"),
    # Not the other way round: `mn` would be read for millinewtons.
    "nm": ("nm", {k: v for k, v in _products(_FORCE, _LENGTH).items() if k != "mn"}, "N·m or lbf·ft"),
    **{name: (name, _MASS, "g, kg, mg, oz, lb or grain") for name in ("g", "kg")},
    **{name: (name, _LENGTH, "mm, cm, m, um, in, ft or mil") for name in ("mm", "um", "m")},
    **{name: (name, _STRESS, "MPa, GPa, psi or ksi") for name in ("mpa", "gpa")},
    **{name: (name, _SPEED, "rpm, Hz or rad/s") for name in ("rpm", "hz")},
    **{name: (name, _POWER, "W, kW or hp") for name in ("w", "kw")},
    **{name: (name, _TIME, "s, ms, min or h") for name in ("s", "h")},
    "n": ("n", _FORCE, "N, kN, kgf or lbf"),
    "deg": ("deg", _ANGLE, "°, rad, or a clock time such as 2:30"),
    "percent": ("%", {"%": 1.0}, "%"),
}  # fmt: skip
_SPELLINGS = {
    "gram": "g", "grams": "g", "ounce": "oz", "ounces": "oz", "lbs": "lb", "pound": "lb",
    "pounds": "lb", "grains": "grain", "inch": "in", "inches": "in", "foot": "ft", "feet": "ft",
    "mils": "mil", "thou": "mil", "degree": "deg", "degrees": "deg", "sec": "s", "cpm": "rpm",
}  # fmt: skip
_SPELLINGS |= {
    "г": "g", "кг": "kg", "мг": "mg", "мм": "mm", "см": "cm", "м": "m", "мкм": "um",  # noqa: RUF001
    "об/мин": "rpm", "гц": "hz", "град": "deg", "с": "s", "н": "n",  # noqa: RUF001
}  # fmt: skip
_SIGNS = str.maketrans(
    {
        "°": "deg",
        "º": "deg",
        '"': "in",
        "″": "in",
        "”": "in",
        "µ": "u",
        "μ": "u",
        "²": "2",
        "³": "3",
    }
)

_AMOUNT = re.compile(
    r"(?P<sign>[+-]?)(?:(?:(?P<whole>\d{1,9})[ -])?(?P<top>\d{1,9})/(?P<bottom>\d{1,9})"
    r"|(?P<plain>[\d.,]+(?:[eE][+-]?\d+)?))\s*(?P<unit>[^\d\s.,].*)?",
    re.ASCII,
)
_CLOCK = re.compile(r"(\d{1,2})(?::(\d\d))?\s*(o['\u2019 ]?clock)?", re.ASCII | re.IGNORECASE)
_HOLE = re.compile(
    r"(?:(?:hole|blade)\s*#?|#)\s*(\d{1,9})\s*(?:([+-])(.+))?", re.ASCII | re.IGNORECASE
)
# A drawer holds no more, and a list is made of it.
_MOST_ALIKE = 1000


def unit_of(key: str) -> str:
    """The unit that a key's, a flag's or a field's name ends in, or nothing."""
    name = {"seconds": "s", "rate": "hz"}.get(key, key)
    return next((end for end in _KINDS if f"_{name}".endswith(f"_{end}")), "")


def has_thousands_point(speed: str) -> bool:
    """Whether it is likelier thousands, as 1.485 and 12.000 are, than a fraction, as 33.333 is."""
    return re.fullmatch(r"[+-]?([1-9]\.\d{3}|[1-9]\d{1,2}\.\d\d0)", speed) is not None


def parse_quantity(
    text: str, unit: str, *, bare: float = 1.0, holes_deg: Holes = NO_HOLES
) -> float:
    """In the `unit` that `unit_of` gave. A number that has no unit is multiplied by `bare`."""
    if not unit:
        return parse_number(text)
    plain = " ".join(_with_plain_fractions(text).replace("−", "-").split())
    if unit == "deg" and (angle_deg := _position_deg(plain, holes_deg)) is not None:
        return angle_deg
    own, sizes, usual = _KINDS[unit]
    if (found := _AMOUNT.fullmatch(plain)) is None or not int(found["bottom"] or 1):
        raise InputError(f"{text.strip()!r} is not a number. Write it like 0.55, or with {usual}.")
    size = bare
    if found["unit"]:
        if (name := _spelled(found["unit"])) not in sizes:
            raise InputError(f"{text.strip()!r} has no unit that fits here. Use {usual}.")
        size = sizes[name] / sizes[own]
    if unit == "rpm" and size == 1 and has_thousands_point(plain := found["plain"] or ""):
        raise InputError(
            f"{text.strip()!r} would be read as {float(plain):g} rpm. "
            f"Write {plain.replace('.', '')}, or {plain}0 if it is that slow."
        )
    number = (
        parse_number(found["plain"])
        if found["plain"]
        else int(found["whole"] or 0) + int(found["top"]) / int(found["bottom"])
    )
    value = size * (-number if found["sign"] == "-" else number)
    require_finite(value=value)
    # 6 in is then 152.4 mm, and not a hair under it.
    return value if size == 1 else float(f"{value:.12g}")


def names_a_hole(text: str) -> bool:
    """Return whether a place is typed by a hole's number, as `hole 3` and `#3 + 10°` are."""
    return _HOLE.match(" ".join(text.split())) is not None


def parse_share(text: str) -> float | str:
    """`0.5`, `2/3` or `50%`. A goal, such as `least-peak`, stays as it is."""
    if (plain := text.strip()).startswith("least"):
        return plain
    try:
        return parse_quantity(plain, "percent") / (100 if plain.endswith("%") else 1)
    except InputError:
        raise InputError(f"{plain!r} is no share. Write it like 0.6, 2/3 or 50%.") from None


def parse_quantities(text: str, unit: str, *, bare: float = 1.0) -> list[float]:
    """A list between spaces or semicolons, in which `20 x 1.1` is twenty alike."""
    joined = re.sub(r"(?<=\d)\s*[x×*]\s*(?=[\d.,])", "×", text)
    found = []
    for part in re.split(r"\s*;\s*|,\s+|\s+(?=[-+.,]?\d)", joined.strip()):
        times, _, one = part.rpartition("×")
        if times and not (times.isdecimal() and len(times) < 9 and int(times) <= _MOST_ALIKE):
            raise InputError(f"In {part!r}, the count must be a whole number up to {_MOST_ALIKE}.")
        found += [parse_quantity(one, unit, bare=bare)] * int(times or 1) if part else []
    return found


def _with_plain_fractions(text: str) -> str:
    return re.sub(
        r"[¼-¾⅐-⅞]",
        lambda sign: " " + unicodedata.normalize("NFKC", sign[0]).replace("\u2044", "/"),
        text,
    )


def _spelled(unit: str) -> str:
    # The one prefix whose case tells a thousandth from a million.
    if unit in ("Mg", "Mm", "mPa"):
        return unit
    words = re.split(r"[\s·⋅*^.-]+", unit.translate(_SIGNS).lower())
    return "".join(_SPELLINGS.get(word, word) for word in words)


def _position_deg(text: str, holes: Holes) -> float | None:
    if (time := _CLOCK.fullmatch(text)) and (time[2] or time[3]):
        hours, minutes = int(time[1]), int(time[2] or 0)
        if hours > 12 or minutes > 59:
            raise InputError(f"{text!r} is not on a clock's face. 12:00 is 0°, and 3:00 is 90°.")
        return (60 * (hours % 12) + minutes) * DEG_PER_CLOCK_MINUTE
    if (hole := _HOLE.fullmatch(text)) is None:
        return None
    if not (places_deg := holes.by_number()):
        raise InputError(f"{text!r} takes a weight in a plane that has `holes`. Give an angle.")
    if (number := int(hole[1])) not in places_deg:
        advice = " If the first hole is numbered 0, give the plane `holes_from = 0`."
        raise InputError(
            f"There is no {text!r}. The holes count from {holes.first} to {max(places_deg)}."
            + (advice if number == 0 else "")
        )
    beside_deg = parse_quantity(hole[3], "deg") * (-1 if hole[2] == "-" else 1) if hole[2] else 0
    return (places_deg[number] + beside_deg) % 360
