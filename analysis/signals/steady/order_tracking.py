"""Order tracking: fit `A cos(θ - lag) + c` over any span of whole turns."""

import numpy as np
from numpy.typing import NDArray

from analysis.signals.recording import some
from analysis.signals.tach.shaft_angle import ShaftAngle
from analysis.vectors import Complexes, Floats

Singles = NDArray[np.float32]
Indices = NDArray[np.intp]

# Across a longer bridge the angle is too uncertain to use.
_LONGEST_BRIDGE = 4
_CHUNK = 1 << 15


class WholeTurns:
    """The samples between a shaft's first and last edge, each with its angle.

    Samples are held in single precision, which halves the time of a long log; they are centred
    first, and sums of more than one turn are made in double precision.
    """

    def __init__(self, time_s: Floats, shaft: ShaftAngle) -> None:
        bounds = np.searchsorted(time_s, shaft.edges_s)
        self.rows = slice(bounds[0], bounds[-1])
        time_s = time_s[self.rows]
        self.phasor = np.empty(len(time_s), np.complex64)
        for start in range(0, len(time_s), _CHUNK):
            part = slice(start, start + _CHUNK)
            first, last = np.searchsorted(shaft.edges_s, time_s[part][[0, -1]], "right")
            near = slice(first - 1, last + 1)
            turns = np.interp(time_s[part], shaft.edges_s[near], shaft.turns[near])
            angle = (turns - np.floor(turns)).astype(np.float32) * np.float32(2 * np.pi)
            self.phasor.real[part], self.phasor.imag[part] = np.cos(angle), np.sin(angle)
        counts, spans = np.diff(bounds), np.diff(shaft.turns)
        filled = counts > 0
        self._starts = bounds[:-1][filled] - bounds[0]
        self._trusted = spans[filled] <= _LONGEST_BRIDGE
        used = filled & (spans <= _LONGEST_BRIDGE)
        self.start_s, self.end_s = shaft.edges_s[:-1][used], shaft.edges_s[1:][used]
        self.spans, self.counts = spans[used], counts[used]
        self._first = self.sums(self.phasor)
        self._second = self.sums(self.phasor * self.phasor)

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def rpm(self) -> float:
        return float(60 * self.spans.sum() / (self.end_s - self.start_s).sum())

    def centred(self, values: Floats) -> Singles:
        inside = values[self.rows]
        out = np.empty(len(inside), np.float32)
        return np.subtract(inside, np.median(some(inside)), out=out, casting="same_kind")

    def trusted(self, rows: Indices) -> Indices:
        """Those of the rows whose angle is known."""
        return rows[self._trusted[np.searchsorted(self._starts, rows, "right") - 1]]

    def sums(self, samples: np.ndarray) -> Complexes:
        """Running totals from zero, turn by turn."""
        each = np.add.reduceat(samples, self._starts)[self._trusted] if len(samples) else samples
        return np.concatenate([[0j], np.cumsum(each, dtype=complex)])

    def fit(self, samples: Singles, first: Indices, last: Indices) -> tuple[Complexes, Floats]:
        """The 1X lag vector and the mean level, from each turn in `first` up to that in `last`."""
        running = np.concatenate([[0], np.cumsum(self.counts)])
        totals = running, self._first, self._second, self.sums(samples)
        count, z, zz, x, xz = (
            total[last] - total[first] for total in (*totals, self.sums(samples * self.phasor))
        )
        # The normal equations, with the mean eliminated.
        p, a, b = xz - x * z / count, count - np.abs(z) ** 2 / count, zz - z * z / count
        vectors = 2 * (a * p - b * p.conj()) / np.maximum(a * a - np.abs(b) ** 2, 1e-6 * count**2)
        return vectors, (x - vectors.conj() * z).real / count

    def wave(self, vector: complex, level: float) -> Singles:
        """The samples that a fit stands for."""
        wave: Singles = self.phasor.real * np.float32(vector.real)
        wave += self.phasor.imag * np.float32(vector.imag)
        wave += np.float32(level)
        return wave

    def harmonics(self, left: Singles, highest: int) -> list[complex]:
        """Lag vectors of orders 2 and up, from the samples less their 1X."""
        turned, vectors = left * self.phasor, []
        for _ in range(2, highest + 1):
            turned *= self.phasor
            vectors.append(complex(2 * self.sums(turned)[-1] / self.counts.sum()))
        return vectors
