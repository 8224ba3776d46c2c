"""A document as one self-contained page."""

import base64
import io
from collections.abc import Sequence
from importlib.resources import files

import jinja2
from matplotlib.figure import Figure
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.report.blocks import Document, ReportBlock, parts_of
from analysis.report.html_text import HtmlText
from analysis.report.names import Name
from analysis.report.plots.labels import relabel
from analysis.report.stand_ins import StandIns


def _as_data(figure: Figure) -> str:
    # As an image, with its letters drawn as shapes: nothing in it can run or needs a font.
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()


def _with_key(block: ReportBlock, stand_ins: StandIns) -> ReportBlock:
    """Return the block with a caption that gives the name behind each stand-in of its figure."""
    if block.figure is None:
        return block
    drawn = relabel(block.figure, stand_ins)
    key = [
        f"In the figure, {shown} stands for {name}."
        for name, shown in stand_ins.replaced.items()
        if shown in drawn
    ]
    return replace(block, text=" ".join(filter(None, [block.text, *key])))


def render(document: Document, names: Sequence[Name]) -> tuple[bytes, list[Notice]]:
    """Return the file and no warnings, because a browser shows every name."""
    stand_ins, text = StandIns(names), HtmlText(names)
    parts = [[_with_key(block, stand_ins) for block in part] for part in parts_of(document)]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    safe = environment.filters["safe"]
    environment.filters["in_body"] = lambda plain: safe(text.in_body(plain))
    environment.filters["without_tags"] = lambda plain: safe(text.without_tags(plain))
    template = files("analysis.report").joinpath("report.html.jinja").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        document=document, parts=parts, as_data=_as_data
    )
    return page.encode(), []
