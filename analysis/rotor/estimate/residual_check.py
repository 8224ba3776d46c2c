"""A test weight moved round the rotor. It finds the residual without trusting the stand's scale."""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.correction import UMAR_SPREAD_PERCENT, ResidualCheck
from analysis.rotor.finding import Finding
from analysis.rotor.job import Plane
from analysis.rotor.methods.amplitude_fit import AmplitudeFit
from analysis.rotor.methods.answer import Answer, Estimate, PlaneAnswer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.methods.suspects import CHECK_TOLERANCE
from analysis.rotor.methods.weight_errors import load_sigmas_gmm
from analysis.rotor.setup import Setup
from analysis.vectors import Flags, Floats, angle_of, on_a_circle, vector

# The trial runs give the scale far better than this factor, so it can rule out the other size.
_SCALE_KNOWN = 1.5
# A repeat that is further off moves the circle by a good part of any tolerance.
_CLOSES_PERCENT = 20.0


def with_residual_checks(setup: Setup, answer: Answer) -> tuple[Answer, list[ResidualCheck]]:
    """A check that follows the balancing goes into the plane's residual, and so into its verdict."""
    planes, checks, findings = list(answer.planes), [], list(answer.findings)
    last = (setup.numbers[-1],)
    for index, plane in enumerate(setup.planes):
        if check := _after_balancing(setup, answer, index):
            planes[index], differs = _heeding(setup, plane, planes[index], check)
            findings += [Finding("residual-differs", (plane.name,), last)] * differs
        elif _contradicts_so_far(setup, answer, index):
            findings.append(Finding("residual-differs", (plane.name,), last))
        if not (check := check or _by_itself(setup, answer, index)):
            continue
        checks.append(check)
        if abs(closure := check.closure_percent or 0) > _CLOSES_PERCENT:
            figures = {"closure_percent": closure}
            findings.append(Finding("residual-open", (plane.name,), figures=figures))
    if setup.aside and not checks and any(run.role == "residual" for run in setup.aside.runs):
        findings.append(Finding("residual-unfinished", setup.names, last))
    return replace(answer, planes=planes, findings=findings), checks


def _after_balancing(setup: Setup, answer: Answer, index: int) -> ResidualCheck | None:
    if (aside := setup.aside) is None or (len(setup.planes) > 1 and not setup.has_phase):
        return None
    tests = aside.loads_gmm[:, index] - setup.loads_gmm[-1, index]
    rows = np.array([run.role == "residual" for run in aside.runs]) & (np.abs(tests) > 1e-9)
    if rows.any():
        rows &= np.isclose(np.abs(tests), abs(tests[rows][-1]), rtol=1e-3)
    if not on_a_circle(tests[rows]):
        return None
    return _check(aside, rows, complex(setup.loads_gmm[-1, index]), answer, index, setup)


def _contradicts_so_far(setup: Setup, answer: Answer, index: int) -> bool:
    """Return whether a test weight, short of a full circle, shows more left than the last run did."""
    aside, found = setup.aside, answer.planes[index]
    if aside is None or (len(setup.planes) > 1 and not setup.has_phase):
        return False
    tests_gmm = np.abs(aside.loads_gmm[:, index] - setup.loads_gmm[-1, index])
    sizes_gmm, sigmas_gmm = _shown_gmm(aside, answer, index)
    counts = (np.array(aside.numbers) > setup.numbers[-1]) & (sigmas_gmm > 0)
    counts &= [run.role == "residual" for run in aside.runs]
    allowed_gmm = sum(_left_gmm(setup, found, index)) + abs(setup.service_gmm[index])
    allowed_gmm += RADIUS_95 * sigmas_gmm + CHECK_TOLERANCE * tests_gmm
    return bool((np.abs(sizes_gmm - tests_gmm) > allowed_gmm)[counts].any())


def _left_gmm(setup: Setup, found: PlaneAnswer, index: int) -> tuple[float, float]:
    """Return the size of what the last run left, and its uncertainty."""
    predicted_gmm = float(abs(found.needed_gmm - setup.removable_gmm[index]))
    return found.residual or (predicted_gmm, found.as_run_radius_gmm)


