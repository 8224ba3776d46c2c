"""The hands of someone who commissions the simulated stand."""

from collections.abc import Callable
from typing import Protocol

from rig.commissioning.checklist import Prompt
from rig.commissioning.trials import TURNS
from rig.driver import Driver
from rig.simulator.physics import Machine


class Controller(Protocol):
    guard_open: bool

    def reset(self) -> None: ...


class BuilderHands:
    def __init__(self, machine: Machine, board: Controller, unplug: Callable[[], None]) -> None:
        self._machine, self._board, self._unplug = machine, board, unplug

    def obey(self, prompt: Prompt) -> None:
        """Do what can be done at the stand. The keyboard is left to the user."""
        machine, board = self._machine, self._board
        match prompt:
            case "keep-still":
                machine.come_to_rest()
            case "turn-ten-times":
                machine.turn_by_hand(TURNS)
            case "pluck":
                machine.pluck()
            case "open-guard" | "shut-guard" | "press-stop" | "release-stop":
                # Both have one contact in the guard loop, and one in the motor's supply.
                board.guard_open = prompt in ("open-guard", "press-stop")
                machine.supply_on = not board.guard_open
            case "reset":
                board.reset()
            case "unplug":
                self._unplug()


def builder_at(stand: Driver) -> BuilderHands | None:
    """If the stand is simulated in this process."""
    hands = getattr(stand.link, "builder", None)
    return hands if isinstance(hands, BuilderHands) else None
