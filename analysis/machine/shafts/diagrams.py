"""Diagrams as one polynomial for each piece of a shaft, and their true extremes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.vectors import Floats

Values = NDArray[Any]
"""Real or, for what has an x and a y, complex. The first axis runs over the pieces."""
Diagram = Callable[[Floats], Values]
"""From distances into each piece, a row for each, to the values there."""


def at(curve: Values, into_mm: Floats) -> Values:
    """A curve has a row of coefficients for each piece, the constant first."""
    value = np.zeros(into_mm.shape, curve.dtype)
    for coefficient in curve.T[::-1]:
        value = value * into_mm + coefficient[:, None]
    return value


def integral(curve: Values, lengths_mm: Floats, jumps: Values | float = 0) -> Values:
    """From the left end, with a jump at the start of each piece."""
    powers = np.arange(1, curve.shape[1] + 1)
    gains = (curve / powers * lengths_mm[:, None] ** powers).sum(axis=1)
    starts = np.cumsum(jumps + np.concatenate([[0], gains[:-1]]))
    # Where loads have cancelled, nothing is carried.
    starts[np.abs(starts) < 1e-13 * (np.abs(gains).sum() + np.abs(jumps).sum())] = 0
    return np.column_stack([starts, curve / powers])


def peaks(diagram: Diagram, nodes_mm: Floats) -> tuple[Floats, Floats]:
    """Each piece's greatest value, and how far into the piece it lies.

    Sums of lengths of vectors have no closed form for their maxima, so every quarter of a piece
    is narrowed down on its own until only rounding error is left.
    """
    lengths = np.diff(nodes_mm)[:, None]
    low, high = lengths * np.arange(4) / 4, lengths * np.arange(1, 5) / 4
    for _ in range(9):
        grid = np.linspace(low, high, 17, axis=-1)
        best = diagram(grid.reshape(len(lengths), -1)).reshape(grid.shape).argmax(axis=-1)
        step = (high - low) / 16
        low, high = low + step * np.maximum(best - 1, 0), low + step * np.minimum(best + 1, 16)
    # The ends come first, so that a level stretch gives its start.
    places = np.hstack([0 * lengths, lengths, (low + high) / 2])
    values = diagram(places)
    rows = np.arange(len(lengths))
    chosen = np.array([first_greatest(row) for row in values])
    return values[rows, chosen], places[rows, chosen]


def first_greatest(values: Floats) -> int:
    return int((values >= values.max() * (1 - 1e-12)).argmax())
