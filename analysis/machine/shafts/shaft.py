"""A shaft as its file gives it. Field names are the file's keys; x, y and the axis are right-handed."""

from collections.abc import Iterator
from typing import Literal

from msgspec import field

from analysis.errors import InputError, require_within
from analysis.limits import require_few
from analysis.machine.shafts.section import Section
from analysis.table import NotNegative, Positive, Table

Intensity = float | tuple[float, float]


class _Driven(Table, frozen=True, kw_only=True):
    at_mm: float
    torque_nm: float | Literal["unknown"] = 0
    power_kw: float = 0
    mass_kg: NotNegative = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.torque_nm and self.power_kw:
            raise InputError("give torque_nm or power_kw, not both.")


class Load(_Driven, frozen=True, kw_only=True):
    """Loads at a point, and one spread from there to `to_mm`."""

    force_x_n: float = 0
    force_y_n: float = 0
    axial_n: float = 0
    couple_xz_nm: float = 0
    """Counter-clockwise, with the shaft running to the right and x upwards."""
    couple_yz_nm: float = 0
    to_mm: float | None = None
    spread_x_n_per_m: Intensity = 0
    spread_y_n_per_m: Intensity = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.to_mm is not None) != bool(self.spread_x_n_per_m or self.spread_y_n_per_m):
            raise InputError(
                "to_mm goes with spread_x_n_per_m or spread_y_n_per_m. Give both or neither."
            )
        if self.to_mm is not None and self.to_mm <= self.at_mm:
            raise InputError("to_mm must be greater than at_mm. Check the two.")


