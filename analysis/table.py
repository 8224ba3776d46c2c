"""The base of everything that users type into a file. A field's type says what it takes."""

from typing import Annotated

from msgspec import Struct

from analysis.arguments import check_fields
from analysis.errors import require_not_negative, require_positive

Positive = Annotated[float, require_positive]
NotNegative = Annotated[float, require_not_negative]
Count = Annotated[int, require_positive]


class Table(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A table of a TOML file, in which a misspelt key is an error."""

    def __post_init__(self) -> None:
        check_fields(self)
