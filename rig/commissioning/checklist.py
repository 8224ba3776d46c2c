"""The steps of commissioning, in an order in which each relies only on those before it."""

from typing import Literal, get_args

from msgspec import Struct

from rig.protocol import Greeting

ChecklistStep = Literal[
    "link", "tachometer", "swing", "guard", "stop-contact",
    "supply", "stop-key", "silence", "guard-cut", "emergency-stop", "coasting", "cable", "duty-cap",
]  # fmt: skip
STEPS: tuple[ChecklistStep, ...] = get_args(ChecklistStep)
POWERED = STEPS[STEPS.index("supply") :]
"""The motor's supply is on in these."""
DRIVEN = POWERED[1:]
"""These start the motor, once each."""

Prompt = Literal[
    "keep-still", "turn-ten-times", "pluck", "open-guard", "shut-guard", "press-stop",
    "release-stop", "switch-on", "reset", "spinning-up", "press-space", "falling-silent",
    "unplug", "plug-in", "watch", "stayed-still", "stopped", "speeding-up", "crawled",
    "coasted", "stiff",
]  # fmt: skip
QUESTIONS: tuple[Prompt, ...] = (
    "switch-on",
    "stayed-still",
    "stopped",
    "crawled",
    "coasted",
    "stiff",
)
"""These take yes or no."""
TASKS: tuple[Prompt, ...] = ("turn-ten-times", "pluck")
"""The builder says when these are done."""
AWAITED: tuple[Prompt, ...] = (
    "open-guard", "shut-guard", "press-stop", "release-stop", "reset", "unplug",
)  # fmt: skip
"""The stand should notice these, and the builder says if it does not."""

Code = Literal[
    "link-sound", "link-flawed", "pulses-right", "pulses-few", "pulses-many", "pulses-chatter",
    "swing-measured", "no-free-swing", "switch-works", "guard-stays-open", "guard-stays-shut",
    "no-second-contact", "stays-still", "moves-unasked", "no-reset", "cuts", "never-turned",
    "not-cut", "ran-on", "not-in-time", "coasts", "brakes", "cap-measured", "cap-short", "cap-unseen",
    "cap-low", "cap-crawled", "cap-unsettled", "old-firmware", "swung-too-far", "stand-fault", "interrupted",
    "swing-none", "rings",
]  # fmt: skip


class StepResult(Struct, frozen=True):
    status: Literal["ok", "warning", "failed"]
    code: Code
    figures: dict[str, float] = {}
    detail: str = ""
    """The stand's or the link test's own message."""


class Checklist:
    def __init__(self, greeting: Greeting) -> None:
        self.greeting = greeting
        fitted = STEPS if greeting.drive else STEPS[: STEPS.index("guard")]
        self.steps = tuple(step for step in fitted if greeting.tach or step != "tachometer")
        self.results: dict[ChecklistStep, StepResult] = {}

    def passed(self, step: ChecklistStep) -> bool:
        return step in self.results and self.results[step].status != "failed"

    @property
    def next_step(self) -> ChecklistStep | None:
        """The first that has not passed."""
        return next((step for step in self.steps if not self.passed(step)), None)

    def waits_for(self, step: ChecklistStep) -> ChecklistStep | None:
        """The motor gets no power until every earlier step has passed."""
        first = self.next_step
        early = first is not None and STEPS.index(first) < STEPS.index(step)
        return first if early and step in POWERED else None

    def figure(self, step: ChecklistStep, name: str) -> float | None:
        return self.results[step].figures.get(name) if step in self.results else None

    @property
    def settings(self) -> dict[str, int]:
        """The lines of config.h that have been measured. With no drive they mean nothing."""
        names: dict[ChecklistStep, str] = {"duty-cap": "DUTY_CAP_PERCENT", "swing": "MAX_SWING"}
        return {
            name: int(value)
            for step, name in names.items()
            if self.passed(step)
            and self.greeting.drive
            and (value := self.figure(step, name.lower()))
        }
