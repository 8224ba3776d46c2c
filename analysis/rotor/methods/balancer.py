"""From a fitted response to the weights, their radii, and what a check run has left."""

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.rotor.finding import Finding
from analysis.rotor.methods.amplitude_only import probed_trim
from analysis.rotor.methods.answer import Estimate, PlaneAnswer, unplaced
from analysis.rotor.methods.influence_fit import Influence
from analysis.rotor.methods.optimise import Method, cancel, condition
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.methods.weight_errors import hands_radii_gmm
from analysis.rotor.setup import Setup
from analysis.vectors import Complexes, Flags, Floats

# Past this condition number, an error of 2% in the readings can move the weights by a third.
_DEPENDENT = 15.0


def in_all_runs(setup: Setup, slopes: Complexes) -> Complexes:
    """Check runs do not move the answer."""
    spread = np.zeros((len(slopes), *setup.loads_gmm.shape), dtype=complex)
    spread[:, setup.fitted] = slopes
    return spread


class Balancer:
    """Turns a fitted model into weights, by the job's method, sensor weights and caps."""

    def __init__(self, setup: Setup, model: Influence, method: Method) -> None:
        self._setup, self._model, self._method = setup, model, method
        self._weights = setup.sensor_weights
        self._matrix = model.matrix * self._weights[:, None]
        self._caps = np.array([(p.max_mass_g or np.inf) * p.radius_mm for p in setup.planes])
        self._fixed = setup.fixed_gmm + setup.service_gmm
        self.stripped = model.bare + model.matrix @ self._fixed
        self.add = self.best(self.stripped)

    def best(self, vibration: Complexes, kept: Flags | None = None) -> Complexes:
        kept = np.ones(len(self._caps), dtype=bool) if kept is None else kept
        loads = np.zeros(len(kept), dtype=complex)
        loads[kept] = cancel(
            self._matrix[:, kept], vibration * self._weights, self._caps[kept], self._method
        )
        return loads

    def _hands(self, loads_gmm: Complexes, bare: float = 1.0, *, as_run: bool = False) -> Floats:
        """What the hands add to the radius, for the stripped rotor or with the last weights on."""
        setup = self._setup
        slopes = in_all_runs(setup, self._model.by_loads(self._weights, loads_gmm, bare))
        if as_run:
            slopes[:, -1] -= np.eye(len(slopes))
        return hands_radii_gmm(setup, slopes, stripped=bool(bare) and not as_run)

    def _radii(self, loads_gmm: Complexes, kept: Flags, *, as_run: bool = False) -> Floats:
        variance = self._model.variance(loads_gmm + self._fixed)
        radii = self._model.radius_gmm(self.stripped, variance, self._weights, kept)
        radii = np.hypot(radii, self._hands(loads_gmm + self._fixed, as_run=as_run)[kept])
        # Planes that act exactly alike leave open how the weight is shared between them.
        open_gmm = np.abs(loads_gmm).sum() * (condition(self._matrix[:, kept]) > 1e6)
        return np.asarray(np.maximum(radii, open_gmm))

    def plane_answers(self, vectors: Complexes) -> list[PlaneAnswer]:
        """`vectors` are the readings as the model counts their phase."""
        setup, model = self._setup, self._model
        add, every = self.add, np.ones(len(self._caps), dtype=bool)
        radii, as_run = self._radii(add, every), self._radii(add, every, as_run=True)
        needed = self._plain(self.stripped)
        constants = np.abs(model.matrix[self._weights > 0]).max(axis=0)
        found = [
            PlaneAnswer(
                stripped=Estimate(complex(add[p]), float(radii[p])),
                needed_gmm=complex(needed[p]),
                constant=float(constants[p]),
                as_run_radius_gmm=float(as_run[p]),
            )
            for p in range(len(add))
        ]
        if setup.fitted[-1]:
            return found
        if not (setup.phased[-1] and setup.has_phase):
            return self._probed(found) or [
                replace(plane, residual=unplaced(*residual, complex(service)))
                for plane, residual, service in zip(
                    found, self._sizes_left(), setup.service_gmm, strict=True
                )
            ]
        left, doubts = self._vibration_left(vectors, as_run)
        left, on = left + model.matrix @ setup.service_gmm, setup.removable_gmm
        # The caps hold for all that is on the plane, the trim included.
        trims, rest = self.best(left - model.matrix @ on) - on, self._plain(left)
        return [
            replace(
                plane,
                trim=Estimate(complex(trims[p]), float(doubts[p])),
                residual=(float(abs(rest[p])), float(doubts[p])),
                left_gmm=-complex(rest[p]),
            )
            for p, plane in enumerate(found)
        ]

    def _probed(self, found: list[PlaneAnswer]) -> list[PlaneAnswer]:
        """Return the answer with the residual that probe runs locate. Empty if they do not."""
        setup, response = self._setup, np.abs(self._model.matrix[:, 0])
        sensor = int(np.argmax(response * (self._weights > 0) * setup.present[-1]))
        probed = setup.only(setup.present[:, sensor])
        if len(found) > 1 or not (trim := probed_trim(probed, sensor, float(response[sensor]))):
            return []
        add_gmm = trim.add_gmm - complex(setup.service_gmm[0])
        scale_error = RADIUS_95 * self._model.matrix_sigmas[sensor, 0] / response[sensor]
        trim = Estimate(add_gmm, float(np.hypot(trim.radius_gmm, scale_error * abs(trim.add_gmm))))
        residual = abs(add_gmm), trim.radius_gmm
        return [replace(found[0], trim=trim, residual=residual, left_gmm=-add_gmm)]

    def _plain(self, vibration: Complexes) -> Complexes:
        """By least squares, with no cap."""
        return cancel(self._matrix, vibration * self._weights, self._caps * np.inf, "least-squares")

    def _checked(self, present: Flags) -> Floats:
        """The weights of the sensors that a check run has."""
        weights = self._weights * present
        if np.count_nonzero(weights) < len(self._caps):
            raise InputError(
                f"run {self._setup.numbers[-1]} has fewer readings than there are planes, so it "
                "cannot check them. Make it at another speed too."
            )
        return np.asarray(weights)

    def _vibration_left(self, vectors: Complexes, as_run: Floats) -> tuple[Complexes, Floats]:
        """What the last check and its repeats read, and the radius of the unbalance that causes it."""
        setup, model, every = self._setup, self._model, np.ones(len(self._caps), dtype=bool)
        same = setup.carrying(setup.runs[-1].weights)
        counted = (same & ~setup.fitted & setup.phased)[:, None] & setup.present
        counts = np.maximum(counted.sum(axis=0), 1)
        left = (vectors * counted).sum(axis=0) / counts
        noise = (setup.sigmas**2 * counted).sum(axis=0) / counts**2
        weights = self._checked(present := np.asarray(counted.any(axis=0)))
        if not present.all():
            # The speeds that were checked say how far the weights are from what the job says.
            predicted = model.bare + model.matrix @ setup.loads_gmm[-1]
            off = np.linalg.pinv(model.matrix * weights[:, None]) @ ((left - predicted) * weights)
            left = np.where(present, left, predicted + model.matrix @ off)
            variance = noise + model.variance(setup.loads_gmm[-1])
            return left, np.hypot(model.radius_gmm(0 * left, variance, weights, every), as_run)
        rest = self._plain(left + model.matrix @ setup.service_gmm)
        variance = noise + model.variance(rest + setup.service_gmm, bare=0)
        # The check has measured the weights as they are; only the response is in doubt.
        hands = self._hands(rest + setup.service_gmm, bare=0)
        return left, np.hypot(model.radius_gmm(left, variance, weights, every), hands)

    def _sizes_left(self) -> list[tuple[float, float]]:
        """With no phase in the check, what the sensors see of a plane may add up or cancel."""
        setup, matrix = self._setup, self._model.matrix
        weights = self._checked(setup.present[-1])
        if len(self._caps) == 1:
            weights = np.eye(len(weights))[np.abs(matrix[:, 0] * (weights > 0)).argmax()]
        per_reading = np.abs(np.linalg.pinv(matrix * weights[:, None])) * weights
        parts = per_reading * np.abs(setup.vectors[-1])
        most = parts.sum(axis=1)
        least = np.maximum(0, 2 * parts.max(axis=1) - most)
        variance = setup.sigmas[-1] ** 2 + self._model.variance(most + 0j, bare=0)
        noise = np.hypot(RADIUS_95 * per_reading @ variance**0.5, self._hands(most + 0j, bare=0))
        return [
            (float(low + high) / 2, float((high - low) / 2 + doubt))
            for low, high, doubt in zip(least, most, noise, strict=True)
        ]

    def without_a_plane(self) -> list[Estimate | None] | None:
        """If planes act almost alike: the best answer with one of them left out, as None."""
        if len(self._caps) < 2 or condition(self._matrix) < _DEPENDENT:
            return None

        def badness(kept: Flags) -> tuple[bool, float]:
            left = self.stripped * self._weights + self._matrix @ self.best(self.stripped, kept)
            return condition(self._matrix[:, kept]) >= _DEPENDENT, float(np.linalg.norm(left))

        kept = min(~np.eye(len(self._caps), dtype=bool), key=badness)
        loads = self.best(self.stripped, kept)
        radii = iter(self._radii(loads, kept))
        return [
            Estimate(complex(w), float(next(radii))) if k else None
            for w, k in zip(loads, kept, strict=True)
        ]

    def dependence(self, dropped: list[Estimate | None]) -> Finding:
        pairs = zip(self._setup.names, dropped, strict=True)
        kept = {name: estimate for name, estimate in pairs if estimate}
        return Finding(
            "dependent-planes",
            self._setup.names,
            figures={"condition": condition(self._matrix)}
            | {f"{name} uncertainty_gmm": e.radius_gmm for name, e in kept.items()},
            loads_gmm={name: estimate.add_gmm for name, estimate in kept.items()},
        )
