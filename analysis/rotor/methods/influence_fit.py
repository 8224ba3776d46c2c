"""Influence coefficients: `V = V0 + H W` by complex least squares."""

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.rotor.methods.known_response import Known
from analysis.rotor.methods.statistics import RADIUS_95, widening
from analysis.vectors import Complexes, Flags, Floats


class Influence(Struct, frozen=True, eq=False):
    bare: Complexes
    """V0, for each sensor."""
    matrix: Complexes
    """H: a row for each sensor, a column for each plane."""
    covariance: Complexes
    """For each sensor, of the real (or the imaginary) parts of its V0 and its row of H."""
    chi2: float
    degrees_of_freedom: int
    slopes: Complexes
    """For each sensor: of its V0 and its row of H, by its reading in each run."""

    @property
    def matrix_sigmas(self) -> Floats:
        return np.asarray(np.sqrt(np.einsum("sii->si", self.covariance).real[:, 1:]))

    def variance(self, loads_gmm: Complexes, bare: float = 1.0) -> Floats:
        """Of each sensor's predicted reading. With `bare` = 0, of the loads' effect alone."""
        terms = np.concatenate([[bare], loads_gmm])
        return np.asarray(np.einsum("i,sij,j->s", terms, self.covariance, terms.conj()).real)

    def widened(self, chi2: float, degrees_of_freedom: int) -> "Influence":
        """For runs that scatter more than was assumed."""
        return replace(self, covariance=self.covariance * widening(chi2, degrees_of_freedom) ** 2)

    def by_loads(self, weights: Floats, loads_gmm: Complexes, bare: float = 1.0) -> Complexes:
        """How the unbalance predicted with these loads on moves with the true load of each run.

        The axes are the answer's plane, the run, and the load's plane.
        """
        shares = np.concatenate([[bare], loads_gmm]) @ self.slopes
        matrix = self.matrix * weights[:, None]
        return np.asarray(np.einsum("ps,sk,sq->pkq", np.linalg.pinv(matrix), shares, matrix))

    def radius_gmm(
        self, vibration: Complexes, variance: Floats, weights: Floats, kept: Flags
    ) -> Floats:
        """95% radius of the least-squares loads in the kept planes.

        `variance` is that of the vibration which they are predicted to leave.
        """
        matrix = self.matrix[:, kept] * weights[:, None]
        inverse = np.linalg.pinv(matrix)
        spread = np.abs(inverse) ** 2 @ (variance * weights**2)
        # Vibration that no weight cancels leaks into the answer through the errors of H.
        weighted = vibration * weights
        left = np.abs((weighted - matrix @ inverse @ weighted) * weights) ** 2
        gram = inverse @ inverse.conj().T
        errors = self.covariance[:, 1:, 1:][:, kept][:, :, kept].conj()
        spread += np.einsum("s,pi,sij,pj->p", left, gram, errors, gram.conj()).real
        return np.asarray(RADIUS_95 * np.sqrt(np.maximum(spread, 0)))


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
    scale[scale == 0] = 1
    inverses = np.linalg.pinv(design / scale / sigmas.T[:, :, None]) / scale[:, None]
    terms = np.einsum("sik,ks->si", inverses, vectors / sigmas)
    chi2 = float(np.sum(np.abs((vectors - design @ terms.T) / sigmas) ** 2))
    degrees_of_freedom = (
        2 * vectors.shape[1] * int(len(design) - np.linalg.matrix_rank(design / scale))
    )
    covariance = inverses @ inverses.conj().transpose(0, 2, 1)
    slopes = inverses / sigmas.T[:, None, :]
    return Influence(terms[:, 0], terms[:, 1:], covariance, chi2, degrees_of_freedom, slopes)


def with_known_matrix(
    known: Known, loads_gmm: Complexes, vectors: Complexes, sigmas: Floats
) -> Influence:
    """Only V0 is fitted."""
    errors = known.sigma * np.abs(known.matrix)
    shares = 1 / sigmas**2 / np.sum(1 / sigmas**2, axis=0)
    unloaded = vectors - loads_gmm @ known.matrix.T
    bare, centre = np.sum(shares * unloaded, axis=0), shares.T @ loads_gmm
    # V0 is the reading less H times the runs' loads, so it shares the errors of H.
    sensors, planes = errors.shape
    roots = np.zeros((sensors, 1 + planes, 1 + planes), dtype=complex)
    roots[:, 0, 0], roots[:, 0, 1:] = np.sum(1 / sigmas**2, axis=0) ** -0.5, -centre * errors
    roots[:, range(1, 1 + planes), range(1, 1 + planes)] = errors
    allowed = sigmas**2 + np.sum(np.abs((loads_gmm[:, None] - centre) * errors) ** 2, axis=2)
    chi2, degrees_of_freedom = (
        float(np.sum(np.abs(unloaded - bare) ** 2 / allowed)),
        2 * (vectors.size - sensors),
    )
    covariance = roots @ roots.conj().transpose(0, 2, 1)
    slopes = np.zeros((sensors, 1 + planes, len(vectors)), dtype=complex)
    slopes[:, 0] = shares.T
    return Influence(bare, known.matrix, covariance, chi2, degrees_of_freedom, slopes)
