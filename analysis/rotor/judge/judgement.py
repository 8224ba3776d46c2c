"""Give a verdict: the margins, as far as the evidence bears them."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from analysis.rotor.correction import Status
from analysis.rotor.estimate.values import PlaneEstimate, RotorEstimate, Solved
from analysis.rotor.finding import Finding
from analysis.rotor.job import Job
from analysis.rotor.judge.calibration import calibration_sound, sensors_alive
from analysis.rotor.judge.case import Case
from analysis.rotor.judge.conditions import same_conditions
from analysis.rotor.judge.facts import facts_stated, shape_stated
from analysis.rotor.judge.finished import measured_as_finished
from analysis.rotor.judge.margins import grade_of, plane_margin, vibration_margins, worst_of
from analysis.rotor.judge.values import (
    Evidence,
    Grade,
    Ground,
    Judgement,
    Scope,
    Verdict,
    assumed,
    missing,
    shown,
)
from analysis.rotor.judge.whole_rotor import bearing_of, beyond_the_planes, whole_rotor_measured
from analysis.rotor.unbalance import SizeOnly

EVIDENCE: dict[str, Callable[[Case], Ground]] = {
    "finished-rotor": measured_as_finished,
    "whole-rotor": whole_rotor_measured,
    "same-conditions": same_conditions,
    "calibration": calibration_sound,
    "sensors-alive": sensors_alive,
    "facts-stated": facts_stated,
}


def judge(rotor: RotorEstimate) -> Judgement:
    """Return the verdict. A rotor passes only if no piece of evidence is missing in any plane."""
    job = rotor.job
    planes = [plane_margin(job, p.plane, p.as_left, checked=p.checked) for p in rotor.planes]
    vibration = [vibration_margins(mounting) for mounting in rotor.solved]
    margins = grade_of(
        job,
        [margin for margin in planes if margin],
        [margin for own in vibration for margin in own],
        all_measured=len(rotor.planes) == len(job.planes),
    )
    evidence = _evidence(rotor, margins)
    sensed = [m.names for m, own in zip(rotor.solved, vibration, strict=True) for _ in own]
    return Judgement(
        margins=margins,
        evidence=evidence,
        grade=margins and _as_proven(rotor, margins, evidence, sensed),
        statuses={p.name: _status(job, p) for p in rotor.planes if p.correction},
        findings=[
            Finding("overall-over-limit", runs=(v.run,), figures={"index": index})
            for index, v in enumerate(margins.vibration if margins else ())
            if v.verdict != "fail" and (v.overall or 0) > v.limit
        ],
    )


def _evidence(rotor: RotorEstimate, margins: Grade | None) -> list[Evidence]:
    found = []
    for plane in rotor.drawn:
        shape = shape_stated(rotor.job, margins) or shown("nothing-left-out")
        found.append(Evidence("calibration", plane.name, assumed("as-drawn")))
        found.append(Evidence("facts-stated", plane.name, shape))
    for mounting in rotor.mountings:
        if isinstance(mounting, Solved):
            cases = [Case(rotor, mounting, plane, margins) for plane in mounting.planes]
            found += [
                Evidence(name, case.plane.name, piece(case))
                for case in cases
                for name, piece in EVIDENCE.items()
            ]
        else:
            unmeasured = missing(Finding("not-measured", mounting.names), "runs")
            found += [Evidence("finished-rotor", name, unmeasured) for name in mounting.names]
    return found


def _as_proven(
    rotor: RotorEstimate, margins: Grade, evidence: list[Evidence], sensed: list[tuple[str, ...]]
) -> Grade:
    """Return the margins with their verdicts held back. `sensed` has each sensor's planes."""
    lacking = [piece for piece in evidence if piece.ground.state == "missing"]
    everywhere = [plane.name for plane in rotor.job.planes]

    def proven(
        verdict: Verdict, times_limit: float, planes: Sequence[str], *, read: bool = False
    ) -> Verdict:
        # A vibration is read directly, so it can be over its limit with no calibration at all.
        factors = [
            1.0 if read and piece.name == "calibration" else piece.ground.fails_over
            for piece in lacking
            if piece.plane in planes
        ]
        fails_anyway = verdict == "fail" and times_limit > max(factors, default=1.0)
        return verdict if fails_anyway or not factors else "too-close"

    planes = [
        replace(
            p,
            verdict=proven(
                p.verdict, (p.residual_gmm - p.uncertainty_gmm) / p.permissible_gmm, [p.plane]
            ),
            disputed=any(e.plane == p.plane and e.name == "calibration" for e in lacking),
        )
        for p in margins.planes
    ]
    bearings = [
        replace(
            b,
            verdict=proven(
                b.verdict, (b.residual_gmm - b.uncertainty_gmm) / b.permissible_gmm, everywhere
            ),
            residual_gmm=max(b.residual_gmm, _shown_times(rotor, margins, end) * b.permissible_gmm),
        )
        for end, b in enumerate(margins.bearings)
    ]
    vibration = [
        replace(
            v, verdict=proven(v.verdict, (v.amplitude - v.uncertainty) / v.limit, names, read=True)
        )
        for v, names in zip(margins.vibration, sensed, strict=True)
    ]
    deciding = [p.verdict for p in planes if p.own_tolerance or not bearings]
    deciding += [b.verdict for b in bearings] + [v.verdict for v in vibration]
    verdict = worst_of([*deciding, "too-close"] if lacking else deciding)
    return replace(
        margins,
        planes=planes,
        bearings=bearings,
        vibration=vibration,
        verdict=verdict,
        reached_grade=None if lacking else margins.reached_grade,
        scope=_scope(rotor, margins),
        proven=not lacking,
    )


def _shown_times(rotor: RotorEstimate, margins: Grade, bearing: int) -> float:
    """Return how many times its tolerance a bearing's own sensor shows, beyond the planes."""
    return max(
        (
            times
            for mounting in rotor.solved
            for level, times in beyond_the_planes(mounting)
            if bearing_of(level, mounting, margins) == bearing
        ),
        default=0.0,
    )


def _scope(rotor: RotorEstimate, margins: Grade) -> list[Scope]:
    job = rotor.job
    at_both_bearings = margins.bearings and not job.rotor.disc
    applies: dict[Scope, object] = {
        "static-only": len(job.planes) == 1 and margins.planes and not at_both_bearings,
        "once-per-turn-only": margins.vibration,
        "calculated": rotor.drawn,
    }
    return [scope for scope, holds in applies.items() if holds]


def _status(job: Job, plane: PlaneEstimate) -> Status:
    """Return the correction's status. A weak one is negligible if the plane needs none anyway."""
    whole = plane.correction
    assert whole is not None
    size = SizeOnly(whole.needed_gmm, whole.uncertainty_gmm)
    margin = plane_margin(job, plane.plane, size, checked=False)
    needless = margin is not None and margin.verdict == "pass" and not plane.hidden
    return "negligible" if whole.status == "weak" and needless else whole.status
