"""The application: the stop key, and the one stand and job that are open."""

import unicodedata
from pathlib import Path
from typing import Any, ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.message import Message

from rig.protocol import BAUD
from tui.screens.home import HomeScreen
from tui.shell import START_KEYS, Shell, StartJob

_STOP_KEYS = ("space", "escape")
_QUIT_KEYS = ("ctrl+q", "ctrl+c")


def _is_stop(message: Message) -> bool:
    """With any modifier, and as an input method's wide space, which may come as pasted text."""
    if isinstance(message, events.Paste):
        return {unicodedata.category(sign) for sign in message.text} == {"Zs"}
    key = message.key.rpartition("+")[2] if isinstance(message, events.Key) else ""
    return key in _STOP_KEYS or key.endswith("_space")


def _may_start(event: events.Event) -> bool:
    pressed = isinstance(event, events.Key) and event.key in START_KEYS
    return pressed or isinstance(event, events.MouseDown)


class RotorbalApp(Shell):
    TITLE = "rotorbal"
    CSS_PATH = "rotorbal.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(",".join(_QUIT_KEYS), "quit", "Quit", show=False, priority=True),
    ]

    def __init__(
        self,
        port: str | None = None,
        job: Path | None = None,
        baud: int = BAUD,
        log: Path | None = None,
    ) -> None:
        super().__init__(port, baud, log)
        self._home = HomeScreen(job)

    def _build_driver(self, *arguments: Any, **keywords: Any) -> Driver:
        """Stop from the thread that reads the keyboard: a redraw or a hang must not delay it."""
        driver = super()._build_driver(*arguments, **keywords)
        forward = driver.process_message

        def stop_first(message: Message) -> None:
            if _is_stop(message) or (isinstance(message, events.Key) and message.key in _QUIT_KEYS):
                self.action_stop(message.time)
            forward(message)

        driver.process_message = stop_first  # type: ignore[method-assign]
        return driver

    def on_mount(self) -> None:
        self.push_screen(self._home)

    async def on_start_job(self, message: StartJob) -> None:
        # The open job must let go of the stand before the next one takes it.
        while self.screen is not self._home:
            await self.pop_screen()
        self._home.start(message.job)

    def on_unmount(self) -> None:
        self.leave_stand()

    async def action_quit(self) -> None:
        self.action_stop()
        self.exit()

    async def on_event(self, event: events.Event) -> None:
        # Ahead of every binding and field, so that no dialog can swallow the stop.
        if _is_stop(event):
            running = self.worker is not None and self.worker.in_run
            self.action_stop(event.time)
            if running:
                return
        elif self.worker is not None and _may_start(event):
            self.worker.start_pressed_at = event.time
        await super().on_event(event)
