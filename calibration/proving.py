"""The standard tests of a stand: repeatability, Umar at twelve places, and the reduction ratio.

Every run is read by itself with the profile, as the one run of a series' rotor would be.
"""

import datetime
from collections.abc import Mapping
from itertools import product

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis import InputError
from analysis.arguments import checked
from analysis.errors import Notice
from analysis.quantities import gram_mm
from analysis.rotor import Job, Plane, Run
from analysis.rotor.correction import TEST_PER_UMAR, UMAR_PLACES, UMAR_SPREAD_PERCENT
from analysis.rotor.grouping import read_setup
from analysis.rotor.job import PROVING, Proving, balancing_runs, kept_runs, terms_of
from analysis.rotor.methods.amplitude_fit import AmplitudeFit
from analysis.rotor.methods.known_response import known_response, profile_findings
from analysis.rotor.profile import PlaneProof, Proof, spread_percent
from analysis.rotor.words.findings import Context, notice_of
from analysis.signals import Recording
from analysis.vectors import Complexes, angle_of, on_a_circle
from analysis.workshop import shown_in

# Fewer repeats say next to nothing of their scatter, and fewer places nothing of the angle.
_FEWEST_REPEATS, _FEWEST_KNOWN_PLACES = 3, 3
# A test weight is weighed out, and need not be ten times the claim to the digit.
_TEST_WEIGHT_SLACK = 1.1
# Readings that agree with each other must also be the test weight's, within this share.
_SIZE_SLACK = 0.2
# Readings that come with one of these prove nothing, however well they agree.
_UNSOUND = ("clipped", "dropout", "lost-samples", "no-resonance", "speed-mismatch")
# One run alone raises these by chance now and then, so it takes half of the known weight's runs.
_UNSOUND_IF_USUAL = ("model-misfit", "profile-drift")


class Shown(Struct, frozen=True, eq=False):
    """What the stand shows in one run."""

    unbalance_gmm: dict[str, complex]
    """For each plane measured. Without phase it is a size, at 0°."""
    readings: Complexes
    phased: bool
    warnings: list[Notice]


def read_alone(job: Job, number: int, recordings: Mapping[str, Recording]) -> Shown:
    run = job.runs[number - 1]
    planes = (job.plane(run.measures),) if run.measures else job.planes
    # The others stay in their places, so that messages give the run its number.
    runs = (*(replace(r, discarded=True) for r in job.runs[: number - 1]), run)
    profile = job.profile and replace(job.profile, proof=None)
    setup = read_setup(replace(job, runs=runs, profile=profile), planes, [number], recordings)
    if (known := known_response(setup)) is None:
        raise InputError(
            f"run {number}: the profile has no set-up of these planes. Add `measures`."
        )
    phased, weights = known.phased and bool(setup.phased[0]), setup.sensor_weights
    if phased:
        readings = setup.vectors[0]
        found = np.linalg.pinv(known.matrix * weights[:, None]) @ (readings * weights)
        found += setup.service_gmm  # which takes the arbor out
    elif len(planes) == 1:
        readings, sensor = (
            np.abs(setup.vectors[0]) + 0j,
            (np.abs(known.matrix[:, 0]) * weights).argmax(),
        )
        found = readings[[sensor]] / abs(known.matrix[sensor, 0])
    else:
        raise InputError(f"run {number}: planes that are measured at once need a phase. Add it.")
    with shown_in(terms_of(job)):
        against_profile = [notice_of(finding, Context(job)) for finding in profile_findings(setup)]
    warnings = setup.measured.warnings + against_profile
    shown = {plane.name: complex(u) for plane, u in zip(planes, found, strict=True)}
    return Shown(shown, readings[weights > 0], phased, warnings)


@checked
def prove(job: Job, recordings: Mapping[str, Recording]) -> Proof:
    """From a job with [proving], a profile, and runs of the roles "umar" and "known"."""
    if job.proving is None or job.profile is None:
        raise InputError("A proving takes a profile, and [proving] with the `umar_gmm` claimed.")
    numbers = [number for number, run in kept_runs(job) if run.role in PROVING]
    return proof_of(job, {number: read_alone(job, number, recordings) for number in numbers})


def proof_of(job: Job, shown: Mapping[int, Shown]) -> Proof:
    assert job.proving is not None
    made = [(job.runs[number - 1], each) for number, each in sorted(shown.items())]
    phased = all(each.phased for _, each in made)
    planes = tuple(_plane_proof(job, plane, made, phased) for plane in job.planes)
    percent, freedom = _repeatability(made, phased)
    reduction = 100 - max(max(plane.misses_percent) for plane in planes)
    with shown_in(terms_of(job)):
        faults = (*_faults(job.proving, planes, reduction), *_unsound(made))
    return Proof(
        date=max(run.date for run, _ in made) or datetime.date.today().isoformat(),
        passed=not faults,
        faults=faults,
        repeatability_percent=round(percent, 4),
        degrees_of_freedom=freedom,
        claimed_umar_gmm=job.proving.umar_gmm,
        umar_gmm=round(max(map(_umar_gmm, planes)), 6),
        claimed_reduction_percent=job.proving.reduction_percent,
        reduction_percent=round(reduction, 3),
        phased=phased,
        planes=planes,
    )


