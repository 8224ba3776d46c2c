"""The weights at the simulated stand: as they were asked for, and as they really are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.vectors import vector
from rig.simulator.options import Options
from rig.simulator.streams import Stream, stream

# A drill that is 5% off in depth also wanders up to 1 mm from its mark.
_WANDER_MM_PER_SHARE = 20.0


class FittedWeight(NamedTuple):
    """A weight as it is asked for."""

    plane: int
    mass_g: float
    radius_mm: float
    angle_deg: float
    removed: bool = False
    drilled: bool = False
    """Whether it is removed for good, and so is no part that is taken off and weighed."""


@dataclass(eq=False)
class Piece:
    asked: FittedWeight
    true_mass_g: float
    angle_error_deg: float = 0.0

    @property
    def load_gmm(self) -> complex:
        angle_deg = self.asked.angle_deg + 180 * self.asked.removed + self.angle_error_deg
        return vector(self.true_mass_g * self.asked.radius_mm, angle_deg)

    @property
    def added_g(self) -> float:
        return -self.true_mass_g if self.asked.removed else self.true_mass_g


class Weights:
    """A piece is weighed once, when it is made, and placed anew each time that it is put on."""

    def __init__(self, options: Options) -> None:
        self._mass_error_g, self._angle_error_deg = options.mass_error_g, options.angle_error_deg
        self._options = options
        self._random = stream(options, Stream.HANDS)
        self._made: list[Piece] = []
        self._in_place: list[Piece] = []
        """Those that no run has gone without since they were placed."""
        self._runs_begun = 0
        self.fitted: list[Piece] = []

    def add(self, asked: FittedWeight) -> None:
        """Put on a piece of this mass: one just taken off, or a spare one, or else a new one."""
        if asked.drilled:
            self.fitted.append(self._drilled(asked))
            return
        spare = (
            piece
            for piece in self._in_place + self._made
            if piece not in self.fitted
            and (piece.asked.mass_g, piece.asked.removed) == (asked.mass_g, asked.removed)
        )
        piece = next(spare, None) or self._make(asked)
        piece.asked, piece.angle_error_deg = asked, self._error(self._angle_error_deg)
        self.fitted.append(piece)

    def clear(self, plane: int | None = None) -> None:
        self.fitted = [piece for piece in self.fitted if plane not in (None, piece.asked.plane)]
        self._in_place = []

    def arrange(self, wanted: Sequence[FittedWeight], runs_begun: int) -> None:
        """Leave these on the rotor and no others, and touch as few as possible.

        A step between two runs may name no weights, and nobody would take them off for that.
        """
        if runs_begun != self._runs_begun:
            self._runs_begun, self._in_place = runs_begun, []
        self._in_place = list(dict.fromkeys(self.fitted + self._in_place))
        self.fitted, missing = [], []
        for asked in wanted:
            there = (p for p in self._in_place if p.asked == asked and p not in self.fitted)
            if piece := next(there, None):
                self.fitted.append(piece)
            else:
                missing.append(asked)
        for asked in missing:
            self.add(asked)

    def _drilled(self, asked: FittedWeight) -> Piece:
        """Return a hole, which is too deep or too shallow and beside its mark, and stays so.

        Its errors follow from the hole itself, so a job that is resumed finds it as it was.
        """
        which = [round(1000 * abs(value)) for value in (asked.plane, asked.mass_g, asked.angle_deg)]
        seed = [self._options.seed, self._options.rotor, Stream.DRILL, *which]
        depth, place = np.random.default_rng(seed).uniform(-1, 1, 2)
        share = self._options.drill_error_percent / 100
        beside_deg = math.degrees(share * _WANDER_MM_PER_SHARE / asked.radius_mm)
        return Piece(asked, asked.mass_g * (1 + share * float(depth)), beside_deg * float(place))

    def _make(self, asked: FittedWeight) -> Piece:
        error_g = self._error(self._mass_error_g) if asked.mass_g else 0.0
        self._made.append(Piece(asked, max(0.0, asked.mass_g + error_g)))
        return self._made[-1]

    def _error(self, limit: float) -> float:
        return limit * self._random.uniform(-1, 1)
