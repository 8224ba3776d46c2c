"""Rows of text, lined up."""

from collections.abc import Sequence


def lined_up(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Labels to the left, figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        (indent + "  ".join([label.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])).rstrip()
        for label, *rest in rows
    )
