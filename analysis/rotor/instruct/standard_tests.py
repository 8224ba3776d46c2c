"""The runs that follow the balancing: a rotor's residual check, and the proving of a stand."""

from collections import Counter
from collections.abc import Sequence

from analysis.rotor.correction import TEST_PER_UMAR, UMAR_PLACES
from analysis.rotor.grade import plane_limit_gmm
from analysis.rotor.history import Weights, in_plane, same_weights
from analysis.rotor.instruct.correcting import LIGHTEST_PROBE
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.rounding import weighable_g
from analysis.rotor.instruct.values import Due, NextRun
from analysis.rotor.job import Plane, Role, Weight, balancing_runs, kept_runs
from analysis.vectors import FEWEST_ON_A_CIRCLE, degrees_apart

# API's residual check takes one to two times the tolerance. With none, a share of the trial weight.
_TEST_PER_TOLERANCE, _TEST_PER_TRIAL = 1.5, 0.2
# Near what the stand shows without it, the two sizes that fit could not be told apart.
_TEST_PER_UNSPUN = 2
# Five alike give the repeatability, and all of them the reduction ratio.
_KNOWN_DEG = (0, 0, 0, 0, 0, 90, 180, 270)


def check_first(facts: Facts) -> Due | None:
    """A test weight goes on top of the corrections, so the last run must have had just those."""
    job, wanted = facts.job, facts.corrected
    if not (facts.runs and (job.residual_places or job.proving)):
        return None
    own = [p.load_gmm(facts.runs[-1].weights) == p.load_gmm(wanted) for p in facts.planes]
    number, latest = balancing_runs(job)[-1]
    if all(own) and (number != facts.last_number or same_weights(latest.weights, wanted)):
        return None
    return facts.run(NextRun(wanted, role="check"))


def residual(facts: Facts) -> Due | None:
    planes = facts.planes if facts.job.residual_places and facts.solved else []
    return next(filter(None, (_residual(facts, plane) for plane in planes)), None)


def _residual(facts: Facts, plane: Plane) -> Due | None:
    job, count = facts.job, facts.job.residual_places or FEWEST_ON_A_CIRCLE
    if isinstance(holes := plane.holes, int) and holes % count and holes >= FEWEST_ON_A_CIRCLE:
        even = [n for n in range(FEWEST_ON_A_CIRCLE, 2 * count + 1) if holes % n == 0]
        count = min(even, key=lambda n: abs(n - count), default=count)
    assert facts.solved is not None
    limit_gmm = plane_limit_gmm(job, plane)
    # The stand also feels the arbor, and misses the masses that come in service.
    unspun_gmm = float(abs(facts.solved.setup.service_gmm[facts.planes.index(plane)]))
    wanted_g = max(
        _TEST_PER_TOLERANCE * limit_gmm / plane.radius_mm
        if limit_gmm
        else _TEST_PER_TRIAL * facts.trial_weight(plane, 0).mass_g,
        LIGHTEST_PROBE * job.accuracy.trial_mass_g,
        _TEST_PER_UNSPUN * unspun_gmm / plane.radius_mm,
    )
    # The first place is repeated, to show that nothing has moved.
    turns = [360 * place / count for place in (*range(count), 0)]
    return _next_turn(facts, "residual", {plane: weighable_g(job, wanted_g, 2)}, turns)


def umar(facts: Facts) -> Due | None:
    if (claim := facts.job.proving) is None:
        return None
    exact_g = {p: TEST_PER_UMAR * claim.umar_gmm / p.radius_mm for p in facts.planes}
    masses_g = {p: weighable_g(facts.job, mass_g) or mass_g for p, mass_g in exact_g.items()}
    turns = [360 * place / UMAR_PLACES for place in range(UMAR_PLACES)]
    return _next_turn(facts, "umar", masses_g, turns)


def known(facts: Facts) -> Due | None:
    masses_g = {plane: facts.trial_weight(plane, 0).mass_g for plane in facts.planes}
    return _next_turn(facts, "known", masses_g, _KNOWN_DEG) if facts.job.proving else None


def _next_turn(
    facts: Facts, role: Role, masses_g: dict[Plane, float], turns_deg: Sequence[float]
) -> Due | None:
    """The first of these turns that is still to be made. A weight that the operator chose stays."""
    first = next(iter(masses_g))
    made = _test_weights(facts, role, first)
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
        own = _test_weights(facts, role, plane)
        # Going round the other way, a second known weight tries the planes' separation too.
        turn = -left[0] if index and role == "known" else left[0]
        angle_deg = round((own[0].angle_deg if own else plane.first_hole_deg) + turn, 1) % 360
        weights.append(
            Weight(plane=plane.name, mass_g=own[-1].mass_g if own else mass_g, angle_deg=angle_deg)
        )
    count = len(turns_deg) - len(left) + 1, len(turns_deg)
    return facts.run(NextRun(facts.corrected, tuple(weights), role, count=count))


def _test_weights(facts: Facts, role: Role, plane: Plane) -> Weights:
    """Those of the runs that count: with today's corrections on, and of the latest mass."""
    fitted = Counter(in_plane(plane.name, facts.corrected))
    listed = (in_plane(plane.name, r.weights) for _, r in kept_runs(facts.job) if r.role == role)
    beyond = (list((Counter(own) - fitted).elements()) for own in listed if Counter(own) >= fitted)
    found = [extra[0] for extra in beyond if len(extra) == 1]
    return tuple(weight for weight in found if weight.mass_g == found[-1].mass_g)
