"""A thread that owns the stand, so that no drawing or fitting delays a keep-alive."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from textual.message import Message

from analysis import InputError
from analysis.errors import spelling
from rig import StandError
from rig.audio.sound_card import SoundCard
from rig.driver import Driver
from rig.errors import MAY_BE_RUNNING
from rig.link.port import is_sound_card
from rig.protocol import SIMULATOR


class Connected(Message):
    pass


@dataclass
class Lost(Message):
    problem: str


@dataclass
class Crashed(Message):
    error: Exception


class Worker:
    """What the stop key and the top bar need of it. A subclass has its own state ready first."""

    def __init__(
        self, port: str, baud: int, post: Callable[[Message], object], log: Path | None
    ) -> None:
        self.port = port
        self.stand: Driver | None = None
        self.simulated = False
        self.start_pressed_at = self._stop_pressed_at = 0.0
        """The stop key jumps the queue, so it can overtake a start that was pressed before it."""
        self._baud, self._post, self._log = baud, post, log
        self._changing = threading.Lock()
        """Held while a run is begun or the stand is given up, so that neither cuts into the other."""
        self._closing = threading.Event()
        self._unacknowledged = False
        self._thread = threading.Thread(target=self._live, name="stand", daemon=True)
        self._thread.start()

    @property
    def motor_may_run(self) -> bool:
        stand = self.stand
        return self._unacknowledged or (stand is not None and stand.may_be_running)

    @property
    def in_run(self) -> bool:
        raise NotImplementedError

    def halt(self, pressed_at: float | None = None) -> None:
        """`pressed_at` is the time of the event that asks for it, if not now."""
        self._stop_pressed_at = max(self._stop_pressed_at, pressed_at or Message().time)
        if (stand := self.stand) is not None:
            stand.halt()

    def close(self) -> str:
        """Stop the motor and free the port. Returns an alarm if the stop is not certain."""
        self._closing.set()
        self.halt()
        self._thread.join(10)
        return MAY_BE_RUNNING if self.motor_may_run else ""

    def _ready_to_start(self) -> tuple[Driver, int]:
        """The stand, and how many of its halts the start answers. Hold `_changing`."""
        if (stand := self.stand) is None:
            raise InputError("The stand is not connected.")
        # In this order: a stop is either seen here, or left to hold in the stand.
        halts = stand.halts
        if self._stop_pressed_at > self.start_pressed_at:
            raise InputError("The stop came after the start, so nothing was started.")
        return stand, halts

    def _open(self) -> Driver:
        if is_sound_card(self.port):
            return SoundCard.at(self.port, self._log)
        with spelling({"listen": "Listen to it: that is A in a job or on the first screen"}):
            return Driver.open(self.port, self._baud, log=self._log, give_up=self._closing)

    def _joined(self, stand: Driver) -> None:
        self.stand, self.simulated = stand, stand.greeting.name == SIMULATOR

    def _live(self) -> None:
        try:
            self._work()
        except (StandError, InputError) as error:
            self._drop()
            self._post(Lost(str(error)))
        except Exception as error:
            self._post(Crashed(error))
        finally:
            self._drop()

    def _work(self) -> None:
        raise NotImplementedError

    def _drop(self) -> None:
        with self._changing:
            self._unacknowledged, self.stand = self.motor_may_run, None
            self._abandon()

    def _abandon(self) -> None:
        """Give up what was asked for, since the stand is gone."""
        raise NotImplementedError
