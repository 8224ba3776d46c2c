"""The first screen."""

from pathlib import Path
from typing import ClassVar

from msgspec.structs import replace
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from analysis.files import load_job, load_recordings
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Solution, solve
from analysis.rotor.instruct.facts import can_lead, is_planned
from calibration import profile_names
from rig.listen.settings import remember, remembered
from rig.procedure.procedure import Procedure
from rig.simulator.options import Options
from tui.job_folders import another_simulated, folder_for, recent_jobs
from tui.screens.balance.new_job import JobForm
from tui.screens.balance.result import ResultScreen
from tui.screens.balance.run import RunScreen
from tui.screens.calibration.series import NextRotorDialog
from tui.screens.choose import ChooseDialog, job_dialog, port_dialog
from tui.screens.first_run import FirstRunScreen
from tui.screens.job_list import JobListScreen
from tui.screens.listen import ListenScreen
from tui.shell import HOLDS_KEYS, Page, Text
from tui.text.plain import harmless

_SIM = "sim://"
# Each entry's key, its action, its label and what it is for.
_GROUPS = {
    "Balance a rotor": (
        ("n", "new", "New job", "on a stand behind a port"),
        ("t", "type", "Type the readings", "from a dial gauge or a vibration meter"),
        ("d", "folder", "Folder of logs", "from a data logger, one log for each run"),
        ("x", "next_rotor", "Next rotor", "of a series, once there is a profile"),
        ("s", "simulate", "Simulated stand", "learn here, with no hardware"),
    ),
    "Go back to earlier work": (
        ("r", "resume", "Resume", "no job yet"),
        ("j", "jobs", "Jobs", "list, search and export"),
        ("o", "open", "Open a job", "an earlier one, or a typed file"),
    ),
    "Set up a stand": (
        ("p", "port", "Port", "none chosen"),
        ("f", "first_run", "First run", "test a new stand, and measure its limits"),
        ("a", "any_device", "Any device", "listen to one that only prints numbers"),
        ("c", "calibration", "Calibration", "profiles, proving a stand, sensor scale"),
    ),
    "Analyse": (
        ("l", "log", "Look at a log", "see it, and attach it to a job"),
        ("m", "mechanism", "Mechanism", "counterweights for a linkage"),
    ),
}
_MENU = [entry for group in _GROUPS.values() for entry in group]


