"""How the runs of one mounting were read and solved, as a solution gives it."""

from itertools import compress

import numpy as np

from analysis.rotor.estimate.common_errors import once_per_turn_gmm
from analysis.rotor.estimate.values import Solved
from analysis.rotor.finding import Mend
from analysis.rotor.job import repeatability
from analysis.rotor.methods.textbook import textbook
from analysis.rotor.setup import Setup
from analysis.rotor.solution import Remedy, RunReadings, SetupResult
from analysis.rotor.words.disputes import remedy_text
from analysis.signals.reading import Reading
from analysis.vectors import Complexes, angle_of


def describe(mounting: Solved, mend: Mend | None) -> SetupResult:
    setup, answer, measured = mounting.setup, mounting.answer, mounting.setup.measured
    remedy = None
    if mend is not None:
        message = remedy_text(mend, mounting.dispute)
        remedy = Remedy(
            action=mend.action, runs=list(mend.runs), weight=mend.weight, message=message
        )
    share = setup.cross.share if setup.cross else None
    against = (setup.sense == "against-rotation") != answer.reversed_sense
    sizes = np.abs(setup.vectors[setup.fitted])

    def as_readings(vectors: Complexes | None) -> list[Reading]:
        if vectors is None:
            return []
        lags = vectors if against else vectors.conj()
        return [Reading(amplitude=float(abs(v)), phase_deg=angle_of(v)) for v in lags]

    return SetupResult(
        planes=[plane.name for plane in setup.planes],
        method=answer.method,
        optimum=setup.job.method,
        estimator=measured.estimator,
        from_known=answer.from_known,
        angles="against-rotation" if against else "with-rotation",
        unit=measured.unit,
        gauge_unit=measured.gauge_unit,
        resonance_rpm=measured.resonance_rpm,
        speed_rpm=setup.speed_rpm,
        frame=measured.frame,
        runs=_run_readings(setup, answer.sensor),
        sensor=answer.sensor + 1,
        influence=[
            [
                Reading(
                    amplitude=float(abs(h)),
                    phase_deg=angle_of(h) if setup.has_phase else None,
                    sigma=float(sigma),
                )
                for h, sigma in zip(row, sigmas, strict=True)
            ]
            for row, sigmas in zip(answer.influence, answer.influence_sigmas, strict=True)
        ],
        before=as_readings(answer.before),
        after=as_readings(answer.after),
        scatter_percent=answer.worst_miss and 100 * answer.worst_miss / float(sizes.max() or 1),
        textbook=textbook(setup, answer),
        suspect_runs=list(mounting.dispute.suspects) if mounting.dispute else [],
        remedy=remedy,
        drift_percent=100 * setup.drift,
        cross_effect_percent=None if share is None else 100 * share,
        once_per_turn_gmm=once_per_turn_gmm(setup, answer),
        peak_per_reading=next(iter(measured.peak_per_reading[answer.sensor :]), None),
        repeatability_assumed=answer.worst_miss is None
        and not (answer.from_known or setup.job.stand.readout)
        and repeatability(setup.job, measured.estimator) is None,
        other_runs=_run_readings(setup.aside, answer.sensor) if setup.aside else [],
    )


def _run_readings(setup: Setup, sensor: int) -> list[RunReadings]:
    measured, curves = setup.measured, setup.measured.curves
    return [
        RunReadings(
            run=number,
            readings=list(compress(measured.readings[row], present)),
            gauge=list(compress(measured.gauge[row], present)),
            resonance=list(compress(measured.resonance(row), present)),
            curve=curves[row][sensor % len(curves[row])] if curves else None,
            sensors=None if present.all() else (np.flatnonzero(present) + 1).tolist(),
        )
        for row, (number, present) in enumerate(zip(setup.numbers, setup.present, strict=True))
    ]
