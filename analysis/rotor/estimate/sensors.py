"""What each sensor showed in the run that is judged, beside what it should have shown."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.rotor.estimate.common_errors import with_unseen
from analysis.rotor.estimate.values import SensorLevel, Vibration
from analysis.rotor.methods.answer import Answer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.methods.suspects import TOWERING
from analysis.rotor.methods.weight_errors import load_limits_gmm
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, Unbalance
from analysis.vectors import Complexes, Flags, Floats

# No weight is exactly as the job says, so a check may read this share of the least predicted.
_LEAST_SHARE = 0.8
# Luck cancels a predicted reading to under this share of it less than once in 100 times.
_FAR_LESS = 0.1
# A recording with under this share of the others' background noise came from no live sensor.
_SILENT_SHARE = 0.1
# A background under this share of a reading is rounding, as in a signal that was computed.
_NO_BACKGROUND = 1e-4


class _Range(NamedTuple):
    """What each sensor should show in a run."""

    least: Floats
    likeliest: Floats
    most: Floats


def predicted_left(setup: Setup, answer: Answer) -> list[Located]:
    """Return what the trial runs say that the last run's weights leave in each plane."""
    if any(p.stripped is None or p.stripped.mirror_gmm is not None for p in answer.planes):
        return []
    return [
        Located(
            complex(on_gmm) - found.needed_gmm,
            with_unseen(setup, answer, found.as_run_radius_gmm, checked=False),
        )
        for found, on_gmm in zip(answer.planes, setup.removable_gmm, strict=True)
    ]


def sensor_levels(
    setup: Setup,
    answer: Answer,
    row: int | None,
    left: Sequence[Unbalance],
    predicted: list[Located],
) -> list[SensorLevel]:
    """Return a level for each sensor and speed. Those of the last run serve if none is judged."""
    row = len(setup.runs) - 1 if row is None else row
    matrix, response, present = answer.influence, np.abs(answer.influence), setup.present[row]
    seen, sizes_gmm = _seen(setup, answer)[row], np.array([each.size_gmm for each in left])
    misses = np.full(len(seen), np.inf)
    if predicted:
        should = _by_trial_runs(setup, answer, predicted, row)
        apart = seen - should if _with_phase(setup, row) else np.abs(seen) - np.abs(should)
        seen, misses = np.where(present, seen, should), np.where(present, np.abs(apart), np.inf)
    located = [each.vector_gmm for each in left if isinstance(each, Located)]
    if _with_phase(setup, row) and len(located) == len(left):
        sizes, explained = np.abs(seen + matrix @ setup.service_gmm), np.abs(matrix @ located)
    else:
        # With no phase, what comes in service may cancel as much as its own size.
        sizes = np.maximum(0, np.abs(seen) - response @ np.abs(setup.service_gmm))
        explained = response @ sizes_gmm
    sigmas = np.where(present, setup.sigmas[row], np.median(setup.sigmas[setup.fitted], axis=0))
    noise = RADIUS_95 * np.hypot(
        sigmas, answer.influence_sigmas @ (sizes_gmm + np.abs(setup.service_gmm))
    )
    noise = np.hypot(noise, response.sum(axis=1) * (setup.arbor.radius_gmm if setup.arbor else 0))
    expected, silent = _expected(setup, answer, predicted), _silent(setup, row)
    quiet_rows = expected.argmax(axis=0)
    places = [setup.run_at(row, column) for column in range(len(sizes))]
    per_speed = len(places) // len({speed for _, speed in places})
    return [
        SensorLevel(
            number=column % per_speed + 1,
            run=run,
            speed=speed,
            counts=bool(setup.sensor_weights[column]),
            measured=bool(present[column]),
            response=response[column],
            spun=float(abs(seen[column])),
            size=float(sizes[column]),
            noise=float(noise[column]),
            explained=float(explained[column]),
            miss=float(misses[column]),
            expected=float(expected[:, column].max()) or None,
            quiet_run=setup.run_at(int(quiet_rows[column]), column)[0],
            silent=bool(silent[column]),
        )
        for column, (run, speed) in enumerate(places)
    ]


