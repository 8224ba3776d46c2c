"""A shaft of known size under known forces: stress, twist and deflection."""

import math
from functools import cached_property

import numpy as np

from analysis.machine.shafts.diagrams import Diagram, at, integral, peaks
from analysis.machine.shafts.section import Shape
from analysis.machine.shafts.shaft import (
    Shaft,
    held_at_mm,
    section_ends_mm,
    sections_of,
    shear_weight,
)
from analysis.machine.shafts.statics import InternalForces
from analysis.vectors import Complexes, Floats


class Beam:
    """Methods that take `into_mm` are diagrams. Rotating loads count at their worst angle."""

    def __init__(
        self,
        shaft: Shaft,
        shapes: list[Shape],
        sizes_mm: Floats,
        nodes_mm: Floats,
        steady: InternalForces,
        rotating: list[InternalForces],
    ) -> None:
        self.shaft, self.shapes, self.sizes_mm, self.nodes_mm = shaft, shapes, sizes_mm, nodes_mm
        self.steady, self.rotating = steady, rotating
        self.lengths_mm = np.diff(nodes_mm)
        self.steps = np.searchsorted(section_ends_mm(shaft), nodes_mm[1:])
        """Each piece's section."""
        self._round = np.array([section.shape == "round" for section in sections_of(shaft)])[
            self.steps
        ]
        self.area_mm2 = self._property("area", 2)
        self.strain = steady.axial_n / (1000 * shaft.youngs_modulus_gpa * self.area_mm2)
        twist_nmm2 = 1000 * shaft.shear_modulus_gpa * self._property("torsion_constant", 4)
        self.twist_deg_per_m = 1000 * np.degrees(steady.torque_nmm / twist_nmm2)

    def resized(self, sizes_mm: Floats) -> "Beam":
        return Beam(self.shaft, self.shapes, sizes_mm, self.nodes_mm, self.steady, self.rotating)

    def _property(self, name: str, power: int) -> Floats:
        values = np.array([getattr(shape, name) for shape in self.shapes]) * self.sizes_mm**power
        return np.asarray(values[self.steps])

    def stiffness_nmm2(self, axis: str) -> Floats:
        return 1000 * self.shaft.youngs_modulus_gpa * self._property(f"second_moment_{axis}", 4)

    def by_step(self, values: Floats) -> Floats:
        """The greatest of the pieces' values in each section."""
        return np.array([values[self.steps == step].max() for step in range(len(self.shapes))])

    def greatest(self, diagram: Diagram) -> Floats:
        return self.by_step(peaks(diagram, self.nodes_mm)[0])

    def _resultant(self, key: str, into_mm: Floats) -> Floats:
        curves = (getattr(forces, key) for forces in (self.steady, *self.rotating))
        return np.asarray(sum(np.abs(at(curve, into_mm)) for curve in curves))

    def shear_n(self, into_mm: Floats) -> Floats:
        return self._resultant("shear_n", into_mm)

    def bending_nmm(self, into_mm: Floats) -> Floats:
        return self._resultant("bending_nmm", into_mm)

    def equivalent_nmm(self, into_mm: Floats) -> Floats:
        torque_nmm = math.sqrt(shear_weight(self.shaft) / 4) * self.steady.torque_nmm[:, None]
        return np.hypot(self.bending_nmm(into_mm), torque_nmm)

    def stresses_mpa(self, into_mm: Floats) -> tuple[Floats, Floats, Floats]:
        """Normal, shear and equivalent stress; the first axis runs over the section's spots."""

        def parts(key: str) -> tuple[Floats, Floats]:
            value, is_round = at(getattr(self.steady, key), into_mm), self._round[:, None]
            along_y = np.where(is_round, self._resultant(key, into_mm), np.abs(value.imag))
            return np.abs(value.real), along_y

        bending_x, bending_y, shear_x, shear_y, torsion, counts = self._spots
        (mx, my), (qx, qy) = parts("bending_nmm"), parts("shear_n")
        size = self.sizes_mm[self.steps, None]
        direct = np.abs(self.steady.axial_n / self.area_mm2)[:, None]
        normal = direct + (bending_x * mx + bending_y * my) / size**3
        twisting = torsion * np.abs(self.steady.torque_nmm)[:, None] / size**3
        shear = twisting + (shear_x * qx + shear_y * qy) / size**2
        return normal, shear, counts * np.hypot(normal, math.sqrt(shear_weight(self.shaft)) * shear)

    @cached_property
    def _spots(self) -> Floats:
        table = np.zeros((6, 4, len(self.shapes), 1))
        for step, (shape, section) in enumerate(
            zip(self.shapes, sections_of(self.shaft), strict=True)
        ):
            for index, s in enumerate(shape.spots):
                # As is usual, a round shaft is sized at its outer fibre alone.
                counts = index == 0 or section.shape != "round"
                factors = (s.bending_x, s.bending_y, s.shear_x, s.shear_y, s.torsion, counts)
                table[:, index, step, 0] = factors
        return table[:, :, self.steps]

    def normal_mpa(self, into_mm: Floats) -> Floats:
        return np.asarray(self.stresses_mpa(into_mm)[0].max(axis=0))

    def shear_mpa(self, into_mm: Floats) -> Floats:
        return np.asarray(self.stresses_mpa(into_mm)[1].max(axis=0))

    def equivalent_mpa(self, into_mm: Floats) -> Floats:
        return np.asarray(self.stresses_mpa(into_mm)[2].max(axis=0))

    def twist_deg(self, into_mm: Floats) -> Floats:
        """By how much the left end leads."""
        return at(integral(self.twist_deg_per_m[:, None] / 1000, self.lengths_mm), into_mm)

    def deflection_mm(self, into_mm: Floats) -> Floats:
        return np.asarray(sum(np.abs(at(line, into_mm)) for line in self.lines_mm))

    @cached_property
    def lines_mm(self) -> list[Complexes]:
        """The elastic line of the steady loads, then that of each rotating one."""
        return [self._line(forces.bending_nmm) for forces in (self.steady, *self.rotating)]

    def _line(self, bending_nmm: Complexes) -> Complexes:
        stiff_x, stiff_y = (self.stiffness_nmm2(axis)[:, None] for axis in "xy")
        slope = integral(
            bending_nmm.real / stiff_x + 1j * bending_nmm.imag / stiff_y, self.lengths_mm
        )
        line = integral(slope, self.lengths_mm)

        def value(curve: Complexes, place_mm: float) -> complex:
            at_nodes = [*curve[:, 0], at(curve, self.lengths_mm[:, None])[-1, 0]]
            return complex(at_nodes[np.searchsorted(self.nodes_mm, place_mm)])

        first, *second = held_at_mm(self.shaft) or (0, self.shaft.length_mm)
        if second:
            tilt = (value(line, second[0]) - value(line, first)) / (second[0] - first)
        else:
            tilt = value(slope, first)
        line[:, 0] -= value(line, first) + tilt * (self.nodes_mm[:-1] - first)
        line[:, 1] -= tilt
        return line
