"""Check a shaft, or size it, and find the load that it allows."""

from collections.abc import Mapping

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.arguments import checked
from analysis.errors import InputError, Notice
from analysis.machine.shafts import sizing, statics, unbalance_loads
from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.figures import describe
from analysis.machine.shafts.result import PlaneLoad, ShaftCheck
from analysis.machine.shafts.section import shape_of, size_of_mm
from analysis.machine.shafts.shaft import (
    Shaft,
    driven_parts,
    named_places,
    section_ends_mm,
    sections_of,
)
from analysis.machine.shafts.statics import GRAVITY_M_S2, Applied, Spread
from analysis.quantities import figure
from analysis.rotor import Job, solve
from analysis.signals import Recording

RIGID_BELOW = 0.7
"""Of the first critical speed."""


class Study(Struct, frozen=True):
    """The answer, and what its diagrams are drawn from."""

    check: ShaftCheck
    beam: Beam
    corrected: Beam | None


@checked
def check_shaft(
    shaft: Shaft, job: Job | None = None, recordings: Mapping[str, Recording] | None = None
) -> ShaftCheck:
    """A static check, without fatigue. A shaft with `unbalance` needs its balancing job."""
    return study(shaft, job, recordings).check


def study(shaft: Shaft, job: Job | None, recordings: Mapping[str, Recording] | None) -> Study:
    speed_rpm = shaft.speed_rpm or (job.rotor.service_rpm if job else None)
    planes, warnings = _unbalance(shaft, job, recordings, speed_rpm)
    loads, spreads = statics.applied_loads(shaft, speed_rpm)
    points, notes = statics.lone_torque(shaft, loads)
    masses = [(item.at_mm, item.mass_kg) for item in driven_parts(shaft).values() if item.mass_kg]
    if job and not masses:
        masses = [(plane.at_mm, (job.rotor.mass_kg or 0) / len(planes)) for plane in planes]
        points += [Applied(at, -1j * GRAVITY_M_S2 * kg) for at, kg in masses if shaft.gravity]
        if not job.rotor.mass_kg:
            message = (
                "The critical speed is that of the bare shaft, and so too high. "
                "Give the job's rotor, or loads in this file, a mass_kg."
            )
            notes.append(Notice("no-rotor-mass", message))
    shapes = [shape_of(section) for section in sections_of(shaft)]
    sizes_mm = np.array([size_of_mm(section) or 1.0 for section in sections_of(shaft)], dtype=float)
    starts_mm = [0, *section_ends_mm(shaft)]
    for step, section in enumerate(sections_of(shaft)):
        if shaft.gravity and (size_mm := size_of_mm(section)):
            kg_per_mm = 1e-9 * shaft.density_kg_m3 * shapes[step].area * size_mm**2
            weight = -1j * GRAVITY_M_S2 * kg_per_mm
            spreads.append(Spread(starts_mm[step], starts_mm[step + 1], weight, weight))
    nodes_mm = np.unique([0.0, *(place for _, place in named_places(shaft))])
    steady = statics.solve(shaft, nodes_mm, loads + points, spreads)

    def loaded(sets: list[list[Applied]]) -> Beam:
        rotating = [statics.solve(shaft, nodes_mm, forces, []) for forces in sets if forces]
        return Beam(shaft, shapes, sizes_mm, nodes_mm, steady, rotating)

    beam = loaded(unbalance_loads.before(planes))
    least = sizing.least_sizes_mm(beam)
    sizes_mm = sizing.chosen_sizes_mm(beam, least)
    beam = beam.resized(sizes_mm)
    speeds = speed_rpm, beam.critical_rpm(masses)
    check = describe(beam, least, loads, *speeds)
    corrected = after = None
    if planes:
        corrected = loaded(unbalance_loads.after(planes))
        after = describe(corrected, sizing.least_sizes_mm(corrected), loads, *speeds)
    warnings = check.warnings + _speed_warnings(*speeds) + notes + warnings
    check = replace(check, unbalance=planes, after_correction=after, warnings=warnings)
    return Study(check, beam, corrected)


def _unbalance(
    shaft: Shaft, job: Job | None, recordings: Mapping[str, Recording] | None, rpm: float | None
) -> tuple[list[PlaneLoad], list[Notice]]:
    if shaft.unbalance is None and job is None:
        return [], []
    if shaft.unbalance is None or job is None:
        raise InputError("unbalance: rotating loads need both `job` and `planes_mm`. Give both.")
    if rpm is None:
        raise InputError("unbalance: give speed_rpm here, or service_rpm in the job's [rotor].")
    try:
        solution = solve(job, recordings)
    except InputError as error:
        raise InputError(f"unbalance: the job cannot be solved. {error}") from None
    return unbalance_loads.plane_loads(shaft.unbalance, solution, rpm), list(solution.warnings)


def _speed_warnings(speed_rpm: float | None, critical_rpm: float | None) -> list[Notice]:
    if not speed_rpm or not critical_rpm or speed_rpm <= RIGID_BELOW * critical_rpm:
        return []
    message = (
        f"{speed_rpm:g} rpm is {speed_rpm / critical_rpm:.0%} of the first critical speed, about "
        f"{figure(critical_rpm)} rpm. Above {RIGID_BELOW:.0%} the rotor is not rigid: it bends, so "
        "neither these loads nor a balance made at low speed will hold. Stiffen the shaft, or "
        "balance it at its service speed."
    )
    return [Notice("flexible-rotor", message)]
