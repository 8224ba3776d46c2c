"""Amplitudes only: fit `A = C |U + T|` for trial weights T at any places."""

import numpy as np
from msgspec import Struct

from analysis.rotor.methods.statistics import DECISIVE_CHI2, widening
from analysis.vectors import Complexes, Floats

_GRID = np.linspace(-1, 1, 101)


class Candidate(Struct, frozen=True):
    unbalance_gmm: complex
    constant: float
    chi2: float


class AmplitudeFit(Struct, frozen=True, eq=False):
    """Each run puts the unbalance on a circle about minus its weights."""

    loads_gmm: Complexes
    amplitudes: Floats
    sigmas: Floats
    constant: float | None = None
    """The stand constant, where it is known already."""

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.amplitudes) - (3 if self.constant is None else 2)

    def candidates(self) -> list[Candidate]:
        """The best answer, and after it the mirror answer if the runs cannot rule that out."""
        found = sorted(map(self._polish, self._starts()), key=lambda c: c.chi2)
        best = found[0]
        limit = best.chi2 + DECISIVE_CHI2 * widening(best.chi2, self.degrees_of_freedom) ** 2
        apart = 2e-3 * max(abs(best.unbalance_gmm), 1e-3 * np.abs(self.loads_gmm).max())
        if not in_line(self.loads_gmm):
            # A trial that nearly cancels the unbalance leaves dimples inside the answer's own error.
            apart = max(apart, 6 * float(np.median(self.sigmas)) / (best.constant or 1e-300))
        rivals = [
            c for c in found if c.chi2 < limit and abs(c.unbalance_gmm - best.unbalance_gmm) > apart
        ]
        return [best, *rivals[:1]]

    def refitted(self, candidate: Candidate) -> Candidate:
        """The nearest best fit to a candidate that was found with other readings."""
        return self._polish(candidate.unbalance_gmm)

    def settled(self, candidate: Candidate) -> Candidate:
        """The nearest best fit to a candidate found with other errors, whose chi-square stays."""
        found = self._polish(candidate.unbalance_gmm)
        return Candidate(found.unbalance_gmm, found.constant, candidate.chi2)

    def radius_gmm(self, answer: Candidate, mirror: Candidate | None) -> float:
        """The radius that holds 95% of the likelihood on the answer's side of the mirror.

        Summed on a grid: near 0° and 180° the likelihood is far from a normal one.
        """
        centre, widen = answer.unbalance_gmm, widening(answer.chi2, self.degrees_of_freedom)
        jacobian = self._jacobian(centre, answer.constant)
        by_place, by_constant = jacobian[:, :2], jacobian[:, 2:]
        if self.constant is None:
            by_place = by_place - by_constant @ np.linalg.lstsq(by_constant, by_place)[0]
        sharpness, axes = np.linalg.eigh(by_place.T @ by_place)
        widest = 3 * (abs(centre) + np.abs(self.loads_gmm).max())
        spans = np.minimum(4.5 * widen / np.sqrt(np.maximum(sharpness, 1e-300)), widest)
        for _ in range(12):
            along, across = (axes[0] + 1j * axes[1]) * spans
            offsets = _GRID[:, None] * along + _GRID * across
            chi2 = self._chi2(centre + offsets)[0]
            mass = np.exp((chi2.min() - chi2) / (2 * widen**2))
            if mirror is not None:
                mass[np.abs(centre + offsets - mirror.unbalance_gmm) < np.abs(offsets)] = 0
            reach = np.array(
                [np.abs(_GRID[mass.max(axis=a) > 1e-3]).max(initial=0) for a in (1, 0)]
            )
            resized = np.minimum(
                spans * np.where(reach == 1, 2, np.where(reach < 0.3, 0.4, 1)), widest
            )
            if np.array_equal(resized, spans):
                break
            spans = resized
        order = np.argsort(np.abs(offsets), axis=None)
        held = np.cumsum(mass.ravel()[order])
        return float(abs(offsets.ravel()[order[np.searchsorted(held, 0.95 * held[-1])]]))

    def constant_error(self, answer: Candidate) -> float:
        """The stand constant's relative standard deviation."""
        jacobian = self._jacobian(answer.unbalance_gmm, answer.constant)
        by_place, by_constant = jacobian[:, :2], jacobian[:, 2] * answer.constant
        alone = by_constant - by_place @ np.linalg.lstsq(by_place, by_constant, rcond=1e-4)[0]
        return widening(answer.chi2, self.degrees_of_freedom) / max(
            float(np.linalg.norm(alone)), 1.0
        )

    def _chi2(self, unbalance_gmm: Complexes) -> tuple[Floats, Floats]:
        """Chi-square, and the stand constant that goes with it."""
        shape = np.abs(unbalance_gmm[..., None] + self.loads_gmm) / self.sigmas
        seen = self.amplitudes / self.sigmas
        constant = np.asarray(self.constant or shape @ seen / np.sum(shape**2, axis=-1))
        return np.sum((seen - constant[..., None] * shape) ** 2, axis=-1), constant

    def _jacobian(self, unbalance_gmm: complex, constant: float) -> Floats:
        total = unbalance_gmm + self.loads_gmm
        slope = constant * np.exp(1j * np.angle(total))
        columns = np.column_stack([slope.real, slope.imag, np.abs(total)])
        return np.asarray(columns / self.sigmas[:, None])

    def _starts(self) -> list[complex]:
        """Squared, the model is linear in C²|U|², C²U and C², which one quadratic ties together."""
        scale = np.abs(self.loads_gmm).max()
        loads = self.loads_gmm / scale
        rows = np.column_stack(
            [np.ones(len(loads)), 2 * loads.real, 2 * loads.imag, abs(loads) ** 2]
        )
        left, sizes, right = np.linalg.svd(rows)
        squares = (self.amplitudes / (self.amplitudes.max() or 1)) ** 2
        base, free = right[:3].T @ (left[:, :3].T @ squares / sizes[:3]), right[3]

        def tie(a: Floats, b: Floats) -> float:
            return float((a[0] * b[3] + a[3] * b[0]) / 2 - a[1] * b[1] - a[2] * b[2])

        roots = np.roots([tie(free, free), 2 * tie(base, free), tie(base, base)])
        solved = [base + root.real * free for root in roots]
        exact = [complex(s[1], s[2]) / s[3] * scale for s in solved if s[3] > 1e-12]
        # With readings far from any rotor the algebra has no root, and a ring of guesses serves.
        return exact + [scale * guess for guess in (1 + 0.5j, -1 - 0.5j, 1j - 0.5, 0.5 - 1j)]

    def _polish(self, start_gmm: complex) -> Candidate:
        def at(place: complex) -> Candidate:
            chi2, constant = self._chi2(np.asarray(place))
            return Candidate(place, float(constant), float(chi2))

        scale = float(np.abs(self.loads_gmm).max())
        best, damping = at(complex(start_gmm)), 1e-4
        for _ in range(100):
            jacobian = self._jacobian(best.unbalance_gmm, best.constant)
            misses = self.amplitudes / self.sigmas - best.constant * jacobian[:, 2]
            jacobian *= [scale, scale, best.constant * (self.constant is None)]
            normal = jacobian.T @ jacobian
            normal += np.eye(3) * (damping * np.trace(normal) + 1e-300)
            step = scale * complex(*np.linalg.solve(normal, jacobian.T @ misses)[:2])
            if abs(step) < 1e-8 * scale:
                break
            tried = at(best.unbalance_gmm + step)
            if tried.chi2 < best.chi2:
                best, damping = tried, max(damping / 5, 1e-14)
            else:
                damping *= 8
        return best


def distinct(loads_gmm: Complexes) -> int:
    """How many different loads there are."""
    scale = np.abs(loads_gmm).max(initial=0) or 1.0
    return len(set(np.round(loads_gmm / scale, 6).tolist()))


def in_line(loads_gmm: Complexes) -> bool:
    """Whether the loads lie on one line, so that a mirror image in it fits as well."""
    changes = loads_gmm - loads_gmm.mean()
    sizes = np.linalg.svd(np.column_stack([changes.real, changes.imag]), compute_uv=False)
    return len(sizes) < 2 or bool(sizes[1] <= 1e-6 * sizes[0])
