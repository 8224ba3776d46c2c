"""What the operator should know of a mounting's runs, though it does not change the answer."""

import numpy as np

from analysis.rotor.finding import Finding
from analysis.rotor.history import changes_since
from analysis.rotor.methods.answer import Answer
from analysis.rotor.setup import Setup

# Shaking by this share of the amplitude adds about a percent to the uncertainty.
_SHAKEN = 0.04


def cautions(setup: Setup, answer: Answer) -> list[Finding]:
    findings = [
        Finding("dead-sensor", setup.names, figures={"sensor": int(column) + 1})
        for column in np.flatnonzero(setup.dead)
    ]
    findings += _metal_that_may_be_gone(setup)
    if not side_is_proved(answer):
        findings.append(Finding("side-unproved", setup.names))
    frame, named = setup.measured.frame, {notice.code for notice in setup.measured.warnings}
    if frame is not None and frame.misfit > _SHAKEN and "model-misfit" not in named:
        figures = {"misfit_percent": 100 * frame.misfit}
        findings.append(Finding("random-forces", setup.names, figures=figures))
    if not setup.has_phase and setup.phased[setup.fitted].any() and not answer.from_known:
        findings.append(Finding("phase-missing", setup.names))
    return findings


def side_is_proved(answer: Answer) -> bool:
    """Return whether the angle holds even if the job has the direction of rotation wrong.

    A response that is known from earlier rotors has been proved on those.
    """
    return answer.side_proved or answer.from_known


def _metal_that_may_be_gone(setup: Setup) -> list[Finding]:
    job, findings = setup.job, []
    drilling = job.fitting.drill_mm or job.fitting.remove_only
    for plane, fixed in zip(setup.planes, setup.fixed_gmm, strict=True):
        number, last = next(
            (n, r)
            for n, r in reversed(list(enumerate(job.runs, 1)))
            if r.measures in (None, plane.name) or job.stand.steady_rpm
        )
        gone = [w for w in last.weights if w.permanent or (w.removed and (drilling or last.role))]
        if (
            any(weight.plane == plane.name for weight in gone)
            and abs(plane.load_gmm(gone) - fixed) > 1e-9
            and not changes_since(job, plane.name, number)
        ):
            findings.append(Finding("not-permanent", (plane.name,), (number,)))
    return findings
