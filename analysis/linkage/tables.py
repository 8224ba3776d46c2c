"""The tables of a linkage file. Field names are the file's keys."""

from itertools import pairwise
from typing import Literal

from analysis.errors import InputError, require_within
from analysis.limits import require_few
from analysis.table import Count, NotNegative, Positive, Table
from analysis.vectors import vector

Point = tuple[float, float]
Column = float | tuple[float, ...]
Assembly = Literal["above", "below", "left", "right", "forward", "back"]


class Link(Table, frozen=True, kw_only=True):
    """A rigid link. Points are along and to the left of its axis, from its first pin."""

    name: str = ""
    on: str | None = None
    """The link that carries its first pin or, for a slider, its guide."""
    at_mm: Point | None = None
    guide_deg: float = 0
    offset_mm: float = 0
    """Of a slider's guide or a lever's slot, to the left."""
    length_mm: Positive | None = None
    mass_kg: NotNegative = 0
    centre_mm: Point | None = None
    inertia_kg_m2: NotNegative = 0
    counterweight_radius_mm: Positive | None = None
    counterweight_mass_kg: Positive | None = None
    axial_mm: float | None = None
    counterweight_planes_mm: tuple[float, float] | None = None
    big_end_kg: Positive | None = None
    small_end_kg: Positive | None = None
    slide_ends_mm: tuple[float, float] | None = None
    """Where a slider's face begins and ends, along its axis from its pin."""
    guide_ends_mm: tuple[float, float] | None = None
    """Or where a short guide does, counted as `position_mm` is."""
    slide_left_mm: float = 0
    """How far that face lies to the left of the pin."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.big_end_kg is None) != (self.small_end_kg is None):
            raise InputError("big_end_kg goes with small_end_kg. Give both.")
        if self.big_end_kg and (self.mass_kg or self.centre_mm):
            raise InputError("the two weighings give mass_kg and centre_mm. Leave those out.")
        if self.slide_ends_mm and self.guide_ends_mm:
            raise InputError(
                "give slide_ends_mm or guide_ends_mm: those of the shorter of the two."
            )
        if self.slide_left_mm and not (self.slide_ends_mm or self.guide_ends_mm):
            raise InputError("slide_left_mm needs slide_ends_mm or guide_ends_mm. Add one.")
        for key in ("counterweight_planes_mm", "slide_ends_mm", "guide_ends_mm"):
            if (pair := getattr(self, key)) and pair[0] >= pair[1]:
                raise InputError(f"{key} takes two places, the lower first.")
        if self.counterweight_radius_mm and self.counterweight_mass_kg:
            raise InputError(
                "give counterweight_radius_mm or counterweight_mass_kg, not both: "
                "the one follows from the other."
            )


class Counterweight(Table, frozen=True, kw_only=True):
    """A point mass; its angle runs counter-clockwise from the link's axis, about its first pin."""

    link: str
    mass_kg: float
    radius_mm: float
    angle_deg: float
    axial_mm: float | None = None
    removed: bool = False
    """Taken off there, and not added."""


class Engine(Table, frozen=True, kw_only=True):
    """Cylinders that are alike. Each list has a value for each, from the front."""

    crank_deg: tuple[float, ...]
    bank_deg: tuple[float, ...] = (0,)
    """Where the cylinder points. A shorter list repeats."""
    spacing_mm: Positive | None = None
    axial_mm: tuple[float, ...] = ()
    throw_kg: NotNegative = 0
    """The pin and webs of one throw, as a mass at the pin."""
    firing_order: tuple[Count, ...] = ()
    overbalance_percent: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_few(groups=self.crank_deg)
        require_within(-50, 50, overbalance_percent=self.overbalance_percent)
        if not (count := len(self.crank_deg)):
            raise InputError("crank_deg is empty. Give the angle of each cylinder's crank pin.")
        if not self.bank_deg or count % len(self.bank_deg):
            raise InputError(
                f"bank_deg must repeat evenly over the {count} cylinders of crank_deg."
            )
        if self.axial_mm and (self.spacing_mm or len(self.axial_mm) != count):
            raise InputError(f"give spacing_mm, or else {count} places as axial_mm.")
        if self.firing_order and sorted(self.firing_order) != list(range(1, count + 1)):
            raise InputError(f"firing_order must name each cylinder once, from 1 to {count}.")


