"""The thread that owns the stand, so that no drawing or fitting delays a keep-alive."""

import threading
from collections.abc import Callable

from textual.message import Message

from analysis import InputError
from rig import Stand, StandError
from rig._errors import MAY_BE_RUNNING
from rig._meter import Meter, Sight
from rig._pilot import Stage
from rig._procedure import Procedure


class Connected(Message):
    pass


class RunEnded(Message):
    """The run is saved and solved, or `problem` says why not."""

    def __init__(self, problem: str) -> None:
        super().__init__()
        self.problem = problem


class Lost(Message):
    def __init__(self, problem: str) -> None:
        super().__init__()
        self.problem = problem


class Crashed(Message):
    def __init__(self, error: Exception) -> None:
        super().__init__()
        self.error = error


class Station:
    """Screens read `sight`, `stage` and `curve` at their own pace."""

    def __init__(self, port: str, baud: int, post: Callable[[Message], object]) -> None:
        self.port = port
        self.stand: Stand | None = None
        self.sight: Sight | None = None
        self.stage: Stage | None = None
        self.curve: list[tuple[Stage, Sight]] = []
        self._baud, self._post = baud, post
        self._wanted: Procedure | None = None
        self._closing = threading.Event()
        self._unacknowledged = False
        self._thread = threading.Thread(target=self._live, name="stand", daemon=True)
        self._thread.start()

    @property
    def motor_may_run(self) -> bool:
        return self._unacknowledged or (self.stand is not None and self.stand._may_be_running)

    @property
    def in_run(self) -> bool:
        return self._wanted is not None

    def begin(self, procedure: Procedure) -> None:
        if self.stand is None:
            raise InputError("The stand is not connected.")
        procedure.start(self.stand)
        self.curve, self._wanted = [], procedure

    def halt(self) -> None:
        if (stand := self.stand) is not None:
            stand.halt()

    def close(self) -> str:
        """Stop the motor and free the port. Returns an alarm if the stop is not certain."""
        self._closing.set()
        self.halt()
        self._thread.join(10)
        return MAY_BE_RUNNING if self.motor_may_run else ""

    def _live(self) -> None:
        try:
            with Stand.open(self.port, self._baud) as stand:
                self.stand = stand
                self._post(Connected())
                while self._idle(stand):
                    self._run(stand)
        except (StandError, InputError) as error:
            self._drop()
            self._post(Lost(str(error)))
        except Exception as error:
            self._post(Crashed(error))
        finally:
            self._drop()

    def _drop(self) -> None:
        self._unacknowledged = self.motor_may_run
        self.stand = self.sight = None
        if self._wanted is not None:
            self._wanted.abandon()
            self._wanted = None

    def _idle(self, stand: Stand) -> bool:
        """Keep the gauges alive until a run is wanted (True) or the job is left (False)."""
        if self._closing.is_set():
            return False
        meter = Meter(stand._greeting, stand._greeting.max_rpm)
        stand._start_stream()
        while self._wanted is None and not self._closing.is_set():
            for item in stand._poll():
                self.sight = meter.add(item) or self.sight
        return not self._closing.is_set()

    def _run(self, stand: Stand) -> None:
        procedure = self._wanted
        assert procedure is not None
        try:
            problem = procedure.measure(stand, self._watch).message
            self.stage = "done"
            if not self._closing.is_set():
                procedure.refresh()
        except InputError as error:
            problem = str(error)
        self.stage = self._wanted = None
        self._post(RunEnded(problem))

    def _watch(self, stage: Stage, sight: Sight) -> None:
        self.stage, self.sight = stage, sight
        self.curve.append((stage, sight))
