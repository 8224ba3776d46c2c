"""The saved profiles and sensor scales."""

import asyncio
from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import OptionList

from analysis import InputError
from analysis.files import load_job, load_recordings
from analysis.rotor import Job, Solution
from analysis.rotor.solver import solve_so_far
from analysis.workshop import METRIC, shown_in
from calibration import Profile, check_profile, load_profile, profile_names, use_profile
from calibration.store import load_sensor, sensor_names
from tui.screens.calibration.dialogs import SaveProfileDialog, SensorDialog
from tui.screens.calibration.proof import ProofScreen
from tui.screens.calibration.series import NextRotorDialog, ProvingDialog
from tui.screens.choose import job_dialog
from tui.shell import Page, StartJob, Text, section
from tui.text.plain import harmless
from tui.text.profiles import details, drift_text, profile_terms, sensor_text

_EMPTY = (
    "Nothing is saved yet.\n\nA profile keeps how one type of rotor responds on one stand. With it "
    "and a tachometer, the next rotor of that type takes one run for each plane. Press N and choose "
    "a finished job."
)


def _solved(path: Path, profile: Profile | None) -> tuple[Job, Solution]:
    job = load_job(path)
    job = job if profile is None else use_profile(job, profile)
    return job, solve_so_far(job, load_recordings(job, path))


class CalibrationScreen(Page[None]):
    heading = "Calibration"
    DEFAULT_CSS = """
    CalibrationScreen OptionList { width: 26; height: 1fr; border: round $primary; }
    CalibrationScreen #shown { padding: 1 1 0 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "new", "New profile"),
        Binding("x", "next_rotor", "Next rotor"),
        Binding("p", "prove", "Prove"),
        Binding("v", "proof", "Proof"),
        Binding("d", "drift", "Drift"),
        Binding("s", "sensor", "Sensor scale"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._saved: list[tuple[str, str]] = []
        self._profile: Profile | None = None

    def body(self) -> ComposeResult:
        with Horizontal():
            yield OptionList()
            yield VerticalScroll(Text(_EMPTY), id="shown", can_focus=False)

    def on_mount(self) -> None:
        self._list()

    def _list(self, _: object = None) -> None:
        self._saved = [("profile", n) for n in profile_names()] + [
            ("sensor", n) for n in sensor_names()
        ]
        menu = self.query_one(OptionList)
        menu.set_options(
            Content.assemble(harmless(name), (f" {kind}", "dim")) for kind, name in self._saved
        )
        menu.highlighted = 0 if self._saved else None

    async def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        kind, name = self._saved[event.option_index]
        self._profile = None
        try:
            self._profile = load_profile(name) if kind == "profile" else None
            self.terms = profile_terms(name) if self._profile else METRIC
            with shown_in(self.terms):
                rows = (
                    details(self._profile)
                    if self._profile
                    else [("Scale", sensor_text(load_sensor(name)))]
                )
        except InputError as error:
            rows = [("Damaged", str(error))]
        shown = self.query_one("#shown")
        await shown.remove_children()
        await shown.mount(Text(name, classes="heading"), *section("", rows))
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "proof":
            return bool(self._profile and self._profile.proof)
        return action not in ("drift", "next_rotor", "prove") or self._profile is not None

    def action_next_rotor(self) -> None:
        self._start(NextRotorDialog)

    def action_prove(self) -> None:
        self._start(ProvingDialog)

    @work(exclusive=True)
    async def _start(self, dialog: type[NextRotorDialog | ProvingDialog]) -> None:
        name = self._saved[self.query_one(OptionList).highlighted or 0][1]
        with self.app.complaining():
            if job := await self.app.push_screen_wait(dialog(name)):
                self.post_message(StartJob(job))

    def action_proof(self) -> None:
        if (profile := self._profile) and profile.proof:
            self.app.push_screen(ProofScreen(profile, profile.proof, self.terms, Path.cwd(), True))

    def action_sensor(self) -> None:
        self.app.push_screen(SensorDialog(), self._list)

    @work(exclusive=True)
    async def action_new(self) -> None:
        if found := await self._choose_job(None):
            self.app.push_screen(SaveProfileDialog(*found), self._list)

    @work(exclusive=True)
    async def action_drift(self) -> None:
        profile = self._profile
        if profile is not None and (found := await self._choose_job(profile)):
            with self.app.complaining():
                rows = [("Check", drift_text(drift)) for drift in check_profile(profile, found[1])]
                await self.query_one("#shown").mount(
                    *section(f"Against {found[0].rotor.name or 'the job'}", rows)
                )

    async def _choose_job(self, profile: Profile | None) -> tuple[Job, Solution] | None:
        path = await self.app.push_screen_wait(job_dialog())
        self.set_loading(True)
        try:
            return (
                await asyncio.to_thread(_solved, Path(path).expanduser(), profile) if path else None
            )
        except InputError as error:
            self.app.complain(error)
            return None
        finally:
            self.set_loading(False)
