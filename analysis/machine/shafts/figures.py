"""The figures of a shaft of known size."""

import math

import numpy as np

from analysis.errors import Notice
from analysis.machine.shafts import sizing
from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.diagrams import Diagram, first_greatest, peaks
from analysis.machine.shafts.loading import CRITICAL_BAND, Loaded
from analysis.machine.shafts.result import (
    Action,
    Extreme,
    Reaction,
    SectionResult,
    ShaftCheck,
    Span,
)
from analysis.machine.shafts.section import bore_ratio, size_of_mm, width_ratio
from analysis.machine.shafts.shaft import allowable_mpa, section_ends_mm, sections_of
from analysis.machine.shafts.sizing import Least
from analysis.machine.shafts.statics import Applied
from analysis.quantities import figure
from analysis.vectors import Floats


def _figures(applied: Applied) -> dict[str, float]:
    def parts(value: complex) -> tuple[float, float]:
        # A right angle's cosine leaves rounding error in the other plane.
        x, y = (part * (abs(part) > 1e-13 * abs(value)) for part in (value.real, value.imag))
        return x, y

    values = (
        applied.at_mm,
        *parts(applied.force_n),
        applied.axial_n,
        *parts(applied.couple_nmm / 1000),
        applied.torque_nmm / 1000,
    )
    return {key: value + 0.0 for key, value in zip(Action.__struct_fields__, values, strict=True)}


def _reactions(beam: Beam) -> list[Reaction]:
    found = []
    for index, steady in enumerate(beam.steady.reactions):
        rotating_n = float(sum(abs(forces.reactions[index].force_n) for forces in beam.rotating))
        radial_n = abs(steady.force_n) + rotating_n
        found.append(Reaction(**_figures(steady), rotating_n=rotating_n, radial_n=radial_n))
    return found


def _worst(beam: Beam, diagram: Diagram, unit: float = 1) -> tuple[Extreme, int, Floats]:
    """The peak, its piece, and the distances that give it."""
    values, into_mm = peaks(diagram, beam.nodes_mm)
    piece = first_greatest(values)
    # At a smooth maximum the place is only good to the square root of the rounding error.
    at_mm = float(f"{beam.nodes_mm[piece] + into_mm[piece]:.7g}")
    return Extreme(float(values[piece]) / unit, at_mm), piece, into_mm[:, None]


def _peaks(beam: Beam) -> dict[str, Extreme]:
    def level(values: Floats) -> Diagram:
        return lambda into_mm: np.abs(values)[:, None] + 0 * into_mm

    diagrams = {
        "axial_n": level(beam.steady.axial_n),
        "shear_n": beam.shear_n,
        "bending_moment_nm": beam.bending_nmm,
        "torque_nm": level(beam.steady.torque_nmm),
        "normal_stress_mpa": beam.normal_mpa,
        "shear_stress_mpa": beam.shear_mpa,
        "twist_deg_per_m": level(beam.twist_deg_per_m),
        "deflection_mm": beam.deflection_mm,
    }
    return {k: _worst(beam, d, 1000 if k.endswith("_nm") else 1)[0] for k, d in diagrams.items()}


def _spans(beam: Beam) -> list[Span]:
    columns = (
        beam.nodes_mm[:-1],
        beam.nodes_mm[1:],
        beam.steady.axial_n,
        beam.steady.axial_n / beam.area_mm2,
        beam.strain * beam.lengths_mm,
        beam.steady.torque_nmm / 1000,
        beam.twist_deg_per_m * beam.lengths_mm / 1000,
    )
    rows = np.column_stack(columns).tolist()
    return [Span(**dict(zip(Span.__struct_fields__, row, strict=True))) for row in rows]


