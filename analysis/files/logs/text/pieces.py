"""Cut a text of any length into pieces of whole lines."""

import re
from collections.abc import Iterator
from typing import TextIO

from analysis.files.logs.sheet import LONGEST_LINE, Refusal

HEAD = 1 << 17
# Small enough to stay in the processor's cache.
_PIECE = 1 << 16
# A power cut leaves whole blocks of NUL bytes, where a serial line drops in one or two.
_NULS = re.compile("\0{4,}")
# Stands for such a block, so that the digits on either side are not read as one number.
HOLE = "␀"


def pieces_of(stream: TextIO) -> Iterator[str]:
    """Only the last piece, and one that ends in a hole, may lack its line end."""
    size = HEAD
    while piece := stream.read(size):
        piece += stream.readline(LONGEST_LINE + 1)
        if "\0" in piece:
            piece = _NULS.sub(HOLE, piece)
        start = 0
        while len(piece) - start > LONGEST_LINE:
            start = piece.rfind("\n", start, start + LONGEST_LINE + 1) + 1
            if not start:
                raise Refusal(
                    f"it has a line of more than {LONGEST_LINE:,} characters. A log has one "
                    "short line for each sample: save it that way round."
                )
        yield piece
        size = _PIECE
