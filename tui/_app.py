"""The application: the stop key, and the one stand and job that are open."""

from pathlib import Path
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from rig._protocol import BAUD
from tui._screens._home import HomeScreen
from tui._shell import Shell


class RotorbalApp(Shell):
    TITLE = "rotorbal"
    CSS_PATH = "rotorbal.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+q,ctrl+c", "quit", "Quit", show=False, priority=True),
    ]

    def __init__(
        self,
        port: str | None = None,
        job: Path | None = None,
        baud: int = BAUD,
        log: Path | None = None,
    ) -> None:
        super().__init__(port, baud, log)
        self._first_job = job

    def on_mount(self) -> None:
        self.push_screen(HomeScreen(self._first_job))

    def on_unmount(self) -> None:
        self.leave_stand()

    async def action_quit(self) -> None:
        self.action_stop()
        self.exit()

    async def on_event(self, event: events.Event) -> None:
        # Ahead of every binding and field, so that no dialog can swallow the stop.
        if isinstance(event, events.Key) and event.key in ("space", "escape"):
            running = self.station is not None and self.station.in_run
            self.action_stop()
            if running:
                return
        await super().on_event(event)
