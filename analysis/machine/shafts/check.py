"""Check a shaft, or size it, and find the load that it allows."""

from collections.abc import Mapping

from msgspec import Struct
from msgspec.structs import replace

from analysis.arguments import checked
from analysis.errors import InputError, Notice
from analysis.machine.shafts import sizing, statics, unbalance_loads
from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.figures import describe
from analysis.machine.shafts.loading import Loaded, Loading
from analysis.machine.shafts.plausible import doubts, require_plausible
from analysis.machine.shafts.result import PlaneLoad, ShaftCheck
from analysis.machine.shafts.shaft import (
    Shaft,
    driven_parts,
)
from analysis.machine.shafts.statics import GRAVITY_M_S2, Applied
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
    """Without fatigue. A shaft with `unbalance` needs its balancing job."""
    return study(shaft, job, recordings).check


def study(shaft: Shaft, job: Job | None, recordings: Mapping[str, Recording] | None) -> Study:
    require_plausible(shaft)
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
    loading = Loading(
        shaft, speed_rpm, loads + points, spreads, masses, unbalance_loads.before(planes)
    )
    least = sizing.least_sizes_mm(loading)
    state = sizing.chosen(loading, least)
    check = describe(state, least, loads)
    corrected = after = None
    if planes:
        loading = replace(loading, rotating=unbalance_loads.after(planes))
        corrected = loading.at(state.beam.sizes_mm)
        after = describe(corrected, sizing.least_sizes_mm(loading), loads)
    warnings = (
        doubts(shaft) + check.warnings + _no_size(check) + _flexible(state) + notes + warnings
    )
    check = replace(check, unbalance=planes, after_correction=after, warnings=warnings)
    return Study(check, state.beam, corrected.beam if corrected else None)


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


def _no_size(check: ShaftCheck) -> list[Notice]:
    message = (
        "No size of the other sections makes the shaft hold while those that are given stay. "
        "Enlarge the given ones, or leave their sizes out."
    )
    sized = not all(section.given for section in check.sections)
    return [Notice("no-size", message)] * (sized and check.holds is False)


def _flexible(state: Loaded) -> list[Notice]:
    speed_rpm, critical_rpm = state.speed_rpm, state.critical_rpm
    if not speed_rpm or not critical_rpm or speed_rpm <= RIGID_BELOW * critical_rpm:
        return []
    passing = " It passes that speed at each start and stop, which is not checked."
    message = (
        f"{speed_rpm:g} rpm is {speed_rpm / critical_rpm:.0%} of the first critical speed, about "
        f"{figure(critical_rpm)} rpm.{passing * (speed_rpm > critical_rpm)} Above {RIGID_BELOW:.0%} "
        "the rotor is not rigid: it bends, so a balance made at low speed will not hold. Stiffen "
        "the shaft, or balance it at its service speed."
    )
    return [Notice("flexible-rotor", message)]
