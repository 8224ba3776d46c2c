"""Profiles and their checks as labelled lines."""

from msgspec.structs import replace

from analysis.quantities import figure, gram_mm, millimetres, position
from analysis.report.standard_tests import proof_rows, proof_text
from analysis.report.verdict_rows import Rows
from analysis.report.wording import reading_text
from analysis.rotor import Job, Sensor
from analysis.rotor.job import terms_of
from analysis.rotor.profile import Profile
from analysis.signals.reading import parse_reading
from analysis.workshop import METRIC, Terms, terms
from calibration.profiles import Drift
from calibration.store import load_pattern


def conditions(profile: Profile) -> Rows:
    """The set-up that the profile holds for, which the operator confirms."""
    rows = [
        ("Stand", profile.stand),
        ("Rotor type", profile.rotor_type),
        ("Tachometer mark", profile.tach_mark),
    ]
    for setup in profile.setups:
        pivot = f", {millimetres(setup.pivot_mm)} from the pivot" if setup.pivot_mm else ""
        speed = f", at {setup.speed_rpm:.0f} rpm" if setup.speed_rpm else ""
        rows.append(
            (
                f"Plane {', '.join(setup.planes)}",
                f"dial grows {setup.angles.replace('-', ' ')}{pivot}{speed}",
            )
        )
    return [(label, text or "not noted") for label, text in rows]


def details(profile: Profile) -> Rows:
    rows = [
        ("Made", profile.date + (", on the simulated stand" if profile.simulated else "")),
        *conditions(profile),
    ]
    for setup in profile.setups:
        symbol, size = terms().unit("gmm")
        rows_read = [list(map(parse_reading, row)) for row in setup.influence]
        entries = "; ".join(
            ", ".join(reading_text(replace(r, amplitude=r.amplitude * size)) for r in row)
            for row in rows_read
        )
        linearity = "linearity not checked (no run to spare)"
        if setup.linearity_percent is not None:
            linearity = f"linear within {setup.linearity_percent:.2g}%"
        frame = ""
        if setup.frame is not None:
            frame = f"; {setup.frame.natural_hz:.2f} Hz, damping {setup.frame.damping_ratio:.1%}"
        constant = (
            f"{entries} {setup.unit} per {symbol} ±{figure(setup.uncertainty_percent, 2)}%".replace(
                "  ", " "
            )
        )
        rows.append((f"Constant {', '.join(setup.planes)}", f"{constant}; {linearity}{frame}"))
        for plane, arbor in zip(setup.planes, map(parse_reading, setup.arbor), strict=False):
            place = position(arbor.phase_deg or 0.0, plane, 0)
            rows.append((f"Arbor {plane}", f"{gram_mm(arbor.amplitude, 3)} at {place}"))
    rows.append(("Last proved", proof_text(profile.proof)))
    return rows + (proof_rows(profile.proof) if profile.proof else [])


def profile_terms(name: str) -> Terms:
    """Those of the job that it was saved from."""
    pattern = load_pattern(name)
    return terms_of(pattern) if pattern else METRIC


def drift_text(drift: Drift) -> str:
    shift = (
        ""
        if drift.resonance_shift_percent is None
        else f", resonance {drift.resonance_shift_percent:+.1f}%"
    )
    verdict = "The profile holds." if drift.holds else "The profile no longer fits: save a new one."
    return (
        f"Plane {', '.join(drift.planes)}: drift {drift.drift_percent:.1f}% (allowed "
        f"{drift.allowed_percent:.1f}%){shift}. {verdict}"
    )


def sensor_text(sensor: Sensor) -> str:
    return f"1 as read is {figure(sensor.scale, 5)} {sensor.unit or ''}"


def replacements(before: Job, after: Job) -> list[str]:
    """What a profile or a sensor's scale has taken the place of."""
    lines = [
        f"Sensor {number} ({new.name}): {sensor_text(new).strip()}. "
        f"That replaced: {sensor_text(old).strip()}."
        for number, (old, new) in enumerate(zip(before.sensors, after.sensors, strict=False), 1)
        if old != new
    ]
    if before.profile and after.profile and before.profile != after.profile:
        lines.append(
            f"Profile {after.profile.name} of {after.profile.date} replaced "
            f"{before.profile.name} of {before.profile.date}."
        )
    return lines
