"""Balancing: a Job goes in, a Solution comes out."""

from analysis.rotor._grade import permissible_gmm
from analysis.rotor._job import Accuracy, Fitting, Job, Mass, Plane, Rotor, Run, Weight
from analysis.rotor._placing import split_weight
from analysis.rotor._profile import Sensor
from analysis.rotor._solution import Correction, Solution
from analysis.rotor._solve import solve, three_run

__all__ = [
    "Accuracy",
    "Correction",
    "Fitting",
    "Job",
    "Mass",
    "Plane",
    "Rotor",
    "Run",
    "Sensor",
    "Solution",
    "Weight",
    "permissible_gmm",
    "solve",
    "split_weight",
    "three_run",
]
