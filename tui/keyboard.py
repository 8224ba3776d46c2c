"""Keys act in the order typed.

Textual gives each key at once to the widget that has the focus, while what an earlier key does (a Tab,
an Enter that opens a screen) is still on its way. So each key waits here until the screens are at rest.
"""

import asyncio
import re
import time
from collections import deque
from collections.abc import Awaitable, Callable, Iterator

from textual import events
from textual.app import App
from textual.dom import DOMNode

from tui.shell import HOLDS_KEYS

# A result passes through a future, a task and a queue, and is seen in none for a few turns of the loop.
_QUIET_TURNS = 6
_PAUSE_S = 0.002
# Screens that never come to rest must not cost the keyboard. Opening one takes under a second.
_LONGEST_WAIT_S = 10.0


def as_typed(event: events.Event) -> Iterator[events.Event]:
    """A paste's tabs and line ends are keys. The rest stays text, so it presses no letter key."""
    if not isinstance(event, events.Paste):
        yield event
        return
    for part in filter(None, re.split(r"(\t|\r\n?|\n)", event.text)):
        piece: events.Event = events.Paste(part)
        if part[0] in "\t\r\n":
            piece = events.Key("tab", "\t") if part == "\t" else events.Key("enter", "\r")
        piece.time = event.time
        yield piece


class KeyQueue:
    def __init__(self, app: App[None], deliver: Callable[[events.Event], Awaitable[None]]) -> None:
        self._app, self._deliver = app, deliver
        self.waiting: deque[events.Event] = deque()
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None and not self._task.done()

    async def add(self, event: events.Event) -> None:
        """Call it from the application's own handler."""
        if self.busy or self._held() or self._stirring(event):
            self.waiting.append(event)
        else:
            await self._deliver(event)
        if not self.busy:
            self._task = asyncio.create_task(self._work(), name="keyboard")

    def close(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _work(self) -> None:
        while True:
            await self._rest()
            if not self.waiting:
                return
            delivered = asyncio.Event()
            # In the application's handler, where Textual expects a key and deals with a crash.
            if not self._app.call_later(self._deliver_next, delivered):
                return
            await delivered.wait()

    async def _deliver_next(self, delivered: asyncio.Event) -> None:
        try:
            await self._deliver(self.waiting.popleft())
        finally:
            delivered.set()

    async def _rest(self) -> None:
        quiet, since_s = 0, time.monotonic()
        while quiet < _QUIET_TURNS and time.monotonic() - since_s < _LONGEST_WAIT_S:
            if held := self._held():
                since_s = time.monotonic()
            stirring = held or self._stirring(self.waiting[0] if self.waiting else None)
            quiet = 0 if stirring else quiet + 1
            await asyncio.sleep(_PAUSE_S if stirring else 0)

    def _held(self) -> bool:
        return any(w.group == HOLDS_KEYS and not w.is_finished for w in self._app.workers)

    def _stirring(self, event: events.Event | None) -> bool:
        screens = self._app.screen_stack
        nodes: list[DOMNode] = [*screens[:-1]]
        for screen in screens[-1:]:
            # Tab and the arrows go by where the fields lie. A letter need not wait for that.
            writes = isinstance(event, events.Key) and event.is_printable
            if event is not None and not writes and getattr(screen, "_layout_required", False):
                return True
            widgets = screen.walk_children(with_self=True)
            if not all(getattr(widget, "is_mounted", True) for widget in widgets):
                return True
            nodes += widgets
        return any(
            node.message_queue_size or getattr(node, "_next_callbacks", ())
            for node in (self._app, *nodes)
        )
