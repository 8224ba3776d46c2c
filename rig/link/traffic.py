"""The raw traffic log: every read and write with its time, and a port that plays it back."""

import codecs
import contextlib
import itertools
import threading
from pathlib import Path
from typing import NamedTuple

from analysis import InputError
from analysis.files.disk import read_bytes, writing
from analysis.files.windows_names import require_usable
from rig.errors import DriveError, Finished, Halted

TITLE = "rotorbal traffic 1"
READ, WRITTEN, LOST, NOTE = "<", ">", "!", "#"


class Entry(NamedTuple):
    time_s: float
    mark: str
    data: bytes


class TrafficLog:
    """Appends to a log. A full disk ends the log, never the run."""

    def __init__(self, path: Path) -> None:
        require_usable(path)
        self._lock = threading.Lock()
        with writing(path):
            self._file = path.open("a+", encoding="ascii", errors="replace", buffering=1)
            self._file.seek(0)
            if self._file.read(len(TITLE)) not in ("", TITLE):
                self._file.close()
                raise InputError(f"{path} is not a traffic log. Choose another name.")
            self._file.write(TITLE + "\n")

    def add(self, time_s: float, mark: str, data: bytes) -> None:
        text = data.decode("latin-1").encode("unicode_escape").decode("ascii")
        with self._lock:
            try:
                self._file.write(f"{time_s:.6f} {mark} {text}\n")
            except (OSError, ValueError):
                self.close()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()


def read_traffic(path: Path) -> list[Entry]:
    # A last line with no end is where the program was killed.
    *lines, _ = read_bytes(path).removeprefix(codecs.BOM_UTF8).replace(b"\r", b"").split(b"\n")
    if lines[:1] != [TITLE.encode()]:
        raise InputError(f"{path} does not begin with `{TITLE}`. Record one with --log.")
    entries = []
    for number, line in enumerate(lines, 1):
        if line.strip() in (b"", TITLE.encode()):
            continue
        try:
            time_s, mark, text = [*line.split(b" ", 2), b""][:3]
            if not 0 <= float(time_s) < 1e9 or mark.decode() not in (READ, WRITTEN, LOST, NOTE):
                raise ValueError(line)
            data = text.decode("unicode_escape").encode("latin-1")
        except ValueError:
            raise InputError(f"{path}, line {number} is damaged. Delete that line.") from None
        entries.append(Entry(float(time_s), mark.decode(), data))
    return entries


class Playback:
    """Gives the driver the same bytes, in the same pieces and at the same times, as it had then."""

    baudrate = 0

    def __init__(self, port: str, entries: list[Entry]) -> None:
        self.port = port
        self._entries, self._next = entries, 0
        self._time_s = 0.0

    def clock(self) -> float:
        return self._time_s

    def read(self, _: int) -> bytes:
        while self._next < len(self._entries):
            self._time_s, mark, data = self._entries[self._next]
            self._next += 1
            if mark == READ:
                return data
            if mark == LOST:
                raise OSError(data.decode(errors="replace"))
            if (mark, data) == (NOTE, b"halted"):
                raise Halted
            if (mark, data) == (NOTE, b"finished"):
                raise Finished
            if mark == NOTE and data.startswith(b"drive "):
                raise DriveError(data.removeprefix(b"drive ").decode(errors="replace"))
        raise OSError("the log ends here")

    def written_next(self) -> list[bytes]:
        """What the driver wrote between the last read and the next."""
        ahead = (self._entries[at] for at in range(self._next, len(self._entries)))
        until_read = itertools.takewhile(lambda entry: entry.mark != READ, ahead)
        return [entry.data for entry in until_read if entry.mark == WRITTEN]

    def write(self, data: bytes) -> int:
        return len(data)

    def close(self) -> None:
        pass
