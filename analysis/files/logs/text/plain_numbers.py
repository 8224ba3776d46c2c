"""The quick way through lines that hold nothing but plain numbers."""

import msgspec
import numpy as np

from analysis.vectors import Floats

_DECODER = msgspec.json.Decoder(list[float])
_NUMERALS = b"0123456789.+-eE"
_PACKED = np.dtype([("tag", "u1"), ("value", ">f8")])


def plain_numbers(text: str, delimiter: str, width: int) -> Floats | None:
    """The rows, or None if any line is other than `width` numbers as JSON would write them.

    msgspec parses numbers faster than numpy does, and its MessagePack form of a list of floats
    is an array that numpy can take over without touching each of them.
    """
    if len(delimiter) > 1 or not text.isascii():
        return None
    data, mark = text.encode(), delimiter.encode()
    skeleton = data.translate(None, _NUMERALS if mark == b" " else _NUMERALS + b" ")
    rows = len(skeleton) // width
    if not rows or skeleton != (mark * (width - 1) + b"\n") * rows or not data.endswith(b"\n"):
        return None
    try:
        numbers = _DECODER.decode(
            b"[%b]" % data[:-1].translate(bytes.maketrans(mark + b"\n", b",,"))
        )
    except msgspec.DecodeError:
        return None
    if len(numbers) != rows * width:
        return None
    packed = msgspec.msgpack.encode(numbers)
    start = len(packed) - _PACKED.itemsize * len(numbers)
    return np.frombuffer(packed, _PACKED, offset=start)["value"].reshape(rows, width)
