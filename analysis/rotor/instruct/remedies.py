"""The rules of the steps that mend doubtful runs, and that supply missing evidence."""

import math

from msgspec.structs import replace

from analysis.rotor.estimate.values import Unsolved
from analysis.rotor.finding import Dispute, Finding, Mend
from analysis.rotor.history import fixed_weights, in_plane, removable, same_weights
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.measuring import MOST_TRIAL_RUNS
from analysis.rotor.instruct.rounding import on_a_hole, weighable_g
from analysis.rotor.instruct.values import Discard, Due, Inspect, NextRun, StateFact
from analysis.rotor.job import ASIDE, PROVING, Job, Weight, was_cut_short
from analysis.rotor.judge.values import Ground
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.rotor.unbalance import least_gmm

# Enough to repeat a check and every run of a set-up once. More would not mend a loose part.
MOST_REPEATS = 6


def repeat(facts: Facts) -> Due | None:
    remedy = _remedy(facts)
    if remedy is None or remedy.action != "repeat" or _repeats_made(facts) >= MOST_REPEATS:
        return None
    return replace(facts.run(repeat_of(facts.job, remedy.runs[0])), suspects=_suspects(facts))


def repeat_of(job: Job, number: int) -> NextRun:
    """Return a copy of an earlier run, with all that has been fixed to the rotor since."""
    run = job.runs[number - 1]
    own = [w for w in removable(run.weights) if w.plane == (run.measures or w.plane)]
    fixed = [w for plane in job.planes for w in fixed_weights(job, plane.name)]
    kept = [w for w in removable(run.weights) if not own or w is not own[-1]]
    return NextRun((*fixed, *kept), tuple(own[-1:]), run.role, repeats=number)


def extra(facts: Facts) -> Due | None:
    """An answer that is under its own uncertainty gets the trial run that helps most."""
    remedy = _remedy(facts)
    if remedy is None or remedy.weight is None or len(facts.trial_runs) >= MOST_TRIAL_RUNS:
        return None
    helpful, plane = remedy.weight, facts.job.plane(remedy.weight.plane)
    used = (w for run in facts.trial_runs for w in removable(in_plane(plane.name, run.weights)))
    first_g = next(used, helpful).mass_g
    # Doubling again and again would shake the stand more than the operator has agreed to.
    mass_g = min(helpful.mass_g, 2 * first_g, plane.max_mass_g or math.inf)
    weight = Weight(
        plane=plane.name,
        mass_g=weighable_g(facts.job, mass_g) or first_g,
        angle_deg=on_a_hole(plane, helpful.angle_deg),
    )
    return facts.run(NextRun(facts.stripped, (weight,)))


def stuck(facts: Facts) -> Due | None:
    """No run that the procedure could ask for would help."""
    mounting, remedy = facts.mounting, _remedy(facts)
    if isinstance(mounting, Unsolved) and remedy is None:
        return Due(facts.everywhere(Inspect(), Finding("refused", facts.names)))
    # A stand that cannot balance its rotor is still tested, so that its proving records that.
    if facts.job.proving:
        return None
    if _inseparable(facts):
        return Due(facts.everywhere(Inspect(), Finding("inseparable", facts.names)))
    if remedy is None:
        return None
    if remedy.action == "discard":
        return Due(facts.everywhere(Discard(remedy.runs)), suspects=_suspects(facts))
    if remedy.action == "inspect" and not remedy.runs:
        return Due(facts.everywhere(StateFact(("once_per_turn",)), Finding("once-per-turn")))
    code = {"repeat": "still-disagree", "add-run": "still-weak"}.get(
        remedy.action, "find-the-fault"
    )
    because = Finding(code, facts.names, remedy.runs, {"repeats": MOST_REPEATS})
    return Due(facts.everywhere(Inspect(), because), suspects=_suspects(facts))


def index(facts: Facts) -> Due | None:
    """Before the first check. And once more after it, if the verdict needs the arbor known better."""
    solved = facts.solved
    if not (solved and facts.answers and solved.setup.has_phase):
        return None
    runs, aside = facts.runs, solved.setup.aside
    checked = runs[-1].role == "check"
    indexed = [run for run in aside.runs if run.role == "index"] if aside else []
    only_bare = len(indexed) == 1 and not any(_corrections_in(facts, indexed[0].weights))
    unsharp = only_bare and checked and any(_corrections_in(facts, runs[-1].weights))
    unknown = any(piece.ground.needs == "index" for piece in facts.missing)
    if not (unknown or (unsharp and "too-close" in facts.margins(*facts.names))):
        return None
    # Some earlier run must have had the same weights.
    bare = (run for run in runs if same_weights(run.weights, facts.stripped))
    twin = runs[-1] if checked else next(bare, runs[-1])
    return facts.run(NextRun(twin.weights, role="index"))


