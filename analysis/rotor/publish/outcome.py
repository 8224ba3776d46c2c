"""What a solution says of the job's outcome: instructions, evidence, and the work that was done."""

from collections import Counter

from msgspec.structs import replace

from analysis.rotor.estimate.values import RotorEstimate, Solved, Unsolved
from analysis.rotor.grade import plane_limit_gmm
from analysis.rotor.history import in_plane, weights_that_stay
from analysis.rotor.instruct import values as plan_values
from analysis.rotor.instruct.values import (
    Add,
    Discard,
    Fit,
    Inspect,
    Keep,
    MakeRun,
    Nothing,
    Plan,
    Remove,
    Slide,
    StateFact,
)
from analysis.rotor.job import Job, Weight
from analysis.rotor.judge.values import Judgement
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.rotor.solution import ActionName, Amount, Instruction, Piece, Tolerance, Work
from analysis.rotor.unbalance import Located, Unbalance
from analysis.rotor.words.disputes import refusal_text
from analysis.rotor.words.evidence import ground_text
from analysis.rotor.words.instructions import instruction_text
from analysis.vectors import angle_of

ACTION_NAMES: dict[type, ActionName] = {
    Add: "add",
    Remove: "remove",
    Slide: "slide",
    Keep: "keep",
    MakeRun: "run",
    StateFact: "state",
    Discard: "discard",
    Inspect: "inspect",
    Nothing: "nothing",
}


def instructions_of(rotor: RotorEstimate, judgement: Judgement, plan: Plan) -> list[Instruction]:
    checks = {plane.name: plane.check for plane in rotor.planes}
    refused = {
        name: m.error for m in rotor.mountings if isinstance(m, Unsolved) for name in m.names
    }
    verdict, found = judgement.grade.verdict if judgement.grade else None, []
    if verdict == "fail" and plan.step.kind != "done":
        # The work that is still to come may yet turn it.
        verdict = None
    for each in plan.instructions:
        if each.order.because and each.order.because.code == "refused":
            error = refused[each.plane]
            why = (
                refusal_text(error.dispute) if isinstance(error, RunsDisagreeError) else str(error)
            )
            text = f"mend the runs. {why.removesuffix('.')}"
        else:
            text = instruction_text(each, rotor.job, checks.get(each.plane), verdict)
        found.append(_instruction(each, text, rotor.job))
    return found


def _instruction(each: plan_values.Instruction, text: str, job: Job) -> Instruction:
    action, because, plane = each.order.action, each.order.because, job.plane(each.plane)
    said = Instruction(
        plane=plane.name,
        step=each.step,
        action=ACTION_NAMES[type(action)],
        text=text,
        because=because.code if because else None,
        radius_mm=plane.radius_mm,
        weights=list(in_plane(plane.name, each.run.fresh if each.run else ())),
        weights_off=each.order.weights_off,
    )
    if not isinstance(action, Fit):
        return said
    # Metal is removed opposite the place where the same mass would be added.
    made_gmm = (action.load_gmm - action.left_gmm) * (-1 if isinstance(action, Remove) else 1)
    left_g = action.left_gmm / plane.radius_mm
    return replace(
        said,
        mass_g=abs(made_gmm) / plane.radius_mm,
        angle_deg=angle_of(made_gmm),
        uncertainty_g=action.uncertainty_gmm / plane.radius_mm,
        weights=list(action.weights),
        drill=list(action.holes) if isinstance(action, Remove) else [],
        left=Weight(plane=plane.name, mass_g=abs(left_g), angle_deg=angle_of(left_g))
        if left_g
        else None,
    )


def evidence_of(judgement: Judgement) -> list[Piece]:
    """Return the evidence for the verdict. A job with no limit has only that which is a warning."""
    return [
        Piece(
            name=piece.name,
            plane=piece.plane,
            state=piece.ground.state,
            because=piece.ground.because.code,
            runs=list(piece.ground.because.runs),
            needs=piece.ground.needs,
            keys=list(piece.ground.keys),
            message=ground_text(piece.ground, judgement.grade),
        )
        for piece in judgement.evidence
        if judgement.grade or (piece.name == "facts-stated" and piece.ground.state == "missing")
    ]


def work_of(rotor: RotorEstimate, judgement: Judgement) -> list[Work]:
    return [
        _work(rotor.job, mounting, index, judgement)
        for mounting in rotor.solved
        for index in range(len(mounting.planes))
    ]


def _work(job: Job, mounting: Solved, index: int, judgement: Judgement) -> Work:
    plane, setup = mounting.planes[index], mounting.setup
    came_with = Counter(weight for weight in setup.runs[0].weights if weight.permanent)
    lacking = {piece.name for piece in judgement.missing_in(plane.name)}
    known, row = not mounting.remedy, mounting.judged_row
    return Work(
        plane=plane.name,
        as_found=_amount(plane.as_found, setup.numbers[0]) if known else None,
        done=list((Counter(weights_that_stay(job, plane.name)) - came_with).elements()),
        as_left=_amount(plane.as_left, setup.numbers[row])
        if known
        and row is not None
        and not lacking & {"finished-rotor", "same-conditions", "sensors-alive"}
        else None,
    )


def _amount(unbalance: Unbalance, run: int) -> Amount:
    return Amount(
        unbalance_gmm=unbalance.size_gmm,
        angle_deg=angle_of(unbalance.vector_gmm) if isinstance(unbalance, Located) else None,
        uncertainty_gmm=unbalance.uncertainty_gmm,
        run=run,
    )


def tolerances_of(job: Job) -> list[Tolerance]:
    return [
        Tolerance(
            plane=plane.name,
            permissible_gmm=limit_gmm,
            mass_g=limit_gmm / plane.radius_mm,
            radius_mm=plane.radius_mm,
        )
        for plane in job.planes
        if (limit_gmm := plane_limit_gmm(job, plane))
    ]
