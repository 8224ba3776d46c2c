"""The names under which files state their sample rate, or the time between their samples."""

import re

from analysis.files.logs.column_names import time_unit
from analysis.files.logs.timebase import SECONDS

# A program may put its own word first, as in DAQ_SAMPLERATE. These words mean another rate.
_OWN_WORD = r"(?:(?!orig|old|max|min|req|target|disp|plot|video|audio)[a-z0-9]+_)*"
SAMPLE_RATE = (
    rf"{_OWN_WORD}sampl[a-z]*[ _]?(?:rate|freq[a-z]*)|(?:(?:daq|adc)_)?fs|abtast(?:rate|frequenz)"
)
SAMPLE_STEP = (
    rf"{_OWN_WORD}sampl[a-z]*[ _]?(?:interval|period)|time[ _]?(?:interval|increment|step)"
    r"|delta[ _]?[xt]|dt|[xt][ _]?inc(?:r|rement)?|hresolution"
)
# A variable's whole name is known, so it may be shorter than a key within a line of text.
_RATE = re.compile(
    rf"(?:{SAMPLE_RATE}|sr|f_?s(?:amp[a-z]*)?|s?rate|odr|sps)(?:[ _]?[(\[]?(k?)hz[)\]]?)?"
)
_UNIT = r"[ _]?[(\[]?(\w+?)[)\]]?"
_STEP = re.compile(rf"(?:{SAMPLE_STEP}|t_?interval|sample_?time)(?:{_UNIT})??")
# These mean the time between samples only if a unit of time follows.
_STEP_WITH_UNIT = re.compile(rf"(?:step|interval)(?!s$){_UNIT}")
# A longer step is a logging period, or is not in seconds.
_SHORTEST_STEP_S, _LONGEST_STEP_S = 1e-12, 0.2


def rate_hz_from(name: str, value: float) -> float | None:
    """Return the sample rate that a variable of this name states, or None if it states none."""
    name = name.lower()
    if found := _RATE.fullmatch(name):
        rate_hz = value * (1e3 if found[1] else 1)
        return rate_hz if 0 < rate_hz < 1 / _SHORTEST_STEP_S else None
    found = _STEP.fullmatch(name) or _STEP_WITH_UNIT.fullmatch(name)
    if found is None or (unit := time_unit(found[1] or "s")) is None:
        return None
    step_s = value * SECONDS[unit]
    return 1 / step_s if _SHORTEST_STEP_S < step_s < _LONGEST_STEP_S else None
