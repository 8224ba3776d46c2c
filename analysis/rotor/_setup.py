"""Group a job's runs by how the rotor was mounted, and read them."""

import math
from collections.abc import Mapping
from decimal import Decimal

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis._errors import InputError
from analysis._vectors import Complexes, Flags, Floats
from analysis.rotor._job import Job, Plane, Run, Sense
from analysis.signals._reading import Measured, Reading, parse_reading
from analysis.signals._recording import Recording


class Setup(Struct, frozen=True, eq=False):
    """The runs made in one mounting of the rotor. Arrays have a row for each run."""

    job: Job
    planes: tuple[Plane, ...]
    numbers: list[int]
    runs: list[Run]
    measured: Measured

    @property
    def title(self) -> str:
        names = ", ".join(plane.name for plane in self.planes)
        return f"Plane {names}" if len(self.planes) == 1 else f"Planes {names}"

    @property
    def sense(self) -> Sense:
        return (self.planes[0].angles if len(self.planes) == 1 else None) or self.job.angles

    @property
    def fitted(self) -> Flags:
        """The runs that give the corrections; the others check them."""
        return np.array([run.role is None for run in self.runs])

    @property
    def phased(self) -> Flags:
        return np.array(
            [all(r.phase_deg is not None for r in row) for row in self.measured.readings]
        )

    @property
    def loads_gmm(self) -> Complexes:
        return np.array([[p.load_gmm(run.weights) for p in self.planes] for run in self.runs])

    @property
    def vectors(self) -> Complexes:
        """Readings with their phase counted the same way round as the dial."""
        lag = np.array([[r.vector for r in row] for row in self.measured.readings])
        return lag if self.sense == "against-rotation" else lag.conj()

    @property
    def sigmas(self) -> Floats:
        stated = np.array([[r.sigma or 0.0 for r in row] for row in self.measured.readings])
        return np.asarray(np.maximum(stated, 1e-9 * np.abs(self.vectors).max() + 1e-30))


def groups(job: Job) -> list[tuple[tuple[Plane, ...], list[int]]]:
    """The planes and the run numbers of each set-up."""
    kept = job._kept()
    if len(job.planes) == 1 or all(run.measures is None for _, run in kept):
        return [(job.planes, [number for number, _ in kept])]
    for number, run in kept:
        if run.measures is None:
            raise InputError(
                f"run {number} has no `measures`, though other runs have. "
                "Name the plane that was off the pivot in every run."
            )
    return [((p,), [n for n, run in kept if run.measures == p.name]) for p in job.planes]


def read_setup(
    job: Job, planes: tuple[Plane, ...], numbers: list[int], recordings: Mapping[str, Recording]
) -> Setup:
    runs = [job.runs[number - 1] for number in numbers]
    if not runs:
        raise InputError(
            f"There is no run for plane {planes[0].name}. Add the bare run and the trial runs."
        )
    for number, run in zip(numbers, runs, strict=True):
        if bool(run.readings) != bool(runs[0].readings):
            raise InputError(
                f"Of runs {numbers[0]} and {number}, one is typed and one recorded, so they "
                "cannot be compared. Give all runs of a plane in the same way."
            )
        if len(run.readings) != len(runs[0].readings):
            raise InputError(
                f"run {number} has {len(run.readings)} readings, but run {numbers[0]} has "
                f"{len(runs[0].readings)}. Give one for each sensor in every run."
            )
    if runs[0].readings:
        return Setup(job, planes, numbers, runs, _typed(job, runs))

    from analysis.signals._measure import measure
    from analysis.signals._take import Take

    takes = []
    for number, run in zip(numbers, runs, strict=True):
        if run.recording is None or run.recording not in recordings:
            raise InputError(f"run {number}: the recording {run.recording!r} was not given.")
        takes.append(Take(f"Run {number}", recordings[run.recording], run.role is not None))
    return Setup(job, planes, numbers, runs, measure(takes, peak_only=job.estimator == "peak"))


def _typed(job: Job, runs: list[Run]) -> Measured:
    rows = [[parse_reading(typed) for typed in run.readings] for run in runs]
    step = job.accuracy.resolution or typed_resolution([r for row in rows for r in row])
    sizes = np.array([[reading.amplitude for reading in row] for row in rows])
    fitted = np.array([run.role is None for run in runs])
    # One figure for each sensor, so that the fit is the plain least squares of the textbooks.
    level = np.sqrt(np.mean(sizes[fitted if fitted.any() else ~fitted] ** 2, axis=0))
    scale = np.where(fitted[:, None], level, np.maximum(sizes, level / 4))
    sigmas = np.hypot(scale * job.accuracy.repeatability_percent / 100, step / math.sqrt(12))
    sign = 1 if job.phase == "lag" else -1
    readings = [
        [
            replace(
                reading,
                sigma=float(sigma),
                phase_deg=None if reading.phase_deg is None else sign * reading.phase_deg % 360,
            )
            for reading, sigma in zip(row, row_sigmas, strict=True)
        ]
        for row, row_sigmas in zip(rows, sigmas, strict=True)
    ]
    return Measured(estimator="typed", readings=readings, gauge=readings)


def typed_resolution(readings: list[Reading]) -> float:
    """The finest decimal place typed, taking the largest reading to have two digits or more."""
    numbers = [Decimal(repr(r.amplitude)).normalize() for r in readings if r.amplitude]
    if not numbers:
        return 1.0
    places = [int(number.as_tuple().exponent) for number in numbers]
    return float(10.0 ** min(0, *places, max(numbers).adjusted() - 1))
