"""Make a run again from its traffic log."""

import contextlib
from pathlib import Path

import msgspec

from analysis import InputError
from rig.driver import Driver
from rig.errors import DriveError
from rig.link.traffic import NOTE, Entry, Playback, read_traffic
from rig.link.wire import Wire
from rig.listen.listener import Listener
from rig.protocol import Block, Edge, Greeting, unframe
from rig.run.coast_down import CoastDown
from rig.run.controller import RunController, RunPlan
from rig.run.drive_watch import DriveWatch
from rig.run.meter import LiveReading
from rig.run.record import RunNote, RunResult, controller_for, record_run
from rig.run.witnesses import Witnesses


class _AsLogged(RunController):
    """Speeds up, lets go and ends where the log did, whichever release's rules decided that."""

    def __init__(
        self, plan: RunPlan, greeting: Greeting, playback: Playback, run: list[Entry]
    ) -> None:
        super().__init__(plan, greeting, "spinning up")
        self._playback, self._halted = playback, bool(_notes(run, b"halted"))

    def see(self, live: LiveReading) -> None:
        self._obey(self._playback.written_next())

    def _obey(self, written: list[bytes]) -> None:
        for words in _orders(written):
            match words:
                case ["SPIN", rpm] if rpm.isdecimal():
                    self.demand_rpm = int(rpm)
                case ["RELEASE"]:
                    self.stage = "coasting"
                case ["STOP"] if self.stage == "coasting" and not self._halted:
                    self.stage = "done"


class _Unwatched(DriveWatch):
    """The log says whether the drive was given up, and when."""

    def see(self, time_s: float, demand_rpm: float, rpm: float | None) -> None:
        pass


class _Unheard(Witnesses):
    """The log says that too. The witnesses still listen, for the run's warnings."""

    def __init__(
        self, controller: RunController, greeting: Greeting, plan: RunPlan, playback: Playback
    ) -> None:
        super().__init__(greeting, controller.limit_rpm, plan.confirmed_rpm, plan.confirmed_duty)
        self._playback = playback
        self._logged_rpm: int | None = None

    def allowed_rpm(self, wanted_rpm: float) -> float:
        for words in _orders(self._playback.written_next()):
            if words[:1] == ["SPIN"] and words[-1].isdecimal():
                self._logged_rpm = int(words[-1])
        return self._logged_rpm or wanted_rpm

    def hear(self, items: list[Block | Edge], readings: list[LiveReading], *, driven: bool) -> None:
        with contextlib.suppress(DriveError):
            super().hear(items, readings, driven=driven)


def replay(path: Path, number: int | None = None) -> RunResult:
    """Runs count from 1; the default is the last."""
    entries = read_traffic(path)
    starts = _notes(entries, b"run ")
    if not 1 <= (number or len(starts)) <= len(starts):
        raise InputError(f"{path} holds {len(starts)} run(s). Choose one that it holds.")
    start = starts[(number or len(starts)) - 1]
    try:
        note = msgspec.json.decode(entries[start].data.removeprefix(b"run "), type=RunNote)
        opened = _notes(entries[:start], b"open ")[-1]
    except (msgspec.DecodeError, IndexError):
        raise InputError(f"{path}: the # lines before that run are damaged.") from None
    end = next((at for at in _notes(entries, b"open ") if at > start), len(entries))
    port = entries[opened].data.removeprefix(b"open ").decode(errors="replace")
    playback = Playback(port, entries[start:end])
    if note.listening is not None:
        stand: Driver = Listener(Wire(playback), note.listening)
    else:
        # The greeting comes from the start of the connection, the rest from the run.
        stand = Driver(Wire(Playback(port, entries[opened:start])))
        stand.wire = Wire(playback)
    controller = controller_for(note.plan, stand.greeting)
    if isinstance(controller, CoastDown):
        run = entries[start : next((at for at in starts if at > start), end)]
        controller = _AsLogged(note.plan, stand.greeting, playback, run)
    controller.drive_watch = _Unwatched()
    controller.witnesses = _Unheard(controller, stand.greeting, note.plan, playback)
    # No motor is at stake now.
    stand.alarm = "The stop was not acknowledged."
    return record_run(stand, note.plan, controller=controller)


def _orders(written: list[bytes]) -> list[list[str]]:
    return [(unframe(data.strip()) or "").split() for data in written]


def _notes(entries: list[Entry], word: bytes) -> list[int]:
    return [at for at, e in enumerate(entries) if e.mark == NOTE and e.data.startswith(word)]
