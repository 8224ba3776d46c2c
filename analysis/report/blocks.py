"""A document, apart from whether it becomes HTML or PDF."""

from typing import Literal

from matplotlib.figure import Figure
from msgspec import Struct

from analysis.report.verdict_rows import Rows


class ReportBlock(Struct, frozen=True):
    """All its text is plain: each format escapes it."""

    kind: Literal[
        "heading", "text", "good", "alert", "facts", "table", "formulas", "figure", "signature",
        "page-end",
    ]  # fmt: skip
    text: str = ""
    rows: list[list[str]] = []
    figure: Figure | None = None


class Document(Struct, frozen=True):
    title: str
    subtitle: str
    blocks: list[ReportBlock]


SIMULATED = ReportBlock("alert", "SIMULATED: these runs come from the simulator, not from a rotor.")


def parts_of(document: Document) -> list[list[ReportBlock]]:
    """Return the blocks, split at each "page-end". No part but the first is ever empty."""
    parts: list[list[ReportBlock]] = [[]]
    for block in document.blocks:
        if block.kind == "page-end":
            parts.append([])
        else:
            parts[-1].append(block)
    return [parts[0], *filter(None, parts[1:])]


def facts(rows: Rows) -> list[ReportBlock]:
    return [ReportBlock("facts", rows=[list(row) for row in rows])] if rows else []


def signature(operator: str = "") -> ReportBlock:
    """A line over each label."""
    return ReportBlock(
        "signature", rows=[["Place and date", f"Signature{operator and ': '}{operator}"]]
    )
