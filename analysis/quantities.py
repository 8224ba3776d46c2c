"""Numbers as people type them, and quantities with their units as people read them."""

import math
import re

from analysis.errors import InputError, require_finite

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# A ± spans at least so many steps of the last digit, so rounding adds at most a sixth of it.
_STEPS_IN_DOUBT = 3
# No scales in a workshop tell more, however small the ±.
_MOST_DIGITS, _MOST_DECIMALS = 4, 9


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


def grams(mass_g: float, digits: int = 0, *, doubt: float | None = None) -> str:
    """To so many digits, or to those that a ± warrants. With neither, as it was typed."""
    return f"{_shown(mass_g, digits, doubt)} g"


def gram_mm(size_gmm: float, digits: int = 0, *, doubt: float | None = None) -> str:
    return f"{_shown(size_gmm, digits, doubt)} g·mm"


def millimetres(length_mm: float, *, doubt: float | None = None) -> str:
    return f"{_shown(length_mm, 0, doubt)} mm"


def plus_minus_g(mass_g: float, doubt_g: float) -> str:
    return f"{plus_minus(mass_g, doubt_g)} g"


def with_doubt_gmm(size_gmm: float, doubt_gmm: float) -> str:
    return f"{within(size_gmm, doubt_gmm)} {plus_minus(size_gmm, doubt_gmm)} g·mm"


def under_gmm(bound_gmm: float) -> str:
    return f"under {rounded_up(bound_gmm)} g·mm"


def degrees(angle_deg: float, decimals: int | None = 1) -> str:
    """An angle on the dial; 359.99 shows as 0.0°, never as 360.0°. With None, as it was typed."""
    if decimals is None:
        return f"{angle_deg:g}°"
    return f"{round(angle_deg, decimals) % 360:.{decimals}f}°"


def _shown(value: float, digits: int, doubt: float | None) -> str:
    if doubt is not None:
        return within(value, doubt)
    return figure(value, digits) if digits else f"{value:g}"


def within(value: float, doubt: float) -> str:
    """A value to the last place that its ± warrants. With no doubt, to three digits."""
    return f"{value:.{_decimals(value, doubt)}f}" if doubt else figure(value)


def plus_minus(value: float, doubt: float) -> str:
    """The ± of that value, rounded up to the same place."""
    return f"±{rounded_up(doubt, _decimals(value, doubt))}" if doubt else "±0"


def degrees_within(angle_deg: float, doubt_deg: float) -> str:
    return degrees(angle_deg, _angle_decimals(doubt_deg))


def plus_minus_deg(doubt_deg: float) -> str:
    return f"±{rounded_up(doubt_deg, _angle_decimals(doubt_deg))}°"


def rounded_up(bound: float, decimals: int | None = None) -> str:
    """A bound that stays one. By default it has the digits of a ±."""
    if decimals is None:
        decimals = _decimals(bound, bound) if bound else 0
    # The factor keeps 0.30000000000000004 from becoming 0.4.
    return f"{math.ceil(bound * 10**decimals * (1 - 1e-9)) / 10**decimals:.{decimals}f}"


def _decimals(value: float, doubt: float) -> int:
    by_doubt = -math.floor(math.log10(doubt / _STEPS_IN_DOUBT) + 1e-9)
    by_size = _MOST_DIGITS - 1 - math.floor(math.log10(max(abs(value), doubt)))
    return max(0, min(by_doubt, by_size, _MOST_DECIMALS))


def _angle_decimals(doubt_deg: float) -> int:
    """Nobody sets a weight finer than to a tenth of a degree."""
    return int(doubt_deg < _STEPS_IN_DOUBT)
