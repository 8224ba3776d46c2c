"""Type a four-bar or a slider-crank, or open any linkage, and watch it turn."""

import itertools
import os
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
from analysis.files.linkage import load_linkage, save_linkage
from analysis.linkage import Forces, Linkage
from analysis.linkage.analysis import study
from analysis.linkage.dynamics import kinematics
from analysis.linkage.linkage import sense_of
from analysis.vectors import Floats
from tui.screens.choose import linkage_dialog
from tui.shell import Text
from tui.text import linkage as words
from tui.text.plain import harmless, lined_up
from tui.widgets.leaving import FormPage, LeaveDialog
from tui.widgets.linkage_form import LinkageForm
from tui.widgets.mechanism import AFTER, BEFORE, WEIGHT, Mechanism

_CURVES: tuple[tuple[str, Callable[[Forces], Floats]], ...] = (
    ("Shaking force, N", lambda state: np.abs(state.shaking_force_n)),
    ("Shaking moment, N·m", lambda state: state.shaking_moment_nm),
    ("Torque, N·m", lambda state: state.torque_nm),
    ("Force on the crank's bearing, N", lambda state: np.abs(state.reactions_n["frame-crank"])),
    ("Rocking couple, N·m", lambda state: np.abs(state.rocking_couple_nm)),
)
# With fewer rows, the drawing and the curves take turns.
_ROWS_FOR_BOTH = 34
# An engine has more joints than there is room for.
_MOST_PEAKS = 7
# The form's words for the file's keys.
_FIELD_NAMES = {
    "counterweight": "a weight radius",
    "counterweight_radius_mm": "a weight radius",
    "partial": "type a share",
    "or none": "",
    "or swing": "",
}


