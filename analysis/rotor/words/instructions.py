"""The one sentence that tells the operator what to do in a plane. Every output prints it."""

from collections.abc import Sequence

from analysis.quantities import grams, millimetres, position
from analysis.rotor.correction import Check
from analysis.rotor.finding import Finding
from analysis.rotor.history import in_plane, removable
from analysis.rotor.instruct.values import (
    Add,
    Discard,
    Fit,
    Inspect,
    Instruction,
    Keep,
    MakeRun,
    Nothing,
    Order,
    Remove,
    Slide,
    StateFact,
)
from analysis.rotor.job import Job, Plane
from analysis.rotor.judge.values import Verdict
from analysis.rotor.placing.drilling import Drilling
from analysis.rotor.words.figures import (
    at_text,
    in_a_row,
    keys_text,
    left_text,
    runs_text,
    told_text,
    verb,
)
from analysis.rotor.words.steps import STEP_WORDS
from analysis.vectors import angle_of

_PROVE_THE_SENSORS = "make a {run_with} {weights}, to prove that the sensors work"
# In place of the step's own words, where a run is made for one of these reasons.
_RUNS = {
    "odd-speed": "repeat {runs} at {wanted_rpm:.0f} rpm",
    "lone-trial": "repeat {runs}, since no other run bears out its large reading",
    "quiet-index": "repeat {runs}, since no other index run bears out its small reading",
    "residual-differs": "repeat {runs}, since the residual check contradicts it",
    "too-quiet": _PROVE_THE_SENSORS,
    "shows-nothing": _PROVE_THE_SENSORS,
    "after-a-discard": _PROVE_THE_SENSORS,
    "speed-unchecked": "make the check at every speed",
    "undecided": "make a check run with the trial weights off, since it can decide the verdict",
    "probe-on": "take the probe weight off, and make a check run",
    "needs-phase": "repeat {runs} and read its phase, since a size alone gives a trim no angle",
}
_FACTS = {
    "once-per-turn": "state what else acts once a turn",
    "mark-unknown": "state whether the tachometer's mark is on the arbor or on the rotor",
    "planes-assumed-apart": "state whether the machine shows each plane by itself",
    "bearing-unmeasured": "measure at both bearings, or state that the rotor is a thin disc",
    "sense-unknown": "look at the dial, and state which way round it counts",
    "no-tolerance": "state a tolerance for every plane",
    "geometry-unknown": "state the rotor's shape, which could turn the verdict",
}
_INSPECTIONS = {
    "inseparable": "leave a plane out, since the planes act too much alike to be corrected apart",
    "still-disagree": (
        "look for a loose part, or a weight that is not where the job says: the runs still "
        "disagree after {repeats:g} repeats"
    ),
    "still-weak": (
        "repeat the trial runs with a heavier weight, if that is safe: the answer is still under "
        "its own uncertainty"
    ),
    "find-the-fault": "look for the fault in {runs}",
    "couple-shown": "balance in a second plane too, since one cannot correct what sensor {sensor:g} shows",
    "couple-of-masses": "balance in a second plane too, since one cannot correct the couple of the masses",
    "bow-shown": "find out why sensor {sensor:g} shows more than these planes can correct",
    "other-scale": "give the sensors the scale of the profile, or make trial runs",
    "stand-failed": "find out why the stand failed its proving, and prove it again",
    "silent-sensor": "check sensor {sensor:g} and its cable, then discard {runs} and make it again",
    "faulty-recording": "mend the fault that the warning names, then discard {runs} and make it again",
}
_NOTHING = {
    "passes": "nothing more: the rotor passes",
    "passes-as-found": "nothing to {verb}: the rotor passes as found",
    "passes-once-per-turn": (
        "nothing to {verb}: the once-per-turn part is within its limit, but the overall level is "
        "over it, and no weight can cure that"
    ),
    "within-limits": "nothing to {verb}: this plane is within its limit",
    "negligible": "nothing to {verb}",
    "too-small-to-place": "nothing more: what {runs} left is too small to place{undecided}",
    "good-enough": "nothing more: what {runs} left ({left}) is not worth a trim",
    "too-small-to-weigh": "nothing more: what is left is less than you can weigh{undecided}",
    "at-the-limit": "accept what is left ({left}), since no trim within the plane's limit does better",
    "beyond-the-holes": "the places that this plane offers can do no more: {rest}",
    "cannot-place": "make new trial runs, since without phase a check cannot place what is left ({left})",
    "out-of-checks": (
        "stop and look for a loose part, since {checks:g} checks have not removed what is left ({left})"
    ),
    "left-as-it-is": "nothing more, since you chose to leave the plane as it is",
    "not-proven": "nothing more for now, but the result is not proven",
    "no-answer": "nothing, since the runs give no answer to act on",
    "waits": "nothing yet: plane {planes} comes first",
}
_UNDECIDED: dict[Verdict | None, str] = {
    "too-close": ", but the ± is too wide to prove a pass, which takes steadier readings",
    "fail": ", but the rotor fails, so look for another cause",
}


