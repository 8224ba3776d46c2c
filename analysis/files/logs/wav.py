"""WAV files, also those whose recorder stopped before it could write their length."""

import io
import os
import re
import struct
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from analysis.errors import Notice
from analysis.files.logs.sheet import Column, Refusal, Sheet, cut_short, require_room
from analysis.signals.columns import option

Order = Literal["little", "big"]

_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE
# A recorder that writes to a pipe states about the most that a signed or unsigned field holds.
_PLACEHOLDER = 0x7FFF0000
_LONGEST_FORMAT = 1024
_CHUNK_NAME = re.compile(rb"\0?(?:[\w ]{4}|ID3|TAG)")
_TAGS = re.compile(rb"(?=LIST|id3 |ID3 )")
_TAGS_WITHIN = 1 << 16


def read_wav(path: Path) -> list[Sheet]:
    from scipy.io import wavfile

    sheet = Sheet(columns=[])
    with path.open("rb") as file:
        start = file.read(12)
        if start[8:] != b"WAVE":
            raise Refusal("it is a RIFF file, but no WAV. Export it as WAV or CSV.")
        order: Order = "big" if start.startswith(b"RIFX") else "little"
        form, stated = _find_samples(file, order)
        channels, frame = _frame(form, order)
        samples = _samples(file, stated, (channels, frame), order, sheet)
    # scipy believes every length, so it gets a header that tells the truth.
    chunks = [b"WAVE", b"fmt ", len(form).to_bytes(4, order), form, b"\0" * (len(form) % 2)]
    chunks += [b"data", len(samples).to_bytes(4, order), samples]
    riff = (b"RIFX" if order == "big" else b"RIFF") + sum(map(len, chunks)).to_bytes(4, order)
    rate_hz, data = wavfile.read(io.BytesIO(b"".join([riff, *chunks])))
    table = np.array(np.atleast_2d(data.T), dtype=float, order="C")
    if data.dtype.kind in "iu":
        half = 2.0 ** (8 * data.itemsize - 1)
        table -= half * (data.dtype.kind == "u")
        table /= half
    names = ["left", "right"] if len(table) == 2 else [""] * len(table)
    sheet.columns = [Column(name=n, values=row) for n, row in zip(names, table, strict=True)]
    sheet.rate_hz = float(rate_hz)
    sheet.notes.append(
        f"Amplitudes are shares of full scale, unless you give {option('scale')} and {option('unit')}."
    )
    return [sheet]


def _find_samples(file: BinaryIO, order: Order) -> tuple[bytes, int | None]:
    """Go to the first sample. Gives the format chunk, and the samples' bytes if they are stated."""
    form, long_size = b"", None
    while len(tag := file.read(8)) == 8 and any(tag):
        name, size = tag[:4], int.from_bytes(tag[4:], order)
        if name == b"data" and form:
            return form, long_size or (size if 0 < size < _PLACEHOLDER else None)
        end = file.tell() + size + size % 2
        if name == b"fmt ":
            form = file.read(min(size, _LONGEST_FORMAT))
        elif name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], order)
        file.seek(end)
    raise Refusal("it is damaged or cut short before its first sample. Record the run again.")


def _frame(form: bytes, order: Order) -> tuple[int, int]:
    """The number of channels, and the bytes of one sample of them all."""
    coding, channels, _, _, frame = struct.unpack_from(f"{'<>'[order == 'big']}HHIIH", form)
    if coding not in (_INTEGERS, _FLOATS, _EXTENSIBLE):
        raise Refusal("it is compressed sound. Save it as WAV with PCM or float samples.")
    if not 0 < channels <= frame:
        raise Refusal("its header is damaged. Save it again.")
    return channels, frame


def _samples(
    file: BinaryIO, stated: int | None, shape: tuple[int, int], order: Order, sheet: Sheet
) -> bytes:
    """Whole frames. What is amiss with the length is put into the sheet's notes and warnings."""
    channels, frame = shape
    present = os.fstat(file.fileno()).st_size - file.tell()
    size = min(present, stated or present)
    require_room(size // frame * channels, channels)
    samples = file.read(size)
    if stated is None:
        sheet.notes.append("The header states no length, so the file was read to its end.")
        # Room that was set aside and never written holds zeros.
        written = len(_without_tags(samples, order).rstrip(b"\0"))
        size = min(size, written + -written % frame)
    elif stated > present:
        sheet.warnings.append(cut_short())
    elif any(rest := file.read(64)) and len(rest) == 64 and not _CHUNK_NAME.match(rest):
        message = (
            f"{present - stated:,} bytes follow the end that the header states, and were left "
            "out. If the record is too short, open it in a sound editor and save it again."
        )
        sheet.warnings.append(Notice("cut-short", message))
    return samples[: size - size % frame]


def _without_tags(samples: bytes, order: Order) -> bytes:
    """A chunk of tags is known by a length that reaches exactly to the end."""
    for found in _TAGS.finditer(samples, max(0, len(samples) - _TAGS_WITHIN)):
        start = found.start()
        size = int.from_bytes(samples[start + 4 : start + 8], order)
        if len(samples) - (start + 8 + size) in (0, 1):
            return _without_tags(samples[:start], order)
    return samples
