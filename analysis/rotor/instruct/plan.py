"""Walk the table: one instruction for each plane, and the job's next step."""

from typing import NamedTuple

from analysis.rotor.estimate.values import PlaneEstimate, RotorEstimate
from analysis.rotor.finding import Finding
from analysis.rotor.instruct.advice import advice_on
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.table import Stage, StepRule, rules_for
from analysis.rotor.instruct.values import (
    Due,
    Fit,
    Instruction,
    Milestone,
    Nothing,
    Order,
    Plan,
    Step,
)
from analysis.rotor.instruct.ways import way_to_add, way_to_remove, way_to_slide
from analysis.rotor.job import PROVING, Change, How, Job, kept_runs
from analysis.rotor.judge.values import Judgement


class _Turn(NamedTuple):
    """The row that is due in one mounting."""

    facts: Facts
    rule: StepRule
    due: Due


def instruct(rotor: RotorEstimate, judgement: Judgement) -> Plan:
    if rotor.drawn:
        orders = [(plane.name, _from_drawing(rotor.job, plane)) for plane in rotor.drawn]
        drawn = [Instruction("correct", name, order, None, False) for name, order in orders]
        return Plan(instructions=drawn, step=Step("done"), road=[], remedies={}, findings=[])
    turns = [_first_due(Facts(rotor, judgement, mounting)) for mounting in rotor.mountings]
    urgent = min(turns, key=_urgency)
    return Plan(
        instructions=[each for turn in turns for each in _instructions(turn, urgent)],
        step=_step(urgent, turns),
        road=_road(urgent),
        remedies={turn.facts.names: turn.facts.remedy for turn in turns if turn.facts.solved},
        findings=[
            finding
            for mounting in rotor.solved
            for plane in mounting.planes
            for finding in advice_on(mounting, plane, judgement.statuses)
        ],
    )


def _first_due(facts: Facts) -> _Turn:
    for rule in rules_for(facts):
        # A skip counts only while the step may be skipped, which a later change can undo.
        if facts.skipped(rule.step, for_good=rule.skip_lasts) and rule.may_skip(facts):
            continue
        if due := rule.due(facts):
            return _Turn(facts, rule, due)
    raise AssertionError("The last row of the table is always due.")


def _urgency(turn: _Turn) -> tuple[Stage, bool]:
    """The planes are measured in their order. After that, the one that is mounted goes first."""
    runs = kept_runs(turn.facts.job)
    mounted = not runs or runs[-1][1].measures in (None, *turn.facts.names)
    return turn.rule.stage, turn.rule.stage != Stage.MEASURE and not mounted


def _instructions(turn: _Turn, urgent: _Turn) -> list[Instruction]:
    """Return the mounting's instructions. Nothing lasting is done while the other is measured."""
    facts, orders, run = turn.facts, turn.due.orders, turn.due.run
    runs = [run for _, run in kept_runs(facts.job)]
    if facts.led and urgent.rule.stage < Stage.CORRECT == turn.rule.stage:
        orders = facts.everywhere(Nothing(), Finding("waits", urgent.facts.names))
    tested = bool(runs) and runs[-1].role in ("residual", *PROVING) and not (run and run.count)
    return [
        Instruction(turn.rule.step, name, order, run, tested and runs[-1].measures in (None, name))
        for name, order in orders.items()
    ]


def _step(urgent: _Turn, turns: list[_Turn]) -> Step:
    """Return the job's next step. One that takes no run is made in all mountings together."""
    facts, rule, due = urgent
    lasting = rule.stage in (Stage.CORRECT, Stage.COMPLETE, Stage.END)
    together = [turn for turn in turns if turn.rule is rule] if lasting else [urgent]
    ways: dict[How, tuple[Change, ...]] = {}
    for turn in together:
        for how, changes in turn.due.ways.items():
            ways[how] = ways.get(how, ()) + changes
    # With one weight on two supports, the step is that plane's.
    loaded = {weight.plane for weight in due.run.fresh} if due.run else set()
    return Step(
        kind=rule.step,
        plane=loaded.pop() if len(loaded) == 1 and loaded <= {*facts.names} else facts.names[0],
        run=due.run,
        planes=tuple(name for turn in together for name in turn.facts.names),
        suspects=due.suspects,
        ways={how: changes for how, changes in ways.items() if changes},
        may_skip=all(turn.rule.may_skip(turn.facts) for turn in together),
    )


def _road(urgent: _Turn) -> list[Milestone]:
    """Return the main road of the mounting in hand, with the step that is due in its place."""
    rules = rules_for(urgent.facts)
    here = rules.index(urgent.rule)
    return [
        Milestone(rule.label, "now" if place == here else "done" if place < here else "to-come")
        for place, rule in enumerate(rules)
        if place == here or (rule.on_road(urgent.facts) and rule.step != urgent.rule.step)
    ]


def _from_drawing(job: Job, plane: PlaneEstimate) -> Order:
    assert plane.best is not None
    if not plane.best.size_gmm:
        return Order(Nothing(), Finding("negligible", (plane.name,)))
    fit: Fit
    if job.fitting.remove_only:
        fit = way_to_remove(job, plane.plane, plane.best)
    else:
        fit = way_to_slide(job, plane.plane, plane.best) or way_to_add(job, plane.plane, plane.best)
    if fit.weights:
        return Order(fit)
    figures, left = {"uncertainty_gmm": 0.0}, plane.best.vector_gmm
    return Order(Nothing(), Finding("beyond-the-holes", (plane.name,), (), figures, {0: left}))
