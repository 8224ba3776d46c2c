"""A shaft's loads at any size: its own weight and its whirl both change with the size."""

from functools import cached_property

import numpy as np
from msgspec import Struct

from analysis.machine.shafts import statics
from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.section import Shape, shape_of
from analysis.machine.shafts.shaft import (
    Shaft,
    held_at_mm,
    named_places,
    section_ends_mm,
    sections_of,
)
from analysis.machine.shafts.statics import GRAVITY_M_S2, Applied, Spread
from analysis.machine.shafts.whirl import Modes
from analysis.vectors import Floats

CRITICAL_BAND = 0.1
"""So near a critical speed, damping and the bearings decide the whirl, and neither is known."""


class Loaded(Struct, frozen=True):
    """The shaft at one size."""

    beam: Beam
    speed_rpm: float | None
    modes: Modes | None

    @property
    def critical_rpm(self) -> float | None:
        speeds = self.modes.critical_rpm if self.modes else np.empty(0)
        return float(speeds[0]) if len(speeds) else None

    @property
    def speed_used(self) -> float:
        """The speed as a share of the highest that stays clear below the first critical one."""
        if not self.speed_rpm or not self.critical_rpm:
            return 0.0
        return self.speed_rpm / ((1 - CRITICAL_BAND) * self.critical_rpm)

    @property
    def near_rpm(self) -> float | None:
        """The critical speed that the shaft runs too close to."""
        if not self.speed_rpm or not self.modes:
            return None
        speeds = self.modes.critical_rpm
        near = speeds[np.abs(self.speed_rpm / speeds - 1) < CRITICAL_BAND - 1e-8]
        return float(near[0]) if len(near) else None


class Loading(Struct, frozen=True, dict=True):
    shaft: Shaft
    speed_rpm: float | None
    points: list[Applied]
    spreads: list[Spread]
    masses: list[tuple[float, float]]
    """As (mm, kg)."""
    rotating: list[list[Applied]]
    """Sets of forces that turn together."""

    @cached_property
    def _shapes(self) -> list[Shape]:
        return [shape_of(section) for section in sections_of(self.shaft)]

    @property
    def follows_size(self) -> bool:
        return self.shaft.gravity or any(self.rotating)

    def at(self, sizes_mm: Floats) -> Loaded:
        shaft = self.shaft
        nodes_mm = np.unique([0.0, *(place for _, place in named_places(shaft))])
        steady = statics.solve(shaft, nodes_mm, self.points, self.spreads + self._weight(sizes_mm))
        beam = Beam(shaft, self._shapes, sizes_mm, nodes_mm, steady, [])
        modes = Modes(beam, self.masses) if held_at_mm(shaft) else None
        rotating = []
        for forces in filter(None, self.rotating):
            assert modes is not None
            points, own = modes.whirl(forces, self.speed_rpm or 0)
            rotating.append(statics.solve(shaft, nodes_mm, forces + points, [], own))
        beam = Beam(shaft, self._shapes, sizes_mm, nodes_mm, steady, rotating)
        return Loaded(beam, self.speed_rpm, modes)

    def _weight(self, sizes_mm: Floats) -> list[Spread]:
        edges_mm, spreads = [0, *section_ends_mm(self.shaft)], []
        for step, shape in enumerate(self._shapes if self.shaft.gravity else ()):
            kg_per_mm = 1e-9 * self.shaft.density_kg_m3 * shape.area * float(sizes_mm[step]) ** 2
            weight = -1j * GRAVITY_M_S2 * kg_per_mm
            spreads.append(Spread(edges_mm[step], edges_mm[step + 1], weight, weight))
        return spreads
