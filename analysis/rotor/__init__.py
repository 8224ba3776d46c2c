"""Balancing: a Job goes in, a Solution comes out."""

from analysis.arguments import checked
from analysis.rotor.correction import Correction
from analysis.rotor.grade import permissible_gmm
from analysis.rotor.job import Accuracy, Fitting, Job, Mass, Plane, Rotor, Run, Weight
from analysis.rotor.placing import holes
from analysis.rotor.profile import Sensor
from analysis.rotor.solution import Solution
from analysis.rotor.solver import solve, three_run

split_weight = checked(holes.split_weight)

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
