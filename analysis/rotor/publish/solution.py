"""Put the three stages together as a `Solution`."""

from msgspec.structs import replace

from analysis.errors import InputError, Notice
from analysis.rotor.correction import Correction, Status
from analysis.rotor.estimate.arbor import arbor_loads, service_loads
from analysis.rotor.estimate.values import PlaneEstimate, RotorEstimate, Solved, Unsolved
from analysis.rotor.finding import Finding
from analysis.rotor.instruct.values import Plan
from analysis.rotor.judge.values import Judgement
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.rotor.publish.outcome import evidence_of, instructions_of, tolerances_of, work_of
from analysis.rotor.publish.setups import describe
from analysis.rotor.publish.ways import as_rigid_body, placings_of
from analysis.rotor.record import record_of
from analysis.rotor.solution import Solution
from analysis.rotor.unused import unused_keys
from analysis.rotor.words.assumptions import DRAWING, assumptions
from analysis.rotor.words.disputes import dispute_text, refusal_text
from analysis.rotor.words.findings import Context, is_advice, notice_of

# These pieces of evidence have been warnings too, and scripts may look for them there.
_ALSO_WARNINGS = ("arbor-unknown", "geometry-unknown")


def publish(rotor: RotorEstimate, judgement: Judgement, plan: Plan) -> Solution:
    job, solved, planes = rotor.job, rotor.solved, rotor.planes
    statuses = judgement.statuses
    placings, unfit = placings_of(rotor)
    methods = dict.fromkeys(mounting.answer.method for mounting in solved)
    stated = [text for mounting in solved for text in assumptions(mounting.setup, mounting.answer)]
    solution = Solution(
        method="+".join(methods) or ("known-masses" if rotor.drawn else "none"),
        corrections=[
            replace(p.correction, status=statuses[p.name]) for p in planes if p.correction
        ],
        trim=[_trim(p, p.trim, statuses[p.name]) for p in planes if p.trim],
        warnings=[],
        assumptions=[DRAWING] if rotor.drawn else list(dict.fromkeys(stated)),
        checks=[plane.check for plane in planes if plane.check],
        placing=placings,
        grade=judgement.grade,
        fewer_planes=[c for mounting in solved for c in mounting.fewer_planes],
        setups=[describe(mounting, plan.remedies[mounting.names]) for mounting in solved],
        simulated=job.stand.simulated and not rotor.drawn,
        arbor=[load for mounting in solved for load in arbor_loads(mounting.setup)],
        in_service=[load for mounting in solved for load in service_loads(mounting.setup)],
        residual_checks=[check for mounting in solved for check in mounting.residual_checks],
        record=record_of(job),
        instructions=instructions_of(rotor, judgement, plan),
        evidence=evidence_of(judgement),
        work=work_of(rotor, judgement),
        tolerances=tolerances_of(job),
    )
    solution, about_targets = as_rigid_body(rotor, solution)
    found = [finding for mounting in solved for finding in mounting.findings]
    names = [plane.name for plane in job.planes]
    # What concerns one mounting stands together, whichever stage found it.
    found = sorted(found + plan.findings, key=lambda f: min(map(names.index, f.planes), default=0))
    found += unfit + rotor.findings + judgement.findings + about_targets
    return _with_notices(solution, rotor, found)


def refusal_of(mounting: Unsolved) -> InputError:
    """Return why a mounting has no answer, with its message."""
    if isinstance(error := mounting.error, RunsDisagreeError):
        return RunsDisagreeError(error.dispute, refusal_text(error.dispute))
    return error


def _trim(plane: PlaneEstimate, trim: Correction, status: Status) -> Correction:
    """Return the trim with its status: the correction's, unless it is known by itself."""
    stands_out = trim.unbalance_gmm > trim.uncertainty_gmm
    if plane.check and plane.check.located and status != "disputed":
        status = "sound" if stands_out else "negligible"
    elif status == "negligible" and stands_out:
        status = "sound"
    return replace(trim, status=status)


def _with_notices(solution: Solution, rotor: RotorEstimate, found: list[Finding]) -> Solution:
    context = Context(rotor.job, {c.plane: c for c in solution.corrections}, solution.grade)
    warnings = [notice for mounting in rotor.solved for notice in _of_the_runs(mounting)]
    warnings += [notice_of(finding, context) for finding in found if not is_advice(finding)]
    for piece in solution.evidence:
        if piece.because in _ALSO_WARNINGS:
            plane = piece.plane if piece.because == "arbor-unknown" else None
            title = f"Plane {plane}: " if plane else ""
            warnings.append(Notice(piece.because, title + piece.message, plane))
    if len(rotor.planes) == len(rotor.job.planes):
        warnings += unused_keys(rotor.job, solution)
    hints = [notice_of(finding, context) for finding in found if is_advice(finding)]
    for mounting in rotor.solved:
        if (doubt := mounting.dispute) and doubt.finding.code == "unverified-reading":
            hints.append(
                Notice("repeat-run", dispute_text(doubt), figures={"run": doubt.suspects[0]})
            )
    return replace(
        solution,
        warnings=list(dict.fromkeys(warnings)),
        hints=hints,
        advice=[hint.message for hint in hints],
    )


def _of_the_runs(mounting: Solved) -> list[Notice]:
    notices = list(mounting.setup.measured.warnings)
    if dispute := mounting.answer.dispute:
        notices.append(Notice("inconsistent-runs", dispute_text(dispute)))
    alone = mounting.names[0] if len(mounting.names) == 1 else None
    return [replace(notice, plane=notice.plane or alone) for notice in notices]
