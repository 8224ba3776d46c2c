"""The terms of several runs as one vector of parameters, with its bounds and its prior."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec import Struct
from scipy.linalg import cho_factor, cho_solve

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.terms import Term
from analysis.vectors import Floats

# Rounds for each step of the fit. The widths carry over, so they settle as the fit does.
_EVIDENCE_ROUNDS = 4
# The coefficients of a drag that wanders fall off about as this power of their degree.
_UNEVEN_FALL = 2.5


class Prior(Struct, frozen=True, eq=False):
    """What is known before the records are seen."""

    shared: tuple[Term, ...]
    centres: Mapping[Term, Floats] = {}
    """Where a term lies if the records say nothing. By default at its start."""
    widths: Mapping[Term, float] = {}
    """Standard deviations that are settled, in place of those which the evidence would give."""
    covariance: Floats | None = None
    """Of all shared terms together, where other runs have measured them."""


class Layout:
    """The shared terms come first, then each run's own."""

    def __init__(self, prior: Prior, own: Sequence[Sequence[Term]]) -> None:
        self.shared_count = sum(term.count for term in prior.shared)
        listed: list[Term] = []

        def place(group: Sequence[Term]) -> dict[Term, slice]:
            places = {}
            for term in group:
                places[term] = slice(len(listed), len(listed) + term.count)
                listed.extend([term] * term.count)
            return places

        self.shared = place(prior.shared)
        self.runs = [self.shared | place(group) for group in own]
        self.lowest, self.highest, self.centres = np.array(
            [(term.lowest, term.highest, term.start) for term in listed]
        ).T
        for term, centre in prior.centres.items():
            if term in self.shared:
                self.centres[self.shared[term]] = np.clip(centre, term.lowest, term.highest)
        self._taper = np.ones(len(listed))
        degrees = 1 + np.arange(terms.UNEVEN_DRAG.count) / (terms.DRAG.count + 1)
        for places in self.runs:
            self._taper[places[terms.UNEVEN_DRAG]] = degrees**-_UNEVEN_FALL
        self._terms = list(dict.fromkeys(listed))
        self._term_of = np.array([self._terms.index(term) for term in listed])
        self._widest = np.array([prior.widths.get(t, t.widest) for t in self._terms])
        self._narrowest = np.array(
            [prior.widths.get(t, t.narrowest or t.widest) for t in self._terms]
        )
        self._evidence = np.array([term.evidence for term in self._terms])
        self._widths = self._narrowest.copy()
        self._measured = None if prior.covariance is None else inverse(prior.covariance)

    @property
    def widths(self) -> dict[Term, float]:
        return dict(zip(self._terms, self._widths.tolist(), strict=True))

    def admit(self, admitted: Sequence[Term] | None = None) -> None:
        """Give these optional terms, or all, their widest prior. They start with their narrowest."""
        chosen = [admitted is None or term in admitted for term in self._terms]
        self._widths[chosen] = self._widest[chosen]

    def precision(self) -> Floats:
        """The inverse of the prior's covariance."""
        matrix = np.diag((self._widths[self._term_of] * self._taper) ** -2.0)
        if self._measured is not None:
            matrix[: self.shared_count, : self.shared_count] = self._measured
        return matrix

    def weigh_evidence(self, vector: Floats, normal: Floats, slope: Floats) -> None:
        """Set each optional prior's width to what the records bear out (MacKay, 1992).

        `normal` and `slope` are those of the records' likelihood at `vector`.
        """
        pull = slope + normal @ (vector - self.centres)
        for _ in range(_EVIDENCE_ROUNDS):
            precision = self.precision()
            covariance = inverse(normal + precision)
            found = np.clip(self.centres + covariance @ pull, self.lowest, self.highest)
            squares = np.bincount(self._term_of, ((found - self.centres) / self._taper) ** 2)
            # How many of each term's parameters the records decide, and not the prior.
            decided = np.bincount(self._term_of, 1 - np.diag(covariance) * np.diag(precision))
            widths = np.sqrt(squares / (self._evidence * np.maximum(decided, 1e-9)))
            self._widths = np.clip(widths, self._narrowest, self._widest)


def balanced(matrix: Floats) -> tuple[Floats, Floats]:
    """The matrix with ones on its diagonal, and the factor that did that to rows and columns."""
    scale = 1 / np.sqrt(np.diag(matrix))
    # Rounding must not make a matrix of terms that act alike indefinite.
    return matrix * scale * scale[:, None] + 1e-12 * np.eye(len(scale)), scale


def inverse(matrix: Floats) -> Floats:
    """Of a positive definite matrix whose rows differ widely in size."""
    unit, scale = balanced(matrix)
    solved = cho_solve(cho_factor(unit, check_finite=False), np.diag(scale), check_finite=False)
    return np.asarray(solved * scale[:, None])