class HomeScreen(Page[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "none", show=False),
        *(Binding(key, action, show=False) for key, action, _, _ in _MENU),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, job: Path | None) -> None:
        super().__init__()
        self._first_job = job

    def body(self) -> ComposeResult:
        with VerticalScroll(id="home", can_focus=False):
            yield OptionList()
            yield Text("Press a letter, or choose with the arrows and Enter.", classes="aside")

    def on_mount(self) -> None:
        self._list()
        if self._first_job is not None:
            self._open(self._first_job)

    def on_screen_resume(self) -> None:
        self._list()

    @property
    def _real_port(self) -> str | None:
        return None if (self.app.port or _SIM).startswith(_SIM) else self.app.port

    def _list(self) -> None:
        latest = next(iter(recent_jobs()), None)
        port = self._real_port
        now = {
            "new": port and f"on the stand at {port}",
            "resume": latest and latest.parent.name,
            "port": self.app.port,
        }
        menu = self.query_one(OptionList)
        was = menu.highlighted
        lacking = {"resume": not latest, "jobs": not latest, "next_rotor": not profile_names()}
        options = []
        for title, entries in _GROUPS.items():
            options.append(Option(Content.styled(title, "bold $text-primary"), disabled=True))
            for key, action, label, detail in entries:
                line = Content.assemble(
                    (f"  {key.upper()}  ", "bold $accent"),
                    f"{label:<20}",
                    (harmless(now.get(action) or detail), "dim"),
                )
                options.append(Option(line, id=action, disabled=lacking.get(action, False)))
        menu.set_options(options)
        menu.highlighted = was or menu.get_option_index("new" if port else "simulate")

    async def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        await self.run_action(event.option.id or "")

    @work(exclusive=True)
    async def action_port(self) -> None:
        self.app.port = await self.app.push_screen_wait(port_dialog()) or self.app.port
        self._list()

    @work(exclusive=True)
    async def action_new(self) -> None:
        port = self._real_port or await self.app.push_screen_wait(port_dialog())
        if port:
            self.app.port = port
            await self._create(port)

    @work(exclusive=True)
    async def action_first_run(self) -> None:
        if port := self.app.port or await self.app.push_screen_wait(port_dialog()):
            self.app.port = port
            self.app.push_screen(FirstRunScreen(port))

    @work(exclusive=True)
    async def action_any_device(self) -> None:
        port = self.app.port or await self.app.push_screen_wait(port_dialog())
        if port == _SIM:
            port = Options(lines=True).url()
        with self.app.complaining():
            saved = port and bool(await self.app.push_screen_wait(ListenScreen(port)))
            if port and saved:
                self.app.port = self.app.port if port.startswith(_SIM) else port
                await self._create(port)

    @work(exclusive=True)
    async def action_simulate(self) -> None:
        await self._create(self.app.port if self.app.port and not self._real_port else _SIM)

    @work(exclusive=True)
    async def action_type(self) -> None:
        await self._create(None)

    # These four load only when they are opened.
    @work(exclusive=True)
    async def action_folder(self) -> None:
        from tui.screens.logs.dialogs import choose_folder
        from tui.screens.logs.folder import FolderScreen

        chosen = await choose_folder(self.app)
        if chosen and (file := await self.app.push_screen_wait(FolderScreen(*chosen))):
            self._open(file)

    def action_log(self) -> None:
        from tui.screens.logs.screen import LogScreen

        self.app.push_screen(LogScreen())

    def action_calibration(self) -> None:
        from tui.screens.calibration.screen import CalibrationScreen

        self.app.push_screen(CalibrationScreen())

    def action_mechanism(self) -> None:
        from tui.screens.linkage import LinkageScreen

        self.app.push_screen(LinkageScreen())

    @work(exclusive=True)
    async def action_jobs(self) -> None:
        if path := await self.app.push_screen_wait(JobListScreen()):
            self._open(path)

    @work(exclusive=True)
    async def action_next_rotor(self) -> None:
        names = profile_names()
        if len(names) > 1:
            dialog = ChooseDialog(
                "Which series?", [(n, n) for n in names], "Or press Tab and type a profile's name:"
            )
            names = list(filter(None, [await self.app.push_screen_wait(dialog)]))
        with self.app.complaining():
            if names and (job := await self.app.push_screen_wait(NextRotorDialog(names[0]))):
                self.start(job)

    def start(self, job: Job) -> None:
        """A job that was made from a profile."""
        with self.app.complaining():
            job = another_simulated(job)
            folder = JobFolder.create(folder_for(job), job)
            self.app.push_screen(
                RunScreen(Procedure(folder), job.stand.port and self._port_for(job))
            )

    def action_resume(self) -> None:
        for latest in recent_jobs()[:1]:
            self._open(latest)

    @work(exclusive=True)
    async def action_open(self) -> None:
        if path := await self.app.push_screen_wait(job_dialog()):
            self._open(Path(path).expanduser())

    async def _create(self, port: str | None) -> None:
        with self.app.complaining():
            simulator = Options.from_url(port) if port and port.startswith(_SIM) else None
            if job := await self.app.push_screen_wait(JobForm(port, simulator)):
                if (listening := remembered(port or "")) and job.stand.port:
                    # The form can choose another simulated stand, which has another address.
                    remember(job.stand.port, replace(listening, port=job.stand.port))
                folder = JobFolder.create(folder_for(job), job)
                self.app.push_screen(RunScreen(Procedure(folder), job.stand.port))

    @work(thread=True, group=HOLDS_KEYS)
    def _open(self, path: Path) -> None:
        """In a thread, because a job's recordings are read and fitted."""
        app = self.app
        app.call_from_thread(self.set_loading, True)
        with app.complaining():
            job = load_job(path)
            # A job that was typed by hand, or made from logs, has no procedure to go on with.
            logged = not job.stand.port and any(run.recording for run in job.runs)
            if can_lead(job) and not logged and (is_planned(job) or not job.runs):
                procedure = Procedure.open(path)
                app.call_from_thread(self._lead, procedure)
            else:
                solution = solve(job, load_recordings(job, path))
                app.call_from_thread(self._present, job, solution, path)
        app.call_from_thread(self.set_loading, False)

    def _lead(self, procedure: Procedure) -> None:
        self.app.push_screen(RunScreen(procedure, self._port_for(procedure.job)))

    def _present(self, job: Job, solution: Solution, path: Path) -> None:
        self.app.push_screen(ResultScreen(job, solution, path))

    def _port_for(self, job: Job) -> str | None:
        stored = job.stand.port
        if stored is None:
            return None if job.runs else self._real_port
        if stored.startswith(_SIM):
            return stored
        # Other addresses reach the network or write files: a job from elsewhere may not do that.
        return self._real_port or ("" if "://" in stored else stored)