def _by_itself(setup: Setup, answer: Answer, index: int) -> ResidualCheck | None:
    """Where the trial runs themselves are such a circle."""
    if len(setup.planes) > 1 or answer.disputed:
        return None
    loaded = [run.weights for run in setup.runs if run.role is None and run.weights]
    stay = [w for w in (loaded[0] if loaded else ()) if all(w in other for other in loaded)]
    centre = setup.planes[index].load_gmm(stay)
    tests = setup.loads_gmm[:, index] - centre
    rows = setup.fitted & np.array([bool(run.weights) for run in setup.runs]) & (abs(tests) > 1e-9)
    return _check(setup, rows, centre, answer, index, setup) if on_a_circle(tests[rows]) else None


def _shown_gmm(setup: Setup, answer: Answer, index: int) -> tuple[Floats, Floats]:
    """How much each run shows in this plane, and its deviation. Zero if the run cannot say."""
    weights = setup.sensor_weights
    if len(setup.planes) == 1:
        weights = np.eye(len(weights))[answer.sensor]
    per_reading = (np.linalg.pinv(answer.influence * weights[:, None]) * weights)[index]
    vectors = setup.vectors.conj() if answer.reversed_sense else setup.vectors
    sigmas = np.sqrt(setup.sigmas**2 @ np.abs(per_reading) ** 2)
    can_say = setup.present[:, weights > 0].all(axis=1) & (setup.phased | (len(setup.planes) == 1))
    return np.abs(vectors @ per_reading), sigmas * can_say


def _check(
    runs: Setup, rows: Flags, centre_gmm: complex, answer: Answer, index: int, main: Setup
) -> ResidualCheck | None:
    sizes, sigmas = (each[rows] for each in _shown_gmm(runs, answer, index))
    if not (sigmas.all() and sizes.any()):
        return None
    tests = runs.loads_gmm[rows, index] - centre_gmm
    fit = AmplitudeFit(tests, sizes, np.hypot(sigmas, load_sigmas_gmm(runs, rows)[:, index]))
    best, *rivals = sorted(fit.candidates(), key=lambda c: abs(math.log(c.constant or 1e-300)))
    radius = fit.radius_gmm(best, next(iter(rivals), None))
    for rival in rivals:
        if 1 / _SCALE_KNOWN < rival.constant / best.constant < _SCALE_KNOWN:
            radius = max(radius, abs(rival.unbalance_gmm - best.unbalance_gmm) + radius)
    plane, size = runs.planes[index], abs(best.unbalance_gmm)
    # A test weight that is weighed wrongly scales the residual, and leaves no scatter.
    weighing = main.job.accuracy.trial_mass_g * plane.radius_mm / float(abs(tests[0]))
    spread = 100 * float(np.abs(sizes / sizes.mean() - 1).max())
    again = np.isclose(tests[1:], tests[0])
    stripped = answer.planes[index].stripped
    return ResidualCheck(
        plane=plane.name,
        runs=[number for number, kept in zip(runs.numbers, rows, strict=True) if kept],
        places=on_a_circle(tests),
        test_gmm=float(abs(tests[0])),
        angles_deg=[angle_of(test) for test in tests],
        shown_gmm=(sizes / best.constant).tolist(),
        spread_percent=spread,
        within_umar_limit=spread <= UMAR_SPREAD_PERCENT,
        closure_percent=100 * float(sizes[1:][again][-1] - sizes[0]) / float(sizes.mean())
        if again.any()
        else None,
        residual_gmm=size,
        residual_g=size / plane.radius_mm,
        angle_deg=angle_of(best.unbalance_gmm),
        uncertainty_gmm=math.hypot(radius, weighing * size),
        size_settled=stripped is None or stripped.mirror_gmm is None or runs is not main,
    )


def _heeding(
    setup: Setup, plane: Plane, found: PlaneAnswer, check: ResidualCheck
) -> tuple[PlaneAnswer, bool]:
    """Return what is left, and whether the residual check contradicts the last run.

    If the two agree, the sharper one counts. If not, the check does, with room for the other.
    """
    index = setup.planes.index(plane)
    left = vector(check.residual_gmm, check.angle_deg) + complex(setup.service_gmm[index])
    radius = check.uncertainty_gmm
    size, doubt = _left_gmm(setup, found, index)
    apart = abs(abs(left) - size) if found.left_gmm is None else abs(left - found.left_gmm)
    if differs := bool(apart > radius + doubt):
        radius = float(apart + doubt)
    elif found.left_gmm is not None and doubt <= radius:
        return found, False
    trim = Estimate(-left, radius)
    return replace(found, residual=(abs(left), radius), left_gmm=left, trim=trim), differs
