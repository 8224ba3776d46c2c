"""Choose from a list, or type what it lacks."""

from collections.abc import Sequence
from pathlib import Path

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Input, OptionList

from analysis import InputError
from analysis.files import load_job, load_linkage
from rig.discovery import list_ports
from tui.job_folders import jobs_folder, recent_jobs
from tui.shell import Dialog, Text
from tui.text.plain import harmless


class ChooseDialog(Dialog[str]):
    def __init__(self, heading: str, choices: Sequence[tuple[str, str]], prompt: str) -> None:
        """Each choice is its answer and its label."""
        super().__init__()
        self.heading, self._choices, self._prompt = heading, choices, prompt

    def body(self) -> ComposeResult:
        if self._choices:
            yield OptionList(
                *(Content(harmless(label)) for _, label in self._choices), compact=True
            )
        yield Text(self._prompt, classes="aside")
        yield Input(compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self._choices[event.option_index][0])

    def on_input_submitted(self, event: Input.Submitted) -> None:
        # Windows copies a path in quotes.
        if answer := event.value.strip().strip('"'):
            self.dismiss(answer)


def port_dialog() -> ChooseDialog:
    ports = [(port.port, f"{port.port:<20} {port.description}") for port in list_ports()]
    return ChooseDialog("Which port is the stand on?", ports, "Or press Tab and type its name:")


def job_dialog() -> ChooseDialog:
    choices = []
    for file in recent_jobs()[:200]:
        try:
            runs = len(load_job(file).runs)
            state = f"{runs} run{'' if runs == 1 else 's'}"
        except InputError:
            state = "damaged"
        choices.append((str(file), f"{file.parent.name:<56} {state}"))
    if not choices:
        return ChooseDialog("Open a job", [], "Type the path of a job file or folder:")
    return ChooseDialog(f"Jobs in {jobs_folder()}", choices, "Or press Tab and type a job's path:")


def linkage_dialog() -> ChooseDialog:
    choices = []
    for file in sorted(Path().glob("*.toml"))[:200]:
        try:
            choices.append((str(file), f"{file.name:<48} {load_linkage(file).kind}"))
        except InputError:
            continue  # A job or a shaft. A damaged linkage says what is wrong when it is typed.
    prompt = "Or press Tab and type a file's path:" if choices else "Type the path of its file:"
    return ChooseDialog("Open a linkage", choices, prompt)
