"""Static checks of shafts and beams, and the friction and efficiency of machine elements."""

from analysis.machine.elements.cams import cam
from analysis.machine.elements.discs import brake, thrust
from analysis.machine.elements.drives import belt, gears, planetary, train
from analysis.machine.elements.joints import bearing, journal, pin, rolling, screw, slide
from analysis.machine.shafts.check import check_shaft
from analysis.machine.shafts.result import ShaftCheck
from analysis.machine.shafts.section import Section
from analysis.machine.shafts.shaft import Gear, Load, Shaft, Unbalance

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
