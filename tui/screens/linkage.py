"""Type a four-bar or a slider-crank, and watch its counterweights and curves change."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Input
from textual_plot import HiResMode, PlotWidget

from analysis import InputError
from analysis.errors import spelling
from analysis.files.linkage import save_linkage
from analysis.linkage import Forces
from analysis.linkage.analysis import study
from analysis.vectors import Floats
from tui.shell import Text
from tui.text import linkage as words
from tui.text.plain import lined_up
from tui.widgets.leaving import FormPage
from tui.widgets.linkage_form import LinkageForm

_BEFORE, _AFTER = "#8b949e", "#6cb6ff"
_CURVES: tuple[tuple[str, Callable[[Forces], Floats]], ...] = (
    ("Shaking force, N", lambda state: np.abs(state.shaking_force_n)),
    ("Shaking moment, N·m", lambda state: state.shaking_moment_nm),
    ("Torque, N·m", lambda state: state.torque_nm),
    ("Force on the crank's bearing, N", lambda state: np.abs(state.reactions_n["frame-crank"])),
)
# The form's words for the file's keys.
_FIELD_NAMES = {
    "counterweight": "a weight radius",
    "counterweight_radius_mm": "a weight radius",
    "partial": "type a share",
    "or none": "",
}


class LinkageScreen(FormPage[None]):
    heading = "Mechanism"
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "kind", "Other mechanism"),
        Binding("f3", "curve", "Next curve"),
        Binding("ctrl+s", "save", "Save as a file"),
        Binding("down", "row(1)", show=False, priority=True),
        Binding("up", "row(-1)", show=False, priority=True),
        Binding("enter", "app.focus_next", show=False, priority=True),
    ]
    DEFAULT_CSS = """
    LinkageScreen {
        #entry { width: 43; padding-left: 1; }
        #kind { text-style: bold; color: $text-primary; }
        #weights { margin-top: 1; color: $text-success; text-style: bold; }
        #weights.wrong { color: $text-error; text-style: none; }
        #cautions { color: $text-warning; }
        #working { color: $text-muted; margin-top: 1; }
        #peaks { padding-left: 1; text-wrap: nowrap; }
        PlotWidget { height: 1fr; border: round $panel-lighten-2; border-title-color: $text; }
        PlotWidget { border-subtitle-color: $text-muted; }
        PlotWidget > .plot--axis { color: $panel-lighten-3; }
        PlotWidget > .plot--tick { color: $foreground-darken-3; text-style: none; }
    }
    """

    def __init__(self) -> None:
        super().__init__()
        self._forms = [LinkageForm("four-bar"), LinkageForm("slider-crank")]
        self._plot = PlotWidget(allow_pan_and_zoom=False)
        self._curve = 0
        self._states: tuple[Forces, ...] = ()
        self._stale = False

    def body(self) -> ComposeResult:
        with Horizontal():
            with VerticalScroll(id="entry", can_focus=False):
                yield Text(id="kind")
                yield from self._forms
                yield Text(id="weights")
                yield Text(id="cautions")
                yield Text(id="working")
            with Vertical():
                yield self._plot
                yield Text(id="peaks")

    def on_mount(self) -> None:
        self._plot.can_focus = False
        self._plot.margin_left, self._plot.margin_top, self._plot.margin_bottom = 7, 1, 2
        self._plot.border_subtitle = f"[{_BEFORE}]before[/] [{_AFTER}]after[/], by crank angle"
        self._forms[1].display = False
        self._solve()

    def on_input_changed(self) -> None:
        # A burst of keys is solved once.
        if not self._stale:
            self._stale = True
            self.set_timer(0.03, self._solve)

    def action_kind(self) -> None:
        self._forms.reverse()
        self._forms[0].display, self._forms[1].display = True, False
        self.set_focus(self._forms[0].query(Input).first())
        self._solve()

    def action_curve(self) -> None:
        self._curve = (self._curve + 1) % len(_CURVES)
        self._draw()

    def action_row(self, step: int) -> None:
        """To the nearest field above or below."""
        if self.focused is not None:
            x, y = self.focused.region.offset
            beyond = [f for f in self._forms[0].query(Input) if (f.region.y - y) * step > 0]
            if beyond:
                self.set_focus(
                    min(beyond, key=lambda f: (abs(f.region.y - y), abs(f.region.x - x)))
                )

    def action_save(self) -> None:
        kind = self._forms[0].kind
        names = (Path(f"{kind}-{number}.toml") for number in itertools.count(1))
        path = next(name for name in names if not name.exists())
        try:
            save_linkage(path, self._forms[0].linkage())
        except InputError as error:
            self.app.complain(error)
        else:
            self.mark_saved()
            self.notify(f"Saved {path.resolve()} for `rotorbal linkage`.", markup=False)

    def _solve(self) -> None:
        self._stale = False
        texts = dict.fromkeys(("weights", "cautions", "working", "peaks"), "")
        texts["kind"] = self._forms[0].kind.capitalize()
        try:
            with spelling(_FIELD_NAMES):
                result, before, after = study(self._forms[0].linkage())
        except InputError as error:
            # No old answer may stand beside new figures.
            self._states, texts["weights"] = (), str(error)
        else:
            self._states = (before, after)
            weights = map(words.weight_text, result.counterweights)
            texts["weights"] = "\n".join([words.balance_text(result), *weights])
            texts["cautions"] = "\n".join(warning.message for warning in result.warnings)
            texts["working"] = "\n".join(result.working)
            rows = [
                (label.removeprefix("Peak ").removeprefix("at "), *figures)
                for label, *figures in words.turn_rows(result.before, result.after)
                if label.startswith("Peak") and "power" not in label
            ]
            texts["peaks"] = lined_up([("Peak", "Before", "After"), *rows])
        for name, text in texts.items():
            self.query_one(f"#{name}", Text).show(text)
        self.query_one("#weights").set_class(not self._states, "wrong")
        self._draw()

    def _draw(self) -> None:
        self._plot.border_title, curve = _CURVES[self._curve]
        self._plot.clear()
        curves = [curve(state)[::15] for state in self._states]
        low = min((float(values.min()) for values in curves), default=0)
        high = max((float(values.max()) for values in curves), default=0)
        self._plot.set_xlimits(0, 360)
        self._plot.set_xticks([0, 90, 180, 270, 360])
        pad = 0.06 * (high - low) if high - low > 1e-6 else 1
        self._plot.set_ylimits(min(0, low - pad), max(0, high + pad))
        for state, values, colour in zip(self._states, curves, (_BEFORE, _AFTER), strict=False):
            self._plot.plot(state.angles_deg[::15], values, colour, HiResMode.BRAILLE)
