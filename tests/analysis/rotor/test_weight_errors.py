"""The radius with weights that are weighed and placed by hand."""

import math

import numpy as np
import pytest

from analysis.rotor import Accuracy, Job, Plane, Run, Weight, solve
from tests.support import codes, one_plane, polar, run_with, typed

MATRIX = np.array([[polar(0.05, 20), polar(0.02, 140)], [polar(0.01, 300), polar(0.06, 75)]])
PATTERNS = {"phase": (0, 180), "amplitude": (0, 180, 90), "two-planes": ()}


class Bench:
    """A rotor whose weights each get their own error when they are put on."""

    def __init__(self, rng, kind, errors, mass_g=0.1, angle_deg=1.0, noise=0.001):
        self.rng, self.kind, self.errors, self.noise = rng, kind, errors, noise
        self.names = "AB" if kind == "two-planes" else "A"
        self.accuracy = Accuracy(
            repeatability_percent=100 * noise,
            resolution=1e-9,
            trial_mass_g=mass_g,
            trial_angle_deg=angle_deg,
        )
        self.hidden = np.array([polar(*rng.uniform((400, 0), (1400, 360))) for _ in self.names])
        self.runs, self.squares, self.on, self.scales = [], [], {}, {}

    def error(self):
        return self.rng.normal() / 1.96 if self.errors == "normal" else self.rng.uniform(-1, 1)

    def load(self, w):
        slip = self.error()
        if self.errors == "one-weight":
            slip = self.scales.setdefault(w.mass_g, slip)
        load = polar(
            80 * (w.mass_g + slip * self.accuracy.trial_mass_g),
            w.angle_deg + self.error() * self.accuracy.trial_angle_deg,
        )
        return np.array([load * (w.plane == name) for name in self.names])

    @property
    def left(self):
        return self.hidden + sum(self.on.values())

    def run(self, *weights, role=None):
        self.on = {w: self.on[w] if w in self.on else self.load(w) for w in weights}
        count = len(self.names)
        seen = MATRIX[:count, :count] @ self.left
        # A gauge is taken to be no finer than at a quarter of its usual level.
        self.squares += [] if role else [np.abs(seen) ** 2]
        level = np.maximum(np.abs(seen), np.sqrt(np.mean(self.squares, axis=0)) / 4)
        seen += level * self.noise * (self.rng.normal(size=(count, 2)) @ [1, 1j])
        readings = [float(abs(v)) if self.kind == "amplitude" else typed(complex(v)) for v in seen]
        self.runs.append(Run(weights=weights, readings=tuple(readings), role=role))

    def solve(self):
        planes = tuple(Plane(name=name, radius_mm=80) for name in self.names)
        return solve(Job(planes=planes, runs=tuple(self.runs), accuracy=self.accuracy))

    def misses(self):
        """Each figure's error, in its own radii."""
        self.run()
        places = [("A", at) for at in PATTERNS[self.kind]] or [("A", 0), ("B", 0)]
        for name, at in places:
            self.run(Weight(plane=name, mass_g=10, angle_deg=at))
        first = self.solve()
        full, rest = first.corrections[-1], first.trim[-1]
        found = {
            "correction": abs(full.vector_gmm + self.hidden[-1]) / full.uncertainty_gmm,
            "left on": abs(rest.vector_gmm + self.left[-1]) / rest.uncertainty_gmm,
        }
        fitted = [
            Weight(plane=c.plane, mass_g=c.mass_g, angle_deg=c.angle_deg) for c in first.corrections
        ]
        self.run(*fitted, role="check")
        second = self.solve()
        check = second.checks[-1]
        found["residual"] = abs(check.residual_gmm - abs(self.left[-1])) / (
            check.at_most_gmm - check.residual_gmm
        )
        if self.kind == "amplitude":
            probe_g = 3 * check.residual_gmm / 80
            for at in (0, 120):
                self.run(*fitted, Weight(plane="A", mass_g=probe_g, angle_deg=at), role="probe")
            second = self.solve()
        trim = second.trim[-1]
        found["trim"] = abs(trim.vector_gmm + self.left[-1]) / trim.uncertainty_gmm
        self.disputed = "inconsistent-runs" in codes(first) + codes(second)
        return found


@pytest.mark.slow
@pytest.mark.parametrize("errors", ["uniform", "normal"])
@pytest.mark.parametrize("kind", PATTERNS)
@pytest.mark.statistical
def test_the_radius_holds_and_is_not_grossly_wide(kind, errors):
    rng = np.random.default_rng(11)
    benches = [Bench(rng, kind, errors) for _ in range(40 if kind == "amplitude" else 80)]
    misses = [bench.misses() for bench in benches]
    for figure in misses[0]:
        radii = [miss[figure] for miss in misses]
        assert np.mean(np.less_equal(radii, 1)) >= 0.9, figure
        assert np.percentile(radii, 95) > 1 / 3, figure
    assert not any(bench.disputed for bench in benches)


def test_two_placements_average_their_angles_but_not_their_one_mass():
    def radius(**limits):
        runs = [run_with(10, at, typed(1000j + polar(800, at))) for at in (0, 180)]
        accuracy = Accuracy(repeatability_percent=0, resolution=1e-9, **limits)
        return solve(one_plane(*runs, accuracy=accuracy)).corrections[0].uncertainty_gmm

    # W = -T (V1 + V2) / (V1 - V2): a slip d of either weight moves it by |U ± T| d / 2T.
    assert radius(trial_angle_deg=1) == pytest.approx(
        math.radians(1) * math.hypot(1000, 800) / math.sqrt(2)
    )
    assert radius(trial_mass_g=0.1) == pytest.approx(1000 * 0.01)


def test_disagreement_that_the_hands_explain_is_none():
    def solved(**limits):
        places = [(0, 0, 0), (10, 0, 3), (10, 180, -3), (10, 90, 3)]
        runs = [
            run_with(mass, at, typed(polar(500, 70) + polar(80 * mass, at + slip)))
            for mass, at, slip in places
        ]
        return solve(one_plane(*runs, accuracy=Accuracy(repeatability_percent=0.1, **limits)))

    assert codes(solved()) == ["inconsistent-runs"]
    assert codes(solved(trial_angle_deg=3)) == []