def _with_phase(setup: Setup, row: int) -> bool:
    return bool(setup.has_phase and setup.phased[row])


def _seen(setup: Setup, answer: Answer) -> Complexes:
    """Return every run's readings as the answer counts their phase, less the known cross-effect."""
    vectors = setup.vectors.conj() if answer.reversed_sense else setup.vectors
    if setup.cross is None or not setup.has_phase:
        return vectors
    return vectors - np.outer(setup.cross.known_gmm * setup.phased, answer.influence[:, 0])


def _by_trial_runs(setup: Setup, answer: Answer, predicted: list[Located], row: int) -> Complexes:
    """Return the readings that the trial runs predict for the weights of one run."""
    spun_gmm = setup.loads_gmm[row] - setup.fixed_gmm - setup.service_gmm
    if answer.before is not None:
        return np.asarray(answer.before + answer.influence @ spun_gmm)
    needed_gmm = setup.removable_gmm - [each.vector_gmm for each in predicted]
    return np.asarray(answer.influence @ (spun_gmm - needed_gmm))


def _expected(setup: Setup, answer: Answer, predicted: list[Located]) -> Floats:
    """Return what each sensor should have shown in the last run and the last probe, if far more.

    The rows of all other runs are zero. A probe that a sensor missed counts until a later probe
    shows, since a quiet check after it is just what a dead sensor gives.

    Each check is held against the latest one that could be trusted, or else against the trial
    runs. It is trusted in its turn if it reads no less than they allow. It is also trusted if it
    shows a known weight as it should, because that proves the sensors.
    """
    by_run = np.zeros(setup.vectors.shape)
    if setup.fitted[-1] or setup.job.stand.readout:
        return by_run
    probes = [row for row, run in enumerate(setup.runs) if run.role == "probe"]
    sizes, counts = np.abs(_seen(setup, answer)), setup.present & (setup.sensor_weights > 0)
    trusted = None if predicted else int(np.flatnonzero(setup.fitted)[0])
    last_trial = int(np.flatnonzero(setup.fitted)[-1])
    for row in range(last_trial + 1, len(setup.runs)):
        should = (
            _from_trial_runs(setup, answer, predicted, row)
            if trusted is None
            else _from_run(setup, answer, trusted, row)
        )
        surely_less = sizes[row] + RADIUS_95 * setup.sigmas[row] < _LEAST_SHARE * should.least
        far_less = sizes[row] < _FAR_LESS * should.likeliest
        expected = np.where(surely_less, should.most, far_less * should.likeliest) * counts[row]
        if row - 1 > last_trial:
            expected *= ~_shows_known_weight(setup, answer, row - 1, row)
        if not (
            expected.any() or (answer.dispute and setup.numbers[row] in answer.dispute.suspects)
        ):
            trusted = row
        if row in (*probes[-1:], len(setup.runs) - 1):
            by_run[row] = expected
    return by_run


def _from_trial_runs(setup: Setup, answer: Answer, predicted: list[Located], row: int) -> _Range:
    size = np.abs(_by_trial_runs(setup, answer, predicted, row))
    doubts_gmm = np.array([each.uncertainty_gmm for each in predicted])
    doubt = np.sqrt(np.abs(answer.influence) ** 2 @ doubts_gmm**2)
    if len(size) > len(predicted):
        # What the planes cannot correct is known only as well as one run reads it.
        doubt = np.hypot(doubt, RADIUS_95 * np.median(setup.sigmas[setup.fitted], axis=0))
    return _Range(size - doubt, size, size + doubt)


