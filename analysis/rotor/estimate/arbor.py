"""An index run turns the rotor's unbalance and keeps the arbor's, and so tells them apart."""

import numpy as np

from analysis.errors import InputError
from analysis.rotor.correction import Load
from analysis.rotor.finding import Dispute, Finding, Mend
from analysis.rotor.job import mark_on
from analysis.rotor.methods.answer import Answer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.methods.suspects import CHECK_TOLERANCE
from analysis.rotor.setup import Setup, Tooling
from analysis.vectors import Complexes, angle_of, vector


def from_index_runs(setup: Setup, answer: Answer) -> tuple[Tooling | None, Dispute | None]:
    """Return the arbor by its sharpest index run, and a dispute if another contradicts that."""
    aside = setup.aside
    rows = [row for row, run in enumerate(aside.runs) if run.role == "index"] if aside else []
    if aside is None or not rows:
        return None, None
    stated = mark_on(setup.job)
    each = [_by_one_run(setup, aside, answer, row, stated == "rotor") for row in rows]
    # Errors grow with the readings, so an index run of the balanced rotor is by far the sharpest.
    row, best = min(zip(rows, each, strict=True), key=lambda pair: pair[1].radius_gmm)
    unexplained_gmm = max(
        float(np.abs(other.unbalance_gmm - best.unbalance_gmm).max()) - other.radius_gmm
        for other in each
    )
    otherwise = None if stated else _by_one_run(setup, aside, answer, row, True).unbalance_gmm
    arbor = Tooling(best.unbalance_gmm, max(best.radius_gmm, unexplained_gmm), otherwise)
    bare_gmm = max(abs(found.needed_gmm) for found in answer.planes)
    if unexplained_gmm <= best.radius_gmm + CHECK_TOLERANCE * bare_gmm:
        return arbor, None
    numbers = tuple(aside.numbers[row] for row in rows)
    finding = Finding("index-runs-differ", setup.names, numbers)
    return arbor, Dispute(finding, numbers, Mend("inspect", numbers))


def _by_one_run(setup: Setup, aside: Setup, answer: Answer, row: int, on_rotor: bool) -> Tooling:
    """Return the arbor A, from the readings V0 of the rotor R and V1 of it turned by θ.

    V0 = A + R. With the tachometer's mark on the arbor, V1 = A + R e^(iθ). A mark on the rotor
    turns with it, so that the arbor seems to turn the other way: V1 = A e^(-iθ) + R.
    """
    name, same = (
        f"Run {aside.numbers[row]} is an index run",
        setup.carrying(aside.runs[row].weights),
    )
    if not same.any():
        raise InputError(
            f"{name}, and no other run has its weights. Make one before you turn the rotor."
        )
    same &= setup.phased & setup.present.all(axis=1)
    weights = setup.sensor_weights * aside.present[row]
    enough = np.count_nonzero(weights) >= len(setup.planes)
    if not (setup.has_phase and aside.phased[row] and same.any() and enough):
        raise InputError(f"{name}, which takes a phase in every reading. Add it, or discard it.")
    straight, turned = setup.vectors[same].mean(axis=0), aside.vectors[row]
    if answer.reversed_sense:
        straight, turned = straight.conj(), turned.conj()
    turn = vector(1, aside.runs[row].index_deg)
    if on_rotor:
        seen = (straight - turned) / (1 - turn.conjugate())
    else:
        seen = (turned - turn * straight) / (1 - turn)
    noise = (setup.sigmas[same] ** 2).mean(axis=0) / same.sum() + aside.sigmas[row] ** 2
    per_reading = np.linalg.pinv(answer.influence * weights[:, None]) * weights
    found = per_reading @ seen
    response = answer.influence_sigmas**2 @ np.abs(found) ** 2
    variance = np.abs(per_reading) ** 2 @ (noise / abs(1 - turn) ** 2 + response)
    return Tooling(found, float(RADIUS_95 * np.sqrt(variance.max())))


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
