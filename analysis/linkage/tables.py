"""The tables of a linkage file. Field names are the file's keys."""

from itertools import pairwise
from typing import Literal

from analysis.errors import InputError, require_within
from analysis.limits import require_few
from analysis.table import NotNegative, Positive, Table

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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.counterweight_radius_mm and self.counterweight_mass_kg:
            raise InputError(
                "give counterweight_radius_mm or counterweight_mass_kg, not both: "
                "the one follows from the other."
            )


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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pressure_mpa and self.bore_mm is None:
            raise InputError("pressure_mpa needs bore_mm. Add it.")
        if self.crank_deg and self.position_mm:
            raise InputError("a table runs over crank_deg or position_mm. Keep one of them.")
        key = "position_mm" if self.position_mm else "crank_deg"
        places = self.crank_deg or self.position_mm
        require_few(rows=places)
        if any(later < earlier for earlier, later in pairwise(places)):
            raise InputError(f"{key} must rise from each entry to the next. Sort the table.")
        if self.crank_deg and places[-1] - places[0] > 360:
            raise InputError("crank_deg spans more than 360°. Give the load over one turn.")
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

    def __post_init__(self) -> None:
        super().__post_init__()
        require_within(0, 45, pressure_angle_deg=self.pressure_angle_deg)
        require_within(0, 1, efficiency=self.efficiency)
