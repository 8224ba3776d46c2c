"""A linkage as its file gives it, and the chain of groups that every kind comes down to."""

from typing import Literal

from msgspec import Struct, field
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.limits import require_few
from analysis.linkage.tables import Assembly, Drive, Friction, Group, Link, Load
from analysis.table import NotNegative, Positive, Table

FRAME, CRANK = "frame", "crank"
BalanceMethod = Literal["full", "partial", "none"]

_NEEDS = {
    "four-bar": ("ground_mm", "coupler", "rocker"),
    "slider-crank": ("rod", "slider"),
    "general": ("link", "group"),
}
_MAY_HAVE = {"four-bar": ("assembly",), "slider-crank": ("assembly", "offset_mm"), "general": ()}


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

    @property
    def title(self) -> str:
        return f"{self.first.name} and {self.second.name}"


class Chain(Struct, frozen=True):
    crank: Part
    dyads: list[Dyad]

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


class Linkage(Table, frozen=True, kw_only=True):
    """A crank at the origin, turning steadily, and what it drives."""

    kind: Literal["four-bar", "slider-crank", "general"]
    speed_rpm: float
    """Counter-clockwise; negative for clockwise."""
    crank: Link
    gravity: bool = False
    gravity_m_s2: NotNegative = 9.81
    gravity_deg: float = 270
    assembly: Assembly | None = None
    ground_mm: Positive | None = None
    coupler: Link | None = None
    rocker: Link | None = None
    offset_mm: float | None = None
    rod: Link | None = None
    slider: Link | None = None
    links: tuple[Link, ...] = field(default=(), name="link")
    groups: tuple[Group, ...] = field(default=(), name="group")
    loads: tuple[Load, ...] = field(default=(), name="load")
    balance: BalanceMethod | None = None
    share: float | Literal["least-peak", "least-rms"] | None = None
    inertia: Literal["exact", "substitute-masses"] = "exact"
    friction: Friction | None = None
    drive: Drive = field(default_factory=Drive)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_few(links=self.links, groups=self.groups, loads=self.loads)
        if isinstance(self.share, int | float) and not 0 <= self.share <= 1:
            raise InputError(f"share must lie between 0 and 1, not {self.share:g}.")
        if self.share is not None and self.balance not in (None, "partial"):
            raise InputError(f'share goes with partial balance, not "{self.balance}". Drop one.')
        self._check_keys()
        self._check_names(chain_of(self))

    def _check_keys(self) -> None:
        given: dict[str, object] = {"link": self.links or None, "group": self.groups or None}
        for key in ("ground_mm", "coupler", "rocker", "rod", "slider", "offset_mm", "assembly"):
            given[key] = getattr(self, key)
        needs = _NEEDS[self.kind]
        for key, value in given.items():
            if value is None and key in needs:
                raise InputError(f"a {self.kind} linkage needs `{key}`. Add it.")
            if value is not None and key not in needs + _MAY_HAVE[self.kind]:
                raise InputError(f"a {self.kind} linkage has no `{key}`. Remove it or change kind.")
        for key in (CRANK, "coupler", "rocker", "rod", "slider"):
            link: Link | None = getattr(self, key)
            if link and (link.name or link.on or link.at_mm or link.guide_deg):
                raise InputError(f"{key}: name, on, at_mm and guide_deg belong in a [[link]] only.")

    def _check_names(self, chain: Chain) -> None:
        names = [part.name for part in chain.parts]
        sliders = [(d.first if d.kind == "RPR" else d.second, d.kind) for d in chain.dyads]
        for number, load in enumerate(self.loads, 1):
            if load.link not in names:
                raise InputError(
                    f"load {number}: there is no link {load.link!r}. Use one of: {', '.join(names)}."
                )
            if load.position_mm and all(p.name != load.link or k == "RRR" for p, k in sliders):
                raise InputError(f"load {number}: position_mm is for a slider. Use crank_deg.")
        pins = [name for name, slides in chain.joints.items() if not slides]
        for name in self.friction.pin_radii_mm if self.friction else ():
            if name not in pins:
                raise InputError(f"friction: there is no pin {name!r}. Use: {', '.join(pins)}.")

    def _general(self) -> tuple[tuple[Link, ...], tuple[Group, ...]]:
        ways = ("above", "below") if self.kind == "four-bar" else ("forward", "back")
        if self.assembly not in (None, *ways):
            raise InputError(f'assembly of a {self.kind} is "{ways[0]}" or "{ways[1]}".')
        usual = self.assembly != ways[1]
        if self.coupler and self.rocker and self.ground_mm:
            # At 0° a crank longer than the ground looks back at the rocker's pivot.
            left = usual == ((self.crank.length_mm or 0) <= self.ground_mm)
            links = (
                replace(self.coupler, name="coupler", on=CRANK),
                replace(self.rocker, name="rocker", on=FRAME, at_mm=(self.ground_mm, 0)),
            )
            names = ("coupler", "rocker")
            return links, (Group(kind="RRR", links=names, assembly="left" if left else "right"),)
        if self.rod and self.slider:
            if self.offset_mm and self.slider.offset_mm:
                raise InputError("offset_mm is given twice. Keep one.")
            offset_mm = self.offset_mm or self.slider.offset_mm
            links = (
                replace(self.rod, name="rod", on=CRANK),
                replace(self.slider, name="slider", on=FRAME, offset_mm=offset_mm),
            )
            names = ("rod", "slider")
            return links, (Group(kind="RRP", links=names, assembly="forward" if usual else "back"),)
        return self.links, self.groups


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


def chain_of(linkage: Linkage) -> Chain:
    links, groups = linkage._general()
    waiting: dict[str, Link] = {}
    for number, link in enumerate(links, 1):
        if not link.name.replace("_", "").replace(" ", "").isalnum():
            raise InputError(f"link {number}: give it a name of letters, digits or _.")
        if link.name in (FRAME, CRANK, *waiting):
            raise InputError(f"link {number}: the name {link.name!r} is taken. Choose another.")
        waiting[link.name] = link
    crank = _part(replace(linkage.crank, name=CRANK, on=FRAME, at_mm=(0, 0)), "bar", {})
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
        dyads.append(Dyad(group.kind, pair[0], pair[1], side))
    if waiting:
        raise InputError(f"{next(iter(waiting))} is in no group. Add it to one, or remove it.")
    return Chain(crank, dyads)
