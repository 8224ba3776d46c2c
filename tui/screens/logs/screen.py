"""Open a log, see it, and attach it to a job as a run."""

import asyncio
import itertools
import os
from pathlib import Path
from typing import ClassVar

from msgspec.structs import replace
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content

from analysis import InputError
from analysis.errors import spelling
from analysis.files import load_job
from analysis.files.attach import attach, runs_beside
from analysis.files.job import job_file
from analysis.files.job_folder import JobFolder
from analysis.files.logs.builder import Log
from analysis.files.logs.reader import LogFile
from analysis.rotor import Run
from analysis.rotor.job import Sense
from analysis.signals.columns import Columns
from analysis.signals.inspection.inspect import Survey, survey
from tui.job_folders import recent_jobs
from tui.screens.balance.dialogs import SenseDialog
from tui.screens.choose import ChooseDialog
from tui.screens.logs.dialogs import FIELD_NAMES, ColumnsDialog, RunDialog, file_dialog
from tui.shell import Page, Text
from tui.text import log as words
from tui.text.plain import harmless
from tui.widgets.log_plot import LogPlot, View, plot_lines

_VIEWS: tuple[View, ...] = ("waveform", "spectrum", "bode")


class LogScreen(Page[None]):
    heading = "log"
    DEFAULT_CSS = """
    LogScreen #summary { height: auto; max-height: 35%; padding: 0 1; }
    LogScreen #source { text-style: bold; }
    LogScreen #figures { color: $text-success; }
    LogScreen #cautions { color: $text-warning; }
    LogScreen #columns { color: $text-muted; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o", "open", "Open"),
        Binding("c", "columns", "Columns"),
        Binding("v", "view", "View"),
        Binding("n", "channel", "Next channel"),
        Binding("a", "attach", "Attach"),
        Binding("p", "save", "Save plots"),
    ]

    def __init__(self, path: Path | None = None, columns: Columns | None = None) -> None:
        """With no path, it asks for one."""
        super().__init__()
        self._folder = path.parent if path else Path.cwd()
        self._path, self._columns = path, columns or Columns()
        self._survey: Survey | None = None
        self._sensor = 0
        self._view: View = "waveform"

    def body(self) -> ComposeResult:
        with VerticalScroll(id="summary"):
            yield Text(id="source")
            yield Text(id="figures")
            yield Text(id="cautions")
            yield Text(id="columns")
        yield LogPlot()

    def on_mount(self) -> None:
        self._show("Press O to open a log.")
        if self._path is None:
            self.action_open()
        else:
            self.run_worker(self._read(self._path), exclusive=True)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "channel":
            return self._survey is not None and len(self._survey.result.channels) > 1
        if action == "columns":
            return self._path is not None
        return self._survey is not None or action not in ("view", "attach", "save")

    def _show(self, source: str, figures: str = "", cautions: str = "", columns: str = "") -> None:
        texts = (source, figures, cautions, columns)
        for widget, text in zip(self.query("#summary Text").results(Text), texts, strict=True):
            widget.show(text)
            widget.display = bool(text)
        self.query_one(LogPlot).display = self._survey is not None
        self.refresh_bindings()

    @work(exclusive=True)
    async def action_open(self) -> None:
        while answer := await self.app.push_screen_wait(await file_dialog(self.app, self._folder)):
            path = self._folder / os.path.expanduser(answer)  # noqa: PTH111
            if not os.path.isdir(path):  # noqa: PTH112
                # The runs of one job come from one logger, so the columns stay as they were set.
                if path.parent != (self._path or path).parent:
                    self._columns = Columns()
                self._path, self._folder = path, path.parent
                await self._read(path)
                return
            self._folder = path.resolve()

    @work(exclusive=True)
    async def action_columns(self) -> None:
        columns = await self.app.push_screen_wait(ColumnsDialog(self._columns))
        if columns is not None and self._path is not None:
            self._columns = columns
            await self._read(self._path)

    async def _read(self, path: Path) -> None:
        with spelling(FIELD_NAMES):
            await self._load(path)

    async def _load(self, path: Path) -> None:
        self._survey = None
        self._show(f"Reading {path.name} ...")
        try:
            file = await asyncio.to_thread(LogFile, path, self._columns)
            if len(file.parts) > 1:
                choices = [(str(part), file.label(part)) for part in file.parts]
                dialog = ChooseDialog("Which record?", choices, "Or press Tab and type its number:")
                part = await self.app.push_screen_wait(dialog)
                if part is None:
                    self._show("Press O to open a log.")
                    return
                self._path = path = path.with_name(f"{path.name}#{part.replace('/', '')}")
                file.choose(part)
            log = await asyncio.to_thread(file.log, file.parts[0], path.parent)
            self._survey = await asyncio.to_thread(survey, log.recording)
        except InputError as error:
            self._show(path.name, cautions=f"{error}\nC sets the columns; O opens another log.")
            return
        self._sensor = 0
        self._view = "bode" if self._survey.result.motion == "sweep" else "waveform"
        self._summarise(path, log, self._survey)
        self._draw()

    def _summarise(self, path: Path, log: Log, seen: Survey) -> None:
        result = seen.result
        figures = [f"Speed {words.speed_text(result)}. {words.amplitude_heading(result)}:"]
        figures += [f"{c.name}  {words.vector_text(result, c)}" for c in result.channels]
        details = [f"Resonance  {line}" for line in words.resonance_lines(result)]
        details += words.diagnosis_lines(result)
        details += [*words.column_lines(log.columns), *log.notes]
        details += [f"{c.name}  {words.rest_text(c)}" for c in result.channels]
        if self._columns != Columns():
            details.insert(0, "Read as set under Columns.")
        self._show(
            f"{path.name}: {words.samples_text(result)}",
            "\n".join(figures),
            "\n".join(f"Warning: {warning.message}" for warning in result.warnings),
            "\n".join(details),
        )

    @work(exclusive=True, group="draw")
    async def _draw(self) -> None:
        if (seen := self._survey) is not None:
            name = seen.result.channels[self._sensor].name
            title, lines = await asyncio.to_thread(plot_lines, seen, self._sensor, self._view)
            plot = self.query_one(LogPlot)
            plot.border_title = Content(harmless(f"{name}: {title}"))
            plot.show(lines)

    def action_view(self) -> None:
        self._view = _VIEWS[(_VIEWS.index(self._view) + 1) % len(_VIEWS)]
        self._draw()

    def action_channel(self) -> None:
        if self._survey is not None:
            self._sensor = (self._sensor + 1) % len(self._survey.result.channels)
            self._draw()

    @work(exclusive=True, group="save")
    async def action_save(self) -> None:
        if self._survey is not None and self._path is not None:
            with self.app.complaining():
                file = await asyncio.to_thread(_save_plots, self._survey, self._path)
                self.notify(harmless(f"Saved as {file}"), markup=False)

    @work(exclusive=True)
    async def action_attach(self) -> None:
        seen, ask = self._survey, self.app.push_screen_wait
        choices = [(str(file), file.parent.name) for file in recent_jobs()[:200]]
        heading = "Attach to which job? For a new one, press D on the first screen instead."
        prompt = "Or press Tab and type a job's path:" if choices else "Type the job's path:"
        dialog = ChooseDialog(heading, choices, prompt)
        if seen is None or not (answer := await ask(dialog)):
            return
        path = Path(os.path.expanduser(answer))  # noqa: PTH111
        try:
            job = load_job(path)
            if (run := await ask(RunDialog(job))) is None:
                return
            sense = None
            if seen.result.channels[0].phase_deg is not None and not runs_beside(job, run.measures):
                # With phase, a wrong sense mirrors the correction.
                question = "How does the dial run, with the rotor mounted as in this log?"
                if (
                    sense := await ask(SenseDialog(question, None, job, job_file(path).parent))
                ) is None:
                    return
            file = await asyncio.to_thread(_attach, path, run, sense, seen, str(self._path))
        except InputError as error:
            self.app.complain(error)
            return
        message = f"Attached as run {len(job.runs) + 1} of {file}. Open the job for its result."
        self.notify(harmless(message), markup=False, timeout=8)


def _attach(path: Path, run: Run, sense: Sense | None, seen: Survey, source: str) -> Path:
    with JobFolder(path) as folder:
        attach(folder, run, seen.recording, source)
        job = folder.job
        if sense is not None and (run.measures or len(job.planes) == 1):
            name = run.measures or job.planes[0].name
            planes = tuple(replace(p, angles=sense) if p.name == name else p for p in job.planes)
            folder.save(replace(job, planes=planes))
        elif sense is not None:
            planes = tuple(replace(p, angles=p.angles and sense) for p in job.planes)
            folder.save(replace(job, angles=sense, planes=planes))
        return folder.file


def _save_plots(seen: Survey, log: Path) -> Path:
    from analysis.report.plots.figure import save_figure
    from analysis.report.plots.log import log_figure

    names = (f"{log.stem}{f'-{number}' * (number > 1)}.png" for number in itertools.count(1))
    file = next(log.with_name(name) for name in names if not log.with_name(name).exists())
    save_figure(log_figure(seen, log.name), file)
    return file
