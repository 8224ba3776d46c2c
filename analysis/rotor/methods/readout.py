"""Take the grams and degrees that a bought machine shows for each plane."""

import numpy as np

from analysis.errors import InputError
from analysis.rotor.methods.answer import Answer, Estimate, PlaneAnswer, unplaced
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, SizeOnly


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
        planes=[_plane(setup, index, towards_heavy * mm) for index, mm in enumerate(radii_mm)],
        sensor=0,
        findings=[],
        influence=np.diag(towards_heavy / radii_mm).astype(complex),
        influence_sigmas=np.zeros((len(radii_mm),) * 2),
        from_known=True,
    )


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
