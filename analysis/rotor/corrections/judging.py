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
from analysis.vectors import Floats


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
    sizes, doubts = _in_service(setup, answer, row)
    verdicts = []
    # Each speed's readings follow those of the one before.
    for column, (size, doubt) in enumerate(zip(sizes.tolist(), doubts.tolist(), strict=True)):
        number = column % (len(job.sensors) or 1)
        if not job.sensors or (stated := job.sensors[number].limit) is None:
            continue
        sensor, limit = job.sensors[number], stated * to_peak(job)
        verdict = between(size - doubt, size + doubt, limit)
        # A sensor that has fallen off shows no vibration either.
        doubtful = setup.dead[column] or answer.disputed or answer.contradicted
        unread = not setup.present[row, column]
        if (verdict == "pass" and doubtful) or unread or not (checked or len(bare)):
            verdict = "too-close"
        run, speed = setup.run_at(row, column)
        verdicts.append(
            VibrationVerdict(
                sensor=sensor.name or str(number + 1),
                run=run,
                limit=limit,
                amplitude=size,
                uncertainty=doubt,
                unit=sensor.unit or measured.gauge_unit,
                checked=checked,
                measured=not unread,
                speed=speed,
                verdict=verdict,
            )
        )
    return verdicts


def _in_service(setup: Setup, answer: Answer, row: int) -> tuple[Floats, Floats]:
    """What the sensors would show with the masses in service and no arbor, and the 95% limit of that."""
    measured, fitted = setup.measured, setup.measured.estimator == "whole-record"
    shown = (measured.gauge if fitted else measured.readings)[row]
    sizes = np.array([reading.amplitude for reading in shown])
    doubts = RADIUS_95 * (
        np.array([r.sigma or 0.0 for r in shown]) if fitted else setup.sigmas[row]
    )
    if not setup.service_gmm.any():
        return sizes, doubts
    greatest = np.max([[reading.amplitude for reading in each] for each in measured.gauge], axis=0)
    swing_per_reading = greatest / (np.abs(setup.vectors).max(axis=0) + 1e-300) if fitted else 1.0
    unsure = RADIUS_95 * answer.influence_sigmas @ np.abs(setup.service_gmm)
    unsure += np.abs(answer.influence).sum(axis=1) * (setup.arbor.radius_gmm if setup.arbor else 0)
    doubts = np.hypot(doubts, swing_per_reading * unsure)
    if setup.has_phase and setup.phased[row]:
        seen = setup.vectors[row].conj() if answer.reversed_sense else setup.vectors[row]
        return swing_per_reading * np.abs(seen + answer.influence @ setup.service_gmm), doubts
    return sizes, doubts + swing_per_reading * (
        np.abs(answer.influence) @ np.abs(setup.service_gmm)
    )
