"""Take the grams and degrees that a bought machine shows for each plane."""

import numpy as np

from analysis.errors import InputError
from analysis.rotor.finding import Dispute, Finding, Mend
from analysis.rotor.methods.answer import Answer, Estimate, PlaneAnswer, unplaced
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, SizeOnly
from analysis.vectors import Floats

# A correction that is made by hand seldom misses its aim by more than this share.
_FITTING_ERROR = 0.25


def solve_readout(setup: Setup) -> Answer:
    """Return the first run as the rotor as found, and the last one as the rotor as left.

    The machine has its own calibration, so nothing is fitted and no weight needs to be listed.
    """
    if setup.measured.estimator != "typed" or setup.vectors.shape[1] != len(setup.planes):
        raise InputError(
            f"With `readout`, each run needs {len(setup.planes)} typed `readings`: what the machine "
            'shows for each plane, such as "12 g@40".'
        )
    radii_mm = np.array([plane.radius_mm for plane in setup.planes])
    towards_heavy = 1 if setup.job.stand.readout == "heavy-spot" else -1
    return Answer(
        method="machine-readout",
        planes=[_plane(setup, n, float(towards_heavy * mm)) for n, mm in enumerate(radii_mm)],
        sensor=0,
        findings=[],
        dispute=_contradiction(setup, towards_heavy * radii_mm),
        influence=np.diag(towards_heavy / radii_mm).astype(complex),
        influence_sigmas=np.zeros((len(radii_mm),) * 2),
        from_known=True,
    )


def _contradiction(setup: Setup, gmm_per_g: Floats) -> Dispute | None:
    """Return a dispute if the last readout is far less than the listed weights can have left.

    Any one earlier run may bear it out. A job that lists no weights says nothing against it.
    """
    readings = setup.measured.readings
    shown_gmm, doubts_gmm = setup.vectors * gmm_per_g, RADIUS_95 * setup.sigmas * np.abs(gmm_per_g)
    changed = ~np.isclose(setup.loads_gmm, setup.loads_gmm[-1]).all(axis=1)
    # A part of an error in one plane shows in the other.
    slips_gmm = _FITTING_ERROR * np.abs(shown_gmm).max(axis=1)
    for index in range(len(setup.planes)):
        added_gmm = setup.loads_gmm[-1, index] - setup.loads_gmm[:, index]
        before_gmm = np.abs(shown_gmm[:, index])
        left_gmm = np.where(
            [row[index].phase_deg is None for row in readings],
            np.abs(before_gmm - np.abs(added_gmm)),
            np.abs(shown_gmm[:, index] + added_gmm),
        )
        allowed_gmm = slips_gmm + doubts_gmm[:, index] + doubts_gmm[-1, index]
        if changed.any() and (left_gmm - before_gmm[-1] > allowed_gmm)[changed].all():
            odd = tuple(setup.numbers[row] for row in np.flatnonzero(~changed))
            finding = Finding("readout-contradicted", setup.names, odd)
            return Dispute(finding, odd, Mend("repeat" if len(odd) == 1 else "inspect", odd))
    return None


def _plane(setup: Setup, index: int, gmm_per_g: float) -> PlaneAnswer:
    service_gmm, constant = complex(setup.service_gmm[index]), 1 / abs(gmm_per_g)

    def shown(row: int) -> Located | SizeOnly:
        unbalance_gmm = complex(setup.vectors[row, index] * gmm_per_g)
        doubt_gmm = float(RADIUS_95 * setup.sigmas[row, index] / constant)
        if setup.measured.readings[row][index].phase_deg is None:
            return SizeOnly(*unplaced(abs(unbalance_gmm), doubt_gmm, service_gmm))
        return Located(unbalance_gmm + service_gmm, doubt_gmm)

    first, last = shown(0), shown(-1)
    residual = last.size_gmm, last.uncertainty_gmm
    if isinstance(last, SizeOnly):
        return PlaneAnswer(stripped=None, constant=constant, residual=residual, as_found=first)
    needed_gmm, checked = complex(setup.removable_gmm[index]) - last.vector_gmm, len(setup.runs) > 1
    return PlaneAnswer(
        stripped=Estimate(needed_gmm, last.uncertainty_gmm),
        needed_gmm=needed_gmm,
        constant=constant,
        trim=Estimate(-last.vector_gmm, last.uncertainty_gmm) if checked else None,
        as_run_radius_gmm=last.uncertainty_gmm,
        residual=residual if checked else None,
        left_gmm=last.vector_gmm if checked else None,
        as_found=first,
    )
