"""The procedure as one table. For each mounting, the first row that is due wins.

The main road is Mount, Bare, Trial, Rotated, Check, Correct, Verify and Certificate. The other rows
are due only when the runs call for them. To add a step, add its row here and its words to
`words/steps.py`.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Literal

from msgspec import Struct

from analysis.rotor.instruct import correcting, ending, measuring, remedies, standard_tests
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.values import Due


class Stage(IntEnum):
    """How urgent a step is, where a frame's two mountings ask for different ones.

    All that was drilled is verified before more is drilled, which spares a trip to the drill.
    """

    MEASURE = 0
    RECHECK = 1
    VERIFY = 2
    CORRECT = 3
    RESIDUAL = 4
    PROVE = 5
    COMPLETE = 6
    END = 7


def _always(facts: Facts) -> bool:
    return True


def _never(facts: Facts) -> bool:
    return False


class StepRule(Struct, frozen=True):
    step: str
    """Its name in the JSON, and in a job's [[skip]]."""
    label: str
    due: Callable[[Facts], Due | None]
    stage: Stage = Stage.MEASURE
    stands: Literal["all", "frame", "supports"] = "all"
    may_skip: Callable[[Facts], bool] = _never
    skip_lasts: bool = False
    """Whether a skip holds for the rest of the job, and not only until the next run."""
    on_road: Callable[[Facts], bool] = _never
    """Whether the progress bar shows it before it is due."""


def _with_trials(facts: Facts) -> bool:
    return not (facts.solved.answer.from_known if facts.solved else facts.job.profile)


def _with_rotated(facts: Facts) -> bool:
    return _with_trials(facts) and bool(facts.job.proving or not facts.at_once)


def _with_check(facts: Facts) -> bool:
    return not correcting.in_series(facts)


TABLE = (
    StepRule("mount", "Mount", measuring.mount, on_road=_always),
    StepRule("bare", "Bare", measuring.bare, on_road=_always),
    StepRule("trial", "Trial", measuring.trial_on_a_frame, stands="frame", on_road=_with_trials),
    StepRule(
        "trial", "Trial", measuring.trial_on_supports, stands="supports", on_road=_with_trials
    ),
    StepRule(
        "opposite",
        "Rotated",
        measuring.rotated_on_a_frame,
        stands="frame",
        may_skip=measuring.good_unrotated,
        skip_lasts=True,
        on_road=_with_rotated,
    ),
    StepRule(
        "opposite",
        "Rotated",
        measuring.rotated_on_supports,
        stands="supports",
        may_skip=measuring.good_unrotated,
        skip_lasts=True,
        on_road=_with_rotated,
    ),
    StepRule("side", "Side", measuring.side),
    StepRule("repeat", "Repeat", remedies.repeat),
    StepRule("extra", "Extra run", remedies.extra),
    StepRule("stuck", "Problem", remedies.stuck),
    StepRule("index", "Index", remedies.index, may_skip=_always, skip_lasts=True),
    StepRule("question", "Question", remedies.question),
    StepRule(
        "check", "Check", correcting.check, may_skip=correcting.may_skip_check, on_road=_with_check
    ),
    StepRule("confirm", "Confirm", remedies.confirm, may_skip=_always),
    StepRule("probe", "Probe", correcting.probe, may_skip=_always),
    StepRule("trim", "Trim", correcting.trim, may_skip=_always),
    StepRule("check", "Check", correcting.check_again, may_skip=_always),
    StepRule("recheck", "Last check", correcting.recheck, Stage.RECHECK, "frame", may_skip=_always),
    StepRule(
        "correct", "Correct", correcting.correct, Stage.CORRECT, may_skip=_always, on_road=_always
    ),
    StepRule(
        "verify", "Verify", correcting.verify, Stage.VERIFY, may_skip=_always, on_road=_always
    ),
    StepRule("check", "Check", correcting.decide, Stage.VERIFY, may_skip=_always),
    StepRule("check", "Check", standard_tests.check_first, Stage.RESIDUAL),
    StepRule(
        "residual",
        "Residual check",
        standard_tests.residual,
        Stage.RESIDUAL,
        may_skip=_always,
        skip_lasts=True,
    ),
    StepRule("umar", "Umar", standard_tests.umar, Stage.PROVE),
    StepRule("known", "Known weight", standard_tests.known, Stage.PROVE),
    StepRule("complete", "Evidence", remedies.complete, Stage.COMPLETE, may_skip=_always),
    StepRule("done", "Certificate", ending.done, Stage.END, on_road=_always),
)
LABELS = {rule.step: rule.label for rule in TABLE}


def rules_for(facts: Facts) -> list[StepRule]:
    return [
        rule for rule in TABLE if rule.stands in ("all", "supports" if facts.at_once else "frame")
    ]
