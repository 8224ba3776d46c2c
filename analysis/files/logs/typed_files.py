"""Know a job, a linkage or a shaft that was given as a log, and name its command."""

import re
from pathlib import Path

from analysis.files.logs.sheet import Refusal

# What it is, its command, and a key or table that only it has. Patterns do for this, because
# the file need not be sound TOML.
_KINDS = (
    ("a linkage", "linkage", r"\[ *crank *\]|crank *[=.]"),
    ("a balancing job", "solve", r"\[\[? *(plane|run) *\]|(plane|run) *= *\["),
    ("a shaft", "shaft", r"(length|supports|clamped_at)_mm *="),
)
_FORMAT = re.compile(r"^ *format *= *\d+ *(#.*)?\r?$", re.MULTILINE)
_KEY = re.compile(r"^ *(\w+ *=|\[\[?\w+\])", re.MULTILINE)


def refuse_typed_file(path: Path, text: str) -> None:
    by_name = path.suffix.lower() == ".toml" and _KEY.search(text)
    if not (by_name or _FORMAT.search(text)):
        return
    name = f'"{path}"' if " " in str(path) else path
    for what, command, pattern in _KINDS:
        if re.search(rf"^\s*(?:{pattern})", text, re.MULTILINE):
            raise Refusal(f"it is {what}, not a log. Run: rotorbal {command} {name}")
    if by_name:
        raise Refusal(
            "it is a TOML file, not a log. A job goes to `rotorbal solve`, a linkage to "
            "`rotorbal linkage` and a shaft to `rotorbal shaft`."
        )
