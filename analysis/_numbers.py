"""Numbers as people type and read them."""

import math
import re

from analysis._errors import InputError, require_finite

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma."""
    cleaned = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(cleaned):
        raise InputError(f"{text.strip()!r} is not a number. Write it like 0.55.")
    if _COULD_BE_THOUSANDS.fullmatch(cleaned):
        raise InputError(
            f"{cleaned!r} can be read in two ways. "
            f"Write {cleaned.replace(',', '.')} or {cleaned.replace(',', '')}."
        )
    value = float(cleaned.replace(",", "."))
    require_finite(value=value)
    return value


def figure(value: float, digits: int = 3) -> str:
    """Round to significant digits, with no exponent at everyday sizes."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    if not -7 < magnitude < 12:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(0, digits - 1 - magnitude)}f}"


def degrees(angle_deg: float, decimals: int = 1) -> str:
    """An angle on the dial; 359.99 shows as 0.0°, never as 360.0°."""
    return f"{round(angle_deg, decimals) % 360:.{decimals}f}°"
