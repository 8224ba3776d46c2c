"""The answer for a shaft. Field names are the keys of its JSON."""

from msgspec import Struct

from analysis.errors import Notice


class Action(Struct, frozen=True, kw_only=True):
    """Forces on the shaft at one place."""

    at_mm: float
    force_x_n: float
    force_y_n: float
    axial_n: float
    couple_xz_nm: float
    couple_yz_nm: float
    torque_nm: float


class Reaction(Action, frozen=True, kw_only=True):
    rotating_n: float
    radial_n: float
    """The greatest in a turn: steady and rotating together."""


class Extreme(Struct, frozen=True):
    value: float
    at_mm: float


class Span(Struct, frozen=True, kw_only=True):
    """The stretch between two neighbouring loads, supports or steps."""

    from_mm: float
    to_mm: float
    axial_n: float
    axial_stress_mpa: float
    elongation_mm: float
    torque_nm: float
    twist_deg: float


class SectionResult(Struct, frozen=True, kw_only=True):
    """One section. Its size is its diameter or height."""

    shape: str
    from_mm: float
    to_mm: float
    size_mm: float
    width_mm: float | None
    inner_mm: float | None
    given: bool
    strength_mm: float | None
    stiffness_mm: float | None
    min_size_mm: float | None
    """The greater of those two."""
    shear_mm: float | None
    """Where shear asks for more than strength does."""
    equivalent_stress_mpa: float


class PlaneLoad(Struct, frozen=True, kw_only=True):
    plane: str
    at_mm: float
    angle_deg: float | None
    """Of the unbalance before, unless two mirror answers fit."""
    before_gmm: float
    before_n: float
    after_gmm: float
    after_n: float
    checked: bool
    """Whether a check run gave the figure after; else it is the correction's uncertainty."""


class ShaftCheck(Struct, frozen=True, kw_only=True):
    """With a balancing job, these figures are for the rotor before correction."""

    reactions: list[Reaction]
    loads: list[Action]
    critical_at_mm: float
    bending_moment_nm: float
    torque_nm: float
    equivalent_moment_nm: float
    normal_stress_mpa: float
    shear_stress_mpa: float
    equivalent_stress_mpa: float
    allowable_stress_mpa: float | None
    min_diameter_mm: float | None
    load_factor: float | None
    """What all loads may be multiplied by before a limit is reached."""
    holds: bool | None
    sections: list[SectionResult]
    spans: list[Span]
    peaks: dict[str, Extreme]
    elongation_mm: float
    twist_deg: float
    speed_rpm: float | None
    critical_speed_rpm: float | None
    unbalance: list[PlaneLoad]
    after_correction: "ShaftCheck | None"
    warnings: list[Notice]
