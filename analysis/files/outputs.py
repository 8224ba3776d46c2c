"""The one guard of what is written at a user's word: it replaces only an earlier output of its kind.

A file is known by what it holds, so a job or a recording is safe under any name and behind any link.
"""

import contextlib
import re
from collections.abc import Iterable
from pathlib import Path

from analysis.errors import InputError
from analysis.files.disk import read_bytes, write_atomic
from analysis.files.windows_names import require_usable

# How a file begins, by its ending.
_STARTS = {
    ".png": r"\ufffdPNG",
    ".pdf": r"%PDF",
    ".svg": r"\s*<(\?xml|svg|!DOCTYPE svg)",
    ".html": r"(?i)\s*<(!doctype html|html)",
    ".htm": r"(?i)\s*<(!doctype html|html)",
}
# Enough for the heading of a linkage with the most links.
_START_BYTES = 1 << 15


def require_replaceable(path: Path, start: str = "", inputs: Iterable[Path] = ()) -> None:
    """`start` is a pattern for how the output begins, if its ending does not say."""
    require_usable(path)
    try:
        if not path.exists():
            return
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Check the name.") from None
    for other in inputs:
        with contextlib.suppress(OSError):
            if path.samefile(other):
                raise InputError(f"{path}: that would overwrite the input. Choose another name.")
    if not _holds_only(path, start or _STARTS.get(path.suffix.lower(), "(?!)")):
        raise InputError(
            f"{path} exists and is not an earlier output of this kind, so rotorbal does not "
            "overwrite it. Choose another name."
        )


def _holds_only(path: Path, start: str) -> bool:
    """Whether the file is empty or begins so."""
    text = read_bytes(path, _START_BYTES).decode("utf-8-sig", "replace")
    return not text or re.match(start, text) is not None


def write_output(path: Path, content: str | bytes, start: str = "") -> None:
    require_replaceable(path, start)
    write_atomic(path, content)
