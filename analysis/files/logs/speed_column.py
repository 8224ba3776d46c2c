"""A column that gives the rotor's speed."""

import math
import re

import numpy as np

from analysis.errors import LARGEST
from analysis.files.logs.candidates import ColumnCandidate
from analysis.files.logs.column_names import unit_in_cell
from analysis.files.logs.sheet import Refusal
from analysis.signals.columns import option
from analysis.signals.recording import some
from analysis.signals.tach.edges import looks_like_pulses
from analysis.vectors import Floats

# Each unit's size in rpm, and its spellings. A name may have _ where the unit has /.
_UNITS = {
    "rpm": (1.0, r"rpm|upm|(1|u|r|rev|tr|об)[/_ ](min|мин)|(min|мин)(\^?-1|⁻¹)"),  # noqa: RUF001
    "Hz": (60.0, r"hz|гц|rps|(1|u|r|rev)/s(ec)?|rev[_ ](per[_ ])?s(ec)?|s(\^?-1|⁻¹)"),
    "rad/s": (30 / math.pi, r"rad([/_ ]|[_ ]?per[_ ]?|[_ ]?p)?s(ec)?|рад/с"),  # noqa: RUF001
    "deg/s": (1 / 6, r"(deg|°)[/_ ]s(ec)?|dps"),
}
_NAME = re.compile(
    r"(^| )(\w*rpms?|\w*speed|\w*drehzahl|обороты|частота вращения|vitesse|toerental|obroty)( |$)"
)
# These name the speed only with a unit of speed beside them.
_NAME_WITH_UNIT = re.compile(r"(^| )(tach\w*|omega|ω|rot\w*|shaft|rps|angular vel\w*)( |$)")
# What is asked of the drive, or is only about the speed: `accel_1500rpm`, `rpm_error`.
_SOMETHING_ELSE = re.compile(
    r"(^| )(set\w*|soll\w*|target|cmd|command\w*|demand|ref|pwm|duty|percent|pct|wind|gps|air|err\w*|"
    r"std|time|acc\w*|vib\w*|amp\w*|phase|gyro\w*|kmh|kph|mph|\d{3,} rpm)( |$)"
)
# The levels of a pulse or a switch, in volts, are less than this; a rotor's rpm are more.
_SLOWEST_RPM = 25.0
# Two columns within this share of each other tell the same speed.
_ALIKE = 0.02
# A velocity pickup, which may be called speed too, is on the rarer side of zero for longer.
_MOST_OTHER_SIGN = 0.2


def speed_unit(column: ColumnCandidate) -> str | None:
    """The unit of speed that the column states, if any."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.use.name).lower()
    for unit, (_, spellings) in _UNITS.items():
        in_name = re.search(rf"(?<![^\W_])({spellings})[)\]]?$", name)
        if re.fullmatch(spellings, column.unit.lower()) or in_name:
            return unit
    return None


def _has_other_unit(column: ColumnCandidate) -> bool:
    """Brackets may hold a remark too: `rpm (filtered)`."""
    unit = column.unit.lower()
    stated = (
        "/" in unit
        or unit in ("mph", "kph", "kmh")
        or (bool(unit_in_cell(unit)) and unit not in ("-", "raw"))
    )
    return stated and speed_unit(column) is None


def speed_rpm(column: ColumnCandidate) -> Floats:
    """Whichever way the rotor turns. NaN where the column has no speed."""
    if _has_other_unit(column):
        raise Refusal(
            f"{column} is in {column.unit}, and a speed is in rpm, Hz or rad/s. Name another "
            f"column with {option('speed')}."
        )
    unit = speed_unit(column)
    column.use.detail = (
        f"in {unit}" if unit else "in rpm" if "rpm" in column.words else "taken to be in rpm"
    )
    backwards = _share_below_zero(column) > 0.5
    rpm = column.values * (_UNITS[unit or "rpm"][0] * (-1 if backwards else 1))
    # Loggers write -1 until they have a speed.
    rpm[~((rpm >= 0) & (rpm < LARGEST))] = np.nan
    return rpm


def _share_below_zero(column: ColumnCandidate) -> float:
    values = some(column.filled)
    return np.count_nonzero(values < -1) / max(1, int(np.count_nonzero(np.abs(values) > 1)))


def speed_columns(free: list[ColumnCandidate]) -> list[ColumnCandidate]:
    """Those whose name and values are both a speed's."""
    return [c for c in free if _is_named_speed(c) and _holds_speeds(c)]


def _is_named_speed(column: ColumnCandidate) -> bool:
    unit, words = speed_unit(column), column.words
    if column.clock or _has_other_unit(column) or _SOMETHING_ELSE.search(words):
        return False
    return bool(unit == "rpm" or _NAME.search(words) or (unit and _NAME_WITH_UNIT.search(words)))


def _holds_speeds(column: ColumnCandidate) -> bool:
    values = np.abs(some(column.filled))
    swings = _MOST_OTHER_SIGN < _share_below_zero(column) < 1 - _MOST_OTHER_SIGN
    if swings or values.max() * _UNITS[speed_unit(column) or "rpm"][0] < _SLOWEST_RPM:
        return False
    # A speed that flickers by one count has two levels too, but they lie close together.
    return not (values.min() < values.max() / 2 and looks_like_pulses(column.filled))


def agree(columns: list[ColumnCandidate]) -> bool:
    means = [abs(float(np.mean(c.filled))) * _UNITS[speed_unit(c) or "rpm"][0] for c in columns]
    return max(means) <= (1 + _ALIKE) * min(means)