def _from_run(setup: Setup, answer: Answer, source: int, row: int) -> _Range:
    """Return what a run should show, by an earlier one and the weights that differ from it."""
    seen, change_gmm = _seen(setup, answer)[source], setup.loads_gmm[row] - setup.loads_gmm[source]
    effect, moved = answer.influence @ change_gmm, np.abs(change_gmm) > 0
    stray_gmm = load_limits_gmm(setup, row) * moved
    if setup.cross is not None:
        stray_gmm = stray_gmm + setup.cross.doubt_gmm[[source, row]].sum()
    doubt = RADIUS_95 * np.hypot(setup.sigmas[source], answer.influence_sigmas @ np.abs(change_gmm))
    doubt += np.abs(answer.influence) @ stray_gmm
    least = most = np.abs(seen + effect)
    if not _with_phase(setup, source):
        least, most = np.abs(np.abs(seen) - np.abs(effect)), np.abs(seen) + np.abs(effect)
    known = setup.present[source]
    return _Range((least - doubt) * known, least * known, most + doubt)


def _shows_known_weight(setup: Setup, answer: Answer, before: int, row: int) -> Flags:
    """Return which sensors a clear change of weights has moved as much as it should."""
    effect = np.abs(answer.influence @ (setup.loads_gmm[row] - setup.loads_gmm[before]))
    should, sizes = _from_run(setup, answer, before, row), np.abs(_seen(setup, answer))
    # Weights that quiet the rotor prove nothing, since a dead sensor would show the same.
    clear = (effect > TOWERING * sizes[before]) & (should.least > 0)
    as_it_should = (sizes[row] > _LEAST_SHARE * should.least) & (
        _LEAST_SHARE * sizes[row] < should.most
    )
    return np.asarray(clear & as_it_should)


def _silent(setup: Setup, row: int) -> Flags:
    readings = setup.measured.readings
    if len(readings) < 2 or not setup.measured.backgrounds:
        return np.zeros(len(readings[row]), dtype=bool)
    levels = np.array([[each.noise for each in own] for own in setup.measured.backgrounds])
    usual = np.median(levels[setup.fitted], axis=0)
    has_background = usual > _NO_BACKGROUND * np.abs(setup.vectors).max(axis=0)
    return np.asarray(has_background & setup.present[row] & (levels[row] < _SILENT_SHARE * usual))


def vibration_in(setup: Setup, answer: Answer, row: int) -> list[Vibration]:
    """Return what a gauge would show at each sensor, with the masses in service and no arbor."""
    measured, fitted = setup.measured, setup.measured.estimator == "whole-record"
    shown = (measured.gauge if fitted else measured.readings)[row]
    sizes = np.array([reading.amplitude for reading in shown])
    sigmas = np.array([r.sigma or 0.0 for r in shown]) if fitted else setup.sigmas[row]
    doubts, per_reading = RADIUS_95 * sigmas, np.ones(len(sizes))
    if fitted:
        greatest = np.max([[r.amplitude for r in each] for each in measured.gauge], axis=0)
        per_reading = greatest / (np.abs(setup.vectors).max(axis=0) + 1e-300)
    if setup.service_gmm.any():
        response, service_gmm = np.abs(answer.influence), np.abs(setup.service_gmm)
        unsure = RADIUS_95 * answer.influence_sigmas @ service_gmm
        unsure += response.sum(axis=1) * (setup.arbor.radius_gmm if setup.arbor else 0)
        doubts = np.hypot(doubts, per_reading * unsure)
        if _with_phase(setup, row):
            seen = setup.vectors[row].conj() if answer.reversed_sense else setup.vectors[row]
            sizes = per_reading * np.abs(seen + answer.influence @ setup.service_gmm)
        else:
            doubts = doubts + per_reading * (response @ service_gmm)
    steady = measured.backgrounds and measured.estimator == "steady"
    return [
        Vibration(
            amplitude=float(sizes[column]),
            uncertainty=float(doubts[column]),
            per_reading=float(per_reading[column]),
            overall=2**0.5 * measured.backgrounds[row][column].overall_rms if steady else None,
        )
        for column in range(len(sizes))
    ]
