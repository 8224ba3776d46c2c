"""The answer, plane by plane."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar

from msgspec.structs import replace
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Static, TabbedContent, TabPane

from analysis.files import load_recordings
from analysis.files.job import job_file
from analysis.files.job_folder import JobFolder, report_file
from analysis.quantities import gram_mm, millimetres, position
from analysis.report import write_report
from analysis.report.summary import PlaneSummary, plane_summaries, rotor_rows
from analysis.report.verdict_rows import Rows, evidence_rows, verdict_row
from analysis.report.wording import STRIPPED, amount_text, sense_text
from analysis.rotor import Job, Solution
from analysis.rotor.history import with_changes
from analysis.rotor.job import terms_of
from analysis.rotor.solution import plane_result
from analysis.rotor.solver import solve_so_far
from analysis.rotor.words.figures import in_a_row
from analysis.vectors import angle_of
from analysis.workshop import shown_in
from tui.screens.balance.details import DetailsForm
from tui.screens.balance.dialogs import PlacesDialog
from tui.screens.balance.runs import RunsScreen, UndoDialog
from tui.screens.calibration.dialogs import SaveProfileDialog
from tui.screens.calibration.series import NextRotorDialog
from tui.shell import HOLDS_KEYS, Page, StartJob, Text, section
from tui.text.jobs import job_title
from tui.text.panels import panels
from tui.text.runs import readings_of
from tui.widgets.dial import ADD, REMOVE, TRIAL, Dial
from tui.widgets.fit_plot import FitPlot
from tui.widgets.plane_panels import PlanePanels


def _checks_residual(job: Job) -> int | None:
    """Return at how many places the job has its residual checked, unless that was skipped."""
    return None if any(skip.step == "residual" for skip in job.skips) else job.residual_places


class ResultScreen(Page[str]):
    """Where a procedure holds the job, its answer may be an action for the run screen to take."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "turn(1)", show=False, priority=True),
        Binding("left", "turn(-1)", show=False, priority=True),
        Binding("down", "scroll_text(3)", show=False, priority=True),
        Binding("up", "scroll_text(-3)", show=False, priority=True),
        Binding("p", "report('pdf')", "Certificate"),
        Binding("w", "working", "Working"),
        Binding("x", "next_rotor", "Next rotor"),
        Binding("l", "runs", "Runs"),
        Binding("z,ctrl+z", "undo", "Undo", key_display="z"),
        Binding("f", "details", "Details"),
        Binding("h", "report('html')", show=False),
        Binding("c", "profile", show=False),
        Binding("r", "residual", show=False),
    ]

    def __init__(
        self,
        job: Job,
        solution: Solution,
        path: Path,
        hidden_gmm: Sequence[tuple[complex, complex]] | None = None,
        save: Callable[[Job], None] | None = None,
        *,
        working: bool = False,
    ) -> None:
        """`save` stores a changed job, where a procedure holds its folder.

        `hidden_gmm` is what each plane of a simulated rotor truly had, and what it has now.
        """
        super().__init__()
        self._save, self._led = save or self._save_alone, save is not None
        self.terms, self._working = terms_of(job), working
        self.job, self.solution = job, solution
        self._path, self._hidden = job_file(path), hidden_gmm
        self.heading = f"{job_title(job)} · result" + " · simulated" * solution.simulated

    def body(self) -> ComposeResult:
        remove_only = self.job.fitting.remove_only
        if grade := self.solution.grade:
            yield Text("{}: {}".format(*verdict_row(grade)), id="verdict", classes=grade.verdict)
        summaries = plane_summaries(self.solution, remove_only=remove_only)
        with TabbedContent(initial="working-0" if self._working and summaries else "planes"):
            with TabPane("What to do", id="planes"):
                shown = panels(with_changes(self.job), self.solution)
                yield PlanePanels(len(shown), shown)
                yield from self._notes()
            for index, plane in enumerate(summaries):
                title = Content(f"Working {plane.plane}")
                with TabPane(title, id=f"working-{index}"), Horizontal():
                    with Vertical(classes="face"):
                        sense = plane.setup.angles if plane.setup else self.job.angles
                        yield Dial(sense, plane.correction, self._trials_deg(plane), remove_only)
                        legend = (
                            ("●", ADD),
                            " add  ",
                            ("○", REMOVE),
                            " remove  ",
                            ("T", TRIAL),
                            " trial",
                        )
                        yield Static(Content.assemble(*legend[2 * remove_only :]), classes="legend")
                        yield Text(sense_text(plane.setup) if plane.setup else "", classes="legend")
                    with VerticalScroll(classes="working", can_focus=False):
                        yield from self._figures(plane)
            with TabPane("Rotor"), VerticalScroll(classes="whole", can_focus=False):
                yield from section("", rotor_rows(self.solution, remove_only=remove_only))
                yield from section(
                    "Evidence", evidence_rows(self.solution, "missing", "shown", "assumed")
                )
                yield Text("Assumed", classes="section")
                yield Text(" ".join(self.solution.assumptions))
                yield Text(f"The job is {self._path}", classes="aside")
            for setup in self.solution.setups:
                if any(row.curve for row in setup.runs):
                    with TabPane(Content(f"Fit {', '.join(setup.planes)}")):
                        yield FitPlot(setup)

    def _notes(self) -> ComposeResult:
        """The first of what stands against the answer. The working has all of it."""
        solution = self.solution
        # What a plane still lacks must not be asked for while its panel says to wait.
        waiting = [each.plane for each in solution.instructions if each.action == "nothing"]
        lacking = [p for p in solution.evidence if p.state == "missing" and solution.grade]
        missing = [
            p.message for p in lacking if p.because != "not-drilled" or p.plane not in waiting
        ]
        notes = list(dict.fromkeys([notice.message for notice in solution.warnings] + missing))
        if notes:
            more = f" ({len(notes) - 1} more under W.)" * (len(notes) > 1)
            yield Text(notes[0] + more, id="problem")
        if self._hidden is not None:
            shares = [f"{abs(left / hidden):.1%}" for hidden, left in self._hidden]
            shares = shares[: len(self.job.planes)]
            yield Text(f"The simulator knows what is really left: {in_a_row(shares)}.", id="found")

    def _trials_deg(self, plane: PlaneSummary) -> list[float]:
        runs = [self.job.runs[row.run - 1] for row in plane.setup.runs] if plane.setup else []
        weights = [weight for run in runs if run.role is None for weight in run.weights]
        return [w.angle_deg for w in weights if w.plane == plane.plane and not w.permanent]

    def _figures(self, plane: PlaneSummary) -> ComposeResult:
        c = plane.correction
        sure = c is not None and c.mirror_angle_deg is None
        action = plane_result(self.solution, plane.plane).instruction.action
        answer = "answer" if sure or action == "nothing" else "answer doubtful"
        yield Text(f"Now: {plane.now}", classes=answer)
        for piece in self.solution.evidence:
            if piece.plane == plane.plane and piece.state == "missing":
                yield Text(piece.message, classes="warning")
        if c is not None:
            yield Text("The whole correction", classes="section")
        if plane.headline != plane.now:
            yield Text(plane.headline)
        yield Text(plane.alternative)
        yield Text(
            f"at radius {millimetres(c.radius_mm)}, {STRIPPED}" if c else "", classes="scope"
        )
        for notice in self.solution.warnings + self.solution.hints:
            if notice.plane in (None, plane.plane):
                yield Text(notice.message, classes="warning")
        yield from section("", plane.figures)
        if self._hidden is not None:
            yield from section("The simulator's secret", self._reveal(plane.plane, self._hidden))
        yield from section("Ways to fit it", plane.placing)
        yield from section("Readings", plane.readings)
        yield from section("Working", plane.working)

    def _reveal(self, name: str, hidden_gmm: Sequence[tuple[complex, complex]]) -> Rows:
        hidden, left = hidden_gmm[self.job.planes.index(self.job.plane(name))]
        work = plane_result(self.solution, name).work
        return [
            ("Hidden", f"{gram_mm(abs(hidden), 4)} at {position(angle_of(hidden), name)}"),
            ("Your answer", amount_text(work.as_found, name) if work and work.as_found else "none"),
            ("Left on it", f"{gram_mm(abs(left), 2)}, {abs(left / hidden):.1%}"),
        ]

    def action_turn(self, by: int) -> None:
        tabs = self.query_one(TabbedContent)
        names = [pane.id or "" for pane in self.query(TabPane)]
        tabs.active = names[(names.index(tabs.active) + by) % len(names)]

    def action_working(self) -> None:
        tabs = self.query_one(TabbedContent)
        shows = tabs.active == "planes" and self.query("#working-0")
        tabs.active = "working-0" if shows else "planes"

    @work
    async def action_runs(self) -> None:
        if self._led:
            self.dismiss("runs")
            return
        suspects = [number for setup in self.solution.setups for number in setup.suspect_runs]
        with shown_in(self.terms):
            runs = RunsScreen(self.job, readings_of(self.solution), suspects, led=False)
        if isinstance(job := await self.app.push_screen_wait(runs), Job):
            self._change(job)

    @work
    async def action_undo(self) -> None:
        if self._led:
            self.dismiss("undo")
            return
        with self.app.complaining():
            with JobFolder(self._path) as folder:
                earlier = folder.undone()
            if earlier is None:
                self.notify("There is nothing to undo.")
            elif await self.app.push_screen_wait(UndoDialog(self.job, earlier)):
                self._change(earlier, undo=True)

    def action_scroll_text(self, rows: int) -> None:
        pane = self.query_one(TabbedContent).active_pane
        for text in pane.query(VerticalScroll) if pane else ():
            text.scroll_relative(y=rows, animate=False)

    @work
    async def action_details(self) -> None:
        if job := await self.app.push_screen_wait(DetailsForm(self.job)):
            self._change(job)

    @work
    async def action_profile(self) -> None:
        if name := await self.app.push_screen_wait(SaveProfileDialog(self.job, self.solution)):
            await self._lead_on(name)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "residual":
            return self._led and not _checks_residual(self.job)
        if action == "runs":
            return bool(self.job.runs)
        return action != "next_rotor" or bool(self.solution.setups)

    @work
    async def action_residual(self) -> None:
        if places := await self.app.push_screen_wait(PlacesDialog()):
            skips = tuple(skip for skip in self.job.skips if skip.step != "residual")
            self._change(replace(self.job, residual_places=places, skips=skips))

    @work
    async def action_next_rotor(self) -> None:
        """A first rotor has no profile yet, and gives one."""
        if self.job.profile:
            await self._lead_on(self.job.profile.name)
        else:
            self.action_profile()

    async def _lead_on(self, profile: str) -> None:
        with self.app.complaining():
            dialog = NextRotorDialog(profile, self.job.rotor.serial)
            if job := await self.app.push_screen_wait(dialog):
                self.post_message(StartJob(job))

    def _save_alone(self, job: Job) -> None:
        with JobFolder(self._path) as folder:
            folder.save(job)

    @work(thread=True, group=HOLDS_KEYS)
    def _change(self, job: Job, *, undo: bool = False) -> None:
        with self.app.complaining(), self.app.watching_reports(self._path):
            # Solved first, so that a setting that cannot work is not stored.
            solution = solve_so_far(job, load_recordings(job, self._path))
            if undo:
                with JobFolder(self._path) as folder:
                    folder.undo()
            else:
                self._save(job)
            goes_on = self._led and _checks_residual(job) not in (None, _checks_residual(self.job))
            self.job, self.solution, self.terms = job, solution, terms_of(job)
            if goes_on:
                self.app.call_from_thread(self.dismiss)
            else:
                self.app.call_from_thread(self.refresh, recompose=True)

    @work(thread=True, exclusive=True, group="report")
    def action_report(self, ending: str) -> None:
        out = report_file(self._path, ending)
        self.notify("Writing the report…", timeout=2)
        with self.app.complaining():
            recordings = load_recordings(self.job, self._path)
            self.app.wrote(out, write_report(out, self.job, self.solution, recordings))
