"""The base of everything that users type into a file."""

from msgspec import Struct


class Table(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A table of a TOML file, in which a misspelt key is an error."""
