"""Does the job state every fact that could turn the verdict?"""

import numpy as np
from msgspec.structs import replace

from analysis.rotor.finding import Finding
from analysis.rotor.job import Job
from analysis.rotor.judge.case import Case
from analysis.rotor.judge.margins import at_bearings, worst_of
from analysis.rotor.judge.values import NEVER, Grade, Ground, missing, shown
from analysis.rotor.methods.influence_fit import design_matrix
from analysis.rotor.rigid_body import levers
from analysis.rotor.unbalance import least_gmm, most_gmm
from analysis.vectors import vector

# Bearings of a narrow rotor, of one with a wheel at each end, and of an overhung one, with the
# correction planes at 0 and 1.
_USUAL_BEARINGS = ((-2.0, 3.0), (1 / 3, 2 / 3), (-2.0, -0.5), (1.5, 3.0))
# Those layouts are rough guesses, so one that is over the limit by under a tenth shows nothing.
_CLEARLY_OVER = 1.1


def facts_stated(case: Case) -> Ground:
    """Return whether the verdict would be the same, whatever the job leaves out."""
    job, rotor = case.job, case.rotor
    if any(finding.code == "planes-assumed-apart" for finding in rotor.findings):
        finding = Finding("planes-assumed-apart", case.names)
        return missing(finding, "fact", "planes_separated", fails_over=NEVER)
    if case.limit_gmm is None and case.margins and case.margins.planes:
        return missing(Finding("no-tolerance", case.names), "fact", "tolerance_gmm")
    on_an_arbor = job.stand.mark_on or any(mounting.setup.arbor for mounting in rotor.solved)
    # Whoever began an index run, or left one out, has a rotor on an arbor.
    meant = [run.role for run in job.runs] + [skip.step for skip in job.skips]
    if (on_an_arbor or "index" in meant) and case.mounting.setup.arbor is None:
        return missing(Finding("arbor-unknown", case.names), "index")
    if _sense_rests_on_the_check(case):
        return missing(Finding("sense-unknown", case.names), "fact", "angles")
    return _mark_stated(case) or shape_stated(job, case.margins) or shown("nothing-left-out")


def _sense_rests_on_the_check(case: Case) -> bool:
    """Return whether only the check that is judged says that the dial counts the other way round.

    By the job's own sense that check contradicts the trial runs, so it cannot bear itself out.
    """
    setup = case.mounting.setup
    if not (case.mounting.answer.reversed_sense and case.plane.checked):
        return False
    others = setup.phased & ~np.isin(np.arange(len(setup.runs)), case.judged_rows)
    design = design_matrix(setup.loads_gmm[others])
    with_mirror = np.hstack([design, design.conj()])
    return bool(np.linalg.matrix_rank(with_mirror) == np.linalg.matrix_rank(design))


def _mark_stated(case: Case) -> Ground | None:
    """Return the missing `mark_on`, unless the plane is within its tolerance wherever the mark is.

    With the mark on the rotor and not on the arbor, the two change places.
    """
    arbor, index = case.mounting.setup.arbor, case.mounting.planes.index(case.plane)
    if arbor is None or arbor.if_mark_on_rotor_gmm is None:
        return None
    shift_gmm = float(abs(arbor.if_mark_on_rotor_gmm[index] - arbor.unbalance_gmm[index]))
    left, limit_gmm = case.plane.as_left, case.limit_gmm
    if shift_gmm <= arbor.radius_gmm or most_gmm(left) + shift_gmm <= (limit_gmm or 0):
        return None
    over_anyway = limit_gmm and least_gmm(left) - shift_gmm > limit_gmm
    finding = Finding("mark-unknown", case.names)
    return missing(finding, "fact", "mark_on", fails_over=1.0 if over_anyway else NEVER)


def shape_stated(job: Job, margins: Grade | None) -> Ground | None:
    """Return the missing bearings or centre of mass, if a usual rotor's would turn the verdict."""
    if margins is None or not margins.standard or len(margins.planes) < len(job.planes):
        return None
    keys, others = _other_shapes(job)
    verdict = worst_of([b.verdict for b in margins.bearings] or [p.verdict for p in margins.planes])
    layouts = [at_bearings(other, margins.planes) for other in others]
    figures: dict[str, float] = {"passes": verdict == "pass"}
    if verdict == "pass":
        turns = any(
            b.residual_gmm > _CLEARLY_OVER * b.permissible_gmm for pair in layouts for b in pair
        )
    else:
        turns = verdict == "fail" and any(all(b.verdict == "pass" for b in p) for p in layouts)
    if all(plane.residual_angle_deg is not None for plane in margins.planes) and turns:
        parts = [vector(p.residual_gmm, p.residual_angle_deg or 0.0) for p in margins.planes]
        figures |= {"static_gmm": abs(sum(parts)), "limit_gmm": margins.permissible_gmm or 0.0}
    finding = Finding("geometry-unknown", figures=figures)
    return missing(finding, "fact", *keys, fails_over=NEVER) if turns else None


def _other_shapes(job: Job) -> tuple[tuple[str, ...], list[Job]]:
    """Return the keys that the job leaves out, and the job with usual values for them."""
    rotor, places_mm = job.rotor, [plane.axial_mm for plane in job.planes]
    if rotor.bearings_mm is not None:
        if rotor.centre_mm is not None or rotor.disc:
            return (), []
        # A rotor with one plane that is no disc may be a drum between its bearings.
        drum = len(job.planes) == 1 and min(levers(places_mm[0], rotor.bearings_mm)) > 0
        centres_mm = [sum(rotor.bearings_mm) / 2] if drum else places_mm
        return ("centre_mm",), [replace(job, rotor=replace(rotor, centre_mm=c)) for c in centres_mm]
    if len(job.planes) == 1:
        return (), []
    last, centre = len(job.planes) - 1, 0.5
    first_mm, last_mm = places_mm[0], places_mm[-1]
    if not (rotor.centre_mm is None or first_mm is None or last_mm is None or first_mm == last_mm):
        centre = (rotor.centre_mm - first_mm) / (last_mm - first_mm)
    spread = tuple(replace(plane, axial_mm=n / last) for n, plane in enumerate(job.planes))
    keys = (
        "bearings_mm",
        *["centre_mm"] * (rotor.centre_mm is None),
        *["axial_mm"] * (None in places_mm),
    )
    return keys, [
        replace(job, rotor=replace(rotor, bearings_mm=pair, centre_mm=centre), planes=spread)
        for pair in _USUAL_BEARINGS
    ]
