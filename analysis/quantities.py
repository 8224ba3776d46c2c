"""Numbers as people type them, and quantities with their units as people read them."""

import math
import re

from analysis.errors import InputError, require_finite
from analysis.vectors import degrees_apart
from analysis.workshop import DEG_PER_CLOCK_MINUTE, NO_HOLES, angle_decimals, decimals_within, terms

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# More labels round a dial run into each other.
_MOST_MARKS = 12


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


def amount(value: float, unit: str, digits: int = 0, *, doubt: float | None = None) -> str:
    """To so many digits, or to those that a ± warrants. With neither, as it was typed."""
    symbol, size = terms().unit(unit)
    if doubt is not None:
        return f"{within(value / size, doubt / size)} {symbol}"
    if digits:
        return f"{figure(value / size, digits)} {symbol}"
    # A figure that was typed in another unit has no last digit.
    return f"{value if size == 1 else float(f'{value / size:.4g}'):g} {symbol}"


def grams(mass_g: float, digits: int = 0, *, doubt: float | None = None) -> str:
    return amount(mass_g, "g", digits, doubt=doubt)


def one_of_two_grams(mass_g: float, doubt_g: float) -> str:
    """Two answers share the greater one's ±, which must not round the smaller away."""
    return grams(mass_g, 2) if 0 < mass_g < doubt_g else grams(mass_g, doubt=doubt_g)


def gram_mm(size_gmm: float, digits: int = 0, *, doubt: float | None = None) -> str:
    return amount(size_gmm, "gmm", digits, doubt=doubt)


def millimetres(length_mm: float, *, doubt: float | None = None) -> str:
    return amount(length_mm, "mm", doubt=doubt)


def per_gram_mm(reading: float, unit: str = "", digits: int = 3) -> str:
    symbol, size = terms().unit("gmm")
    return " ".join(filter(None, [figure(reading * size, digits), unit, "per", symbol]))


def plus_minus_g(mass_g: float, doubt_g: float) -> str:
    symbol, size = terms().unit("g")
    return f"{plus_minus(mass_g / size, doubt_g / size)} {symbol}"


def with_doubt_gmm(size_gmm: float, doubt_gmm: float) -> str:
    symbol, size = terms().unit("gmm")
    value, doubt = size_gmm / size, doubt_gmm / size
    return f"{within(value, doubt)} {plus_minus(value, doubt)} {symbol}"


def under_gmm(bound_gmm: float) -> str:
    symbol, size = terms().unit("gmm")
    return f"under {rounded_up(bound_gmm / size)} {symbol}"


def position(angle_deg: float, plane: str = "", decimals: int | None = 1) -> str:
    """A place on the dial in the job's terms: `75°`, `2:30`, `hole 3` or `hole 3 + 15°`."""
    if terms().positions == "clock":
        hours, minutes = divmod(round(angle_deg / DEG_PER_CLOCK_MINUTE), 60)
        return f"{hours % 12 or 12}:{minutes:02d}"
    if not (holes_deg := _shown_holes_deg(plane)):
        return degrees(angle_deg, decimals)
    number, nearest = min(holes_deg.items(), key=lambda hole: degrees_apart(hole[1], angle_deg))
    beside_deg = round((angle_deg - nearest + 180) % 360 - 180, 1 if decimals is None else decimals)
    offset = f" {'+' if beside_deg > 0 else '−'} {abs(beside_deg):g}°" if beside_deg else ""
    return f"hole {number}{offset}"


def dial_marks(plane: str) -> dict[float, str]:
    """The labels round a dial, by their angle. Empty if it is in degrees."""
    if terms().positions == "clock":
        return {30.0 * hour: str(hour or 12) for hour in range(12)}
    holes_deg = _shown_holes_deg(plane)
    every = math.ceil(len(holes_deg) / _MOST_MARKS) or 1
    return {place: f"#{number}" for number, place in list(holes_deg.items())[::every]}


def _shown_holes_deg(plane: str) -> dict[int, float]:
    """Return the angle of each hole by its number, or nothing if places are not shown as holes."""
    chosen = terms()
    return chosen.holes_deg.get(plane, NO_HOLES).by_number() if chosen.positions == "holes" else {}


def position_within(angle_deg: float, doubt_deg: float, plane: str) -> str:
    return position(angle_deg, plane, angle_decimals(doubt_deg))


def degrees(angle_deg: float, decimals: int | None = 1) -> str:
    """An angle on the dial; 359.99 shows as 0.0°, never as 360.0°. With None, as it was typed."""
    if decimals is None:
        return f"{angle_deg:g}°"
    return f"{round(angle_deg, decimals) % 360:.{decimals}f}°"


def within(value: float, doubt: float) -> str:
    """A value to the last place that its ± warrants. With no doubt, to three digits."""
    return f"{value:.{decimals_within(value, doubt)}f}" if doubt else figure(value)


def plus_minus(value: float, doubt: float) -> str:
    """The ± of that value, rounded up to the same place."""
    return f"±{rounded_up(doubt, decimals_within(value, doubt))}" if doubt else "±0"


def degrees_within(angle_deg: float, doubt_deg: float) -> str:
    return degrees(angle_deg, angle_decimals(doubt_deg))


def plus_minus_deg(doubt_deg: float) -> str:
    return f"±{rounded_up(doubt_deg, angle_decimals(doubt_deg))}°"


def rounded_up(bound: float, decimals: int | None = None) -> str:
    """A bound that stays one. By default it has the digits of a ±."""
    if decimals is None:
        decimals = decimals_within(bound, bound) if bound else 0
    # The factor keeps 0.30000000000000004 from becoming 0.4.
    return f"{math.ceil(bound * 10**decimals * (1 - 1e-9)) / 10**decimals:.{decimals}f}"
