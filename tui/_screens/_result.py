"""The answer, plane by plane."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Static, TabbedContent, TabPane

from analysis._numbers import degrees, figure
from analysis._vectors import angle_of
from analysis.rotor import Correction, Job, Solution
from analysis.rotor._solution import SetupResult
from rig._steps import fitted_weights
from tui import _words as words
from tui._shell import Page, Text
from tui._widgets._dial import ADD, REMOVE, TRIAL, Dial


def _row(label: str, value: str) -> Horizontal:
    return Horizontal(Text(label, classes="label"), Text(value, classes="value"), classes="row")


class ResultScreen(Page[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "turn(1)", "Next plane", priority=True),
        Binding("left", "turn(-1)", show=False, priority=True),
        Binding("down", "scroll_text(3)", "More", priority=True),
        Binding("up", "scroll_text(-3)", show=False, priority=True),
    ]

    def __init__(
        self, job: Job, solution: Solution, path: Path, hidden_gmm: Sequence[complex] | None = None
    ) -> None:
        super().__init__()
        self.job, self.solution, self._path, self._hidden = job, solution, path, hidden_gmm
        self.heading = f"{job.rotor.name or 'Job'} · result" + (
            " · simulated" if solution.simulated else ""
        )

    def body(self) -> ComposeResult:
        with TabbedContent():
            for index, c in enumerate(self.solution.corrections):
                setup = next(s for s in self.solution.setups if c.plane in s.planes)
                with TabPane(Content(f"Plane {c.plane}"), id=f"plane-{index}"), Horizontal():
                    with Vertical(classes="face"):
                        yield Dial(setup.angles, c, self._trials_deg(c.plane, setup))
                        legend = (
                            ("●", ADD),
                            " add  ",
                            ("○", REMOVE),
                            " remove  ",
                            ("T", TRIAL),
                            " trial",
                        )
                        yield Static(Content.assemble(*legend), classes="legend")
                        yield Text(words.sense_text(setup), classes="legend")
                    with VerticalScroll(classes="figures", can_focus=False):
                        yield from self._figures(c, setup)

    def _trials_deg(self, plane: str, setup: SetupResult) -> list[float]:
        runs = [self.job.runs[row.run - 1] for row in setup.runs]
        return [
            weight.angle_deg
            for run in runs
            for weight in run.weights
            if run.role is None and weight.plane == plane and not weight.permanent
        ]

    def _figures(self, c: Correction, setup: SetupResult) -> ComposeResult:
        undecided = c.mirror_angle_deg is not None
        yield Text(words.add_text(c), classes="answer doubtful" if undecided else "answer")
        yield Text(words.remove_text(c))
        yield Text(f"at radius {c.radius_mm:g} mm, {words.STRIPPED}", classes="scope")
        for notice in self.solution.warnings:
            yield Text(notice.message, classes="warning")
        yield _row("Uncertainty", words.doubt_text(c))
        yield _row("Unbalance", f"{figure(c.unbalance_gmm, 4)} g·mm")
        yield _row("Stand constant", words.constant_text(c, setup))
        for check in self.solution.checks:
            if check.plane == c.plane:
                trim = next(trim for trim in self.solution.trim if trim.plane == c.plane)
                plane = self.job.plane(c.plane)
                load = plane.load_gmm(self.job.runs[check.run - 1].weights)
                total = f"{figure(abs(load) / plane.radius_mm)} g at {degrees(angle_of(load))}"
                yield _row("Fitted, in sum", total)
                yield _row("Check", words.check_text(check))
                yield _row("Trim, on top", words.trim_text(trim, check))
        if self._hidden is not None:
            yield from self._reveal(c, self._hidden)
        yield Text("Working", classes="section")
        yield _row("Method", words.method_text(setup))
        if setup.resonance_rpm:
            yield _row("Resonance", f"{setup.resonance_rpm:.0f} rpm")
        if setup.textbook is not None:
            yield Text("\n".join(words.textbook_lines(setup.textbook)))
        yield Text(f"Saved in {self._path}", classes="aside")

    def _reveal(self, c: Correction, hidden_gmm: Sequence[complex]) -> ComposeResult:
        plane = self.job.plane(c.plane)
        hidden = hidden_gmm[self.job.planes.index(plane)]
        fitted = plane.load_gmm(fitted_weights(self.job, c.plane))
        yield Text("The simulator's secret", classes="section")
        yield _row("Hidden", f"{figure(abs(hidden), 4)} g·mm at {degrees(angle_of(hidden))}")
        yield _row(
            "Your answer", f"{figure(c.unbalance_gmm, 4)} g·mm at {degrees(c.remove_angle_deg)}"
        )
        left = abs(hidden + fitted)
        yield _row("Left on it", f"{figure(left, 2)} g·mm, {left / abs(hidden):.1%}")

    def action_turn(self, by: int) -> None:
        tabs = self.query_one(TabbedContent)
        index = int(tabs.active.removeprefix("plane-")) + by
        tabs.active = f"plane-{index % len(self.solution.corrections)}"

    def action_scroll_text(self, rows: int) -> None:
        if pane := self.query_one(TabbedContent).active_pane:
            pane.query_one(VerticalScroll).scroll_relative(y=rows, animate=False)