class Group(Table, frozen=True, kw_only=True):
    """Two links that add no freedom: rod then slider in RRP, block then lever in RPR."""

    kind: Literal["RRR", "RRP", "RPR"]
    links: tuple[str, str]
    assembly: Literal["left", "right", "forward", "back"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        ways = ("left", "right") if self.kind == "RRR" else ("forward", "back")
        if self.assembly not in (None, *ways):
            raise InputError(f'assembly of an {self.kind} group is "{ways[0]}" or "{ways[1]}".')


class Load(Table, frozen=True, kw_only=True):
    """A working load. Each value is constant, or a list that follows the table's places."""

    link: str
    at_mm: Point = (0, 0)
    force_x_n: Column = 0
    force_y_n: Column = 0
    torque_nm: Column = 0
    pressure_mpa: Column = 0
    """Pushes the link back along its own axis."""
    bore_mm: Positive | None = None
    crank_deg: tuple[float, ...] = ()
    position_mm: tuple[float, ...] = ()
    during: Literal["forward", "back"] | None = None
    cycle_deg: Literal[360, 720] | None = None
    """After which `crank_deg` repeats; by default the least that holds the table."""
    separate_base: bool = False
    """What exerts it does not stand on the linkage's frame."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cycle_deg and not self.crank_deg:
            raise InputError("cycle_deg goes with a table over crank_deg. Add one, or remove it.")
        if self.pressure_mpa and self.bore_mm is None:
            raise InputError("pressure_mpa needs bore_mm. Add it.")
        if self.crank_deg and self.position_mm:
            raise InputError("a table runs over crank_deg or position_mm. Keep one of them.")
        key = "position_mm" if self.position_mm else "crank_deg"
        places = self.crank_deg or self.position_mm
        require_few(rows=places)
        if any(later < earlier for earlier, later in pairwise(places)):
            raise InputError(f"{key} must rise from each entry to the next. Sort the table.")
        if self.crank_deg and places[-1] - places[0] > (most := self.cycle_deg or 720):
            raise InputError(f"crank_deg spans more than {most}°. Give the load over one cycle.")
        for name in ("force_x_n", "force_y_n", "torque_nm", "pressure_mpa"):
            column: Column = getattr(self, name)
            listed = not isinstance(column, int | float)
            values = (column,) if isinstance(column, int | float) else column
            if listed and (not places or len(values) != len(places)):
                raise InputError(
                    f"{name} has {len(values)} values, but {key} has {len(places)}. "
                    "Give one for each, or a single number."
                )


class Friction(Table, frozen=True, kw_only=True):
    """Coefficients of friction, and the radii of the pins."""

    pin: NotNegative = 0
    slide: NotNegative = 0
    pin_radius_mm: Positive | None = None
    pin_radii_mm: dict[str, Positive] = {}  # noqa: RUF012 (msgspec copies it)
    """By joint, for pins that differ from `pin_radius_mm`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pin and self.pin_radius_mm is None:
            raise InputError("friction in the pins needs pin_radius_mm. Add it.")


class Drive(Table, frozen=True, kw_only=True):
    """What turns the crank: a coupling or, with a radius, a gear."""

    gear_radius_mm: Positive | None = None
    pressure_angle_deg: float = 20
    mesh_deg: float = 270
    efficiency: Positive = 1
    separate_base: bool = False
    """The motor does not stand on the linkage's frame."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_within(0, 45, pressure_angle_deg=self.pressure_angle_deg)
        require_within(0, 1, efficiency=self.efficiency)


def cycle_of(load: Load) -> int:
    long = load.crank_deg and load.crank_deg[-1] - load.crank_deg[0] > 360
    return load.cycle_deg or (720 if long else 360)


def place_m(weight: Counterweight) -> complex:
    return vector(weight.radius_mm / 1000, weight.angle_deg)


def signed_kg(weight: Counterweight) -> float:
    return -weight.mass_kg if weight.removed else weight.mass_kg
