"""Critical speeds, and the forces of a shaft's own whirl: rigid supports, no damping."""

import math
from functools import cached_property

import numpy as np

from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.diagrams import Values
from analysis.machine.shafts.shaft import held_at_mm
from analysis.machine.shafts.statics import Applied
from analysis.vectors import Complexes, Floats

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
# The shaft's own mass is lumped at two points in each of at least so many stretches.
_STRETCHES = 32
# On one piece, this follows the shapes of the first three modes.
_DEGREE = 9
# Keeps the response finite at a critical speed itself.
_NEAREST = 1e-6


class Modes:
    """By influence coefficients: unlike a stiffness matrix, they do not mind very short pieces."""

    def __init__(self, beam: Beam, masses: list[tuple[float, float]]) -> None:
        """`masses` are points, as (mm, kg). The shaft must be held."""
        self._beam, self._masses = beam, masses
        cuts_mm = np.linspace(0, beam.shaft.length_mm, _STRETCHES + 1)
        self._own_mm, self._own_widths_mm, self._own_pieces = self._quadrature(cuts_mm)
        own_mm3 = beam.area_mm2[self._own_pieces] * self._own_widths_mm
        own_kg = 1e-9 * beam.shaft.density_kg_m3 * own_mm3
        places_mm = np.append(self._own_mm, [place for place, _ in masses])
        self._root_kg = np.sqrt(np.append(own_kg, [mass_kg for _, mass_kg in masses]))
        self._z_mm, widths_mm, pieces = self._quadrature(places_mm)
        self._moments = self._unit_moments(places_mm) * self._root_kg[:, None]
        self._weights = [widths_mm / beam.stiffness_nmm2(axis)[pieces] for axis in "xy"]

    def _quadrature(self, cuts_mm: Floats) -> tuple[Floats, Floats, Values]:
        """Places, the width that each stands for, and its piece."""
        edges = np.union1d(self._beam.nodes_mm, cuts_mm)
        pieces = np.searchsorted(self._beam.nodes_mm, edges[1:]).repeat(2) - 1
        places = edges[:-1, None] + np.diff(edges)[:, None] * _GAUSS
        return places.ravel(), np.diff(edges).repeat(2) / 2, pieces

    def _unit_moments(self, places_mm: Floats) -> Floats:
        """The bending moment along the shaft from a unit force at each place."""
        z, places = self._z_mm, places_mm[:, None]
        first, *second = held_at_mm(self._beam.shaft)
        if not second:
            return np.maximum(places - z if first == 0 else z - places, 0)
        far = (places - first) / (second[0] - first)
        held = (1 - far) * np.maximum(z - first, 0) + far * np.maximum(z - second[0], 0)
        return np.asarray(np.maximum(z - places, 0) - held)

    def _softness_s2(self, weights: Floats) -> Floats:
        return np.asarray((self._moments * weights) @ self._moments.T / 1000)

    @cached_property
    def critical_rpm(self) -> Floats:
        """The lowest first; none if nothing has a mass."""
        alike = np.array_equal(self._weights[0], self._weights[1])
        softness = np.concatenate(
            [np.linalg.eigvalsh(self._softness_s2(w)) for w in self._weights[int(alike) :]]
        )
        kept = softness[softness > max(1e-200, 1e-12 * softness.max())]
        return np.sort(30 / math.pi / np.sqrt(kept))

    @cached_property
    def _shapes(self) -> tuple[Floats, Floats]:
        softness, shapes = np.linalg.eigh(self._softness_s2(self._weights[0]))
        return softness, shapes

    def whirl(self, forces: list[Applied], speed_rpm: float) -> tuple[list[Applied], Complexes]:
        """What the masses of a round shaft add as these turning forces bend it.

        The point masses give forces, and the shaft's own mass a curve in N/mm.
        """
        bending_nmm = np.array([force.force_n for force in forces]) @ self._unit_moments(
            np.array([force.at_mm for force in forces], dtype=float)
        )
        squared, (softness, shapes) = (speed_rpm * math.pi / 30) ** 2, self._shapes
        gap = 1 - squared * softness
        gap = np.where(np.abs(gap) < _NEAREST, _NEAREST, gap)
        bent = shapes @ (shapes.T @ (self._moments @ (self._weights[0] * bending_nmm)) / gap)
        own_n, point_n = np.split(squared / 1000 * self._root_kg * bent, [len(self._own_mm)])
        points = [Applied(at, complex(n)) for (at, _), n in zip(self._masses, point_n, strict=True)]
        return points, self._curve(own_n)

    def _curve(self, own_n: Complexes) -> Complexes:
        """The polynomials that have the lumps' force and moment on each piece."""
        beam = self._beam
        curve = np.zeros((len(beam.lengths_mm), _DEGREE + 1), complex)
        for piece, length_mm in enumerate(beam.lengths_mm):
            own = self._own_pieces == piece
            powers = np.arange(min(_DEGREE, max(1, own.sum() // 2)) + 1)
            share = (self._own_mm[own] - beam.nodes_mm[piece]) / length_mm
            root_mm = np.sqrt(self._own_widths_mm[own])
            design = share[:, None] ** powers * root_mm[:, None]
            curve[piece, powers] = np.linalg.lstsq(design, own_n[own] / root_mm)[0]
            curve[piece, powers] /= length_mm**powers
        return curve
