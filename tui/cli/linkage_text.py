"""A linkage's analysis as plain text."""

from collections.abc import Sequence
from typing import Any

from analysis.linkage import Analysis, Linkage
from analysis.linkage.figures import Position, Turn
from analysis.linkage.linkage import chain_of
from analysis.quantities import degrees, figure
from tui.cli.output import say, say_warnings, say_wrapped
from tui.text import linkage as words
from tui.text.plain import lined_up

_ORDINALS = {1: "first", 2: "second"}


def _n(value: float, scale: float = 0) -> str:
    return words.number_text(value, scale)


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        say()
        say(lined_up([tuple(heads), *((f"  {first}", *rest) for first, *rest in rows)]))


def say_linkage(result: Analysis[Any], linkage: Linkage) -> None:
    for line in words.fitted_lines(result, linkage):
        say(line)
    say(words.balance_text(result))
    for weight in result.counterweights:
        say_wrapped(f"  {words.weight_text(weight)} counter-clockwise from the link's axis", "    ")
    if result.working:
        say("\nWorking")
    for line in result.working:
        say_wrapped(f"  {line}", "    ")
    if linkage.engine or any(link.big_end_kg for link in (linkage.rod, *linkage.links) if link):
        _say_bob_weights(result)
    before, after = result.before, result.after
    apart = linkage.drive.separate_base or any(load.separate_base for load in linkage.loads)
    if isinstance(before, Turn):
        cycle = "a turn" if before.cycle_deg == 360 else "two turns"
        title = f"Over {'a swing and back' if linkage.swing_deg else cycle}"
        _table((title, "Before", "After"), words.turn_rows(before, after, foundation=apart))
        if all(dyad.kind == "RRP" for dyad in chain_of(linkage).dyads):
            _say_orders(result)
    else:
        rows = words.position_rows(before, after, foundation=apart)
        _table((f"Crank at {degrees(before.angle_deg)}", "Before", "After"), rows)
        _say_motions(before)
    say(f"\nLeast transmission angle: {degrees(result.least_transmission_deg)}")
    say_warnings(result.warnings)


def _say_bob_weights(result: Analysis[Any]) -> None:
    rows = [
        (
            f"{' and '.join(bob.rods)}, {degrees(bob.angle_deg)}",
            *(figure(1000 * kg, 4) for kg in (bob.rotating_kg, bob.reciprocating_kg, bob.mass_kg)),
        )
        for bob in result.bob_weights
    ]
    _table(("Crank pin of", "rotating, g", "to and fro, g", "bob weight, g"), rows)


def _say_orders(result: Analysis[Turn]) -> None:
    rows = []
    for kind, unit in (("force", "N"), ("couple", "N·m")):
        key = f"{kind}_{'n' if kind == 'force' else 'nm'}"
        for pair in zip(result.before.orders, result.after.orders, strict=True):
            cells = [
                _n(getattr(order, f"{part}{key}"))
                for order in pair
                for part in ("", "forward_", "backward_")
            ]
            if kind == "force" or result.before.peak_rocking_couple_nm or set(cells) != {"0"}:
                rows.append((f"{_ORDINALS[pair[0].order].capitalize()} {kind}, {unit}", *cells))
    _table(("By order", "Before", "forward", "backward", "After", "forward", "backward"), rows)
    shafts = [
        (
            f"{abs(weight.speed_ratio)} × crank, {'with' if weight.speed_ratio > 0 else 'against'} it",
            _n(weight.unbalance_kg_mm),
            degrees(weight.angle_deg),
            f"{weight.axial_mm:g}",
        )
        for weight in result.balance_shafts
    ]
    _table(("Balance shafts for the rest", "kg·mm", "with crank at 0°", "axial, mm"), shafts)


def _say_motions(position: Position) -> None:
    def size(vector: tuple[float, float]) -> str:
        return _n(abs(complex(*vector)), 1)

    rows = [
        (
            link,
            degrees(motion.angle_deg),
            _n(motion.angular_velocity_rad_s, 1),
            _n(motion.angular_acceleration_rad_s2, 1),
            size(motion.centre_velocity_m_s),
            size(motion.centre_acceleration_m_s2),
        )
        for link, motion in position.motions.items()
    ]
    _table(("Motion", "angle", "rad/s", "rad/s²", "centre, m/s", "m/s²"), rows)
