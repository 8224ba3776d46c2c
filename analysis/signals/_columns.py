"""How to read a log."""

from typing import Literal

from analysis._errors import require_positive
from analysis._table import Table


class Columns(Table, frozen=True, kw_only=True):
    """Which columns of the recordings to read. A column is a name, or a number from 1."""

    channels: tuple[str | int, ...] = ()
    tach: str | int | None = None
    rate_hz: float | None = None
    edge: Literal["rising", "falling"] = "rising"

    def __post_init__(self) -> None:
        require_positive(rate_hz=self.rate_hz)
