"""The application: the stop key, and the one stand and job that are open."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

from rich.console import RenderableType
from textual import events
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.filter import LineFilter
from textual.message import Message
from textual.screen import Screen
from textual.worker import WorkerFailed

from analysis.limits import shortage
from rig.protocol import BAUD
from tui.keyboard import KeyQueue, as_typed
from tui.screens.home import HomeScreen
from tui.shell import ANSWER_KEYS, START_KEYS, Page, Shell, StartJob
from tui.widgets.no_colour import WITH_STYLES

_STOP_KEYS = ("space", "escape")
_QUIT_KEYS = ("ctrl+q", "ctrl+c")
_INPUT = (events.Key, events.Paste, events.MouseDown, events.MouseUp)


def _is_stop(message: Message) -> bool:
    """With any modifier, and as an input method's wide space, which may come as pasted text."""
    if isinstance(message, events.Paste):
        return {unicodedata.category(sign) for sign in message.text} == {"Zs"}
    key = message.key.rpartition("+")[2] if isinstance(message, events.Key) else ""
    return key in _STOP_KEYS or key.endswith("_space")


def _is_quit(message: Message) -> bool:
    return isinstance(message, events.Key) and message.key in _QUIT_KEYS


def _presses(event: events.Event, keys: tuple[str, ...]) -> bool:
    """One of the keys, or maybe its button."""
    pressed = isinstance(event, events.Key) and event.key in keys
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
        self.keys = KeyQueue(self, self._deliver)
        self.failure = ""
        """Why it had to end, if the computer ran out of something."""

    def _build_driver(self, *arguments: Any, **keywords: Any) -> Driver:
        """Stop from the thread that reads the keyboard: a redraw or a hang must not delay it."""
        driver = super()._build_driver(*arguments, **keywords)
        forward = driver.process_message

        def stop_first(message: Message) -> None:
            if _is_stop(message) or _is_quit(message):
                self.action_stop(message.time)
            forward(message)

        driver.process_message = stop_first  # type: ignore[method-assign]
        return driver

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [WITH_STYLES] * self.no_color + [*super().get_line_filters()]

    def on_mount(self) -> None:
        self.push_screen(self._home)

    async def on_start_job(self, message: StartJob) -> None:
        # The open job must let go of the stand before the next one takes it.
        while self.screen is not self._home:
            await self.pop_screen()
        self._home.start(message.job)

    def on_unmount(self) -> None:
        self.keys.close()
        self.leave_stand()

    async def action_quit(self) -> None:
        self.action_stop()
        self.exit()

    async def on_event(self, event: events.Event) -> None:
        if event.is_forwarded or not isinstance(event, _INPUT):
            await super().on_event(event)
            return
        running = self.worker is not None and self.worker.in_run
        # Ahead of every binding, field and waiting key, so that nothing can swallow the stop.
        if _is_stop(event):
            self.action_stop(event.time)
            if running:
                return
        if self._cannot_wait(event, running):
            await self._deliver(event)
        else:
            for piece in as_typed(event):
                await self.keys.add(piece)

    def _cannot_wait(self, event: events.Event, running: bool) -> bool:
        if isinstance(event, events.MouseEvent):
            # The top row has the stop label.
            return event.screen_y == 0 or not self.keys.waiting
        return _is_quit(event) and (running or any(map(_is_quit, self.keys.waiting)))

    async def _deliver(self, event: events.Event) -> None:
        if self.worker is not None and _presses(event, START_KEYS):
            self.worker.start_pressed_at = event.time
        if _presses(event, (*START_KEYS, *ANSWER_KEYS)):
            self.answered_at = event.time
        await super().on_event(event)

    def _display(self, screen: Screen[Any], renderable: RenderableType | None) -> None:
        if isinstance(screen, Page) and renderable is not None and not self._batch_count:
            screen.drawn()
        super()._display(screen, renderable)

    def _handle_exception(self, error: Exception) -> None:
        cause = error.error if isinstance(error, WorkerFailed) else error
        if message := shortage(cause):
            self.action_stop()
            self.failure = message
            self.exit()
        else:
            super()._handle_exception(error)
