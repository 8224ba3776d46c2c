"""Linkages: counterweights, joint reactions, torque and friction."""

from analysis.linkage.analysis import Analysis, analyse
from analysis.linkage.dynamics import Forces, forces
from analysis.linkage.linkage import Linkage
from analysis.linkage.tables import Counterweight, Drive, Engine, Friction, Group, Link, Load

__all__ = [
    "Analysis",
    "Counterweight",
    "Drive",
    "Engine",
    "Forces",
    "Friction",
    "Group",
    "Link",
    "Linkage",
    "Load",
    "analyse",
    "forces",
]
