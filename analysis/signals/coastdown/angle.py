"""The rotor's angle through a segment: a first guess, and the shapes that the fit adds to it."""

import numpy as np
from numpy.polynomial import chebyshev

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.segment import Segment
from analysis.signals.coastdown.terms import Term, Values
from analysis.vectors import Floats

# The shapes stand in the order of terms.ANGLE: Chebyshev polynomials, the wander, the braking.
_DEGREE = terms.DRAG.count + terms.UNEVEN_DRAG.count


class Angle:
    """Speeds are multiples of the resonance, and time counts in its radians."""

    def __init__(self, segment: Segment, time_s: Floats, near_hz: float) -> None:
        self._time_s, self._edges_s, near_rad_s = time_s, segment.edges_s, 2 * np.pi * near_hz
        self.step_rad = float(time_s[1] - time_s[0]) * near_rad_s
        offset, per_s = segment.angle_rad.mapparms()

        def shapes_at(at_s: Floats, order: int) -> Floats:
            slope = chebyshev.chebder(np.eye(_DEGREE + 1), order, per_s)
            smooth = chebyshev.chebvander(offset + per_s * at_s, _DEGREE - order) @ slope
            wander = segment.wander_rad(at_s, order) if segment.wander_rad else 0 * at_s
            return np.asarray(np.vstack([smooth.T, wander, 0 * at_s]) / near_rad_s**order)

        self.shapes = np.array([shapes_at(time_s, order) for order in range(3)])
        """Angle, speed and acceleration, for each parameter, at each time."""
        self.edge_shapes = shapes_at(segment.edges_s, 0)
        self._guess = np.zeros(len(self.edge_shapes))
        self._guess[: len(segment.angle_rad.coef)] = segment.angle_rad.coef

    def motion(self, values: Values) -> Floats:
        """Angle, speed and acceleration."""
        return np.asarray(self._factors(values) @ self.shapes)

    def at_edges(self, values: Values) -> Floats:
        return np.asarray(self._factors(values) @ self.edge_shapes)

    def brake_by(self, lost_rad: Floats) -> None:
        """Take this as the shape of the Sommerfeld term."""
        speed = np.gradient(lost_rad, self.step_rad)
        braking = np.array([lost_rad, speed, np.gradient(speed, self.step_rad)])
        # What smooth drag could do as well is left to it, so a new shape hardly moves the angle.
        smooth = self.shapes[:, : terms.DRAG.count + 1]
        braking -= np.linalg.solve(smooth[0] @ smooth[0].T, smooth[0] @ lost_rad) @ smooth
        # New arrays, since copies of this angle share the old ones.
        self.shapes = np.concatenate([self.shapes[:, :-1], braking[:, None]], axis=1)
        at_edges = np.interp(self._edges_s, self._time_s, braking[0])
        self.edge_shapes = np.vstack([self.edge_shapes[:-1], at_edges])

    def _factors(self, values: Values) -> Floats:
        changes = [values.get(term, np.zeros(term.count)) for term in terms.ANGLE]
        return np.asarray(self._guess + np.concatenate(changes))


def by_term(rows: np.ndarray) -> dict[Term, np.ndarray]:
    """Rows in the order of an Angle's shapes, sorted to the terms that they belong to."""
    ends = np.cumsum([term.count for term in terms.ANGLE[:-1]])
    return dict(zip(terms.ANGLE, np.split(rows, ends), strict=True))
