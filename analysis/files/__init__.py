"""Jobs, recordings, linkages and shafts on disk."""

import importlib
from typing import TYPE_CHECKING

from analysis.files.job import load_job, load_recordings, read_recording
from analysis.files.recording import write_recording

__all__ = [
    "load_job",
    "load_linkage",
    "load_recordings",
    "load_shaft",
    "read_recording",
    "write_recording",
]

if TYPE_CHECKING:
    from analysis.files.linkage import load_linkage
    from analysis.files.shaft import load_shaft
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that a balancing job does not wait for them.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f"{__name__}.{name.removeprefix('load_')}")
        return getattr(module, name)
