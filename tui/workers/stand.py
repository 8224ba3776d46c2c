"""The worker that makes a job's runs."""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from textual.message import Message

from analysis import InputError
from analysis.limits import shortages_told
from rig.driver import Driver
from rig.errors import Halted
from rig.listen.listener import Listener
from rig.listen.settings import remembered
from rig.procedure.procedure import Procedure
from rig.run.controller import Stage
from rig.run.meter import LiveReading, Meter
from tui.workers.worker import Connected, Worker


@dataclass
class RunEnded(Message):
    """The run is saved and solved, or `problem` says why not."""

    problem: str


class StandWorker(Worker):
    """Screens read `live`, `stage` and `curve` at their own pace."""

    def __init__(
        self, port: str, baud: int, post: Callable[[Message], object], log: Path | None
    ) -> None:
        self.live: LiveReading | None = None
        self.stage: Stage | None = None
        self.curve: list[tuple[Stage, LiveReading]] = []
        self._wanted: Procedure | None = None
        self._stale = False
        super().__init__(port, baud, post, log)

    @property
    def in_run(self) -> bool:
        return self._wanted is not None

    def begin(self, procedure: Procedure) -> None:
        with self._changing:
            procedure.start(*self._ready_to_start())
            self.curve, self._wanted = [], procedure

    def finish(self) -> None:
        """End a run by hand, and keep it."""
        if (stand := self.stand) is not None and self.in_run:
            stand.finish()

    def forget_speed(self) -> None:
        """A simulated rotor has been brought to rest at once, which the gauges cannot follow."""
        self._stale, self.live = True, None

    def _open(self) -> Driver:
        if listening := remembered(self.port):
            return Listener.listen(listening, self._log)
        return super()._open()

    def _work(self) -> None:
        with self._open() as stand:
            self._joined(stand)
            self._post(Connected())
            while self._idle(stand):
                self._run(stand)

    def _abandon(self) -> None:
        self.live = None
        if self._wanted is not None:
            self._wanted.abandon()
            self._wanted = None

    def _idle(self, stand: Driver) -> bool:
        """Keep the gauges alive until a run is wanted (True) or the job is left (False)."""
        if self._closing.is_set():
            return False
        meter = Meter(stand.greeting, stand.greeting.max_rpm)
        while not self._start_stream(stand):
            if self._closing.is_set():
                return False
        while self._wanted is None and not self._closing.is_set():
            items = stand.poll()
            if self._stale:
                self._stale, self.live = False, None
                meter, items = Meter(stand.greeting, stand.greeting.max_rpm), []
            for item in items:
                self.live = meter.add(item) or self.live
        return not self._closing.is_set()

    def _start_stream(self, stand: Driver) -> bool:
        """False if the stop key has ended the wait for a printing device's first lines."""
        try:
            stand.start_stream()
        except Halted:
            with self._changing:
                if self._wanted is None:
                    stand.arm(stand.halts)
                    return False
        return True

    def _run(self, stand: Driver) -> None:
        procedure = self._wanted
        assert procedure is not None
        try:
            # A full collection halts every thread, the stop key's too. This keeps it short.
            gc.freeze()
            try:
                problem = procedure.measure(stand, self._watch).message
            finally:
                gc.unfreeze()
            self.stage = "done"
            if not self._closing.is_set():
                with shortages_told():
                    procedure.refresh()
        except InputError as error:
            problem = str(error)
        self.stage = self._wanted = None
        self._post(RunEnded(problem))

    def _watch(self, stage: Stage, live: LiveReading) -> None:
        self.stage, self.live = stage, live
        self.curve.append((stage, live))
