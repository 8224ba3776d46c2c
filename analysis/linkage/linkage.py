"""A linkage as its file gives it."""

from functools import cached_property
from typing import Literal

from msgspec import field
from msgspec.structs import replace

from analysis.errors import InputError, concerning, require_positive
from analysis.limits import require_few
from analysis.linkage.axial import axial_of
from analysis.linkage.chain import CRANK, FRAME, Chain, PlacedLoad, assembled
from analysis.linkage.engine import cylinders, firings_deg, throw_masses
from analysis.linkage.tables import (
    Assembly,
    Counterweight,
    Drive,
    Engine,
    Friction,
    Group,
    Link,
    Load,
    cycle_of,
)
from analysis.table import NotNegative, Positive, Table

BalanceMethod = Literal["full", "partial", "none"]

_NEEDS = {
    "four-bar": ("ground_mm", "coupler", "rocker"),
    "slider-crank": ("rod", "slider"),
    "general": ("link", "group"),
    "engine": ("engine", "rod", "slider"),
}
_MAY_HAVE = {
    "four-bar": ("assembly",),
    "slider-crank": ("assembly", "offset_mm"),
    "general": (),
    "engine": (),
}


class Linkage(Table, frozen=True, kw_only=True, dict=True):
    """A crank at the origin, which turns steadily or rocks, and what it drives."""

    kind: Literal["four-bar", "slider-crank", "general", "engine"]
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
    engine: Engine | None = None
    counterweights: tuple[Counterweight, ...] = field(default=(), name="counterweight")
    """Those that are fitted."""
    swing_deg: tuple[float, float] | None = None
    """The crank only rocks between these angles, as a sine, `speed_rpm` times a minute."""
    speed_variation_percent: Positive | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_few(links=self.links, groups=self.groups, loads=self.loads)
        require_few(weights=self.counterweights)
        if isinstance(self.share, int | float) and not 0 <= self.share <= 1:
            raise InputError(f"share must lie between 0 and 1, not {self.share:g}.")
        if self.share is not None and self.balance not in (None, "partial"):
            raise InputError(f'share goes with partial balance, not "{self.balance}". Drop one.')
        self._check_keys()
        self._check_swing()
        self._check_names(self._chain)

    @cached_property
    def _chain(self) -> Chain:
        links, groups = self._general()
        crank, dyads = assembled(self.crank, links, groups)
        if self.engine and self.crank.centre_mm is None:
            crank = replace(crank, centre_m=0j)
        own = crank.link
        if self.engine and not (
            own.counterweight_radius_mm or own.counterweight_mass_kg or self.counterweights
        ):
            crank = replace(crank, link=replace(own, counterweight_radius_mm=own.length_mm))
        throws = throw_masses(self.engine, self.crank) if self.engine else []
        fitted = list(self.counterweights)
        axial = axial_of(self.crank, links, groups, fitted)
        return Chain(crank, dyads, _placed_loads(self), fitted, throws, axial, self.swing_deg)

    def _check_swing(self) -> None:
        if self.swing_deg is None:
            return
        if not 0 < self.swing_deg[1] - self.swing_deg[0] <= 360:
            raise InputError("swing_deg takes two angles, the lower first, such as [-40, 40].")
        if (
            self.engine
            or self.speed_variation_percent
            or any(cycle_of(x) > 360 for x in self.loads)
        ):
            raise InputError(
                "an engine, a flywheel and a load over 720° need a crank that goes round. "
                "Remove swing_deg, or them."
            )

    def _check_keys(self) -> None:
        given: dict[str, object] = {"link": self.links or None, "group": self.groups or None}
        for key in (
            "ground_mm",
            "coupler",
            "rocker",
            "rod",
            "slider",
            "offset_mm",
            "assembly",
            "engine",
        ):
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
            if link and self.engine and key != CRANK and link.axial_mm is not None:
                raise InputError(f"{key}: an engine's places belong under [engine]. Move axial_mm.")

    def _check_names(self, chain: Chain) -> None:
        names = [part.name for part in chain.parts]
        sliders = [(d.first if d.kind == "RPR" else d.second, d.kind) for d in chain.dyads]
        for placed in chain.loads:
            number, link = placed.number, placed.link
            if link not in names:
                raise InputError(
                    f"load {number}: there is no link {link!r}. Use one of: {', '.join(names)}."
                )
            if placed.load.position_mm and all(p.name != link or k == "RRR" for p, k in sliders):
                raise InputError(f"load {number}: position_mm is for a slider. Use crank_deg.")
        for number, weight in enumerate(self.counterweights, 1):
            if weight.link not in names:
                raise InputError(
                    f"counterweight {number}: there is no link {weight.link!r}. "
                    f"Use one of: {', '.join(names)}."
                )
            with concerning(f"counterweight {number}"):
                require_positive(mass_kg=weight.mass_kg, radius_mm=weight.radius_mm)
        pins = [name for name, slides in chain.joints.items() if not slides]
        for name in self.friction.pin_radii_mm if self.friction else ():
            if name not in pins:
                raise InputError(f"friction: there is no pin {name!r}. Use: {', '.join(pins)}.")

    def _general(self) -> tuple[tuple[Link, ...], tuple[Group, ...]]:
        ways = ("above", "below") if self.kind == "four-bar" else ("forward", "back")
        if self.assembly not in (None, *ways):
            raise InputError(f'assembly of a {self.kind} is "{ways[0]}" or "{ways[1]}".')
        usual = self.assembly != ways[1]
        if self.engine and self.rod and self.slider:
            return cylinders(self.engine, self.crank, self.rod, self.slider)
        if self.coupler and self.rocker and self.ground_mm:
            # At 0° a crank longer than the ground looks back at the rocker's pivot.
            left = usual == ((self.crank.length_mm or 0) <= self.ground_mm)
            sides = (self.crank.length_mm, self.coupler.length_mm)
            left = usual if sides == (self.rocker.length_mm, self.ground_mm) else left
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


def _placed_loads(linkage: Linkage) -> list[PlacedLoad]:
    placed, sense = [], sense_of(linkage)
    for number, load in enumerate(linkage.loads, 1):
        if linkage.engine and load.link in ("slider", "piston"):
            starts = enumerate(firings_deg(linkage.engine, cycle_of(load), sense), 1)
            placed += [PlacedLoad(number, load, f"piston{n}", start, sense) for n, start in starts]
        else:
            placed.append(PlacedLoad(number, load, load.link))
    return placed


def sense_of(linkage: Linkage) -> int:
    return -1 if linkage.speed_rpm < 0 else 1


def chain_of(linkage: Linkage) -> Chain:
    return linkage._chain
