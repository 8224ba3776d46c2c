"""What the third stage decides."""

from typing import Literal

from msgspec import Struct

from analysis.rotor.finding import Finding, Mend
from analysis.rotor.history import Weights
from analysis.rotor.job import Change, How, Role
from analysis.rotor.placing.drilling import Drilling


class Fit(Struct, frozen=True, kw_only=True):
    """A change to one plane's balance. The weights are rounded to what the operator is told."""

    load_gmm: complex
    """The unbalance that is to be added, with full precision. Removing metal adds it too."""
    uncertainty_gmm: float
    weights: Weights
    doubt_g: float = 0.0
    """The masses have the digits that this warrants. With zero, they are given ones."""
    left_gmm: complex = 0j
    """What these weights cannot make of the load, if that is more than their rounding."""


class Add(Fit, frozen=True, kw_only=True):
    """Put weights on."""


class Remove(Fit, frozen=True, kw_only=True):
    """Take metal away. The holes are given if the job has a drill."""

    holes: tuple[Drilling, ...] = ()
    side_proved: bool = True


class Slide(Fit, frozen=True, kw_only=True):
    """Move the weights in a groove to new angles, or one in a slot to a new radius."""


class Keep(Struct, frozen=True):
    """The weights of a check are right. They stay, or a lasting correction takes their place."""

    run: int


class MakeRun(Struct, frozen=True):
    """Make the run of the instruction's step."""


class StateFact(Struct, frozen=True):
    keys: tuple[str, ...]


class Discard(Struct, frozen=True):
    runs: tuple[int, ...]


class Inspect(Struct, frozen=True):
    """Look for a fault that no further run would mend."""


class Nothing(Struct, frozen=True):
    """Leave this plane as it is."""


Action = Add | Remove | Slide | Keep | MakeRun | StateFact | Discard | Inspect | Nothing


class NextRun(Struct, frozen=True):
    """A run to make, with all that is on the rotor in it."""

    kept: Weights = ()
    fresh: Weights = ()
    """The weights that are new in this run."""
    role: Role | None = None
    repeats: int | None = None
    count: tuple[int, int] | None = None
    """Which of how many runs of a test this is."""


class Order(Struct, frozen=True):
    """What to do in one plane, and why."""

    action: Action
    because: Finding | None = None
    weights_off: int | None = None
    """The run whose removable weights come off first."""
    weights_on: int | None = None
    """The run whose removable weights stay on."""


class Due(Struct, frozen=True):
    """What a row of the table asks of one mounting."""

    orders: dict[str, Order]
    """For each of its planes."""
    run: NextRun | None = None
    suspects: tuple[int, ...] = ()
    """The runs, of which one must be wrong, that this step is to judge between."""
    ways: dict[How, tuple[Change, ...]] = {}
    """For a lasting correction: each way to make it, the one that is asked for first."""


class Instruction(Struct, frozen=True):
    step: str
    plane: str
    order: Order
    run: NextRun | None
    test_weight_on: bool
    """Whether the last run left a test weight in this plane, which the step does not need."""


class Step(Struct, frozen=True):
    """The one step of the whole job that comes next."""

    kind: str
    plane: str = ""
    """The plane that is mounted for it or, where all are measured at once, that it concerns."""
    run: NextRun | None = None
    planes: tuple[str, ...] = ()
    """Those whose instructions it carries out."""
    suspects: tuple[int, ...] = ()
    ways: dict[How, tuple[Change, ...]] = {}
    may_skip: bool = False

    @property
    def weights(self) -> Weights:
        return self.run.kept + self.run.fresh if self.run else ()

    @property
    def fresh(self) -> Weights:
        return self.run.fresh if self.run else ()

    @property
    def role(self) -> Role | None:
        return self.run.role if self.run else None


class Milestone(Struct, frozen=True):
    """One step on the road of a job, for its progress bar."""

    label: str
    state: Literal["done", "now", "to-come"]


class Plan(Struct, frozen=True, kw_only=True):
    instructions: list[Instruction]
    """One for each plane."""
    step: Step
    road: list[Milestone]
    remedies: dict[tuple[str, ...], Mend | None]
    """For each mounting that has an answer, by its planes."""
    findings: list[Finding]
