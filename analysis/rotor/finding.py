"""What a stage has noticed, as figures. `words/` turns each into a sentence."""

from typing import Literal

from msgspec import Struct

from analysis.rotor.job import Weight


class Finding(Struct, frozen=True):
    code: str
    planes: tuple[str, ...] = ()
    runs: tuple[int, ...] = ()
    figures: dict[str, float] = {}
    """Each name ends in its metric unit. Sensors count from 1."""
    loads_gmm: dict[int | str, complex] = {}
    """Unbalance to add, by the plane that it goes into or the sensor that asks for it."""


class Mend(Struct, frozen=True):
    """What would settle a doubt about the runs."""

    action: Literal["repeat", "discard", "add-run", "inspect"]
    runs: tuple[int, ...] = ()
    weight: Weight | None = None
    """The only removable weight in the run to add."""


class Dispute(Struct, frozen=True):
    """Runs that do not fit together."""

    finding: Finding
    suspects: tuple[int, ...] = ()
    """Run numbers, in order. At least one of them is wrong."""
    remedy: Mend | None = None
    """None if the uncertainty allows for the disagreement."""
