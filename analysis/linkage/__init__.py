"""Linkages: counterweights, joint reactions, torque and friction."""

from analysis.linkage._analysis import Analysis, analyse
from analysis.linkage._balance import Counterweight
from analysis.linkage._forces import Forces, forces
from analysis.linkage._linkage import Linkage
from analysis.linkage._tables import Drive, Friction, Group, Link, Load

__all__ = [
    "Analysis",
    "Counterweight",
    "Drive",
    "Forces",
    "Friction",
    "Group",
    "Link",
    "Linkage",
    "Load",
    "analyse",
    "forces",
]
