"""Read a linkage, and write its forces over a turn."""

from pathlib import Path

import numpy as np

from analysis.arguments import checked
from analysis.files.disk import write_new
from analysis.files.outputs import write_output
from analysis.files.toml import load_toml
from analysis.linkage import Forces, Linkage
from analysis.linkage.dynamics import kinematics
from analysis.linkage.figures import link_rates
from analysis.vectors import Complexes, Floats

LINKAGE_FORMAT = 1
TURN_START = r"crank_deg,.*,before_shaking_moment_nm,"


@checked
def load_linkage(path: str | Path) -> Linkage:
    return load_toml(Path(path), LINKAGE_FORMAT, Linkage, "linkage")


def save_linkage(path: Path, linkage: Linkage) -> None:
    from analysis.files.toml_writer import toml_text

    write_new(path, toml_text(linkage, LINKAGE_FORMAT))


def write_turn(path: Path, before: Forces, after: Forces) -> None:
    columns = {"crank_deg": before.angles_deg}
    chain, motion = kinematics(before)
    for part in chain.parts[1:]:
        pose = motion.poses[part.name]
        if pose.slide is None:
            columns[f"{part.name}_deg"] = np.round(np.angle(pose.axis, deg=True), 9) % 360
        else:
            columns[f"{part.name}_position_mm"] = 1000 * pose.slide[0]
    for label, state in (("before", before), ("after", after)):
        columns |= {f"{label}_{name}": values for name, values in _columns(state).items()}
    for label, state in (("before", before), ("after", after)):
        columns |= {f"{label}_{name}": values for name, values in _outer_columns(state).items()}
    for link, rates in link_rates(before).items():
        for key, values in rates.items():
            name, _, unit = key.partition("_m_")
            own = {key: values} if "angular" in key else _parts(name, f"m_{unit}", values)
            columns |= {f"{link}_{column}": each for column, each in own.items()}
    rows = np.column_stack(np.broadcast_arrays(*columns.values())) + 0.0
    lines = [",".join(columns), *(",".join(f"{value:.10g}" for value in row) for row in rows)]
    write_output(path, "\n".join(lines) + "\n", TURN_START)


def _parts(name: str, unit: str, values: Complexes) -> dict[str, Floats]:
    return {f"{name}_x_{unit}": values.real, f"{name}_y_{unit}": values.imag}


def _outer_columns(state: Forces) -> dict[str, Floats]:
    columns = _parts("rocking_couple", "nm", state.rocking_couple_nm)
    columns |= _parts("foundation_force", "n", state.foundation_force_n)
    columns["foundation_moment_nm"] = state.foundation_moment_nm
    return columns | {f"{joint}_friction_w": w for joint, w in state.joint_friction_w.items()}


def _columns(state: Forces) -> dict[str, Floats]:
    columns = _parts("centre", "mm", state.centre_mm)
    columns |= _parts("shaking_force", "n", state.shaking_force_n)
    columns["shaking_moment_nm"] = state.shaking_moment_nm
    columns["torque_nm"] = state.torque_nm
    columns["virtual_torque_nm"] = state.virtual_torque_nm
    columns["power_w"] = state.power_w
    if state.tooth_force_n is not None:
        columns["tooth_force_n"] = state.tooth_force_n
    if state.efficiency is not None:
        columns["friction_power_w"] = state.friction_power_w
        columns["efficiency"] = state.efficiency
    for joint, force in state.reactions_n.items():
        columns |= _parts(joint, "n", force)
    return columns
