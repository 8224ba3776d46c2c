"""Linkages: counterweights, joint reactions, torque and friction."""

from analysis.linkage.analysis import Analysis, analyse
from analysis.linkage.balance import Counterweight
from analysis.linkage.chain import Linkage
from analysis.linkage.dynamics import Forces, forces
from analysis.linkage.tables import Drive, Friction, Group, Link, Load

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
