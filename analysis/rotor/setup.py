"""The runs made in one mounting of the rotor, as arrays."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.quantities import grams
from analysis.rotor.grade import suggested_trial_g
from analysis.rotor.history import fixed_weights, same_weights
from analysis.rotor.job import Job, Plane, Run, Sense, Weight, kept_runs, typed_repeatability
from analysis.rotor.profile import ProfileSetup, setup_for
from analysis.rotor.readings import ABSENT, part_of
from analysis.rotor.rigid_body import placed_masses, resolve
from analysis.signals.reading import Measured, parse_reading
from analysis.vectors import Complexes, Flags, Floats

_DEAD = 0.005
# Runs that a gain drifting by more than this would be needed to explain are said to disagree.
_USUAL_DRIFT = 0.01


class CrossEffect(Struct, frozen=True, eq=False):
    """What the plane over the pivot adds to each run of a set-up."""

    share: float | None
    """Of that plane's unbalance. None if it is only bounded."""
    known_gmm: Complexes
    doubt_gmm: Floats
    """The 95% limit of the rest."""


class Tooling(Struct, frozen=True, eq=False):
    """An arbor's unbalance in each plane of a set-up, and its 95% radius."""

    unbalance_gmm: Complexes
    radius_gmm: float
    if_mark_on_rotor_gmm: Complexes | None = None
    """What it would be with the tachometer's mark on the rotor, where the job does not say."""


class Straightening(Struct, frozen=True):
    """How a gauge's or a meter's readings were straightened, and the 95% limits of what that leaves open."""

    power: float
    shape_gmm: float
    """Of a correction."""
    friction_gmm: float
    """Of what a check run may have failed to show."""


class Checked(Struct, frozen=True, eq=False):
    """A response that was known before, as a check run has left it."""

    matrix: Complexes
    sigma: float
    """Relative."""
    most_times: float = 1.0
    """A residual may truly be so many times what this response makes of it."""