class Gear(_Driven, frozen=True, kw_only=True):
    """A spur gear or, with a cone angle, a bevel gear."""

    diameter_mm: Positive
    mesh_deg: float = 0
    """Where the teeth touch, from +x towards +y."""
    pressure_angle_deg: float = 20
    cone_deg: float = 0
    apex: Literal["left", "right"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_within(0, 45, pressure_angle_deg=self.pressure_angle_deg)
        require_within(0, 90, cone_deg=self.cone_deg)
        if self.cone_deg and self.apex is None:
            raise InputError('a bevel gear needs apex = "left" or "right". Add it.')


class Unbalance(Table, frozen=True, kw_only=True):
    """Where the planes of a balancing job lie on the shaft."""

    planes_mm: dict[str, float]
    job: str = ""
    """Relative to the shaft's file."""


class Shaft(Table, frozen=True, kw_only=True):
    """A rod, shaft or beam: on two supports, clamped at one end, or held by its loads alone."""

    length_mm: Positive
    supports_mm: tuple[float, ...] = ()
    thrust_at_mm: float | None = None
    clamped_at_mm: float | None = None
    allowable_stress_mpa: Positive | None = None
    yield_mpa: Positive | None = None
    safety_factor: Positive | None = None
    allowable_shear_mpa: Positive | None = None
    allowable_twist_deg_per_m: Positive | None = None
    allowable_deflection_mm: Positive | None = None
    theory: Literal["tresca", "von-mises"] = "tresca"
    youngs_modulus_gpa: Positive = 200
    shear_modulus_gpa: Positive = 80
    density_kg_m3: NotNegative = 7850
    speed_rpm: Positive | None = None
    gravity: bool = False
    standard_sizes_mm: tuple[Positive, ...] = ()
    section: Section | tuple[Section, ...] = ()
    loads: tuple[Load, ...] = field(default=(), name="load")
    gears: tuple[Gear, ...] = field(default=(), name="gear")
    unbalance: Unbalance | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_few(loads=self.loads, gears=self.gears, sections=sections_of(self))
        require_few(sizes=self.standard_sizes_mm)
        if (self.yield_mpa is None) != (self.safety_factor is None):
            raise InputError("yield_mpa goes with safety_factor. Give both.")
        if self.yield_mpa and self.allowable_stress_mpa:
            raise InputError("give allowable_stress_mpa or yield_mpa, not both.")
        for name, place_mm in named_places(self):
            if not 0 <= place_mm <= self.length_mm:
                raise InputError(
                    f"{name} = {place_mm:g} lies beyond the shaft, which runs from 0 to "
                    f"{self.length_mm:g} mm. Move it, or change length_mm."
                )
        self._check_supports()
        start_mm = 0.0
        for number, (section, end_mm) in enumerate(
            zip(sections_of(self), section_ends_mm(self), strict=True), 1
        ):
            if end_mm <= start_mm:
                raise InputError(
                    f"section {number}: to_mm must lie beyond the section before. "
                    "Give each its end, from left to right."
                )
            if self.unbalance and section.shape != "round":
                raise InputError(f"section {number}: a shaft with [unbalance] must be round.")
            start_mm = end_mm
        if start_mm != self.length_mm:
            raise InputError("the last section's to_mm must be length_mm. Leave it out.")

    def _check_supports(self) -> None:
        supports = self.supports_mm
        if supports and self.clamped_at_mm is not None:
            raise InputError(
                "with both supports_mm and clamped_at_mm, statics cannot find the reactions. "
                "Keep one."
            )
        if len(supports) not in (0, 2):
            raise InputError(f"supports_mm must hold two places, not {len(supports)}.")
        if supports and abs(supports[0] - supports[1]) < 1e-6 * self.length_mm:
            raise InputError("supports_mm has both supports at one place. Move them apart.")
        if self.clamped_at_mm not in (None, 0, self.length_mm):
            raise InputError(f"clamped_at_mm must be an end: 0 or {self.length_mm:g}.")
        if self.thrust_at_mm not in (None, *supports):
            raise InputError("thrust_at_mm must be one of supports_mm.")
        if (self.unbalance or self.gravity) and not held_at_mm(self):
            raise InputError("gravity and [unbalance] need supports_mm or clamped_at_mm. Add one.")


def named_places(shaft: Shaft) -> Iterator[tuple[str, float]]:
    yield from (("supports_mm", place) for place in shaft.supports_mm)
    for number, section in enumerate(sections_of(shaft), 1):
        yield f"section {number}: to_mm", section.to_mm or shaft.length_mm
    yield from ((f"{name}: at_mm", item.at_mm) for name, item in driven_parts(shaft).items())
    for number, load in enumerate(shaft.loads, 1):
        if load.to_mm is not None:
            yield f"load {number}: to_mm", load.to_mm
    for plane, place in shaft.unbalance.planes_mm.items() if shaft.unbalance else ():
        yield f"unbalance: planes_mm.{plane}", place


def driven_parts(shaft: Shaft) -> dict[str, Load | Gear]:
    loads = {f"load {number}": load for number, load in enumerate(shaft.loads, 1)}
    return loads | {f"gear {number}": gear for number, gear in enumerate(shaft.gears, 1)}


def held_at_mm(shaft: Shaft) -> tuple[float, ...]:
    return shaft.supports_mm if shaft.clamped_at_mm is None else (shaft.clamped_at_mm,)


def sections_of(shaft: Shaft) -> tuple[Section, ...]:
    return (shaft.section,) if isinstance(shaft.section, Section) else shaft.section or (Section(),)


def section_ends_mm(shaft: Shaft) -> list[float]:
    return [section.to_mm or shaft.length_mm for section in sections_of(shaft)]


def shear_weight(shaft: Shaft) -> int:
    """Of τ² in the equivalent stress."""
    return 4 if shaft.theory == "tresca" else 3


def allowable_mpa(shaft: Shaft) -> float | None:
    if shaft.yield_mpa and shaft.safety_factor:
        return shaft.yield_mpa / shaft.safety_factor
    from_shear = (shaft.allowable_shear_mpa or 0) * shear_weight(shaft) ** 0.5
    return shaft.allowable_stress_mpa or from_shear or None
