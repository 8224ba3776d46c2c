"""Labelled lines."""

from textual.app import ComposeResult
from textual.containers import Horizontal

from analysis.report.verdict_rows import Rows
from tui.shell import Text


def section(title: str, rows: Rows) -> ComposeResult:
    """Nothing at all if there are no rows."""
    if title and rows:
        yield Text(title, classes="section")
    for label, value in rows:
        yield Horizontal(Text(label, classes="label"), Text(value, classes="value"), classes="row")