def _steps(beam: Beam, least: Least) -> list[SectionResult]:
    shaft, steps = beam.shaft, []
    edges_mm, stresses_mpa = [0.0, *section_ends_mm(shaft)], beam.greatest(beam.equivalent_mpa)
    for index, section in enumerate(sections_of(shaft)):
        size_mm = float(beam.sizes_mm[index])
        strength, stiffness = float(least.strength_mm[index]), float(least.stiffness_mm[index])
        shear = float(least.shear_mm[index])
        steps.append(
            SectionResult(
                shape=section.shape,
                from_mm=edges_mm[index],
                to_mm=edges_mm[index + 1],
                size_mm=size_mm,
                width_mm=section.width_mm or size_mm * width_ratio(section) or None,
                inner_mm=section.inner_mm or size_mm * bore_ratio(section) or None,
                given=size_of_mm(section) is not None,
                strength_mm=strength or None,
                stiffness_mm=stiffness or None,
                min_size_mm=max(strength, stiffness) or None,
                shear_mm=shear if shear > strength * (1 + 1e-9) else None,
                equivalent_stress_mpa=float(stresses_mpa[index]),
            )
        )
    return steps


def _limits(beam: Beam) -> tuple[float, list[Notice]]:
    """The greatest share of a limit that is used, and what is over its limit."""
    shares = {
        "stress": float(sizing.strength_used(beam).max()),
        "twist": float(sizing.twist_used(beam).max()),
        "deflection": sizing.deflection_used(beam),
    }
    if (shear := float(sizing.shear_used(beam).max())) > shares["stress"] * (1 + 1e-9):
        shares["shear"] = shear
    advice = "Take a larger section, or lower the loads."
    warnings = [
        Notice(f"over-{name}", f"The {name} is {share:.1%} of what is allowed. {advice}")
        for name, share in shares.items()
        if share > 1 + sizing.SLACK
    ]
    return max(shares.values()), warnings


def _near_critical(state: Loaded) -> list[Notice]:
    if (near_rpm := state.near_rpm) is None:
        return []
    message = (
        f"{state.speed_rpm:g} rpm is within {CRITICAL_BAND:.0%} of a critical speed, about "
        f"{figure(near_rpm)} rpm, where any unbalance makes the shaft whirl. Change the speed, "
        "or stiffen the shaft."
    )
    return [Notice("near-critical", message, figures={"critical_rpm": near_rpm})]


def describe(state: Loaded, least: Least, loads: list[Applied]) -> ShaftCheck:
    beam = state.beam
    critical, piece, into_mm = _worst(beam, beam.equivalent_mpa)
    normal, shear, equivalent = (values[:, piece, 0] for values in beam.stresses_mpa(into_mm))
    spot = equivalent.argmax()
    steps, spans, greatest = _steps(beam, least), _spans(beam), _peaks(beam)
    used, warnings = _limits(beam)
    warnings = _near_critical(state) + warnings
    all_round = all(step.shape == "round" for step in steps)
    return ShaftCheck(
        reactions=_reactions(beam),
        loads=[Action(**_figures(load)) for load in loads],
        critical_at_mm=critical.at_mm,
        bending_moment_nm=float(beam.bending_nmm(into_mm)[piece, 0]) / 1000,
        torque_nm=abs(spans[piece].torque_nm),
        equivalent_moment_nm=float(beam.equivalent_nmm(into_mm)[piece, 0]) / 1000,
        normal_stress_mpa=float(normal[spot]),
        shear_stress_mpa=float(shear[spot]),
        equivalent_stress_mpa=critical.value,
        allowable_stress_mpa=allowable_mpa(beam.shaft),
        min_diameter_mm=(max(s.min_size_mm or 0 for s in steps) or None) if all_round else None,
        load_factor=1 / used if used else None,
        holds=not warnings if used or warnings else None,
        sections=steps,
        spans=spans,
        peaks=greatest,
        elongation_mm=math.fsum(span.elongation_mm for span in spans),
        twist_deg=math.fsum(span.twist_deg for span in spans),
        speed_rpm=state.speed_rpm,
        critical_speed_rpm=state.critical_rpm,
        unbalance=[],
        after_correction=None,
        warnings=warnings,
    )
