"""Plain text: safe to show, and lined up."""

import re
from collections.abc import Sequence


def harmless(text: str) -> str:
    """Without control characters, so that a name from a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def lined_up(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Labels to the left, figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        (indent + "  ".join([label.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])).rstrip()
        for label, *rest in rows
    )
