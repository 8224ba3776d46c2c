"""Lines of numbers, as home-built devices print them: bytes in, rows out, and no I/O."""

import re
from collections import Counter, deque

import numpy as np

from analysis.errors import LARGEST
from rig.protocol import LONGEST_LINE, LineSplitter

# The digit in a label such as `ch1` or a unit such as `m/s^2` is no value.
_NUMBER = re.compile(rb"(?<![\w.^])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_LABEL = re.compile(rb"([A-Za-z_][\w.]*)[:=]$")
_NO_VALUE = re.compile(rb"nan|inf|ovf", re.IGNORECASE)
_PRINTABLE = re.compile(rb"[\t -~]*")
_BLANKS = b" \t"
_LEARN_FROM, _AGREEING = 20, 14

Row = list[float]


def _split(line: bytes) -> tuple[bytes, list[bytes]]:
    """A line's shape, which is all but its numbers and blanks, and those numbers."""
    parts = _NUMBER.split(line)
    return b"\n".join(parts[::2]).translate(None, _BLANKS), parts[1::2]


def is_text(line: bytes) -> bool:
    return _PRINTABLE.fullmatch(line) is not None


class LineParser:
    """Learns which shape of line the device repeats, and from then on takes only that."""

    def __init__(self) -> None:
        self.recent: deque[bytes] = deque(maxlen=_LEARN_FROM)
        self.labels: list[str] = []
        """One for each column, once the shape is known. Empty text where there is none."""
        self.remarks = 0
        """Lines of words since then, such as a status or a boot banner."""
        self.first: bytes | None = None
        """Never a sample: the port may have been opened in the middle of it."""
        self._lines = LineSplitter()
        self._shape: bytes | None = None
        self._length = 1.0

    def feed(self, data: bytes) -> list[Row | None]:
        """None stands for a sample that came damaged."""
        lines = self._lines.feed(data)
        if lines and self.first is None:
            self.first, *lines = lines
        if self._shape is None:
            lines = self._learn(lines)
        else:
            self.recent.extend(lines)
        return self._all_sound(lines) or self._one_by_one(lines)

    def _all_sound(self, lines: list[bytes]) -> list[Row | None]:
        """The usual case, in one pass. Empty if any line needs a closer look."""
        shapes, numbers = _split(b"\r".join(lines))
        if not numbers or shapes != b"\r".join([self._shape or b""] * len(lines)):
            return []
        values = np.array(list(map(float, numbers)))
        if np.abs(values).max() >= LARGEST or max(map(len, lines)) > LONGEST_LINE:
            return []
        rows: list[Row | None] = values.reshape(len(lines), -1).tolist()
        return rows

    def _one_by_one(self, lines: list[bytes]) -> list[Row | None]:
        rows: list[Row | None] = []
        for line in lines:
            shape, numbers = _split(line)
            if shape == self._shape and len(line) <= LONGEST_LINE:
                row = list(map(float, numbers))
                rows.append(row if min(row) > -LARGEST and max(row) < LARGEST else None)
            elif self._is_remark(line):
                self.remarks += 1
            elif line.strip():
                # A lost line end joins two samples.
                rows += [None] * max(1, round(len(line) / self._length))
        return rows

    def _learn(self, lines: list[bytes]) -> list[bytes]:
        """The lines from the first sample on, once enough of them agree."""
        for index, line in enumerate(lines):
            self.recent.append(line)
            shapes = [_split(each)[0] for each in self.recent]
            shape, count = Counter(shapes).most_common(1)[0]
            if count >= _AGREEING and b"\n" in shape and is_text(shape.replace(b"\n", b"")):
                samples = list(self.recent)[shapes.index(shape) :]
                self._shape, self._length = shape, sum(map(len, samples)) / len(samples)
                found = [_LABEL.search(part.strip()) for part in _NUMBER.split(samples[0])[:-1:2]]
                self.labels = [label[1].decode() if label else "" for label in found]
                self.recent.extend(lines[index + 1 :])
                return samples + lines[index + 1 :]
        return []

    def _is_remark(self, line: bytes) -> bool:
        """A damaged sample has at most one letter that sound ones lack."""
        foreign = set(_NO_VALUE.sub(b"", line)) - set(self._shape or b"")
        return is_text(line) and sum(chr(byte).isalpha() for byte in foreign) >= 2