def _plane_proof(job: Job, plane: Plane, made: list[tuple[Run, Shown]], phased: bool) -> PlaneProof:
    # The corrections of the last balancing run stay on throughout.
    balanced = sum(plane.load_gmm(run.weights) for _, run in balancing_runs(job)[-1:])

    def of(role: str) -> tuple[Complexes, Complexes]:
        pairs = [
            (load, each.unbalance_gmm[plane.name])
            for run, each in made
            if run.role == role and plane.name in each.unbalance_gmm
            if abs(load := plane.load_gmm(run.weights) - balanced) > 1e-9
        ]
        loads, seen = np.array(pairs, dtype=complex).reshape(-1, 2).T
        return loads, seen if phased else np.abs(seen) + 0j

    (tests, seen), (knowns, seen_known) = of("umar"), of("known")
    if on_a_circle(tests) < UMAR_PLACES or not seen.any():
        raise InputError(
            f"Plane {plane.name} needs one test weight at {UMAR_PLACES} even places, each in a run "
            'with role = "umar".'
        )
    if len(set(np.angle(knowns, deg=True).round() % 360)) < _FEWEST_KNOWN_PLACES:
        raise InputError(
            f"Plane {plane.name} needs a known weight at {_FEWEST_KNOWN_PLACES} places or more, "
            'each in a run with role = "known".'
        )
    if phased:
        misses = np.abs(seen_known - np.mean(seen - tests) - knowns)
    else:
        fit = AmplitudeFit(tests, np.abs(seen), np.full(len(tests), np.abs(seen).mean()), 1.0)
        misses = np.abs(np.abs(seen_known) - np.abs(knowns + fit.candidates()[0].unbalance_gmm))
    return PlaneProof(
        plane=plane.name,
        test_gmm=round(float(abs(tests[0])), 6),
        places_deg=tuple(round(angle_of(test), 3) for test in tests),
        shown_gmm=tuple(float(f"{size:.5g}") for size in np.abs(seen)),
        known_gmm=round(float(np.abs(knowns).mean()), 6),
        known_places_deg=tuple(round(angle_of(known), 3) for known in knowns),
        misses_percent=tuple((100 * misses / np.abs(knowns)).round(3).tolist()),
    )


def _repeatability(made: list[tuple[Run, Shown]], phased: bool) -> tuple[float, int]:
    """One standard deviation of a reading's part along any line, in percent; and its freedom."""
    alike: dict[object, list[Complexes]] = {}
    for run, each in made:
        if run.role == "known":
            readings = each.readings if phased else np.abs(each.readings) + 0j
            alike.setdefault((run.measures, run.weights), []).append(readings)
    repeated = [np.array(rows) for rows in alike.values() if len(rows) >= _FEWEST_REPEATS]
    if not repeated:
        raise InputError(
            f'Repeat one run with role = "known" until there are {_FEWEST_REPEATS} alike, or more.'
        )
    # The worse of size and phase counts, since a drifting gain scatters along one line only.
    squares = np.zeros(2)
    for rows in repeated:
        mean = rows.mean(axis=0)
        misses = (rows - mean) * np.exp(-1j * np.angle(mean)) / (np.linalg.norm(mean) or 1e-300)
        squares += np.sum(misses.real**2), np.sum(misses.imag**2)
    freedom = sum(len(rows) - 1 for rows in repeated)
    return 100 * float(np.sqrt(squares.max() / freedom)), freedom


def _unsound(made: list[tuple[Run, Shown]]) -> list[str]:
    found = {w.code: w.message for _, each in made for w in each.warnings if w.code in _UNSOUND}
    for mounting, code in product(
        dict.fromkeys(run.measures for run, _ in made), _UNSOUND_IF_USUAL
    ):
        runs = [each for run, each in made if (run.role, run.measures) == ("known", mounting)]
        said = [w.message for each in runs for w in each.warnings if w.code == code]
        if said and 2 * len(said) >= len(runs):
            found[code] = said[0]
    return list(found.values())


def _umar_gmm(plane: PlaneProof) -> float:
    return plane.test_gmm / TEST_PER_UMAR * spread_percent(plane) / UMAR_SPREAD_PERCENT


def _faults(claim: Proving, planes: tuple[PlaneProof, ...], reduction_percent: float) -> list[str]:
    faults = []
    for plane in planes:
        if plane.test_gmm > _TEST_WEIGHT_SLACK * TEST_PER_UMAR * claim.umar_gmm:
            faults.append(
                f"Plane {plane.plane}: the test weight is too heavy to prove the claim. Use "
                f"{gram_mm(TEST_PER_UMAR * claim.umar_gmm, 3)}."
            )
        if abs(off := np.mean(plane.shown_gmm) / plane.test_gmm - 1) > _SIZE_SLACK:
            faults.append(
                f"Plane {plane.plane}: the test weight reads {off:+.0%} in the mean, so the stand "
                "misjudges small unbalance. Look for friction or play."
            )
        if (spread := spread_percent(plane)) > UMAR_SPREAD_PERCENT:
            faults.append(
                f"Plane {plane.plane}: a reading lies {spread:.1f}% from the mean of the twelve, "
                f"and {UMAR_SPREAD_PERCENT:g}% is allowed."
            )
    if reduction_percent < claim.reduction_percent:
        faults.append(
            f"One correction would remove only {reduction_percent:.1f}% of the known weight, and "
            f"{claim.reduction_percent:g}% is claimed."
        )
    return faults
