"""Static checks of shafts and beams, and the friction and efficiency of machine elements."""

from analysis.machine._cam import cam
from analysis.machine._check import check_shaft
from analysis.machine._discs import brake, thrust
from analysis.machine._drives import belt, gears, planetary, train
from analysis.machine._joints import bearing, journal, pin, rolling, screw, slide
from analysis.machine._result import ShaftCheck
from analysis.machine._section import Section
from analysis.machine._shaft import Gear, Load, Shaft, Unbalance

__all__ = [
    "Gear",
    "Load",
    "Section",
    "Shaft",
    "ShaftCheck",
    "Unbalance",
    "bearing",
    "belt",
    "brake",
    "cam",
    "check_shaft",
    "gears",
    "journal",
    "pin",
    "planetary",
    "rolling",
    "screw",
    "slide",
    "thrust",
    "train",
]