class Setup(Struct, frozen=True, eq=False, dict=True):
    """The runs made in one mounting of the rotor. Arrays have a row for each run."""

    job: Job
    planes: tuple[Plane, ...]
    numbers: list[int]
    runs: list[Run]
    measured: Measured
    cross: CrossEffect | None = None
    drift: float = 0.0
    """How much the stand's gain is taken to differ from run to run."""
    aside: "Setup | None" = None
    """Its index runs and those of its residual check."""
    indexed: Tooling | None = None
    """The arbor, once the index runs have been worked out."""
    straightening: Straightening | None = None
    corrected: Checked | None = None

    @cached_property
    def title(self) -> str:
        return title_of(self.names)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(plane.name for plane in self.planes)

    @cached_property
    def sense(self) -> Sense:
        senses = {plane.angles or self.job.angles for plane in self.planes}
        # The procedure writes the sense to the job and its planes alike, so one of them is stale.
        if len(self.planes) > 1 and self.job.stand.steady_rpm:
            senses.add(self.job.angles)
        if len(senses) > 1:
            raise InputError(
                f"{self.title} are measured at once, so their angles must count the same way round. "
                "Look at the dial, and give the job and each plane the same `angles`."
            )
        return senses.pop()

    @cached_property
    def fitted(self) -> Flags:
        """The runs that give the corrections; the others check them."""
        return np.array([run.role is None for run in self.runs])

    @cached_property
    def phased(self) -> Flags:
        return np.array(
            [all(r.phase_deg is not None for r in row) for row in self.measured.readings]
        )

    @cached_property
    def present(self) -> Flags:
        """For each run and sensor. A check need not be made at every speed."""
        return np.array([[r is not ABSENT for r in row] for row in self.measured.readings])

    @cached_property
    def arbor(self) -> Tooling | None:
        if self.indexed is not None or self.profile is None or not self.profile.arbor:
            return self.indexed
        stored = np.array([parse_reading(entry).vector for entry in self.profile.arbor])
        return Tooling(stored, self.profile.arbor_uncertainty_gmm)

    @cached_property
    def service_gmm(self) -> Complexes:
        """In each plane, what the rotor has in service over what was spun: masses, less the arbor."""
        job, added = self.job, np.zeros(len(self.planes), dtype=complex)
        if job.masses:
            shares = resolve(placed_masses(job), [plane.axial_mm for plane in job.planes])
            added += [shares[job.planes.index(plane)] for plane in self.planes]
        return added if self.arbor is None else added - self.arbor.unbalance_gmm

    @cached_property
    def profile(self) -> ProfileSetup | None:
        return profile_for(self.job, self.planes)

    @cached_property
    def stated_influence(self) -> bool:
        return any(plane.influence for plane in self.planes)

    @cached_property
    def has_phase(self) -> bool:
        """Whether phase can be used: a stored response without it leaves one run no angle."""
        loads = self.loads_gmm[self.fitted]
        if self.profile is not None and not self.profile.phased() and (loads == loads[:1]).all():
            return False
        return bool(self.phased[self.fitted].all())

    @cached_property
    def speed_rpm(self) -> float | None:
        """Of steady runs."""
        speeds = [row[0].rpm for row in self.measured.readings if row[0].rpm]
        steady = self.measured.estimator in ("typed", "steady")
        return sum(speeds) / len(speeds) if speeds and steady else None

    @cached_property
    def faint(self) -> Flags:
        """Sensors that show next to nothing in any run, beside others of the same kind."""
        levels = np.abs(self.vectors).max(axis=0)
        judged = (
            len(self.runs) > 1
            and not (self.stated_influence or self.job.stand.readout)
            and len({replace(s, limit=None, name="") for s in self.job.sensors}) <= 1
        )
        return np.asarray(judged & (levels < _DEAD * levels.max()))

    @cached_property
    def dead(self) -> Flags:
        """The faint sensors, where the job does not tell them apart. They are left out."""
        return np.asarray(self.faint & (len({s.name for s in self.job.sensors}) <= 1))

    @cached_property
    def sensor_weights(self) -> Floats:
        """The same at every speed. Zero leaves a sensor out."""
        stated = np.resize([s.weight for s in self.job.sensors] or [1.0], len(self.dead))
        if not stated.any():
            raise InputError("Every [[sensor]] has weight = 0. Let at least one count.")
        return np.asarray(stated * ~self.dead)

    @cached_property
    def fixed_gmm(self) -> Complexes:
        return np.array([plane.load_gmm(self.fixed_weights) for plane in self.planes])

    @cached_property
    def fixed_weights(self) -> list[Weight]:
        """What cannot come off the planes of this set-up."""
        return [weight for plane in self.planes for weight in fixed_weights(self.job, plane.name)]

    @cached_property
    def trial_hint(self) -> str:
        if self.job.profile is not None and self.profile is None:
            return (
                f" Profile {self.job.profile.name!r} was made with other planes "
                "measured together, so it does not apply."
            )
        if self.measured.estimator == "typed" and self.measured.unit == "g":
            return (
                " If the readings are the grams that a balancing machine shows, state "
                '`readout = "heavy-spot"` or `"light-spot"` under [stand].'
            )
        mass_g = suggested_trial_g(self.job, self.planes[0])
        return "" if mass_g is None else f" About {grams(mass_g, 2)} suits this rotor."

    @cached_property
    def loads_gmm(self) -> Complexes:
        return np.array([[p.load_gmm(run.weights) for p in self.planes] for run in self.runs])

    @cached_property
    def removable_gmm(self) -> Complexes:
        """In each plane, what was on in the last run and can come off."""
        return np.asarray(self.loads_gmm[-1] - self.fixed_gmm)

    @cached_property
    def vectors(self) -> Complexes:
        """Readings with their phase counted the same way round as the dial."""
        lag = np.array([[r.vector for r in row] for row in self.measured.readings])
        # A machine's readout is an angle on the rotor already, and not a phase.
        counted_alike = self.sense == "against-rotation" or self.job.stand.readout
        return lag if counted_alike else lag.conj()

    @cached_property
    def sigmas(self) -> Floats:
        stated = np.array([[r.sigma or 0.0 for r in row] for row in self.measured.readings])
        stated = np.hypot(stated, self.drift * np.abs(self.vectors))
        return np.asarray(np.maximum(stated, 1e-9 * np.abs(self.vectors).max() + 1e-30))

    @cached_property
    def best_sensor(self) -> int:
        """The one whose readings stand clearest of their errors."""
        clear = np.linalg.norm(self.vectors / self.sigmas, axis=0)
        return int(np.argmax(clear * (self.sensor_weights > 0)))

    def carrying(self, weights: tuple[Weight, ...]) -> Flags:
        """Return which runs were made with these weights on the rotor."""
        return np.array([same_weights(run.weights, weights) for run in self.runs])

    def run_at(self, row: int, column: int) -> tuple[int, str]:
        """The number and the speed of the run that gave a reading, or that would have."""
        like, made = (
            self.runs[row],
            [(n, r) for n, r in kept_runs(self.job) if r.role != "slow-roll"],
        )
        speeds = list(dict.fromkeys(run.speed for _, run in made if run.measures == like.measures))
        speed = speeds[column * len(speeds) // self.vectors.shape[1]]
        state = like.measures, like.role, speed
        twins = [
            n
            for n, r in made
            if (r.measures, r.role, r.speed) == state and same_weights(r.weights, like.weights)
        ]
        return (twins[-1] if twins and speed != like.speed else self.numbers[row]), speed

    def only(self, rows: Flags) -> "Setup":
        kept = np.flatnonzero(rows).tolist()
        cross = self.cross and CrossEffect(
            self.cross.share, self.cross.known_gmm[rows], self.cross.doubt_gmm[rows]
        )
        return replace(
            self,
            numbers=[self.numbers[row] for row in kept],
            runs=[self.runs[row] for row in kept],
            measured=part_of(self.measured, kept),
            cross=cross,
        )

    def sigmas_among(self, rows: Flags, factors: Floats) -> Floats:
        """Of these runs, had they been the only ones and read `factors` times as much.

        Typed readings scatter with their common level, which one wild reading raises for all.
        """
        if self.measured.estimator == "steady" and self.drift:
            return replace(self, drift=_USUAL_DRIFT).sigmas[rows]
        if self.measured.estimator != "typed":
            return replace(self, drift=min(self.drift, _USUAL_DRIFT)).sigmas[rows]
        typed = np.array([[r.amplitude for r in row] for row in self.measured.gauge])
        squares = (typed * typed_repeatability(self.job)) ** 2
        rounding = np.maximum(self.sigmas[rows] ** 2 - squares[self.fitted].mean(axis=0), 1e-60)
        return np.asarray(np.sqrt(rounding + (squares * factors**2)[rows].mean(axis=0)))


def title_of(names: Sequence[str]) -> str:
    return f"Plane {names[0]}" if len(names) == 1 else f"Planes {', '.join(names)}"


def profile_for(job: Job, planes: tuple[Plane, ...]) -> ProfileSetup | None:
    return None if job.profile is None else setup_for(job.profile, [p.name for p in planes])