class LinkageScreen(FormPage[None]):
    heading = "Mechanism"
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "kind", "Other kind"),
        Binding("f3", "curve", "Next view"),
        Binding("ctrl+o", "open", "Open"),
        Binding("ctrl+s", "save", "Save"),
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
        PlotWidget, Mechanism {
            height: 1fr;
            border: round $panel-lighten-2;
            border-title-color: $text;
            border-subtitle-color: $text-muted;
        }
        PlotWidget > .plot--axis { color: $panel-lighten-3; }
        PlotWidget > .plot--tick { color: $foreground-darken-3; text-style: none; }
    }
    """

    def __init__(self) -> None:
        super().__init__()
        self._forms = [LinkageForm("four-bar"), LinkageForm("slider-crank")]
        self._plot = PlotWidget(allow_pan_and_zoom=False)
        self._drawing = Mechanism()
        self._view = 0
        self._file: tuple[Path, Linkage] | None = None
        """One that no form can hold."""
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
                yield self._drawing
                yield self._plot
                yield Text(id="peaks")

    def on_mount(self) -> None:
        self._plot.can_focus = False
        self._plot.margin_left, self._plot.margin_top, self._plot.margin_bottom = 7, 1, 2
        self._drawing.border_title = "Its centre of mass, to scale"
        self._drawing.border_subtitle = (
            f"[{BEFORE}]o before[/] [{AFTER}]x after[/] [{WEIGHT}]● weight[/]"
        )
        self._forms[1].display = False
        self._solve()

    def on_resize(self) -> None:
        self._draw()

    def on_input_changed(self) -> None:
        # A burst of keys is solved once.
        if not self._stale:
            self._stale = True
            self.set_timer(0.03, self._solve)

    def action_kind(self) -> None:
        if self._file is None:
            self._forms.reverse()
        self._show(None)

    def _show(self, file: tuple[Path, Linkage] | None) -> None:
        self._file = file
        self._forms[0].display, self._forms[1].display = file is None, False
        self.query_one("#entry").can_focus = file is not None
        self.set_focus(self.query_one("#entry") if file else self._forms[0].query(Input).first())
        self._solve()

    def action_open(self) -> None:
        def choose(go_on: bool | None = True) -> None:
            if go_on:
                self.app.push_screen(linkage_dialog(), self._open)

        if self.unsaved:
            self.app.push_screen(LeaveDialog(), choose)
        else:
            choose()

    def _open(self, name: str | None) -> None:
        if name is None:
            return
        with self.app.complaining():
            linkage = load_linkage(path := Path(os.path.expanduser(name)))  # noqa: PTH111
            self._forms.sort(key=lambda form: not form.can_hold(linkage))
            if held := self._forms[0].can_hold(linkage):
                self._forms[0].fill(linkage)
            self.mark_saved()
            self._show(None if held else (path, linkage))

    def action_curve(self) -> None:
        self._view += 1
        self._draw()

    def action_row(self, step: int) -> None:
        """To the nearest field above or below."""
        if self._file is not None:
            self.query_one("#entry").scroll_relative(y=step)
        elif self.focused is not None:
            x, y = self.focused.region.offset
            beyond = [f for f in self._forms[0].query(Input) if (f.region.y - y) * step > 0]
            if beyond:
                self.set_focus(
                    min(beyond, key=lambda f: (abs(f.region.y - y), abs(f.region.x - x)))
                )

    def action_save(self) -> None:
        if self._file is not None:
            self.notify(f"{self._file[0]} is shown as it is saved.", markup=False)
            return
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
        if self._file is not None:
            texts["kind"] = f"{harmless(self._file[0].name)}\nEdit the file to change it."
        try:
            with spelling({} if self._file else _FIELD_NAMES):
                linkage = self._file[1] if self._file else self._forms[0].linkage()
                result, before, after = study(linkage)
        except InputError as error:
            # No old answer may stand beside new figures.
            self._states, texts["weights"] = (), str(error)
            self._drawing.show((), (), 1)
        else:
            self._states = (before, after)
            self._drawing.show(self._states, result.counterweights, sense_of(linkage))
            weights = [words.balance_text(result), *map(words.weight_text, result.counterweights)]
            texts["weights"] = "\n".join(words.fitted_lines(result, linkage) + weights)
            texts["cautions"] = "\n".join(warning.message for warning in result.warnings)
            texts["working"] = "\n".join(result.working)
            rows = [
                (label.removeprefix("Peak ").removeprefix("at "), *figures)
                for label, *figures in words.turn_rows(result.before, result.after)
                if label.startswith("Peak") and "power" not in label
            ]
            texts["peaks"] = lined_up([("Peak", "Before", "After"), *rows[:_MOST_PEAKS]])
        for name, text in texts.items():
            self.query_one(f"#{name}", Text).show(text)
        self.query_one("#weights").set_class(not self._states, "wrong")
        self._draw()

    def _draw(self) -> None:
        chain = kinematics(self._states[0])[0] if self._states else None
        offered = _CURVES if chain and chain.axial.planes_mm else _CURVES[:-1]
        both = self.size.height >= _ROWS_FOR_BOTH
        view = self._view % len(offered) if both else self._view % (len(offered) + 1) - 1
        self._drawing.display, self._plot.display = both or view < 0, view >= 0
        self._plot.border_title, curve = offered[view]
        along = "over a swing" if chain and chain.swing_deg else "by crank angle"
        self._plot.border_subtitle = f"[{BEFORE}]before[/] [{AFTER}]after[/], {along}"
        cycle_deg = chain.cycle_deg if chain else 360
        self._plot.clear()
        curves = [curve(state)[::15] for state in self._states]
        low = min((float(values.min()) for values in curves), default=0)
        high = max((float(values.max()) for values in curves), default=0)
        self._plot.set_xlimits(0, cycle_deg)
        self._plot.set_xticks(list(range(0, cycle_deg + 1, cycle_deg // 4)))
        pad = 0.06 * (high - low) if high - low > 1e-6 else 1
        self._plot.set_ylimits(min(0, low - pad), max(0, high + pad))
        for values, colour in zip(curves, (BEFORE, AFTER), strict=False):
            angles_deg = np.arange(len(values)) * cycle_deg / len(values)
            self._plot.plot(angles_deg, values, colour, HiResMode.BRAILLE)