def question(facts: Facts) -> Due | None:
    """A fact that would turn the correction is asked for before anything is fitted."""
    for ground in _grounds(facts):
        if {"mark_on", "planes_separated"} & set(ground.keys):
            return Due(facts.everywhere(StateFact(ground.keys), ground.because))
    return None


def confirm(facts: Facts) -> Due | None:
    """The run that supplies a missing piece of evidence."""
    for ground in _grounds(facts):
        because = ground.because
        if ground.needs == "discard":
            return Due(facts.everywhere(Discard(because.runs), because), suspects=because.runs)
        if _repeats_made(facts) >= MOST_REPEATS:
            continue
        if ground.needs == "repeat":
            due = facts.run(repeat_of(facts.job, because.runs[0]), because)
            return replace(due, suspects=because.runs)
        if ground.needs == "other-speed":
            return facts.run(NextRun(facts.corrected, role="check"), because)
        if ground.needs == "known-weight":
            return facts.run(_with_a_known_weight(facts, because), because)
    return None


def complete(facts: Facts) -> Due | None:
    """What is still missing once the weights can do no more: a fact, or a look at the machine."""
    if (grade := facts.judgement.grade) is None:
        return None
    couple = [finding for finding in facts.rotor.findings if finding.code == "couple-of-masses"]
    if couple and facts.within_limits and any(b.verdict == "fail" for b in grade.bearings):
        return Due(facts.everywhere(Inspect(), couple[0]))
    for ground in _grounds(facts):
        # No fact would turn a rotor that has failed.
        if ground.needs == "inspect" or (ground.needs == "fact" and grade.verdict != "fail"):
            action = StateFact(ground.keys) if ground.keys else Inspect()
            return Due(facts.everywhere(action, ground.because))
    return None


def _grounds(facts: Facts) -> list[Ground]:
    """Return what is missing. With no limit to prove, only what spoils the correction counts."""
    if not facts.solved or facts.solved.remedy:
        return []
    return [
        piece.ground
        for piece in facts.missing
        if facts.judgement.margins or piece.name in ("same-conditions", "facts-stated")
    ]


def _with_a_known_weight(facts: Facts, because: Finding) -> NextRun:
    """Return a run with the trial weight in the plane that the doubted sensor feels most."""
    assert facts.solved is not None
    level = next(s for s in facts.solved.sensors if s.number == because.figures["sensor"])
    plane = facts.planes[int(level.response.argmax())]
    if facts.runs[-1].role:
        return NextRun(facts.corrected, (facts.trial_weight(plane, 0),), "probe")
    tried = [w for run in facts.trial_runs for w in removable(in_plane(plane.name, run.weights))]
    angle_deg = tried[-1].angle_deg + 180 if tried else 0
    return NextRun(facts.stripped, (facts.trial_weight(plane, angle_deg),))


def _dispute(facts: Facts) -> Dispute | None:
    mounting = facts.mounting
    if isinstance(mounting, Unsolved):
        return mounting.error.dispute if isinstance(mounting.error, RunsDisagreeError) else None
    return mounting.dispute


def _remedy(facts: Facts) -> Mend | None:
    if facts.solved:
        return None if facts.runs[-1].accepted and not facts.solved.remedy else facts.remedy
    return dispute.remedy if (dispute := _dispute(facts)) else None


def _suspects(facts: Facts) -> tuple[int, ...]:
    return dispute.suspects if (dispute := _dispute(facts)) else ()


def _inseparable(facts: Facts) -> bool:
    """Planes that act alike hide any unbalance under its uncertainty. A wrong run can mimic that."""
    if not (facts.solved and facts.solved.fewer_planes) or _suspects(facts):
        return False
    return any(
        facts.judgement.statuses[plane.name] != "sound" and least_gmm(plane.as_found) <= 0
        for plane in facts.solved.planes
    )


def _corrections_in(facts: Facts, weights: tuple[Weight, ...]) -> list[complex]:
    return [plane.load_gmm(weights) for plane in facts.planes]


def _repeats_made(facts: Facts) -> int:
    """Those that were discarded since count too, or the procedure could go round for ever."""
    made = [
        (frozenset(run.weights), run.role, run.speed)
        for run in facts.job.runs
        if run.measures in (None, *facts.names)
        and not was_cut_short(run)
        and run.role not in ASIDE + PROVING
    ]
    return len(made) - len(set(made))
