"""The figures of a four-bar or a slider-crank, with a column for each link."""

from typing import Any, Literal

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.containers import Grid
from textual.widgets import Input

from analysis import InputError
from analysis.errors import concerning
from analysis.linkage import Link, Linkage
from analysis.linkage.linkage import chain_of
from analysis.typed_quantity import parse_quantity, parse_share, unit_of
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
        self._opened: Linkage | None = None

    def can_hold(self, linkage: Linkage) -> bool:
        links: list[Link | None] = [getattr(linkage, name) for name in _LINKS[self.kind]]
        return linkage.kind == self.kind and not any(
            link is None or link.big_end_kg or link.offset_mm for link in links
        )

    def fill(self, linkage: Linkage) -> None:
        """What has no field here, such as loads and friction, stays as the file has it."""
        self._opened = linkage
        centres = {part.name: 1000 * part.centre_m for part in chain_of(linkage).parts}
        for field in self.query(Input):
            link, _, key = (field.id or "").rpartition("-")
            if key in ("along", "left"):
                value = centres[link].real if key == "along" else centres[link].imag
            else:
                value = getattr(getattr(linkage, link) if link else linkage, key)
            if key == "offset_mm":
                value = value or 0
            field.value = f"{value:.10g}" if isinstance(value, int | float) else value or ""

    def compose(self) -> ComposeResult:
        four_bar, links = self.kind == "four-bar", _LINKS[self.kind]
        for key, label, text, hint in (
            ("speed_rpm", "Speed, rpm", "480" if four_bar else "900", ""),
            ("ground_mm", "Ground, mm", "300", "pivot to pivot")
            if four_bar
            else ("offset_mm", "Offset, mm", "0", "of the guide"),
            ("share", "Share", "", "as 2/3 or 50%"),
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
                if text := field.value.strip():
                    share = key == "share"
                    values[key] = parse_share(text) if share else parse_quantity(text, _unit(key))
                elif key.endswith(("share", "radius_mm")):
                    values[key] = None
                else:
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
                if keys.get("counterweight_radius_mm"):
                    keys["counterweight_mass_kg"] = None
                values[link] = replace(getattr(self._opened, link, Link()), **keys)
        if self._opened is None:
            return Linkage(kind=self.kind, **values)
        if values["share"] is not None:
            values["balance"] = "partial"
        return replace(self._opened, **values)
