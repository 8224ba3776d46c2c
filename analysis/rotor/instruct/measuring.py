"""The rules of the steps that measure a rotor: Mount, and the bare and trial runs."""

from analysis.rotor.estimate.values import Unsolved
from analysis.rotor.history import removable
from analysis.rotor.instruct.advice import WEAK
from analysis.rotor.instruct.deciding_run import deciding_run
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.rounding import on_a_hole, weighable_g
from analysis.rotor.instruct.values import Due, MakeRun, NextRun
from analysis.rotor.job import Plane, Weight, kept_runs
from analysis.rotor.methods.answer import TooFewRunsError
from analysis.vectors import angle_of, degrees_apart

# Two runs beyond the usual four. An answer that is still open then needs another trial weight.
MOST_TRIAL_RUNS = 6
# A trial weight within this angle of a place counts as a trial at that place.
_NEAR_DEG = 45
# With a ± under this share of the answer, the check run that follows is worth more than another trial.
_SHARP = 0.05


def mount(facts: Facts) -> Due | None:
    if facts.planes[0].angles is None and not facts.runs:
        return Due(facts.everywhere(MakeRun()))
    return None


def bare(facts: Facts) -> Due | None:
    loads = [[p.load_gmm(removable(run.weights)) for p in facts.planes] for run in facts.trial_runs]
    if all(any(each) for each in loads) and (facts.led or not facts.solved):
        return facts.run(NextRun(facts.stripped))
    return None


def trial_on_a_frame(facts: Facts) -> Due | None:
    return _at_turn(facts, 0) if _needs_trials(facts) else None


def rotated_on_a_frame(facts: Facts) -> Due | None:
    if not _needs_trials(facts) or _went_on_unrotated(facts):
        return None
    return _at_turn(facts, 180)


def trial_on_supports(facts: Facts) -> Due | None:
    for plane in facts.planes if _needs_trials(facts) else ():
        if not _places_deg(facts, plane):
            return _trial_run(facts, plane, 0)
    return None


def rotated_on_supports(facts: Facts) -> Due | None:
    """Telling the planes apart multiplies the errors, so a rough answer is worth two more runs."""
    if not (facts.job.stand.port and facts.solved and _needs_trials(facts)):
        return None
    if good_unrotated(facts, _SHARP) and not facts.job.proving:
        return None
    for plane in () if _went_on_unrotated(facts) else reversed(facts.planes):
        if len(places_deg := set(_places_deg(facts, plane))) == 1:
            return _trial_run(facts, plane, places_deg.pop() + 180)
    return None


def good_unrotated(facts: Facts, share: float = WEAK) -> bool:
    """Return whether the bare and the trial run, with their phase, give an answer worth fitting."""
    solved = facts.solved
    if not (solved and facts.answers and solved.setup.has_phase) or solved.dispute or facts.remedy:
        return False
    if solved.found("small-trial") or solved.found("dependent-planes"):
        return False
    corrections = [plane.correction for plane in facts.answers if plane.correction]
    return all(c.uncertainty_gmm <= share * c.unbalance_gmm for c in corrections)


def side(facts: Facts) -> Due | None:
    """Without phase, a trial weight off the line of the others decides between mirror answers."""
    solved, plane = facts.solved, facts.planes[0]
    if (
        not solved
        or facts.within_limits
        or len(facts.trial_runs) >= MOST_TRIAL_RUNS + _circle(facts)
    ):
        return None
    full = solved.planes[0].correction
    if full is None or facts.judgement.statuses[plane.name] not in ("sound", "weak"):
        return None
    if deciding := deciding_run(solved.setup, solved.answer.planes[0], full):
        mass_g = deciding.figures["trial_g"]
        mass_g = weighable_g(facts.job, mass_g) or mass_g
        weight = Weight(plane=plane.name, mass_g=mass_g, angle_deg=deciding.figures["trial_deg"])
        return facts.run(NextRun(facts.stripped, (weight,) if mass_g else ()), deciding)
    # At 0° or 180° the mirror answers meet, but there the angle is weakest.
    if facts.led and solved.answer.method == "three-run" and not facts.checks:
        return _at_turn(facts, 90) or _at_turn(facts, 270)
    return None


def _circle(facts: Facts) -> int:
    """Return how many runs took one weight round the rotor, which cannot decide between two sizes."""
    checks = facts.solved.residual_checks if facts.solved else []
    return sum(len(check.runs) for check in checks)


def _needs_trials(facts: Facts) -> bool:
    """Return whether trial runs are to be made, or those that were begun are to be finished."""
    mounting = facts.mounting
    if isinstance(mounting, Unsolved):
        return facts.led or isinstance(mounting.error, TooFewRunsError)
    if facts.job.stand.readout:
        return False
    if not mounting.answer.from_known:
        return facts.led
    gives_angle = all(plane.correction for plane in mounting.planes)
    begun = facts.led and any(_places_deg(facts, plane) for plane in facts.planes)
    stale = any(piece.ground.needs == "runs" for piece in facts.missing)
    return (begun and not gives_angle) or stale or not (gives_angle or facts.within_limits)


def _went_on_unrotated(facts: Facts) -> bool:
    """Return whether a later run shows that the operator did without the rotated run."""
    own = [run for _, run in kept_runs(facts.job) if run.measures in (None, *facts.names)]
    phased = facts.solved is not None and facts.solved.setup.has_phase
    return phased and any(run.role in ("check", "index") or run.accepted for run in own)


def _places_deg(facts: Facts, plane: Plane) -> list[float]:
    loads = [plane.load_gmm(removable(run.weights)) for run in facts.trial_runs]
    return [angle_of(load) for load in loads if load]


def _at_turn(facts: Facts, turn_deg: float) -> Due | None:
    """Return the trial run at this turn from the first one, unless it has been made."""
    plane = facts.planes[0]
    places_deg = _places_deg(facts, plane)

    def tried(angle_deg: float) -> bool:
        place_deg = on_a_hole(plane, angle_deg)
        return any(degrees_apart(place_deg, made_deg) <= _NEAR_DEG for made_deg in places_deg)

    # The first trial may lie anywhere; the others follow from it.
    start_deg = 0.0 if tried(0) or tried(180) or not places_deg else places_deg[0]
    return None if tried(start_deg + turn_deg) else _trial_run(facts, plane, start_deg + turn_deg)


def _trial_run(facts: Facts, plane: Plane, angle_deg: float) -> Due:
    return facts.run(NextRun(facts.stripped, (facts.trial_weight(plane, angle_deg),)))
