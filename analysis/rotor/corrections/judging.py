"""What a set-up's runs say is left: as checks, and against tolerances and vibration limits."""

import numpy as np

from analysis.rotor.corrections.common_errors import with_unseen
from analysis.rotor.grouping import taken_to_be_apart
from analysis.rotor.job import to_peak
from analysis.rotor.methods.answer import Answer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.setup import Setup
from analysis.rotor.solution import Check, Correction
from analysis.rotor.verdict import Left, PlaneVerdict, VibrationVerdict, between, judge


def check_of(setup: Setup, answer: Answer, index: int) -> Check | None:
    found = answer.planes[index]
    if found.residual is None:
        return None
    size, radius = found.residual
    return Check(
        plane=setup.planes[index].name,
        run=setup.numbers[-1],
        residual_gmm=size,
        at_most_gmm=max(size, abs(found.mirror_left_gmm or 0))
        + with_unseen(setup, answer, radius, checked=True),
        located=found.trim is not None,
        needs_place=found.trim is None and bool(setup.service_gmm[index]),
    )


def plane_verdict(
    setup: Setup, answer: Answer, index: int, full: Correction | None
) -> PlaneVerdict | None:
    found = answer.planes[index]
    left: Left
    if found.residual is None:
        assert full is not None
        left, radius = -full.needed_vector_gmm, full.uncertainty_gmm
    else:
        size, doubt = found.residual
        left = size
        # Probes place a residual less surely than the last run sizes it. Only bearings need its place.
        if found.left_gmm is not None and found.trim and (setup.has_phase or _needs_place(setup)):
            left, doubt = found.left_gmm, found.trim.radius_gmm
        radius = with_unseen(setup, answer, doubt, checked=True)
        if answer.disputed and found.stripped is not None:
            # A check that the other runs contradict cannot pass the rotor.
            on = setup.removable_gmm[index]
            radius += float(abs(found.needed_gmm - on)) + found.stripped.radius_gmm
    return judge(
        setup.job,
        setup.planes[index],
        left,
        radius,
        checked=not setup.fitted[-1],
        mirror_gmm=found.mirror_left_gmm,
        # Trial runs that disagree can neither pass nor fail the rotor.
        disputed=(answer.disputed and found.residual is None) or taken_to_be_apart(setup.job),
    )


def _needs_place(setup: Setup) -> bool:
    return setup.job.rotor.bearings_mm is not None and len(setup.job.planes) > 1


def vibration_verdicts(setup: Setup, answer: Answer) -> list[VibrationVerdict]:
    """Of the last run if that is a check, and otherwise of the last with no removable weight."""
    job, measured, checked = setup.job, setup.measured, not setup.fitted[-1]
    bare = np.flatnonzero(np.isclose(setup.loads_gmm, setup.fixed_gmm).all(axis=1))
    row = -1 if checked or not len(bare) else int(bare[-1])
    fitted = measured.estimator == "whole-record"
    verdicts = []
    # Each speed's readings follow those of the one before.
    for column, reading in enumerate((measured.gauge if fitted else measured.readings)[row]):
        number = column % (len(job.sensors) or 1)
        if not job.sensors or (stated := job.sensors[number].limit) is None:
            continue
        sensor, limit = job.sensors[number], stated * to_peak(job)
        doubt = RADIUS_95 * ((reading.sigma or 0.0) if fitted else setup.sigmas[row, column])
        verdict = between(reading.amplitude - doubt, reading.amplitude + doubt, limit)
        # A sensor that has fallen off shows no vibration either.
        doubtful = setup.dead[column] or answer.disputed
        unread = not setup.present[row, column]
        if (verdict == "pass" and doubtful) or unread or not (checked or len(bare)):
            verdict = "too-close"
        verdicts.append(
            VibrationVerdict(
                sensor=sensor.name or str(number + 1),
                run=setup.numbers[row],
                limit=limit,
                amplitude=reading.amplitude,
                uncertainty=float(doubt),
                unit=sensor.unit or measured.gauge_unit,
                checked=checked,
                measured=not unread,
                verdict=verdict,
            )
        )
    return verdicts
