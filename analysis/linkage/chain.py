"""The crank and the chain of groups that every kind of linkage comes down to."""

import math
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.linkage.axial import Axial
from analysis.linkage.tables import (
    Counterweight,
    Group,
    Link,
    Load,
    cycle_of,
)

FRAME, CRANK = "frame", "crank"


class Part(Struct, frozen=True):
    """A link in its place in the chain, in metres."""

    name: str
    parent: str
    at_m: complex
    length_m: float
    centre_m: complex
    link: Link


class Dyad(Struct, frozen=True):
    kind: str
    first: Part
    second: Part
    side: int
    parallel: bool = False
    """With the crank and the frame, it is a parallelogram."""

    @property
    def title(self) -> str:
        return f"{self.first.name} and {self.second.name}"


class PlacedLoad(Struct, frozen=True):
    """A load of the file on one link. An engine's load is on each piston, in its own time."""

    number: int
    load: Load
    link: str
    start_deg: float = 0
    sense: int = 1


class Chain(Struct, frozen=True):
    crank: Part
    dyads: list[Dyad]
    loads: list[PlacedLoad]
    fitted: list[Counterweight]
    throws: list[Counterweight]
    axial: Axial
    swing_deg: tuple[float, float] | None

    @property
    def cycle_deg(self) -> int:
        return max((cycle_of(placed.load) for placed in self.loads), default=360)

    @property
    def unplaced_rods(self) -> list[Part]:
        """The links on the crank, if they have several pins and nothing says where each lies."""
        rods = [part for part in self.parts if part.parent == CRANK]
        return rods if len({rod.at_m for rod in rods}) > 1 and not self.axial.stated else []

    @property
    def parts(self) -> list[Part]:
        return [self.crank, *(part for d in self.dyads for part in (d.first, d.second))]

    @property
    def joints(self) -> dict[str, bool]:
        """Each joint's name, and whether it slides."""
        joints = {f"{FRAME}-{CRANK}": False}
        for d in self.dyads:
            joints[f"{d.first.parent}-{d.first.name}"] = False
            joints[f"{d.first.name}-{d.second.name}"] = d.kind == "RPR"
            joints[f"{d.second.parent}-{d.second.name}"] = d.kind == "RRP"
        return joints


_ROLES = {"RRR": ("bar", "bar"), "RRP": ("bar", "slider"), "RPR": ("block", "lever")}


def _part(link: Link, role: str, placed: dict[str, Part]) -> Part:
    name, parent = link.name, link.on or FRAME
    if role == "bar" and link.length_mm is None:
        raise InputError(f"{name}: `length_mm` is missing. Add it.")
    if link.guide_deg and role != "slider":
        raise InputError(f"{name}: only a slider has guide_deg. Remove it.")
    if link.offset_mm and role not in ("slider", "lever"):
        raise InputError(f"{name}: only a slider or a slotted lever has offset_mm. Remove it.")
    if role == "slider" and (link.counterweight_radius_mm or link.counterweight_mass_kg):
        raise InputError(f"{name}: a counterweight cannot go on a slider. Put it on the rod.")
    if link.counterweight_planes_mm and name != CRANK:
        raise InputError(f"{name}: only the crank has counterweight_planes_mm. Remove it.")
    if (link.slide_ends_mm or link.guide_ends_mm) and role not in ("slider", "block"):
        raise InputError(f"{name}: only a slider or a block has ends that slide. Remove them.")
    if link.big_end_kg:
        link = _weighed(link, role)
    if parent != FRAME and parent not in placed:
        raise InputError(
            f"{name}: `on` must name the frame, the crank or a link of an earlier group, "
            f"not {parent!r}."
        )
    if link.at_mm is not None:
        at_m = complex(*link.at_mm) / 1000
    elif role == "slider":
        at_m = 0j
    elif parent == FRAME:
        raise InputError(f"{name}: say where its pin is, with `on` or with `at_mm` on the frame.")
    else:
        at_m = complex(placed[parent].length_m)
    length_m = (link.length_mm or 0) / 1000
    middle_m = length_m / 2 if role in ("bar", "lever") else 0
    centre_m = complex(middle_m) if link.centre_mm is None else complex(*link.centre_mm) / 1000
    return Part(name, parent, at_m, length_m, centre_m, link)


def _weighed(link: Link, role: str) -> Link:
    if role != "bar" or link.name == CRANK:
        raise InputError(f"{link.name}: only a rod has a big and a small end. Give it mass_kg.")
    big_kg, small_kg, length_mm = link.big_end_kg or 0, link.small_end_kg or 0, link.length_mm or 0
    mass_kg = big_kg + small_kg
    return replace(
        link,
        big_end_kg=None,
        small_end_kg=None,
        mass_kg=mass_kg,
        centre_mm=(length_mm * small_kg / mass_kg, 0),
        inertia_kg_m2=link.inertia_kg_m2 or big_kg * small_kg / mass_kg * (length_mm / 1000) ** 2,
    )


def _is_parallelogram(first: Part, second: Part) -> bool:
    return (
        (first.parent, second.parent) == (CRANK, FRAME)
        and math.isclose(abs(first.at_m), second.length_m)
        and math.isclose(abs(second.at_m), first.length_m)
    )


def assembled(
    crank_link: Link, links: Sequence[Link], groups: Sequence[Group]
) -> tuple[Part, list[Dyad]]:
    waiting: dict[str, Link] = {}
    for number, link in enumerate(links, 1):
        if not link.name.replace("_", "").replace(" ", "").isalnum():
            raise InputError(f"link {number}: give it a name of letters, digits or _.")
        if link.name in (FRAME, CRANK, *waiting):
            raise InputError(f"link {number}: the name {link.name!r} is taken. Choose another.")
        waiting[link.name] = link
    crank = _part(replace(crank_link, name=CRANK, on=FRAME, at_mm=(0, 0)), "bar", {})
    placed, dyads = {CRANK: crank}, []
    for number, group in enumerate(groups, 1):
        pair = []
        for name, role in zip(group.links, _ROLES[group.kind], strict=True):
            if name not in waiting:
                raise InputError(
                    f"group {number}: there is no free link {name!r}. "
                    "Name a [[link]] that is in no other group."
                )
            pair.append(_part(waiting.pop(name), role, placed))
        placed |= {part.name: part for part in pair}
        side = -1 if group.assembly in ("right", "back") else 1
        parallel = group.kind == "RRR" and side > 0 and _is_parallelogram(pair[0], pair[1])
        dyads.append(Dyad(group.kind, pair[0], pair[1], side, parallel))
    if waiting:
        raise InputError(f"{next(iter(waiting))} is in no group. Add it to one, or remove it.")
    return crank, dyads