def instruction_text(
    instruction: Instruction, job: Job, check: Check | None, verdict: Verdict | None
) -> str:
    """Return the instruction as the second half of a sentence, with no capital and no full stop."""
    order, plane = instruction.order, job.plane(instruction.plane)
    because = order.because or Finding("")
    said = _figures(because, plane, job) | {
        "left": left_text(check) if check else "",
        "undecided": _UNDECIDED.get(verdict, ""),
    }
    match action := order.action:
        case Fit():
            text = _fit_text(action, plane, job)
        case Keep():
            text = f"keep the weights of run {action.run} on, or make that correction for good"
        case MakeRun():
            text = _run_text(instruction, because, said)
        case StateFact():
            text = f"{_FACTS[because.code]} ({keys_text(action.keys)})"
        case Discard():
            text = f"discard {runs_text(action.runs)}"
        case Inspect():
            text = _INSPECTIONS[because.code].format_map(said)
        case Nothing():
            text = _NOTHING[because.code].format_map(said)
    if isinstance(action, Remove) and not action.side_proved:
        # Metal that is gone cannot be moved to the other side, so this comes first.
        text = f"prove the side first, with only a removable weight opposite; after that, {text}"
    else:
        text = _with_the_weights(text, order, job)
    return f"take the test weight off; then {text}" if instruction.test_weight_on else text


def _figures(because: Finding, plane: Plane, job: Job) -> dict[str, object]:
    rest_gmm, doubt_gmm = because.loads_gmm.get(0, 0j), because.figures.get("uncertainty_gmm", 0.0)
    return {
        **because.figures,
        "runs": runs_text(because.runs) if because.runs else "",
        "planes": " and ".join(because.planes),
        "verb": verb(job.fitting.remove_only),
        "rest": _rest_text(rest_gmm, doubt_gmm, plane),
    }


def _run_text(instruction: Instruction, because: Finding, said: dict[str, object]) -> str:
    run = instruction.run
    fresh = in_plane(instruction.plane, run.fresh if run else ())
    words = _RUNS.get(because.code) or STEP_WORDS[instruction.step].run
    return words.format_map(
        said
        | {
            "weights": told_text(fresh) if fresh else "the weights that cannot come off",
            "run_with": "probe run with a further" if run and run.role else "trial run with only",
            "repeats": run and run.repeats,
            "count": "{} of {}".format(*run.count) if run and run.count else "",
        }
    )


def _fit_text(fit: Fit, plane: Plane, job: Job) -> str:
    if isinstance(fit, Slide) and (weight := fit.weights[0]).radius_mm:
        place = position(weight.angle_deg, plane.name, None)
        text = f"set the {grams(weight.mass_g)} weight at {place}, radius {millimetres(weight.radius_mm)}"
    elif isinstance(fit, Slide):
        text = f"slide {told_text(fit.weights, to='to')}"
    else:
        text = f"{verb(not isinstance(fit, Add))} {told_text(fit.weights, fit.doubt_g)}"
    if isinstance(fit, Remove) and fit.holes:
        text += f": {_drilling_text(fit.holes, plane.name)}"
    if fit.left_gmm:
        text += f"; {_rest_text(fit.left_gmm, fit.uncertainty_gmm, plane)}"
    return text


def _drilling_text(holes: Sequence[Drilling], plane: str) -> str:
    new = [hole for hole in holes if not hole.deepens_mm]
    deepened = [
        f"deepen the hole at {position(hole.angle_deg, plane, None)} from "
        f"{millimetres(hole.deepens_mm)} to {millimetres(hole.depth_mm)}"
        for hole in holes
        if hole.deepens_mm
    ]
    return ", and ".join([*deepened, *([_new_holes_text(new, plane)] if new else [])])


def _new_holes_text(holes: Sequence[Drilling], plane: str) -> str:
    """Return the places of the holes, and then their depths in the same order."""
    places = in_a_row([position(hole.angle_deg, plane, None) for hole in holes])
    depths = [millimetres(hole.depth_mm) for hole in holes]
    count = f"{len(holes)} holes of " if len(holes) > 1 else ""
    return (
        f"drill {count}⌀{millimetres(holes[0].diameter_mm)} at {places}, "
        f"{in_a_row(depths if len(set(depths)) > 1 else depths[:1])} deep to the tip"
    )


def _rest_text(rest_gmm: complex, doubt_gmm: float, plane: Plane) -> str:
    """What the holes cannot make may go anywhere else, so its place is no hole's."""
    mass_g, doubt_g = abs(rest_gmm) / plane.radius_mm, doubt_gmm / plane.radius_mm
    return f"{at_text('', mass_g, angle_of(rest_gmm), doubt_g)} must still be added by other means"


def _with_the_weights(text: str, order: Order, job: Job) -> str:
    """Return the text with what becomes of the weights that were on in the last run."""
    if order.weights_on and isinstance(order.action, Nothing) and text.endswith("passes"):
        return f"{text} with the weights of run {order.weights_on}"
    if order.weights_on:
        text += f"; the weights of run {order.weights_on} stay on"
    if not order.weights_off:
        return text
    run = job.runs[order.weights_off - 1]
    if run.role is None:
        undo = "take the trial weights off"
        if any(weight.removed for weight in removable(run.weights)):
            undo = f"undo the trial of run {order.weights_off}, so that what was removed is back on"
        return f"{undo}, then {text}" if isinstance(order.action, Fit) else f"{text}; {undo}"
    just_the_probe = run.role == "probe" and isinstance(order.action, Add)
    which = "the probe weight" if just_the_probe else f"the weights of run {order.weights_off}"
    return f"take {which} off, then {text}"
