"""Balancing: a Job goes in, a Solution comes out."""

from analysis.rotor._job import Job, Plane, Rotor, Run, Weight
from analysis.rotor._solution import Correction, Solution
from analysis.rotor._solve import solve, three_run

__all__ = ["Correction", "Job", "Plane", "Rotor", "Run", "Solution", "Weight", "solve", "three_run"]
