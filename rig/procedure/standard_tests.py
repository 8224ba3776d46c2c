"""The runs that follow the balancing: a rotor's residual check, and the proving of a stand."""

from collections.abc import Sequence

from analysis.rotor import Job, Plane, Run, Solution, Weight
from analysis.rotor.grade import plane_limit_gmm
from analysis.rotor.job import Role, balancing_runs, kept_runs
from analysis.rotor.solution import TEST_PER_UMAR, UMAR_PLACES, unspun_gmm
from analysis.vectors import FEWEST_ON_A_CIRCLE, degrees_apart
from rig.procedure.step import Kind, Step, fitted_weights, runs_of, trial_weight
from rig.procedure.steps import LIGHTEST_PROBE
from rig.procedure.weights import weighable_g

# API's residual check takes one to two times the tolerance. With none, a share of the trial weight.
_TEST_PER_TOLERANCE, _TEST_PER_TRIAL = 1.5, 0.2
# Near what the stand shows without it, the two sizes that fit could not be told apart.
_TEST_PER_UNSPUN = 2
# Five alike give the repeatability, and all of them the reduction ratio.
_KNOWN_DEG = (0, 0, 0, 0, 0, 90, 180, 270)


def next_test(job: Job, solution: Solution | None) -> Step | None:
    """For a job whose balancing is done. The plane that is mounted goes first."""
    if not (job.residual_places or job.proving):
        return None
    fitted = tuple(w for plane in job.planes for w in fitted_weights(job, plane.name))
    mounted = kept_runs(job)[-1][1].measures
    planes = sorted(job.planes, key=lambda plane: plane.name != mounted)
    for plane in planes:
        if plane.load_gmm(runs_of(job, plane.name)[-1].weights) != plane.load_gmm(fitted):
            return Step("check", plane.name, fitted, None, "check")
    if set(balancing_runs(job)[-1][1].weights) != set(fitted):
        return Step("check", planes[0].name, fitted, None, "check")
    steps = (
        [_residual(job, plane, fitted, solution) for plane in planes] if job.residual_places else []
    )
    for together in [planes] if job.stand.steady_rpm else [[plane] for plane in planes]:
        steps += (
            [_umar(job, together, fitted), _known(job, together, fitted)] if job.proving else []
        )
    return next(filter(None, steps), None)


def _residual(
    job: Job, plane: Plane, fitted: tuple[Weight, ...], solution: Solution | None
) -> Step | None:
    count = job.residual_places or FEWEST_ON_A_CIRCLE
    if isinstance(holes := plane.holes, int) and holes % count and holes >= FEWEST_ON_A_CIRCLE:
        even = [n for n in range(FEWEST_ON_A_CIRCLE, 2 * count + 1) if holes % n == 0]
        count = min(even, key=lambda n: abs(n - count), default=count)
    limit_gmm = plane_limit_gmm(job, plane)
    wanted_g = max(
        _TEST_PER_TOLERANCE * limit_gmm / plane.radius_mm
        if limit_gmm
        else _TEST_PER_TRIAL * trial_weight(job, plane, 0).mass_g,
        LIGHTEST_PROBE * job.accuracy.trial_mass_g,
        # The stand also feels the arbor, and misses the masses that come in service.
        _TEST_PER_UNSPUN * abs(unspun_gmm(solution, plane.name)) / plane.radius_mm
        if solution
        else 0,
    )
    # The first place is repeated, to show that nothing has moved.
    turns = [360 * place / count for place in (*range(count), 0)]
    return _step(job, "residual", "residual", {plane: weighable_g(job, wanted_g, 2)}, turns, fitted)


def _umar(job: Job, planes: list[Plane], fitted: tuple[Weight, ...]) -> Step | None:
    assert job.proving is not None
    exact_g = {p: TEST_PER_UMAR * job.proving.umar_gmm / p.radius_mm for p in planes}
    masses_g = {plane: weighable_g(job, mass_g) or mass_g for plane, mass_g in exact_g.items()}
    turns = [360 * place / UMAR_PLACES for place in range(UMAR_PLACES)]
    return _step(job, "umar", "umar", masses_g, turns, fitted)


def _known(job: Job, planes: list[Plane], fitted: tuple[Weight, ...]) -> Step | None:
    masses_g = {plane: trial_weight(job, plane, 0).mass_g for plane in planes}
    return _step(job, "known", "known", masses_g, _KNOWN_DEG, fitted)


def _step(
    job: Job,
    kind: Kind,
    role: Role,
    masses_g: dict[Plane, float],
    turns_deg: Sequence[float],
    fitted: tuple[Weight, ...],
) -> Step | None:
    """The first of these turns that is still to be made. A weight that the operator chose stays."""
    first = next(iter(masses_g))
    made = _test_weights(job, role, first, fitted)
    start_deg = made[0].angle_deg if made else first.first_hole_deg
    left = list(turns_deg)
    for weight in made:
        nearest = min(left, key=lambda t: degrees_apart(start_deg + t, weight.angle_deg), default=0)
        if left and degrees_apart(start_deg + nearest, weight.angle_deg) < 0.5:
            left.remove(nearest)
    if not left:
        return None
    weights = []
    for index, (plane, mass_g) in enumerate(masses_g.items()):
        own = _test_weights(job, role, plane, fitted)
        # Going round the other way, a second known weight tries the planes' separation too.
        turn = -left[0] if index and role == "known" else left[0]
        angle_deg = round((own[0].angle_deg if own else plane.first_hole_deg) + turn, 1) % 360
        weights.append(
            Weight(plane=plane.name, mass_g=own[-1].mass_g if own else mass_g, angle_deg=angle_deg)
        )
    count = len(turns_deg) - len(left) + 1, len(turns_deg)
    return Step(kind, first.name, fitted, weights[-1], role, also=tuple(weights[:-1]), count=count)


def _test_weights(job: Job, role: Role, plane: Plane, fitted: tuple[Weight, ...]) -> list[Weight]:
    """Those of the runs that count: with today's corrections on, and of the latest mass."""
    found = [
        extra
        for _, run in kept_runs(job)
        if run.role == role
        for extra in _beyond(run, plane, fitted)
    ]
    return [weight for weight in found if weight.mass_g == found[-1].mass_g]


def _beyond(run: Run, plane: Plane, fitted: tuple[Weight, ...]) -> list[Weight]:
    own, kept = ([w for w in ws if w.plane == plane.name] for ws in (run.weights, fitted))
    return own[-1:] if own[:-1] == kept else []
