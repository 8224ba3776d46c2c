"""What a person at the simulated stand can do and see. None of it crosses the wire."""

from collections.abc import Sequence
from threading import RLock

from analysis.rotor import Job, Weight
from analysis.rotor.history import weights_that_stay
from analysis.rotor.job import Role, Sense
from rig.driver import Driver
from rig.simulator.options import Options
from rig.simulator.physics import USUAL_RADIUS_MM, Machine
from rig.simulator.weights import FittedWeight, Weights


class Hands:
    def __init__(self, machine: Machine, lock: RLock, options: Options | None = None) -> None:
        self._machine, self._lock = machine, lock
        self._weights = Weights(options or Options())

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
        """Wait for standstill, and leave exactly these loads, and no others, in the planes."""
        with self._lock:
            self._weights.clear()
            self._machine.come_to_rest()
            self._machine.weights_gmm = loads = [*loads_gmm, 0j][:2]
            self._machine.weights_g = [abs(load) / USUAL_RADIUS_MM for load in loads]

    def prepare(
        self, job: Job, plane: str, weights: Sequence[Weight], role: Role | None = None
    ) -> None:
        """Do as a step says."""
        self.mount(job.planes.index(job.plane(plane)))
        wanted = [
            FittedWeight(
                index,
                w.mass_g,
                w.radius_mm or each.radius_mm,
                w.angle_deg,
                w.removed,
                drilled=w.removed and w.permanent,
            )
            for index, each in enumerate(job.planes)
            for w in weights
            if w.plane == each.name
        ]
        with self._lock:
            turned, marked = role == "index", job.stand.mark_on == "rotor"
            self._machine.rotor_sign = -1 if turned and not marked else 1
            self._machine.arbor_sign = -1 if turned and marked else 1
            self._weights.arrange(wanted, self._machine.runs_begun)
            self._load_rotor()

    def finish(self, job: Job) -> None:
        """Leave just the masses that stay on the rotor, as at the end of a job."""
        staying = [weight for plane in job.planes for weight in weights_that_stay(job, plane.name)]
        self.prepare(job, job.planes[self._machine.mounted % len(job.planes)].name, staying)

    def add(self, placement: FittedWeight) -> None:
        """Wait for standstill, and put on one more weight."""
        with self._lock:
            self._weights.add(placement)
            self._load_rotor()

    def clear(self, plane: int | None = None) -> None:
        """Wait for standstill, and take the weights off this plane, or off both."""
        with self._lock:
            self._weights.clear(plane)
            self._load_rotor()

    def _load_rotor(self) -> None:
        planes = [[p for p in self._weights.fitted if p.asked.plane == plane] for plane in (0, 1)]
        self._machine.come_to_rest()
        self._machine.weights_gmm = [sum((p.load_gmm for p in plane), 0j) for plane in planes]
        self._machine.weights_g = [sum(p.added_g for p in plane) for plane in planes]

    def switch_supply(self, *, on: bool) -> None:
        """Work an emergency stop that is in the motor's supply alone."""
        self._machine.supply_on = on

    def watch_dial(self) -> Sense:
        return "against-rotation" if self._machine.against_rotation else "with-rotation"

    def reveal_gmm(self) -> list[complex]:
        """The bare rotor's own unbalance in each plane, for the end of an exercise."""
        return list(self._machine.hidden_gmm)

    def residual_gmm(self) -> list[complex]:
        """The same with the weights that are on it, as they really are."""
        machine = self._machine
        return [a + b for a, b in zip(machine.hidden_gmm, machine.weights_gmm, strict=True)]


def hands_at(stand: Driver) -> Hands | None:
    """The hands at a stand, if it is simulated in this process."""
    hands = getattr(stand.link, "hands", None)
    return hands if isinstance(hands, Hands) else None
