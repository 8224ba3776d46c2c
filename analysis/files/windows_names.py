"""Names that Windows does not take for files."""

import os
import re
import sys
from pathlib import Path

from analysis.errors import InputError

# With any ending too: `aux.csv` is the device as well.
_DEVICE = r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?"
# A colon would not fail, but hide the data in a stream of another file.
_FORBIDDEN = r'[<>:"|?*\x00-\x1f]'


def is_device_name(name: str) -> bool:
    return re.fullmatch(_DEVICE, name) is not None


def require_usable(path: Path) -> None:
    """Before a file or folder is made. On Windows, writing to `COM4` would write to the stand."""
    if sys.platform == "win32":
        for part in (path, *path.parents):
            # Unlike Path's, these two raise for no name.
            if os.path.isfile(part) or os.path.isdir(part):  # noqa: PTH112, PTH113
                return
            if is_device_name(part.name):
                raise InputError(
                    f"{path}: Windows keeps the name {part.name} for a device. Choose another name."
                )
            if found := re.search(_FORBIDDEN, part.name):
                raise InputError(
                    f"{path}: Windows allows no {found[0]!r} in a name. Choose another name."
                )
