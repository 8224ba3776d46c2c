"""What stands between the numbers of a text table."""

import re
from collections.abc import Sequence

from analysis.files.logs.column_names import is_unit_cell
from analysis.files.logs.sheet import Refusal
from analysis.files.logs.text import cells
from analysis.files.logs.text.cells import LABELS, Decimal
from analysis.signals.columns import option

_DELIMITERS = ("\t", ";", "|", ", ", ",", " ")
# No program writes a whole number as 05 or -0, or with an exponent.
_FRACTION = re.compile(r"\d,0\d|-0,\d|\d,\d+[eE][+-]?\d")


def shows_fractions(rows: Sequence[str]) -> bool:
    """Whether commas are sure to stand inside the numbers."""
    text = "\n".join(cells.unstamped(row, ",")[1] for row in rows)
    return "." not in text and bool(_FRACTION.search(text))


def likeliest_delimiter(sample: list[str], lines: Sequence[str], decimal: Decimal | None) -> str:
    """The one that puts most digits into cells that are numbers."""

    def digits(delimiter: str) -> int:
        return sum(
            sum(map(str.isdigit, cell))
            for line in sample
            for cell in cells.split(line, delimiter)
            if cells.kind(cell) in ("number", "clock")
        )

    text = "\n".join(sample).replace(" -> ", "")
    present = [d for d in _DELIMITERS if 2 * text.count(d) >= len(sample)]
    # Commas may stand inside the numbers and, with a space after them, between them.
    if ", " in present and ("." in text or decimal == "point" or not re.search(r"\d,\d", text)):
        present.remove(", ")
    present += [LABELS] * bool(re.search(r"[^\W\d][)\]\"]? *[:=]", text))
    scores = {d: digits(d) if len(present) > 1 else 1 for d in present or ["\t"]}
    if scores.get(LABELS) == max(scores.values()):
        return LABELS
    best = next(d for d, score in scores.items() if score >= 0.97 * max(scores.values()))
    if best == "," and _is_one_column(sample, lines, decimal):
        return "\t"
    return best


def _is_one_column(sample: list[str], lines: Sequence[str], decimal: Decimal | None) -> bool:
    """Whether `12,5` on each line is one number, not two."""
    tails = [cells.unstamped(line, ",")[1].strip() for line in sample]
    split = [found for tail in tails if (found := re.fullmatch(r"-?\d+,(\d+)([eE].*)?", tail))]
    if 2 * len(split) < len(sample):
        return False
    if decimal is not None:
        return decimal == "comma"
    fractions = [found[1] for found in split]
    first = next(index for index, line in enumerate(lines) if re.match(r"\s*-?\d", line))
    header = next((line for line in reversed(lines[:first]) if line.strip()), "")
    second = header.partition(",")[2]
    two_names = header.count(",") == 1 and not is_unit_cell(second.strip() or "?")
    # With a space, the comma may be part of one name: `Probe, left`.
    if two_names and second[:1].isalpha():
        return False
    if any(re.match(r"0\d", f) for f in fractions) or any(t.startswith("-0,") for t in tails):
        return True
    if two_names:
        return False
    if len(set(fractions)) <= 2 or len({len(f) for f in fractions}) > 1 or len(fractions[0]) > 1:
        # A long fraction with no leading zero in the whole sample is a column of its own.
        return any(re.fullmatch(r"\s*-?\d+,0\d+\s*", line) for line in lines[first:])
    raise Refusal(
        f"{split[0][0]!r} could be one number or two. Give {option('decimal')} comma for one, or "
        f"{option('decimal')} point for two."
    )
