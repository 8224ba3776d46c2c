"""Typed jobs with a known answer."""

import math

import numpy as np

from analysis.rotor import Job, Plane, Run, Weight
from analysis.rotor.solver import run_stages
from tests.support import polar, typed

MATRIX = np.array([[polar(0.05, 20), polar(0.02, 140)], [polar(0.01, 300), polar(0.06, 75)]])


def two_planes(unbalance, loads, matrix=MATRIX, places_mm=(100, 300), **keys):
    """A run for each pair of loads, in g·mm."""
    planes = tuple(
        Plane(name=n, radius_mm=50, axial_mm=z) for n, z in zip("AB", places_mm, strict=True)
    )
    runs = tuple(
        Run(
            weights=tuple(
                Weight(plane=n, mass_g=abs(w) / 50, angle_deg=float(np.degrees(np.angle(w))))
                for n, w in zip("AB", load, strict=True)
                if w
            ),
            readings=tuple(typed(complex(v)) for v in matrix @ (np.array(unbalance) + load)),
        )
        for load in loads
    )
    return Job(planes=planes, runs=runs, **keys)


STANDARD = [(0, 0), (400, 0), (0, 400)]


HEAVY, RESPONSE = polar(800, 50), polar(0.01, 30)
RADIUS_95 = math.sqrt(-2 * math.log(0.05))


def loaded(load_gmm, welded_gmm=0):
    """As weights at 80 mm in plane I."""
    return tuple(
        Weight(
            plane="I",
            mass_g=abs(w) / 80,
            angle_deg=float(np.angle(w, deg=True)),
            permanent=permanent,
        )
        for w, permanent in ((welded_gmm, True), (load_gmm, False))
        if w
    )


def solve_setup(setup):
    """Solve a job whose runs have been read already."""
    return run_stages(setup.job, lambda *_: setup).solution
