"""End the program as Ctrl-C does, however it is told to end. That unwinds the stack, and so stops
the motor."""

import os
import select
import signal
import threading
import time

# The system's own signal comes within this time. A second one would cut the saving of a run short.
_OWN_SIGNAL_S = 0.2

_told = threading.Event()


def _interrupt(*_: object) -> None:
    _told.set()
    raise KeyboardInterrupt


def end_on_signals() -> None:
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), _interrupt)


def end_with_terminal() -> None:
    """A closed terminal signals only its first program. If that is `make`, it is not passed on."""
    watched = signal.getsignal(signal.SIGHUP) is _interrupt if hasattr(signal, "SIGHUP") else False
    if watched and hasattr(select, "poll") and os.isatty(0):
        threading.Thread(target=_await_hang_up, name="terminal", daemon=True).start()


def _await_hang_up() -> None:
    terminal = select.poll()
    # With no event asked for, only a hang-up or an error ends the wait.
    terminal.register(0, 0)
    if any(events & select.POLLHUP for _, events in terminal.poll()):
        time.sleep(_OWN_SIGNAL_S)
        if not _told.is_set():
            os.kill(os.getpid(), signal.SIGHUP)
