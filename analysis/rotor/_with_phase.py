"""Solve a set-up whose readings have phase."""

import numpy as np

from analysis._errors import InputError, Notice
from analysis._vectors import Complexes, Flags, Floats
from analysis.rotor._answer import (
    CHECK_TOLERANCE,
    Answer,
    Estimate,
    PlaneAnswer,
    judge_scatter,
    judge_trial,
    placing_sigma,
    surprising_check,
    trial_gmm,
)
from analysis.rotor._influence import Influence, design_matrix, fit_influence, separable
from analysis.rotor._setup import Setup
from analysis.rotor._statistics import DECISIVE_CHI2, RADIUS_95


def solve_with_phase(setup: Setup) -> Answer:
    fitted, loads, vectors, sigmas = setup.fitted, setup.loads_gmm, setup.vectors, setup.sigmas
    _require_enough(setup)
    warnings = []
    reversed_sense = _counted_backwards(
        loads[setup.phased], vectors[setup.phased], sigmas[setup.phased]
    )
    if reversed_sense:
        vectors = vectors.conj()
        other = "with-rotation" if setup.sense == "against-rotation" else "against-rotation"
        message = (
            f"{setup.title}: the runs fit only if the dial counts the other way round than the "
            f'job says. The answer follows the runs. Look, and set the sense to "{other}".'
        )
        warnings.append(Notice("angle-direction", message))
    model = fit_influence(loads[fitted], vectors[fitted], sigmas[fitted])
    for index, plane in enumerate(setup.planes):
        effects = np.abs(model.matrix[:, index]) * trial_gmm(setup, plane)
        noise = np.sqrt(np.mean(sigmas[fitted] ** 2, axis=0))
        best = int(np.argmax(effects / noise))
        warnings += judge_trial(setup, plane, effects[best], abs(model.bare[best]), noise[best])

    lenient = np.hypot(sigmas, placing_sigma(setup, np.abs(model.matrix)))[fitted]

    def refit(rows: Flags) -> tuple[float, int] | None:
        if not separable(loads[fitted][rows]):
            return None
        part = fit_influence(loads[fitted][rows], vectors[fitted][rows], lenient[rows])
        return part.chi2, part.freedom

    misses = np.abs(vectors - model.bare - loads @ model.matrix.T)
    warnings += judge_scatter(setup, misses[fitted], refit)
    if not fitted[-1] and setup.phased[-1]:
        allowed = CHECK_TOLERANCE * np.abs(model.bare).max() + 4 * np.sqrt(
            model.variance(loads[-1])
        )
        if np.any(misses[-1] > allowed + 4 * sigmas[-1]):
            warnings.append(surprising_check(setup))
    return Answer(
        method="influence-coefficients",
        planes=_plane_answers(setup, model, vectors),
        sensor=int(np.abs(model.matrix[:, 0]).argmax()),
        warnings=warnings,
        reversed_sense=reversed_sense,
    )


def _require_enough(setup: Setup) -> None:
    planes, sensors = len(setup.planes), setup.vectors.shape[1]
    if sensors < planes:
        raise InputError(
            f"{planes} planes measured at once need {planes} readings in each run, not {sensors}. "
            "On a frame stand, give every run `measures`."
        )
    if not separable(setup.loads_gmm[setup.fitted]):
        raise InputError(
            f"{setup.title}: too few runs. Add a bare run, and for each plane a run in which "
            "only its trial weight differs."
        )


def _counted_backwards(loads_gmm: Complexes, vectors: Complexes, sigmas: Floats) -> bool:
    """Whether mirrored phases fit far better. Only a run off the trial's line can show it."""
    # A floor on the errors, so that a small drift of the stand is not taken for proof.
    sigmas = np.hypot(sigmas, 0.02 * np.abs(vectors).max(axis=0))
    if len(loads_gmm) <= design_matrix(loads_gmm).shape[1]:
        return False
    stated, mirrored = (fit_influence(loads_gmm, v, sigmas) for v in (vectors, vectors.conj()))
    return stated.chi2 > 6 * mirrored.chi2 + DECISIVE_CHI2 and mirrored.chi2 < 6 * mirrored.freedom


def _plane_answers(setup: Setup, model: Influence, vectors: Complexes) -> list[PlaneAnswer]:
    add = model.cancel(model.bare)
    radii = model.radius_gmm(model.bare, model.variance(add))
    constants = np.abs(model.matrix).max(axis=0)
    trims: list[Estimate | None] = [None] * len(add)
    residuals: list[tuple[float, float] | None] = [None] * len(add)
    if not setup.fitted[-1] and setup.phased[-1]:
        same = np.array([run.weights == setup.runs[-1].weights for run in setup.runs])
        same &= ~setup.fitted & setup.phased
        left = vectors[same].mean(axis=0)
        trim = model.cancel(left)
        variance = np.mean(setup.sigmas[same] ** 2, axis=0) / same.sum()
        trim_radii = model.radius_gmm(left, variance + model.variance(trim, bare=0))
        trims = [Estimate(complex(t), float(r)) for t, r in zip(trim, trim_radii, strict=True)]
        residuals = [(float(abs(t)), float(r)) for t, r in zip(trim, trim_radii, strict=True)]
    elif not setup.fitted[-1] and len(add) == 1:
        sensor = int(np.abs(model.matrix[:, 0]).argmax())
        size, sigma = abs(vectors[-1, sensor]), setup.sigmas[-1, sensor]
        residuals = [(float(size / constants[0]), float(RADIUS_95 * sigma / constants[0]))]
    return [
        PlaneAnswer(
            bare=Estimate(complex(add[p]), float(radii[p])),
            constant=float(constants[p]),
            trim=trims[p],
            residual=residuals[p],
        )
        for p in range(len(add))
    ]
