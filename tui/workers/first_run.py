"""The worker that takes a stand through its first run."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from textual.message import Message

from analysis import InputError
from rig import StandError
from rig.commissioning.checklist import DRIVEN, ChecklistStep, Prompt, StepResult
from rig.commissioning.session import Session
from rig.commissioning.trials import carry_out
from rig.driver import Driver
from rig.errors import Halted
from rig.simulator.builder import builder_at
from tui.workers.worker import Connected, Lost, Worker

_RECONNECT_EVERY_S = 1.0


@dataclass
class StepEnded(Message):
    step: ChecklistStep
    result: StepResult


class FirstRunWorker(Worker):
    """The screen reads `session`, `step` and `prompt` at its own pace."""

    def __init__(
        self, port: str, baud: int, post: Callable[[Message], object], log: Path | None
    ) -> None:
        self.session: Session | None = None
        self.step: ChecklistStep | None = None
        self.prompt: Prompt | None = None
        self._answer: tuple[Prompt, bool] | None = None
        super().__init__(port, baud, post, log)

    @property
    def in_run(self) -> bool:
        return self.step is not None

    def begin(self, step: ChecklistStep) -> None:
        with self._changing:
            if self.session is None or self.session.connected is None or self.in_run:
                raise InputError("The stand is not ready.")
            # Only a step that starts the motor is begun with the start key.
            stand = self.session.stand
            self.session.arm(self._ready_to_start()[1] if step in DRIVEN else stand.halts)
            self.step, self.prompt = step, None

    def halt(self, pressed_at: float | None = None) -> None:
        if self.session is not None:
            self.session.given_up.set()
        super().halt(pressed_at)

    def reply(self, prompt: Prompt, yes: bool) -> None:
        """To the prompt that the screen showed, which may no longer be the present one."""
        self._answer = prompt, yes

    def tell(self, prompt: Prompt) -> None:
        self._answer, self.prompt = None, prompt
        if self.stand is not None and (hands := builder_at(self.stand)):
            hands.obey(prompt)

    def answer(self) -> bool | None:
        if self._closing.is_set():
            raise Halted
        given = self._answer
        return given[1] if given and given[0] == self.prompt else None

    def _open(self) -> Driver:
        stand = super()._open()
        self._joined(stand)
        self._unacknowledged = False
        return stand

    def _closed(self) -> None:
        with self._changing:
            self._unacknowledged, self.stand = self.motor_may_run, None

    def _work(self) -> None:
        self.session = session = Session(self._open, self, self._closed)
        self._post(Connected())
        try:
            while not self._closing.is_set():
                if (step := self.step) is not None:
                    result = carry_out(session, step)
                    self.step = self.prompt = None
                    self._post(StepEnded(step, result))
                else:
                    self._idle(session)
        finally:
            session.disconnect()

    def _idle(self, session: Session) -> None:
        """A builder unplugs and resets the board while mending it, and the results must stay."""
        try:
            if session.connected is not None:
                session.poll()
            elif not self._closing.wait(_RECONNECT_EVERY_S):
                session.connect()
                self._post(Connected())
        except StandError as error:
            session.disconnect()
            with self._changing:
                # A start must not wait for the link and then come as a surprise.
                self._abandon()
            self._post(Lost(str(error)))

    def _abandon(self) -> None:
        self.step = self.prompt = None
