"""What a person at the simulated stand can do and see. None of it crosses the wire."""

from collections.abc import Sequence
from threading import RLock

from analysis.rotor import Job, Weight
from analysis.rotor._job import Sense
from rig._stand import Stand
from rig.simulator._physics import Machine


class Hands:
    def __init__(self, machine: Machine, lock: RLock) -> None:
        self._machine, self._lock = machine, lock

    def wait(self) -> None:
        """Skip the time that the rotor takes to stop."""
        with self._lock:
            self._machine.come_to_rest()

    def mount(self, plane: int) -> None:
        """Wait for standstill, and set the rotor with this plane (0 or 1) off the pivot."""
        with self._lock:
            self._machine.come_to_rest()
            self._machine.mounted = plane

    def fit(self, loads_gmm: Sequence[complex]) -> None:
        """Wait for standstill, and leave these loads, and no others, in the planes."""
        with self._lock:
            self._machine.come_to_rest()
            self._machine.weights_gmm = [*loads_gmm, 0j][:2]

    def prepare(self, job: Job, plane: str, weights: Sequence[Weight]) -> None:
        """Do as a step says."""
        self.mount(job.planes.index(job.plane(plane)))
        self.fit([each.load_gmm(weights) for each in job.planes])

    def watch_dial(self) -> Sense:
        return "against-rotation" if self._machine.against_rotation else "with-rotation"

    def reveal_gmm(self) -> list[complex]:
        """The bare rotor's own unbalance in each plane, for the end of an exercise."""
        return list(self._machine.hidden_gmm)

    def residual_gmm(self) -> list[complex]:
        """The same with the weights that are on it."""
        machine = self._machine
        return [a + b for a, b in zip(machine.hidden_gmm, machine.weights_gmm, strict=True)]


def hands_at(stand: Stand) -> Hands | None:
    """The hands at a stand, if it is simulated in this process."""
    hands = getattr(stand._link, "hands", None)
    return hands if isinstance(hands, Hands) else None
