"""What a column's name says about it."""

import math
import re

from analysis.signals.columns import TimeUnit
from analysis.units import known_unit

_SPELLINGS: dict[TimeUnit, str] = {
    "s": "s sec secs second seconds sek sekunden с сек",  # noqa: RUF001
    "ms": "ms msec millis millisec millisecond milliseconds мс",
    "us": "us µs μs usec micros microsec microsecond microseconds мкс",
    "ns": "ns nsec nanos nanosecond nanoseconds нс",
}
_TIME_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_OTHER_UNITS = r"[mkµu]?v|volts?|[мm]?в|counts?|lsb|raw|pa|n|hz|rpm|1/min|%|°c?|-|1|sequence|bool"
_OTHER_UNITS += r"|amperes?|amps|rps|rad/s(ec)?|(u|r|rev)/min|min\^?-1|об/мин"  # noqa: RUF001
_USUAL = re.compile(
    r"(^| )([ag]?[xyz]|acc\w*|vib\w*|ch|channel|probe|sensor|value|adc)( |$)|^\w( \d+)?$"
)

TIME = re.compile(
    r"^(t|ts|x value|x axis)$|(^| )(time|timestamp|datetime|zeit|zeitstempel|temps|tiempo|tempo|"
    r"czas|tijd|время|час|elapsed|millis|micros|seconds?|uptime)( |$)"
)
INTERVAL = re.compile(r"^(dt|d t|δt|delta ?t(ime)?|time ?(delta|step|diff)|(sample )?interval)$")
TACH = re.compile(
    r"(^| )(tach\w*|taho\w*|taco\w*|key ?phasor|kph?|trig\w*|pulses?|impuls\w*|opto\w*|hall|ir|"
    r"sync|mark(er)?|photo\w*|тахо\w*|метка|отметчик|импульс\w*)( |$)"
)
# These name the phase reference only above a column that climbs through each turn.
ANGLE = re.compile(
    r"(^| )(ang(le)?|enc(oder)?|theta|phi|θ|φ|azimuth|pos(ition)?|deg(rees?)?|since|\w*winkel|"
    r"угол|энкодер)( |$)"
)
VIBRATION = re.compile(r"(^| )(a?[xyz]|acc\w*|vib\w*)( |$)")
COUNTER = re.compile(
    r"^(n|i|no|nr|idx|index|row|samples?( (no|number|index))?|seq\w*|№|unnamed 0)$"
)
NOT_VIBRATION = re.compile(
    r"(^| )(rpm|speed|drehzahl|обороты|temp|temperature|temperatur|температура|battery|label|"
    r"status|pwm|throttle)( |$)"
)
# What brackets hold in `acc[0]`, `data(:,2)`, `acc[x]` and `x(t)` is no unit.
_INDEX, _ARGUMENT = re.compile(r"[\d:, ]+|[xyzXYZ]"), re.compile(r"[tnkij]")
_FULL_TURNS = {r"deg(rees?)?|°|град": 360.0, r"rad(ians?)?|рад": 2 * math.pi, r"revs?|turns?": 1.0}


def full_turn(words: str, unit: str) -> float | None:
    """Return one turn in the unit of angle that a name states, or None if it states none."""
    stated = unit.lower() or words.rpartition(" ")[2]
    return next((size for names, size in _FULL_TURNS.items() if re.fullmatch(names, stated)), None)


def time_unit(text: str) -> TimeUnit | None:
    return _TIME_UNITS.get(text.strip().lower())


def unit_in_cell(cell: str) -> str:
    """The unit that a cell of a units row holds, or nothing."""
    text = cell.strip("()[] ")
    known = time_unit(text) or known_unit(text) or re.fullmatch(_OTHER_UNITS, text.lower())
    return text if known or re.fullmatch(r"\(.*\)|\[.*\]", cell) else ""


def is_unit_cell(cell: str) -> bool:
    return not cell or bool(unit_in_cell(cell))


def is_usual_name(name: str) -> bool:
    """Whether it is what columns are often called, and titles seldom."""
    words, unit = parse_name(name)
    patterns = (TIME, INTERVAL, TACH, COUNTER, _USUAL)
    short = len(words.split()) <= 2
    return bool(unit_in_cell(unit or name) or (short and any(p.search(words) for p in patterns)))


def parse_name(name: str) -> tuple[str, str]:
    """The words of a name in lower case, and the unit at its end: `Accel X (m/s²)`, `time_ms`."""
    name = name.strip()
    unit = ""
    if found := re.fullmatch(r"(.*?)[(\[]([^()\[\]]*)[)\]]", name):
        name, unit = found[1], found[2].strip()
        if _INDEX.fullmatch(unit) or _ARGUMENT.fullmatch(unit):
            stem, own_unit = parse_name(name)
            index = [] if _ARGUMENT.fullmatch(unit) else re.findall(r"\w+", unit.lower())
            return " ".join([*stem.split(), *index]), own_unit
    else:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]+$)", " ", name)
        for cut in re.finditer(r"[_ ,/.-]+", spaced):
            tail = spaced[cut.end() :]
            # `in` and `m` end too many names to be taken for inches and metres.
            if tail.lower() not in ("in", "m") and (time_unit(tail) or known_unit(tail)):
                name, unit = spaced[: cut.start()], tail
                break
    words = re.findall(r"[^\W\d_]+|\d+|№", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return " ".join(words), unit
