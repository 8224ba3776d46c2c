"""How much a job, a linkage or a shaft may hold, and what is said when the computer has no more."""

import errno
from collections.abc import Iterator, Sized
from contextlib import contextmanager

from analysis.errors import InputError

# Each is many times what real work needs. The time to solve grows faster than any of them.
MOST = {
    "planes": 32, "targets": 32, "sensors": 128, "readings": 128, "runs": 500, "weights": 1000,
    "masses": 5000, "links": 256, "groups": 128, "loads": 200, "gears": 100, "sections": 200,
    "rows": 10_000, "sizes": 1000, "changes": 1000, "skips": 1000,
}  # fmt: skip
MOST_SAMPLES = 50_000_000
"""In all of a job's recordings, with their times. So many can be solved in 4 GB of memory."""
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# How the loader and the threads say that memory has run out.
_NO_MEMORY = ("failed to map segment", "allocate memory", "can't start new thread")


def require_few(**lists: Sized) -> None:
    for name, items in lists.items():
        if len(items) > MOST[name]:
            raise InputError(
                f"there are {len(items)} {name}, and rotorbal takes up to {MOST[name]}. "
                "Take some out, or split the work."
            )


def shortage(error: BaseException) -> str:
    """What to tell the user, if the error says that memory or the disk has run out."""
    if isinstance(error, MemoryError) or (
        isinstance(error, ImportError | RuntimeError | OSError)
        and any(sign in str(error) for sign in _NO_MEMORY)
    ):
        return "The computer's memory has run out. Close other programs, or use a smaller file."
    if isinstance(error, OSError) and error.errno in _DISK_FULL:
        return f"The output cannot be written ({error.strerror}). Free some space, and try again."
    return ""


@contextmanager
def shortages_told() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if message := shortage(error):
            raise InputError(message) from None
        raise
