"""What to do with the rotor before a step: which weights come off and go on, and how it lies."""

from itertools import groupby

from analysis.quantities import grams, millimetres, position
from analysis.rotor import Job, Solution, Weight
from analysis.rotor.history import Weights, changes_since, fixed_weights, removable
from analysis.rotor.instruct.values import Step
from analysis.rotor.job import PROVING, terms_of
from analysis.rotor.words.figures import in_a_row
from analysis.rotor.words.steps import STEP_WORDS
from analysis.workshop import shown_in

CLAY = "a clay test weight"
_MOST_NAMED = 2
_PASSING = {"against-rotation": "up", "with-rotation": "down"}


def weight_text(weight: Weight) -> str:
    taken = " removed" if weight.removed else ""
    return f"{grams(weight.mass_g)}{taken} at {_place(weight)}"


def _place(weight: Weight) -> str:
    radius = f", radius {millimetres(weight.radius_mm)}" if weight.radius_mm else ""
    return position(weight.angle_deg, weight.plane, None) + radius


def weights_text(weights: Weights) -> str:
    """Return the weights that can come off. What was fixed or drilled needs no checking."""
    listed = ", ".join(f"{w.plane}: {weight_text(w)}" for w in removable(weights))
    return listed or ("no removable weight" if weights else "nothing")


def instruction(job: Job, step: Step, solution: Solution, *, from_scratch: bool = False) -> str:
    """Return what to do with the hands before the step, or what stands in its way."""
    with shown_in(terms_of(job)):
        if step.kind == "mount":
            return _mounting(job, step)
        if step.run is not None:
            repeat = f"Repeat run {step.run.repeats}. " if step.suspects else ""
            return repeat + (_whole_state(job, step) if from_scratch else _handling(job, step))
    if step.ways:
        return "Make the correction for good, and then say what you have done."
    if step.kind == "done":
        tested = job.runs and job.runs[-1].role in ("residual", *PROVING)
        return "The job is finished." + " Take the test weight off." * bool(tested)
    text = next(
        each.text
        for each in solution.instructions
        if (each.plane, each.step) == (step.plane, step.kind)
    )
    return f"{text[0].upper()}{text[1:]}."


def _pivot(job: Job, step: Step) -> str:
    others = [plane.name for plane in job.planes if plane.name != step.plane]
    return f"plane {others[0]} over the pivot" if others else f"plane {step.plane} off the pivot"


def _is_turned(job: Job, step: Step) -> bool:
    return bool(job.runs) and (job.runs[-1].measures or step.plane) != step.plane


def _mounting(job: Job, step: Step) -> str:
    if job.stand.in_place:
        return "Switch the machine off and lock it. Fix the sensors, and mark 0° on the rotor."
    if job.stand.steady_rpm:
        return "Lay the rotor on the two supports."
    if _is_turned(job, step):
        return f"Turn the rotor end for end, with {_pivot(job, step)}."
    return f"Mount the rotor with {_pivot(job, step)}."


def _whole_state(job: Job, step: Step) -> str:
    on_a_frame = len(job.planes) > 1 and not job.stand.steady_rpm
    mounting = f", with {_pivot(job, step)}" if on_a_frame else ""
    seat = "turned 180° on its arbor" if step.role == "index" else "mark to mark on its arbor"
    mounting += f", and sits {seat}" if job.stand.mark_on else ""
    only = "only " * bool(removable(step.weights))
    see = "Lock the machine's switch off, then see" if job.stand.in_place else "See"
    return f"{see} that the rotor carries {only}{weights_text(step.weights)}{mounting}."


def _handling(job: Job, step: Step) -> str:
    actions, turned, pivot = _weight_actions(job, step), _is_turned(job, step), _pivot(job, step)
    if job.stand.in_place:
        pass
    elif _was_taken_out(job):
        how = "" if job.stand.steady_rpm else f", with {pivot}"
        seat = " and mark to mark on its arbor" * bool(job.stand.mark_on)
        actions.append(
            f"lay the corrected rotor back on the stand{how}, the same way round as before{seat}"
        )
    elif turned and any(run.measures == step.plane for run in job.runs):
        actions.insert(0, f"turn the rotor back, with {pivot}")
    elif job.profile and step.kind == "bare" and (turned or not job.runs):
        # The next rotor of a series is not asked for its sense, so it is told.
        sense = _PASSING[job.plane(step.plane).angles or job.angles]
        how = "" if job.stand.steady_rpm else f" with {pivot}"
        actions.insert(
            0,
            f"mount the rotor{' end for end' * turned}{how}, so that its dial counts {sense}",
        )
    if (step.role == "index") != bool(job.runs and job.runs[-1].role == "index"):
        actions.append(
            "turn the rotor 180° on its arbor"
            if step.role == "index"
            else "turn the rotor back on its arbor, mark to mark"
        )
    if not actions:
        if step.kind == "known":
            return "Lift the rotor out and lay it in again, with its weights as they are."
        if step.suspects and step.weights:
            return f"See that the rotor really carries {weights_text(step.weights)}."
        what = "the rotor" if job.stand.steady_rpm else f"plane {step.plane}"
        return f"Leave {what} bare." if step.kind == "bare" else "Leave the rotor as it is."
    sentence = ", then ".join(["lock the machine's switch off"] * job.stand.in_place + actions)
    clay = " The metal will come off opposite the clay." * (CLAY in sentence)
    return f"{sentence[0].upper()}{sentence[1:]}.{clay}"


def _was_taken_out(job: Job) -> bool:
    return any(changes_since(job, plane.name, len(job.runs)) for plane in job.planes)


def _weight_actions(job: Job, step: Step) -> list[str]:
    # A discarded run counts here: its weights are what is on the rotor now.
    off = list(removable(job.runs[-1].weights)) if job.runs else []
    fixed, on = [w for plane in job.planes for w in fixed_weights(job, plane.name)], []
    for weight in step.weights:
        if weight in off:
            off.remove(weight)
        elif weight not in fixed:
            on.append(weight)
    if on and [(w.plane, w.mass_g) for w in off] == [(w.plane, w.mass_g) for w in on]:
        return [
            f"move the {grams(new.mass_g)} weight in plane {new.plane} from {_place(old)} to {_place(new)}"
            for old, new in zip(off, on, strict=True)
        ]
    if off and _was_taken_out(job) and not removable(step.weights):
        return ["see that every removable weight is off"]
    # A list of many weights would push the planes' panels off the screen.
    if len(off) > _MOST_NAMED and len(off) == len(removable(job.runs[-1].weights)):
        actions = ["take every removable weight off"]
    else:
        same = on and all(w.plane == on[0].plane for w in (*on, *off))
        actions = [
            f"take off the {weight_text(weight)}" + ("" if same else f" in plane {weight.plane}")
            for weight in off
        ]
    for (plane, fresh, own_radius), alike in groupby(
        on, lambda w: (w.plane, w in step.fresh, bool(w.radius_mm))
    ):
        what = f"{called(job, step)} of " * fresh
        radius = "" if own_radius else f", radius {millimetres(job.plane(plane).radius_mm)}"
        actions.append(f"fit {what}{in_a_row([*map(weight_text, alike)])} in plane {plane}{radius}")
    return actions


def called(job: Job, step: Step) -> str:
    """Return what the step's new weight is called."""
    kind = step.role if step.run and step.run.repeats and step.role else step.kind
    if kind == "check" and job.fitting.remove_only:
        return CLAY
    return STEP_WORDS[kind].weight
