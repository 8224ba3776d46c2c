"""The figures of a four-bar or a slider-crank, with a column for each link."""

from typing import Any, Literal

from textual.app import ComposeResult
from textual.containers import Grid
from textual.widgets import Input

from analysis import InputError
from analysis.errors import concerning
from analysis.linkage import Link, Linkage
from analysis.typed_quantity import parse_quantity, unit_of
from tui.shell import Text

Kind = Literal["four-bar", "slider-crank"]

_ROWS = {
    "length_mm": "Length, mm",
    "mass_kg": "Mass, kg",
    "along": "Centre along, mm",
    "left": "Centre left, mm",
    "inertia_kg_m2": "Inertia, kg·m²",
    "counterweight_radius_mm": "Weight radius, mm",
}
# A worked example to begin with. None is a figure that the link does not have.
_LINKS: dict[Kind, dict[str, tuple[str | None, ...]]] = {
    "four-bar": {
        "crank": ("80", "1", "40", "0", "0.0005", "60"),
        "coupler": ("280", "2", "130", "20", "0.014", ""),
        "rocker": ("200", "1.5", "100", "0", "0.005", "100"),
    },
    "slider-crank": {
        "crank": ("50", "2", "20", "0", "0.001", "60"),
        "rod": ("200", "1.2", "60", "0", "0.007", ""),
        "slider": (None, "1.5", None, None, None, None),
    },
}


def _unit(key: str) -> str:
    return "mm" if key.endswith(("along", "left")) else unit_of(key)


class LinkageForm(Grid):
    DEFAULT_CSS = """
    LinkageForm {
        grid-size: 4;
        grid-columns: 17 7 7 7;
        grid-rows: 1;
        grid-gutter: 0 1;
        height: 10;
        Input { background: $panel; }
        Input:focus { background: $primary-muted; }
        Input.wrong { background: $error; }
        .link { text-style: bold; color: $text-primary; }
        .hint { column-span: 2; color: $text-muted; }
    }
    """

    def __init__(self, kind: Kind) -> None:
        super().__init__(id=kind)
        self.kind = kind

    def compose(self) -> ComposeResult:
        four_bar, links = self.kind == "four-bar", _LINKS[self.kind]
        for key, label, text, hint in (
            ("speed_rpm", "Speed, rpm", "480" if four_bar else "900", ""),
            ("ground_mm", "Ground, mm", "300", "pivot to pivot")
            if four_bar
            else ("offset_mm", "Offset, mm", "0", "of the guide"),
            ("share", "Share, 0 to 1", "", "for crank only"),
        ):
            yield Text(label)
            yield Input(text, id=key, name=label, compact=True)
            yield Text(hint, classes="hint")
        yield Text()
        yield from (Text(link, classes="link") for link in links)
        for row, (key, label) in enumerate(_ROWS.items()):
            yield Text(label)
            for link, texts in links.items():
                if (typed := texts[row]) is None:
                    yield Text()
                else:
                    yield Input(typed, id=f"{link}-{key}", name=f"{link}: {label}", compact=True)

    def linkage(self) -> Linkage:
        """Raises InputError for what is typed wrongly, and marks a field that is no number."""
        values: dict[str, Any] = {}
        problems = []
        for field in self.query(Input):
            key, problem = field.id or "", ""
            try:
                if field.value.strip():
                    values[key] = parse_quantity(field.value, _unit(key))
                elif not key.endswith(("share", "radius_mm")):
                    problem = "type a number."
            except InputError as error:
                problem = str(error)
            field.set_class(bool(problem), "wrong")
            problems += [f"{field.name}: {problem}"] if problem else []
        if problems:
            raise InputError(problems[0])
        for link in _LINKS[self.kind]:
            keys = {key: values.pop(f"{link}-{key}") for key in _ROWS if f"{link}-{key}" in values}
            if "along" in keys:
                keys["centre_mm"] = (keys.pop("along"), keys.pop("left"))
            with concerning(link):
                values[link] = Link(**keys)
        return Linkage(kind=self.kind, **values)
