"""An index run reverses the rotor's unbalance and keeps the arbor's, and so tells them apart."""

import numpy as np

from analysis.errors import InputError
from analysis.rotor.job import mark_on
from analysis.rotor.methods.answer import Answer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.setup import Setup, Tooling
from analysis.rotor.solution import Load
from analysis.vectors import Complexes, angle_of


def from_index_runs(setup: Setup, answer: Answer) -> Tooling | None:
    aside = setup.aside
    rows = [row for row, run in enumerate(aside.runs) if run.role == "index"] if aside else []
    if aside is None or not rows:
        return None
    # A mark on the rotor turns with it, and then it is the arbor that seems reversed.
    sign = -1 if mark_on(setup.job) == "rotor" else 1
    found, variances = [], []
    for row in rows:
        name = f"Run {aside.numbers[row]} is an index run"
        same = np.array([run.weights == aside.runs[row].weights for run in setup.runs])
        if not same.any():
            raise InputError(
                f"{name}, and no other run has its weights. Make one before you turn the rotor."
            )
        same &= setup.phased & setup.present.all(axis=1)
        weights = setup.sensor_weights * aside.present[row]
        enough = np.count_nonzero(weights) >= len(setup.planes)
        if not (setup.has_phase and aside.phased[row] and same.any() and enough):
            raise InputError(
                f"{name}, which takes a phase in every reading. Add it, or discard it."
            )
        seen = (setup.vectors[same].mean(axis=0) + sign * aside.vectors[row]) / 2
        noise = ((setup.sigmas[same] ** 2).mean(axis=0) / same.sum() + aside.sigmas[row] ** 2) / 4
        per_reading = np.linalg.pinv(answer.influence * weights[:, None]) * weights
        found.append(per_reading @ (seen.conj() if answer.reversed_sense else seen))
        response = answer.influence_sigmas**2 @ np.abs(found[-1]) ** 2
        variances.append(np.abs(per_reading) ** 2 @ (noise + response))
    # Errors grow with the readings, so an index run of the balanced rotor is by far the sharpest.
    radii = RADIUS_95 * np.sqrt(np.max(variances, axis=1))
    best = int(radii.argmin())
    unexplained = np.abs(found - found[best]).max(axis=1) - radii
    return Tooling(found[best], float(max(radii[best], unexplained.max())))


def arbor_loads(setup: Setup) -> list[Load]:
    arbor = setup.arbor
    return [] if arbor is None else _loads(setup, arbor.unbalance_gmm, arbor.radius_gmm)


def service_loads(setup: Setup) -> list[Load]:
    """Of the masses that come in service."""
    arbor_gmm = 0 if setup.arbor is None else setup.arbor.unbalance_gmm
    return _loads(setup, setup.service_gmm + arbor_gmm, 0.0) if setup.job.masses else []


def _loads(setup: Setup, loads_gmm: Complexes, radius_gmm: float) -> list[Load]:
    return [
        Load(
            plane=plane.name,
            unbalance_gmm=float(abs(load)),
            angle_deg=angle_of(load),
            uncertainty_gmm=radius_gmm,
        )
        for plane, load in zip(setup.planes, loads_gmm, strict=True)
    ]
