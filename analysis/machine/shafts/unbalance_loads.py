"""The loads that a rotor's unbalance puts on its shaft, before and after correction."""

from analysis.errors import InputError
from analysis.machine.shafts.result import PlaneLoad
from analysis.machine.shafts.shaft import Unbalance
from analysis.machine.shafts.statics import Applied
from analysis.rotor import Solution
from analysis.rotor.rigid_body import rotating_n
from analysis.vectors import vector


def plane_loads(unbalance: Unbalance, solution: Solution, speed_rpm: float) -> list[PlaneLoad]:
    names = [correction.plane for correction in solution.corrections]
    if sorted(names) != sorted(unbalance.planes_mm):
        raise InputError(f"unbalance: planes_mm must place the job's planes: {', '.join(names)}.")
    checked = {check.plane: check.at_most_gmm for check in solution.checks}
    loads = []
    for c in solution.corrections:
        before_gmm = max(c.unbalance_gmm, (c.mirror_mass_g or 0) * c.radius_mm)
        after_gmm = checked.get(c.plane, c.uncertainty_gmm)
        loads.append(
            PlaneLoad(
                plane=c.plane,
                at_mm=unbalance.planes_mm[c.plane],
                angle_deg=c.remove_angle_deg if c.mirror_angle_deg is None else None,
                before_gmm=before_gmm,
                before_n=rotating_n(before_gmm, speed_rpm),
                after_gmm=after_gmm,
                after_n=rotating_n(after_gmm, speed_rpm),
                checked=c.plane in checked,
            )
        )
    return loads


def before(loads: list[PlaneLoad]) -> list[list[Applied]]:
    """Sets of forces that turn together. Between sets, the angle is unknown."""
    placed = [
        Applied(p.at_mm, vector(p.before_n, p.angle_deg)) for p in loads if p.angle_deg is not None
    ]
    return [placed, *([Applied(p.at_mm, p.before_n)] for p in loads if p.angle_deg is None)]


def after(loads: list[PlaneLoad]) -> list[list[Applied]]:
    return [[Applied(load.at_mm, load.after_n)] for load in loads]
