"""A linkage before and after balancing. Field names are the keys of its JSON."""

from typing import Generic, TypeVar

from msgspec import Struct

from analysis.arguments import checked
from analysis.errors import Notice
from analysis.linkage.balance import Balance, balance, balance_factor
from analysis.linkage.bob_weights import BobWeight, bob_weights
from analysis.linkage.cautions import cautions, transmissions_deg
from analysis.linkage.dynamics import Forces, forces, kinematics
from analysis.linkage.figures import Position, Turn, position_of, turn_of
from analysis.linkage.linkage import BalanceMethod, Linkage
from analysis.linkage.orders import ShaftWeight, balance_shafts
from analysis.linkage.tables import Counterweight, signed_kg

Figures = TypeVar("Figures", Turn, Position)


class Analysis(Struct, Generic[Figures], frozen=True, kw_only=True):
    balance: BalanceMethod
    share: float | None
    counterweights: list[Counterweight]
    added_mass_kg: float
    working: list[str]
    before: Figures
    after: Figures
    least_transmission_deg: float
    warnings: list[Notice]
    balance_factor: float | None = None
    """The share of the reciprocating masses that the crank balances as it is."""
    bob_weights: list[BobWeight] = []
    balance_shafts: list[ShaftWeight] = []
    """They would cancel the first two orders that the counterweights leave."""


@checked
def analyse(linkage: Linkage) -> Analysis[Turn]:
    """Counterweights, and the linkage's figures over a turn without and with them."""
    return study(linkage)[0]


def study(linkage: Linkage) -> tuple[Analysis[Turn], Forces, Forces]:
    """The analysis, and the curves behind it."""
    before = forces(linkage)
    plan = balance(linkage)
    after = forces(linkage, counterweights=plan.counterweights) if plan.counterweights else before
    bare = turn_of(before, linkage)
    weighted = bare if after is before else turn_of(after, linkage)
    return _analysis(linkage, plan, (before, after), bare, weighted), before, after


def analyse_at(linkage: Linkage, angle_deg: float) -> Analysis[Position]:
    """The same at one position, which needs no crank that goes round."""
    before = forces(linkage, angle_deg)
    plan = balance(linkage)
    after = forces(linkage, angle_deg, plan.counterweights)
    return _analysis(linkage, plan, (before, after), position_of(before), position_of(after))


def _analysis(
    linkage: Linkage, plan: Balance, states: tuple[Forces, Forces], before: Figures, after: Figures
) -> Analysis[Figures]:
    chain, motion = kinematics(states[0])
    return Analysis(
        balance=plan.method,
        share=plan.share,
        counterweights=plan.counterweights,
        added_mass_kg=float(sum(map(signed_kg, plan.counterweights))),
        working=plan.working,
        before=before,
        after=after,
        least_transmission_deg=min(transmissions_deg(states[0]), default=90.0),
        warnings=cautions(linkage, plan, *states),
        balance_factor=balance_factor(chain),
        bob_weights=bob_weights(chain, plan.share),
        balance_shafts=balance_shafts(states[1]) if motion.whole else [],
    )
