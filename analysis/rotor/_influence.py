"""Influence coefficients: `V = V0 + H W` by complex least squares."""

import numpy as np
from msgspec import Struct

from analysis._vectors import Complexes, Floats
from analysis.rotor._statistics import RADIUS_95, widening


class Influence(Struct, frozen=True, eq=False):
    bare: Complexes
    """V0, for each sensor."""
    matrix: Complexes
    """H: a row for each sensor, a column for each plane."""
    covariance: Complexes
    """For each sensor, of the real (or the imaginary) parts of its V0 and its row of H."""
    chi2: float
    freedom: int

    def variance(self, loads_gmm: Complexes, bare: float = 1.0) -> Floats:
        """Of each sensor's predicted reading. With `bare` = 0, of the loads' effect alone."""
        terms = np.concatenate([[bare], loads_gmm])
        return np.asarray(np.einsum("i,sij,j->s", terms, self.covariance, terms.conj()).real)

    def cancel(self, vibration: Complexes) -> Complexes:
        """The loads that leave the least sum of squares."""
        return np.asarray(-np.linalg.pinv(self.matrix) @ vibration)

    def radius_gmm(self, vibration: Complexes, variance: Floats) -> Floats:
        """95% radius of `cancel(vibration)`, given the variance of what it is predicted to leave."""
        inverse = np.linalg.pinv(self.matrix)
        spread = np.abs(inverse) ** 2 @ variance
        # Vibration that no weight cancels leaks into the answer through the errors of H.
        left = np.abs(vibration + self.matrix @ self.cancel(vibration)) ** 2
        gram = inverse @ inverse.conj().T
        errors = self.covariance[:, 1:, 1:].conj()
        spread += np.einsum("s,pi,sij,pj->p", left, gram, errors, gram.conj()).real
        return np.asarray(RADIUS_95 * np.sqrt(spread))


def design_matrix(loads_gmm: Complexes) -> Complexes:
    return np.column_stack([np.ones(len(loads_gmm)), loads_gmm])


def separable(loads_gmm: Complexes) -> bool:
    """Whether the runs tell the bare rotor and every plane apart."""
    changes = loads_gmm - loads_gmm[:1]
    tolerance = 1e-9 * float(np.abs(loads_gmm).max(initial=0))
    return len(changes) > 1 and np.linalg.matrix_rank(changes, tolerance) == changes.shape[1]


def fit_influence(loads_gmm: Complexes, vectors: Complexes, sigmas: Floats) -> Influence:
    design = design_matrix(loads_gmm)
    scale = np.linalg.norm(design, axis=0)
    inverses = np.linalg.pinv(design / scale / sigmas.T[:, :, None]) / scale[:, None]
    terms = np.einsum("sik,ks->si", inverses, vectors / sigmas)
    chi2 = float(np.sum(np.abs((vectors - design @ terms.T) / sigmas) ** 2))
    freedom = 2 * (vectors.size - terms.size)
    covariance = inverses @ inverses.conj().transpose(0, 2, 1) * widening(chi2, freedom) ** 2
    return Influence(terms[:, 0], terms[:, 1:], covariance, chi2, freedom)
