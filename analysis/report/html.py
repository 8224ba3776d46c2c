"""A document as one self-contained page."""

import base64
import io
from importlib.resources import files

import jinja2
from matplotlib.figure import Figure

from analysis.report.blocks import Document


def _as_data(figure: Figure) -> str:
    # As an image, with its letters drawn as shapes: nothing in it can run or needs a font.
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()


def render(document: Document) -> bytes:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = files("analysis.report").joinpath("report.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document, as_data=_as_data).encode()
