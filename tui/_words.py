"""A solution in words, for the command line and the screens alike."""

import re

from analysis._numbers import degrees, figure
from analysis.rotor import Correction
from analysis.rotor._solution import Check, SetupResult, Textbook
from analysis.signals._reading import Reading

STRIPPED = "for the rotor with every removable weight taken off"
AS_LAST_RUN = "to add to the rotor as it was in the plane's last run"

_ESTIMATORS = {
    "typed": "typed readings",
    "steady": "steady speed",
    "peak": "greatest swing",
    "whole-record": "whole coast-down",
}


def harmless(text: str) -> str:
    """Without control characters, so that a name from a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def add_text(c: Correction) -> str:
    text = f"add {figure(c.mass_g)} g at {degrees(c.angle_deg)}"
    if c.mirror_angle_deg is None or c.mirror_mass_g is None:
        return text
    mass = "" if figure(c.mirror_mass_g) == figure(c.mass_g) else f"{figure(c.mirror_mass_g)} g "
    return f"{text} OR {mass}at {degrees(c.mirror_angle_deg)}"


def remove_text(c: Correction) -> str:
    if c.mirror_angle_deg is not None:
        return "side not settled: do not drill yet"
    return f"or remove it at {degrees(c.remove_angle_deg)}"


def doubt_text(c: Correction) -> str:
    angle = "any angle" if c.uncertainty_deg >= 180 else f"±{figure(c.uncertainty_deg, 2)}°"
    return f"±{figure(c.uncertainty_g, 2)} g, {angle} (95%)"


def constant_text(c: Correction, setup: SetupResult) -> str:
    return f"{figure(c.stand_constant)} {setup.unit + ' ' if setup.unit else ''}per g·mm"


def method_text(setup: SetupResult) -> str:
    return f"{setup.method.replace('influence-', 'influence ')}, {_ESTIMATORS[setup.estimator]}"


def sense_text(setup: SetupResult) -> str:
    return f"angles grow {setup.angles.replace('-', ' ')}"


def textbook_lines(book: Textbook) -> tuple[str, str]:
    return (
        f"A1 {figure(book.a1)}  A2 {figure(book.a2)}  A3 {figure(book.a3)}  At {figure(book.at)}",
        f"C {figure(book.stand_constant)}  U {figure(book.unbalance_gmm, 4)} g·mm  "
        f"α ±{book.alpha_deg:.1f}°",
    )


def check_text(check: Check) -> str:
    if 2 * check.residual_gmm < check.at_most_gmm:
        return f"run {check.run}: under {figure(check.at_most_gmm, 2)} g·mm left"
    return (
        f"run {check.run}: {figure(check.residual_gmm, 2)} g·mm left, "
        f"≤ {figure(check.at_most_gmm, 2)}"
    )


def trim_text(trim: Correction, check: Check | None) -> str:
    if check is not None and not check.located and trim.mirror_angle_deg is None:
        return "without phase, one check run cannot say where the rest lies"
    if trim.uncertainty_gmm >= trim.unbalance_gmm and trim.mirror_angle_deg is None:
        return (
            f"none that the runs can place (under {figure(trim.mass_g + trim.uncertainty_g, 2)} g)"
        )
    return add_text(trim)


def reading_text(reading: Reading) -> str:
    phase = "" if reading.phase_deg is None else f"@{degrees(reading.phase_deg, 0)}"
    return f"{figure(reading.amplitude)}{phase}"
